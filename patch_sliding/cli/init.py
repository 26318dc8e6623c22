"""Write a first rig file and a short scenario, from what the running drivers show.

Start the drivers of the arm, the force sensor and the tracker first. It asks only for what it
cannot see, and moves nothing. Lengths may have a unit, as in "15 cm". An RGB-D camera needs no
markers and measures the object itself: lay one flat object in its view, such as a book.
"""

from __future__ import annotations

import argparse
import contextlib
import json
import os
import re
import sys
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from .outcome import Outcome
from .prompts import say
from .running_nodes import add_namespace_argument, failure, read_namespace

if TYPE_CHECKING:
    from ..bringup.discovery import Discovery
    from ..hardware.arm.chain import Chain
    from ..hardware.arm.description import Description
    from .interview import Interview

EXAMPLE = "patch-sliding init --config rig.yaml --scenario object.yaml"

_SCENARIO = """\
# The frictions are guesses, which need only be right within a third.
# docs/scenarios.md has all keys.
object:
{body}\
{finger}\
# calibrate rig puts the table's frame so that the object lay here.
start: [0, 0, 0]
goal: [5 cm, 0, 15 deg]
"""
_FINGER = """\
finger:
  patch: {{disc: {patch_radius:g}}}
  friction: 0.9
  stiffness: {stiffness:g}
  force_range: [1, 15]
"""
_REFERENCE = "# docs/finger.md says how to measure its rate.\nfinger: reference\n"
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
_BODY = """\
  shape: {{box: [{length:g}, {width:g}]}}
  height: {height:g}
  mass: {mass:g}
  friction: 0.25
"""
_OBJECT_SIZES = ("length", "width", "height", "mass")
_CHOICES = (
    "joint_states_topic",
    "robot_description_topic",
    "robot_description_file",
    "base_frame",
    "flange_link",
    "command_topic",
    "wrench_topic",
    "wrench_from",
    "finger",
    "tracker",
    "depth_topic",
    "body_name",
)
_OWN_WRENCH_WANDER = 3.0  # N, by which the offset of an arm's own wrench wanders as it moves
_SENSOR_RADIUS = 0.045  # m, which takes in an ATI Gamma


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
    from .interview import Interview

    files = (args.config, args.scenario, urdf := args.config.absolute().with_suffix(".urdf"))
    for path in files:
        if os.path.lexists(path) or len({each.resolve() for each in files}) < len(files):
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
        description, shared = _arm(seen, interview)
        shared |= _command(seen, interview)
        wrench, is_own = _wrench(seen, interview)
        node, tracker = _tracker(seen, interview)
        is_scanned = "color_topic" in tracker and not interview.knows("length")
        body = _scanned_body(tracker, read_namespace(args), interview) if is_scanned else ""
    except RuntimeError as error:
        return failure(error)
    if "color_topic" in tracker:  # scan takes the finger from there.
        tracker["scenario"] = str(args.scenario.absolute())
    sizes = _measures(interview, is_own, bool(body))
    length = sizes["finger_length"]
    distance = sizes.get("sensor_distance", length)  # An arm's own wrench is about its flange.
    shared |= wrench | {"finger_length": length, "sensor_distance": distance}
    controller: dict[str, Any] = {
        "tool_capsules": [0.0, round(max(length - distance, 0.0), 6), _SENSOR_RADIUS]
    }
    if is_own:
        controller = {"wrench_wander": _OWN_WRENCH_WANDER}
    if "color_topic" in tracker:  # scan copies the finger from there.
        tracker["scenario"] = str(args.scenario.absolute())
    urdf.write_text(description.text, encoding="utf-8")
    args.config.write_text(_rig_file(shared, node, tracker, controller, urdf), encoding="utf-8")
    finger, place = _REFERENCE, "to within 5 mm over the object"
    if "finger_give" in sizes:
        finger = _FINGER.format(stiffness=round(15 / sizes["finger_give"]), **sizes)
        place = "over the object"
    text = _SCENARIO.format(body=body or _BODY.format(**sizes), finger=finger)
    if "color_topic" in tracker:
        text += "# A camera sees no finer.\ntolerance: {position: 2 mm, angle: 0.7 deg}\n"
    if is_own:  # Only a Franka's is inverted.
        make = "franka" if "sensor_inverted" in wrench else "ur"
        text += f"# A rehearsal has such a wrench too.\nmock: {{sensor: {{like: {make}}}}}\n"
    args.scenario.write_text(text, encoding="utf-8")
    summary = (
        f"Wrote {args.config}, {urdf.name} and {args.scenario}. "
        f"Jog the finger {place}, and then run:\n"
        f"  patch-sliding calibrate rig {args.scenario} --config {args.config}"
    )
    return Outcome(
        summary,
        {"success": True, "config": args.config, "scenario": args.scenario, **shared, **tracker},
    )


