"""Between ROS messages and the package's own values. Contents are those of `wire.contents`."""

import functools
import importlib
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from ...control import Order, Phase, SlideResult, Status
from ...control.state import Ending, RigEstimate, Sliding
from ...control.supervision.ledger import ArrangeResult, ObjectResult
from ...errors import InputError
from ...hardware.quaternions import matrix_from_quaternion
from ...mechanics.arrays import Array
from ...planning import Plan, Reach
from ...planning.arrangement.sequence import ObjectStep
from ...planning.friction import FrictionRange
from ...planning.plan import Leg, LegKind, Margins
from ...planning.seat import FoundFence
from ...reasons import Reason, ReasonCode
from ...scenario.reading import parse_object
from ...scenario.task import EdgeGoal
from ...wire.obstacles import read_obstacles
from ...wire.readings import force_record, planar_path, planar_pose

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

_PLAIN = {"double": float, "float": float, "boolean": bool, "string": str}


def newest(depth: int = 1) -> QoSProfile:
    """Hears reliable and best-effort publishers alike.

    The queue is short, or old readings would arrive as fresh.
    """
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def message_class(name: str) -> type:
    """The class for "package/Name" or "package/msg/Name"."""
    package, *_, short = name.split("/")
    return getattr(importlib.import_module(f"{package}.msg"), short)


def fill(message: Any, content: Mapping[str, Any]) -> Any:
    """Sets the fields that `content` names, each in its proper type, and returns the message."""
    converters = _converters(message.__class__)
    for name, value in content.items():
        if convert := converters[name]:
            setattr(message, name, convert(value))
        elif name in ("stamp", "time_from_start"):
            time = getattr(message, name)
            time.sec, time.nanosec = divmod(round(1e9 * value), 10**9)
        else:
            fill(getattr(message, name), value)
    return message


class Outlet:
    """A publisher of contents.

    It refills one message, which costs less than building each, so name every field.
    """

    def __init__(self, node: Node, type_name: str, topic: str, qos: QoSProfile | int = 10) -> None:
        self._message = message_class(type_name)()
        self.publisher = node.create_publisher(type(self._message), topic, qos)

    def publish(self, content: Mapping[str, Any]) -> Any:
        """Returns the message, which the next call overwrites."""
        self.publisher.publish(fill(self._message, content))
        return self._message


def pose_matrix(point: Any, turn: Any) -> Array:
    """The 4 x 4 pose of a position and a quaternion. Raises `InputError` if they are none."""
    if not math.isfinite(point.x + point.y + point.z):
        raise InputError("the position is not finite")
    matrix = np.eye(4)
    matrix[:3, :3] = matrix_from_quaternion((turn.x, turn.y, turn.z, turn.w))
    matrix[:3, 3] = point.x, point.y, point.z
    return matrix


def tilt(message: Any) -> float:
    """The angle between a PoseStamped's z axis and its frame's."""
    turn = message.pose.orientation
    return 2 * math.atan2(math.hypot(turn.x, turn.y), math.hypot(turn.z, turn.w))


def plan(message: Any) -> Plan:
    """Of a Plan message."""
    margins = Margins(**{name: getattr(message.margins, name) for name in vars(Margins())})
    pose = np.array(planar_pose(message.object_pose))
    return Plan(
        message.feasible,
        _verdict(message),
        pose,
        legs(message),
        margins,
        obstacles=read_obstacles(message.obstacles),
        name=message.name,
    )


def _verdict(message: Any) -> Reason:
    """Of a plan or a result, which always has a reason."""
    return Reason.parse(message.reason) or Reason(ReasonCode.OTHER)


def six(first: Any, second: Any) -> tuple[float, ...]:
    """The numbers of a wrench or a twist, from its two vectors."""
    return first.x, first.y, first.z, second.x, second.y, second.z


def legs(message: Any) -> tuple[Leg, ...]:
    """Of an Order or a Plan. Raises `InputError` for an unknown kind."""
    return tuple(
        Leg(
            kind=LegKind(leg.kind),
            touch=leg.touch,
            object_path=planar_path(leg.object_path),
            hand_path=planar_path(leg.hand_path),
            force=np.array(leg.force),
            force_lower=np.array(leg.force_lower),
            force_upper=np.array(leg.force_upper),
            speed=leg.speed,
            detour=np.array([(point.x, point.y) for point in leg.detour]).reshape(-1, 2),
            against=tuple(leg.against),
        )
        for leg in message.legs
    )


