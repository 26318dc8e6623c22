"""The parameters that describe the rig, which several nodes share, and what follows from them."""

import math
from types import SimpleNamespace

from rclpy.exceptions import InvalidTopicNameException
from rclpy.validate_topic_name import validate_topic_name

from ...hardware import Mounting, SensorMounting
from ...planning import Reach
from ...scenario import Scenario, load_scenario
from ...wire import topics
from ...wire.topics import Topic
from .parameters import TABLE_IN_BASE, Parameter, ParameterError

SCENARIO = Parameter("scenario", str, None, "The scenario file, or the name of a shipped example.", required=True)
GEOMETRY = (
    TABLE_IN_BASE,
    Parameter("finger_length", float, Mounting.finger_length, "From the flange to the fingertip (m).", (0, 1)),
    Parameter(
        "reach",
        float,
        None,
        "The least and greatest radius about the base at which the finger may work (m). If unset, the iiwa7's.",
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
    Parameter("sensor_distance", float, SensorMounting.distance, "From the sensor's origin to the tip (m).", (0, 1)),
    Parameter("sensor_inverted", bool, False, "The driver reports the wrench on the table, not that on the finger."),
)
DRIVERS = (
    Parameter("joint_states_topic", str, topics.JOINT_STATES.name, "The iiwa's JointState."),
    Parameter("flange_pose_topic", str, None, "A PoseStamped of the flange in the base frame, in place of joints."),
    Parameter("wrench_topic", str, topics.WRENCH.name, "The force sensor's WrenchStamped."),
    Parameter("command_topic", str, topics.COMMAND.name, "Where the arm takes its twist."),
    Parameter(
        "command_type",
        str,
        "flange_twist",
        "A Twist in the flange's axes or the base's, or a TwistStamped in the base's for MoveIt Servo.",
        choices=("flange_twist", "base_twist", "servo"),
    ),
    Parameter("base_frame", str, "base_link", "The arm's base frame, for the header of a servo command."),
)


def whole_scenario(settings: SimpleNamespace) -> Scenario:
    """With the mock's truth, which is for mock_hardware alone."""
    return load_scenario(settings.scenario).require("object", "finger")


def told_scenario(settings: SimpleNamespace) -> Scenario:
    return whole_scenario(settings).as_told()


def mounting(settings: SimpleNamespace) -> Mounting:
    return Mounting(settings.table_in_base, settings.finger_length)


def sensor_mounting(settings: SimpleNamespace) -> SensorMounting:
    return SensorMounting(settings.sensor_rpy, settings.sensor_distance, -1.0 if settings.sensor_inverted else 1.0)


def reach(settings: SimpleNamespace, scenario: Scenario) -> Reach:
    if settings.reach and settings.reach[0] >= settings.reach[1]:
        raise ParameterError("reach", f"the least radius must come first, not {list(settings.reach)}")
    try:
        return mounting(settings).reach(scenario.height, settings.reach)
    except ValueError as error:
        raise ParameterError("table_in_base", str(error)) from None


def arm_topic(settings: SimpleNamespace) -> Topic:
    if settings.flange_pose_topic:
        return _topic(settings, "flange_pose_topic", "geometry_msgs/msg/PoseStamped")
    return _topic(settings, "joint_states_topic", topics.JOINT_STATES.type)


def wrench_topic(settings: SimpleNamespace) -> Topic:
    return _topic(settings, "wrench_topic", topics.WRENCH.type)


def command_topic(settings: SimpleNamespace) -> Topic:
    type_name = "geometry_msgs/msg/TwistStamped" if settings.command_type == "servo" else topics.COMMAND.type
    return _topic(settings, "command_topic", type_name)


def _topic(settings: SimpleNamespace, parameter: str, type_name: str) -> Topic:
    name = getattr(settings, parameter)
    try:
        validate_topic_name(name)
    except InvalidTopicNameException as error:
        raise ParameterError(parameter, f'"{name}": {str(error).splitlines()[0].rstrip(":")}') from None
    return Topic(name, type_name)
