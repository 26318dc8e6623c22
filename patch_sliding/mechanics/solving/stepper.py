"""One Runge-Kutta step of a drag, and the events within it. It works on floats, for speed."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ..arrays import Array, require_positive, single
from ..frames import compose, exp_twist, relative_pose
from .case_model import CaseModel
from .models import Model
from .motion import Mode
from .quartic import Entries, Vector, along
from .solve_one import Answer

_STEP_LENGTH = 0.05  # of the hand, over the object's mean radius
_STEPS_FOR_FUNCTIONS = 200
_MAX_STEPS = 1_000_000
_EVENT_BISECTIONS = 12
_CHANGES_PER_STEP = 4


class ModeChange(NamedTuple):
    """The time (s) at which the mode went from `before` to `after`."""

    time: float
    before: Mode
    after: Mode


class Sample(NamedTuple):
    """The state at one time, the inputs then, and the model's answer to them."""

    time: float
    object_pose: Array
    hand_pose: Array
    q_rel: Vector
    twist: Vector
    force: float
    mode: Mode
    numbers: Entries


class Stepper:
    """Integrates the relative pose, so that an object that sticks keeps it exactly.

    One that slips stays exactly.
    """

    def __init__(
        self,
        model: Model,
        twist: ArrayLike | Callable[[float], ArrayLike],
        force: float | Callable[[float], float],
    ) -> None:
        self._model = model
        self._twist = twist if callable(twist) else _vector(single("twist", twist, 3))
        self._force = force if callable(force) else single("force", force).item()
        self._answer: Callable[[Vector, Vector, float], Answer] = self._ask_any_model
        if (
            isinstance(model, CaseModel)
            and getattr(model.motion, "__func__", None) is CaseModel.motion
        ):
            self._answer = model._answer

    def step_count(self, duration: float, step: float | None) -> int:
        """The number of equal steps, each at most `step` long, or by default short enough for the
        hand's speed.
        """
        if step is not None:
            require_positive(step=step)
            steps = duration / step
        else:
            varies = callable(self._twist) or callable(self._force)
            twists = [
                self._inputs(duration * index / 64)[0] for index in range(65 if varies else 1)
            ]
            radius = self._model.slider.shape.mean_radius
            rate = max(math.hypot(v_x, v_y) / radius + abs(omega) for v_x, v_y, omega in twists)
            steps = max(duration * rate / _STEP_LENGTH, _STEPS_FOR_FUNCTIONS * varies)
        if steps > _MAX_STEPS:
            raise InputError(
                f"the drag needs {steps:.3g} steps, over the limit of {_MAX_STEPS}; shorten it"
            )
        return max(1, math.ceil(steps - 1e-9)) if duration else 0

    def start(self, object_pose: Array, hand_pose: Array) -> Sample:
        """The sample at time zero."""
        q_rel, (twist, force) = _vector(relative_pose(object_pose, hand_pose)), self._inputs(0.0)
        mode, _, numbers = self._answer(q_rel, twist, force)
        return Sample(0.0, object_pose, hand_pose, q_rel, twist, force, mode, numbers)

    def advance(self, start: Sample, time: float) -> Sample:
        """The sample at `time`, one step after `start`."""
        step = time - start.time
        middle, end = self._inputs(start.time + 0.5 * step), self._inputs(time)
        rate = _relative_rate(start.q_rel, start.numbers)
        q_rel, still = along(start.q_rel, rate, step / 6.0), start.mode == Mode.SLIPPING
        for part, weight, inputs in ((0.5, 1 / 3, middle), (0.5, 1 / 3, middle), (1.0, 1 / 6, end)):
            stage = along(start.q_rel, rate, part * step)
            mode, _, numbers = self._answer(stage, *inputs)
            rate = _relative_rate(stage, numbers)
            q_rel, still = along(q_rel, rate, weight * step), still and mode == Mode.SLIPPING
        hand_pose = compose(start.hand_pose, _displacement(start.twist, middle[0], end[0], step))
        if still:
            object_pose = start.object_pose
            q_rel = _vector(relative_pose(start.object_pose, hand_pose))
        else:
            object_pose = compose(hand_pose, relative_pose(q_rel, (0.0, 0.0, 0.0)))
        mode, _, numbers = self._answer(q_rel, *end)
        return Sample(time, object_pose, hand_pose, q_rel, end[0], end[1], mode, numbers)

    def last_while(
        self, start: Sample, end: float, holds: Callable[[Sample], bool], bisections: int
    ) -> Sample:
        """The last sample within a step for which something holds that does not hold at the step's
        end.
        """
        last = start
        for _ in range(bisections):
            trial = self.advance(start, 0.5 * (last.time + end))
            if holds(trial):
                last = trial
            else:
                end = trial.time
        return last

    def mode_changes(self, start: Sample, end: Sample) -> list[ModeChange]:
        """The changes between two samples, timed by bisection along the chord.

        Sticking to slipping may take two.
        """
        changes: list[ModeChange] = []
        low, before = 0.0, start.mode
        while before != end.mode:
            high, after, chord = 1.0, end.mode, along(end.q_rel, start.q_rel, -1.0)
            for _ in range(_EVENT_BISECTIONS if len(changes) < _CHANGES_PER_STEP else 0):
                part = 0.5 * (low + high)
                inputs = self._inputs(start.time + part * (end.time - start.time))
                mode = self._answer(along(start.q_rel, chord, part), *inputs)[0]
                if mode == before:
                    low = part
                else:
                    high, after = part, mode
            changes.append(ModeChange(start.time + high * (end.time - start.time), before, after))
            low, before = high, after
        return changes

    def _inputs(self, time: float) -> tuple[Vector, float]:
        twist, force = self._twist, self._force
        return (
            _vector(single(f"twist({time:g})", twist(time), 3)) if callable(twist) else twist,
            single(f"force({time:g})", force(time)).item() if callable(force) else force,
        )

    def _ask_any_model(self, q_rel: Vector, twist: Vector, force: float) -> Answer:
        motion = self._model.motion(np.array(q_rel), np.array(twist), force)
        numbers = np.concatenate(
            [motion.object_twist, motion.relative_twist, motion.hand_wrench, motion.pivot]
        )
        return motion.mode, motion.alpha, tuple(numbers.tolist())


def _vector(array: Array) -> Vector:
    return tuple(array.tolist())


def _relative_rate(q_rel: Vector, numbers: Entries) -> Vector:
    """The time derivative of `q_rel`, R(theta_r) nu_rel."""
    cos, sin, (v_x, v_y, omega) = math.cos(q_rel[2]), math.sin(q_rel[2]), numbers[3:6]
    return cos * v_x - sin * v_y, sin * v_x + cos * v_y, omega


def _displacement(first: Vector, middle: Vector, last: Vector, step: float) -> Array:
    """The hand's motion over a step, by the fourth-order Magnus expansion.

    It is exact for a constant twist.
    """
    (x0, y0, w0), (x1, y1, w1) = first, last
    bend = x0 + x1 - 2.0 * middle[0], y0 + y1 - 2.0 * middle[1], w0 + w1 - 2.0 * middle[2]
    v_x, v_y, omega = along(
        along(middle, bend, 1 / 6), (w1 * y0 - w0 * y1, w0 * x1 - w1 * x0, 0.0), step / 12.0
    )
    return exp_twist((step * v_x, step * v_y, step * omega))
