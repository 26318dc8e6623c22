"""How a mock rig falls short of the ideal one.

Each default is the ideal, and each field is a key under ``mock``.
"""

import math
from dataclasses import dataclass

RATED_FORCE = 15.0  #: N at which a finger that is no linear spring has its stiffness and its patch
RATED_FRICTION_FORCE = 5.0  #: N at which it has its friction


@dataclass(frozen=True)
class FingerFlaws:
    """A rubber finger. Forces are normal forces."""

    exponent: float = 1.0  #: force ∝ depth^exponent
    hysteresis: float = 0.0  #: share of the force by which unloading lies below loading
    relaxation: float = 0.0  #: share of the force that fades at a constant depth
    side_stiffness: float = math.inf  #: N/m
    torsion_stiffness: float = math.inf  #: N m/rad
    patch_exponent: float = 0.0  #: the patch's radius ∝ force^patch_exponent
    friction_exponent: float = 0.0  #: friction ∝ force^friction_exponent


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
    #: roll, pitch and yaw by which it is mounted off its `sensor_rpy`
    turn: tuple[float, float, float] = (0.0, 0.0, 0.0)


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
