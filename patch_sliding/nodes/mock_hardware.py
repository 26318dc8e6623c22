"""Stands in for the arm, the force sensor and the cameras, on their own topics and protocol."""

import functools
import math
import sys
import time
from dataclasses import replace
from typing import Any

from rcl_interfaces.srv import GetParameters
from rclpy.parameter import Parameter as RosParameter
from std_srvs.srv import Trigger

from ..hardware.quaternions import quaternion_from_matrix
from ..hardware.workcell import JOINT_COMMANDS
from ..mock.joint_arm import JointArm, TrajectoryPoint
from ..mock.messages import joint_state, streamed_body, truth
from ..mock.natnet_server import NatNetServer
from ..mock.rehearsal import PERIOD
from ..mock.rig import Rig, rig_class
from ..scenario import Scenario
from ..scenario.truth import CameraFlaws
from ..wire import contents, readings, rig_settings, topics
from ..wire.parameters import Parameter
from .common import messages
from .common.clocks import ros_time, steady_timer
from .common.controller_watch import SLIDER_TOPIC
from .common.diagnostics import OK, WARN, Health
from .common.driver_topics import arm_topic, command_topic, description_topic, wrench_topic
from .common.messages import LATCHED, Outlet, message_class
from .common.objects import follow_objects
from .common.runtime import BaseNode, run

# A mock that was starved of CPU catches up only so far. It has also not heard the controller pause
# meanwhile, and would run on with a stale twist, which no real arm does.
_LONGEST_CATCH_UP = 0.03  # s
_RAISED = 0.2  # m over the objects
_SERVO_TIMEOUT = 0.1  # s: MoveIt Servo drops a command with an older stamp

PARAMETERS = (
    rig_settings.SCENARIO,
    *rig_settings.GEOMETRY[:2],
    *rig_settings.SENSOR,
    *rig_settings.DRIVERS,
    rig_settings.MOCK_ARM,
    Parameter(
        "natnet_port", int, 1510, "The NatNet server's command port, on 127.0.0.1.", (1, 65535)
    ),
    Parameter(
        "pose_topic",
        str,
        None,
        "Also publish the tracked body on this PoseStamped topic, with z up. It may hold {name}.",
    ),
    Parameter("wrench_rate", float, 500.0, "Of the force sensor (Hz).", (50, 1000)),
)


