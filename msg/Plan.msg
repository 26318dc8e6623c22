# The legs that take the object to its goal or, if there are none, the reason.

std_msgs/Header header
bool feasible
string reason
PlanarPose object_pose  # predicted at the end, in the table's frame
Leg[] legs
Margins margins
Obstacle[] obstacles  # that it was made for
string code  # of the reason, for programs
string name  # of the object, if there are several
