"""mock_hardware as other labs' drivers behave: best effort, with useless stamps, and the object's
pose on `mocap`.
"""

import itertools
import sys
import time

from patch_sliding.nodes.common.messages import Outlet, newest
from patch_sliding.nodes.common.runtime import run
from patch_sliding.nodes.mock_hardware import MockHardware
from patch_sliding.wire import contents


class OddHardware(MockHardware):
    def __init__(self):
        super().__init__()
        self._mocap = Outlet(self, "geometry_msgs/PoseStamped", "mocap", 1)
        self._stamps = itertools.cycle([0.0, time.time() - 3600, time.time() + 3600])

    def create_publisher(self, message_type, topic, qos, **options):
        is_a_driver = topic in (
            "mocap",
            "flange_pose",
            "lbr/joint_states",
            "force_torque_sensor_broadcaster/wrench",
        )
        return super().create_publisher(
            message_type, topic, newest(5) if is_a_driver else qos, **options
        )

    def stamp(self):
        return next(self._stamps) if hasattr(self, "_stamps") else 0.0

    def _send_frame(self):
        super()._send_frame()
        x, y, angle = self._rig.read_object()[0]
        self._mocap.publish(contents.level_pose(self.stamp(), x, y, 0.02, angle))


if __name__ == "__main__":
    sys.exit(run(OddHardware))
