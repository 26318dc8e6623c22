"""The motions of `calibrate rig`. They go through a force_controller that this starts itself.

This process stands in for the planner and the model: it gives the one order, and sends their
heartbeats. If it dies, the controller stops.
"""

import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from std_srvs.srv import Trigger

from ..control.laws.exercise import FIGURES
from ..control.state import Order, Phase, Status
from ..control.supervision.slide import CONTROLLER_SILENT
from ..hardware.mounting import Mounting
from ..hardware.self_calibration.trace import Trace
from ..nodes.common import messages
from ..nodes.common.driver_topics import wrench_topic
from ..nodes.common.heartbeat import PEERS, Heart
from ..nodes.common.messages import Outlet, message_class, newest, six
from ..reasons import ReasonCode
from ..scenario.scenario import Scenario
from ..scenario.writing import dump_scenario
from ..wire import contents, readings, rig_settings, topics
from . import graph
from .client import spin_once
from .config_file import configured
from .node_set import NodeSpec
from .rig_probe import RigProbe

_START_TIMEOUT, _LIFT_TIMEOUT, _SILENCE = 60.0, 30.0, 2.0  # s
_RESEND = 0.25  # s


class BlindMotion:
    """`probe` must have heard the arm and the object. `blind` is from `blind_mounting`."""

    def __init__(self, probe: RigProbe, config: str, scenario: Scenario, blind: Mounting) -> None:
        self.trace = Trace()
        self.trace.bodies = probe.bodies
        self._probe, self._config, self._scenario, self._blind = probe, config, scenario, blind
        self._sensor, self._session = rig_settings.sensor_mounting(probe.settings), 0
        node = probe.node
        self._orders = Outlet(node, topics.ORDER.type, topics.ORDER.name, 1)
        self._lift = node.create_client(Trigger, "force_controller/lift")
        for topic, callback in (
            (topics.HAND_POSE, self._hear_hand),
            (wrench_topic(probe.settings), self._hear_wrench),
            (topics.CONTROLLER_STATE, self._hear_state),
        ):
            node.create_subscription(message_class(topic.type), topic.name, callback, newest())

    def run(self, order: Order, say: Callable[[str], None]) -> Trace:
        """Carry the order out. Whatever goes wrong, the finger is lifted before that is raised."""
        probe = self._probe
        probe.stop_reading_arm()
        self._hearts = [Heart(probe.node, role) for role in PEERS]
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "scenario.yaml").write_text(
                dump_scenario(self._scenario), encoding="utf-8"
            )
            probe.processes.start(self._controller(f"{folder}/scenario.yaml"))
            probe.wait_until(self._is_ready, self._why_not_ready, _START_TIMEOUT)
        try:
            self._follow(order, say)
        except BaseException:
            say(self._lift_finger())
            raise
        return self.trace

    def _controller(self, scenario: str) -> NodeSpec:
        own: dict[str, Any] = {
            "scenario": scenario,
            "table_in_base": list(self._blind.table_in_base),
            "publish_tf": False,
            **rig_settings.pinned_keep_in(self._probe.settings),
        }
        return configured(NodeSpec("force_controller", own), self._config)

    @property
    def _status(self) -> Status | None:
        return self.trace.states[-1][1] if self.trace.states else None

    def _is_ready(self) -> bool:
        status = self._status
        return status is not None and status.code in (ReasonCode.NONE, ReasonCode.POSE_LOST)

    def _why_not_ready(self) -> str:
        return self._status.reason if self._status else "force_controller does not report"

    def _follow(self, order: Order, say: Callable[[str], None]) -> None:
        sent, told, watched = -math.inf, "", 0
        while True:
            spin_once(self._probe.node)
            now, (heard, status) = self._probe.now(), self.trace.states[-1]
            if status.phase == Phase.FAULT:
                raise RuntimeError(status.reason)
            if now - heard > _SILENCE:
                raise RuntimeError(str(CONTROLLER_SILENT))
            if status.answers(order):
                return
            if len(self.trace.states) > watched and (trouble := self.trace.trouble(now)):
                raise RuntimeError(str(trouble))
            watched = len(self.trace.states)
            if status.order != order.number and now - sent > _RESEND:
                sent = now
                self._orders.publish(contents.order(self._session, order))
            if (news := _news(status)) not in ("", told):
                say(told := news)

    def _lift_finger(self) -> str:
        """Ask for a lift and wait for it. A second Ctrl-C ends the wait, and the arm then stops."""
        node, before = self._probe.node, self.trace.states[-1][1].code
        answer = self._lift.call_async(Trigger.Request())
        graph.spin(node, _SILENCE, until=answer.done)
        if not (answer.done() and answer.result().success):
            why = answer.result().message if answer.done() else CONTROLLER_SILENT
            return f"The finger was not lifted: {why}"
        graph.spin(node, 4 * topics.REPORT_PERIOD)
        graph.spin(node, _LIFT_TIMEOUT, until=lambda: self.trace.states[-1][1].phase != Phase.LIFT)
        status = self.trace.states[-1][1]
        if status.phase == Phase.LIFT or status.code not in (before, ReasonCode.STOP_REQUESTED):
            return f"The lift has not ended as it should; check the finger. {status.reason}"
        return "The finger has been lifted."

    def _hear_hand(self, message: Any) -> None:
        self.trace.hands.append((self._probe.now(), *readings.level_pose(message)))

    def _hear_wrench(self, message: Any) -> None:
        reading = self._sensor.to_hand(six(message.wrench.force, message.wrench.torque))
        if np.isfinite(reading).all():
            self.trace.wrenches.append((self._probe.now(), *reading.tolist()))

    def _hear_state(self, message: Any) -> None:
        self._session = message.session
        self.trace.states.append((self._probe.now(), messages.status(message)))


def _news(status: Status) -> str:
    if status.phase == Phase.DRAG:
        return f"Carrying the object along figure {status.leg + 1} of {len(FIGURES)} ..."
    return "Feeling for the object's top ..." if status.phase == Phase.APPROACH else ""
