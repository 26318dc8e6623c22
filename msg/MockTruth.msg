# The mock rig as it really is. Neither the planner nor the controller listens to this.

std_msgs/Header header
PlanarPose object_pose  # as the cameras would report it without noise, in the frame that goals are given in
float64 force           # N, normal
float64 peak_force      # N, since the rig started
uint8 mode              # as in SlidingState
bool toppled            # the centre of pressure has left the table at some time
string[] faults         # the kinds that are active
string[] touched        # the obstacles that the object or the finger has touched at some time
float64 least_gap       # m, from either to any obstacle since the rig started
float64 peak_side_force  # N, since the rig started
float64 peak_torque      # N m, about the fingertip; likewise
string[] names            # of the objects, if there are several
PlanarPose[] object_poses  # theirs, as object_pose is the first one's
