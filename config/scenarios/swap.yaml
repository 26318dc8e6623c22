# A phone and a wallet change places, so one of them must wait aside. The coaster stays where it is.
objects:
  - {name: phone, shape: {box: [7 cm, 15 cm]}, mass: 180 g, friction: 0.25, height: 9 mm, start: [-0.1, 0, 0], goal: [0.1, 0, 0]}
  - {name: wallet, shape: {box: [9 cm, 11 cm]}, mass: 120 g, friction: 0.3, height: 15 mm, start: [0.1, 0, 0], goal: [-0.1, 0, 0]}
  - {name: coaster, shape: {disc: 45 mm}, mass: 100 g, friction: 0.25, height: 6 mm, start: [0.24, 0.03, 0]}
finger:
  patch: {disc: 1 cm}
  friction: 0.9
table: {x: [-0.4, 0.4], y: [-0.25, 0.25]}
mock: {rig: ordinary, seed: 1}
