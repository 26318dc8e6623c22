"""The smallest node with a stop, for test_runtime.py: it publishes 1 while it runs, and 0 last."""

import sys

from std_msgs.msg import Empty, Int32
from std_srvs.srv import Trigger

from patch_sliding.nodes.common.runtime import BaseNode, run
from patch_sliding.wire.parameters import TABLE_IN_BASE, Parameter

PARAMETERS = (
    Parameter("rate", float, 100.0, "Messages a second (Hz).", (1, 1000)),
    Parameter("farewells", int, 0, "How many times to publish 2 after a signal."),
    Parameter("label", str, None, "Never set."),
    TABLE_IN_BASE,
)


class CountingNode(BaseNode):
    def __init__(self):
        super().__init__("counting", PARAMETERS)
        self.value, self.farewells = 1, self.settings.farewells
        self.publisher = self.create_publisher(Int32, "count", 1)
        self.create_timer(1 / self.settings.rate, self.tick)
        self.create_subscription(Empty, "crash", lambda _: 1 / 0, 1)
        self.create_service(Trigger, "greet", self.greet)

    async def greet(self, _request, response):
        response.success = True
        return response

    def tick(self):
        self.publisher.publish(Int32(data=self.value))
        self.farewells -= self.value == 2

    def wind_down(self):
        self.value = 2
        return self.farewells <= 0

    def stop(self):
        self.publisher.publish(Int32(data=0))


if __name__ == "__main__":
    sys.exit(run(CountingNode))
