# The objects that the tracker has seen at one moment. Both lists are equally long.

std_msgs/Header header
string[] names
geometry_msgs/Pose[] poses
