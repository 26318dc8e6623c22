"""What goes into the controller, and what it reports."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from ..mechanics.arrays import Array
from ..planning.friction import FrictionRange
from ..planning.plan import Leg
from ..reasons import HasReason, Reason
from ..scenario import Obstacle
from ..scenario.objects import TableObject

#: of the fingertip along the table's x, y and z, and its rate of turn
Velocity = tuple[float, float, float, float]
STILL: Velocity = (0.0, 0.0, 0.0, 0.0)


class Speeds(NamedTuple):
    """The greatest that the limits and the arm's driver allow."""

    travel: float  #: m/s through the air
    turn: float  #: rad/s
    braking: float = 0.3  #: The m/s² with which a way through the air is planned to end.
    arm: float = math.inf  #: The m/s that the arm delivers at the clamp on its commands.


class Peaks(NamedTuple):
    """The greatest loads on the finger so far."""

    force: float = 0.0  #: N, normal
    side_force: float = 0.0  #: N
    torque: float = 0.0  #: N m, about the fingertip

    def including(self, wrench: Sequence[float]) -> "Peaks":
        """The same after one more wrench, in the hand's frame."""
        fx, fy, fz, *torques = wrench
        return Peaks(*map(max, self, (fz, math.hypot(fx, fy), math.hypot(*torques))))


@dataclass(frozen=True)
class HandState:
    """The fingertip in the table's frame."""

    x: float
    y: float
    z: float
    heading: float
    tilt: tuple[float, float] = (0.0, 0.0)  #: rotation from upright about the table's x and y
    joint_margin: float = math.inf  #: least angle to a joint limit, where it is known


@dataclass(frozen=True)
class PoseNoise:
    """The standard deviations of one tracked pose, and the seconds between two poses."""

    position: float = 0.0
    angle: float = 0.0
    period: float = 0.01

    def smoothed(self, time_constant: float, lever: float = 0.0) -> float:
        """The noise of a point at `lever` from the object's origin, after a first-order filter."""
        share = math.sqrt(self.period / (2 * time_constant + self.period))
        return share * math.hypot(self.position, lever * self.angle)


@dataclass(frozen=True, eq=False)
class Order:
    """Legs to carry out, after which the controller measures the object.

    With none it lifts the finger and measures.
    """

    number: int
    legs: tuple[Leg, ...] = ()
    #: forget what earlier slides showed about friction; the rig's own traits are kept
    new_slide: bool = False
    obstacles: tuple[Obstacle, ...] = ()  #: to keep clear of, besides the controller's scenario's
    max_force: float = math.inf  #: replaces the top of the controller's force range if it is lower
    return_hand: bool = False  #: With no legs, take the hand back to where the slide began.
    #: With `new_slide`, the object that the slide is about. None keeps the present one.
    object: TableObject | None = None
    #: With `new_slide`, take over from the last slide: a pressing finger stays down if that is
    #: safe, and `return_hand` goes to where that slide began.
    continues: bool = False
    calibrate: bool = False  #: With no legs, make the blind motions of `calibrate rig`.
    #: The hand will hide the object, so carry out the one leg by the arm alone. Then lift and look.
    unseen: bool = False
    halt: bool = False  #: Latch the doubt that ended the last order.


class Phase(IntEnum):
    """The steps of a touch, in order, and the states between touches."""

    IDLE = 0  #: still, with no order
    LIFT = 1
    MOVE = 2  #: through the air, to above the next placement
    DESCEND = 3
    TARE = 4
    APPROACH = 5
    PRESS = 6
    DRAG = 7
    MEASURE = 8  #: unwinding the finger if it presses, and averaging the object's pose
    HOLD = 9  #: pressing, and waiting for the next order
    STOPPING = 10  #: a monitor has tripped; the finger backs off, or the sensor is watched
    FAULT = 11  #: stopped until it is reset


class Ending(IntEnum):
    """Why the last order ended."""

    DONE = 0
    STRAYED = 1  #: the object left the planned path
    SLIPPED = 2  #: the finger slid too far over the moving object
    STUCK = 3  #: the finger slid, and the object stayed
    EDGE = 4  #: the patch neared the object's edge
    REACH = 5  #: the arm neared a limit
    TABLE = 6  #: the object or the finger neared the table's edge
    OBSTACLE = 7  #: the object or the finger neared an obstacle
    HIDDEN = 8  #: the hand hid the object from the camera, and has moved aside
    DOUBTED = 9  #: the wrench was in doubt, and the finger has lifted


