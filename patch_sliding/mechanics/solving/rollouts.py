"""A drag integrated over time, with either model."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...errors import InputError
from ..arrays import Array, single
from .models import Model
from .stepper import ModeChange, Sample, Stepper


@dataclass(frozen=True, eq=False)
class Rollout:
    """Samples of a drag, from time zero to its end.

    Poses are in the table's frame, wrench and pivot in the hand's.

    `left_object` says that the centre of the patch was off the object, or reached its edge, at some
    time.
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

    The steps depend on neither friction nor force, so the result can be differentiated by finite
    differences.

    Args:
        model: Either model.
        object_pose: The object's first pose, in the table's frame.
        hand_pose: The hand's first pose, in the table's frame.
        twist: The hand's twist in its own frame: a constant, or a function of time.
        force: The normal force (N): a constant, or a function of time.
        duration: The time to drag for (s).
        step: The longest step (s). By default the hand moves a twentieth of the object's mean
            radius in a step, and a
            function of time gets at least 200 steps. Give a shorter one for functions that change
            faster.
        stop_at_edge: End where the centre of the patch reaches the object's edge. Otherwise go on
            past it.
    """
    if not 0.0 <= duration < math.inf:
        raise InputError(f"duration must be finite and not negative, not {duration!r}")
    drag = Stepper(model, twist, force)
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
                sample = drag.last_while(
                    samples[-1], time, lambda trial: not edge.is_beyond(trial), bisections=40
                )
                if sample is samples[-1]:
                    break
        samples.append(sample)
    numbers = np.array([sample.numbers for sample in samples])
    return Rollout(
        time=np.array([sample.time for sample in samples]),
        object_pose=np.array([sample.object_pose for sample in samples]),
        hand_pose=np.array([sample.hand_pose for sample in samples]),
        mode=np.array([sample.mode for sample in samples], dtype=np.int64),
        hand_wrench=numbers[:, 6:9],
        pivot=numbers[:, 9:],
        force=np.array([sample.force for sample in samples]),
        mode_changes=tuple(
            change for pair in pairwise(samples) for change in drag.mode_changes(*pair)
        ),
        left_object=left_object,
    )


class _EdgeWatch:
    """Measures the clearance again only once the finger has moved as far as the last one."""

    def __init__(self, model: Model) -> None:
        self._shape = model.slider.shape
        self._point, self._clearance = (0.0, 0.0), -1.0

    def is_beyond(self, sample: Sample) -> bool:
        point = sample.q_rel[:2]
        if math.dist(point, self._point) >= self._clearance:
            self._point, self._clearance = point, float(self._shape.clearance(point))
        return self._clearance < -1e-12
