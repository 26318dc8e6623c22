"""The option that chooses the simulator."""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..scenario import Scenario


def add_mujoco_argument(parser: argparse.ArgumentParser, remark: str = "") -> None:
    parser.add_argument(
        "--mujoco",
        action="store_true",
        help=f"simulate the whole arm in MuJoCo{remark}",
    )


def in_mujoco(scenario: Scenario) -> Scenario:
    """The same scenario on the MuJoCo rig. Raises `InputError` if that is not installed."""
    from ..mock.rig import rig_class

    mock = replace(scenario.mock, simulator="mujoco")
    rig_class(mock)
    return replace(scenario, mock=mock)
