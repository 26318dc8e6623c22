"""The outcome of a slide on the mock rig, as ``demo`` and ``rehearse`` print it."""

import math

from ..control import RigEstimate
from ..mock import Run
from .outcome import Outcome, format_misses, format_peaks, format_pose


def slide_outcome(run: Run) -> Outcome:
    """The verdict is the controller's. The pose, its errors and the force are the mock's truth."""
    result = run.verdict
    dx, dy, turn = run.object_pose - result.goal_pose
    distance = math.nan if math.isnan(result.position_error) else math.hypot(dx, dy)
    angle = abs(math.remainder(turn, math.tau))
    misses = format_misses(distance, angle, digits=2)
    lines = [
        "Arrived." if result.success else f"Stopped. {result.reason}",
        f"Object: {format_pose(run.object_pose)}"
        + (f" ({misses} from the goal)" if misses else ""),
        f"Took {run.duration:.1f} s and {result.attempts} plan(s); "
        f"{format_peaks(run.peak_force, run.peak_side_force, run.peak_torque)}.",
    ]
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
            "friction": {"table": result.friction.table, "finger": result.friction.finger},
            "tracking_rms": result.tracking_rms,
            "rig": vars(result.rig),
        },
        result.success,
    )


def _learnt(rig: RigEstimate) -> str:
    figures = (
        ("top at {:.1f} mm", 1000 * rig.height),
        ("table {:.2f} deg off level", math.degrees(math.hypot(*rig.slope))),
        ("finger {:.1f} N/mm", rig.stiffness / 1000),
        ("{:.1f} N/mm sideways", rig.side_stiffness / 1000),
        ("{:.2f} N m/rad", rig.torsion_stiffness),
    )
    return ", ".join(words.format(value) for words, value in figures if math.isfinite(value))
