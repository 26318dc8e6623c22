"""The values of a scenario.

All numbers are SI, and poses are ``(x, y, theta)`` in the table's frame.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from ..mechanics import Finger, Model, Slider, make_model
from .errors import ScenarioError
from .flaws import FingerFlaws, ObjectFlaws
from .friction_map import FrictionMap
from .obstacles import Obstacle, check_limits
from .ordinary import TOLD_HEIGHT, draw_rig
from .rubber import RubberFinger

Pair = tuple[float, float]
Triple = tuple[float, float, float]

MODELS = ("ellipsoid", "distributed")
RIGS = ("ideal", "ordinary", "ordinary_tags")
SIDES = ("+x", "-x", "+y", "-y")
FAULT_KINDS = (
    "wrench_silent",
    "wrench_frozen",
    "wrench_nan",
    "wrench_inverted",
    "wrench_delayed",
    "wrench_drift",
    "pose_lost",
    "pose_jump",
    "joints_silent",
    "joints_frozen",
    "arm_ignores",
    "object_blocked",
    "object_missing",
    "wrench_stuck",
)
#: What may befall a rig whose parts are all healthy. A scenario lists them among its faults.
MISHAP_KINDS = ("finger_snagged", "object_swapped", "object_nudged", "arm_slowed")
_BODY_BEYOND_PATCH = 0.003  # m


@dataclass(frozen=True)
class Table:
    """The table top's extent along each axis of its frame, and what stands on it."""

    x: Pair = (-math.inf, math.inf)
    y: Pair = (-math.inf, math.inf)
    obstacles: tuple[Obstacle, ...] = ()
    clearance: float = 0.005  #: that the object and the finger keep from every obstacle
    friction_map: FrictionMap | None = None  #: only logs are read with it
    slope: Pair = (0.0, 0.0)  #: its rise along x and y against gravity; likewise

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


@dataclass(frozen=True)
class EdgeGoal:
    """Leave the object at `angle`, with its outermost point `overhang` past one side of
    the table.
    """

    side: str
    overhang: float
    angle: float
    #: the object's coordinate along that side; None keeps the one it starts with
    along: float | None = None


@dataclass(frozen=True)
class TrackingGoal:
    """Drag in a straight line, and press so that the object's turn follows a reference."""

    place: Pair  #: in the object's frame
    velocity: Pair  #: in the table's frame
    reference: tuple[Pair, ...]  #: (time, turn since the start), joined by straight lines


Goal = Triple | EdgeGoal | TrackingGoal


@dataclass(frozen=True)
class Tolerance:
    """How near the goal the object must be once the finger has lifted."""

    position: float = 0.001
    angle: float = math.radians(0.5)


@dataclass(frozen=True)
class Drag:
    """One open-loop drag. `place` is in the object's frame, and `twist` in the hand's."""

    place: Pair
    twist: Triple
    force: float
    duration: float


@dataclass(frozen=True)
class Control:
    """How a slide is carried out."""

    speed: float = 0.03  #: of the finger while it drags
    attempts: int = 12  #: plans tried before giving up
    turn_hand: bool = True  #: False turns the object by pivoting alone, as the paper does
    #: the force law's K in N/rad; None spans the force range in one degree
    gain: float | None = None
    #: in N/(rad s); None is `gain` per second, and 0 turns it off
    integral_gain: float | None = None
    feedforward: bool = True  #: add the force with which the model turns at the reference's rate


@dataclass(frozen=True)
class Fault:
    """A fault of the mock rig, `at` seconds after the first touch, or after the rig's start."""

    kind: str
    at: float
    duration: float = math.inf
    since: str = "touch"
    #: m by which a swapped object is taller, or a nudged one moves along x; None is 8 or 6 mm
    by: float | None = None


@dataclass(frozen=True)
class Mock:
    """The mock rig.

    `object` and `finger` hold the true values where they differ from the scenario's.

    They and the other mappings also hold flaws, by the names of the fields in `flaws`. An ordinary
    `rig` draws all that is not named from the seed.
    """

    object: Mapping[str, Any] = field(default_factory=dict)
    finger: Mapping[str, Any] = field(default_factory=dict)
    arm_gain: float = 1.0
    pose_noise: float = 0.0001
    pose_delay: float = 0.02
    seed: int = 0
    faults: tuple[Fault, ...] = ()
    rig: str = "ideal"
    table: Mapping[str, Any] = field(default_factory=dict)
    cameras: Mapping[str, Any] = field(default_factory=dict)
    sensor: Mapping[str, Any] = field(default_factory=dict)
    arm: Mapping[str, Any] = field(default_factory=dict)
    obstacles: tuple[Obstacle, ...] = ()  #: that the scenario does not tell of

    @property
    def object_flaws(self) -> ObjectFlaws:
        """Those among the keys of `object`."""
        return ObjectFlaws(**_keys_of(ObjectFlaws, self.object))

    @property
    def finger_flaws(self) -> FingerFlaws:
        """Those among the keys of `finger`."""
        return FingerFlaws(**_keys_of(FingerFlaws, self.finger))


