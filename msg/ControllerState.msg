# The controller's report. Poses are in the table's frame, and are NaN until they have been heard.

# phase
uint8 IDLE = 0
uint8 LIFT = 1
uint8 MOVE = 2       # through the air, to above the next placement
uint8 DESCEND = 3
uint8 TARE = 4
uint8 APPROACH = 5
uint8 PRESS = 6
uint8 DRAG = 7
uint8 MEASURE = 8    # unwinding the finger if it presses, and averaging the object's pose
uint8 HOLD = 9       # pressing, and waiting for the next order
uint8 STOPPING = 10  # a monitor has tripped; the finger backs off, or the sensor is watched
uint8 FAULT = 11     # stopped until it is reset

# ending
uint8 ENDING_DONE = 0
uint8 ENDING_STRAYED = 1  # the object left the planned path
uint8 ENDING_SLIPPED = 2  # the finger slid too far over the moving object
uint8 ENDING_STUCK = 3    # the finger slid, and the object stayed
uint8 ENDING_EDGE = 4     # the patch neared the object's edge
uint8 ENDING_REACH = 5    # the arm neared a limit
uint8 ENDING_TABLE = 6    # the object or the finger neared the table's edge
uint8 ENDING_OBSTACLE = 7
uint8 ENDING_HIDDEN = 8   # the hand hid the object from the camera, and has moved aside
uint8 ENDING_DOUBTED = 9  # the wrench was in doubt, and the finger has lifted

# sliding
uint8 SLIDING_STILL = 0
uint8 SLIDING_WITH_OBJECT = 1
uint8 SLIDING_ON_OBJECT = 2

std_msgs/Header header
uint64 session          # new at each start of the controller, and at each reset
uint8 phase
uint32 order            # the number of the last order taken
uint32 leg              # of that order, from 0
uint8 ending            # why the last order ended
string reason           # "code: explanation" of a fault, a pause, or why a slide cannot start; otherwise empty
bool paused
PlanarPose object_pose  # once an order has ended, the mean of many samples
PlanarPose hand_pose
float64 force           # N, normal; it includes the sensor's offset until the first tare
float64 force_target    # N
uint8 sliding           # how the finger moves, as measured
FrictionRange friction  # as estimated so far
float64 tracking_rms    # rad, on the last tracking leg; NaN if there was none
float64[2] pose_error   # m and rad, the standard errors of object_pose
RigEstimate rig         # as learnt since the controller started
string code             # of the reason, for programs: "pose_lost", for one; empty if there is none
Reach reach             # of the arm that the controller takes it to be

# The greatest loads that the sensor has read since the newest slide began.
float64 peak_force       # N, normal
float64 peak_side_force  # N
float64 peak_torque      # N m, about the fingertip

string name        # of the object that this report is about, if there are several
float64 time_left  # s, roughly, until the order's legs end; NaN if it has none left

# After a fault on a force reading: the normal force around the stop. Otherwise these are empty.
float32[] record_times    # s from the stop
float32[] record_heights  # m, of the fingertip
float32[] record_forces   # N
float64 record_stiffness  # N/m, the finger's at the stop as far as it was known; 0 if it was free

string[] retries  # each doubt for which the finger has lifted to try again, since the newest slide began
