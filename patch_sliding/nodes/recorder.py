"""Records a run to a rosbag2 (MCAP, with the message definitions), whether or not rosbag2 is
installed.
"""

import contextlib
import functools
import sys

from rclpy.qos import DurabilityPolicy, QoSProfile

from ..wire import rig_settings, topics
from ..wire.bag_writer import BagWriter
from ..wire.parameters import Parameter
from ..wire.topics import Topic
from .common.clocks import steady_timer
from .common.diagnostics import OK, Health
from .common.driver_topics import arm_topic, command_topic, wrench_topic
from .common.heartbeat import Heart
from .common.messages import message_class, newest
from .common.runtime import BaseNode, run

_FLUSH_PERIOD = 0.25  # s; a recorder that is killed loses no more than this
_QUEUE = 2000  # messages, to outlast a slow disk

PARAMETERS = (
    rig_settings.SCENARIO,
    Parameter("bag", str, None, "The folder of the bag, which must not exist yet.", required=True),
    *rig_settings.DRIVERS,
)


class Recorder(BaseNode):
    def __init__(self) -> None:
        super().__init__("recorder", PARAMETERS)
        settings = self.settings
        drivers = (
            arm_topic(settings),
            wrench_topic(settings),
            command_topic(settings),
        )
        scenario = rig_settings.told_scenario(settings)
        self._open = contextlib.ExitStack()
        self._bag, self._count = self._open.enter_context(BagWriter(settings.bag, scenario)), 0
        self._bag.begin(self.get_clock().now().nanoseconds)
        self._bag.flush()
        qualities = dict.fromkeys(drivers, newest(_QUEUE)) | dict.fromkeys(
            topics.OWN, QoSProfile(depth=_QUEUE)
        )
        qualities |= dict.fromkeys(
            topics.LATCHED, QoSProfile(depth=_QUEUE, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        )
        for topic, qos in qualities.items():
            write = functools.partial(self._write, topic)
            self.create_subscription(message_class(topic.type), topic.name, write, qos, raw=True)
        steady_timer(self, _FLUSH_PERIOD, self._bag.flush)
        self._heart = Heart(self, "recorder")

    def status(self) -> Health:
        return Health(OK, "recording", {"bag": self.settings.bag, "messages": self._count})

    def stop(self) -> None:
        self._open.close()

    def _write(self, topic: Topic, data: bytes) -> None:
        self._bag.write(topic.name, topic.type, self.get_clock().now().nanoseconds, data)
        self._count += 1


def main() -> int:
    return run(Recorder)


if __name__ == "__main__":
    sys.exit(main())
