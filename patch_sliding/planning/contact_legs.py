"""The legs on which the object may touch a fence: the pushes that seat it, and the way back out."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..mechanics import compose, exp_twist, log_pose, relative_pose, transform_points, wrap_angle
from ..mechanics.arrays import Array
from ..reasons import PLANNED, ReasonCode
from ..scenario.setup import Setup
from ..scenario.task import ContactGoal
from .plan import Leg, LegKind, NoPlan, Plan
from .primitives.placements import PATCH_MARGIN, possible_placements
from .problem import Problem
from .seat import Face, Seat, find_seat
from .validation.margins import checked_margins
from .validation.rollout import placed_legs

GREATEST_LEAD = 0.008  #: m that the hand may gain on the object during a push
CONTACT_SPEED = 0.01  #: m/s; no leg on which the object may touch a fence is faster

_PUSH_SPEED = 0.005  # m/s
_SAMPLES = 9
# To pivot into line, the object takes about twice the pull that drags it. So a straight drag should
# use this share of the finger's grip. Beyond these many weights, more force gains little.
_USAGE, _MOST_WEIGHTS, _TIGHT_USAGE = 0.45, 4.0, 0.75
_AHEAD = 0.01  # m ahead of the centre of mass, from where a pull keeps the object straight
_ALONG_WEIGHT = 3.0  # A place that is off along the face counts this many times as far.
_TOUCHING = 0.5  # Within this share of the clearance, and these m, the object lies on an obstacle.
_TOUCHING_GAP = 0.001


class Push(NamedTuple):
    """One push toward a face's fence, through this point of the object's frame."""

    face: Face
    through: Array


def round_of_pushes(setup: Setup, seat: Seat) -> list[Push]:
    """First through the middle of each face, so that both of its ends land.

    Then through both ends of a single face or, in a corner, through the outer end of each. That
    leaves a seated object as it is, and rocks one that lies on a crumb.
    """
    middles = []
    for face in seat.faces:
        first, span = face.ends[0], face.ends[1] - face.ends[0]
        share = (setup.slider.center - first) @ span / face.length**2 if face.length else 0.0
        middles.append(Push(face, first + np.clip(share, 1 / 3, 2 / 3) * span))
    if len(seat.faces) == 1:
        return middles + [Push(face, end) for end in face.ends if face.length]
    return middles + [
        Push(face, face.ends[np.argmax(transform_points(seat.pose, face.ends) @ other.normal)])
        for face, other in (seat.faces[::-1], seat.faces)
    ]


def push_plan(problem: Problem, seat: Seat, push: Push, boost: float = 1.0) -> Plan:
    """From the problem's start to the far end of the window. Raises `NoPlan`.

    `boost` is a factor on the force.
    """
    normal = push.face.normal
    length = seat.window - float(seat.depths(push.face, problem.start).mean())
    end = problem.start - np.append(max(length, _TOUCHING_GAP) * normal, 0.0)
    inward = transform_points((0.0, 0.0, -problem.start[2]), -normal)
    ahead = (problem.setup.slider.center - push.through) @ inward + _AHEAD
    problem = replace(problem, goal=end)
    place = _place(problem, seat, push.through + ahead * inward, inward)
    return _straight(problem, seat, LegKind.SEAT, place, boost)


def foreseen_pushes(problem: Problem, seat: Seat) -> list[Plan]:
    """The pushes from the standoff on, if the fences stand as described. Raises `NoPlan`."""
    pose, plans = seat.standoff, []
    for push in round_of_pushes(problem.setup, seat):
        plans.append(push_plan(replace(problem, start=pose, hand=None, hover=None), seat, push))
        pose = pose + np.append(seat.depths(push.face, pose).mean() * push.face.normal, 0.0)
    return plans


def carry_plan(problem: Problem, seat: Seat, end: Array) -> Plan:
    """A short carry from the problem's start, beside the fences. Raises `NoPlan`."""
    problem = replace(problem, goal=end)
    place = _place(problem, seat, problem.setup.slider.center, np.zeros(2))
    return _straight(problem, seat, LegKind.CARRY, place, 1.0)


def way_out(problem: Problem) -> Plan | None:
    """A carry that frees an object which lies on an obstacle, as one does that has been seated.

    By the cameras it may even overlap that a little.
    """
    checker, start = problem.checker, problem.start
    gaps = dict(zip(checker.names, checker.gaps(start), strict=True))
    if checker.gap(start) > min(_TOUCHING * checker.clearance, _TOUCHING_GAP):
        return None
    for reach in (2 * checker.clearance, _TOUCHING_GAP):  # A corner's other fence may seem further.
        names = tuple(name for name, gap in gaps.items() if gap <= reach)
        with suppress(NoPlan):
            seat = find_seat(problem.setup, ContactGoal(tuple(start), names))
            if checker.gap(seat.standoff) > _TOUCHING_GAP:
                return carry_plan(problem, seat, seat.standoff)
    return None


def _place(problem: Problem, seat: Seat, wanted: Array, inward: Array) -> Array:
    """The nearest to `wanted` that keeps the finger's body clear, wherever the fences are found."""
    (places, margins), checker = possible_placements(problem), problem.checker
    seated, ended = transform_points(seat.pose, places), transform_points(problem.goal, places)
    least = checker.finger_radius + checker.clearance
    needed = least + max(seat.window, GREATEST_LEAD)
    fits = problem.reach.margin(seated) > seat.window
    fits &= problem.tipping_margin(places, problem.forces[1]) > 0
    if not fits.any():
        raise NoPlan(
            ReasonCode.REACH, "at the fence, the arm reaches no place that holds the object"
        )
    for fence in (checker.obstacles[i] for i in checker.tall if checker.names[i] in seat.names):
        fits &= (fence.clearance(seated) < -needed) & (fence.clearance(ended) < -least)
    if not fits.any():
        raise NoPlan(
            ReasonCode.OBSTACLE,
            f"the finger must press {1000 * needed:.0f} mm from {' and '.join(seat.names)} to stay "
            "clear, and the object is too small for that; lower table.clearance, or use a thinner "
            "finger",
        )
    offsets = places[fits] - wanted
    aside = np.abs(offsets @ (-inward[1], inward[0]))
    cramped = np.maximum(PATCH_MARGIN - margins[fits], 0.0)
    cost = np.hypot(*offsets.T) + (_ALONG_WEIGHT - 1) * aside + 2 * _ALONG_WEIGHT * cramped
    return places[fits][cost.argmin()]


def _straight(problem: Problem, seat: Seat, kind: LegKind, place: Array, boost: float) -> Plan:
    problem, start = replace(problem, against=seat.names), problem.start
    shift = relative_pose(start, problem.goal)
    shift[2] = wrap_angle(shift[2])
    objects = compose(start, exp_twist(np.linspace(0, log_pose(shift), _SAMPLES)))
    most = max(_MOST_WEIGHTS * problem.setup.slider.weight, problem.clipped_force(_TIGHT_USAGE))
    force = min(boost * min(problem.clipped_force(_USAGE), most), problem.forces[1])
    forces, hands = np.full(_SAMPLES, force), compose(objects, np.append(place, 0.0))
    speed = _PUSH_SPEED if kind == LegKind.SEAT else CONTACT_SPEED
    speed = min(speed, problem.setup.control.speed)
    leg = Leg(kind, True, objects, hands, forces, forces, forces, speed, against=seat.names)
    legs = placed_legs(problem, [leg])
    margins = checked_margins(problem, legs)
    return Plan(True, PLANNED, objects[-1], legs, margins, obstacles=problem.checker.obstacles)