def _measures(interview: Interview, is_own: bool, is_scanned: bool) -> dict[str, Any]:
    """Those that the finger, the wrench and the camera leave open."""
    from ..scenario.reference import REFERENCE_LENGTH
    from ..scenario.values import choice, quantity

    known = [*(_OBJECT_SIZES if is_scanned else ()), *["sensor_distance"] * is_own]
    question = "Is the finger the printed one of docs/finger.md? Type reference or other:"
    if not interview.knows("finger_give") and (
        interview.ask("finger", question, choice(("reference", "other"))) == "reference"
    ):
        known += ["patch_radius", "finger_give"]
        say(f"It is {1000 * REFERENCE_LENGTH:.0f} mm long. Add any sensor or adapter behind it.")
    return {
        key: interview.ask(key, question, quantity(kind, low, high))
        for key, (question, kind, low, high) in _MEASURES.items()
        if key not in known
    }


def _arm(seen: Discovery, interview: Interview) -> tuple[Description, dict[str, Any]]:
    """The arm's description, and the parameters that say which arm it is."""
    from ..hardware.arm.description import Description
    from ..scenario.values import words

    rates = seen.rates
    joints = interview.choose(
        "joint_states_topic",
        "the arm's joint states",
        sorted(rates, key=lambda topic: (-len(seen.joints[topic]), -rates[topic])),
        notes={name: f" ({len(seen.joints[name])} joints, {rates[name]:.0f} Hz)" for name in rates},
    )
    shared: dict[str, Any] = {"joint_states_topic": joints}
    if joints in seen.simulated:
        say("They are stamped by /clock, so the nodes will follow that.")
        shared["use_sim_time"] = True
    found = _descriptions(seen, joints)
    if interview.knows("robot_description_file") or not found:
        question = "No driver describes this arm. Which file has its URDF?"
        file = interview.ask("robot_description_file", question, words)
        description = Description.load(file := os.path.expanduser(file))
        shared["robot_description_file"] = os.path.abspath(file) if os.path.exists(file) else file
    else:
        topic = interview.choose("robot_description_topic", "the arm's description", found)
        if topic not in seen.descriptions:
            raise RuntimeError(f"no description is latched on {topic}")
        description = Description(seen.descriptions[topic], topic)
        shared["robot_description_topic"] = topic
    chain = _chain(description, interview)
    say(f"The arm is {chain.name}, from {chain.base_link} to {chain.flange_link}.")
    return description, shared | {"base_frame": chain.base_link, "flange_link": chain.flange_link}


def _command(seen: Discovery, interview: Interview) -> dict[str, Any]:
    # A controller of the gripper has fewer joints.
    usable = {
        topic: kind
        for topic, kind in seen.commands.items()
        if topic not in seen.command_joints or len(seen.command_joints[topic]) > 5
    }
    active = [topic for topic in usable if topic not in seen.inactive]
    best = [topic for topic in active if usable[topic] == "joint_trajectory"] or active
    if usable and not (best or interview.knows("command_topic")):
        raise RuntimeError(". ".join(seen.inactive[topic] for topic in usable))
    command = interview.choose("command_topic", "the arm's controller", best)
    if command in seen.inactive:
        raise RuntimeError(seen.inactive[command])
    shared: dict[str, Any] = {
        "command_topic": command,
        "command_type": seen.commands.get(command, "joint_trajectory"),
    }
    if shared["command_type"] == "joint_positions":
        shared["command_joints"] = seen.command_joints[command]
    return shared


def _wrench(seen: Discovery, interview: Interview) -> tuple[dict[str, Any], bool]:
    """Its parameters, and whether it is the arm's own. At rest the two kinds can look alike."""
    from ..scenario.values import choice

    topic = interview.choose("wrench_topic", "the wrench", seen.wrenches)
    question = "Is that wrench a force sensor's, or the arm's own? Type sensor or arm:"
    is_own = interview.ask("wrench_from", question, choice(("sensor", "arm"))) == "arm"
    if is_own and topic.endswith("/force_torque_broadcaster/wrench"):
        raise RuntimeError("an iiwa's own wrench has a dead band of 2 N; start a sensor's driver")
    is_inverted = topic.endswith("external_wrench_in_stiffness_frame")  # As libfranka defines it.
    return {"wrench_topic": topic, **({"sensor_inverted": True} if is_inverted else {})}, is_own


