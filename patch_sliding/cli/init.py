"""Write a first rig file and a short scenario, from what the running drivers show.

Start the drivers of the arm, the force sensor and the tracker first. It asks only for what it
cannot see, and moves nothing. Lengths may have a unit, as in "15 cm".
"""

from __future__ import annotations

import argparse
import contextlib
import json
import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from .outcome import Outcome
from .running_nodes import add_namespace_argument, failure, read_namespace

if TYPE_CHECKING:
    from ..bringup.discovery import Discovery
    from .interview import Interview

EXAMPLE = "patch-sliding init --config rig.yaml --scenario object.yaml"

_SCENARIO = """\
# The frictions are guesses, which need only be right within a third.
# docs/scenarios.md has all keys.
object:
  shape: {{box: [{length:g}, {width:g}]}}
  height: {height:g}
  mass: {mass:g}
  friction: 0.25
finger:
  patch: {{disc: {patch_radius:g}}}
  friction: 0.9
  stiffness: {stiffness:g}
  force_range: [1, 15]
# calibrate rig puts the table's frame so that the object lay here.
start: [0, 0, 0]
goal: [5 cm, 0, 15 deg]
"""
# Each has its question, its kind of quantity, and its least and greatest value.
_MEASURES = {
    "finger_length": ("How far is the fingertip from the flange?", "length", 0.01, 1),
    "sensor_distance": ("How far is the fingertip from the force sensor?", "length", 0, 1),
    "patch_radius": ("What is the radius of the pressed fingertip's mark?", "length", 0.001, 0.1),
    "finger_give": (
        "About how far does the fingertip give under 15 N (1.5 kg)?",
        "length",
        0.0005,
        0.05,
    ),
    "length": ("How long is the object, along its tracked x axis?", "length", 0.02, 2),
    "width": ("How wide is it?", "length", 0.02, 2),
    "height": ("How high is it?", "length", 0.0001, 0.5),
    "mass": ("What is its mass?", "mass", 0.001, 50),
}
_CHOICES = (
    "joint_states_topic",
    "robot_description_topic",
    "base_frame",
    "flange_link",
    "command_topic",
    "wrench_topic",
    "tracker",
    "body_name",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--config", metavar="FILE", type=Path, default=Path("rig.yaml"), help="default: %(default)s"
    )
    add(
        "--scenario",
        metavar="FILE",
        type=Path,
        default=Path("object.yaml"),
        help="default: %(default)s",
    )
    add(
        "--answer",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help=f"answer a question beforehand; the keys are {', '.join([*_CHOICES, *_MEASURES])}",
    )
    add_namespace_argument(parser)


def run(args: argparse.Namespace) -> Outcome:
    from ..nodes import require_ros
    from ..scenario.values import quantity
    from .interview import Interview

    for path in (args.config, args.scenario):
        if os.path.lexists(path) or args.config.resolve() == args.scenario.resolve():
            raise FileExistsError(
                f"{path}: exists already and is not overwritten; name another file"
            )
        if not os.access(path.absolute().parent, os.W_OK):
            raise PermissionError(f"{path}: its folder is missing or cannot be written")
    interview = Interview(args.answer, [*_CHOICES, *_MEASURES])
    require_ros()
    from ..bringup.discovery import discover

    print("Looking at the ROS graph ...", file=sys.stderr, flush=True)
    seen = discover(read_namespace(args))
    try:
        shared, bridge = _arm(seen, interview), _tracker(seen, interview)
    except RuntimeError as error:
        return failure(error)
    sizes = {
        key: interview.ask(key, question, quantity(kind, low, high))
        for key, (question, kind, low, high) in _MEASURES.items()
    }
    shared |= {key: sizes[key] for key in ("finger_length", "sensor_distance")}
    args.config.write_text(_rig_file(shared, bridge), encoding="utf-8")
    args.scenario.write_text(
        _SCENARIO.format(stiffness=round(15 / sizes["finger_give"]), **sizes), encoding="utf-8"
    )
    summary = (
        f"Wrote {args.config} and {args.scenario}. Jog the finger over the object, and then run:\n"
        f"  patch-sliding calibrate rig {args.scenario} --config {args.config}"
    )
    return Outcome(
        summary,
        {"success": True, "config": args.config, "scenario": args.scenario, **shared, **bridge},
    )


