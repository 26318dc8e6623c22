# The paper's placement for the loci of pivots: patch-sliding plot pivots paper_pivots
object:
  shape: {box: [15.6 cm, 23.6 cm]}
  mass: 450 g
  height: 20 mm
  friction: 0.2
  cop_shift: {c: 0.6, delta: 2}
finger:
  patch: {disc: 2 cm}
  friction: 0.8
drag: {place: [-3.5 cm, 6 cm], twist: [0.01, 0, 0], force: 2.5, duration: 50}
