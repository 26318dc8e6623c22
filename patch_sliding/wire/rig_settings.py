"""The parameters that describe the rig, which several nodes share, and what follows from them."""

import math
from dataclasses import fields
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..control import Limits
from ..errors import InputError
from ..hardware.arm import iiwa, postures
from ..hardware.arm.chain import Chain
from ..hardware.arm.description import Description
from ..hardware.mounting import Mounting
from ..hardware.workcell import JOINT_COMMANDS, TWIST_COMMANDS, Workcell
from ..hardware.wrench import SensorMounting
from ..planning import Reach
from ..scenario import Scenario, load_scenario
from . import topics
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
BASE_FRAME = Parameter(
    "base_frame",
    str,
    "base_link",
    "The arm's base link. A known make's is found in its description, unless flange_link is set.",
)
FLANGE_LINK = Parameter(
    "flange_link",
    str,
    None,
    "The link whose z axis points along the finger. If unset, a known make's.",
)
DRIVERS = (
    Parameter("joint_states_topic", str, topics.JOINT_STATES.name, "The arm's JointState."),
    Parameter("flange_pose_topic", str, None, "A PoseStamped of the flange in place of joints."),
    Parameter("wrench_topic", str, topics.WRENCH.name, "The force sensor's WrenchStamped."),
    Parameter("command_topic", str, topics.COMMAND.name, "Where the arm takes its commands."),
    Parameter(
        "command_type",
        str,
        "flange_twist",
        "A Twist in the flange's axes or the base's, a TwistStamped for MoveIt Servo, a "
        "JointTrajectory, or a Float64MultiArray for a forward position controller.",
        choices=(*TWIST_COMMANDS, *JOINT_COMMANDS),
    ),
    Parameter(
        "command_joints",
        str,
        None,
        "For joint_positions, the joints in the order of the controller's own list.",
        length=0,
    ),
    BASE_FRAME,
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
        "The arm's URDF in place of that topic; or fr3, iiwa7, iiwa14 or ur5e.",
    ),
)
LIMITS = tuple(
    Parameter(limit.name, float, limit.default, **limit.metadata)
    for limit in fields(Limits)
    if limit.name != "keep_in_frame"  # That parameter is in another frame than the field.
)
ARM_SAFETY = (
    Parameter(
        "keep_in_frame",
        float,
        None,
        "The frame of keep_in, in the arm's base frame: x, y, z (m) and yaw (rad). If unset, it is "
        "the table's, and calibrate rig sets it before it moves that.",
        (-10, 10),
        length=4,
    ),
    Parameter(
        "prove_sensor",
        bool,
        Workcell.prove_sensor,
        "Let the finger bob to prove the sensor. If not, a slide that needs that is refused.",
    ),
    Parameter(
        "joint_lead",
        float,
        Workcell.joint_lead,
        "How far a joint command may lead an arm that stands still; a soft arm's joints each get "
        "as much again, for their friction (m).",
        (0.0005, 0.01),
    ),
    Parameter(
        "link_radius",
        float,
        0.07,
        "Radius of a capsule around each link that the description gives no collision shape (m).",
        (0, 0.3),
    ),
    Parameter(
        "tool_capsules",
        float,
        None,
        "Capsules around the sensor and the finger's mount. Each is a start and an end along the "
        "finger from the flange, and a radius (m).",
        (-1, 1),
        length=0,
    ),
)
#: All that a `Workcell` is made of.
CONTROL = (*GEOMETRY, *SENSOR, *DRIVERS, *LIMITS, *ARM_SAFETY)
MOCK_ARM = Parameter(
    "mock_arm",
    str,
    "iiwa7",
    "The URDF that stands in for the driver's, if robot_description_file is unset; "
    "or a shipped one's name.",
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


def reach(settings: SimpleNamespace, scenario: Scenario, chain: Chain | None) -> Reach:
    if settings.reach and settings.reach[0] >= settings.reach[1]:
        raise ParameterError(
            "reach", f"the least radius must come first, not {list(settings.reach)}"
        )
    if chain is None:
        return Reach()  # No slide starts before the arm's description has come.
    postures.check_last_joint(chain)
    try:
        return mounting(settings).reach(scenario.first.height, settings.reach, chain)
    except InputError as error:
        raise ParameterError("table_in_base", str(error)) from None


def description_in_file(
    settings: SimpleNamespace, parameter: str = "robot_description_file"
) -> Description | None:
    if not (path := getattr(settings, parameter)):
        return None
    try:
        return Description.load(path)
    except InputError as error:
        raise ParameterError(parameter, str(error)) from None


def mock_description(settings: SimpleNamespace) -> Description | None:
    """The arm of the mock or of a rehearsal, which have no driver to describe it."""
    return description_in_file(settings) or description_in_file(settings, MOCK_ARM.name)


def chain(settings: SimpleNamespace, description: Description | None) -> Chain:
    """The arm in the description, or without one the iiwa7. Raises `InputError`."""
    if description is None:
        return iiwa.CHAIN
    try:
        return description.chain(
            settings.base_frame if settings.flange_link else None, settings.flange_link
        )
    except InputError as error:
        raise InputError(f"{error} (base_frame, flange_link)") from None


def workcell(settings: SimpleNamespace, description: Description | None) -> Workcell:
    """The rig of settings that hold all of `CONTROL`. Raises `InputError`."""
    capsules = np.array(settings.tool_capsules or ())
    if len(capsules) % 3 or (capsules[2::3] <= 0).any():
        raise ParameterError("tool_capsules", "give a start, an end and a radius above 0 for each")
    if settings.command_type in JOINT_COMMANDS and settings.flange_pose_topic:
        raise ParameterError("command_type", "joint commands need joints; unset flange_pose_topic")
    frame = settings.keep_in_frame
    return Workcell(
        mounting=mounting(settings),
        sensor=sensor_mounting(settings),
        chain=chain(settings, description),
        description=description,
        ring=settings.reach,
        command_type=settings.command_type,
        joint_lead=settings.joint_lead,
        link_radius=0.0 if settings.flange_pose_topic else settings.link_radius,
        tool_capsules=tuple(map(tuple, capsules.reshape(-1, 3).tolist())),
        limits=Limits(
            **{each.name: getattr(settings, each.name) for each in LIMITS},
            keep_in_frame=frame and mounting(settings).frame_in_table(frame),
        ),
        prove_sensor=settings.prove_sensor,
    )


def pinned_keep_in(settings: SimpleNamespace) -> dict[str, Any]:
    """The parameters that hold `keep_in` where it is, when `table_in_base` changes."""
    frame = settings.keep_in_frame or settings.table_in_base
    return {"keep_in_frame": list(frame)} if settings.keep_in else {}


def command_order(settings: SimpleNamespace, chain: Chain) -> list[int]:
    """For each number of a command, the index of its joint in the chain."""
    if settings.command_type != "joint_positions":
        return list(range(len(chain.names)))
    names = settings.command_joints or ()
    if len(names) != len(chain.names):
        raise ParameterError(
            "command_joints", f"list {', '.join(chain.names)} in the controller's order"
        )
    try:
        return np.argsort(chain.joint_order(names)).tolist()
    except InputError as error:
        raise ParameterError("command_joints", str(error)) from None
