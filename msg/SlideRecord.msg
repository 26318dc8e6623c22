# One goal of the Slide action, for the bag. It is published when the goal comes, and again with its result.

std_msgs/Header header
float64 began               # s, the first record's stamp, which tells the slides apart
PlanarPose pose             # the goal, as in the action
EdgeGoal edge
TrackingGoal track
float64 position_tolerance  # m
float64 angle_tolerance     # rad
Obstacle[] obstacles        # the scenario's and the goal's

bool finished               # the fields below count only if this is true; they are those of the action's result
bool success
string reason
string code
PlanarPose object_pose
PlanarPose goal_pose
float64 position_error
float64 angle_error
uint32 attempts
float64 tracking_rms
float64 peak_force
float64 peak_side_force
float64 peak_torque
float64 duration
PlanarPose start_pose
string name                 # of the object, if there are several; it counts also before the result
string[] retries
string[] against            # of the goal; it counts also before the result
FoundFence[] fences
