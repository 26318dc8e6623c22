"""Several objects on one table: where each lies, where it should end, and who is in whose way."""

from collections.abc import Mapping
from itertools import combinations, pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from shapely import geometry
from shapely.ops import unary_union

from ...mechanics import transform_points
from ...mechanics.arrays import Array
from ...reasons import ReasonCode
from ...scenario.objects import TableObject
from ...scenario.scenario import Scenario
from ...scenario.setup import Setup
from ..collision.checker import plain_outline
from ..goals import goal_pose
from ..plan import NoPlan, Plan

Area: TypeAlias = geometry.base.BaseGeometry

_SWEEP_POSES = 12  # This many poses of each leg outline the area that it sweeps.
_ROUNDING = 1e-6  # m


class TableLayout:
    """`poses` changes as moves are planned. An object without a goal has its first pose for one.

    Raises `NoPlan` if the goals cannot all hold at once.
    """

    def __init__(self, scenario: Scenario, poses: Mapping[str, ArrayLike]) -> None:
        self.objects = {each.name: each for each in scenario.table_objects}
        self.setups = {name: scenario.for_object(name).setup for name in self.objects}
        self.poses = {name: np.array(poses[name], dtype=float) for name in self.objects}
        self.table = scenario.setup.table
        self.targets = {name: self._target(each) for name, each in self.objects.items()}
        self.at_goal = {name: self.footprint(name, pose) for name, pose in self.targets.items()}
        self._check_goals()

    def footprint(self, name: str, pose: ArrayLike | None = None) -> geometry.Polygon:
        """The object's outline at `pose`, or where it lies."""
        outline = plain_outline(self.objects[name].slider.shape)
        return geometry.Polygon(
            transform_points(self.poses[name] if pose is None else pose, outline)
        )

    def setup_among_others(self, name: str) -> Setup:
        """The setup for a slide of this object, with every other one as an obstacle."""
        others = (each for each in self.objects.values() if each.name != name)
        return self.setups[name].with_obstacles(e.as_obstacle(self.poses[e.name]) for e in others)

    def within(self, area: Area, but: str) -> list[str]:
        """The objects that are nearer to `area` than the clearance, leaving out one."""
        limit = self.table.clearance - _ROUNDING
        others = (name for name in self.objects if name != but)
        return [name for name in others if self.footprint(name).distance(area) < limit]

    def on_goal_of(self, name: str) -> list[str]:
        """The objects that lie where this one should end."""
        return self.within(self.at_goal[name], but=name)

    def corridor(self, name: str) -> Area:
        """The area that the object sweeps if it goes straight to its goal."""
        return unary_union([self.footprint(name), self.at_goal[name]]).convex_hull

    def swept(self, name: str, plan: Plan) -> Area:
        """The area that the object sweeps on this plan."""
        outlines = [self.footprint(name)]
        for leg in plan.legs:
            picks = np.linspace(0, len(leg.object_path) - 1, _SWEEP_POSES).round().astype(int)
            outlines += [self.footprint(name, pose) for pose in leg.object_path[picks]]
        return unary_union([unary_union(pair).convex_hull for pair in pairwise(outlines)])

    def _target(self, entry: TableObject) -> Array:
        if entry.goal is None:
            return self.poses[entry.name]
        try:
            return goal_pose(self.setups[entry.name], entry.goal, self.poses[entry.name])
        except NoPlan as refusal:
            raise NoPlan(refusal.code, f"{entry.label}: {refusal.explanation}") from None

    def _check_goals(self) -> None:
        clearance = self.table.clearance
        for one, other in combinations(self.objects.values(), 2):
            gap = self.at_goal[one.name].distance(self.at_goal[other.name])
            if gap >= clearance - _ROUNDING or not (one.goal or other.goal):
                continue
            stays = [each.label for each in (one, other) if each.goal is None]
            raise NoPlan(
                ReasonCode.OBSTACLE,
                f"{one.label} and {other.label} would end "
                + (f"{1000 * gap:.1f} mm apart" if gap else "on top of each other")
                + f", and table.clearance is {1000 * clearance:g} mm; "
                + (f"give {stays[0]} a goal" if stays else "move a goal"),
            )
