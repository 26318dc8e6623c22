"""The whole mock rig."""

import numpy as np

from ..hardware import Mounting, SensorMounting, iiwa
from ..mechanics.arrays import Array
from ..scenario import Scenario
from .arm import Arm
from .sensors import Cameras, Encoders, ForceSensor
from .world import World

_HOVER = 0.05  # m over the object's top, at the table's origin, where the finger starts


class Rig:
    """Command `arm`, call `step`, and read the three sensors. `world` and `peak_force` are the truth."""

    def __init__(
        self, scenario: Scenario, mounting: Mounting | None = None, sensor: SensorMounting | None = None
    ) -> None:
        truth, self._mock = scenario.truth(), scenario.mock
        self._mounting = mounting or Mounting()
        random = [np.random.default_rng([self._mock.seed, part]) for part in range(3)]
        flange = self._mounting.flange_position([0.0, 0.0, max(truth.height, scenario.height) + _HOVER])
        self.arm = Arm(iiwa.flange_down(flange.tolist()), self._mock.arm_gain)
        self.world = World(truth, self._mounting.hand_state(self.arm.flange))
        self.encoders = Encoders(random[0])
        self._force_sensor = ForceSensor(sensor or SensorMounting(), random[1])
        self._cameras = Cameras(self._mock.pose_noise, self._mock.pose_delay, random[2])
        self.time = self.peak_force = 0.0
        self.first_touch: float | None = None
        self.faults: dict[str, float] = {}  #: the kinds that are active, each with its age
        self.step(0.0)

    def step(self, dt: float) -> None:
        """Let `dt` pass. Keep it to about 10 ms."""
        self.time += dt
        self.faults = {}
        for fault in self._mock.faults:
            origin = 0.0 if fault.since == "start" else self.first_touch
            if origin is not None and 0 <= (age := self.time - origin - fault.at) < fault.duration:
                self.faults[fault.kind] = age
        self.arm.step(dt, obeys="arm_ignores" not in self.faults)
        hand = self._mounting.hand_state(self.arm.flange)
        self.world.step(hand, blocked="object_blocked" in self.faults, missing="object_missing" in self.faults)
        if self.first_touch is None and self.world.force > 0:
            self.first_touch = self.time
        self.peak_force = max(self.peak_force, self.world.force)
        self._force_sensor.feel(self.time, self.world.wrench)
        self._cameras.watch(self.time, self.world.object_pose)

    def read_wrench(self) -> Array | None:
        """A new sample in the sensor's frame, or None when it is silent."""
        return self._force_sensor.read(self.faults)

    def read_joints(self) -> Array | None:
        """The joint angles in the order of `encoders.names`, or None when the driver is silent."""
        return self.encoders.read(self.arm.joints, self.faults)

    def read_object(self) -> tuple[Array, bool]:
        """The object's planar pose `mock.pose_delay` ago, and whether it is tracked."""
        return self._cameras.read(self.faults)
