"""The goals, plans and results in a bag of ours."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...control.supervision.diagnosis import diagnose
from ...mechanics.arrays import Array
from ...reasons import Reason
from ...scenario import Obstacle
from ...scenario.objects import TableObject
from ...scenario.reading import parse_object
from ...wire import readings, topics
from ...wire.obstacles import read_obstacles
from .bag import Bag
from .decode import unpacked
from .layouts import Layout
from .log import RecordedSlide

_UNFINISHED = "the log ends before its result"


@dataclass(frozen=True)
class _Heard:
    time: float
    message: Any


def read_slides(bag: Bag) -> list[RecordedSlide]:
    """In order, with times of reception. Bags from before these were recorded have none."""
    records: dict[float, list[_Heard]] = {}
    for each in _messages(bag, topics.SLIDE_RECORD.type):
        records.setdefault(each.message.began, []).append(each)
    plans = _messages(bag, topics.PLAN.type) if records else []
    slides = sorted(map(_slide, records.values()), key=lambda slide: slide.start)
    return _with_truth(bag, [_with_plans(slide, plans) for slide in slides])


def read_objects(bag: Bag) -> dict[str, TableObject]:
    """Each object as it was last described, if the bag's objects have names."""
    lists = (each.message.objects for each in _messages(bag, topics.OBJECTS.type))
    texts = {each.name: each.description for objects in lists for each in objects}
    return {name: parse_object(name, text) for name, text in texts.items()} if any(texts) else {}


def diagnoses(bag: Bag, slides: Sequence[RecordedSlide]) -> list[tuple[float, str]]:
    """When a slide ended on a force that was wrong, and the cause that the record of it shows."""
    ends, found = [each.end for each in slides if math.isfinite(each.end)], []
    reported = [end + 2 * topics.REPORT_PERIOD for end in ends]
    states = _last_before(bag, topics.CONTROLLER_STATE.type, reported)
    for end, state in zip(ends, states, strict=True):
        seen = state and Reason.parse(state.reason)
        if seen and (cause := diagnose(seen, readings.force_record(state))) != seen:
            found.append((end, str(cause)))
    return found


def _with_truth(bag: Bag, slides: list[RecordedSlide]) -> list[RecordedSlide]:
    truths = _last_before(bag, topics.TRUTH.type, [each.end for each in slides])
    for index, (slide, truth) in enumerate(zip(slides, truths, strict=True)):
        if truth is not None and slide.success is not None:
            poses = dict(
                zip(getattr(truth, "names", ()), getattr(truth, "object_poses", ()), strict=True)
            )
            slides[index] = replace(
                slide, true_pose=_pose(poses.get(slide.name, truth.object_pose))
            )
    return slides


def _last_before(bag: Bag, type_name: str, times: Sequence[float]) -> list[Any]:
    """For each time, the last message of this type until then, or None. No other is decoded."""
    found: list[Any] = [None] * len(times)
    for source in (topic for topic in bag.topics if topic.type == type_name and times):
        layout, heard = Layout(bag, source), list(bag.messages([source]))
        ends = np.searchsorted([1e-9 * received for _, _, received, _ in heard], times, "right")
        for index in np.flatnonzero(ends):
            with contextlib.suppress(LookupError):
                found[index] = layout.read(unpacked(heard[ends[index] - 1][3]))
    return found


def _messages(bag: Bag, type_name: str) -> list[_Heard]:
    found = []
    for source in (topic for topic in bag.topics if topic.type == type_name):
        layout, failures = Layout(bag, source), 0
        for *_, received, data in bag.messages([source]):
            try:
                found.append(_Heard(1e-9 * received, layout.read(unpacked(data))))
            except LookupError:
                failures += 1
        if failures:
            bag.warnings.append(f"{failures} messages on {source.name} could not be read.")
    return found


def _slide(records: Sequence[_Heard]) -> RecordedSlide:
    heard = max(records, key=lambda each: each.message.finished)
    last, stamp = heard.message, heard.message.header.stamp
    took = max(readings.seconds(stamp) - last.began, 0.0)
    goal, goal_pose = _goal(last)
    slide = RecordedSlide(heard.time - took, math.inf, goal, goal_pose, _UNFINISHED)
    reference = tuple(zip(last.track.times.tolist(), last.track.turns.tolist(), strict=False))
    slide = replace(
        slide, obstacles=_obstacles(last), name=getattr(last, "name", ""), reference=reference
    )
    if not last.finished:
        return slide
    aimed_at = _pose(last.goal_pose)
    return replace(
        slide,
        end=heard.time,
        goal_pose=aimed_at if np.isfinite(aimed_at).all() else goal_pose,
        reason=last.reason,
        success=last.success,
        code=last.code,
        position_error=last.position_error,
        angle_error=last.angle_error,
        attempts=last.attempts,
        object_pose=_pose(last.object_pose),
        start_pose=_pose(last.start_pose) if hasattr(last, "start_pose") else slide.start_pose,
        # Records of the first release have no peaks.
        peak_force=getattr(last, "peak_force", math.nan),
        peak_side_force=getattr(last, "peak_side_force", math.nan),
        peak_torque=getattr(last, "peak_torque", math.nan),
    )


def _goal(record: Any) -> tuple[str, Array]:
    """In words, and as a pose where it is one."""
    edge, track, unknown = record.edge, record.track, np.full(3, np.nan)
    if edge.side:
        angle = "" if math.isnan(edge.angle) else f" at {math.degrees(edge.angle):.1f} deg"
        return f"{1000 * edge.overhang:.0f} mm over the {edge.side} edge{angle}", unknown
    if len(track.times) and len(track.turns):
        turn = math.degrees(track.turns[-1])
        return f"follow a turn of {turn:.1f} deg over {track.times[-1]:g} s", unknown
    x, y, angle = pose = _pose(record.pose)
    if not np.isfinite(pose).all():
        return "not a valid goal", unknown
    words = f"x {1000 * x:.1f} mm, y {1000 * y:.1f} mm, {math.degrees(angle):.1f} deg"
    against = " and ".join(getattr(record, "against", ()))
    return f"{words}, against {against}" if against else words, pose


def _obstacles(record: Any) -> tuple[Obstacle, ...]:
    try:
        return read_obstacles(record.obstacles)
    except ValueError:
        return ()


def _with_plans(slide: RecordedSlide, plans: Sequence[_Heard]) -> RecordedSlide:
    own = [each for each in plans if slide.start <= each.time <= slide.end and each.message.legs]
    paths = [
        (
            each.time,
            [np.array([_pose(pose) for pose in leg.object_path]) for leg in each.message.legs],
        )
        for each in own
    ]
    if own and hasattr(own[0].message, "obstacles"):  # A plan also has the other objects.
        slide = replace(slide, obstacles=_obstacles(own[0].message) or slide.obstacles)
    return replace(slide, plans=tuple((time, np.concatenate(legs)) for time, legs in paths))


def _pose(message: Any) -> Array:
    return np.array(readings.planar_pose(message))
