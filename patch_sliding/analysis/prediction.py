"""What a model makes of a recorded drag, given only the first pose, the hand's path and the normal
force.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..mechanics import Model, compose, log_pose, relative_pose
from ..mechanics.arrays import Array
from ..scenario import RubberFinger, Scenario
from .drags import RecordedDrag, length
from .elastic import ElasticModel

# a step whose twist and force differ from the last one's by less than this share continues it
_ALIKE = 0.2


@dataclass(frozen=True)
class Prediction:
    object_pose: Array  #: (m + 1, 3)
    wrench: Array  #: (m, 3) on the hand, in the middle of each step
    last_load: Array  #: the same at the end


AnyModel = Model | ElasticModel


def model_of(scenario: Scenario) -> AnyModel:
    """The scenario's model, or the elastic one if it describes a rubber finger or a rig's error."""
    rigid = scenario.contact_model()
    if scenario.rubber == RubberFinger() and not any(scenario.camera_offset):
        return rigid
    return ElasticModel(rigid, scenario.rubber, scenario.height, scenario.camera_offset)


def predict(
    model: AnyModel, drag: RecordedDrag, finger_offset: Sequence[float] = (0.0, 0.0)
) -> Prediction:
    """`finger_offset` is where the patch's centre really is, in the hand's frame."""
    hand = compose(drag.hand_pose, [*finger_offset, 0.0])
    if isinstance(model, ElasticModel):
        poses, loads = model.follow(drag.object_pose[0], hand, drag.force, drag.first_load)
        on_hand, last_load = (loads[:-1] + loads[1:]) / 2, loads[-1]
    else:
        poses, on_hand = _follow(model, drag, hand)
        last_load = on_hand[-1].copy()
    on_hand[:, 2] += finger_offset[0] * on_hand[:, 1] - finger_offset[1] * on_hand[:, 0]
    return Prediction(poses, on_hand, last_load)


def _follow(model: Model, drag: RecordedDrag, hand: Array) -> tuple[Array, Array]:
    """Integrates the hand's pose on the object by the midpoint rule."""
    twists = log_pose(relative_pose(hand[:-1], hand[1:]))
    # Where a step continues the last, that one's rate finds its midpoint, which halves the calls to
    # the model.
    change = (
        length(np.diff(twists, axis=0)) / length(twists[1:])
        + np.abs(np.diff(drag.force)) / drag.force[1:]
    )
    continues = [False, *(change < _ALIKE).tolist()]

    def answer(q_rel: list[float], index: int) -> tuple[tuple[float, float, float], Array]:
        motion = model.motion(q_rel, twists[index], drag.force[index])
        (v_x, v_y, omega) = motion.relative_twist.tolist()
        cos = math.cos(q_rel[2])
        sin = math.sin(q_rel[2])
        return (cos * v_x - sin * v_y, sin * v_x + cos * v_y, omega), motion.hand_wrench

    q_rel = relative_pose(drag.object_pose[0], hand[0]).tolist()
    path, wrenches = [q_rel], []
    for index in range(len(twists)):
        if not continues[index]:
            rate, _ = answer(q_rel, index)
        rate, wrench = answer(
            [value + part / 2 for value, part in zip(q_rel, rate, strict=True)], index
        )
        q_rel = [value + part for value, part in zip(q_rel, rate, strict=True)]
        path.append(q_rel)
        wrenches.append(wrench)
    return compose(hand, relative_pose(np.array(path), np.zeros(3))), np.array(wrenches)


def pose_errors(drag: RecordedDrag, prediction: Prediction) -> Array:
    """Predicted minus measured, (k, 3), at each measured pose but the first, which the model was
    given.
    """
    later = drag.measured[1:]
    return np.asarray(prediction.object_pose[later] - drag.object_pose[later])


def rms(values: Array) -> float:
    """The root mean square of numbers (k,) or of the lengths of vectors (k, d), NaN left out.

    NaN if there are none.
    """
    squares = np.square(values).sum(axis=-1) if values.ndim > 1 else np.square(values)
    return math.sqrt(np.nanmean(squares)) if np.isfinite(squares).any() else math.nan