class Sliding(IntEnum):
    """How the finger moves, as measured."""

    STILL = 0
    WITH_OBJECT = 1
    ON_OBJECT = 2


@dataclass(frozen=True)
class RigEstimate:
    """What the slides so far have shown of the rig. What they have not shown is NaN."""

    height: float = math.nan  #: of the object's top, if it lay at the table's origin
    #: rad by which the table rises along its x and y
    slope: tuple[float, float] = (math.nan, math.nan)
    #: N/m: the top of the force range, over the finger's depth at that force
    stiffness: float = math.nan
    exponent: float = math.nan  #: force ∝ depth^exponent
    side_stiffness: float = math.nan  #: N/m
    torsion_stiffness: float = math.nan  #: N m/rad
    arm_delay: float = math.nan  #: s from a command to the motion in the arm's state
    #: m: torque over force at the table's limit, on this slide's last drags
    support_radius: float = math.nan
    patch_radius: float = math.nan  #: m: the same for the finger, if it has spun on this slide
    #: m/s, to which the arm's driver was found to clamp each component of a command
    linear_clamp: float = math.nan
    angular_clamp: float = math.nan  #: rad/s, likewise
    arm_gain: float = math.nan  #: the share of a commanded speed that the arm delivers

    @property
    def advice(self) -> str:
        """What the user could change to make slides quicker, or nothing.

        A clamp on the linear speed alone is not reliable: a healthy arm can feign a low one.
        """
        if math.isnan(self.angular_clamp):
            return ""
        clamps = ((self.linear_clamp, "m/s"), (self.angular_clamp, "rad/s"))
        found = " and ".join(f"{clamp:g} {unit}" for clamp, unit in clamps if math.isfinite(clamp))
        return (
            f"the arm's speed stops growing at commands of {found}, which slows every slide; "
            "for an iiwa, load config/lbr_twist.yaml, or use command_type joint_trajectory"
        )


@dataclass(frozen=True, eq=False)
class ForceRecord:
    """The normal force before a stop for which it gave cause, and after it with the arm still."""

    times: Array  #: s from the stop
    heights: Array  #: m, of the fingertip
    forces: Array  #: N, tared and not smoothed
    stiffness: float  #: N/m, the finger's at the stop as far as it was known; 0 if it was free


@dataclass(frozen=True, eq=False)
class Status(HasReason):
    """The controller's report. Poses are None until they have been heard."""

    phase: Phase
    order: int  #: the number of the last order taken
    leg: int
    ending: Ending
    #: of a fault or a pause, or what is wrong with the inputs while idle; otherwise None
    why: Reason | None
    paused: bool
    object_pose: Array | None  #: once an order has ended, the mean of many samples
    hand_pose: Array | None
    force: float
    force_target: float
    sliding: Sliding
    friction: FrictionRange
    tracking_rms: float  #: of the angle on the last tracking leg; NaN if there was none
    #: standard errors of `object_pose`: each coordinate, and the angle
    pose_error: tuple[float, float] = (0.0, 0.0)
    rig: RigEstimate = RigEstimate()
    #: the greatest loads that the sensor has read since the newest slide began
    peak_force: float = math.nan
    peak_side_force: float = math.nan
    peak_torque: float = math.nan
    name: str = ""  #: of the object that this report is about, if there are several
    time_left: float = math.nan  #: s, roughly, until the order's legs end
    record: ForceRecord | None = None  #: of a fault, if the force may show its cause
    retries: tuple[Reason, ...] = ()  #: the doubts that have ended orders of the newest slide

    def answers(self, order: Order) -> bool:
        """Whether this report is the end of `order`."""
        return self.phase == Phase.FAULT or (
            self.order == order.number and self.phase in (Phase.IDLE, Phase.HOLD)
        )


def clamp(value: float, low: float, high: float) -> float:
    """`value`, held between `low` and `high`."""
    return low if value < low else high if value > high else value
