"""The leg for a tracking goal: the forces with which the model turns the object as the reference
does.
"""

import numpy as np

from ...mechanics import compose, exp_twist, relative_pose, transform_points
from ...reasons import ReasonCode
from ...scenario import TrackingGoal
from ..plan import GREATEST_SPEED, Leg, LegKind, NoPlan
from ..problem import Problem
from .pivots import TIGHT_USAGE, holding_forces, turn_rates

# The fewest samples along a leg.
_LEAST_SAMPLES = 41
_MOST_SAMPLES = 200
# How many forces are tried at each sample.
_FORCES = 14
_LEAST_SPEED = 0.001  # m/s
_RATE_SLACK = 0.001  # rad/s by which the greatest force may fail to slow the turn


def tracking_leg(problem: Problem, goal: TrackingGoal) -> Leg:
    """Raises `NoPlan` where no force in the range gives the reference's rate."""
    times, turns = np.array(goal.reference, dtype=float).reshape(-1, 2).T
    speed = float(np.hypot(*goal.velocity))
    if (
        not np.isfinite([*times, *turns, *goal.place]).all()
        or len(times) < 2
        or (np.diff(times) <= 0).any()
    ):
        raise NoPlan(
            ReasonCode.GOAL,
            "its numbers must be finite, "
            "and the reference needs two or more points at rising times",
        )
    if not _LEAST_SPEED <= speed <= GREATEST_SPEED:
        raise NoPlan(
            ReasonCode.GOAL,
            f"the speed must be from {_LEAST_SPEED} to {GREATEST_SPEED} m/s, not {speed:g}",
        )
    if times[0] < 0 or turns[0] != 0 or (np.diff(turns) * (np.sign(turns[-1]) or np.inf) < 0).any():
        raise NoPlan(
            ReasonCode.GOAL,
            "the reference must start at no turn and turn one way only, "
            "since pressing only slows a turn",
        )
    grid = np.linspace(0, times[-1], max(_LEAST_SAMPLES, min(2 * len(times), _MOST_SAMPLES)))
    reference, interval = np.interp(grid, times, turns), grid[1]
    wanted = np.diff(reference, append=reference[-1]) / interval
    sense = np.sign(turns[-1]) or 1.0

    model = problem.setup.contact_model()
    lowest = problem.clipped_force(TIGHT_USAGE)
    forces = np.geomspace(lowest, problem.forces[1], _FORCES)
    hand_twist = np.array([*goal.velocity, 0.0])
    hands = (
        np.array([*transform_points(problem.start, goal.place), 0.0]) + grid[:, None] * hand_twist
    )
    pose, objects, profile = problem.start, [], []
    for time, hand, rate, turn in zip(grid, hands, wanted, reference, strict=True):
        pose = np.array([*pose[:2], problem.start[2] + turn])
        hand_in_object = relative_pose(pose, hand)
        rates = sense * turn_rates(model, hand_in_object[None], hand_twist[None], forces)[0]
        upper = float(holding_forces(rates, forces))
        _check_rate(time, sense * rate, rates)
        useful = slice(rates.argmax(), np.searchsorted(forces, upper) + 1)
        force = float(np.interp(-sense * rate, -rates[useful], forces[useful])) if rate else upper
        objects.append(pose)
        profile.append((force, min(lowest, force), max(upper, force)))
        pose = compose(
            pose, exp_twist(interval * model.motion(hand_in_object, hand_twist, force).object_twist)
        )
    force_path, lower_path, upper_path = np.array(profile).T
    return Leg(
        LegKind.TRACK, True, np.array(objects), hands, force_path, lower_path, upper_path, speed
    )


def _check_rate(time: float, wanted: float, rates: np.ndarray) -> None:
    if wanted > max(rates.max(), 0.0):
        can = (
            f"turns it that way at {np.degrees(rates.max()):.2f} deg/s at most"
            if rates.max() > 0
            else "does not"
        )
        raise NoPlan(
            ReasonCode.TURN,
            f"at {time:.1f} s the reference turns the object at {np.degrees(wanted):.2f} deg/s, "
            "and this drag "
            f"{can}; drag faster, or place the finger further to the side that turns it",
        )
    if rates[-1] > wanted + _RATE_SLACK:
        raise NoPlan(
            ReasonCode.FORCE,
            f"at {time:.1f} s the greatest force cannot slow the turn to the reference's rate; "
            "raise the top of "
            "force_range, or place the finger nearer the line through the object's centre",
        )
