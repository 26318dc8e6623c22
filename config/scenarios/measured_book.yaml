model: ellipsoid
object:
  shape: {box: [0.156, 0.236]}
  mass: 0.463
  friction: 0.2
  cop_shift: {c: 0.6, delta: 2}
finger:
  patch: {disc: 0.02}
  friction: 0.8
drag: {place: [-0.03, 0.07], twist: [0.01, 0, 0], force: 5, duration: 25}
