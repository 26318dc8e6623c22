"""The setup: the object, the finger and the table, as the user describes them.

All numbers are SI, and poses are ``(x, y, theta)`` in the table's frame.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..errors import ScenarioError
from ..mechanics import Finger, Model, Slider, make_model
from ..mechanics.compliant.rubber import RubberFinger
from .obstacles import Obstacle, check_limits

Pair = tuple[float, float]

MODELS = ("ellipsoid", "distributed")
ASSUMED_HEIGHT = 0.02  # m
HEIGHT_TOLERANCE = 0.003  # m
ASSUMED_STIFFNESS = 2000.0  # N/m
_BODY_BEYOND_PATCH = 0.003  # m


@dataclass(frozen=True)
class Table:
    """The table top's extent along each axis of its frame, and what stands on it."""

    x: Pair = (-math.inf, math.inf)
    y: Pair = (-math.inf, math.inf)
    obstacles: tuple[Obstacle, ...] = ()
    clearance: float = 0.005  #: that the object and the finger keep from every obstacle

    def __post_init__(self) -> None:
        object.__setattr__(self, "obstacles", tuple(self.obstacles))
        check_limits(self.obstacles)

    @property
    def has_edges(self) -> bool:
        """Whether it is bounded on any side."""
        return any(map(math.isfinite, (*self.x, *self.y)))

    @property
    def obstacle_names(self) -> list[str]:
        """What messages call each: its own name, or else its place in the list."""
        return [each.name or f"obstacles[{index}]" for index, each in enumerate(self.obstacles)]

    def with_obstacles(self, obstacles: Iterable[Obstacle]) -> Table:
        """A copy that has these too. Raises `InputError` if that makes too many."""
        more = [each for each in obstacles if each not in self.obstacles]
        return replace(self, obstacles=(*self.obstacles, *more)) if more else self


@dataclass(frozen=True)
class Control:
    """How a slide is carried out."""

    speed: float = 0.08  #: The fastest that the finger drags.
    attempts: int = 12  #: plans tried before giving up
    turn_hand: bool = True  #: False turns the object by pivoting alone, as the paper does
    #: the force law's K in N/rad; None spans the force range in one degree
    gain: float | None = None
    #: in N/(rad s); None is `gain` per second, and 0 turns it off
    integral_gain: float | None = None
    feedforward: bool = True  #: add the force with which the model turns at the reference's rate


@dataclass(frozen=True)
class Setup:
    """All that the planner and the controller are told. A file may leave any section out."""

    model: str = "ellipsoid"
    object_section: Slider | None = None
    stated_height: float | None = None  #: `object.height`, if the file gives it.
    height_tolerance: float = HEIGHT_TOLERANCE  #: By how much `height` may be wrong, either way.
    finger_section: Finger | None = None
    stated_stiffness: float | None = None  #: `finger.stiffness`, if the file gives it.
    #: The finger may be stiffer or softer than that by a factor of one plus this.
    stiffness_tolerance: float = 1.0
    #: To the end stop. If it is finite, the finger is a linear spring in a guide, and not rubber.
    stroke: float = math.inf
    preload: float = 0.0  #: The force at which such a finger begins to give.
    force_range: Pair = (1.0, 15.0)
    body_radius: float | None = None  #: Of the finger above its tip; see `finger_radius`.
    rubber: RubberFinger = RubberFinger()
    friction_uncertainty: float = 0.3  #: Each friction may be wrong by this share.
    table: Table = Table()
    control: Control = Control()
    has_angle: bool = True  #: False for a plain disc, whose goals' angles are then ignored.

    @property
    def slider(self) -> Slider:
        """The object. Raises `ScenarioError` if there is none, or there are several."""
        if self.object_section is None:
            raise ScenarioError("this takes a scenario with one `object`")
        return self.object_section

    @property
    def finger(self) -> Finger:
        """The finger. Raises `ScenarioError` if there is none."""
        if self.finger_section is None:
            raise ScenarioError("this takes a scenario with a `finger`")
        return self.finger_section

    @property
    def height(self) -> float:
        """Of the object's top over the table."""
        return ASSUMED_HEIGHT if self.stated_height is None else self.stated_height

    @property
    def stiffness(self) -> float:
        """Of the finger, in N/m: the greatest force over its depth, within a factor of two."""
        return ASSUMED_STIFFNESS if self.stated_stiffness is None else self.stated_stiffness

    @property
    def stiffest(self) -> float:
        """The greatest stiffness that the tolerance allows."""
        return self.stiffness * (1 + self.stiffness_tolerance)

    @property
    def is_plunger(self) -> bool:
        """Whether the finger is a linear spring in a guide, with an end stop."""
        return math.isfinite(self.stroke)

    @property
    def finger_radius(self) -> float:
        """The radius of the finger's body, above its tip."""
        return self.body_radius or usual_body_radius(self.finger, self.force_range[1])

    def contact_model(self) -> Model:
        return make_model(self.model, self.slider, self.finger)

    def with_obstacles(self, obstacles: Iterable[Obstacle]) -> Setup:
        return replace(self, table=self.table.with_obstacles(obstacles))


def usual_body_radius(finger: Finger, force: float) -> float:
    """A little more than the patch's radius at this force."""
    return float(finger.patch.outer_radius(force)) + _BODY_BEYOND_PATCH


def capped(force_range: Pair, max_force: float) -> Pair:
    """The range, with its top lowered to `max_force` if that is less."""
    low, top = force_range
    if max_force >= top:
        return force_range
    return low if low < max_force else max_force / 2, max_force
