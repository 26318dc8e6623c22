"""What each lane is given at each step."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...mechanics import compose, log_pose, relative_pose
from ...mechanics.arrays import Array
from ...mechanics.compliant.contact import FrictionLaws
from ...scenario import Scenario
from ..drags import RecordedDrag


class Lanes:
    """Arrays (steps, lanes, ...), in which the scenarios vary faster than the drags.

    The drags come longest first, so the lanes that still run are always the first `counts`. The
    object's poses are those of its centre of mass.
    """

    def __init__(
        self,
        scenarios: Sequence[Scenario],
        drags: Sequence[RecordedDrag],
        finger_offsets: Array,
        restarts: Sequence[np.ndarray],
    ) -> None:
        self.lengths = [len(each.force) for each in drags]
        steps, models = self.lengths[0], len(scenarios)
        self.counts = (models * (np.arange(steps)[:, None] < self.lengths).sum(axis=1)).tolist()

        hand = _side_by_side((each.hand_pose for each in drags), steps + 1)[:, :, None]
        velocity = _side_by_side(map(_velocity, drags), steps + 1)[:, :, None]
        hand = hand - velocity * [[each.fit.camera_delay] for each in scenarios]
        patches = compose(hand, np.pad(finger_offsets, ((0, 0), (0, 0), (0, 1))).swapaxes(0, 1))
        patches = compose(np.array([each.fit.camera_offset for each in scenarios]), patches)
        patches = patches.reshape(steps + 1, -1, 3)
        self.shifts = log_pose(relative_pose(patches[:-1], patches[1:]))  #: the hand's twists
        self.middles = (patches[:-1] + patches[1:]) / 2  #: its poses

        force = _side_by_side((each.force for each in drags), steps)
        period = _side_by_side((np.diff(each.time) * each.timed for each in drags), steps)
        laws = np.stack([_laws(each, force, period) for each in scenarios], axis=2)
        self.laws = laws.reshape(steps, len(drags) * models, -1)  #: see `Contacts.step`

        self.centers = np.tile([[*each.slider.center, 0.0] for each in scenarios], (len(drags), 1))
        seen = _side_by_side((each.object_pose for each in drags), steps + 1)
        self.seen = compose(np.nan_to_num(seen).repeat(models, axis=1), self.centers)
        again = np.array([np.isin(np.arange(steps), each) for each in restarts])
        self.restarts = again.T.repeat(models, axis=1)


def _side_by_side(values: Iterable[Array], size: int) -> Array:
    """Each with its last value repeated up to that size."""
    return np.stack([each[np.minimum(np.arange(size), len(each) - 1)] for each in values], axis=1)


def _velocity(drag: RecordedDrag) -> Array:
    """Of the hand, which is taken to rest at both ends."""
    spans = np.maximum(drag.time[2:] - drag.time[:-2], 1e-9)[:, None]
    return np.pad(
        (drag.hand_pose[2:] - drag.hand_pose[:-2]) * (drag.timed / spans), ((1, 1), (0, 0))
    )


def _laws(scenario: Scenario, force: Array, period: Array) -> Array:
    rubber = scenario.setup.rubber
    laws = FrictionLaws.at(
        force, scenario.slider, scenario.setup.finger, rubber, scenario.tipping_height
    )
    torsion_creep = rubber.torsion_creep / rubber.patch_share(force) ** 2
    return np.stack([force, rubber.side_creep * period, torsion_creep * period, *laws], axis=-1)
