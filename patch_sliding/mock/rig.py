"""The whole mock rig."""

import importlib.util
import math
from typing import NamedTuple

import numpy as np

from ..control.state import HandState, Peaks
from ..errors import InputError
from ..hardware.arm import iiwa
from ..hardware.arm.chain import Chain
from ..hardware.arm.postures import flange_down
from ..hardware.mounting import HAND_AXES_IN_FLANGE, Mounting
from ..hardware.wrench import SensorMounting
from ..mechanics.arrays import Array
from ..scenario import Scenario
from ..scenario.truth import ArmFlaws, Mock, SensorFlaws
from .arm import MockArm, make_arm
from .joint_arm import JointArm
from .objects import MockObjects
from .sensors import Cameras, Encoders, ForceSensor
from .world import World

_MOVING = 0.001  # m/s from which the arm shakes the sensor
_SWAP, _NUDGE = 0.008, 0.006  # m, where those mishaps do not say
_SLOWED = 0.1  # A pendant slows the arm to this share of its speed.
_BERTH, _SEARCH_STEP = 0.02, 0.01  # m that it starts from obstacles, and between the spots tried


class MockSighting(NamedTuple):
    """One object as the cameras report it."""

    pose: Array
    is_new: bool
    tilt: float


class Rig:
    """Command `arm`, call `step`, and read the three sensors.

    `objects` and the peaks are the truth. An arm that `takes_joints` is a `JointArm`.
    """

    _structure_lag = 0.02  # s

    def __init__(
        self,
        scenario: Scenario,
        mounting: Mounting | None = None,
        sensor: SensorMounting | None = None,
        chain: Chain = iiwa.CHAIN,
        *,
        takes_joints: bool = False,
    ) -> None:
        truth = scenario.first.truth()
        mock = self.mock = truth.mock  #: with every flaw that was drawn
        self._mounting = mounting or Mounting()
        random = [np.random.default_rng([mock.seed, part]) for part in range(3)]
        flange = self._mounting.flange_position(_first_tip(scenario, truth))
        joints, flaws = flange_down(chain, flange.tolist()), ArmFlaws(**mock.arm)
        self.arm: MockArm = (
            JointArm(joints, flaws.dead_time, chain, flaws.speed_slider)
            if takes_joints
            else make_arm(joints, flaws, mock.arm_gain, chain)
        )
        self.objects = MockObjects(scenario, self._mounting.hand_state(self.arm.flange), random[2])
        self.encoders = Encoders(chain.names, flaws.encoder_noise, random[0])
        self._force_sensor = ForceSensor(
            sensor or SensorMounting(), SensorFlaws(**mock.sensor), random[1]
        )
        self.time = self.peak_force = self.peak_side_force = self.peak_torque = 0.0
        self.first_touch: float | None = None
        self.faults: dict[str, float] = {}  #: the kinds that are active, each with its age
        self._velocity, self._speed_slider = (
            np.zeros(3),
            1.0 if takes_joints else flaws.speed_slider,
        )
        self._start()
        self.step(0.0)

    def _start(self) -> None:
        """Get ready for the first step."""

    @property
    def world(self) -> World:
        """That of the object which the finger is over, or was last."""
        return self.objects.active.world

    @property
    def cameras(self) -> Cameras:
        """Their view of the same object."""
        return self.objects.active.cameras

    def step(self, dt: float) -> None:
        """Let `dt` pass. Keep it to about 10 ms."""
        self.time += dt
        before, earlier_faults, self.faults = self.arm.flange, self.faults, {}
        nudge = self.world.added_height = 0.0
        for fault in self.mock.faults:
            origin = 0.0 if fault.since == "start" else self.first_touch
            if origin is not None and 0 <= (age := self.time - origin - fault.at) < fault.duration:
                self.faults[fault.kind] = age
                if fault.kind == "object_swapped":
                    self.world.added_height = _SWAP if fault.by is None else fault.by
                elif fault.kind == "object_nudged" and fault.kind not in earlier_faults:
                    nudge = _NUDGE if fault.by is None else fault.by
        if nudge:
            self.world.object_pose = self.world.object_pose + np.array([nudge, 0.0, 0.0])
        share = _SLOWED if "arm_slowed" in self.faults else self._speed_slider
        hand = self._move(dt, 0.0 if "arm_ignores" in self.faults else share)
        if self.first_touch is None and self.world.force > 0:
            self.first_touch = self.time
        peaks = Peaks(self.peak_force, self.peak_side_force, self.peak_torque)
        self.peak_force, self.peak_side_force, self.peak_torque = peaks.including(
            self.world.wrench.tolist()
        )
        moving = math.dist(before[:3, 3], self.arm.flange[:3, 3]) > _MOVING * dt
        self._force_sensor.move(self.arm.flange, float(self.arm.joints[-1]))
        self._force_sensor.feel(
            self.time, self.world.wrench, moving, self._acceleration(before, dt)
        )
        for each in self.objects.by_name.values():
            each.cameras.watch(self.time, each.world.object_pose, (hand.x, hand.y))

    def _move(self, dt: float, share: float) -> HandState:
        """Move the arm at this share of its speed, let the objects answer, and give the hand."""
        self.arm.step(dt, share)
        hand = self._mounting.hand_state(self.arm.flange)
        self.objects.follow(hand)
        self.world.step(
            hand,
            blocked="object_blocked" in self.faults,
            missing="object_missing" in self.faults,
            dt=dt,
            snagged="finger_snagged" in self.faults,
        )
        return hand

    def _acceleration(self, flange_before: Array, dt: float) -> Array:
        """The flange's, in the hand's axes. The arm's structure smooths its steps."""
        if not dt:
            return np.zeros(3)
        flange = self.arm.flange
        moved = flange[:3, 3] - flange_before[:3, 3]
        change = (moved - self._velocity * dt) / (self._structure_lag + dt)
        self._velocity = self._velocity + change
        return change / dt @ flange[:3, :3] @ HAND_AXES_IN_FLANGE

    @property
    def object_pose(self) -> Array:
        """The truth in the cameras' frame.

        A goal is given in that frame, so a slide is judged in it.
        """
        return self.objects.active.pose

    def read_wrench(self) -> Array | None:
        """A new sample in the sensor's frame, or None when it is silent."""
        return self._force_sensor.read(self.faults)

    def read_joints(self) -> Array | None:
        """The joint angles in the order of `encoders.names`, or None when the driver is silent."""
        return self.encoders.read(self.arm, self.faults)

    def read_object(self) -> tuple[Array, bool]:
        """The object's planar pose `mock.pose_delay` ago, and whether that is a new
        sighting of it.
        """
        return self.cameras.read(self.faults)

    def read_objects(self) -> dict[str, MockSighting]:
        """The same for every object, by its name."""
        return {
            name: MockSighting(
                *each.cameras.read(self.faults), each.world.tilt + each.cameras.false_tilt
            )
            for name, each in self.objects.by_name.items()
        }


def rig_class(mock: Mock) -> type[Rig]:
    """That of `mock.simulator`. Raises `InputError` if it is not installed."""
    if mock.simulator != "mujoco":
        return Rig
    if importlib.util.find_spec("mujoco") is None:
        raise InputError("this rig needs MuJoCo; install it with: pip install mujoco")
    from .dynamics.rig import MujocoRig

    return MujocoRig


def _first_tip(scenario: Scenario, truth: Scenario) -> list[float]:
    """Over the table's origin or, if an obstacle stands there, the first free spot from there to
    the object.
    """
    height = max(truth.height, *(each.height for each in scenario.table_objects))
    height += truth.mock.hover
    obstacles = (*truth.setup.table.obstacles, *truth.mock.obstacles)
    way = np.array(truth.task.start[:2])
    spots = np.linspace(0 * way, way, int(np.hypot(*way) / _SEARCH_STEP) + 2)
    is_free = np.ones(len(spots), dtype=bool)
    for each in (each for each in obstacles if each.height > height - _BERTH):
        is_free &= each.clearance(spots) < -truth.setup.finger_radius - _BERTH
    return [*spots[is_free.argmax() if is_free.any() else -1], height]
