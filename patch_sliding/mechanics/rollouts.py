"""A drag integrated over time, with either model."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Array, cos_sin, join, require_positive, single, split
from .frames import compose, exp_twist, relative_pose
from .models import Model
from .motion import Mode, Motion

STEP_LENGTH = 0.05
"""The default step of the hand, over the object's mean radius."""
_STEPS_FOR_FUNCTIONS = 200
_MAX_STEPS = 1_000_000
_EVENT_BISECTIONS = 12
_ORIGIN = np.zeros(3)


class ModeChange(NamedTuple):
    """The time (s) at which the mode went from `before` to `after`."""

    time: float
    before: Mode
    after: Mode


@dataclass(frozen=True, eq=False)
class Rollout:
    """Samples of a drag, from time zero to its end. Poses are in the table's frame, wrench and pivot in the hand's.

    `left_object` says that the centre of the patch was off the object, or reached its edge, at some time.
    """

    time: Array
    object_pose: Array
    hand_pose: Array
    mode: NDArray[np.int64]
    hand_wrench: Array
    pivot: Array
    force: Array
    mode_changes: tuple[ModeChange, ...]
    left_object: bool


class _Sample(NamedTuple):
    time: float
    object_pose: Array
    hand_pose: Array
    q_rel: Array
    twist: Array
    force: float
    motion: Motion


def rollout(
    model: Model,
    object_pose: ArrayLike,
    hand_pose: ArrayLike,
    twist: ArrayLike | Callable[[float], ArrayLike],
    force: float | Callable[[float], float],
    duration: float,
    *,
    step: float | None = None,
    stop_at_edge: bool = True,
) -> Rollout:
    """Drag for `duration` (s), by fourth-order Runge-Kutta with equal steps.

    The steps depend on neither friction nor force, so the result can be differentiated by finite differences.

    Args:
        model: Either model.
        object_pose: The object's first pose, in the table's frame.
        hand_pose: The hand's first pose, in the table's frame.
        twist: The hand's twist in its own frame: a constant, or a function of time.
        force: The normal force (N): a constant, or a function of time.
        duration: The time to drag for (s).
        step: The longest step (s). By default the hand moves a twentieth of the object's mean radius in a step, and a
            function of time gets at least 200 steps. Give a shorter one for functions that change faster.
        stop_at_edge: End where the centre of the patch reaches the object's edge. Otherwise go on as if there were none.
    """
    if not 0.0 <= duration < math.inf:
        raise ValueError(f"duration must be finite and not negative, not {duration!r}")
    drag = _Drag(model, twist, force)
    times = np.linspace(0.0, duration, drag.step_count(duration, step) + 1).tolist()
    samples = [drag.start(single("object_pose", object_pose, 3), single("hand_pose", hand_pose, 3))]
    edge = _EdgeWatch(model)
    left_object = edge.is_beyond(samples[0])
    for time in times[1:]:
        if left_object and stop_at_edge:
            break
        sample = drag.advance(samples[-1], time)
        if not left_object and edge.is_beyond(sample):
            left_object = True
            if stop_at_edge:
                sample = drag.last_while(samples[-1], time, lambda trial: not edge.is_beyond(trial), bisections=40)
                if sample is samples[-1]:
                    break
        samples.append(sample)
    return Rollout(
        time=np.array([sample.time for sample in samples]),
        object_pose=np.array([sample.object_pose for sample in samples]),
        hand_pose=np.array([sample.hand_pose for sample in samples]),
        mode=np.array([sample.motion.mode for sample in samples], dtype=np.int64),
        hand_wrench=np.array([sample.motion.hand_wrench for sample in samples]),
        pivot=np.array([sample.motion.pivot for sample in samples]),
        force=np.array([sample.force for sample in samples]),
        mode_changes=tuple(change for pair in pairwise(samples) for change in drag.mode_changes(*pair)),
        left_object=left_object,
    )


def relative_rate(q_rel: ArrayLike, relative_twist: ArrayLike) -> Array:
    """The time derivative of `q_rel`, R(theta_r) nu_rel."""
    cos, sin = cos_sin(split("q_rel", q_rel, 3)[2])
    v_x, v_y, omega = split("relative_twist", relative_twist, 3)
    return join(cos * v_x - sin * v_y, sin * v_x + cos * v_y, omega)


