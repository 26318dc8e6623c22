"""What `init` can see of a lab's rig on the ROS graph. It only listens."""

import os
import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from rclpy.node import Node

from ..hardware.workcell import JOINT_COMMANDS
from ..nodes.common.command_link import listeners_finding
from ..nodes.common.messages import LATCHED, message_class, newest
from ..nodes.common.transforms import has_tf
from ..wire import topics
from ..wire.readings import seconds
from ..wire.topics import Topic
from . import graph
from .client import client_node
from .interrupts import interrupts_held

_LISTEN, _QUEUE = 2.0, 1000  # s, and messages
_CLOCK, _IMAGE = "rosgraph_msgs/msg/Clock", "sensor_msgs/msg/Image"
_SAME_TIME = 10.0  # s within which two stamps are of one clock, however long they were queued
# The arms' drivers publish these too. None is an object's pose, or a wrench in the finger's axes.
_ARMS_OWN = ("_broadcaster/pose", "current_pose", "desired_pose", "_controller", "_in_base_frame")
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
    rates: dict[str, float]  #: The rate of each of those topics, in Hz.
    simulated: list[str]  #: Those of them that are stamped by /clock, and not by the wall's time.
    descriptions: dict[str, str]  #: The URDF on each topic.
    commands: dict[str, str]  #: The command_type of each topic that a controller listens on.
    command_joints: dict[str, list[str]]  #: The joints of those controllers that name them.
    inactive: dict[str, str]  #: What is wrong with those that would ignore a command.
    wrenches: list[str]
    poses: list[str]
    frames: list[str]  #: TF frames that move, and are no link of an arm.
    colours: Sequence[str] = ()  #: The cameras' colour images.
    depths: Sequence[str] = ()  #: Their depth images, or only the aligned ones if there are any.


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
        activity = graph.activity(node, joints)
        images = sorted(name for name, types in graph.published(node).items() if _IMAGE in types)
    depths = [name for name in images if name in kinds and "depth" in name]

    def of_type(topic: Topic) -> dict[str, Any]:
        return {
            name: messages
            for name, messages in sorted(heard.items())
            if kinds.get(name) == topic.type and not name.endswith(_ARMS_OWN)
        }

    descriptions = {name: each[-1].data for name, each in of_type(topics.ARM_DESCRIPTION).items()}
    states = {name: _fullest(each) for name, each in of_type(topics.JOINT_STATES).items()}
    return Discovery(
        {name: list(each[-1].name) for name, each in states.items()},
        {name: _rate(each) for name, each in states.items()},
        [name for name, each in states.items() if _is_on(heard.get("/clock"), each[-1])],
        descriptions,
        commands,
        joints,
        {name: each.problems[0] for name, each in activity.items() if each.problems},
        list(of_type(topics.WRENCH)),
        list(of_type(topics.BODY_POSE)),
        sorted(
            frame
            for frame in moving
            if not frame.endswith(_ARMS_OWN)
            and not any(f'"{frame}"' in text for text in descriptions.values())
        ),
        [name for name in images if name in kinds and not re.search("depth|infra", name)],
        [name for name in depths if "aligned_depth_to_color" in name] or depths,
    )


def _fullest(states: list[Any]) -> list[Any]:
    """A gripper may share the joints' topic, and has fewer of them."""
    most = max(len(each.name) for each in states)
    return [each for each in states if len(each.name) == most]


def _rate(messages: list[Any]) -> float:
    """By their stamps where those tell, since this process may not keep up with all the topics."""
    steps = np.diff([seconds(each.header.stamp) for each in messages])
    return 1 / np.median(steps) if len(steps) and steps.min() > 0 else len(messages) / _LISTEN


def _is_on(ticks: list[Any] | None, message: Any) -> bool:
    stamp = seconds(message.header.stamp)
    is_near = ticks and abs(stamp - seconds(ticks[-1].clock)) < _SAME_TIME
    return bool(is_near) and abs(stamp - time.time()) > _SAME_TIME


def _listen(node: Node, kinds: Mapping[str, str]) -> tuple[dict[str, list[Any]], set[str]]:
    """The messages of each topic, and the frames on /tf. A silent topic is of no use."""
    heard: dict[str, list[Any]] = {}
    frames: set[str] = set()

    def keep(name: str, message: Any) -> None:
        heard.setdefault(name, []).append(message)

    streams = (topics.JOINT_STATES.type, topics.WRENCH.type, topics.BODY_POSE.type, _CLOCK)
    for name, kind in {**kinds, "/clock": _CLOCK}.items():
        is_description = kind == topics.ARM_DESCRIPTION.type and name.endswith("robot_description")
        if is_description or kind in streams:
            quality = LATCHED if is_description else newest(_QUEUE)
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
