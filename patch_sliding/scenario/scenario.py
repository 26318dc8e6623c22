"""A scenario, which is the outer shell of four values: `setup`, `task`, `fit` and `mock`.

Pass a function the one that it needs. All numbers are SI.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace

from ..errors import InputError, ScenarioError, suggest
from ..mechanics import Finger, Model, Slider, make_model
from ..mechanics.compliant.rubber import RubberFinger
from .fit import FittedTerms
from .objects import TableObject, check_names
from .obstacles import MAX_OBSTACLES, Obstacle
from .ordinary import TOLD_HEIGHT, draw_rig
from .setup import Control, Pair, Setup, Table, capped, usual_body_radius
from .task import Drag, Goal, Task, Tolerance, Triple
from .truth import FingerFlaws, Mock, changed_keys, keys_of

#: The fields of a `Scenario` that its file has under `object`.
OBJECT_FIELDS = ("height", "height_tolerance", "corner_load", "pull_height", "feet", "bearing")


_NEEDED_KEYS = {
    "object": "object: {shape: {box: [15 cm, 23 cm]}, mass: 450 g, friction: 0.2, height: 2 cm}",
    "finger": "finger: {patch: {disc: 1 cm}, friction: 0.8}",
    "goal": "goal: [10 cm, 0, 30 deg]",
    "drag": "drag: {place: [0, 5 cm], twist: [1 cm/s, 0, 0], force: 4 N, duration: 5 s}",
}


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
    #: The table's frame as the arm has it, in that of the cameras.
    camera_offset: Triple = (0.0, 0.0, 0.0)
    camera_delay: float = 0.0  #: The seconds by which the cameras' stamps are late.
    corner_load: float = 0.0  #: The share of the object's bearing that is on its corners.
    pull_height: float | None = None  #: The height at which the finger's pull acts.
    #: These points of the object bear `corner_load` in place of its corners.
    feet: tuple[Pair, ...] = ()
    #: How unevenly the rest of the underside bears, as factors on x, y, x², xy and y².
    bearing: tuple[float, ...] = ()
    #: Several objects, in place of `object_section`, `start` and `goal`. See `for_object`.
    objects: tuple[TableObject, ...] = ()
    name: str = ""  #: That of the object, in a scenario that `for_object` has made.

    @property
    def setup(self) -> Setup:
        """The object, the finger and the table. Raises `ScenarioError` if a section is missing."""
        self.require("object", "finger")
        return Setup(**{each.name: getattr(self, each.name) for each in fields(Setup)})

    @property
    def task(self) -> Task:
        """The slide that is asked for. Raises `ScenarioError` if there is no goal."""
        if self.goal is None:
            raise self._missing("goal")
        return Task(self.start, self.goal, self.tolerance)

    @property
    def fit(self) -> FittedTerms:
        """What a fit to logs has added."""
        return FittedTerms(**keys_of(FittedTerms, vars(self) | vars(self.table)))

    @property
    def finger_radius(self) -> float:
        """`body_radius` or, if that is not given, a little more than the greatest patch's."""
        return self.body_radius or usual_body_radius(self.finger, self.force_range[1])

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
        that is named. With `objects`, any object's goal counts.
        """
        present = {
            "object": self.object_section or self.objects or None,
            "finger": self.finger_section,
            "goal": self.goal or next((each.goal for each in self.objects if each.goal), None),
            "drag": self.drag,
        }
        if missing := [section for section in sections if present[section] is None]:
            raise self._missing(*missing)
        return self

    @property
    def table_objects(self) -> tuple[TableObject, ...]:
        """`objects` or else the one object, which has no name."""
        if self.objects:
            return self.objects
        return (TableObject(slider=self.slider, **keys_of(TableObject, vars(self))),)

    @property
    def first(self) -> Scenario:
        """`for_object` for the first object."""
        return self.with_object(self.objects[0]) if self.objects else self

    def find(self, name: str) -> TableObject:
        """The object of this name. With only one, the name may be empty."""
        known = {each.name: each for each in self.table_objects}
        if name in known or (not name and len(known) == 1):
            return known.get(name, self.table_objects[0])
        if not name:
            raise ScenarioError(f"there are several objects; name one of {', '.join(known)}")
        named = [each for each in known if each]
        cure = suggest(name, named) if named else "the only object has no name"
        raise ScenarioError(f'there is no object "{name}"; {cure}')

    def for_object(self, name: str) -> Scenario:
        """The scenario of that object alone. Raises `ScenarioError` for an unknown name."""
        return self.with_object(self.find(name))

    def with_object(self, entry: TableObject) -> Scenario:
        """A copy that has this object and no other."""
        own = keys_of(Scenario, vars(entry))
        return replace(self, object_section=entry.slider, objects=(), **own)

    def with_objects(self, objects: Iterable[TableObject]) -> Scenario:
        """A copy that has these objects and no other. Raises `InputError`."""
        objects = tuple(objects)
        check_names(objects)
        if len(objects) - 1 + len(self.table.obstacles) > MAX_OBSTACLES:
            raise InputError(
                "the obstacles and the other objects are together more than the limit of "
                f"{MAX_OBSTACLES}; draw one polygon around obstacles that stand close together"
            )
        if [each.name for each in objects] == [""]:
            return self.with_object(objects[0])
        return replace(self, object_section=None, goal=None, name="", objects=objects)

    def with_goals(self, goals: Mapping[str, Goal]) -> Scenario:
        """A copy in which these objects have these goals, and the others none."""
        by_name = {self.find(name).name: goal for name, goal in goals.items()}
        objects = (replace(each, goal=by_name.get(each.name)) for each in self.table_objects)
        return self.with_objects(objects)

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
        """A copy whose table has these too. Raises `InputError` if that makes too many."""
        return replace(self, table=self.table.with_obstacles(obstacles))

    def with_limits(self, max_force: float = math.inf, max_speed: float = math.inf) -> Scenario:
        """A copy that presses no harder and drags no faster than this, nor than the original."""
        control = replace(self.control, speed=min(self.control.speed, max_speed))
        return replace(self, force_range=capped(self.force_range, max_force), control=control)

    def truth(self) -> Scenario:
        """The world as the mock rig simulates it.

        Its `mock` section names every flaw, also those that were drawn.
        """
        mock = self.mock if self.mock.rig == "ideal" else draw_rig(self.setup, self.mock, self.name)
        if rubber := keys_of(FingerFlaws, changed_keys(self.rubber)):
            mock = replace(mock, finger={**rubber, **mock.finger})
        return replace(
            self,
            model="distributed",
            height=mock.object.get("height", self.height),
            stiffness=mock.finger.get("stiffness", self.stiffness),
            object_section=replace(self.slider, **keys_of(Slider, mock.object)),
            finger_section=replace(self.finger, **keys_of(Finger, mock.finger)),
            mock=mock,
            body_radius=self.finger_radius,
        )

    def as_told(self) -> Scenario:
        """The scenario without the mock's truth: all that the planner and the controller
        may know.
        """
        return replace(self, mock=Mock())

    def _missing(self, *sections: str) -> ScenarioError:
        if self.objects and sections == ("object",):
            return ScenarioError(f"{self.source}: this takes one `object`, and not `objects`")
        if self.objects and sections == ("goal",):
            return ScenarioError(f"{self.source}: objects: give at least one of them a goal")
        lines = (
            f"{self.source}: {name}: this section is missing; add it, as in {_NEEDED_KEYS[name]}"
            for name in sections
        )
        return ScenarioError("\n".join(lines))