class _Drag:
    """Integrates the relative pose, so that a sticking object keeps it exactly."""

    def __init__(
        self, model: Model, twist: ArrayLike | Callable[[float], ArrayLike], force: float | Callable[[float], float]
    ) -> None:
        self._model = model
        self._twist = twist if callable(twist) else single("twist", twist, 3)
        self._force = force if callable(force) else single("force", force).item()

    def _inputs(self, time: float) -> tuple[Array, float]:
        twist, force = self._twist, self._force
        return (
            single(f"twist({time:g})", twist(time), 3).copy() if callable(twist) else twist,
            single(f"force({time:g})", force(time)).item() if callable(force) else force,
        )

    def step_count(self, duration: float, step: float | None) -> int:
        if step is not None:
            require_positive(step=step)
            steps = duration / step
        else:
            varies = callable(self._twist) or callable(self._force)
            twists = np.array([self._inputs(time)[0] for time in np.linspace(0.0, duration, 65 if varies else 1)])
            rates = np.hypot(twists[:, 0], twists[:, 1]) / self._model.slider.shape.mean_radius + np.abs(twists[:, 2])
            steps = max(duration * rates.max() / STEP_LENGTH, _STEPS_FOR_FUNCTIONS * varies)
        if steps > _MAX_STEPS:
            raise ValueError(f"the drag needs {steps:.3g} steps, over the limit of {_MAX_STEPS}; shorten it")
        return max(1, math.ceil(steps - 1e-9)) if duration else 0

    def start(self, object_pose: Array, hand_pose: Array) -> _Sample:
        q_rel, (twist, force) = relative_pose(object_pose, hand_pose), self._inputs(0.0)
        return _Sample(0.0, object_pose, hand_pose, q_rel, twist, force, self._model.motion(q_rel, twist, force))

    def advance(self, start: _Sample, time: float) -> _Sample:
        step = time - start.time
        middle, end = self._inputs(start.time + 0.5 * step), self._inputs(time)
        rates = [relative_rate(start.q_rel, start.motion.relative_twist)]
        still = start.motion.mode == Mode.SLIPPING
        for part, inputs in ((0.5, middle), (0.5, middle), (1.0, end)):
            q_rel = start.q_rel + part * step * rates[-1]
            motion = self._model.motion(q_rel, *inputs)
            rates.append(relative_rate(q_rel, motion.relative_twist))
            still = still and motion.mode == Mode.SLIPPING
        hand_pose = compose(start.hand_pose, _displacement(start.twist, middle[0], end[0], step))
        if still:
            object_pose, q_rel = start.object_pose, relative_pose(start.object_pose, hand_pose)
        else:
            q_rel = start.q_rel + step / 6.0 * (rates[0] + 2.0 * (rates[1] + rates[2]) + rates[3])
            object_pose = compose(hand_pose, relative_pose(q_rel, _ORIGIN))
        return _Sample(time, object_pose, hand_pose, q_rel, *end, self._model.motion(q_rel, *end))

    def last_while(self, start: _Sample, end: float, holds: Callable[[_Sample], bool], bisections: int) -> _Sample:
        """The last sample within a step for which something holds that does not hold at the step's end."""
        last = start
        for _ in range(bisections):
            trial = self.advance(start, 0.5 * (last.time + end))
            if holds(trial):
                last = trial
            else:
                end = trial.time
        return last

    def mode_changes(self, start: _Sample, end: _Sample) -> list[ModeChange]:
        """The changes between two samples, timed by bisection along the chord. Sticking to slipping may be two."""
        changes: list[ModeChange] = []
        low, before = 0.0, start.motion.mode
        while before != end.motion.mode and len(changes) < 4:
            high, after = 1.0, end.motion.mode
            for _ in range(_EVENT_BISECTIONS):
                part = 0.5 * (low + high)
                inputs = self._inputs(start.time + part * (end.time - start.time))
                mode = self._model.motion(start.q_rel + part * (end.q_rel - start.q_rel), *inputs).mode
                if mode == before or len(changes) == 3 and mode != after:
                    low = part
                else:
                    high, after = part, mode
            changes.append(ModeChange(start.time + high * (end.time - start.time), before, after))
            low, before = high, after
        return changes


class _EdgeWatch:
    """Measures the clearance again only once the finger has moved as far as the last one."""

    def __init__(self, model: Model) -> None:
        self._shape = model.slider.shape
        self._point, self._clearance = [0.0, 0.0], -1.0

    def is_beyond(self, sample: _Sample) -> bool:
        point = sample.q_rel.tolist()[:2]
        if math.dist(point, self._point) >= self._clearance:
            self._point, self._clearance = point, float(self._shape.clearance(point))
        return self._clearance < -1e-12


def _displacement(first: Array, middle: Array, last: Array, step: float) -> Array:
    """The hand's motion over a step, by the fourth-order Magnus expansion. It is exact for a constant twist."""
    if first is middle is last:
        return exp_twist(step * first)
    (x0, y0, w0), (x1, y1, w1) = first.tolist(), last.tolist()
    bracket = np.array((w1 * y0 - w0 * y1, w0 * x1 - w1 * x0, 0.0))
    return exp_twist(step / 6.0 * (first + 4.0 * middle + last + 0.5 * step * bracket))
