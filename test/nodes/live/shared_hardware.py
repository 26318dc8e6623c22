"""mock_hardware with a gripper among its joint states, and a tag on /tf if tf2_msgs is there."""

import importlib.util
import math
import sys

import numpy as np

from patch_sliding.hardware.mounting import Mounting
from patch_sliding.hardware.quaternions import matrix_from_rpy, quaternion_from_matrix
from patch_sliding.nodes.common.messages import Outlet
from patch_sliding.nodes.common.runtime import run
from patch_sliding.nodes.common.transforms import StaticTransforms
from patch_sliding.nodes.mock_hardware import MockHardware
from patch_sliding.wire import contents

CAMERA = np.eye(4)  # It looks down at the table, obliquely.
CAMERA[:3, :3], CAMERA[:3, 3] = matrix_from_rpy(math.pi, 0.5, 0), (0.9, 0, 0.6)


class SharedHardware(MockHardware):
    def __init__(self):
        super().__init__()
        self._tags = importlib.util.find_spec("tf2_msgs") and Outlet(
            self, "tf2_msgs/TFMessage", "/tf"
        )
        StaticTransforms(self, True).publish([("root", "optical", CAMERA)])

    def _send_arm_state(self, stamp):
        super()._send_arm_state(stamp)
        self._arm_states.publish({"name": ["finger_joint"], "position": [0.0], "velocity": []})

    def _send_frame(self):
        if not self._tags:
            return super()._send_frame()
        (x, y, angle), tag = self._rig.read_object()[0], np.eye(4)
        tag[:3, :3], tag[:3, 3] = matrix_from_rpy(0, 0, angle), (x, y, 0.02)
        tag = np.linalg.solve(CAMERA, Mounting().table_pose @ tag)
        turn = quaternion_from_matrix(tag[:3, :3])
        seen = contents.transform(self.stamp(), "optical", "tag", tag[:3, 3], turn)
        return self._tags.publish({"transforms": [seen]})


if __name__ == "__main__":
    sys.exit(run(SharedHardware))
