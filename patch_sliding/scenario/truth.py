"""The mock's truth: how the simulated rig differs from what the user says, and from the ideal.

Each field is a key under ``mock``, and each default is the ideal.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from .obstacles import Obstacle
from .rgbd import Rgbd

RIGS = ("ideal", "ordinary", "ordinary_tags")
OWN_WRENCHES = ("franka", "ur")
SIMULATORS = ("plain", "mujoco")
FAULT_KINDS = (
    "wrench_silent",
    "wrench_frozen",
    "wrench_nan",
    "wrench_inverted",
    "wrench_delayed",
    "wrench_drift",
    "pose_lost",
    "pose_jump",
    "joints_silent",
    "joints_frozen",
    "arm_ignores",
    "object_blocked",
    "object_missing",
    "wrench_stuck",
)
#: What may befall a rig whose parts are all healthy. A scenario lists them among its faults.
MISHAP_KINDS = ("finger_snagged", "object_swapped", "object_nudged", "arm_slowed")


@dataclass(frozen=True)
class FingerFlaws:
    """A rubber finger, or a plunger's pad and guide. Forces are normal forces."""

    exponent: float = 1.0  #: force ∝ depth^exponent
    hysteresis: float = 0.0  #: share of the force by which unloading lies below loading
    relaxation: float = 0.0  #: share of the force that fades at a constant depth
    side_stiffness: float = math.inf  #: N/m
    torsion_stiffness: float = math.inf  #: N m/rad
    patch_exponent: float = 0.0  #: the patch's radius ∝ force^patch_exponent
    friction_exponent: float = 0.0  #: friction ∝ force^friction_exponent
    guide_friction: float = 0.0  #: the guide's coefficient, on the load that its bearing carries
    guide_drag: float = 0.0  #: N of friction in the guide without any load, as from its seals


@dataclass(frozen=True)
class ObjectFlaws:
    """How the object bears on the table."""

    corner_load: float = 0.0  #: share of the bearing that is on its corners
    #: the finger's pull acts at the top, which shifts the table's pressure forward
    friction_at_top: bool = False


@dataclass(frozen=True)
class TableFlaws:
    """The table top."""

    #: rad by which it rises along its x and y, against the arm's level
    slope: tuple[float, float] = (0.0, 0.0)
    #: share by which the friction rises and falls, over 25 cm from one to the other
    friction_variation: float = 0.0
    stiction: float = 0.0  #: share by which the friction is higher at rest


@dataclass(frozen=True)
class CameraFlaws:
    """The cameras report ``offset ∘ true pose ∘ markers``."""

    offset: tuple[float, float, float] = (0.0, 0.0, 0.0)  #: the table's frame in the cameras'
    markers: tuple[float, float, float] = (0.0, 0.0, 0.0)  #: the markers' frame in the object's
    rate: float = 100.0  #: Hz; the mock's own step limits it to 100
    angle_noise: float | None = None  #: rad; None is `pose_noise` over 10 cm
    tag: tuple[float, float] = (0.0, 0.0)  #: where on the object the one tag is
    shadow: float = 0.0  #: m from the tag, within which the fingertip hides it
    tilt_flip: float = 0.0  #: rad by which the tag's tilt flips, about every half second
    #: Their frame in the table's, as x, y, z, roll, pitch and yaw. Only mock_hardware uses it.
    mount: tuple[float, ...] = (0.0,) * 6


@dataclass(frozen=True)
class SensorFlaws:
    """The force sensor."""

    noise: float = 0.04  #: N in Fz; half of that in Fx and Fy, and that times 25 mm in the torques
    moving_noise: float = 0.0  #: share by which the noise grows while the arm moves
    #: share of each axis's load that another reads; a torque counts as a force at 5 cm
    crosstalk: float = 0.0
    misalignment: float = 0.0  #: rad by which its axes are turned from where they are said to be
    resolution: float = 0.0  #: N, of a step in Fz; half of that in Fx and Fy
    tool_mass: float = 0.15  #: kg beyond the sensor, whose inertia it feels
    wander: float = 0.0  #: N over which the offset wanders with the arm's motion, on each axis
    side_wander: float | None = None  #: the same in Fx and Fy; None is `wander`
    #: N of that which come within 2 mm when the motion reverses; None is a quarter of `wander`
    reversal: float | None = None
    wrist_offset: float = 0.0  #: N by which Fx and Fy change in a quarter turn of the last joint
    cable: float = 0.0  #: N/m with which a cable pulls the tool back to where it started
    #: roll, pitch and yaw by which it is mounted off its `sensor_rpy`
    turn: tuple[float, float, float] = (0.0, 0.0, 0.0)
    inverted: bool = False  #: its sign is the opposite of what `sensor_inverted` says


