"""force_controller with a bug: a message on the topic `crash` raises."""

import sys

from std_msgs.msg import Empty

from patch_sliding.nodes.common.runtime import run
from patch_sliding.nodes.force_controller import ForceController


class CrashingController(ForceController):
    def __init__(self):
        super().__init__()
        self.create_subscription(Empty, "crash", lambda _: 1 / 0, 1)


if __name__ == "__main__":
    sys.exit(run(CrashingController))
