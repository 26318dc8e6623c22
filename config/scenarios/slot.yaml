# A phone goes into a slot that leaves it 15 mm on each side, where no pusher would fit.
object:
  shape: {box: [147 mm, 71 mm]}
  mass: 180 g
  friction: 0.25
  height: 8 mm
finger:
  patch: {disc: 1 cm}
  friction: 0.9
table:
  obstacles:
    - name: slot
      shape:
        polygon:
          - [-7 cm, -50.5 mm]
          - [-7 cm, -7 cm]
          - [11 cm, -7 cm]
          - [11 cm, 7 cm]
          - [-7 cm, 7 cm]
          - [-7 cm, 50.5 mm]
          - [88.5 mm, 50.5 mm]
          - [88.5 mm, -50.5 mm]
      pose: [0.2, 0, 0]
      height: 3 cm
start: [-0.12, 0.06, 60 deg]
goal: [0.2, 0, 0]
mock: {rig: ordinary, seed: 2}
