"""What to do about an object that the hand hides wherever it can press."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...mechanics import relative_pose
from ...mechanics.arrays import Array
from ...planning.collision.checker import CollisionChecker
from ...planning.plan import Leg, LegKind
from ...planning.primitives.moves import TURN_LENGTH
from ...planning.primitives.placements import AVOIDED_RADIUS
from ...scenario.setup import Setup
from ..laws.following import force_ceiling

_WAYS = (0.02, 0.08)  # m between two looks, at the least and at the most.
_STRAY = 0.25  # An object that is carried unseen may stray by this share of its way.


def place_of(leg: Leg) -> Array:
    """Where the finger presses, in the object's frame."""
    return relative_pose(leg.object_path[0], leg.hand_path[0])[:2]


def unseen_carry(leg: Leg, hiding_places: Sequence[Array], setup: Setup) -> Leg | None:
    """The part of the leg to carry out unseen, if it presses where the hand has hidden the object.

    It presses as hard as is of use, since no slip would be noticed.
    """
    hides = any(math.dist(place_of(leg), each) < AVOIDED_RADIUS for each in hiding_places)
    if not (hides and leg.touch and leg.kind == LegKind.CARRY):
        return None
    way = np.clip(CollisionChecker(setup).gap(leg.object_path[0]) / _STRAY, *_WAYS)
    turns = leg.object_path[:, 2] - leg.object_path[0, 2]
    count = max(int((np.hypot(leg.distances, TURN_LENGTH * turns) <= way).sum()), 2)
    force = np.full(count, force_ceiling(setup, leg))
    return replace(
        leg,
        object_path=leg.object_path[:count],
        hand_path=leg.hand_path[:count],
        force=force,
        force_lower=force,
        force_upper=force,
    )
