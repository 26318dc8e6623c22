"""From a route's steps to legs, rolled out with the scenario's own model."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from ...mechanics import (
    Model,
    compose,
    exp_twist,
    log_pose,
    relative_pose,
    rollout,
    twist_transform,
)
from ...mechanics.arrays import Array
from ...reasons import ReasonCode
from ..collision.transit import TransitPlanner
from ..plan import Leg, LegKind, NoPlan, in_leg
from ..primitives.grips import Grips
from ..primitives.pivots import TIGHT_USAGE, holding_forces, pivot_path, turn_rates
from ..problem import Problem
from ..search.steps import RouteStep

# The samples along a leg.
_SAMPLES = 17
# A pivot has more samples if it would turn by more than this between two.
_GREATEST_STEP = np.radians(5)
# How many forces are tried for a leg. More give a finer choice, but planning takes longer.
_CARRY_FORCES = 16
_PIVOT_FORCES = 12
_STICKS_WITHIN = 1e-5  # m or rad of slip, in the rollout of a carry
# A stroke that needs at most this share of the last joint's range keeps the hand's heading.
_KEPT_WRIST = 0.85
# For any other stroke, the hand turns in the air until it needs only this share. The rest is for
# steering.
_TURNED_WRIST = 0.7
# A carry presses no harder once it takes only this share of the grip at the worst friction.
_COMFORTABLE_USAGE = 0.85
# One more newton must save this share of the grip. Higher values press more gently, with less
# margin.
_FORCE_PRICE = 0.05
# Late cameras show the finger ahead of its place, and the controller ends a leg that seems to near
# the object's edge. So a carry takes at least this long, in s, to cover the patch's margin.
_CAMERA_LAG = 0.1
_LEAST_SPEED = 0.01  # m/s


def build_legs(problem: Problem, steps: list[RouteStep]) -> tuple[Leg, ...]:
    """The route's legs. Raises `BadLeg` if a step does not hold up."""
    model = problem.setup.contact_model()
    pose, place, legs = problem.start, problem.contact, []
    for index, step in enumerate(steps):
        place = step.place if step.touch or place is None else place
        with in_leg(index):
            leg = (_carry if step.kind == LegKind.CARRY else _pivot)(
                problem, model, step, pose, place
            )
        legs.append(leg)
        pose, place = leg.object_path[-1], relative_pose(leg.object_path[-1], leg.hand_path[-1])[:2]
    return placed_legs(problem, legs)


def placed_legs(problem: Problem, legs: list[Leg]) -> tuple[Leg, ...]:
    """The legs with the hand's headings, and its ways through the air. Raises `BadLeg`."""
    return _with_detours(problem, _with_headings(problem, _within_the_wrist(problem, legs)))


def _within_the_wrist(problem: Problem, legs: list[Leg]) -> list[Leg]:
    """With a new touch wherever a stroke would turn the last joint further than it can."""
    result: list[Leg] = []
    angles = np.zeros(1)
    for leg in legs:
        own = problem.reach.wrist_angles(leg.hand_path)
        angles = np.append(angles, own - own[0] + angles[-1])
        touch = leg.touch or bool(result and np.ptp(angles) > 2 * problem.reach.wrist)
        angles = own if touch else angles
        result.append(replace(leg, touch=touch))
    return result


def _with_detours(problem: Problem, legs: tuple[Leg, ...]) -> tuple[Leg, ...]:
    if not problem.checker.obstacles:
        return legs
    transit = TransitPlanner(problem.setup, problem.checker, problem.reach)
    here, result = problem.hover if problem.hand is None else problem.hand, []
    for index, leg in enumerate(legs):
        detour = leg.detour
        if leg.touch and here is not None:
            with in_leg(index):
                detour = transit.detour(here[:2], leg.hand_path[0, :2])
        result.append(replace(leg, detour=detour))
        here = leg.hand_path[-1]
    return tuple(result)