@dataclass(frozen=True)
class ArmFlaws:
    """The arm's driver: a plain velocity `servo`, or the twist controller of
    lbr_fri_ros2_stack, `lbr`.
    """

    driver: str = "servo"
    dead_time: float = 0.0  #: s, besides the driver's own
    damping: float = 0.02  #: of the `lbr` driver's inverse Jacobian
    #: m/s; the `lbr` driver clamps each component of the twist
    max_linear_velocity: float = math.inf
    max_angular_velocity: float = math.inf  #: rad/s
    speed_slider: float = 1.0  #: share of its speed that the pendant allows
    #: where the joints' dry friction lies in their make's range, from 0 to 1; only in MuJoCo
    joint_friction: float = 0.0
    payload: float = 0.0  #: kg at the flange that the robot was not told of; only in MuJoCo
    encoder_noise: float | None = None  #: rad; None is next to none, or the make's in MuJoCo


@dataclass(frozen=True)
class FenceFlaws:
    """How the obstacle of this name differs from its description."""

    name: str = ""
    offset: tuple[float, float, float] = (0.0, 0.0, 0.0)  #: added to its pose
    missing: bool = False
    friction: float = 0.3  #: against the object
    stiffness: float = math.inf  #: N/m with which it springs back
    holds: float = math.inf  #: N from which it is pushed away for good


@dataclass(frozen=True)
class Fault:
    """A fault of the mock rig, `at` seconds after the first touch, or after the rig's start."""

    kind: str
    at: float
    duration: float = math.inf
    since: str = "touch"
    #: m by which a swapped object is taller, or a nudged one moves along x; None is 8 or 6 mm
    by: float | None = None


@dataclass(frozen=True)
class Mock:
    """The mock rig.

    `object` and `finger` hold the true values where they differ from the scenario's.

    They and the other mappings also hold flaws, by the names of the fields above. An ordinary
    `rig` draws all that is not named from the seed.
    """

    object: Mapping[str, Any] = field(default_factory=dict)
    finger: Mapping[str, Any] = field(default_factory=dict)
    arm_gain: float = 1.0
    pose_noise: float = 0.0001
    pose_delay: float = 0.02
    seed: int = 0
    faults: tuple[Fault, ...] = ()
    rig: str = "ideal"
    table: Mapping[str, Any] = field(default_factory=dict)
    cameras: Mapping[str, Any] = field(default_factory=dict)
    sensor: Mapping[str, Any] = field(default_factory=dict)
    arm: Mapping[str, Any] = field(default_factory=dict)
    obstacles: tuple[Obstacle, ...] = ()  #: that the scenario does not tell of
    fences: tuple[FenceFlaws, ...] = ()
    hover: float = 0.05  #: m over the object's top, where the finger starts
    simulator: str = "plain"  #: `mujoco` has rigid bodies and the whole arm
    rgbd: Rgbd | None = None  #: a rendered camera and the real tracker, in place of markers

    @property
    def object_flaws(self) -> ObjectFlaws:
        """Those among the keys of `object`."""
        return ObjectFlaws(**keys_of(ObjectFlaws, self.object))

    @property
    def finger_flaws(self) -> FingerFlaws:
        """Those among the keys of `finger`."""
        return FingerFlaws(**keys_of(FingerFlaws, self.finger))


def changed_keys(value: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults."""
    values = ((each, getattr(value, each.name)) for each in fields(value))
    return {each.name: now for each, now in values if now != each.default}


def keys_of(kind: Any, keys: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `keys` that are fields of the dataclass `kind`."""
    return {entry.name: keys[entry.name] for entry in fields(kind) if entry.name in keys}
