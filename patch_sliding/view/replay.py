"""A bag of ours, which can fill the board as it was at any moment."""

import bisect
import contextlib
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from ..analysis.logs.bag import Bag
from ..analysis.logs.decode import unpacked
from ..analysis.logs.layouts import Layout
from ..analysis.logs.sources import Source
from ..errors import InputError
from ..scenario import Scenario
from ..scenario.objects import MAX_OBJECTS
from ..scenario.reading import parse_text
from ..wire import topics
from .board import FORCE_WINDOW, Board

# How many of a topic's last messages make up the picture, where one is not enough. Each object
# may have messages of its own, and a gripper may share the joints' topic.
_DEPTHS = {
    topics.OBJECT_POSES.type: 2 * MAX_OBJECTS,
    topics.JOINT_STATES.type: 5,
    topics.SLIDING_STATE.type: round(FORCE_WINDOW / topics.REPORT_PERIOD),
}


@dataclass
class _Track:
    """One topic's messages, each of which is decoded when it is first needed."""

    layout: Layout
    times: list[float]
    data: list[bytes]
    decoded: dict[int, Any] = field(default_factory=dict)

    def last(self, count: int, time: float) -> list[Any]:
        end = bisect.bisect_right(self.times, time)
        wanted = range(max(end - count, 0), end)
        self.decoded = {index: self.decoded[index] for index in wanted if index in self.decoded}
        for index in wanted:
            if index not in self.decoded:
                with contextlib.suppress(LookupError):  # A damaged message is left out.
                    self.decoded[index] = self.layout.read(unpacked(self.data[index]))
        return [self.decoded[index] for index in wanted if index in self.decoded]


class Replay:
    """Without `scenario`, the bag's own is used. Raises `InputError`."""

    def __init__(self, path: Path, scenario: Scenario | None, settings: SimpleNamespace) -> None:
        if not path.exists():
            raise InputError(f"{path}: no such bag")
        with Bag(path) as bag:
            if _source(bag, topics.CONTROLLER_STATE) is None:
                raise InputError(
                    f"{path}: it has no {topics.CONTROLLER_STATE.name}, so these nodes did not "
                    "record it; `analyze --out` draws other logs"
                )
            if scenario is None and bag.scenario is None:
                raise InputError(f"{path}: it holds no scenario; name one with --scenario")
            scenario = scenario or parse_text(str(bag.scenario), str(path))
            self.board = Board(scenario.require("object", "finger"), settings)
            sources = {topic: _source(bag, topic) for topic in self.board.readers}
            self._tracks = {topic: _read(bag, each) for topic, each in sources.items() if each}
        self.warnings = bag.warnings
        times = self._tracks[topics.CONTROLLER_STATE].times or [0.0]
        self._start, self.duration = times[0], times[-1] - times[0]

    def seek(self, time: float) -> None:
        """Fill the board as it was this many seconds after the start."""
        self.board.clear()
        for topic, track in self._tracks.items():
            for message in track.last(_DEPTHS.get(topic.type, 1), self._start + time):
                self.board.readers[topic](message)


def _source(bag: Bag, topic: topics.Topic) -> Source | None:
    """The bag's topic of this name, in any namespace. Joints may have any name."""
    typed = [each for each in bag.topics if each.type == topic.type and each.count]
    named = [each for each in typed if f"/{each.name}".endswith(f"/{topic.name.strip('/')}")]
    return next(iter(named or (typed if topic.type == topics.JOINT_STATES.type else [])), None)


def _read(bag: Bag, source: Source) -> _Track:
    heard = sorted((1e-9 * received, bytes(data)) for *_, received, data in bag.messages([source]))
    return _Track(Layout(bag, source), [time for time, _ in heard], [data for _, data in heard])
