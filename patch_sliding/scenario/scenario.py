"""A scenario, which holds four values: `setup`, `task`, `fit` and `mock`.

Pass a function the one that it needs. All numbers are SI.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..errors import InputError, ScenarioError, suggest
from ..mechanics import Finger, Slider
from .fit import FittedTerms
from .objects import TableObject, check_free_goals, check_names
from .obstacles import MAX_OBSTACLES, Obstacle
from .ordinary import draw_own_wrench, draw_rig
from .setup import Setup, capped
from .task import Goal, Task
from .truth import FingerFlaws, Mock, changed_keys, keys_of

_NEEDED_KEYS = {
    "object": "object: {shape: {box: [15 cm, 23 cm]}, mass: 450 g, friction: 0.2, height: 2 cm}",
    "finger": "finger: {patch: {disc: 1 cm}, friction: 0.8}",
    "goal": "goal: [10 cm, 0, 30 deg]",
    "drag": "drag: {place: [0, 5 cm], twist: [1 cm/s, 0, 0], force: 4 N, duration: 5 s}",
}


@dataclass(frozen=True)
class Scenario:
    """One scenario file. Sections are optional, so ask for those that you use with `require`."""

    setup: Setup = Setup()
    task: Task = Task()
    fit: FittedTerms = FittedTerms()
    mock: Mock = field(default_factory=Mock)
    #: Several objects, in place of the one that the values above describe. See `for_object`.
    objects: tuple[TableObject, ...] = ()
    name: str = ""  #: That of the object, in a scenario that `for_object` has made.
    source: str = field(default="scenario", compare=False)  #: What errors call it.

    @property
    def slider(self) -> Slider:
        """The object. Raises `ScenarioError` if the file has none, or several."""
        if self.setup.object_section is None:
            raise self._missing("object")
        return self.setup.object_section

    @property
    def height(self) -> float:
        """Of the object's top over the table."""
        return self.setup.height

    @property
    def goal(self) -> Goal | None:
        """The task's goal, if the file has one."""
        return self.task.goal

    @property
    def tipping_height(self) -> float:
        """The fitted `pull_height` or, if there is none, `height`."""
        return self.height if self.fit.pull_height is None else self.fit.pull_height

    def required_goal(self) -> Goal:
        """The task's goal. Raises `ScenarioError` if there is none."""
        if self.task.goal is None:
            raise self._missing("goal")
        return self.task.goal

    def require(self, *sections: str) -> Scenario:
        """This scenario, after checking that it has each of "object", "finger", "goal" and "drag"
        that is named. With `objects`, any object's goal counts.
        """
        present = {
            "object": self.setup.object_section or self.objects or None,
            "finger": self.setup.finger_section,
            "goal": self.goal or next((each.goal for each in self.objects if each.goal), None),
            "drag": self.task.drag,
        }
        if missing := [section for section in sections if present[section] is None]:
            raise self._missing(*missing)
        return self

    @property
    def table_objects(self) -> tuple[TableObject, ...]:
        """`objects` or else the one object, which has no name."""
        if self.objects:
            return self.objects
        own = keys_of(TableObject, vars(self.setup) | vars(self.task) | vars(self.fit))
        return (TableObject(self.name, self.slider, **own),)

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
        return replace(
            self,
            setup=entry.placed_in(self.setup),
            task=replace(self.task, start=entry.start, goal=entry.goal),
            fit=replace(self.fit, **keys_of(FittedTerms, vars(entry))),
            objects=(),
            name=entry.name,
        )

    def with_objects(self, objects: Iterable[TableObject]) -> Scenario:
        """A copy that has these objects and no other. Raises `InputError`."""
        objects = tuple(objects)
        check_names(objects)
        if len(objects) - 1 + len(self.setup.table.obstacles) > MAX_OBSTACLES:
            raise InputError(
                "the obstacles and the other objects are together more than the limit of "
                f"{MAX_OBSTACLES}; draw one polygon around obstacles that stand close together"
            )
        if [each.name for each in objects] == [""]:
            return self.with_object(objects[0])
        check_free_goals(each.goal for each in objects)
        bare = self.with_setup(object_section=None).with_task(goal=None)
        return replace(bare, name="", objects=objects)

    def with_goals(self, goals: Mapping[str, Goal]) -> Scenario:
        """A copy in which these objects have these goals, and the others none."""
        by_name = {self.find(name).name: goal for name, goal in goals.items()}
        objects = (replace(each, goal=by_name.get(each.name)) for each in self.table_objects)
        return self.with_objects(objects)

    def with_setup(self, **changes: Any) -> Scenario:
        """A copy with these fields of `setup` changed."""
        return replace(self, setup=replace(self.setup, **changes))

    def with_task(self, **changes: Any) -> Scenario:
        """A copy with these fields of `task` changed."""
        return replace(self, task=replace(self.task, **changes))

    def with_fit(self, **changes: Any) -> Scenario:
        """A copy with these fields of `fit` changed."""
        return replace(self, fit=replace(self.fit, **changes))

    def with_bodies(self, slider: Slider | None = None, finger: Finger | None = None) -> Scenario:
        """A copy with another object, another finger or both."""
        return self.with_setup(
            object_section=slider or self.setup.object_section,
            finger_section=finger or self.setup.finger_section,
        )

    def with_obstacles(self, obstacles: Iterable[Obstacle]) -> Scenario:
        """A copy whose table has these too. Raises `InputError` if that makes too many."""
        return replace(self, setup=self.setup.with_obstacles(obstacles))

    def with_limits(self, max_force: float = math.inf, max_speed: float = math.inf) -> Scenario:
        """A copy that presses no harder and drags no faster than this, nor than the original."""
        setup = self.setup
        control = replace(setup.control, speed=min(setup.control.speed, max_speed))
        return self.with_setup(force_range=capped(setup.force_range, max_force), control=control)

    def truth(self) -> Scenario:
        """The world as the mock rig simulates it.

        Its `mock` section names every flaw, also those that were drawn.
        """
        told, mock = self.setup, draw_own_wrench(self.mock)
        if mock.rig != "ideal":
            mock = draw_rig(told, mock, self.name)
        if rubber := keys_of(FingerFlaws, changed_keys(told.rubber)):
            mock = replace(mock, finger={**rubber, **mock.finger})
        return replace(self, mock=mock).with_setup(
            model="distributed",
            stated_height=mock.object.get("height", told.height),
            stated_stiffness=mock.finger.get("stiffness", told.stiffness),
            stroke=mock.finger.get("stroke", told.stroke),
            preload=mock.finger.get("preload", told.preload),
            object_section=replace(self.slider, **keys_of(Slider, mock.object)),
            finger_section=replace(told.finger, **keys_of(Finger, mock.finger)),
            body_radius=told.finger_radius,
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
