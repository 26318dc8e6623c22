"""Keeping the links, the wrist and the sensor clear of the obstacles and the table.

The planner keeps only the finger clear, and all of these are wider.
"""

import math

import numpy as np

from ...errors import InputError
from ...mechanics.arrays import Array
from ...scenario.setup import Table
from ..workcell import Workcell
from . import solids
from .chain import Chain

_STOPPING_WAY = 0.008  # m that are kept besides the table's clearance, for the arm to stop in.
_CLOSING = 0.0005  # m by which a part that starts too near may come nearer still.
_FINGER_REACH = 0.02  # m. A shape this near the fingertip is the finger, which is meant to touch.
_LONGEST_LEVER = 2.0  # m. No point of an arm moves further than this for each rad of a joint.


class ArmBody:
    """The description's collision shapes, and the capsules that the workcell states."""

    def __init__(self, cell: Workcell) -> None:
        self._chain, self._base_pose = cell.chain, np.linalg.inv(cell.mounting.table_pose)
        self.missing: dict[str, str] = {}  #: The links with a shape that cannot be used, and why.
        self._bare: set[int] = set()  # The joints that move those links.
        self.parts = self._described_parts(cell)
        self.parts += self._stated_parts(
            cell, covered={part.joint for part in self.parts} - self._bare
        )
        self._table: Table | None = None

    def watch(self, table: Table, joints: Array) -> None:
        """Begin to watch the gaps to what stands on this table, from these joint positions on."""
        if table != self._table:
            self._table, self._fixtures = table, solids.fixtures(table)
        # Nothing is known of how an obstacle with no height stands to the links, high above it.
        self._pairs = [
            (part, fixture)
            for part in self.parts
            for fixture in self._fixtures
            if fixture.has_height or part.is_tool
        ]
        first = self._gaps(joints)
        self._floors = np.minimum(table.clearance + _STOPPING_WAY, first - _CLOSING)
        # A part that is inside something already shows that the thing is not where it is drawn, as
        # for a table that has no edges and is higher than the arm's base.
        self._floors[first <= 0] = -math.inf
        self._checked, self._room = joints, 0.0

    def threat(self, joints: Array) -> str:
        """What comes too near to what at these joint positions, or nothing."""
        if not self._pairs or _LONGEST_LEVER * np.abs(joints - self._checked).sum() < self._room:
            return ""
        gaps = self._gaps(joints)
        worst = int((gaps - self._floors).argmin())
        self._checked, self._room = joints, gaps[worst] - self._floors[worst]
        if self._room >= 0:
            return ""
        part, fixture = self._pairs[worst]
        return f"{part.name} comes within {1000 * max(gaps[worst], 0):.0f} mm of {fixture.name}"

    def _gaps(self, joints: Array) -> Array:
        frames = self._base_pose @ self._chain.joint_frames(joints)
        return np.array(
            [solids.gap(part, frames[part.joint] @ part.pose, other) for part, other in self._pairs]
        )

    def _described_parts(self, cell: Workcell) -> list[solids.Part]:
        chain, parts = cell.chain, []
        for shape in cell.description.collision_shapes(chain) if cell.description else ():
            try:
                parts.append(solids.link_part(shape))
            except InputError as error:
                self.missing[shape.link] = str(error)
                self._bare.add(shape.joint)
        tip, last = _along_finger(chain, cell.mounting.finger_length), len(chain.names) - 1
        # The first link only turns on the base, and stands on the table by design.
        return [
            part
            for part in parts
            if part.joint > 0
            and (part.joint < last or solids.distance_to(part, tip) > _FINGER_REACH)
        ]

    def _stated_parts(self, cell: Workcell, covered: set[int]) -> list[solids.Part]:
        chain, last = cell.chain, len(cell.chain.names) - 1
        parts = [
            solids.capsule_part(
                "the tool", last, _along_finger(chain, start), _along_finger(chain, end), radius
            )._replace(is_tool=True)
            for start, end, radius in cell.tool_capsules
        ]
        ends = chain.link_ends()
        for joint in sorted(set(range(1, last + 1)) - covered) if cell.link_radius else ():
            name = f"the link after {chain.names[joint]}"
            parts.append(
                solids.capsule_part(name, joint, np.zeros(3), ends[joint], cell.link_radius)
            )
        return parts


def _along_finger(chain: Chain, distance: float) -> Array:
    """The point at this distance from the flange, in the last joint's frame."""
    return chain.flange[:3, 3] + distance * chain.flange[:3, 2]
