"""What `init` can see of a lab's rig on the ROS graph. It only listens."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from rclpy.node import Node

from ..hardware.workcell import JOINT_COMMANDS
from ..nodes.common.command_link import listeners_finding
from ..nodes.common.messages import LATCHED, message_class, newest
from ..nodes.common.transforms import has_tf
from ..wire import topics
from ..wire.topics import Topic
from . import graph
from .client import client_node
from .interrupts import interrupts_held

_LISTEN = 2.0  # s
_COMMANDS = {
    "trajectory_msgs/msg/JointTrajectory": "joint_trajectory",
    "geometry_msgs/msg/Twist": "flange_twist",
    "geometry_msgs/msg/TwistStamped": "servo",
    "std_msgs/msg/Float64MultiArray": "joint_positions",
}
_OUR_TOPICS = {"goal_pose", *(each.name for each in (*topics.OWN, topics.BODY_POSE))}


@dataclass
class Discovery:
    """Each list has the candidates for one parameter."""

    joints: dict[str, list[str]]  #: The names of the joints on each topic.
    descriptions: dict[str, str]  #: The URDF on each topic.
    commands: dict[str, str]  #: The command_type of each topic that a controller listens on.
    command_joints: dict[str, list[str]]  #: The joints of those controllers that name them.
    wrenches: list[str]
    poses: list[str]
    frames: list[str]  #: TF frames that move, and are no link of an arm.


def discover(namespace: str) -> Discovery:
    """Of the topics under `namespace`."""
    with interrupts_held(), client_node(f"init_{os.getpid()}", namespace) as node:
        graph.await_discovery(node)
        kinds = {
            name: types[0]
            for name, types in node.get_topic_names_and_types()
            if name.startswith(f"{namespace.rstrip('/')}/")
            and name.rpartition("/")[2] not in _OUR_TOPICS
        }
        heard, moving = _listen(node, kinds)
        commands = {
            name: _COMMANDS[kind]
            for name, kind in kinds.items()
            if kind in _COMMANDS and not listeners_finding(node, name, kind).problems
        }
        joints = {
            name: _joints_of(node, name)
            for name, kind in commands.items()
            if kind in JOINT_COMMANDS
        }

    def of_type(topic: Topic) -> dict[str, Any]:
        return {
            name: message for name, message in sorted(heard.items()) if kinds[name] == topic.type
        }

    descriptions = {name: each.data for name, each in of_type(topics.ARM_DESCRIPTION).items()}
    return Discovery(
        {name: list(each.name) for name, each in of_type(topics.JOINT_STATES).items()},
        descriptions,
        commands,
        joints,
        list(of_type(topics.WRENCH)),
        list(of_type(topics.BODY_POSE)),
        sorted(
            frame
            for frame in moving
            if not any(f'"{frame}"' in text for text in descriptions.values())
        ),
    )


def _listen(node: Node, kinds: Mapping[str, str]) -> tuple[dict[str, Any], set[str]]:
    """Each topic's fullest message, and the frames on /tf. A silent topic is of no use."""
    heard: dict[str, Any] = {}
    frames: set[str] = set()

    def keep(name: str, message: Any) -> None:
        # A gripper may share the joints' topic, and has fewer of them.
        heard[name] = max(
            heard.get(name, message), message, key=lambda each: len(getattr(each, "name", ()))
        )

    streams = (topics.JOINT_STATES.type, topics.WRENCH.type, topics.BODY_POSE.type)
    for name, kind in kinds.items():
        is_description = kind == topics.ARM_DESCRIPTION.type and name.endswith("robot_description")
        if is_description or kind in streams:
            quality = LATCHED if is_description else newest()
            node.create_subscription(message_class(kind), name, partial(keep, name), quality)
    if has_tf():
        node.create_subscription(
            message_class("tf2_msgs/TFMessage"),
            "/tf",
            lambda message: frames.update(each.child_frame_id for each in message.transforms),
            newest(100),
        )
    graph.spin(node, _LISTEN)
    return heard, frames


def _joints_of(node: Node, command_topic: str) -> list[str]:
    try:
        return list(
            graph.ask_parameters(node, command_topic.rpartition("/")[0], ["joints"]).get(
                "joints", ()
            )
        )
    except TimeoutError:
        return []
