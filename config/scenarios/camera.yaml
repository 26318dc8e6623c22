# A notebook, a tin and a phone, which a rendered RGB-D camera tracks with no markers.
# examples/scan_and_arrange.py finds and arranges them without reading their sizes.
objects:
  - {name: notebook, shape: {box: [11 cm, 15 cm]}, mass: 250 g, friction: 0.25, height: 18 mm, start: [-0.15, 0.03, 20 deg], goal: [-0.15, 0.06, 0]}
  - {name: tin, shape: {box: [8 cm, 11 cm]}, mass: 120 g, friction: 0.25, height: 22 mm, start: [0.01, 0.11, -25 deg], goal: [0, 0.06, 0]}
  - {name: phone, shape: {box: [7 cm, 15 cm]}, mass: 180 g, friction: 0.25, height: 9 mm, start: [0.18, 0.02, -15 deg], goal: [0.15, 0.06, 0]}
finger: {patch: {disc: 1 cm}, friction: 0.9, stiffness: 3 N/mm}
tolerance: {position: 2 mm, angle: 0.7 deg}
mock: {rig: ordinary, seed: 1, rgbd: {rate: 15 Hz, looks: [printed, plain, glass]}}
