"""What the settings and the status of an arm's controller mean for a slide."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...control import Limits
from ...mechanics.arrays import Array
from ..findings import Finding
from ..workcell import JOINT_COMMANDS
from .chain import Chain
from .soft_arm import Gains

_GROUP = "inv_jac_ctrl."
_NAMES = (
    "twist_in_tip_frame",
    "damping",
    "max_linear_velocity",
    "max_angular_velocity",
    "joint_gains",
    "cartesian_gains",
)
_SERVO_GROUP = "moveit_servo."
_SERVO_NAMES = ("command_in_type", "scale.linear", "scale.rotational")

#: A trajectory controller that has this parameter gives its speed scaling in its state.
SCALING = "speed_scaling.initial_scaling_factor"

_PARAMETERS = {
    **dict.fromkeys(("flange_twist", "base_twist"), tuple(_GROUP + name for name in _NAMES)),
    "joint_trajectory": ("joints", "command_interfaces", SCALING),
    "joint_positions": ("joints",),
    "servo": tuple(_SERVO_GROUP + name for name in _SERVO_NAMES),
}

_SERVO_SLOWS = "MoveIt Servo slows the arm near "
_SERVO_HALTS = "MoveIt Servo has halted the arm at "
# Servo's codes changed their order with the type of their message.
_SERVO_CODES = {
    "std_msgs/msg/Int8": {
        1: _SERVO_SLOWS + "a singularity",
        2: _SERVO_HALTS + "a singularity",
        3: _SERVO_SLOWS + "a collision",
        4: _SERVO_HALTS + "a collision",
        5: _SERVO_HALTS + "a joint's limit",
        6: _SERVO_SLOWS + "a singularity",
    },
    "moveit_msgs/msg/ServoStatus": {
        1: _SERVO_SLOWS + "a singularity",
        2: _SERVO_HALTS + "a singularity",
        3: _SERVO_SLOWS + "a singularity",
        4: _SERVO_SLOWS + "a collision",
        5: _SERVO_HALTS + "a collision",
        6: _SERVO_HALTS + "a joint's limit",
    },
}
SERVO_STATUS_TYPES = tuple(_SERVO_CODES)

_SHARE = 0.18  # The iiwa's twist controller delivers this share of a command.
_GREATEST_DAMPING = 0.05
_CURE = "load config/lbr_twist.yaml, or use command_type joint_trajectory"


class DriverState(NamedTuple):
    """What a controller of joints says of itself. Joints are in the chain's order."""

    gains: Gains | None = None  #: Those of one that commands torques, whose arm is soft.
    held: Array | None = None  #: The target that it holds, if it says.
    speed_scaling: float = 1.0  #: The share of our speed that its speed slider allows.


def parameter_names(command_type: str, joints: Sequence[str]) -> list[str]:
    """The controller's parameters that `judge` and `gains` read."""
    has_gains = joints if command_type == "joint_trajectory" else ()
    return [*_PARAMETERS[command_type], *(f"gains.{j}.{k}" for j in has_gains for k in "pd")]


def gains(parameters: Mapping[str, Any], joints: Sequence[str]) -> Gains | None:
    """Those of a trajectory controller that turns the error into a torque, and otherwise None."""
    if list(parameters.get("command_interfaces", ())) != ["effort"]:
        return None
    return Gains(*np.array([[parameters.get(f"gains.{j}.{k}", 0.0) for j in joints] for k in "pd"]))


def servo_status(message_type: str, code: int) -> tuple[str, bool]:
    """What Servo's status says, if anything, and whether it has halted the arm."""
    text = _SERVO_CODES[message_type].get(code, "")
    return text, text.startswith(_SERVO_HALTS)


def judge(
    parameters: Mapping[str, Any],
    command_type: str,
    joints: Sequence[str],
    chain: Chain,
    finding: Finding,
) -> None:
    """Add to `finding` what follows from those of `parameter_names` that the controller has.

    `joints` are those that we command, in the order of a command. Slowness is only noted.
    """
    if command_type in JOINT_COMMANDS:
        _judge_joints(list(parameters.get("joints", joints)), command_type, list(joints), finding)
        if not finding.problems and (soft := gains(parameters, joints)):
            _judge_gains(soft, chain, finding)
    elif command_type == "servo":
        _judge_servo(parameters, finding)
    else:
        _judge_lbr(parameters, command_type, finding)


def _judge_joints(theirs: list[str], command_type: str, ours: list[str], finding: Finding) -> None:
    if sorted(theirs) != sorted(ours):
        finding.problems.append(
            f"the controller has the joints {', '.join(theirs)}, and the arm has "
            f"{', '.join(ours)}; correct command_topic or the description"
        )
    elif theirs != ours and command_type == "joint_positions":
        finding.problems.append(
            f"the controller takes its joints in another order; "
            f"set command_joints to [{', '.join(theirs)}]"
        )


def _judge_gains(soft: Gains, chain: Chain, finding: Finding) -> None:
    if not np.min(soft) > 0:
        finding.problems.append(
            "the controller commands torques, and does not give a p and a d above 0 for each "
            "joint; set its gains"
        )
    elif not chain.mass > 0:
        finding.problems.append(
            "the controller commands torques, and the description gives the links no mass; "
            "use one that has each link's <inertial>"
        )


def _judge_servo(parameters: Mapping[str, Any], finding: Finding) -> None:
    values = {name.removeprefix(_SERVO_GROUP): value for name, value in parameters.items()}
    finding.values |= values
    if values.get("command_in_type") == "unitless":
        finding.notes.append(
            f"MoveIt Servo scales our speeds by {values.get('scale.linear', math.nan):g} and our "
            f"turns by {values.get('scale.rotational', math.nan):g}, so a slide may take minutes; "
            "set its command_in_type to speed_units, or use command_type joint_trajectory"
        )


def _judge_lbr(parameters: Mapping[str, Any], command_type: str, finding: Finding) -> None:
    values = {name.removeprefix(_GROUP): value for name, value in parameters.items()}
    finding.values |= {
        name: value for name, value in values.items() if isinstance(value, bool | float)
    }
    if "twist_in_tip_frame" in values:
        right = "flange_twist" if values["twist_in_tip_frame"] else "base_twist"
        if command_type != right:
            finding.problems.append(
                f"the driver takes the twist in other axes; set command_type to {right}"
            )
    for name in ("joint_gains", "cartesian_gains"):
        if not all(values.get(name, ())):
            finding.problems.append(
                f"the driver's {_GROUP}{name} has zeros, as when a file leaves it out; {_CURE}"
            )
    linear = values.get("max_linear_velocity", math.inf)
    angular = values.get("max_angular_velocity", math.inf)
    if linear < Limits.command_speed or angular < Limits.command_turn_speed:
        finding.notes.append(
            "from November 2025 on, "
            f"the driver's clamps hold the arm to {1000 * _SHARE * linear:.0f} mm/s and "
            f"{math.degrees(_SHARE * angular):.1f} deg/s, which slows a slide; {_CURE}"
        )
    if values.get("damping", 0.0) > _GREATEST_DAMPING:
        finding.notes.append(
            f"a damping of {values['damping']:g} slows the arm near the end of its reach; {_CURE}"
        )
