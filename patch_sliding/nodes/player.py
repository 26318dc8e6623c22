"""Plays the model's inputs from a bag, with a simulated clock.

It publishes nothing else, so it moves no arm.
"""

import contextlib
import signal
import sys
import time
from pathlib import Path
from typing import Any

from std_srvs.srv import SetBool

from ..analysis.logs.bag import Bag
from ..analysis.logs.layouts import Layout
from ..analysis.logs.sources import Source
from ..wire import topics
from ..wire.parameters import Parameter, ParameterError
from ..wire.topics import Topic
from .common.clocks import steady_timer
from .common.diagnostics import OK, Health
from .common.messages import LATCHED, Outlet, fill, message_class
from .common.runtime import BaseNode, run

_PERIOD, _LONGEST_STEP = 0.01, 0.05  # s
_WAITING = "waiting for a listener"

PARAMETERS = (
    Parameter(
        "bag", str, None, "A rosbag2 of a run, or the folder that --out wrote.", required=True
    ),
    Parameter("rate", float, 1.0, "Simulated seconds in each real one.", (0.05, 20)),
    Parameter("loop", bool, False, "Start again at the end, and not exit."),
)


class Player(BaseNode):
    def __init__(self) -> None:
        super().__init__("player", PARAMETERS)
        if not (path := Path(self.settings.bag)).exists():
            raise ParameterError("bag", f"{path}: no such file or folder")
        self._open = contextlib.ExitStack()
        self._bag = self._open.enter_context(Bag(path))
        self._sources = {
            source: topic for topic in topics.REPLAYED if (source := self._find(topic))
        }
        self._outlets = {
            source.name: self.create_publisher(
                message_class(topic.type), topic.name, LATCHED if topic in topics.LATCHED else 10
            )
            for source, topic in self._sources.items()
        }
        self._plans = {
            source.name: Layout(self._bag, source)
            for source, topic in self._sources.items()
            if topic == topics.PLAN
        }
        self._clock_outlet = Outlet(self, "rosgraph_msgs/Clock", "clock")
        self._state, self._played = _WAITING, time.monotonic()
        self._rewind()
        self.create_service(SetBool, "~/pause", self._serve_pause)
        steady_timer(self, _PERIOD, self._play)

    def status(self) -> Health:
        while self._bag.warnings:
            self.get_logger().warning(self._bag.warnings.pop(0))
        return Health(OK, self._state, {"time": 1e-9 * self._time})

    def stop(self) -> None:
        self.status()
        self._open.close()

    def _find(self, topic: Topic) -> Source | None:
        """The bag's topic of that name and type, in whatever namespace it was recorded."""
        found = [
            s
            for s in self._bag.topics
            if s.type == topic.type and s.name.rpartition("/")[2] == topic.name
        ]
        if (
            self._bag.is_ros1
            or len(found) > 1
            or (not found and topic in (topics.OBJECT_POSE, topics.HAND_POSE))
        ):
            there = ", ".join(source.name for source in self._bag.topics) or "no topics"
            raise ParameterError(
                "bag",
                f"a replay needs a ROS 2 bag with one {topic.name}, and this has {there}; "
                "analyze reads others",
            )
        return found[0] if found else None

    def _rewind(self) -> None:
        self._messages = self._bag.messages(self._sources)
        self._next = next(self._messages, None)
        self._time = self._next[2] if self._next else 0

    def _play(self) -> None:
        now = time.monotonic()
        elapsed, self._played = min(now - self._played, _LONGEST_STEP), now
        if self.count_publishers(topics.CONTROLLER_STATE.name):
            raise RuntimeError(
                "a controller runs in this namespace and would hear old poses; replay in another"
            )
        if self._state == _WAITING and self.count_subscribers(topics.HAND_POSE.name):
            self._state = "playing"
        if self._state != "playing":
            return
        self._time += round(1e9 * elapsed * self.settings.rate)
        self._clock_outlet.publish(
            {"clock": dict(zip(("sec", "nanosec"), divmod(self._time, 10**9), strict=True))}
        )
        while self._next and self._next[2] <= self._time:
            self._publish(self._next[0], bytes(self._next[3]))
            self._next = next(self._messages, None)
        if self._next is None and self.settings.loop:
            self._rewind()
        elif self._next is None:
            self._state = "finished"
            signal.raise_signal(signal.SIGINT)

    def _publish(self, name: str, data: bytes) -> None:
        """A plan of an earlier release has another layout."""
        try:
            message: Any = data
            if name in self._plans:
                message = fill(message_class(topics.PLAN.type)(), self._plans[name].content(data))
        except LookupError as error:
            self.get_logger().warning(f"a plan was left out: {error!r}")
        else:
            self._outlets[name].publish(message)

    def _serve_pause(self, request: Any, response: Any) -> Any:
        self._state = "paused" if request.data else "playing"
        response.success, response.message = True, self._state
        return response


def main() -> int:
    return run(Player)


if __name__ == "__main__":
    sys.exit(main())
