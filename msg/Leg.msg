# One drag, sampled along its length. All lists are equally long. Poses are in the table's frame, and do not wrap.

uint8 CARRY = 0  # sticking; the hand turns with the object
uint8 PIVOT = 1  # pivoting on a straight drag; the force governs the angle
uint8 SWING = 2  # as PIVOT, on a drag that keeps its direction in the object's frame
uint8 TRACK = 3  # as PIVOT, with the user's reference for the angle
uint8 SEAT = 4   # a light, straight push, which ends when a fence stops the object

uint8 kind
bool touch             # the finger is placed anew first
PlanarPose[] object_path
PlanarPose[] hand_path
float64[] force        # N, with which the model follows the path
float64[] force_lower  # N, the least that the force law may ask for
float64[] force_upper  # N, which stops the object from turning
float64 speed          # m/s, of the finger
geometry_msgs/Point[] detour  # that the finger passes in the air before it touches; z is not used. Of any length.
string[] against       # the obstacles that the object may touch. Of any length.