def _descriptions(seen: Discovery, joints_topic: str) -> list[str]:
    """The topics of those that have these joints. A force sensor's driver has a description too."""
    names = seen.joints.get(joints_topic, [""])
    found = [
        topic
        for topic, urdf in seen.descriptions.items()
        if any(f'{name}"' in urdf for name in names)
    ]
    beside = f"{joints_topic.rpartition('/')[0]}/robot_description"
    return [beside] if beside in found else found


def _chain(description: Description, interview: Interview) -> Chain:
    """The base and the flange are asked for only if the arm is of no known make."""
    from ..scenario.values import words

    if not interview.knows("flange_link"):
        with contextlib.suppress(InputError):
            return description.chain()
    return description.chain(
        interview.ask("base_frame", "Which link is the arm's base?", words),
        interview.ask("flange_link", "Which link's z axis points along the finger?", words),
    )


def _tracker(seen: Discovery, interview: Interview) -> tuple[str, dict[str, Any]]:
    """Its node, and that node's parameters."""
    from ..scenario.values import words
    from ..wire.camera_settings import BRIDGE, CAMERA_TRACKER

    source = interview.choose(
        "tracker",
        "the object's pose or picture" if seen.colours else "the object's pose",
        [*seen.poses, *seen.frames, *(seen.colours if seen.depths else ())],
        otherwise="the IPv4 address of Motive's computer",
    )
    if source in seen.colours:
        depth = interview.choose("depth_topic", "the depth that is aligned to it", seen.depths)
        return CAMERA_TRACKER, {"color_topic": source, "depth_topic": depth}
    if re.fullmatch(r"\d+(\.\d+){3}", source):
        body = interview.ask(
            "body_name", "Which rigid body is the object? Leave it empty if there is one.", words
        )
        return BRIDGE, {"server_address": source, "body_name": body}
    kind = "source_topic" if source.startswith("/") else "source_tf_frame"
    return BRIDGE, {kind: source, "up_axis": "z"}


def _scanned_body(camera: dict[str, Any], namespace: str, interview: Interview) -> str:
    """The keys of the one object that the camera sees."""
    from ..bringup.live_frames import look
    from ..scenario.values import quantity
    from ..scenario.writing import dump_object
    from ..vision import scan
    from ..wire.camera_settings import LINK, UNPLACED
    from ..wire.parameters import settings_from

    say("Looking at the table ...")
    views = look(settings_from({**camera, "cameras_in_base": UNPLACED}, LINK), namespace)
    found = scan((each.frame for each in views), views[0].camera)
    if len(found.objects) != 1:
        raise RuntimeError(
            f"the camera sees {len(found.objects)} flat objects; lay one in its view, such as a "
            f"book, and move the arm aside. {' '.join(found.warnings)}".strip()
        )
    (entry,) = found.objects
    if interview.knows("mass"):
        mass = interview.ask("mass", "", quantity(*_MEASURES["mass"][1:]))
        entry = replace(entry, slider=replace(entry.slider, mass=mass))
    keys = re.sub(r"(?m)^start:.*\n", "", dump_object(entry))
    return textwrap.indent(f"# The camera measured this. Check the mass, a guess.\n{keys}", "  ")


def _rig_file(
    shared: dict[str, Any],
    node: str,
    tracker: dict[str, Any],
    controller: dict[str, Any],
    urdf: Path,
) -> str:
    def lines(values: dict[str, Any]) -> str:
        return "".join(
            f"    {name}: {json.dumps(value, ensure_ascii=False)}\n"
            for name, value in values.items()
        )

    return f"""\
# Written by patch-sliding init. calibrate rig adds the rest.
# docs/nodes.md describes each parameter.

/**:
  ros__parameters:
{lines(shared)}
/**/{node}:
  ros__parameters:
{lines(tracker)}
/**/force_controller:
  ros__parameters:
{lines(controller)}\
    # A box that the fingertip never leaves, as x_min, x_max, y_min, y_max, z_min, z_max.
    # This frame is the arm's base frame.
    keep_in_frame: [0.0, 0.0, 0.0, 0.0]
    # keep_in: [0.3, 0.8, -0.4, 0.4, -0.01, 0.3]
    # Everything is slowed for the first slides. Raise this to 1.0 once they go well.
    speed_scale: 0.4

/**/mock_hardware:
  ros__parameters:
    # The arm that was found, for plan, rehearse and demo.
{lines({"mock_arm": str(urdf)})}\
"""
