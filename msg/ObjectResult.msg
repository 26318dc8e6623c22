# What became of one object in an arrangement. What was never measured is NaN.

string name
bool success
string reason           # "arrived", or why not
string code             # of the reason, for programs
PlanarPose object_pose  # in the table's frame
PlanarPose goal_pose    # for an object without a goal, where it lay at first
float64 position_error  # m
float64 angle_error     # rad
uint32 moves            # slides of this object