def _carry(problem: Problem, model: Model, step: RouteStep, pose: Array, place: Array) -> Leg:
    twist = log_pose(relative_pose(pose, step.end))
    grips = Grips(problem, place[None], np.geomspace(*problem.forces, _CARRY_FORCES))
    usage = grips.worst_usage(twist[None])[:, 0, 0]
    force = float(
        grips.forces[np.argmin(np.maximum(usage, _COMFORTABLE_USAGE) + _FORCE_PRICE * grips.forces)]
    )
    hand_in_object = np.array([*place, 0.0])
    hand_twist = twist_transform(hand_in_object) @ twist
    rolled = rollout(model, pose, compose(pose, hand_in_object), hand_twist, force, 1.0, step=0.25)
    if np.isinf(usage.min()) or np.abs(rolled.object_pose[-1] - step.end).max() > _STICKS_WITHIN:
        raise NoPlan(
            ReasonCode.FORCE,
            "the finger does not stick on the way; a greater force or a larger patch would",
        )
    object_path = compose(pose, exp_twist(np.linspace(0, twist, _SAMPLES)))
    forces = np.full(_SAMPLES, force)
    hand_path = compose(object_path, hand_in_object)
    room = float(problem.patch_margin(place))
    return Leg(
        step.kind,
        step.touch,
        object_path,
        hand_path,
        forces,
        forces,
        forces,
        min(problem.setup.control.speed, max(room / _CAMERA_LAG, _LEAST_SPEED)),
    )


def _pivot(problem: Problem, model: Model, step: RouteStep, pose: Array, place: Array) -> Leg:
    force, turn = step.force, step.end[2] - pose[2]
    samples = max(_SAMPLES, round(abs(turn) / _GREATEST_STEP) + 1)
    objects, hands, reached = pivot_path(
        model, place, step.direction, step.kind, turn, force, samples - 1
    )
    if not reached:
        raise NoPlan(
            ReasonCode.TURN,
            "the object stops pivoting short of its angle; a lower force would turn it further",
        )
    headings = step.direction + (objects[:, 2] if step.kind == LegKind.SWING else np.zeros(samples))
    hand_twists = np.column_stack([np.cos(headings), np.sin(headings), np.zeros(samples)])
    forces = np.geomspace(force, problem.forces[1], _PIVOT_FORCES)
    upper = holding_forces(
        turn_rates(problem.fast_model, relative_pose(objects, hands), hand_twists, forces), forces
    )
    lower = problem.clipped_force(TIGHT_USAGE)
    return Leg(
        step.kind,
        step.touch,
        compose(pose, objects),
        compose(pose, hands),
        np.full(samples, force),
        np.full(samples, lower),
        upper,
        problem.setup.control.speed,
    )


def _with_headings(problem: Problem, legs: list[Leg]) -> tuple[Leg, ...]:
    """The legs with the hand's headings joined up, and chosen at each touch to suit the range of
    the last joint.
    """
    reach, result = problem.reach, []
    touches = np.cumsum([leg.touch for leg in legs])
    present = problem.hover if problem.hand is None else problem.hand
    heading = 0.0 if present is None else present[2]
    for _, numbers in groupby(range(len(legs)), key=lambda number: touches[number]):
        stroke = [legs[number] for number in numbers]
        paths = []
        for leg in stroke:
            paths.append(leg.hand_path + np.array([0, 0, heading - leg.hand_path[0, 2]]))
            heading = paths[-1][-1, 2]
        wrist = reach.wrist_angles(np.concatenate(paths))
        shift = 0.0
        if stroke[0].touch or np.abs(wrist).max() > reach.wrist:
            stroke[0] = replace(stroke[0], touch=True)
            share = (
                _KEPT_WRIST if np.abs(wrist).max() < _KEPT_WRIST * reach.wrist else _TURNED_WRIST
            )
            spare = max(share * reach.wrist - np.ptp(wrist) / 2, 0.0)
            middle = (wrist.max() + wrist.min()) / 2
            shift = float(np.clip(middle, -spare, spare) - middle)
        heading += shift
        result += [
            replace(leg, hand_path=path + np.array([0, 0, shift]))
            for leg, path in zip(stroke, paths, strict=True)
        ]
    return tuple(result)
