# Where the object came to rest against an obstacle of the goal, by the cameras.

string name
PlanarPose pose  # the obstacle's as described, moved by the next two
float64 offset   # m by which it stands further from the object than described
float64 turn     # rad, counter-clockwise; NaN where the object touches it at a point
