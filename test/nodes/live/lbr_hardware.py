"""mock_hardware with settings of the iiwa's driver: a tight clamp, and the base's axes."""

import sys

from patch_sliding.nodes.common.runtime import run
from patch_sliding.nodes.mock_hardware import MockHardware


class LbrHardware(MockHardware):
    def __init__(self):
        super().__init__()
        self.declare_parameter("inv_jac_ctrl.max_angular_velocity", 0.1)
        self.declare_parameter("inv_jac_ctrl.twist_in_tip_frame", False)


if __name__ == "__main__":
    sys.exit(run(LbrHardware))
