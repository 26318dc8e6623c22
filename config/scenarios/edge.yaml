# The paper's application: bring the book to the table's edge, square to it, far enough over it to be grasped.
object:
  shape: {box: [15.6 cm, 23.6 cm]}
  mass: 450 g
  height: 20 mm
  friction: 0.2
  cop_shift: {c: 0.6, delta: 2}
finger:
  patch: {disc: 2 cm}
  friction: 0.8
table: {x: [-0.4, 0.3], y: [-0.3, 0.3]}
start: [0, 0, 20 deg]
goal: {edge: {side: +x, overhang: 6 cm, angle: 90 deg}}
mock: {rig: ordinary, seed: 7}