def changed_keys(value: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults."""
    return {
        each.name: now
        for each in fields(value)
        if (now := getattr(value, each.name)) != each.default
    }


def _keys_of(kind: Any, keys: Mapping[str, Any]) -> dict[str, Any]:
    return {entry.name: keys[entry.name] for entry in fields(kind) if entry.name in keys}


MAX_FEET = 12
#: The fields of a `Scenario` that its file has under `object`.
OBJECT_FIELDS = ("height", "height_tolerance", "corner_load", "pull_height", "feet", "bearing")


@dataclass(frozen=True)
class Scenario:
    """One scenario file. Sections are optional, so ask for those that you use with `require`."""

    model: str = "ellipsoid"
    object_section: Slider | None = None
    finger_section: Finger | None = None
    height: float = 0.02  #: of the object's top over the table
    #: of the finger, in N/m: the greatest force over its depth, within a factor of two
    stiffness: float = 2000.0
    force_range: Pair = (1.0, 15.0)
    friction_uncertainty: float = 0.3  #: each friction may be wrong by this share
    table: Table = Table()
    start: Triple = (0.0, 0.0, 0.0)
    goal: Goal | None = None
    tolerance: Tolerance = Tolerance()
    drag: Drag | None = None
    control: Control = Control()
    mock: Mock = field(default_factory=Mock)
    source: str = field(default="scenario", compare=False)
    height_tolerance: float = TOLD_HEIGHT  #: by how much `height` may be wrong, either way
    body_radius: float | None = None  #: of the finger above its tip; see `finger_radius`
    rubber: RubberFinger = RubberFinger()
    #: the table's frame as the arm has it, in that of the cameras; only logs are read with it
    camera_offset: Triple = (0.0, 0.0, 0.0)
    camera_delay: float = 0.0  #: s by which their stamps are late against the arm's; likewise
    corner_load: float = 0.0  #: share of the object's bearing that is on its corners; likewise
    pull_height: float | None = None  #: at which the finger's pull acts, if not `height`; likewise
    #: in the object's frame, the points that bear `corner_load` in place of its corners; likewise
    feet: tuple[Pair, ...] = ()
    #: how unevenly the rest of the underside bears, as factors on x, y, x², xy and y²; likewise
    bearing: tuple[float, ...] = ()

    @property
    def finger_radius(self) -> float:
        """`body_radius` or, if that is not given, a little more than the greatest patch's."""
        patch = float(self.finger.patch.outer_radius(self.force_range[1]))
        return patch + _BODY_BEYOND_PATCH if self.body_radius is None else self.body_radius

    @property
    def tipping_height(self) -> float:
        """`pull_height` or, if that is not given, `height`."""
        return self.height if self.pull_height is None else self.pull_height

    @property
    def slider(self) -> Slider:
        """The object. Raises `ScenarioError` if the file has none."""
        if self.object_section is None:
            raise self._missing("object")
        return self.object_section

    @property
    def finger(self) -> Finger:
        """The finger. Raises `ScenarioError` if the file has none."""
        if self.finger_section is None:
            raise self._missing("finger")
        return self.finger_section

    def require(self, *sections: str) -> Scenario:
        """This scenario, after checking that it has each of "object", "finger", "goal" and "drag"
        that is named.
        """
        present = {
            "object": self.object_section,
            "finger": self.finger_section,
            "goal": self.goal,
            "drag": self.drag,
        }
        for section in sections:
            if present[section] is None:
                raise self._missing(section)
        return self

    def contact_model(self) -> Model:
        """The model that the scenario names, for its object and finger."""
        return make_model(self.model, self.slider, self.finger)

    def with_bodies(self, slider: Slider | None = None, finger: Finger | None = None) -> Scenario:
        """A copy with another object, another finger or both."""
        return replace(
            self,
            object_section=slider or self.object_section,
            finger_section=finger or self.finger_section,
        )

    def with_obstacles(self, obstacles: Iterable[Obstacle]) -> Scenario:
        """A copy whose table has these too. Raises `ValueError` if that makes too many."""
        own = self.table.obstacles
        more = [each for each in obstacles if each not in own]
        return replace(self, table=replace(self.table, obstacles=(*own, *more))) if more else self

    def with_limits(self, max_force: float = math.inf, max_speed: float = math.inf) -> Scenario:
        """A copy that presses no harder and drags no faster than this, nor than the original."""
        low, top = self.force_range
        if max_force < top:
            low, top = low if low < max_force else max_force / 2, max_force
        control = replace(self.control, speed=min(self.control.speed, max_speed))
        return replace(self, force_range=(low, top), control=control)

    def truth(self) -> Scenario:
        """The world as the mock rig simulates it.

        Its `mock` section names every flaw, also those that were drawn.
        """
        mock = self.mock if self.mock.rig == "ideal" else draw_rig(self)
        if rubber := _keys_of(FingerFlaws, changed_keys(self.rubber)):
            mock = replace(mock, finger={**rubber, **mock.finger})
        return replace(
            self,
            model="distributed",
            height=mock.object.get("height", self.height),
            stiffness=mock.finger.get("stiffness", self.stiffness),
            object_section=replace(self.slider, **_keys_of(Slider, mock.object)),
            finger_section=replace(self.finger, **_keys_of(Finger, mock.finger)),
            mock=mock,
            body_radius=self.finger_radius,
        )

    def as_told(self) -> Scenario:
        """The scenario without the mock's truth: all that the planner and the controller
        may know.
        """
        return replace(self, mock=Mock())

    def _missing(self, section: str) -> ScenarioError:
        return ScenarioError(
            f"{self.source}: {section}: this section is needed here and is missing; add it"
        )
