"""The only node that commands the arm: it carries out the planner's orders, and stops on anything
doubtful.
"""

import math
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from std_srvs.srv import Trigger

from ..control import Controller, Phase
from ..hardware.rig_memory import load_memory
from ..hardware.workcell import TWIST_COMMANDS
from ..mechanics.arrays import Array
from ..reasons import Reason, ReasonCode
from ..scenario.stated import require_stated
from ..wire import contents, readings, rig_settings, topics
from ..wire.parameters import Parameter
from .common import messages
from .common.arm_link import ArmLink
from .common.arm_source import ArmSource
from .common.clock_watch import ClockWatch
from .common.clocks import AwakeClock, rig_clock, rig_timer, ros_time
from .common.command_link import CommandLink
from .common.diagnostics import ERROR, OK, WARN, Health
from .common.driver_topics import arm_topic, wrench_topic
from .common.heartbeat import Peers, new_identity
from .common.messages import LATCHED, Outlet, message_class, newest
from .common.objects import POSES_DEPTH
from .common.runtime import BaseNode, run
from .common.transforms import StaticTransforms

PERIOD = 0.01  # s
_INSPECTION_PERIOD = 0.2  # s between two looks at the ROS graph, while no slide is under way
_STOPPED = (Phase.STOPPING, Phase.FAULT)

PARAMETERS = (
    rig_settings.SCENARIO,
    *rig_settings.CONTROL,
    Parameter(
        "peer_timeout",
        float,
        1.0,
        "Silence of the planner or the model that ends a slide (s).",
        (0.3, 10),
    ),
    Parameter(
        "stall_timeout",
        float,
        1.5,
        "Time without CPU that ends a slide; less only pauses it (s).",
        (0.05, 10),
    ),
    Parameter(
        "publish_tf",
        bool,
        True,
        "Tie the table and the hand to the arm on /tf_static, where tf2_msgs is installed.",
    ),
    Parameter(
        "rig_memory",
        str,
        None,
        "A file of the rig's memory, whose torsion stiffness is used. It is never written.",
    ),
)


