"""From the trace of the blind motions to the rig's parameters."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...control.laws.exercise import FIGURES
from ...control.state import HandState, Order, Phase
from ...errors import InputError
from ...mechanics import compose, relative_pose
from ...mechanics.arrays import Array
from ...scenario.scenario import Scenario
from ...scenario.setup import Setup, Table
from ..calibration import Calibration, check_scale, rpy_from_pose
from ..mounting import Mounting
from ..natnet.axes import UP_AXES
from ..quaternions import matrix_from_quaternion, matrix_from_rpy, twist_about_z
from ..wrench import SensorMounting
from . import contact
from .cameras import CameraFit, fit_cameras
from .trace import Series, Trace
from .uncertain import Uncertain

# The object's top is at most these m under the fingertip. A plunger starts so near it that geometry
# alone bounds the force, since an arm's own wrench can prove nothing on a long way down.
_SEARCH_DEPTH, _PLUNGER_SEARCH_DEPTH = 0.06, 0.006
_LYING_FLAT = math.radians(15)
_MOST_TURN_DOUBT = math.radians(7)  # A sound sensor's turn comes out to within 5 deg.
_MOST_SLOPE_DOUBT = 0.003  # rad, a third of what the controller allows for by default.
_SIGMAS = 3.0
_LEAST_SCALE_DOUBT = 0.004  # A smaller error of scale is not told from the finger's creep.
_HALF_A_STEP = 0.005  # s. The controller learns a delay in whole steps.

Resting = tuple[list[float], list[float]]  # The body's position and quaternion, as streamed.


@dataclass(frozen=True, eq=False)
class RigCalibration:
    """All that `calibrate rig` finds."""

    calibration: Calibration  #: It has the table's frame, the cameras' pose and their up axis.
    sensor: SensorMounting | None  #: It is None if the run has not determined it.
    #: The sensor's sign, if that is all that the run shows and all that the finger needs.
    sign_alone: float | None
    cameras: CameraFit
    sensor_turn: Uncertain  #: rad about the finger, from the mounting that was configured
    table_height: Uncertain  #: m in the arm's base frame. It rests on the scenario's height.
    #: The table's rise along its x and y. It is None if a wandering wrench has hidden it.
    slope: tuple[Uncertain, Uncertain] | None
    stiffness: Uncertain  #: N/m, at the top of the force range, as a scenario states it
    arm_delay: Uncertain
    arm_gain: Uncertain


def search_depth(setup: Setup) -> float:
    """How far under the fingertip the object's top may be at the start."""
    return _PLUNGER_SEARCH_DEPTH if setup.is_plunger else _SEARCH_DEPTH


def blind_task(scenario: Scenario) -> tuple[Scenario, Order]:
    """The controller's scenario and its order, for a table's frame as `blind_mounting` gives it."""
    scenario = (
        replace(scenario.first.as_told(), name="")
        .with_setup(height_tolerance=search_depth(scenario.setup) / 2, table=Table())
        .with_task(goal=None)
    )
    return scenario, Order(1, new_slide=True, calibrate=True)


def blind_mounting(mounting: Mounting, hand: HandState, setup: Setup) -> Mounting:
    """A table's frame that puts the object's top half the search depth under the fingertip."""
    table = hand.z - search_depth(setup) / 2 - setup.height
    x, y, z, _ = mounting.table_pose @ [hand.x, hand.y, table, 1.0]
    return replace(
        mounting, table_in_base=(float(x), float(y), float(z), mounting.table_in_base[3])
    )


