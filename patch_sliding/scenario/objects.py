"""The objects of a scenario that has several."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from shapely import geometry

from ..errors import InputError
from ..mechanics import Slider, transform_points
from ..mechanics.contacts.shapes import solid_of
from .obstacles import Obstacle
from .setup import ASSUMED_HEIGHT, HEIGHT_TOLERANCE, Pair, Setup
from .task import ContactGoal, Goal, TrackingGoal, Triple

MAX_OBJECTS = 20

_OVERLAP = 1e-9  # m². Two outlines that share less than this only touch.


@dataclass(frozen=True)
class TableObject:
    """An entry of `objects`. Its fields mean what they do in `Setup`, `Task` and `FittedTerms`."""

    name: str
    slider: Slider
    stated_height: float | None = None
    height_tolerance: float = HEIGHT_TOLERANCE
    start: Triple = (0.0, 0.0, 0.0)
    goal: Goal | None = None
    tracked_as: str = ""  #: Its rigid body, topic or frame, if that does not follow from its name.
    #: Its markers' pose on it, in place of the bridge's `markers_in_object`.
    markers: tuple[float, ...] | None = None
    corner_load: float = 0.0
    pull_height: float | None = None
    feet: tuple[Pair, ...] = ()
    bearing: tuple[float, ...] = ()
    has_angle: bool = True

    @property
    def height(self) -> float:
        """Of its top over the table."""
        return ASSUMED_HEIGHT if self.stated_height is None else self.stated_height

    @property
    def label(self) -> str:
        """What messages call it. The one object of a scenario with `object` has no name."""
        return self.name or "the unnamed object"

    @property
    def radius(self) -> float:
        """How far it reaches from its origin."""
        return float(np.hypot(*self.slider.shape.outline().T).max())

    def placed_in(self, setup: Setup) -> Setup:
        """`setup` with this as its object."""
        return replace(
            setup,
            object_section=self.slider,
            stated_height=self.stated_height,
            height_tolerance=self.height_tolerance,
            has_angle=self.has_angle,
        )

    def footprint(self, pose: ArrayLike) -> geometry.Polygon:
        """Its outline on the table."""
        return geometry.Polygon(transform_points(pose, self.slider.shape.outline()))

    def as_obstacle(self, pose: ArrayLike) -> Obstacle:
        """What it is to another object's slide."""
        x, y, angle = np.asarray(pose, dtype=float).tolist()
        top = self.height + self.height_tolerance
        return Obstacle(solid_of(self.slider.shape), (x, y, angle), top, self.label)


def check_names(objects: Sequence[TableObject]) -> None:
    """Raise `InputError` for too many objects, or for a name that two of them have."""
    if len(objects) > MAX_OBJECTS:
        raise InputError(f"{len(objects)} objects are more than the limit of {MAX_OBJECTS}")
    for one, other in combinations(objects, 2):
        if one.name == other.name:
            raise InputError(f'two objects are named "{one.name}"; give each its own name')


def check_free_goals(goals: Iterable[Goal | None]) -> None:
    """Raise `InputError` for a goal that an arrangement cannot take."""
    if any(isinstance(goal, TrackingGoal | ContactGoal) for goal in goals):
        raise InputError(
            "among several objects a goal is a pose or an edge, and no track; "
            "to seat one against a fence, slide it by its name"
        )


def check_layout(objects: Sequence[TableObject]) -> None:
    """Raise `InputError` if two objects overlap at their starts, or at their goal poses."""
    for place in ("start", "goal"):
        poses = [(each, getattr(each, place)) for each in objects]
        placed = [(each.name, each.footprint(at)) for each, at in poses if isinstance(at, tuple)]
        for (name, outline), (other_name, other) in combinations(placed, 2):
            if outline.intersection(other).area > _OVERLAP:
                raise InputError(f"the {place}s of {name} and {other_name} overlap; move one")
