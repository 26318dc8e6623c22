# A phone lies across a gap that is narrower than it is long, and must turn to pass.
object:
  shape: {box: [147 mm, 71 mm]}
  mass: 180 g
  friction: 0.25
  height: 8 mm
finger:
  patch: {disc: 1 cm}
  friction: 0.9
table:
  x: [-0.4, 0.4]
  y: [-0.2, 0.2]
  obstacles:
    - {name: far wall, shape: {box: [3 cm, 14.5 cm]}, pose: [0, 127.5 mm, 0], height: 4 cm}
    - {name: near wall, shape: {box: [3 cm, 14.5 cm]}, pose: [0, -127.5 mm, 0], height: 4 cm}
start: [-0.22, 0.05, 90 deg]
goal: [0.22, -0.04, 90 deg]
mock: {rig: ordinary, seed: 1}
