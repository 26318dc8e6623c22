# The paper's real book and finger, as `identify` fits them to the seven measured drags of its Fig. 12 (see docs/benchmarks.md).
# Those give only the ratio of the frictions, so the table's is the paper's simulation value.
model: ellipsoid
object:
  shape: {box: [15.6 cm, 23.6 cm]}
  mass: 463 g
  height: 20 mm
  friction: 0.2
  center_of_mass: [-2.9 mm, -11.1 mm]
  support_scale: 0.540
finger:
  patch: {disc: 27.1 mm}
  friction: 0.424
  force_range: [1, 15]
# One of those drags, after which the book was measured at x -38 mm, y -157 mm and -129.7 deg.
start: [0, 0, -43.56 deg]
drag: {place: [-35.3 mm, 80.5 mm], twist: [0, -0.01, 0], force: 6, duration: 27.8}