class ForceController(BaseNode):
    def __init__(self) -> None:
        super().__init__("force_controller", PARAMETERS)
        settings = self.settings
        self._scenario = require_stated(rig_settings.told_scenario(settings))
        self._sensor = rig_settings.sensor_mounting(settings)
        self._source = ArmSource(self, settings, self._scenario.first.height)
        limits = self._source.arm.cell.limits
        self._transforms = StaticTransforms(self, settings.publish_tf)
        self._descriptions = Outlet(
            self, topics.ARM_DESCRIPTION.type, topics.ARM_DESCRIPTION.name, LATCHED
        )
        memory = settings.rig_memory
        self._remembered = load_memory(Path(memory).expanduser()) if memory else None
        self._use(self._source.arm)
        # The newest message of the arm waits here, with its time of arrival, until a step takes it.
        self._arm_message: tuple[float, Any] | None = None
        self._arm_flaw = ""
        self._object_frame = topics.TABLE_FRAME
        self._advised: set[str] = set()  # Each piece of advice is logged once.
        self._wrench_is_new = False
        # A stall must still count for long enough to pause the slide until fresh inputs have
        # arrived.
        longest_gap = 2 * max(limits.input_pause, limits.pose_pause)
        self._now = rig_clock(self, longest_gap)
        self._clock_watch = ClockWatch(self, self._hold, self._give_way)
        self._stepped, self._reported = self.rig_time(), self._now()
        self._reported_phase, self._longest_gap = Phase.IDLE, 0.0

        self._command = CommandLink(self, settings, self._give_way)
        self._inspected = -math.inf
        self._hand_pose, self._hand_wrench, self._state = (
            Outlet(self, topic.type, topic.name)
            for topic in (topics.HAND_POSE, topics.HAND_WRENCH, topics.CONTROLLER_STATE)
        )
        for topic, callback, depth in (
            (arm_topic(settings), self._hear_arm, 5),
            (wrench_topic(settings), self._hear_wrench, 5),
            (topics.OBJECT_POSE, self._hear_only_object, 1),
            (topics.OBJECT_POSES, self._hear_objects, POSES_DEPTH),
        ):
            self.create_subscription(message_class(topic.type), topic.name, callback, newest(depth))
        self.create_subscription(message_class("patch_sliding/Order"), "order", self._hear_order, 1)
        self._peers = Peers(
            self, AwakeClock(longest_gap), settings.peer_timeout, self._stop_a_slide
        )
        self.create_service(Trigger, "~/stop", self._serve_stop)
        self.create_service(Trigger, "~/lift", self._serve_lift)
        self.create_service(Trigger, "~/reset", self._serve_reset)
        rig_timer(self, PERIOD, self._step)

    def _use(self, arm: ArmLink) -> None:
        """Start afresh with this arm."""
        self._arm, cell = arm, arm.cell
        self._controller = Controller(
            self._scenario,
            arm.reach,
            cell.limits,
            prove_sensor=cell.prove_sensor,
            arm=arm.arm,
            remembered=self._remembered,
        )
        self._session, self._order_number = new_identity(), 0
        transforms = [(arm.base_frame, topics.TABLE_FRAME, cell.mounting.table_pose)]
        if arm.flange_frame:
            transforms.append((arm.flange_frame, topics.HAND_FRAME, cell.mounting.hand_in_flange))
        if arm.is_known:
            self._transforms.publish(transforms)
        if arm.description:
            self._descriptions.publish({"data": arm.description.text})

    def status(self) -> Health:
        status, reason = self._controller.status(), self._reason()
        values = {
            "phase": status.phase.name.lower(),
            "force": status.force,
            "longest_period": self._longest_gap,
        }
        values["arm"] = self._arm.chain.name if self._arm.description else "not described"
        notes = [status.rig.advice, self._command.servo_status, *self._command.notes]
        if self._arm.arm.body is not None:
            notes += self._arm.arm.unchecked_links
        if advice := [note for note in notes if note]:
            values["advice"] = "; ".join(advice)
        for note in set(advice) - self._advised:
            self._advised.add(note)
            self.get_logger().warning(note)
        self._longest_gap = 0.0
        is_error = status.phase in _STOPPED or status.code == ReasonCode.UNCOMMANDED
        return Health(ERROR if is_error else WARN if reason else OK, str(reason or "ready"), values)

    def stop(self) -> None:
        self._halt(Reason(ReasonCode.SHUTDOWN, "force_controller was shut down"))

    def _step(self) -> None:
        # A goal that is only waiting for the description has sent no order yet.
        if self._controller.phase == Phase.IDLE and not self._peers.sliding:
            self._source.adopt(self._use)
        now, stamp, controller = self._now(), ros_time(self), self._controller
        hand_is_new = self._control(now, stamp)
        if hand_is_new and controller.inputs.hand is not None:
            self._hand_pose.publish(contents.hand_pose(stamp, controller.inputs.hand))
        if self._wrench_is_new and (tared := contents.hand_wrench(stamp, controller)):
            self._hand_wrench.publish(tared)
        self._wrench_is_new = False
        if (
            now - self._reported > topics.REPORT_PERIOD - PERIOD / 2
            or controller.phase != self._reported_phase
        ):
            self._report()

    def _control(self, now: float, stamp: float) -> bool:
        """From the inputs to the arm's command.

        True if the arm has sent a good state since the last step.
        """
        before, self._stepped = self._stepped, self.rig_time()
        gap = self._stepped - before
        self._longest_gap = max(self._longest_gap, gap)
        self._clock_watch.note_step(gap)
        if gap > self.settings.stall_timeout:
            self._stop_a_slide(
                Reason(
                    ReasonCode.CONTROLLER_LATE,
                    f"force_controller did not run for {gap:.1f} s; lighten the load",
                )
            )
        elif trouble := self._peers.trouble():
            self._stop_a_slide(trouble)
        hand_is_new = self._read_arm()
        velocity = self._controller.step(now)
        self._send(stamp, velocity)
        return hand_is_new

    def _send(self, stamp: float, velocity: Array) -> None:
        # Taking in the description blocks for a second, and a driver faults on a stream that stops.
        if not self._arm.is_known:
            return
        driver = self._command.driver_state(self._arm.joints.names)
        self._command.publish(self._arm.command(stamp, velocity, self._controller, driver))

    def _hear_arm(self, message: Any) -> None:
        if self._arm.is_ours(message):
            self._arm_message = self._now(), message
            self._clock_watch.hear_arm(readings.seconds(message.header.stamp))

    def _read_arm(self) -> bool:
        """Once a step, however fast the driver publishes. True if there was a good message."""
        if self._arm_message is None:
            return False
        (heard, message), self._arm_message = self._arm_message, None
        try:
            hand, self._arm_flaw = self._arm.read(message), ""
        except ValueError as error:
            hand, self._arm_flaw = None, str(error)
        self._controller.inputs.hear_hand(heard, hand)
        return hand is not None

    def _hear_wrench(self, message: Any) -> None:
        reading = messages.six(message.wrench.force, message.wrench.torque)
        self._wrench_is_new = math.isfinite(sum(reading))
        wrench = self._sensor.to_hand(reading).tolist() if self._wrench_is_new else reading
        self._controller.inputs.hear_wrench(self._now(), wrench)

    def _hear_only_object(self, message: Any) -> None:
        if not self._controller.object_name:
            self._hear_object(message)

    def _hear_objects(self, message: Any) -> None:
        name = self._controller.object_name
        if name and (pose := readings.named_poses(message).get(name)):
            self._hear_object(pose)

    def _hear_object(self, message: Any) -> None:
        x, y, height, angle = readings.object_pose(message)
        self._object_frame = message.header.frame_id or topics.TABLE_FRAME
        self._controller.inputs.hear_object(
            self._now(), (x, y, angle), height, messages.tilt(message)
        )

    def _hear_order(self, message: Any) -> None:
        if message.session != self._session or message.number <= self._order_number:
            return
        try:
            self._controller.execute(messages.order(message))
        except ValueError as error:
            self._controller.stop(Reason(ReasonCode.BAD_PLAN, f"{error}"))
        self._order_number = self._controller.status().order
        self._report()

    def _serve_stop(self, _request: Any, response: Any) -> Any:
        self._halt(Reason(ReasonCode.STOP_REQUESTED, "the stop service was called"))
        response.success, response.message = True, "the arm stands still until reset is called"
        return response

    def _serve_lift(self, _request: Any, response: Any) -> Any:
        unknown = None if self._arm.is_known else self._source.trouble()
        refusal = str(unknown or self._command.running_goal() or self._controller.lift())
        response.success, response.message = not refusal, refusal or "the finger is lifting"
        self._report()
        return response

    def _serve_reset(self, _request: Any, response: Any) -> Any:
        response.success, response.message = True, "there is no fault to clear"
        if self._controller.is_latched:
            response.message = f"cleared {self._reason()}"
            self._controller.reset()
            self._session = new_identity()  # so that no order from before the fault is carried out
            self._report()
        return response

    def _stop_a_slide(self, reason: Reason) -> None:
        if self._controller.phase != Phase.IDLE and not self._controller.is_latched:
            self._controller.stop(reason)

    def _give_way(self, reason: Reason) -> None:
        """Stop all motion of ours, also that of a lift from a fault."""
        if self._controller.is_driving:
            self._controller.stop(reason)

    def _halt(self, reason: Reason) -> None:
        self._controller.stop(reason)
        self._send(ros_time(self), np.zeros(6))
        self._report()

    def _hold(self) -> None:
        """No steps come. A joint command ends by itself, while a twist may be kept up for ever."""
        if self.settings.command_type in TWIST_COMMANDS:
            self._send(ros_time(self), np.zeros(6))
        self._report()

    def _reason(self) -> Reason | None:
        status = self._controller.status()
        is_between_slides = status.phase == Phase.IDLE and not self._peers.sliding
        if is_between_slides and (unknown := self._clock_watch.trouble() or self._source.trouble()):
            return unknown
        # The next slide may be of another object, so a lost one must hide no other trouble.
        if (
            is_between_slides
            and status.code == ReasonCode.POSE_LOST
            and (trouble := self._peers.trouble() or self._command.trouble())
        ):
            return trouble
        if status.why and (detail := self._detail(status.code)):
            return status.why.followed_by(f" ({detail})")
        reason = status.why or self._peers.trouble()
        return reason or (self._command.trouble() if is_between_slides else None)

    def _detail(self, code: ReasonCode) -> str:
        """What only this node knows of a reason: the topics, and what came on them."""
        if code == ReasonCode.JOINTS_NAN:
            return self._arm_flaw
        if code == ReasonCode.JOINTS_SILENT:
            topic = self.resolve_topic_name(arm_topic(self.settings).name)
            ours, others = self._arm.chain.names, self._arm.joints.others
            if others:
                return f"{topic} has {', '.join(others)}, and not {', '.join(ours)}"
            return f"nothing comes on {topic}"
        if code == ReasonCode.WRENCH_SILENT:
            return f"nothing comes on {self.resolve_topic_name(self.settings.wrench_topic)}"
        if code == ReasonCode.POSE_LOST and self._object_frame != topics.TABLE_FRAME:
            frame = self._object_frame
            return f'it is in "{frame}", not in "table"; give it to the bridge as source_topic'
        return ""

    def _report(self) -> None:
        is_between_slides = self._controller.phase == Phase.IDLE and not self._peers.sliding
        if is_between_slides and self._now() > self._inspected + _INSPECTION_PERIOD:
            self._inspected = self._now()
            self._command.inspect(self._arm.command_joints, self._arm.chain)
        status = replace(self._controller.status(), why=self._reason())
        self._reported, self._reported_phase = self._now(), status.phase
        self._state.publish(
            contents.controller_state(ros_time(self), status, self._session, self._arm.reach)
        )


def main() -> int:
    return run(ForceController)


if __name__ == "__main__":
    sys.exit(main())
