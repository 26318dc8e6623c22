# The paper's turning hand, -pi/80 rad/s for 40 s: patch-sliding plot cones paper_turning
# Placement, velocity and force are ours, since the paper gives none. The object sticks; at twice the speed it pivots.
object:
  shape: {box: [15.6 cm, 23.6 cm]}
  mass: 450 g
  height: 20 mm
  friction: 0.2
  cop_shift: {c: 0.6, delta: 2}
finger:
  patch: {disc: 2 cm}
  friction: 0.8
drag: {place: [-3 cm, 7 cm], twist: [0.007, 0, -0.03926991], force: 2.5, duration: 40}
