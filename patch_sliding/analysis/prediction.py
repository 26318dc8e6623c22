"""What a model makes of a recorded drag, given only the first pose, the hand's path and the normal
force.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import repeat

import numpy as np

from ..mechanics import Model, compose, log_pose, relative_pose
from ..mechanics.arrays import Array
from ..mechanics.compliant.rubber import RubberFinger
from ..scenario import Scenario
from ..scenario.fit import FittedTerms
from .drags import RecordedDrag, length
from .elastic.model import ElasticModel, follow

# A step continues the last one if its twist and force differ by less than this share.
_ALIKE = 0.2


@dataclass(frozen=True)
class Prediction:
    object_pose: Array  #: (m + 1, 3)
    wrench: Array  #: (m, 3) on the hand, in the middle of each step


AnyModel = Model | ElasticModel


def is_elastic(scenario: Scenario) -> bool:
    """Whether it says anything that only the elastic model can use."""
    return scenario.setup.rubber != RubberFinger() or scenario.fit != FittedTerms()


def model_of(scenario: Scenario) -> AnyModel:
    """The scenario's model, or the elastic one if it describes a rubber finger or a rig's error."""
    return ElasticModel(scenario) if is_elastic(scenario) else scenario.setup.contact_model()


def predict(
    model: AnyModel, drag: RecordedDrag, finger_offset: Sequence[float] = (0.0, 0.0)
) -> Prediction:
    """`finger_offset` is where the patch's centre really is, in the hand's frame."""
    return next(predict_each(model, [drag], np.array([finger_offset])))


def predict_each(
    model: AnyModel, drags: Sequence[RecordedDrag], finger_offsets: Array | None = None
) -> Iterator[Prediction]:
    """`predict` for each drag, with `finger_offsets` (drags, 2). An elastic model is faster so."""
    offsets = np.zeros((len(drags), 2)) if finger_offsets is None else finger_offsets
    for poses, wrenches in predict_all([model], drags, offsets[None]):
        yield Prediction(poses[0], wrenches[0])


def predict_all(
    models: Sequence[AnyModel],
    drags: Sequence[RecordedDrag],
    finger_offsets: Array,
    restarts: Sequence[Sequence[int]] | None = None,
) -> Iterator[tuple[Array, Array]]:
    """For each drag, the poses (models, m + 1, 3) and the wrenches (models, m, 3).

    The models are all elastic or all rigid. `finger_offsets` is (models, drags, 2). At a drag's
    `restarts`, an elastic model is given the measured pose again.
    """
    found: Iterable[tuple[Array, Array]]
    if scenarios := [each.scenario for each in models if isinstance(each, ElasticModel)]:
        found = follow(scenarios, drags, finger_offsets, restarts or [()] * len(drags))
    else:
        rigid = [each for each in models if not isinstance(each, ElasticModel)]
        found = map(partial(_follow_all, rigid), drags, finger_offsets.swapaxes(0, 1))
    for (poses, on_hand), (x, y) in zip(found, finger_offsets.transpose(1, 2, 0), strict=True):
        on_hand[..., 2] += x[:, None] * on_hand[..., 1] - y[:, None] * on_hand[..., 0]
        yield poses, on_hand


def _follow_all(models: Sequence[Model], drag: RecordedDrag, offsets: Array) -> tuple[Array, Array]:
    hands = (compose(drag.hand_pose, [*each, 0.0]) for each in offsets)
    poses, wrenches = zip(*map(_follow, models, repeat(drag), hands), strict=True)
    return np.array(poses), np.array(wrenches)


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