def fit_rig(
    trace: Trace,
    scenario: Scenario,
    blind: Mounting,
    told: Calibration,
    sensor: SensorMounting,
    keeps_table: bool,
) -> RigCalibration:
    """`told` and `sensor` are as configured. Raises `InputError` if the trace does not fit.

    With `keeps_table`, the table's frame keeps its x, y and yaw. Otherwise it is put so that the
    object lay at the scenario's start.
    """
    hand, wrench, body = trace.series()
    offset = wrench.between(*trace.spell(Phase.TARE)).values[:, :3].mean(axis=0)
    dragging, pressing = trace.spell(Phase.DRAG), trace.spell(Phase.PRESS)
    force = Series(wrench.time, wrench.values[:, :3] - offset)
    setup, sensed = scenario.setup, contact.fit_sensor(hand, force.between(*dragging))
    if sensed.turn_doubt >= math.pi and not setup.is_plunger:
        raise InputError(
            "the sensor's sideways force does not follow the drag; check that its z axis is along "
            "the finger or that sensor_rpy is roughly right, and that the pull is above its noise"
        )
    correction, is_turn_known = sensed.correction, sensed.turn_doubt < _MOST_TURN_DOUBT
    force = Series(force.time, force.values @ correction.T)

    press, drag = hand.between(*pressing), hand.between(*dragging)
    loads = force.at(drag.time)
    pulls = (loads[:, :2] - loads[:, :2].mean(axis=0)) @ [1, 1j] * np.exp(1j * drag.values[:, 3])
    pull, is_slope_known = Series(drag.time, np.column_stack([pulls.real, pulls.imag])), True
    if setup.is_plunger:
        down = hand.between(trace.spell(Phase.APPROACH)[0], dragging[0])
        top, stiffness = contact.plunger(down, force, setup.preload, sensed.wander)
        rises, rise_doubts = contact.slope(drag, loads[:, 2], stiffness.value)
        rise_doubts = np.hypot(rise_doubts, sensed.wander / stiffness.value)
        is_slope_known = is_turn_known and rise_doubts.max() < _MOST_SLOPE_DOUBT
        if not is_slope_known:
            rises, rise_doubts = np.zeros(2), np.full(2, _MOST_SLOPE_DOUBT)
        pull = pull if is_turn_known else sensed.against
    else:
        top, stiffness = contact.spring(
            press.values[:, 2], force.at(press.time)[:, 2], setup.force_range[1]
        )
        rises, rise_doubts = contact.slope(drag, loads[:, 2])
    cameras = fit_cameras(
        hand, pull, body.between(*dragging), trace.spell(Phase.DRAG, len(FIGURES) - 1)[0]
    )

    _check_cameras(cameras, scenario.task.tolerance.position)

    # The body's plane is parallel to the table, and passes the top where the finger first pressed.
    plane = np.eye(4)
    plane[:3, :3] = Rotation.from_rotvec([rises[1], -rises[0], 0.0]).as_matrix()
    plane[2, 3] = top.value - rises @ press.values[-1, :2]
    resting = mean_pose(body.between(pressing[0], dragging[0]).values)
    calibration = _upright(
        told, blind.table_pose @ plane @ cameras.pose, resting, top.value + blind.table_in_base[2]
    )
    calibration = _with_table(calibration, resting, scenario, keeps_table)

    to_table = matrix_from_rpy(0, 0, blind.table_in_base[3] - calibration.table_in_base[3])[:2, :2]
    (along_x, along_y), origin = (
        to_table @ rises,
        np.linalg.solve(blind.table_pose, [*calibration.table_in_base[:3], 1.0]),
    )
    height = blind.table_in_base[2] + plane[2, 3] + rises @ origin[:2] - scenario.height
    x, y, _, yaw = calibration.table_in_base
    states = [status.rig for time, status in trace.states if dragging[0] <= time <= dragging[1]]
    delays, gains = np.transpose([(each.arm_delay, each.arm_gain) for each in states])
    slope = (Uncertain(along_x, rise_doubts.max()), Uncertain(along_y, rise_doubts.max()))
    sign = float(correction[2, 2])
    is_as_told = np.linalg.norm(sign * correction - np.eye(3), 2) < _SIGMAS * sensed.turn_doubt
    return RigCalibration(
        replace(calibration, table_in_base=(x, y, float(height), yaw)),
        contact.corrected(sensor, correction) if is_turn_known else None,
        sensor.sign * sign if setup.is_plunger and is_as_told and not is_turn_known else None,
        cameras,
        Uncertain(math.atan2(correction[1, 0], correction[0, 0]), sensed.turn_doubt),
        Uncertain(height, math.hypot(top.uncertainty, *(rise_doubts * origin[:2]))),
        slope if is_slope_known else None,
        stiffness,
        Uncertain(float(np.nanmedian(delays)), math.hypot(np.nanstd(delays), _HALF_A_STEP)),
        Uncertain(float(np.nanmedian(gains)), float(np.nanstd(gains))),
    )


def _check_cameras(cameras: CameraFit, tolerance: float) -> None:
    """Raise `InputError` unless slides that these cameras judge would be within `tolerance`."""
    scale, doubt = cameras.scale
    check_scale(
        scale, max(doubt, _LEAST_SCALE_DOUBT), tolerance, "a finger that slides over the object"
    )
    if cameras.shift_doubt > tolerance:
        raise InputError(
            f"the run places the cameras only to within {1000 * cameras.shift_doubt:.1f} mm, which "
            "is more than the tolerance; try an object that is lighter or better tracked"
        )


def mean_pose(bodies: Array) -> Resting:
    """The mean of rows of a position and a quaternion."""
    return bodies[:, :3].mean(axis=0).tolist(), Rotation.from_quat(
        bodies[:, 3:]
    ).mean().as_quat().tolist()


def _upright(told: Calibration, stream_in_base: Array, resting: Resting, top: float) -> Calibration:
    """The calibration in which the object lies flat, with its origin at the height of its top.

    The motion does not show how high the markers are, so that height is a convention.
    """
    for up_axis in dict.fromkeys((told.up_axis, *UP_AXES)):
        pose = stream_in_base @ np.linalg.inv(Calibration(up_axis=up_axis).stream_in_table())
        in_base = replace(
            told, table_in_base=(0.0,) * 4, cameras_in_base=rpy_from_pose(pose), up_axis=up_axis
        )
        (_, _, height), turn = in_base.object_in_table(*resting)
        if matrix_from_quaternion(turn)[2, 2] > math.cos(_LYING_FLAT):
            pose[2, 3] += top - height
            return replace(told, cameras_in_base=rpy_from_pose(pose), up_axis=up_axis)
    raise InputError(
        "neither the y nor the z axis of the tracked body points up; correct markers_in_object, "
        "such as [0, 0, 0, 3.1416, 0, 0] for a z axis that points into the table"
    )


def _with_table(
    calibration: Calibration, resting: Resting, scenario: Scenario, keeps_table: bool
) -> Calibration:
    if keeps_table:
        return calibration
    (x, y, _), turn = replace(calibration, table_in_base=(0.0,) * 4).object_in_table(*resting)
    x, y, yaw = compose(
        (x, y, twist_about_z(turn)), relative_pose(scenario.task.start, np.zeros(3))
    ).tolist()
    return replace(calibration, table_in_base=(x, y, 0.0, math.remainder(yaw, math.tau)))
