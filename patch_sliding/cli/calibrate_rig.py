"""``calibrate rig``: the robot carries the object about, and finds the rig from how that moves."""

import argparse
import math
from typing import Any

from ..bringup.blind_motion import BlindMotion
from ..bringup.interrupts import signals_interrupt
from ..bringup.rig_probe import RigProbe, probing
from ..control.envelope.depth import FORCE_BOUND
from ..control.envelope.side_load import SideLimits
from ..control.laws.exercise import EXERCISE_RADIUS, exercise_force
from ..control.limits import Limits
from ..errors import InputError
from ..hardware.calibration import Calibration
from ..hardware.parameter_file import format_value, read_parameters, write_sections
from ..hardware.self_calibration.rig import (
    RigCalibration,
    blind_mounting,
    blind_task,
    fit_rig,
    search_depth,
)
from ..hardware.self_calibration.uncertain import Uncertain
from ..scenario.reading import load_scenario
from ..scenario.scenario import Scenario
from ..scenario.stated import require_stated
from ..wire import rig_settings, topics
from ..wire.camera_settings import BRIDGE, tracker_in
from .outcome import Outcome
from .prompts import ask, say
from .running_nodes import read_namespace

_SIGMAS = 3.0
_STEEPEST = 0.05  # rad, the most that the parameter table_slope allows


def calibrate_rig(args: argparse.Namespace, told: Calibration) -> Outcome:
    scenario, order = blind_task(
        require_stated(load_scenario(args.points).require("object", "finger"))
    )
    config = str(args.config)
    with signals_interrupt(), probing(config, read_namespace(args), str(args.points)) as probe:
        _check_rig(probe, scenario)
        hand, _ = probe.fingertip(), probe.body()
        if trouble := probe.arm.arm.start_trouble():
            raise RuntimeError(str(trouble))
        say(_announcement(scenario, probe))
        if not args.yes and ask("Go on? [y/N]").lower() not in ("y", "yes"):
            raise RuntimeError("it was not confirmed")
        hand = probe.fingertip()  # The arm may have been jogged meanwhile.
        blind = blind_mounting(probe.arm.cell.mounting, hand, scenario.setup)
        trace = BlindMotion(probe, config, scenario, blind).run(order, say)
    keeps_table = "table_in_base" in read_parameters(args.config, "force_controller")
    try:
        found = fit_rig(trace, scenario, blind, told, probe.arm.cell.sensor, keeps_table)
    except InputError as error:
        raise RuntimeError(str(error)) from None

    fits = max(found.cameras.residual, found.cameras.held_out) <= args.max_residual
    values = _parameters(found, probe.arm.cell.limits, tracker_in(config))
    if pinned := rig_settings.pinned_keep_in(probe.settings):
        values.setdefault("force_controller", {}).update(pinned)
    if not fits:
        verdict = f"Not written: the miss is over {1000 * args.max_residual:g} mm. "
        verdict += "Check the finger's grip and the tracker's noise."
    elif args.dry_run:
        verdict = "Not written, as this is a dry run."
    else:
        write_sections(args.config, values)
        verdict = f"Written to {args.config}."
    has_sensor = bool(found.sensor or found.sign_alone)
    if not has_sensor:
        verdict += (
            " The sensor's mounting is left as it was, since no turn about the finger explains "
            "the readings; measure sensor_rpy and sensor_inverted by hand."
        )
    is_too_stiff = found.stiffness.value - found.stiffness.uncertainty > scenario.setup.stiffest
    if is_too_stiff:
        verdict += (
            " The finger is far stiffer than the scenario says, and the force bound rests on that; "
            f"set finger.stiffness to {found.stiffness.value / 1000:.1f} N/mm or more."
        )
    is_good = fits and has_sensor and not is_too_stiff
    figures = _figures(found)
    data = {
        "success": is_good,
        "reason": "" if is_good else verdict,
        "written": fits and not args.dry_run,
        "residual": found.cameras.residual,
        "held_out": found.cameras.held_out,
        **{name: value for section in values.values() for name, value in section.items()},
        "found": {name: each._asdict() for name, (each, *_) in figures.items()},
    }
    return Outcome("\n".join([*_lines(found), verdict]), data, is_good)


def _check_rig(probe: RigProbe, scenario: Scenario) -> None:
    if probe.node.count_publishers(topics.CONTROLLER_STATE.name):
        raise RuntimeError(
            "force_controller runs already; stop hardware.launch.py, and leave only the drivers"
        )
    if not (probe.settings.prove_sensor or scenario.setup.is_plunger):
        raise InputError(
            "prove_sensor is off, so nothing would bound the force on the way down; "
            "use calibrate cameras instead"
        )