def order(message: Any) -> Order:
    entry = message.object
    return Order(
        message.number,
        legs(message),
        message.new_slide,
        read_obstacles(message.obstacles),
        message.max_force or math.inf,
        message.return_hand,
        parse_object(entry.name, entry.description) if entry.description else None,
        message.continues,
        message.calibrate,
        message.unseen,
        message.halt,
    )


def status(message: Any) -> Status:
    object_pose, hand_pose = (
        np.array(planar_pose(pose)) for pose in (message.object_pose, message.hand_pose)
    )
    return Status(
        phase=Phase(message.phase),
        order=message.order,
        leg=message.leg,
        ending=Ending(message.ending),
        why=Reason.parse(message.reason),
        paused=message.paused,
        object_pose=None if math.isnan(object_pose[0]) else object_pose,
        hand_pose=None if math.isnan(hand_pose[0]) else hand_pose,
        force=message.force,
        force_target=message.force_target,
        sliding=Sliding(message.sliding),
        friction=_friction(message.friction),
        tracking_rms=message.tracking_rms,
        name=message.name,
        time_left=message.time_left,
        record=force_record(message),
        pose_error=tuple(message.pose_error.tolist()),
        rig=_rig(message.rig),
        retries=tuple(filter(None, map(Reason.parse, message.retries))),
        **_peaks(message),
    )


def slide_result(message: Any) -> SlideResult:
    return SlideResult(
        success=message.success,
        why=_verdict(message),
        object_pose=np.array(planar_pose(message.object_pose)),
        goal_pose=np.array(planar_pose(message.goal_pose)),
        position_error=message.position_error,
        angle_error=message.angle_error,
        attempts=message.attempts,
        duration=message.duration,
        start_pose=np.array(planar_pose(message.start_pose)),
        fences=tuple(
            FoundFence(each.name, planar_pose(each.pose), each.offset, each.turn)
            for each in message.fences
        ),
        friction=_friction(message.friction),
        tracking_rms=message.tracking_rms,
        rig=_rig(message.rig),
        retries=tuple(message.retries),
        **_peaks(message),
    )


def arrange_result(message: Any) -> ArrangeResult:
    names = [step.name for step in message.steps]
    return ArrangeResult(
        success=message.success,
        why=_verdict(message),
        objects=tuple(map(_object_result, message.objects)),
        steps=tuple(_step(step, names[index + 1 :]) for index, step in enumerate(message.steps)),
        attempts=message.attempts,
        duration=message.duration,
        friction=_friction(message.friction),
        rig=_rig(message.rig),
        retries=tuple(message.retries),
        **_peaks(message),
    )


def _object_result(message: Any) -> ObjectResult:
    return ObjectResult(
        message.name,
        message.success,
        _verdict(message),
        np.array(planar_pose(message.object_pose)),
        np.array(planar_pose(message.goal_pose)),
        message.position_error,
        message.angle_error,
        message.moves,
    )


def _step(message: Any, later: Sequence[str]) -> ObjectStep:
    pose, edge = planar_pose(message.pose), message.edge
    goal = EdgeGoal(edge.side, edge.overhang, edge.angle, *edge.along) if edge.side else pose
    return ObjectStep(message.name, goal, np.array(pose), is_parking=message.name in later)


def reach(message: Any) -> Reach:
    x, y = message.base.tolist()
    facing = None if math.isnan(message.facing) else message.facing
    return Reach((x, y), message.inner, message.outer, message.wrist, message.wrist_zero, facing)


def _peaks(message: Any) -> dict[str, Any]:
    return {
        name: getattr(message, name) for name in ("peak_force", "peak_side_force", "peak_torque")
    }


def _rig(message: Any) -> RigEstimate:
    values = {name: getattr(message, name) for name in message.get_fields_and_field_types()}
    return RigEstimate(**{**values, "slope": tuple(message.slope.tolist())})


def _friction(message: Any) -> FrictionRange:
    return FrictionRange(tuple(message.table.tolist()), tuple(message.finger.tolist()))


@functools.cache
def _converters(kind: Any) -> dict[str, Callable[[Any], Any] | None]:
    """For each field, what makes a value fit it: ROS aborts the process on an int in a float's
    place. None: nested.
    """

    def single(name: str) -> Callable[[Any], Any]:
        if "/" not in name:
            return _PLAIN.get(name, int)
        nested = message_class(name)
        return lambda content: fill(nested(), content)

    def field(name: str) -> Callable[[Any], Any] | None:
        item = name.removeprefix("sequence<").rstrip(">").partition(",")[0].partition("[")[0]
        if item == name:
            return None if "/" in name else single(name)
        convert = single(item)
        return lambda values: [convert(value) for value in values]

    return {name: field(type_name) for name, type_name in kind.get_fields_and_field_types().items()}
