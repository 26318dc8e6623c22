"""The names and types of the drivers' topics, from the rig's parameters."""

from types import SimpleNamespace

from rclpy.exceptions import InvalidTopicNameException
from rclpy.validate_topic_name import validate_topic_name

from ...wire import topics
from ...wire.parameters import ParameterError
from ...wire.topics import Topic

_COMMAND_TYPES = {
    "servo": "geometry_msgs/msg/TwistStamped",
    "joint_trajectory": "trajectory_msgs/msg/JointTrajectory",
    "joint_positions": "std_msgs/msg/Float64MultiArray",
}


def arm_topic(settings: SimpleNamespace) -> Topic:
    if settings.flange_pose_topic:
        return checked_topic(settings, "flange_pose_topic", "geometry_msgs/msg/PoseStamped")
    return checked_topic(settings, "joint_states_topic", topics.JOINT_STATES.type)


def description_topic(settings: SimpleNamespace) -> Topic:
    if settings.robot_description_topic:
        return checked_topic(settings, "robot_description_topic", topics.ARM_DESCRIPTION.type)
    folder, slash, _ = checked_topic(settings, "joint_states_topic", "").name.rpartition("/")
    return Topic(f"{folder}{slash}robot_description", topics.ARM_DESCRIPTION.type)


def wrench_topic(settings: SimpleNamespace) -> Topic:
    return checked_topic(settings, "wrench_topic", topics.WRENCH.type)


def command_topic(settings: SimpleNamespace) -> Topic:
    type_name = _COMMAND_TYPES.get(settings.command_type, topics.COMMAND.type)
    return checked_topic(settings, "command_topic", type_name)


def checked_topic(settings: SimpleNamespace, parameter: str, type_name: str) -> Topic:
    name = getattr(settings, parameter)
    try:
        validate_topic_name(name)
    except InvalidTopicNameException as error:
        raise ParameterError(
            parameter, f'"{name}": {str(error).splitlines()[0].rstrip(":")}'
        ) from None
    return Topic(name, type_name)
