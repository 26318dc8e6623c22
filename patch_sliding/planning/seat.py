"""The seat of a goal in contact: where the object rests on its fences, and with which faces."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from shapely import geometry

from ..errors import suggest
from ..mechanics import relative_pose, transform_points, wrap_angle
from ..mechanics.arrays import Array
from ..reasons import ReasonCode
from ..scenario.obstacles import Obstacle
from ..scenario.setup import Setup
from ..scenario.task import ContactGoal, Tolerance
from .plan import NoPlan

#: The object is seen to follow the finger for at least these m before a fence can stop it.
RUN_UP = 0.002

_PLAY = 0.003  # m beyond the clearance by which a fence may stand off its description
_SNAP = math.radians(3)  # A side that is this near to parallel is meant to lie flush.
_SQUARE = math.sin(math.radians(10))  # A corner may be this far off a right angle.
_OPPOSITE = -math.cos(_SNAP)
_SAME_GAP = 0.0005  # m
_SHORTEST_SIDE = 0.3  # Under this share of the object's mean radius, a side counts as a point.
_READY = Tolerance(0.0015, math.radians(1))
_FAR = 100.0  # m


@dataclass(frozen=True, eq=False)
class Face:
    """The part of the object that touches one fence."""

    name: str
    fence: Obstacle
    normal: Array  #: A unit vector in the table's axes, from the fence to the object.
    ends: Array  #: (2, 2) in the object's frame. They are the same for a point of contact.
    gap: float  #: To the fence, at the pose for which the face was found.
    tilt: float  #: The turn of the object that would lay it flush from there.

    @property
    def length(self) -> float:
        return math.dist(*self.ends)


class FoundFence(NamedTuple):
    """Where the object came to rest against a fence, by the cameras."""

    name: str
    pose: tuple[float, float, float]  #: The obstacle's as described, moved by the next two.
    offset: float  #: m by which it stands further from the object than described
    turn: float  #: rad, counter-clockwise; NaN where the object touches it at a point


def fence_lines(fences: Iterable[FoundFence]) -> list[str]:
    """A sentence for people about each."""
    return [
        f"Found {each.name} {1000 * abs(each.offset):.1f} mm "
        f"{'further' if each.offset > 0 else 'nearer'} than described"
        + ("." if math.isnan(each.turn) else f", and turned by {math.degrees(each.turn):.2f} deg.")
        for each in fences
    ]


@dataclass(frozen=True, eq=False)
class Seat:
    """The object's `pose` if the fences stand as described. The longest face comes first."""

    pose: Array
    faces: tuple[Face, ...]
    window: float  #: Each fence is sought from this far before its place to this far behind it.

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(face.name for face in self.faces))

    @property
    def fixes_all(self) -> bool:
        """Whether the contacts leave no direction free."""
        return len(self.faces) == 2 and self.faces[0].length > 0

    @property
    def standoff(self) -> Array:
        """The pose from which the object is pushed home."""
        return self.backed_off(self.pose, self.window + RUN_UP)

    def ready_within(self, tolerance: Tolerance) -> Tolerance:
        """How near the standoff the pushes may begin. A point of contact leaves the angle free."""
        return _READY if self.faces[0].length else replace(_READY, angle=tolerance.angle)

    def backed_off(self, pose: Array, distance: float) -> Array:
        """`pose`, moved this far away from each fence."""
        return pose + _shift(self.faces, [distance] * len(self.faces))

    def depths(self, face: Face, pose: Array) -> Array:
        """How far both ends of the face are past the described fence, with the object at `pose`."""
        if not face.length:  # A round object may have rolled, so its turn does not count.
            pose = np.append(pose[:2], self.pose[2])
        nominal, placed = transform_points(self.pose, face.ends), transform_points(pose, face.ends)
        return (nominal - placed) @ face.normal

    def as_found(self, pose: Array) -> Array:
        """The seat with the directions that the contacts fix taken from `pose`."""
        found = self.pose + _shift(
            self.faces, [(pose - self.pose)[:2] @ f.normal for f in self.faces]
        )
        return np.append(found[:2], wrap_angle(pose[2]) if self.faces[0].length else found[2])

    def found_fence(self, face: Face, pose: Array) -> FoundFence:
        """The fence on which the object lies at `pose`."""
        offset = float(self.depths(face, pose).mean())
        turn = float(wrap_angle(pose[2] - self.pose[2])) if face.length else 0.0
        middle = transform_points(self.pose, face.ends.mean(axis=0))
        moved = (*(middle - offset * face.normal), turn)
        x, y = transform_points(moved, face.fence.pose[:2] - middle).tolist()
        found = x, y, face.fence.pose[2] + turn
        return FoundFence(face.name, found, offset, turn if face.length else math.nan)


