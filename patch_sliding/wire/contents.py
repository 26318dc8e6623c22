"""Each message's content as nested dicts and lists, laid out like the message.

Stamps are in seconds.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from ..control import Controller, HandState, Order, SlideResult, Status
from ..control.state import ForceRecord
from ..control.supervision.ledger import ArrangeProgress, ArrangeResult, ObjectResult
from ..control.supervision.slide import Progress
from ..hardware.quaternions import quaternion_from_yaw
from ..planning import Plan, Reach
from ..planning.plan import Leg
from ..scenario import EdgeGoal, Scenario, TrackingGoal
from ..scenario.objects import TableObject
from ..scenario.task import ContactGoal, Goal
from ..scenario.writing import dump_object
from .obstacles import obstacle_contents
from .topics import HAND_FRAME, TABLE_FRAME

Content = dict[str, Any]

NO_CONTACT = 3  #: the mode, beside those of `Mode`
SENSOR_FRAME = "tool0"


def header(stamp: float, frame: str = TABLE_FRAME) -> Content:
    return {"stamp": stamp, "frame_id": frame}


def vector(values: Iterable[float]) -> Content:
    """A point, a vector or a quaternion."""
    return dict(zip("xyzw", values, strict=False))


def planar_pose(pose: Iterable[float] | None) -> Content:
    x, y, theta = (math.nan,) * 3 if pose is None else pose
    return {"x": x, "y": y, "theta": theta}


def pose_stamped(
    stamp: float, position: Iterable[float], quaternion: Iterable[float], frame: str
) -> Content:
    return {
        "header": header(stamp, frame),
        "pose": {"position": vector(position), "orientation": vector(quaternion)},
    }


def transform(
    stamp: float, parent: str, child: str, position: Iterable[float], quaternion: Iterable[float]
) -> Content:
    pose = {"translation": vector(position), "rotation": vector(quaternion)}
    return {"header": header(stamp, parent), "child_frame_id": child, "transform": pose}


def level_pose(stamp: float, x: float, y: float, z: float, heading: float) -> Content:
    return pose_stamped(stamp, (x, y, z), quaternion_from_yaw(heading), TABLE_FRAME)


def object_poses(stamp: float, poses: Mapping[str, Content]) -> Content:
    """`poses` has a PoseStamped's content for each name."""
    return {
        "header": header(stamp),
        "names": list(poses),
        "poses": [each["pose"] for each in poses.values()],
    }


def table_object(entry: TableObject | None) -> Content:
    return {"name": entry.name if entry else "", "description": dump_object(entry) if entry else ""}


def table_objects(objects: Iterable[TableObject]) -> Content:
    return {"objects": [table_object(each) for each in objects]}


def hand_pose(stamp: float, hand: HandState) -> Content:
    return level_pose(stamp, hand.x, hand.y, hand.z, hand.heading)


def wrench(stamp: float, values: Sequence[float], frame: str = HAND_FRAME) -> Content:
    return {
        "header": header(stamp, frame),
        "wrench": {"force": vector(values[:3]), "torque": vector(values[3:])},
    }


def hand_wrench(stamp: float, controller: Controller) -> Content | None:
    """None until the first tare, before which the sensor's offset would pass for a force."""
    bias = controller.tare
    return wrench(stamp, (controller.inputs.wrench - bias).tolist()) if bias.any() else None


def twist(values: Sequence[float]) -> Content:
    return {"linear": vector(values[:3]), "angular": vector(values[3:])}


def controller_state(stamp: float, status: Status, session: int, reach: Reach) -> Content:
    return {
        "header": header(stamp),
        "session": session,
        "phase": status.phase,
        "order": status.order,
        "leg": status.leg,
        "ending": status.ending,
        "reason": status.reason,
        "code": status.code.value,
        "paused": status.paused,
        "object_pose": planar_pose(status.object_pose),
        "hand_pose": planar_pose(status.hand_pose),
        "force": status.force,
        "force_target": status.force_target,
        "sliding": status.sliding,
        "friction": vars(status.friction),
        "tracking_rms": status.tracking_rms,
        "pose_error": status.pose_error,
        "rig": vars(status.rig),
        "peak_force": status.peak_force,
        "peak_side_force": status.peak_side_force,
        "peak_torque": status.peak_torque,
        "name": status.name,
        "time_left": status.time_left,
        "retries": [str(each) for each in status.retries],
        **_force_record(status.record),
        "reach": {**vars(reach), "facing": math.nan if reach.facing is None else reach.facing},
    }


