"""The model, and following drags with it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...mechanics import Finger, Slider, compose
from ...mechanics.arrays import Array
from ...scenario import Scenario
from ..drags import RecordedDrag
from .contacts import Contacts
from .lanes import Lanes

_MOST_LANE_STEPS = 100_000  # at a time, which bounds the memory


@dataclass(frozen=True)
class ElasticModel:
    """A spring between the hand and its patch, in series with the two frictions.

    The table's limit surface is summed over cells, whose pressure also moves forward by the pull at
    the object's height.
    """

    scenario: Scenario

    @property
    def slider(self) -> Slider:
        """The object."""
        return self.scenario.slider

    @property
    def finger(self) -> Finger:
        """The finger."""
        return self.scenario.setup.finger


def follow(
    scenarios: Sequence[Scenario],
    drags: Sequence[RecordedDrag],
    finger_offsets: Array,
    restarts: Sequence[Sequence[int]],
) -> list[tuple[Array, Array]]:
    """For each drag, the object's poses and the wrench on the patch's end of the finger.

    The arguments and the result are those of `predict_all`. The finger starts slack.
    """
    found: dict[int, tuple[Array, Array]] = {}
    for group in _groups([len(each.force) for each in drags], len(scenarios)):
        chosen, again = [drags[i] for i in group], [np.array(restarts[i]) for i in group]
        lanes = Lanes(scenarios, chosen, finger_offsets[:, group], again)
        poses, wrenches = _run(lanes, Contacts(scenarios, len(group)))
        for column, (index, steps) in enumerate(zip(group, lanes.lengths, strict=True)):
            own = slice(column * len(scenarios), (column + 1) * len(scenarios))
            found[index] = (
                poses[: steps + 1, own].swapaxes(0, 1),
                wrenches[:steps, own].swapaxes(0, 1),
            )
    return [found[index] for index in range(len(drags))]


def _groups(lengths: Sequence[int], models: int) -> Iterator[list[int]]:
    """The drags' indices, the longest first."""
    order = sorted(range(len(lengths)), key=lambda index: -lengths[index])
    while order:
        size = max(1, _MOST_LANE_STEPS // (models * lengths[order[0]]))
        yield order[:size]
        del order[:size]


def _run(lanes: Lanes, contacts: Contacts) -> tuple[Array, Array]:
    poses, wrenches = lanes.seen.copy(), np.zeros(lanes.shifts.shape)
    for step, count in enumerate(lanes.counts):
        now = np.s_[step, :count]
        pose = np.where(lanes.restarts[now][:, None], lanes.seen[now], poses[now])
        poses[step + 1, :count], wrenches[now] = contacts.step(
            pose, lanes.middles[now], lanes.shifts[now].T, lanes.laws[now].T
        )
    return compose(poses, -lanes.centers), wrenches