def find_seat(setup: Setup, goal: ContactGoal) -> Seat:
    """The goal's pose is only nominal, so it is moved until the faces touch. Raises `NoPlan`."""
    pose, window = np.array(goal.pose, dtype=float), setup.table.clearance + _PLAY
    if pose.shape != (3,) or not np.isfinite(pose).all():
        raise NoPlan(ReasonCode.GOAL, f"it must be three finite numbers, not {pose.tolist()}")
    pose[2] += _faces(setup, goal.against, pose, window)[0].tilt
    faces = _faces(setup, goal.against, pose, window)
    return Seat(pose + _shift(faces, [-face.gap for face in faces]), faces, window)


def _shift(faces: tuple[Face, ...], distances: list[float]) -> Array:
    """The least translation that goes these distances along the faces' normals."""
    normals = np.array([face.normal for face in faces])
    return np.append(np.linalg.lstsq(normals, distances, rcond=None)[0], 0.0)


def _faces(setup: Setup, names: tuple[str, ...], pose: Array, window: float) -> tuple[Face, ...]:
    faces = [face for name in names for face in _faces_on(setup, name, pose, window)]
    if len(faces) not in (1, 2) or any(
        abs(a.normal @ b.normal) > _SQUARE for a, b in pairwise(faces)
    ):
        raise NoPlan(
            ReasonCode.GOAL,
            "against: the object must touch one fence, or two that meet within 10 deg of a right "
            f"angle, and {' and '.join(names) or 'nothing'} is neither",
        )
    return tuple(sorted(faces, key=lambda face: -face.length))


def _faces_on(setup: Setup, name: str, pose: Array, window: float) -> list[Face]:
    """The nearest face, and a second one if the obstacle is a corner in one piece."""
    names = setup.table.obstacle_names
    if names.count(name) != 1:
        cure = suggest(name, names) if names else "describe it in table.obstacles"
        count, cure = ("several", "rename one") if name in names else ("no", cure)
        raise NoPlan(ReasonCode.GOAL, f'against: {count} obstacles are named "{name}"; {cure}')
    fence = setup.table.obstacles[names.index(name)]
    corners = np.array(geometry.polygon.orient(geometry.Polygon(fence.outline())).exterior.coords)
    on_edges = (_face_on_edge(setup, name, fence, edge, pose) for edge in pairwise(corners))
    near = [face for face in on_edges if face and abs(face.gap) <= window]
    # The two sides of a slot only guide the object.
    near = [face for face in near if all(face.normal @ each.normal > _OPPOSITE for each in near)]
    if not near:
        raise NoPlan(
            ReasonCode.GOAL,
            f"against: at this pose no side of the object is within {1000 * window:g} mm of "
            f"touching {name}; give the pose at which they touch",
        )
    least = min(face.gap for face in near)
    touching = (face for face in near if face.gap < least + _SAME_GAP)
    first = min(touching, key=lambda face: (-face.length, face.gap))
    beside = [face for face in near if face.length and abs(face.normal @ first.normal) < _SQUARE]
    return [first, *beside[:1]]


def _face_on_edge(
    setup: Setup, name: str, fence: Obstacle, edge: tuple[Array, Array], pose: Array
) -> Face | None:
    """What of the object lies over one edge. The edge's frame has its y toward the object."""
    (dx, dy), shape = edge[0] - edge[1], setup.slider.shape
    frame = np.append(edge[1], math.atan2(dy, dx))
    placed = relative_pose(frame, pose)
    body = geometry.Polygon(transform_points(placed, shape.outline()))
    hull = body.intersection(geometry.box(0.0, -_FAR, math.hypot(dx, dy), _FAR)).convex_hull
    if not hull.area:
        return None
    points = np.array(geometry.polygon.orient(hull).exterior.coords)
    lowest, sides = points[points[:, 1].argmin()], np.diff(points, axis=0)
    tilts = np.arctan2(sides[:, 1], sides[:, 0])
    side = int(np.argmax(np.hypot(*sides.T) * (np.abs(tilts) < _SNAP)))
    is_flat = abs(tilts[side]) < _SNAP and sides[side, 0] > _SHORTEST_SIDE * shape.mean_radius
    ends = points[side : side + 2] if is_flat else np.array([lowest, lowest])
    return Face(
        name,
        fence,
        transform_points((0.0, 0.0, frame[2]), (0.0, 1.0)),
        transform_points(relative_pose(placed, np.zeros(3)), ends),
        float(lowest[1]),
        -float(tilts[side]) if is_flat else 0.0,
    )
