"""What the model makes of the measurements as they come in: the content of sliding_state."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..mechanics import EllipsoidModel, Motion, log_pose, planar_cones, relative_pose
from ..mechanics.results.cones import PlanarCones
from ..scenario import Scenario
from .contents import NO_CONTACT, Content, header, planar_pose

_WINDOW, _LONGEST_GAP = 0.08, 0.5  # s, of the difference that gives the hand's twist
_STILL = np.array([2e-5, 2e-5, 2e-4])  # m and rad over that window: less is the encoders' noise
_LEAST_FORCE, _HEIGHT_DOUBT = 0.25, 0.01  # N and m, of a contact
_ZERO = (0.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class ObservedSliding:
    """One moment. `motion` and `cones` are None without contact."""

    stamp: float
    object_pose: Sequence[float]
    hand_pose: Sequence[float]
    hand_twist: Sequence[float]
    force: float
    motion: Motion | None = None
    cones: PlanarCones | None = None

    def content(self) -> Content:
        motion, cones = self.motion, self.cones
        sticking, slipping = (
            ((cone.axis, cone.half_angle) for cone in cones) if cones else ((0.0, 0.0),) * 2
        )
        return {
            "header": header(self.stamp),
            "object_pose": planar_pose(self.object_pose),
            "hand_pose": planar_pose(self.hand_pose),
            "hand_twist": _planar_twist(self.hand_twist),
            "force": self.force,
            "mode": motion.mode if motion else NO_CONTACT,
            "alpha": motion.alpha if motion else 0.0,
            "object_twist": _planar_twist(motion.object_twist.tolist() if motion else _ZERO),
            "relative_twist": _planar_twist(motion.relative_twist.tolist() if motion else _ZERO),
            "hand_wrench": dict(
                zip(("fx", "fy", "mz"), motion.hand_wrench if motion else _ZERO, strict=True)
            ),
            "pivot": motion.pivot.tolist() if motion else _ZERO[:2],
            "sticking_cone": {"axis": sticking[0], "half_angle": sticking[1]},
            "slipping_cone": {"axis": slipping[0], "half_angle": slipping[1]},
        }


class Observer:
    """Keeps the hand's last few poses, for its twist. Time may pause, jump ahead or jump back."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario.as_told()
        self._model = self._scenario.setup.contact_model()
        self._ellipsoid = EllipsoidModel(scenario.slider, scenario.setup.finger)
        self._trail: deque[tuple[float, Sequence[float]]] = deque(maxlen=100)

    def observe(
        self, stamp: float, object_pose: Sequence[float], hand: Sequence[float], force: float
    ) -> ObservedSliding:
        """`hand` is the fingertip's (x, y, z, heading), and `force` the tared normal force.

        All must be finite.
        """
        x, y, z, heading = hand
        hand_pose = (x, y, heading)
        twist = self._twist(stamp, hand_pose)
        if force > _LEAST_FORCE and z < self._scenario.height + _HEIGHT_DOUBT:
            hand_in_object = relative_pose(object_pose, hand_pose)
            if self._scenario.slider.shape.clearance(hand_in_object[:2]) >= 0:
                motion = self._model.motion(hand_in_object, twist, force)
                cones = planar_cones(
                    *self._ellipsoid.surfaces(hand_in_object, force), hand_in_object
                )
                return ObservedSliding(stamp, object_pose, hand_pose, twist, force, motion, cones)
        return ObservedSliding(stamp, object_pose, hand_pose, twist, force)

    def _twist(self, stamp: float, pose: Sequence[float]) -> Sequence[float]:
        trail = self._trail
        if trail and not 0 < stamp - trail[-1][0] < _LONGEST_GAP:
            trail.clear()
        trail.append((stamp, pose))
        while len(trail) > 2 and stamp - trail[1][0] >= _WINDOW:
            trail.popleft()
        then, before = trail[0]
        x, y, turn = relative_pose(before, pose).tolist()
        shift = log_pose((x, y, math.remainder(turn, math.tau)))
        return _ZERO if (np.abs(shift) < _STILL).all() else (shift / (stamp - then)).tolist()


def _planar_twist(twist: Sequence[float]) -> Content:
    return dict(zip(("vx", "vy", "omega"), twist, strict=True))
