# Two ramps and two holds, as in the paper's experiment: the normal force makes the book's angle follow them.
object:
  shape: {box: [15.6 cm, 23.6 cm]}
  mass: 450 g
  height: 20 mm
  friction: 0.2
  cop_shift: {c: 0.6, delta: 2}
finger:
  patch: {disc: 2 cm}
  friction: 0.8
start: [-0.12, 0, 0]
goal:
  track:
    place: [0, -7 cm]
    velocity: [1 cm/s, 0]
    reference: [[0, 0], [1, 0.8 deg], [5.3, 8.6 deg], [6.2, 9.5 deg], [8, 10 deg], [10.3, 10 deg], [15.8, 14.5 deg],
                [18, 15 deg], [23.6, 15 deg]]
mock: {rig: ordinary, seed: 13}
