"""The mock's objects. The finger acts on the one that it is over, and the others are solid."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from shapely import geometry
from shapely.prepared import prep

from ..control.state import HandState
from ..mechanics import compose, relative_pose, wrap_angle
from ..mechanics.arrays import Array
from ..mechanics.contacts.shapes import solid_of
from ..scenario.objects import TableObject
from ..scenario.obstacles import Obstacle
from ..scenario.scenario import Scenario
from ..scenario.truth import CameraFlaws
from .sensors import Cameras
from .world import World


@dataclass
class MockObject:
    """One object as it truly is, and the cameras' view of it."""

    told: TableObject
    truth: Scenario
    world: World
    cameras: Cameras

    @property
    def pose(self) -> Array:
        """The truth in the cameras' frame."""
        return self.cameras.in_own_frame(self.world.object_pose)

    def as_obstacle(self) -> Obstacle:
        x, y, angle = self.world.object_pose.tolist()
        shape = solid_of(self.truth.slider.shape)
        return Obstacle(shape, (x, y, angle), self.truth.height, self.told.label)


class MockObjects:
    """`by_name` has them in the scenario's order, and `active` is the one under the finger."""

    def __init__(self, scenario: Scenario, hand: HandState, random: np.random.Generator) -> None:
        self._scenario, self._hand, self._random = scenario, hand, random
        self._obstacles: tuple[Obstacle, ...] = ()
        self.by_name: dict[str, MockObject] = {}
        self._aliases: dict[str, tuple[str, Array]] = {}
        self._scanned: tuple[Obstacle, ...] = ()
        self.set(scenario.table_objects)

    @property
    def touched(self) -> list[str]:
        """The obstacles and the objects that an object or the finger has met."""
        names = (name for each in self.by_name.values() for name in each.world.solids.touched)
        return list(dict.fromkeys(names))

    @property
    def least_gap(self) -> float:
        return min(each.world.solids.least_gap for each in self.by_name.values())

    @property
    def toppled(self) -> bool:
        return any(each.world.toppled for each in self.by_name.values())

    @property
    def contents(self) -> tuple[object, ...]:
        """A value that changes when an object or an obstacle comes, goes or is changed."""
        return *(each.world for each in self.by_name.values()), self.active.world.solids.fixed

    def poses(self) -> dict[str, Array]:
        """The truth in the cameras' frame, with each angle within half a turn."""
        poses = {name: each.pose for name, each in self.by_name.items()}
        if self._aliases:
            poses = {name: compose(poses[own], at) for name, (own, at) in self._aliases.items()}
        return {name: np.array([x, y, wrap_angle(angle)]) for name, (x, y, angle) in poses.items()}

    def called(self, name: str) -> MockObject:
        """By its own name, or by that which a scan gave it."""
        return self.by_name[self._aliases[name][0] if self._aliases else name]

    def match(self, found: Iterable[TableObject], obstacles: tuple[Obstacle, ...]) -> None:
        """From now on, go by a scan's names and frames, and do not `place` its obstacles."""
        self._aliases, self._scanned = {}, obstacles
        poses = self.poses()
        for each in found:
            own = min(poses, key=lambda name: math.dist(poses[name][:2], each.start[:2]))
            self._aliases[each.name] = own, relative_pose(poses[own], each.start)

    def set(self, objects: Iterable[TableObject]) -> None:
        """Have these on the table. A new one is put at its start, and a changed one stays put."""
        self._aliases = {}
        self.by_name = {each.name: self._made(each) for each in objects}
        self._activate(next(iter(self.by_name.values())))

    def place(self, obstacles: tuple[Obstacle, ...]) -> None:
        """Have these obstacles too. The account of touches starts afresh."""
        self._obstacles = obstacles = tuple(each for each in obstacles if each not in self._scanned)
        for each in self.by_name.values():
            each.world.solids.place(obstacles)

    def move(self, name: str, pose: ArrayLike) -> None:
        """Put an object somewhere else, as a person might."""
        self.by_name[name].world.object_pose = np.array(pose, dtype=float)
        self._activate(self.active)

    def follow(self, hand: HandState) -> None:
        """Make the object under a free finger the active one."""
        self._hand = hand
        if len(self.by_name) == 1 or self.active.world.force > 0:
            return
        for each, outline in self._outlines:
            if outline.contains(geometry.Point(hand.x, hand.y)):
                self._activate(each)
                return

    def _activate(self, chosen: MockObject) -> None:
        self.active = chosen
        others = [each for each in self.by_name.values() if each is not chosen]
        neighbours = tuple(each.as_obstacle() for each in others)
        chosen.world.solids.surround(neighbours)
        outlines = (prep(geometry.Polygon(each.outline())) for each in neighbours)
        self._outlines = list(zip(others, outlines, strict=True))

    def _made(self, told: TableObject) -> MockObject:
        known = self.by_name.get(told.name)
        if known is not None and known.told == told:
            return known
        truth = self._scenario.with_object(told).truth()
        mock, world = truth.mock, World(truth, self._hand)
        world.solids.place(self._obstacles)
        if known is not None:
            world.object_pose = known.world.object_pose
        cameras = Cameras(
            mock.pose_noise, mock.pose_delay, CameraFlaws(**mock.cameras), self._random
        )
        cameras.watch(0.0, world.object_pose, (self._hand.x, self._hand.y))
        return MockObject(told, truth, world, cameras)