def _announcement(scenario: Scenario, probe: RigProbe) -> str:
    setup, limits = scenario.setup, probe.arm.cell.limits
    room = EXERCISE_RADIUS + scenario.table_objects[0].radius
    return (
        f"The fingertip must be less than {1000 * search_depth(setup):.0f} mm over the object, and "
        f"not touch it. It will {'sink' if setup.is_plunger else 'bob and sink'} until it does, "
        f"press with {exercise_force(setup):.1f} N, and carry and turn the object "
        "along figures of eight.\n"
        f"The table must be clear for {100 * room:.0f} cm around the finger. "
        "It takes about two minutes.\n"
        f"The force stays under {FORCE_BOUND * setup.force_range[1]:.1f} N down and, "
        "by the force sensor alone, under "
        f"{SideLimits.of(setup, limits).force:.0f} N sideways. Ctrl-C lifts the finger."
    )


def _parameters(found: RigCalibration, limits: Limits, tracker: str) -> dict[str, dict[str, Any]]:
    calibration = found.calibration
    values: dict[str, dict[str, Any]] = {
        "**": {"table_in_base": calibration.table_in_base},
        tracker: {
            "cameras_in_base": calibration.cameras_in_base,
            "cameras_residual": found.cameras.held_out,
        },
    }
    if tracker == BRIDGE:
        latency = max(found.cameras.delay.value, 0.0)
        values[BRIDGE] |= {"up_axis": calibration.up_axis, "latency": latency}
    if found.sensor:
        values["**"] |= {"sensor_rpy": found.sensor.rpy, "sensor_inverted": found.sensor.sign < 0}
    elif found.sign_alone:
        values["**"]["sensor_inverted"] = found.sign_alone < 0
    rises = (abs(each.value) + _SIGMAS * each.uncertainty for each in found.slope or ())
    steepest = max(rises, default=0.0)
    if steepest > _STEEPEST:
        raise RuntimeError(
            f"the table may be up to {math.degrees(steepest):.1f} deg off the arm's level; "
            "check it with a spirit level"
        )
    if steepest > limits.table_slope:
        values["force_controller"] = {"table_slope": steepest}
    return values


def _figures(found: RigCalibration) -> dict[str, tuple[Uncertain, float, str]]:
    """Each value, with the factor to its unit for people, and that unit."""
    degrees = 180 / math.pi
    slopes = zip(("slope_x", "slope_y"), found.slope or (), strict=False)
    return {
        "camera_delay": (found.cameras.delay, 1000, "ms"),
        "camera_scale": (found.cameras.scale, 100, "%"),
        "table_height": (found.table_height, 1000, "mm"),
        **{name: (rise, degrees, "deg") for name, rise in slopes},
        **({} if found.sign_alone else {"sensor_turn": (found.sensor_turn, degrees, "deg")}),
        "finger_stiffness": (found.stiffness, 0.001, "N/mm"),
        "arm_delay": (found.arm_delay, 1000, "ms"),
        "arm_gain": (found.arm_gain, 100, "%"),
    }


def _lines(found: RigCalibration) -> list[str]:
    cameras = found.cameras
    lines = [
        f"cameras_in_base: {format_value(found.calibration.cameras_in_base or ())}",
        f"  +- {1000 * cameras.shift_doubt:.2f} mm at the object, "
        f"and {math.degrees(cameras.turn_doubt):.2f} deg",
        *(
            f"{name.replace('_', ' '):<18}{scale * each.value:9.2f} "
            f"+- {scale * each.uncertainty:.2f} {unit}"
            for name, (each, scale, unit) in _figures(found).items()
        ),
        "The table's height rests on the scenario's object.height.",
        f"The fit misses its own motion by {1000 * cameras.residual:.2f} mm RMS, "
        "and one that it has not seen by "
        f"{1000 * cameras.held_out:.2f} mm.",
    ]
    if sign := found.sensor.sign if found.sensor else found.sign_alone:
        lines.append(f"The sensor's sign is {'inverted' if sign < 0 else 'the usual one'}.")
    if found.sign_alone:
        lines.append("The wrench is too rough to show its turn, so sensor_rpy is left as it was.")
    if found.slope is None:
        lines.append("It does not show the table's slope; check that with a spirit level.")
    return lines
