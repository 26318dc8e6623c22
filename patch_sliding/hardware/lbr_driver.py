"""What the settings of lbr_fri_ros2_stack's twist controller mean for a slide."""

import math
from collections.abc import Mapping
from typing import Any

from ..control import Limits
from .findings import Finding

_GROUP = "inv_jac_ctrl."
_NAMES = (
    "twist_in_tip_frame",
    "damping",
    "max_linear_velocity",
    "max_angular_velocity",
    "joint_gains",
    "cartesian_gains",
)
PARAMETERS = tuple(_GROUP + name for name in _NAMES)

_SHARE = 0.18  # of a command that the driver delivers
_GREATEST_DAMPING = 0.05
_CURE = "start the driver with ctrl_cfg_pkg:=patch_sliding ctrl_cfg:=config/lbr_controllers.yaml"


def judge(parameters: Mapping[str, Any], command_type: str, finding: Finding) -> None:
    """Add to `finding` what follows from those of `PARAMETERS` that the driver has.

    Slowness is no problem.
    """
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
