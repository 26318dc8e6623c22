"""The only node that commands the arm: it carries out the planner's orders, and stops on anything doubtful."""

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
from .common.clocks import AwakeClock, ros_time, steady_timer
from .common.diagnostics import ERROR, OK, WARN, Health
from .common.heartbeat import Peers, new_identity
from .common.messages import Outlet, message_class, newest
from .common.parameters import Parameter
from .common.runtime import BaseNode, run

PERIOD = 0.01  # s
_STOPPED = (Phase.STOPPING, Phase.FAULT)

LIMITS = tuple(
    Parameter(limit.name, float, limit.default, limit.metadata["description"], limit.metadata["range"])
    for limit in fields(Limits)
)
PARAMETERS = (
    rig_settings.SCENARIO,
    *rig_settings.GEOMETRY,
    *rig_settings.SENSOR,
    *rig_settings.DRIVERS,
    *LIMITS,
    Parameter("peer_timeout", float, 1.0, "Silence of the planner or the model that ends a slide (s).", (0.3, 10)),
    Parameter("stall_timeout", float, 1.5, "Time without CPU that ends a slide; less only pauses it (s).", (0.05, 10)),
)


class ForceController(BaseNode):
    def __init__(self) -> None:
        super().__init__("force_controller", PARAMETERS)
        settings, scenario = self.settings, rig_settings.told_scenario(self.settings)
        limits = Limits(**{limit.name: getattr(settings, limit.name) for limit in LIMITS})
        self._controller = Controller(scenario, rig_settings.reach(settings, scenario), limits)
        self._arm, self._sensor = ArmLink(settings), rig_settings.sensor_mounting(settings)
        self._session, self._order_number = new_identity(), 0
        self._arm_message: tuple[float, Any] | None = None  # with its time of arrival, until a step takes it
        self._arm_flaw, self._wrench_is_new = "", False
        # A stall must still count for long enough to pause the slide until fresh inputs have arrived.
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
        self.create_service(Trigger, "~/reset", self._serve_reset)
        steady_timer(self, PERIOD, self._step)

    def status(self) -> Health:
        status, reason = self._controller.status(), self._reason()
        values = {"phase": status.phase.name.lower(), "force": status.force, "longest_period": self._longest_gap}
        self._longest_gap = 0.0
        return Health(ERROR if status.phase in _STOPPED else WARN if reason else OK, reason or "ready", values)

    def stop(self) -> None:
        self._halt(Reason(ReasonCode.SHUTDOWN, "force_controller was shut down"))

    def _step(self) -> None:
        now, stamp, controller = self._now(), ros_time(self), self._controller
        hand_is_new = self._control(now, stamp)
        if hand_is_new and controller.inputs.hand is not None:
            self._hand_pose.publish(contents.hand_pose(stamp, controller.inputs.hand))
        if self._wrench_is_new and (tared := contents.hand_wrench(stamp, controller)):
            self._hand_wrench.publish(tared)
        self._wrench_is_new = False
        if now - self._reported > topics.REPORT_PERIOD - PERIOD / 2 or controller.phase != self._reported_phase:
            self._report()

    def _control(self, now: float, stamp: float) -> bool:
        """From the inputs to the arm's command. True if the arm has sent a good state since the last step."""
        before, self._stepped = self._stepped, time.monotonic()
        gap = self._stepped - before
        self._longest_gap = max(self._longest_gap, gap)
        if gap > self.settings.stall_timeout:
            self._stop_a_slide(
                Reason(ReasonCode.CONTROLLER_LATE, f"force_controller did not run for {gap:.1f} s; lighten the load")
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
        x, y, _, angle = messages.level_pose(message)
        self._controller.inputs.hear_object(self._now(), (x, y, angle))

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

    def _serve_reset(self, _request: Any, response: Any) -> Any:
        response.success, response.message = True, "there is no fault to clear"
        if self._controller.phase in _STOPPED:
            response.message = f"cleared {self._reason()}"
            self._controller.reset()
            self._session = new_identity()  # so that no order from before the fault is carried out
            self._report()
        return response

    def _stop_a_slide(self, reason: str) -> None:
        if self._controller.phase not in (Phase.IDLE, *_STOPPED):
            self._controller.stop(reason)

    def _halt(self, reason: str) -> None:
        self._command.publish(self._arm.command(ros_time(self), np.zeros(6)))
        self._controller.stop(reason)
        self._report()

    def _reason(self) -> str:
        status = self._controller.status()
        if status.code == ReasonCode.JOINTS_NAN and self._arm_flaw:
            return Reason.of(status.reason).followed_by(f" ({self._arm_flaw})")
        return status.reason or self._peers.trouble()

    def _report(self) -> None:
        status = replace(self._controller.status(), reason=self._reason())
        self._reported, self._reported_phase = self._now(), status.phase
        self._state.publish(contents.controller_state(ros_time(self), status, self._session))


def main() -> int:
    return run(ForceController)


if __name__ == "__main__":
    sys.exit(main())
