"""A spring between the hand and its patch, in series with the friction of both contacts.

Each step replaces each contact by the ellipsoid that touches its limit surface where it last slid.
That ellipsoid encloses the surface, so the steps converge on the least-power motion as they go.
Every number is a float, or an array with one entry for each lane.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..contacts.bodies import Finger, Slider, shift_fraction
from .rubber import RubberFinger
from .yielding import Ellipsoid, spring_return
from .yielding_many import spring_returns

HERTZIAN = 0.45  #: With this `flatness`, a patch has the limit surface of a Hertzian one.
RIGID = (1e8, 1e5)  #: These N/m and N m/rad stand in for an infinite stiffness.

Triple = tuple[Any, Any, Any]


class FrictionLaws(NamedTuple):
    """Both contacts at one normal force."""

    patch_grip: Any  #: The greatest force that the patch bears.
    patch_radius: Any  #: Its greatest torque over that force.
    table_grip: Any  #: The greatest force that the table bears.
    shift_by_place: Any  #: The pressure moves this share of the way to the finger.
    shift_by_pull: Any  #: It moves forward by this many m for each N of the finger's pull.

    @staticmethod
    def at(
        force: Any, slider: Slider, finger: Finger, rubber: RubberFinger, pull_height: float
    ) -> FrictionLaws:
        normal = slider.weight + force
        return FrictionLaws(
            finger.friction * rubber.friction_share(force) * force,
            finger.patch.torsion_radius(force) * rubber.patch_share(force),
            slider.friction * normal,
            shift_fraction(force, slider.weight, slider.cop_shift),
            pull_height / normal,
        )


class HandOnObject(NamedTuple):
    """The hand's pose in the object's axes, from its centre of mass."""

    x: Any
    y: Any
    cos: Any
    sin: Any

    def to_object(self, vector: Triple) -> tuple[Any, Any]:
        """The first two parts of a vector, from the hand's axes into the object's."""
        x, y = vector[0], vector[1]
        return self.cos * x - self.sin * y, self.sin * x + self.cos * y


class Windup(NamedTuple):
    """The state after a step. The defaults are those of a finger that has just landed."""

    load: Triple = (0.0, 0.0, 0.0)  #: The spring's wrench on the patch, in the hand's frame.
    slips: tuple[Any, Any] = (0.0, 0.0)  #: How much the table and the patch gave way.
    way: Triple = (1.0, 0.0, 0.0)  #: The twist in which the object slides, or would.

    @property
    def object_shift(self) -> Triple:
        """The object's twist over the step, about its centre of mass."""
        slip, (x, y, turn) = self.slips[0], self.way
        return slip * x, slip * y, slip * turn


def center_of_pressure(laws: FrictionLaws, hand: HandOnObject, load: Triple, spring: Triple) -> Any:
    """Where the table bears the load, from the centre of mass. `spring` has the compliances."""
    pull_x, pull_y = hand.to_object(load)
    # The finger presses where its patch is, which trails the hand.
    per_pull = laws.shift_by_pull - laws.shift_by_place * spring[0]
    return np.array(
        [
            laws.shift_by_place * hand.x + per_pull * pull_x,
            laws.shift_by_place * hand.y + per_pull * pull_y,
        ]
    )


def patch_surface(laws: FrictionLaws, load: Triple, flatness: Any = HERTZIAN) -> Ellipsoid:
    """The ellipsoid that touches the patch's limit surface near this load."""
    twisting = (load[2] / laws.patch_radius) ** 2
    mix = twisting / (twisting + load[0] ** 2 + load[1] ** 2 + 1e-12)
    force = laws.patch_grip * (1 - flatness * mix**2) ** 0.5
    torque = laws.patch_grip * laws.patch_radius * (1 - flatness * (1 - mix) ** 2) ** 0.5
    return Ellipsoid(force, torque, 0 * force, 0 * force)


def respond(
    shift: Triple,
    hand: HandOnObject,
    table: Ellipsoid,
    patch: Ellipsoid,
    spring: Triple,
    before: Windup,
    guess: Windup,
    creep: Triple = (0.0, 0.0, 0.0),
) -> Windup:
    """The state after the hand has moved by the twist `shift`, from the state `before`.

    `guess` is an earlier answer for this step, or else `before`. `creep` is how far the patch gives
    way in this step, for each unit of load.
    """
    fx, fy, torque = before.load
    # The patch trails the hand on the object, so only a turn between those two swings it.
    swing = shift[2] - guess.object_shift[2]
    stretch = (
        spring[0] * (fx + swing * fy) + shift[0],
        spring[1] * (fy - swing * fx) + shift[1],
        spring[2] * torque + shift[2],
    )
    compliance = (spring[0] + creep[0], spring[1] + creep[1], spring[2] + creep[2])
    problem = compliance, stretch, table.seen_from(*hand), patch, guess.slips
    load: Any
    slips: Any
    if isinstance(hand.x, float):
        load, slips = spring_return(*problem)
    else:
        load, slips = spring_returns(*map(np.array, problem))
    pull_x, pull_y = hand.to_object(load)
    # The tiny force gives a way to an object that is not pulled at all.
    way = table.normal((pull_x + 1e-12, pull_y, load[2] + hand.x * pull_y - hand.y * pull_x))
    return Windup(load, slips, way)
