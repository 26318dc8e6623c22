# The paper's locus of placements, for a drag along (sqrt 3, 1): patch-sliding plot placements paper_placements
object:
  shape: {box: [15.6 cm, 23.6 cm]}
  mass: 450 g
  height: 20 mm
  friction: 0.2
  cop_shift: {c: 0.6, delta: 2}
finger:
  patch: {disc: 2 cm}
  friction: 0.8
drag: {place: [-3 cm, 7 cm], twist: [0.00866025, 0.005, 0], force: 2.5, duration: 50}
