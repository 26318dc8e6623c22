"""The only node that commands the arm: it carries out the planner's orders, and stops on anything
doubtful.
"""

import math
import sys
import time
from dataclasses import fields, replace
from typing import Any

import numpy as np
from std_srvs.srv import Trigger

from ..control import Controller, Limits, Phase
from ..planning.reasons import Reason, ReasonCode
from ..wire import contents, topics
from .common import messages, rig_settings
from .common.arm_link import ArmLink
from .common.arm_source import ArmSource
from .common.clocks import AwakeClock, ros_time, steady_timer
from .common.diagnostics import ERROR, OK, WARN, Health
from .common.heartbeat import Peers, new_identity
from .common.messages import LATCHED, Outlet, message_class, newest
from .common.parameters import Parameter
from .common.runtime import BaseNode, run
from .common.transforms import StaticTransforms

PERIOD = 0.01  # s
_STOPPED = (Phase.STOPPING, Phase.FAULT)

LIMITS = tuple(
    Parameter(limit.name, float, limit.default, **limit.metadata) for limit in fields(Limits)
)
PARAMETERS = (
    rig_settings.SCENARIO,
    *rig_settings.GEOMETRY,
    *rig_settings.SENSOR,
    *rig_settings.DRIVERS,
    *LIMITS,
    Parameter(
        "prove_sensor",
        bool,
        True,
        "Go down to an unknown top only while the sensor feels the finger's inertia.",
    ),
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
)


class ForceController(BaseNode):
    def __init__(self) -> None:
        super().__init__("force_controller", PARAMETERS)
        settings = self.settings
        self._scenario = rig_settings.told_scenario(settings)
        self._sensor = rig_settings.sensor_mounting(settings)
        limits = self._limits = Limits(
            **{limit.name: getattr(settings, limit.name) for limit in LIMITS}
        )
        self._source = ArmSource(self, settings)
        self._transforms = StaticTransforms(self, settings.publish_tf)
        self._descriptions = Outlet(
            self, topics.ARM_DESCRIPTION.type, topics.ARM_DESCRIPTION.name, LATCHED
        )
        self._use(self._source.arm)
        # with its time of arrival, until a step takes it
        self._arm_message: tuple[float, Any] | None = None
        self._arm_flaw = ""
        self._object_frame = topics.TABLE_FRAME
        self._advice = ""
        self._wrench_is_new = False
        # A stall must still count for long enough to pause the slide until fresh inputs have
        # arrived.
        self._now = AwakeClock(2 * max(limits.input_pause, limits.pose_pause))
        self._stepped, self._reported = time.monotonic(), self._now()
        self._reported_phase, self._longest_gap = Phase.IDLE, 0.0

        command = rig_settings.command_topic(settings)
        self._command = Outlet(self, command.type, command.name, 1)
        self._hand_pose, self._hand_wrench, self._state = (
            Outlet(self, topic.type, topic.name)
            for topic in (topics.HAND_POSE, topics.HAND_WRENCH, topics.CONTROLLER_STATE)
        )
        for topic, callback, depth in (
            (rig_settings.arm_topic(settings), self._hear_arm, 1),
            (rig_settings.wrench_topic(settings), self._hear_wrench, 5),
            (topics.OBJECT_POSE, self._hear_object, 1),
        ):
            self.create_subscription(message_class(topic.type), topic.name, callback, newest(depth))
        self.create_subscription(message_class("patch_sliding/Order"), "order", self._hear_order, 1)
        self._peers = Peers(self, self._now, settings.peer_timeout, self._stop_a_slide)
        self.create_service(Trigger, "~/stop", self._serve_stop)
        self.create_service(Trigger, "~/lift", self._serve_lift)
        self.create_service(Trigger, "~/reset", self._serve_reset)
        steady_timer(self, PERIOD, self._step)

    def _use(self, arm: ArmLink) -> None:
        """Start afresh with this arm.

        Raises `ValueError`, and changes nothing, if it cannot work on the table.
        """
        self._reach = rig_settings.reach(self.settings, self._scenario, arm.chain)
        self._arm = arm
        self._controller = Controller(
            self._scenario, self._reach, self._limits, prove_sensor=self.settings.prove_sensor
        )
        self._session, self._order_number = new_identity(), 0
        transforms = [(arm.base_frame, topics.TABLE_FRAME, arm.mounting.table_pose)]
        if arm.flange_frame:
            transforms.append((arm.flange_frame, topics.HAND_FRAME, arm.mounting.hand_in_flange))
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
        values["arm"] = "iiwa7, assumed" if self._arm.is_assumed else self._arm.chain.name
        if status.rig.advice:
            values["advice"] = status.rig.advice
        if status.rig.advice and not self._advice:
            self._advice = status.rig.advice
            self.get_logger().warning(self._advice)
        self._longest_gap = 0.0
        is_error = status.phase in _STOPPED or status.code == ReasonCode.UNCOMMANDED
        return Health(ERROR if is_error else WARN if reason else OK, reason or "ready", values)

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
        before, self._stepped = self._stepped, time.monotonic()
        gap = self._stepped - before
        self._longest_gap = max(self._longest_gap, gap)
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
        self._command.publish(self._arm.command(stamp, self._controller.step(now)))
        return hand_is_new

    def _hear_arm(self, message: Any) -> None:
        self._arm_message = self._now(), message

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

    def _hear_object(self, message: Any) -> None:
        x, y, height, angle = messages.object_pose(message)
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
        refusal = self._controller.lift()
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

    def _stop_a_slide(self, reason: str) -> None:
        if self._controller.phase != Phase.IDLE and not self._controller.is_latched:
            self._controller.stop(reason)

    def _halt(self, reason: str) -> None:
        self._command.publish(self._arm.command(ros_time(self), np.zeros(6)))
        self._controller.stop(reason)
        self._report()

    def _reason(self) -> str:
        status = self._controller.status()
        if (
            status.phase == Phase.IDLE
            and not self._peers.sliding
            and (unknown := self._source.trouble())
        ):
            return unknown
        if status.code == ReasonCode.JOINTS_NAN and self._arm_flaw:
            return Reason.of(status.reason).followed_by(f" ({self._arm_flaw})")
        if status.code == ReasonCode.POSE_LOST and self._object_frame != topics.TABLE_FRAME:
            wrong = (
                f' (it is in "{self._object_frame}", not in "table"; '
                "give it to the bridge as source_topic)"
            )
            return Reason.of(status.reason).followed_by(wrong)
        return status.reason or self._peers.trouble()

    def _report(self) -> None:
        if self._source.arm.description is None and self._controller.phase == Phase.IDLE:
            self._source.look_for_publishers()
        status = replace(self._controller.status(), reason=self._reason())
        self._reported, self._reported_phase = self._now(), status.phase
        self._state.publish(
            contents.controller_state(ros_time(self), status, self._session, self._reach)
        )


def main() -> int:
    return run(ForceController)


if __name__ == "__main__":
    sys.exit(main())
