"""Run only the drivers of a simulated rig, to practise init, calibrate rig and check on.

The whole arm is simulated in MuJoCo, on its maker's usual topics, with a wrench and a
tracker. It stays on this machine, and does not start beside a real driver. Ctrl-C ends it.
"""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

from .mock_options import in_mujoco
from .outcome import Outcome
from .prompts import say
from .running_nodes import failure

if TYPE_CHECKING:
    from types import SimpleNamespace

    from ..scenario import Scenario

EXAMPLE = "patch-sliding sim ur5e"

_JOGGED = 0.004  # m over the object
_FRAME_RATE = 20.0  # Hz. More would not leave the simulated arm enough of its core.
_RIG_FILES = {"ur5e": "rig_ur.yaml", "fr3": "rig_franka.yaml", "iiwa7": "rig_iiwa.yaml"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("arm", metavar="ARM", choices=_RIG_FILES, help=", ".join(_RIG_FILES))
    parser.add_argument(
        "--scenario",
        metavar="SCENARIO",
        default="book",
        help="the objects, the finger and the rig's flaws, such as own_wrench for the printed "
        "finger on a UR without a force sensor (default: %(default)s)",
    )
    parser.add_argument(
        "--camera", action="store_true", help="have a RealSense in place of motion capture"
    )


def run(args: argparse.Namespace) -> Outcome:
    from ..bringup.interrupts import signals_interrupt
    from ..nodes import require_ros
    from ..scenario import load_scenario
    from ..scenario.rgbd import Rgbd
    from ..scenario.share import share_path

    scenario = in_mujoco(load_scenario(args.scenario).require("object", "finger"))
    if args.camera and not scenario.mock.rgbd:
        scenario = replace(scenario, mock=replace(scenario.mock, rgbd=Rgbd(rate=_FRAME_RATE)))
    if scenario.setup.is_plunger:  # It stands where a user would jog it to for calibrate rig.
        scenario = replace(scenario, mock=replace(scenario.mock, hover=_JOGGED))
    require_ros()
    from ..bringup.simulation import simulated_drivers

    config = str(share_path("config", _RIG_FILES[args.arm]))
    say("Looking for real drivers on this machine ...")
    try:
        with signals_interrupt(), simulated_drivers(scenario, config) as drivers:
            say(f"A simulated {args.arm} runs until Ctrl-C, on")
            say("\n".join(f"  {name}" for name in drivers.topics))
            say("So that no real arm can hear you, run this in each other terminal:")
            say(f"  {drivers.export_line}")
            if scenario.mock.rgbd:
                say(f"{drivers.jog()} Press Enter here to lower it for calibrate rig, and again")
                say("to raise it for scan, as you would with the pendant.")
            say(f"Then begin with:\n  {_init_line(scenario.first, drivers.settings)}")
            drivers.keep_running(say)
    except RuntimeError as error:
        return failure(error)
    return Outcome("The simulated drivers have ended.", {"success": True, "reason": ""})


def _init_line(scenario: Scenario, rig: SimpleNamespace) -> str:
    """`init`, with what a ruler and a scale would give on this rig."""
    from ..mechanics.compliant.rubber import RATED_FORCE

    outline = scenario.slider.shape.outline()
    length, width = outline.max(axis=0) - outline.min(axis=0)
    answers = {"finger_length": rig.finger_length}
    words = ["wrench_from=arm" if "like" in scenario.mock.sensor else "wrench_from=sensor"]
    if "like" not in scenario.mock.sensor:
        answers["sensor_distance"] = rig.sensor_distance
    if scenario.setup.is_plunger:
        words.append("finger=reference")
    else:
        answers["patch_radius"] = scenario.setup.finger.patch.outer_radius(RATED_FORCE)
        answers["finger_give"] = RATED_FORCE / scenario.setup.stiffness
    if not scenario.mock.rgbd:
        answers |= {"length": length, "width": width, "height": scenario.height}
        answers["mass"] = scenario.slider.mass
    given = [*words, *(f"{key}={value:.4g}" for key, value in answers.items())]
    return "patch-sliding init " + " ".join(f"--answer {each}" for each in given)