def _force_record(record: ForceRecord | None) -> Content:
    if record is None:
        return {}
    return {
        "record_times": record.times.tolist(),
        "record_heights": record.heights.tolist(),
        "record_forces": record.forces.tolist(),
        "record_stiffness": record.stiffness,
    }


def goal(goal: Goal) -> Content:
    """The goal's fields in the Slide action, in PlanSlide and in an ObjectGoal."""
    place = _place(goal)
    return place | {"to_origin": "pose" in place and not any(place["pose"].values())}


def _place(goal: Goal) -> Content:
    if isinstance(goal, ContactGoal):
        return {"pose": planar_pose(goal.pose), "against": goal.against}
    if isinstance(goal, EdgeGoal):
        angle = math.nan if goal.angle is None else goal.angle
        along = [] if goal.along is None else [goal.along]
        return {"edge": {**vars(goal), "angle": angle, "along": along}}
    if isinstance(goal, TrackingGoal):
        times, turns = zip(*goal.reference, strict=True)
        return {
            "track": {
                "place": goal.place,
                "velocity": goal.velocity,
                "times": times,
                "turns": turns,
            }
        }
    return {"pose": planar_pose(goal)}


def slide_record(stamp: float, began: float, task: Scenario, result: SlideResult | None) -> Content:
    """Of the slide to the goal of `task`. Fields that do not count are left out."""
    record = {
        "header": header(stamp),
        "began": began,
        "name": task.name,
        **(_place(task.goal) if task.goal is not None else {"pose": planar_pose(None)}),
        "position_tolerance": task.task.tolerance.position,
        "angle_tolerance": task.task.tolerance.angle,
        "obstacles": obstacle_contents(task.setup.table.obstacles),
    }
    if result is None:
        return record
    outcome = slide_result(result)
    del outcome["friction"], outcome["rig"]
    return record | outcome | {"finished": True}


def limit(value: float) -> float:
    """In a message, 0 stands for no limit."""
    return 0.0 if value == math.inf else value


def order(session: int, order: Order) -> Content:
    return {
        **vars(order),
        "session": session,
        "legs": [leg(each) for each in order.legs],
        "obstacles": obstacle_contents(order.obstacles),
        "max_force": limit(order.max_force),
        "object": table_object(order.object),
    }


def progress(progress: Progress) -> Content:
    """The Slide action's feedback, but for the model's mode."""
    content = progress.as_fields() | {"object_pose": planar_pose(progress.object_pose)}
    del content["code"]  # Feedback has no field for it.
    return content


def slide_result(result: SlideResult) -> Content:
    return {
        **result.as_fields(),
        "object_pose": planar_pose(result.object_pose),
        "goal_pose": planar_pose(result.goal_pose),
        "start_pose": planar_pose(result.start_pose),
        "fences": [each._asdict() | {"pose": planar_pose(each.pose)} for each in result.fences],
        "friction": vars(result.friction),
        "rig": vars(result.rig),
    }


def arrange_progress(whole: ArrangeProgress) -> Content:
    """The Arrange action's feedback, but for the model's mode."""
    return {"name": whole.name, "step": whole.step, "steps": whole.steps, **progress(whole.slide)}


def arrange_result(result: ArrangeResult) -> Content:
    return {
        **result.as_fields(),
        "objects": [_object_result(each) for each in result.objects],
        "steps": [
            {"name": step.name, "pose": planar_pose(step.pose), **goal(step.goal)}
            for step in result.steps
        ],
        "friction": vars(result.friction),
        "rig": vars(result.rig),
    }


def _object_result(result: ObjectResult) -> Content:
    return {
        **result.as_fields(),
        "object_pose": planar_pose(result.object_pose),
        "goal_pose": planar_pose(result.goal_pose),
    }


def leg(leg: Leg) -> Content:
    return {
        "kind": leg.kind,
        "touch": leg.touch,
        "object_path": [planar_pose(pose) for pose in leg.object_path.tolist()],
        "hand_path": [planar_pose(pose) for pose in leg.hand_path.tolist()],
        "force": leg.force.tolist(),
        "force_lower": leg.force_lower.tolist(),
        "force_upper": leg.force_upper.tolist(),
        "speed": leg.speed,
        "detour": [vector(point) for point in leg.detour.tolist()],
        "against": leg.against,
    }


def plan(stamp: float, plan: Plan) -> Content:
    return {
        "header": header(stamp),
        "feasible": plan.feasible,
        "reason": plan.reason,
        "object_pose": planar_pose(plan.object_pose),
        "legs": [leg(each) for each in plan.legs],
        "margins": asdict(plan.margins),
        "code": plan.code.value,
        "obstacles": obstacle_contents(plan.obstacles),
        "name": plan.name,
    }
