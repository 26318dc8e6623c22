"""Writing a rehearsal to a bag, with the topics that the nodes would have published."""

import numpy as np

from ..control import Order
from ..planning import Plan
from ..scenario import Scenario
from ..wire import contents, topics
from ..wire.bag_writer import BagWriter
from ..wire.observer import Observer
from .messages import joint_state, truth
from .rehearsal import PERIOD, Rehearsal

_STEPS_PER_REPORT = round(topics.REPORT_PERIOD / PERIOD)


class RehearsalRecorder:
    """An observer for `rehearse`. The bag's time is the rig's, counted from `start` (s)."""

    def __init__(
        self, scenario: Scenario, bag: BagWriter, start: float, description: str = ""
    ) -> None:
        self._bag, self._start = bag, start
        self._observer = Observer(scenario.first)
        self._plan: Plan | None = None
        self._order: Order | None = None
        self._began, self._events = start, 0
        self._steps, self._stamp = 0, start
        self._write(topics.OBJECTS, contents.table_objects(scenario.table_objects))
        if description:
            self._write(topics.ARM_DESCRIPTION, {"data": description})

    def __call__(self, rehearsal: Rehearsal) -> None:
        self._stamp = self._start + rehearsal.rig.time
        self._write_signals(rehearsal)
        if self._steps % _STEPS_PER_REPORT == 0:
            self._write_reports(rehearsal)
        self._steps += 1
        self._write_slide(rehearsal)

    def _write_slide(self, rehearsal: Rehearsal) -> None:
        """Its goal, plans, orders and result, each once."""
        for task, result in rehearsal.events[self._events :]:
            if result is None:
                self._began, self._observer = self._stamp, Observer(task)
            record = contents.slide_record(self._stamp, self._began, task, result)
            self._write(topics.SLIDE_RECORD, record)
        self._events = len(rehearsal.events)
        if rehearsal.supervisor and rehearsal.supervisor.order is not self._order:
            self._order = rehearsal.supervisor.order
            self._write(topics.ORDER, contents.order(1, self._order))
        plan = rehearsal.supervisor.plan if rehearsal.supervisor else None
        if plan is not None and plan is not self._plan:
            self._plan = plan
            self._write(topics.PLAN, contents.plan(self._stamp, plan))

    def _write_signals(self, rehearsal: Rehearsal) -> None:
        stamp, hand = self._stamp, rehearsal.controller.inputs.hand
        if rehearsal.joints is not None:
            self._write(
                topics.JOINT_STATES, joint_state(stamp, rehearsal.rig, rehearsal.joints.tolist())
            )
            if hand is not None:
                self._write(topics.HAND_POSE, contents.hand_pose(stamp, hand))
        if rehearsal.wrench is not None:
            self._write(
                topics.WRENCH,
                contents.wrench(stamp, rehearsal.wrench.tolist(), contents.SENSOR_FRAME),
            )
            if np.isfinite(rehearsal.wrench).all() and (
                tared := contents.hand_wrench(stamp, rehearsal.controller)
            ):
                self._write(topics.HAND_WRENCH, tared)
        self._write_poses(rehearsal)
        self._write(topics.COMMAND, contents.twist(rehearsal.twist.tolist()))

    def _write_poses(self, rehearsal: Rehearsal) -> None:
        mock = rehearsal.rig.mock
        exposed, poses = self._stamp - (mock.rgbd.delay if mock.rgbd else mock.pose_delay), {}
        objects = rehearsal.scenario.table_objects
        for each in objects:
            if (seen := rehearsal.sightings.get(each.name)) and seen.is_new:
                x, y, angle = seen.pose.tolist()
                poses[each.name] = contents.level_pose(exposed, x, y, each.height, angle)
        if objects[0].name in poses:
            self._write(topics.OBJECT_POSE, poses[objects[0].name])
        if poses and rehearsal.scenario.objects:
            self._write(topics.OBJECT_POSES, contents.object_poses(exposed, poses))

    def _write_reports(self, rehearsal: Rehearsal) -> None:
        stamp, controller = self._stamp, rehearsal.controller
        self._write(topics.TRUTH, truth(stamp, rehearsal.rig))
        self._write(
            topics.CONTROLLER_STATE,
            contents.controller_state(stamp, controller.status(), 1, rehearsal.reach),
        )
        hand, pose = controller.inputs.hand, rehearsal.object_pose
        if hand is not None and pose is not None and rehearsal.joints is not None:
            tared = contents.hand_wrench(stamp, controller)
            force = tared["wrench"]["force"]["z"] if tared else 0.0
            seen = self._observer.observe(
                stamp, pose.tolist(), (hand.x, hand.y, hand.z, hand.heading), force
            )
            self._write(topics.SLIDING_STATE, seen.content())

    def _write(self, topic: topics.Topic, content: contents.Content) -> None:
        self._bag.write(topic.name, topic.type, round(1e9 * self._stamp), content)
