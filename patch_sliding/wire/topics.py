"""The topics of a recorded run. Names are relative, and a bag holds them without the namespace."""

from typing import NamedTuple

TABLE_FRAME, HAND_FRAME, CAMERAS_FRAME = "table", "hand", "cameras"
SCENARIO_KEY = "patch_sliding_scenario"  #: in the custom data of a bag's metadata


class Topic(NamedTuple):
    name: str
    type: str


JOINT_STATES = Topic("lbr/joint_states", "sensor_msgs/msg/JointState")
WRENCH = Topic("force_torque_sensor_broadcaster/wrench", "geometry_msgs/msg/WrenchStamped")
COMMAND = Topic("lbr/command/twist", "geometry_msgs/msg/Twist")

OBJECT_POSE = Topic("object_pose", "geometry_msgs/msg/PoseStamped")
OBJECTS = Topic("objects", "patch_sliding/msg/TableObjects")
OBJECT_POSES = Topic("object_poses", "patch_sliding/msg/ObjectPoses")
BODY_POSE = Topic("body_pose", "geometry_msgs/msg/PoseStamped")
PICTURE = Topic("tracker_picture/compressed", "sensor_msgs/msg/CompressedImage")
HAND_POSE = Topic("hand_pose", "geometry_msgs/msg/PoseStamped")
HAND_WRENCH = Topic("hand_wrench", "geometry_msgs/msg/WrenchStamped")
SLIDING_STATE = Topic("sliding_state", "patch_sliding/msg/SlidingState")
CONTROLLER_STATE = Topic("controller_state", "patch_sliding/msg/ControllerState")
PLAN = Topic("plan", "patch_sliding/msg/Plan")
ARM_DESCRIPTION = Topic("arm_description", "std_msgs/msg/String")
ORDER = Topic("order", "patch_sliding/msg/Order")
SLIDE_RECORD = Topic("slide_record", "patch_sliding/msg/SlideRecord")
SCENARIO = Topic("patch_sliding_scenario", "std_msgs/msg/String")  #: only in a bag, as its first
TRUTH = Topic("mock/truth", "patch_sliding/msg/MockTruth")

#: Recorded besides the drivers' three, whose names and types depend on the rig.
OWN = (
    OBJECT_POSE,
    OBJECTS,
    OBJECT_POSES,
    HAND_POSE,
    HAND_WRENCH,
    SLIDING_STATE,
    CONTROLLER_STATE,
    PLAN,
    ORDER,
    SLIDE_RECORD,
    ARM_DESCRIPTION,
    TRUTH,
)
#: Kept for those who subscribe late.
LATCHED = (PLAN, ARM_DESCRIPTION, SLIDE_RECORD, OBJECTS)
#: All that a replay publishes: the model's inputs, and nothing that an arm or a controller takes
#: orders from.
REPLAYED = (OBJECT_POSE, HAND_POSE, HAND_WRENCH, PLAN, OBJECTS, OBJECT_POSES)

REPORT_PERIOD = 0.05  #: s, of sliding_state, controller_state and mock/truth
