# The paper's book, slid 25 cm and turned 60 degrees on an ordinary rig, of which nothing has been measured.
model: ellipsoid
object:
  shape: {box: [15.6 cm, 23.6 cm]}
  mass: 450 g
  height: 20 mm
  friction: 0.2
  cop_shift: {c: 0.6, delta: 2}
finger:
  patch: {disc: 2 cm}
  friction: 0.8
  force_range: [1, 15]
start: [0, 0, 0]
goal: [0.25, 0.05, -60 deg]
drag: {place: [-0.03, 0.07], twist: [0.01, 0, 0], force: 4, duration: 50}
mock: {rig: ordinary, seed: 3}
