# A book under the printed finger of docs/finger.md, with a UR's own wrench and a tag, and no force sensor.
object: {shape: {box: [15.6 cm, 23.6 cm]}, mass: 450 g, height: 20 mm, friction: 0.2}
finger: reference
goal: [0.25, 0.05, -60 deg]
tolerance: {position: 2 mm, angle: 1 deg}
mock: {rig: ordinary_tags, seed: 3, sensor: {like: ur, wrist_offset: 8 N}}
