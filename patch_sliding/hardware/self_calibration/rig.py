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
from ...scenario.setup import Table
from ..calibration import Calibration, check_scale, rpy_from_pose
from ..mounting import Mounting
from ..natnet.axes import UP_AXES
from ..quaternions import matrix_from_quaternion, matrix_from_rpy, twist_about_z
from ..wrench import SensorMounting
from . import contact
from .cameras import CameraFit, fit_cameras
from .trace import Series, Trace
from .uncertain import Uncertain

SEARCH_DEPTH = 0.06  #: The object's top is at most these m under the fingertip.

_LYING_FLAT = math.radians(15)
_MOST_TURN_DOUBT = math.radians(7)  # A sound sensor's turn comes out to within 5 deg.
_LEAST_SCALE_DOUBT = 0.004  # A smaller error of scale is not told from the finger's creep.
_HALF_A_STEP = 0.005  # s. The controller learns a delay in whole steps.

Resting = tuple[list[float], list[float]]  # The body's position and quaternion, as streamed.


@dataclass(frozen=True, eq=False)
class RigCalibration:
    """All that `calibrate rig` finds."""

    calibration: Calibration  #: It has the table's frame, the cameras' pose and their up axis.
    sensor: SensorMounting | None  #: It is None if the run has not determined it.
    cameras: CameraFit
    sensor_turn: Uncertain  #: rad about the finger, from the mounting that was configured
    table_height: Uncertain  #: m in the arm's base frame. It rests on the scenario's height.
    slope: tuple[Uncertain, Uncertain]  #: The table's rise along its x and y.
    stiffness: Uncertain  #: N/m, at `force`
    force: float
    arm_delay: Uncertain
    arm_gain: Uncertain


def blind_task(scenario: Scenario) -> tuple[Scenario, Order]:
    """The controller's scenario and its order, for a table's frame as `blind_mounting` gives it."""
    scenario = (
        replace(scenario.first.as_told(), name="")
        .with_setup(height_tolerance=SEARCH_DEPTH / 2, table=Table())
        .with_task(goal=None)
    )
    return scenario, Order(1, new_slide=True, calibrate=True)


def blind_mounting(mounting: Mounting, hand: HandState, height: float) -> Mounting:
    """A table's frame that puts the object's top half the search depth under the fingertip."""
    x, y, z, _ = mounting.table_pose @ [hand.x, hand.y, hand.z - SEARCH_DEPTH / 2 - height, 1.0]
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
    correction, turn_doubt = contact.sensor_correction(hand, force.between(*dragging))
    force = Series(force.time, force.values @ correction.T)

    press = hand.between(*pressing)
    top, stiffness = contact.spring(press.values[:, 2], force.at(press.time)[:, 2])
    drag = hand.between(*dragging)
    loads = force.at(drag.time)
    rises, rise_doubts = contact.slope(drag, loads[:, 2])
    pulls = (loads[:, :2] - loads[:, :2].mean(axis=0)) @ [1, 1j] * np.exp(1j * drag.values[:, 3])
    pull = Series(drag.time, np.column_stack([pulls.real, pulls.imag]))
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
    return RigCalibration(
        replace(calibration, table_in_base=(x, y, float(height), yaw)),
        contact.corrected(sensor, correction) if turn_doubt < _MOST_TURN_DOUBT else None,
        cameras,
        Uncertain(math.atan2(correction[1, 0], correction[0, 0]), turn_doubt),
        Uncertain(height, math.hypot(top.uncertainty, *(rise_doubts * origin[:2]))),
        (Uncertain(along_x, rise_doubts.max()), Uncertain(along_y, rise_doubts.max())),
        stiffness,
        float(loads[:, 2].mean()),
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
