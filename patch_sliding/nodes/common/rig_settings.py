"""The parameters that describe the rig, which several nodes share, and what follows from them."""

import math
from types import SimpleNamespace

from rclpy.exceptions import InvalidTopicNameException
from rclpy.validate_topic_name import validate_topic_name

from ...hardware import Description, Mounting, SensorMounting, iiwa
from ...hardware.chain import Chain
from ...planning import Reach
from ...scenario import Scenario, load_scenario
from ...wire import topics
from ...wire.topics import Topic
from .parameters import TABLE_IN_BASE, Parameter, ParameterError

SCENARIO = Parameter(
    "scenario", str, None, "The scenario file, or the name of a shipped example.", required=True
)
GEOMETRY = (
    TABLE_IN_BASE,
    Parameter(
        "finger_length",
        float,
        Mounting.finger_length,
        "From the flange to the fingertip (m).",
        (0, 1),
    ),
    Parameter(
        "reach",
        float,
        None,
        "The least and greatest radius about the base at which the finger may work (m). If unset, "
        "the arm's own.",
        (0, 10),
        length=2,
    ),
)
SENSOR = (
    Parameter(
        "sensor_rpy",
        float,
        SensorMounting.rpy,
        "The force sensor's axes in the flange's: roll, pitch, yaw (rad).",
        (-math.tau, math.tau),
        length=3,
    ),
    Parameter(
        "sensor_distance",
        float,
        SensorMounting.distance,
        "From the sensor's origin to the tip (m).",
        (0, 1),
    ),
    Parameter(
        "sensor_inverted",
        bool,
        False,
        "The driver reports the wrench on the table, not that on the finger.",
    ),
)
FLANGE_LINK = Parameter(
    "flange_link",
    str,
    None,
    "The link whose z axis points along the finger, unless it is a KUKA LBR.",
)
DRIVERS = (
    Parameter("joint_states_topic", str, topics.JOINT_STATES.name, "The arm's JointState."),
    Parameter("flange_pose_topic", str, None, "A PoseStamped of the flange in place of joints."),
    Parameter("wrench_topic", str, topics.WRENCH.name, "The force sensor's WrenchStamped."),
    Parameter("command_topic", str, topics.COMMAND.name, "Where the arm takes its twist."),
    Parameter(
        "command_type",
        str,
        "flange_twist",
        "A Twist in the flange's axes or the base's, "
        "or a TwistStamped in the base's for MoveIt Servo.",
        choices=("flange_twist", "base_twist", "servo"),
    ),
    Parameter(
        "base_frame",
        str,
        "base_link",
        "The arm's base link, unless it is a KUKA LBR with a description.",
    ),
    FLANGE_LINK,
    Parameter(
        "robot_description_topic",
        str,
        None,
        "The arm's latched URDF. If unset, the one beside the joints.",
    ),
    Parameter(
        "robot_description_file",
        str,
        None,
        "The arm's URDF in place of that topic; or iiwa7, iiwa14 or ur5e.",
    ),
)


def whole_scenario(settings: SimpleNamespace) -> Scenario:
    """With the mock's truth, which is for mock_hardware alone."""
    return load_scenario(settings.scenario).require("object", "finger")


def told_scenario(settings: SimpleNamespace) -> Scenario:
    return whole_scenario(settings).as_told()


def mounting(settings: SimpleNamespace) -> Mounting:
    return Mounting(settings.table_in_base, settings.finger_length)


def sensor_mounting(settings: SimpleNamespace) -> SensorMounting:
    return SensorMounting(
        settings.sensor_rpy, settings.sensor_distance, -1.0 if settings.sensor_inverted else 1.0
    )


def reach(settings: SimpleNamespace, scenario: Scenario, chain: Chain = iiwa.CHAIN) -> Reach:
    if settings.reach and settings.reach[0] >= settings.reach[1]:
        raise ParameterError(
            "reach", f"the least radius must come first, not {list(settings.reach)}"
        )
    if settings.flange_link and chain is iiwa.CHAIN and not settings.reach:
        return Reach()  # no slide starts before that arm's description has come
    try:
        return mounting(settings).reach(scenario.height, settings.reach, chain)
    except ValueError as error:
        raise ParameterError("table_in_base", str(error)) from None


def arm_topic(settings: SimpleNamespace) -> Topic:
    if settings.flange_pose_topic:
        return _topic(settings, "flange_pose_topic", "geometry_msgs/msg/PoseStamped")
    return _topic(settings, "joint_states_topic", topics.JOINT_STATES.type)


def description_topic(settings: SimpleNamespace) -> Topic:
    if settings.robot_description_topic:
        return _topic(settings, "robot_description_topic", topics.ARM_DESCRIPTION.type)
    folder, slash, _ = _topic(settings, "joint_states_topic", "").name.rpartition("/")
    return Topic(f"{folder}{slash}robot_description", topics.ARM_DESCRIPTION.type)


def description_in_file(settings: SimpleNamespace) -> Description | None:
    if not settings.robot_description_file:
        return None
    try:
        return Description.load(settings.robot_description_file)
    except ValueError as error:
        raise ParameterError("robot_description_file", str(error)) from None


def chain(settings: SimpleNamespace, description: Description | None) -> Chain:
    """The arm in the description, or without one the iiwa7. Raises `ValueError`."""
    if description is None:
        return iiwa.CHAIN
    try:
        return description.chain(
            settings.base_frame if settings.flange_link else None, settings.flange_link
        )
    except ValueError as error:
        raise ValueError(f"{error} (base_frame, flange_link)") from None


def wrench_topic(settings: SimpleNamespace) -> Topic:
    return _topic(settings, "wrench_topic", topics.WRENCH.type)


def command_topic(settings: SimpleNamespace) -> Topic:
    type_name = (
        "geometry_msgs/msg/TwistStamped"
        if settings.command_type == "servo"
        else topics.COMMAND.type
    )
    return _topic(settings, "command_topic", type_name)


def _topic(settings: SimpleNamespace, parameter: str, type_name: str) -> Topic:
    name = getattr(settings, parameter)
    try:
        validate_topic_name(name)
    except InvalidTopicNameException as error:
        raise ParameterError(
            parameter, f'"{name}": {str(error).splitlines()[0].rstrip(":")}'
        ) from None
    return Topic(name, type_name)
