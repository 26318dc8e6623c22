"""The outcome of a slide on the mock rig, as ``demo`` and ``rehearse`` print it."""

import math
from typing import Any

from ..control.state import RigEstimate
from ..control.supervision.ledger import ArrangeResult
from ..mock.rehearsal import Run
from ..planning.seat import fence_lines
from .outcome import Outcome, format_misses, format_peaks, format_pose, retry_lines


def slide_outcome(run: Run) -> Outcome:
    """The verdict is the controller's. The pose, its errors and the force are the mock's truth."""
    result = run.verdict
    dx, dy, turn = run.object_pose - result.goal_pose
    distance = math.nan if math.isnan(result.position_error) else math.hypot(dx, dy)
    angle = abs(math.remainder(turn, math.tau))
    measured = format_misses(result.position_error, result.angle_error, digits=2)
    misses = format_misses(distance, angle, digits=2)
    where = [f"Object: {format_pose(run.object_pose)}"]
    if misses and measured:
        where.append(f"From the goal: {measured} as measured, and {misses} in the mock's truth.")
    lines = [
        "Arrived." if result.success else f"Stopped. {result.reason}",
        *(object_lines(run.arrangement) if run.arrangement else where),
        f"Took {run.duration:.1f} s and {result.attempts} plan(s). In the mock's truth, "
        f"{format_peaks(run.peak_force, run.peak_side_force, run.peak_torque)}.",
    ]
    lines += fence_lines(result.fences) + retry_lines(result.retries)
    if run.touched:
        lines.append(f"It touched {', '.join(run.touched)}.")
    elif math.isfinite(run.least_gap):
        lines.append(f"It kept {1000 * run.least_gap:.1f} mm from the obstacles.")
    if math.isfinite(result.tracking_rms):
        lines.append(
            "The measured angle followed the reference within "
            f"{math.degrees(result.tracking_rms):.2f} deg RMS."
        )
    if learnt := _learnt(result.rig):
        lines.append(f"Learnt: {learnt}.")
    if result.rig.advice:
        lines.append(f"Note: {result.rig.advice}.")
    return Outcome(
        "\n".join(lines),
        {
            "success": result.success,
            "reason": result.reason,
            "code": result.code.value,
            "object_pose": run.object_pose,
            "peak_force": run.peak_force,
            "peak_side_force": run.peak_side_force,
            "peak_torque": run.peak_torque,
            "duration": run.duration,
            "toppled": run.toppled,
            "touched": run.touched,
            "least_gap": run.least_gap,
            "goal_pose": result.goal_pose,
            "position_error": distance,
            "angle_error": angle,
            "attempts": result.attempts,
            "retries": result.retries,
            "fences": [each._asdict() for each in result.fences],
            "friction": {"table": result.friction.table, "finger": result.friction.finger},
            "tracking_rms": result.tracking_rms,
            "rig": vars(result.rig),
            "measured_pose": result.object_pose,
        }
        | (
            {**arrangement_data(run.arrangement), "object_poses": dict(run.object_poses)}
            if run.arrangement
            else {}
        ),
        result.success,
    )


def object_lines(result: ArrangeResult) -> list[str]:
    """One line for each object, by what the controller and the tracker measured."""
    lines = []
    for each in result.objects:
        if math.isnan(each.object_pose[0]):
            lines.append(f"{each.name}: not seen")
            continue
        misses = format_misses(each.position_error, each.angle_error, digits=2)
        detail = f"{misses} from its goal as measured, after {each.moves} move(s)"
        if each.success and not each.moves:
            detail = "in place, and not slid"
        lines.append(f"{each.name}: {format_pose(each.object_pose)} ({detail})")
    return lines


def arrangement_data(result: ArrangeResult) -> dict[str, Any]:
    """The JSON keys that only an arrangement has."""
    return {
        "objects": {each.name: each.as_fields() for each in result.objects},
        "object_poses": {each.name: each.object_pose for each in result.objects},
        "steps": [{"object": step.name, "goal": step.pose} for step in result.steps],
    }


def _learnt(rig: RigEstimate) -> str:
    figures = (
        ("top at {:.1f} mm", 1000 * rig.height),
        ("table {:.2f} deg off level", math.degrees(math.hypot(*rig.slope))),
        ("finger {:.1f} N/mm", rig.stiffness / 1000),
        ("{:.1f} N/mm sideways", rig.side_stiffness / 1000),
        ("{:.2f} N m/rad", rig.torsion_stiffness),
    )
    return ", ".join(words.format(value) for words, value in figures if math.isfinite(value))
