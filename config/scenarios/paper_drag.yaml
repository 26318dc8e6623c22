# The paper's straight drag. Its four panels: patch-sliding plot drag paper_drag --forces 1.43 2 4 6
object:
  shape: {box: [15.6 cm, 23.6 cm]}
  mass: 450 g
  height: 20 mm
  friction: 0.2
  cop_shift: {c: 0.6, delta: 2}
finger:
  patch: {disc: 2 cm}
  friction: 0.8
drag: {place: [-3 cm, 7 cm], twist: [0.01, 0, 0], force: 4, duration: 50}