def _arm(seen: Discovery, interview: Interview) -> dict[str, Any]:
    joints = interview.choose("joint_states_topic", "the arm's joint states", list(seen.joints))
    shared: dict[str, Any] = {"joint_states_topic": joints}
    if seen.descriptions:
        topic = interview.choose(
            "robot_description_topic", "the arm's description", _nearest(seen.descriptions, joints)
        )
        shared |= {
            "robot_description_topic": topic,
            **_links(seen.descriptions.get(topic), topic, interview),
        }
    # A controller of the gripper has fewer joints, and a joint command needs the description.
    usable = {
        topic: kind
        for topic, kind in seen.commands.items()
        if topic not in seen.command_joints
        or (seen.descriptions and len(seen.command_joints[topic]) > 5)
    }
    best = [topic for topic, kind in usable.items() if kind == "joint_trajectory"] or list(usable)
    command = interview.choose("command_topic", "the arm's controller", best)
    shared |= {
        "command_topic": command,
        "command_type": seen.commands.get(command, "joint_trajectory"),
    }
    if shared["command_type"] == "joint_positions":
        shared["command_joints"] = seen.command_joints[command]
    return shared | {
        "wrench_topic": interview.choose("wrench_topic", "the force sensor", seen.wrenches)
    }


def _nearest(descriptions: Iterable[str], joints_topic: str) -> list[str]:
    """A force sensor's driver has a description too. The arm's is the one beside its joints."""
    beside = f"{joints_topic.rpartition('/')[0]}/robot_description"
    return [beside] if beside in descriptions else list(descriptions)


def _links(urdf: str | None, topic: str, interview: Interview) -> dict[str, str]:
    """The base and the flange are asked for only if the arm is of no known make."""
    from ..hardware.arm.description import Description
    from ..scenario.values import words

    if urdf is None:
        return {}
    description = Description(urdf, topic)
    if not interview.knows("flange_link"):
        with contextlib.suppress(InputError):
            description.chain()
            return {}
    links = {
        "base_frame": interview.ask("base_frame", "Which link is the arm's base?", words),
        "flange_link": interview.ask(
            "flange_link", "Which link's z axis points along the finger?", words
        ),
    }
    description.chain(*links.values())
    return links


def _tracker(seen: Discovery, interview: Interview) -> dict[str, Any]:
    from ..scenario.values import words

    source = interview.choose(
        "tracker",
        "the object's pose",
        [*seen.poses, *seen.frames],
        otherwise="the IPv4 address of Motive's computer",
    )
    if re.fullmatch(r"\d+(\.\d+){3}", source):
        body = interview.ask(
            "body_name", "Which rigid body is the object? Leave it empty if there is one.", words
        )
        return {"server_address": source, "body_name": body}
    return {"source_topic" if source.startswith("/") else "source_tf_frame": source, "up_axis": "z"}


def _rig_file(shared: dict[str, Any], bridge: dict[str, Any]) -> str:
    def lines(values: dict[str, Any]) -> str:
        return "".join(f"    {name}: {json.dumps(value)}\n" for name, value in values.items())

    return f"""\
# Written by patch-sliding init. calibrate rig adds the rest.
# docs/nodes.md describes each parameter.

/**:
  ros__parameters:
{lines(shared)}
/**/optitrack_bridge:
  ros__parameters:
{lines(bridge)}
/**/force_controller:
  ros__parameters:
    # A link whose collision shape is missing or not installed counts as this thick.
    link_radius: 0.07
    # Everything is slowed for the first slides. Raise this to 1.0 once they go well.
    speed_scale: 0.4
"""
