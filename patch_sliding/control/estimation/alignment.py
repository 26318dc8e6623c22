"""Noticing from a slide's own motion that the cameras, the markers or the force sensor have moved.

Each is a small linear regression. It reports a finding only where the calibration as it stands
explains the drags far worse than a shifted one would. Otherwise its values are NaN.
"""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from ...mechanics import compose, relative_pose
from ...mechanics.arrays import Array

_EVIDENCE = 14.0  # A finding must lower chi-squared by this much.

# An ordinary calibration is off by these m and rad, and one that has gone stale by about these.
_ORDINARY_CAMERAS, _STALE_CAMERAS = (0.0015, 0.0015, 0.004), (0.03, 0.03, 0.1)
# A finger that sticks still creeps by these m, this share of the drag's length, and these m for
# each rad that it spins on the object.
_SLIP, _SLIP_SHARE, _SLIP_PER_SPIN = 0.0007, 0.003, 0.008
_CURVED_SLIP = 0.3  # This share of a true slip along a drag may show across it.

_ORDINARY_MARKERS, _STALE_MARKERS = 0.004, 0.04  # m
_LEVER_NOISE, _SUPPORT_DOUBT = 0.003, 1.0  # m; and the share by which the support's r² may be off
_STRETCH = 0.04  # m of dragging that make one measurement of the pull
_SENSOR_TURN = math.radians(20)  # A pull is off its drag's direction by less on a sound rig.
_SENSOR_AGREEMENT = 0.9  # The turn must be the same on all drags, to this mean cosine.


class _Regression:
    """It compares two priors on the same unknowns. Each row is divided by its noise."""

    def __init__(self, ordinary: Sequence[float], stale: Sequence[float]) -> None:
        self._priors = np.diag(np.square(ordinary)), np.diag(np.square(stale))
        self._rows: list[list[float]] = []
        self.finding: Array | None = None  #: The unknowns, if only the stale prior explains them.

    def add(self, row: Sequence[float], value: float, noise: float) -> None:
        self._rows.append([each / noise for each in (*row, value)])
        design, values = np.array(self._rows)[:, :-1], np.array(self._rows)[:, -1]
        weights = [
            np.linalg.solve(design @ prior @ design.T + np.eye(len(values)), values)
            for prior in self._priors
        ]
        is_stale = values @ (weights[0] - weights[1]) > _EVIDENCE
        self.finding = self._priors[1] @ design.T @ weights[1] if is_stale else None


class CameraAlignment:
    """Cameras that are off see the finger slip, where it truly sticks.

    If they add ``d + i phi p`` to a point p, a finger that goes from p0 to p1 and turns the object
    by U seems to slip by ``U (d + i phi p0) - (d + i phi p1)``, in complex numbers.
    """

    def __init__(self) -> None:
        self._fit = _Regression(_ORDINARY_CAMERAS, _STALE_CAMERAS)
        self._origin: complex | None = None

    @property
    def errors(self) -> tuple[float, float]:
        """Their turn, and their shift where the first drag began."""
        if self._fit.finding is None:
            return math.nan, math.nan
        dx, dy, turn = self._fit.finding.tolist()
        return turn, math.hypot(dx, dy)

    def note(self, before: tuple[Array, Array], after: tuple[Array, Array], may_slip: bool) -> None:
        """Take in the hand's and the object's poses at rest, before and after one drag.

        If the pull was so strong that the finger `may_slip`, only a slip across the drag counts.
        """
        (hand, pose), (last_hand, last_pose) = before, after
        if self._origin is None:
            self._origin = complex(*hand[:2])
        start, end = (complex(*each[:2]) - self._origin for each in (hand, last_hand))
        turn = float(last_pose[2] - pose[2])
        stuck = compose(last_pose, relative_pose(pose, hand))
        # A true slip is along the pull, which turns with the object.
        heading = cmath.rect(1.0, cmath.phase(end - start) + turn / 2)
        slip, rotation = complex(*(last_hand - stuck)[:2]) / heading, cmath.rect(1.0, turn)
        effects = (rotation - 1, 1j * (rotation - 1), 1j * (rotation * start - end))
        noise = (
            _SLIP + _SLIP_SHARE * abs(end - start) + _SLIP_PER_SPIN * abs(last_hand[2] - stuck[2])
        )
        if may_slip:
            noise += _CURVED_SLIP * abs(slip.real)
        else:
            self._fit.add([(each / heading).real for each in effects], slip.real, noise)
        self._fit.add([(each / heading).imag for each in effects], slip.imag, noise)


class PullAlignment:
    """The pull on a sliding object is along its motion, and through its centre of pressure."""

    def __init__(self, support_radius: float) -> None:
        self._radius = support_radius
        self._fit = _Regression(
            *([each, each, _SUPPORT_DOUBT] for each in (_ORDINARY_MARKERS, _STALE_MARKERS))
        )
        self._sums, self._length = np.zeros(4), 0.0
        self._direction, self._whole_length = 0j, 0.0

    @property
    def sensor_turn(self) -> float:
        """The angle by which the sensor reads every pull off its true direction."""
        turn = cmath.phase(self._direction)
        is_alike = abs(self._direction) > _SENSOR_AGREEMENT * max(self._whole_length, _STRETCH)
        return turn if is_alike and abs(turn) > _SENSOR_TURN else math.nan

    @property
    def marker_shift(self) -> float:
        """How far the object's centre of mass is from where the tracker puts it."""
        return math.nan if self._fit.finding is None else math.hypot(*self._fit.finding[:2])

    def note(
        self, wrench: Sequence[float], shift: Sequence[float], weight_share: float, length: float
    ) -> None:
        """Take in the pull and the object's shift over `length`, about its centre of pressure.

        That centre moves by `weight_share` of any error in the centre of mass.
        """
        pull, motion = complex(*wrench[:2]), complex(*shift[:2])
        if not (pull and motion):
            return
        self._direction += cmath.rect(length, cmath.phase(pull / motion))
        self._whole_length += length
        along = weight_share * pull / abs(pull)
        turning = self._radius**2 * shift[2] / abs(motion)
        self._sums += length * np.array(
            [along.imag, -along.real, turning, wrench[2] / abs(pull) - turning]
        )
        self._length += length
        if self._length > _STRETCH:
            *row, lever = (self._sums / self._length).tolist()
            self._fit.add(row, lever, _LEVER_NOISE + 0.2 * abs(row[2]))
            self._sums, self._length = np.zeros(4), 0.0