class MockHardware(BaseNode):
    def __init__(self) -> None:
        super().__init__("mock_hardware", PARAMETERS)
        settings = self.settings
        scenario = rig_settings.whole_scenario(settings)
        description = rig_settings.mock_description(settings)
        self._chain = rig_settings.chain(settings, description)
        self._scenario, self._is_raised = scenario, False
        self._rig = self._made(scenario)
        self._order = rig_settings.command_order(settings, self._chain)
        if description:
            topic = description_topic(settings)
            Outlet(self, topic.type, topic.name, LATCHED).publish({"data": description.text})
        self._motive = NatNetServer(settings.natnet_port)
        self._mount = CameraFlaws(**self._rig.mock.cameras).mount
        self._pose_outlets: dict[str, Outlet] = {}
        self._camera = None
        if scenario.mock.rgbd:
            from .common.mock_camera import MockCamera  # It needs OpenCV, which is optional.

            self._camera = MockCamera(self, self._rig, rig_settings.mounting(settings))
            self.create_service(Trigger, "~/jog", self._serve_jog)
        else:  # A camera shows what is on the table, whatever the planner calls it.
            follow_objects(self, self._rig.objects.set)
        self._stepped, self._told, self._dropped = math.inf, -math.inf, 0.0
        self._stamp = 0.0  # That of the last step, at which the rig stands.

        self._arm_states, self._wrenches, self._truths = (
            Outlet(self, topic.type, topic.name)
            for topic in (
                arm_topic(settings),
                wrench_topic(settings),
                topics.TRUTH,
            )
        )
        command = command_topic(settings)
        self.create_subscription(message_class(command.type), command.name, self._hear_command, 1)
        if isinstance(arm := self._rig.arm, JointArm):
            controller = self.resolve_topic_name(command.name).rpartition("/")[0]
            arm.parameters["joints"] = [self._chain.names[index] for index in self._order]
            serve = functools.partial(_serve_parameters, arm)
            self.create_service(GetParameters, f"{controller}/get_parameters", serve)
            topic_name = f"{controller.rpartition('/')[0]}/{SLIDER_TOPIC}"
            slider = Outlet(self, "std_msgs/Float64", topic_name)
            percent = {"data": 100 * arm.speed_scaling}
            steady_timer(self, topics.REPORT_PERIOD, lambda: slider.publish(percent))
        steady_timer(self, PERIOD, self._step)
        steady_timer(self, 1 / settings.wrench_rate, self._send_wrench)

    def _made(self, scenario: Scenario) -> Rig:
        settings = self.settings
        return rig_class(scenario.mock)(
            scenario,
            rig_settings.mounting(settings),
            rig_settings.sensor_mounting(settings),
            self._chain,
            takes_joints=settings.command_type in JOINT_COMMANDS,
        )

    def _serve_jog(self, _request: Any, response: Any) -> Any:
        """In place of a pendant: the hand goes up out of the camera's way, or back to its start."""
        assert self._camera is not None
        self._is_raised, scenario = not self._is_raised, self._scenario
        lying = self._rig.objects.by_name.values()
        objects = [replace(e.told, start=tuple(e.world.object_pose.tolist())) for e in lying]
        mock = replace(scenario.mock, hover=_RAISED) if self._is_raised else scenario.mock
        self._rig = self._made(replace(scenario.with_objects(objects), mock=mock))
        self._camera.look_at(self._rig)
        response.success = True
        response.message = "raised" if self._is_raised else "over the table's origin"
        return response

    def status(self) -> Health:
        topic = self._arm_states.publisher.topic_name
        if self.count_publishers(topic) > 1:
            raise RuntimeError(
                f"something else publishes {topic}, perhaps a real arm; "
                "give the mock its own namespace"
            )
        faults = ", ".join(self._rig.faults)
        values = {
            "force": self._rig.world.force,
            "peak_force": self._rig.peak_force,
            "time_dropped": self._dropped,
        }
        return (
            Health(WARN, f"simulating {faults}", values)
            if faults
            else Health(OK, "running", values)
        )

    def stop(self) -> None:
        self._motive.close()
        if self._camera:
            self._camera.thread.shutdown()

    def stamp(self) -> float:
        """For the headers of what it publishes.

        Override it to act as a driver with a wrong clock.
        """
        return ros_time(self)

    def _step(self) -> None:
        now, stamp = time.monotonic(), self.stamp()
        elapsed, self._stepped = max(now - self._stepped, 0.0), now
        span = min(elapsed, _LONGEST_CATCH_UP)
        self._dropped += elapsed - span
        steps = max(round(span / PERIOD), 1)
        for _ in range(steps):
            self._rig.step(span / steps)
            if self._camera:
                self._camera.step(stamp - self._rig.time)
            elif self._rig.cameras.has_frame:
                self._send_frame()
        self._stamp = stamp
        self._send_arm_state(stamp)
        if now - self._told > topics.REPORT_PERIOD - PERIOD / 2:
            self._told = now
            self._truths.publish(truth(stamp, self._rig))

    def _send_arm_state(self, stamp: float) -> None:
        if (joints := self._rig.read_joints()) is None:
            return
        if not self.settings.flange_pose_topic:
            self._arm_states.publish(joint_state(stamp, self._rig, joints.tolist()))
            return
        flange = self._chain.flange_pose(joints[self._chain.joint_order(self._rig.encoders.names)])
        turn = quaternion_from_matrix(flange[:3, :3])
        self._arm_states.publish(
            contents.pose_stamped(stamp, flange[:3, 3], turn, self.settings.base_frame)
        )

    def _send_frame(self) -> None:
        rig, delay = self._rig, self._rig.mock.pose_delay
        bodies = {
            name: streamed_body(rig.objects.by_name[name].told, seen, self._mount)
            for name, seen in rig.read_objects().items()
        }
        self._motive.poll()
        self._motive.send_bodies(bodies.values(), delay)
        for name, body in bodies.items() if self.settings.pose_topic else ():
            if name not in self._pose_outlets:
                topic = self.settings.pose_topic.replace("{name}", name or "object")
                self._pose_outlets[name] = Outlet(self, topics.BODY_POSE.type, topic)
            if body.tracked:
                pose = contents.pose_stamped(
                    self.stamp() - delay, body.position, body.quaternion, "world"
                )
                self._pose_outlets[name].publish(pose)

    def _send_wrench(self) -> None:
        if (wrench := self._rig.read_wrench()) is not None:
            self._wrenches.publish(
                contents.wrench(self.stamp(), wrench.tolist(), contents.SENSOR_FRAME)
            )

    def _hear_command(self, message: Any) -> None:
        kind = self.settings.command_type
        if isinstance(self._rig.arm, JointArm):
            self._command_joints(self._rig.arm, message)
            return
        if kind == "servo":
            if ros_time(self) - readings.seconds(message.header.stamp) > _SERVO_TIMEOUT:
                return
            message = message.twist
        self._rig.arm.command(
            messages.six(message.linear, message.angular), in_flange=kind == "flange_twist"
        )

    def _command_joints(self, arm: JointArm, message: Any) -> None:
        arm.refusal = ""
        if self.settings.command_type == "joint_positions":
            pairs = sorted(zip(self._order, message.data, strict=False))
            is_whole = len(message.data) == len(self._order)
            arm.jump_to([value for _, value in pairs] if is_whole else message.data)
        else:
            points = [
                TrajectoryPoint(
                    readings.seconds(each.time_from_start), each.positions, each.velocities
                )
                for each in message.points
            ]
            stamp = readings.seconds(message.header.stamp)
            arm.follow(message.joint_names, points, stamp and self._stamp - stamp)
        if arm.refusal:
            self.get_logger().error(arm.refusal)


def _serve_parameters(arm: JointArm, request: Any, response: Any) -> Any:
    """As a ros2_control controller does, to which one unknown name voids a request."""
    if set(request.names) <= arm.parameters.keys():
        known = (RosParameter(name, value=arm.parameters[name]) for name in request.names)
        response.values = [each.get_parameter_value() for each in known]
    return response


def main() -> int:
    return run(MockHardware)


if __name__ == "__main__":
    sys.exit(main())
