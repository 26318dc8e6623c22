"""The cameras' pose and delay, from an object that sticks to the finger.

The tracked body moves in a plane, which gives the cameras' tilt. Within that plane, in complex
numbers, the fingertip h and the body's position c and heading u obey

    h(t - delay) = exp(i turn) (c + place u) + shift + the finger's wind-up and creep.

Only the body's turning tells `place`, the finger's point on it, from `shift`. Likewise it
alone tells the finger's creep from a wrong scale of the tracker, and only if the poses are precise.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from ...errors import InputError
from ...mechanics.arrays import Array
from ..quaternions import matrix_from_rpy
from .trace import Series
from .uncertain import Uncertain, jackknife

_LEAST_TURN = math.radians(8)
_SCALE_ERROR = 0.2  # The body may go this share less or further than the hand.
_MOST_CREEP = 0.003  # A finger that grips is taken to creep by at most this share of its way.
_PARTS = 8
_MOST_SAMPLES = 2000


@dataclass(frozen=True, eq=False)
class CameraFit:
    """Positions are in the hand's frame of reference, with the body's plane at height 0."""

    pose: Array  #: 4 x 4, of the frame that the bodies are given in
    delay: Uncertain
    scale: Uncertain  #: A length as the tracker gives it, over the true one.
    shift_doubt: float  #: The standard deviation of a position on the table (m).
    turn_doubt: float  #: The same for the cameras' turn (rad).
    residual: float  #: The RMS miss on the motion that was fitted (m).
    held_out: float  #: The same on the motion after it.
    body_turn: float  #: The angle through which the body was turned.


def fit_cameras(hand: Series, pull: Series, body: Series, check_from: float) -> CameraFit:
    """`pull` is the friction on the finger, along the table's x and y. Raises `InputError`.

    The bodies from the time `check_from` on are not fitted.
    """
    is_fitted = body.time < check_from
    middle = body.values[is_fitted, :3].mean(axis=0)
    axes = np.linalg.svd(body.values[is_fitted, :3] - middle, full_matrices=False)[2]
    # Which side of the plane is up is not known, and the wrong one mirrors the motion.
    frames = [np.array([axes[0], side * axes[1], side * np.cross(*axes[:2])]) for side in (1, -1)]
    models = [_Model(hand, pull, body, axes, middle) for axes in frames]
    rows = np.flatnonzero(is_fitted)[:: is_fitted.sum() // _MOST_SAMPLES + 1]
    model = min(models, key=lambda each: each.first_guess(rows)[1])
    model.check(rows)

    whole = model.fit(rows, model.first_guess(rows)[0])
    subsets = [np.setdiff1d(rows, part) for part in np.array_split(rows, _PARTS)]
    parts = np.array([model.fit(each, whole) for each in subsets])
    turn, shift_x, shift_y, _, _, delay = whole[:6].tolist()
    doubts = jackknife(whole, parts)
    pose = np.eye(4)
    pose[:3, :3] = matrix_from_rpy(0.0, 0.0, turn) @ model.axes
    pose[:3, 3] = np.array([shift_x, shift_y, 0.0]) - pose[:3, :3] @ middle
    return CameraFit(
        pose,
        Uncertain(delay, float(doubts[5])),
        _fit_scale(model, rows, subsets, whole),
        math.hypot(*doubts[1:3]),
        float(doubts[0]),
        model.miss(whole, rows),
        model.miss(whole, np.flatnonzero(~is_fitted)),
        float(np.ptp(model.angle)),
    )


def _fit_scale(model: "_Model", rows: Array, subsets: list[Array], first: Array) -> Uncertain:
    """The creep is left free if the poses tell it from the scale, and is otherwise bounded."""
    for most_creep in (math.inf, _MOST_CREEP):
        whole, *parts = (model.fit_scale(each, first, most_creep) for each in (rows, *subsets))
        scale = Uncertain(whole, float(jackknife(whole, parts)))
        if scale.uncertainty < _MOST_CREEP / 2:
            break
    return scale


class _Model:
    """Its unknowns are the turn, shift, place and delay, and the finger's give and creep."""

    def __init__(
        self, hand: Series, pull: Series, body: Series, axes: Array, middle: Array
    ) -> None:
        self.axes, self._hand, self._time = axes, hand, body.time
        self._position = (body.values[:, :3] - middle) @ axes[:2].T @ [1, 1j]
        rotations = Rotation.from_quat(body.values[:, 3:])
        turns = (rotations * rotations[0].inv()).as_quat()
        self.angle = np.unwrap(2 * np.arctan2(turns[:, :3] @ axes[2], turns[:, 3]))
        self._heading = np.exp(1j * self.angle)

        # The finger creeps over the object by a share of its way.
        x, y, *_ = hand.at(body.time).T
        steps = np.diff(x + 1j * y, prepend=x[0] + 1j * y[0]) / self._heading
        self._creep = np.cumsum(steps) * self._heading
        self._pull = pull.at(body.time) @ [1, 1j]

    def first_guess(self, rows: Array) -> tuple[Array, float]:
        """The unknowns without a delay or any give, and their RMS miss."""
        (scale, shift, place), miss = self._linear_fit(rows)
        place /= scale
        guess = [np.angle(scale), shift.real, shift.imag, place.real, place.imag, 0.0, 0.0, 0.0]
        return np.array(guess), miss

    def _linear_fit(self, rows: Array) -> tuple[Array, float]:
        design = np.column_stack([self._position, np.ones(len(self._time)), self._heading])[rows]
        tips = self._tips(rows, 0.0)
        solution = np.linalg.lstsq(design, tips, rcond=None)[0]
        return solution, float(np.std(design @ solution - tips))

    def check(self, rows: Array) -> None:
        """Raise `InputError` if this motion cannot place the cameras."""
        if abs((scale := abs(self._linear_fit(rows)[0][0])) - 1) > _SCALE_ERROR:
            raise InputError(
                f"the object was seen to go {1 / scale:.3g} times as far as the finger; check the "
                "tag's size, that the tracker's poses are in metres, and that the finger grips"
            )
        if np.ptp(self.angle) < _LEAST_TURN:
            raise InputError(
                f"the object turned by only {math.degrees(np.ptp(self.angle)):.0f} deg under the "
                "finger, which does not place the cameras; use a smaller or lighter object"
            )

    def fit(self, rows: Array, first: Array) -> Array:
        def residuals(unknowns: Array) -> Array:
            return self._errors(unknowns, rows).view(float)

        return least_squares(residuals, first, x_scale="jac").x

    def fit_scale(self, rows: Array, first: Array, most_creep: float) -> float:
        def residuals(unknowns: Array) -> Array:
            return self._errors(unknowns[:-1], rows, scale=unknowns[-1]).view(float)

        high = np.array([*[math.inf] * 7, most_creep, math.inf])
        low = np.array([*[-math.inf] * 7, -math.inf if most_creep == math.inf else 0.0, 0.0])
        start = [*first[:7], _MOST_CREEP / 2, 1.0]
        return float(least_squares(residuals, start, bounds=(low, high), x_scale="jac").x[-1])

    def miss(self, unknowns: Array, rows: Array) -> float:
        return float(np.sqrt(np.mean(np.abs(self._errors(unknowns, rows)) ** 2)))

    def _tips(self, rows: Array, delay: float) -> Array:
        return self._hand.at(self._time[rows] - delay)[:, :2] @ [1, 1j]

    def _errors(self, unknowns: Array, rows: Array, scale: float = 1.0) -> Array:
        turn, shift_x, shift_y, place_x, place_y, delay, give, creep = unknowns
        on_body = self._position[rows] + complex(place_x, place_y) * self._heading[rows]
        seen = np.exp(1j * turn) * on_body + complex(shift_x, shift_y)
        # The scale goes with the arm's positions, since the tracker's noise would bias it.
        held = self._tips(rows, delay) - creep * self._creep[rows] + give * self._pull[rows]
        return seen - scale * held
