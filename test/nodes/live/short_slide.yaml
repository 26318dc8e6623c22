# The book, with a goal that takes few seconds, on a rig that differs from what the nodes are told.
object: {shape: {box: [0.156, 0.236]}, mass: 0.45, height: 0.02, friction: 0.2}
finger: {patch: {disc: 0.02}, friction: 0.8, force_range: [1, 15], stiffness: 1200}
table: {x: [-0.4, 0.4]}
goal: [0.02, 0.005, 5 deg]
mock: {object: {friction: 0.22}, finger: {friction: 0.75}, arm_gain: 0.5, seed: 1}
