# A plate from a DXF file is seated in a corner, whose place is known only roughly.
object:
  shape: {file: plate.dxf, unit: mm}
  mass: 200 g
  friction: 0.25
  height: 8 mm
finger:
  patch: {disc: 1 cm}
  friction: 0.9
table:
  obstacles:  # Each has its origin at the inside of the corner.
    - name: fence
      shape: {polygon: [[-16 cm, -2 cm], [2 cm, -2 cm], [2 cm, 0], [-16 cm, 0]]}
      pose: [0.16, -0.07, 0]
      height: 2 cm
    - name: stop
      shape: {polygon: [[0, 0], [2 cm, 0], [2 cm, 10 cm], [0, 10 cm]]}
      pose: [0.16, -0.07, 0]
      height: 2 cm
start: [-0.02, 0.02, 20 deg]
goal: {pose: [0.1, -0.03, 0], against: [fence, stop]}
mock:
  rig: ordinary
  fences:  # The corner truly stands 2 mm and 0.6 deg from there.
    - {name: fence, offset: [1.6 mm, 1.2 mm, 0.6 deg]}
    - {name: stop, offset: [1.6 mm, 1.2 mm, 0.6 deg]}
