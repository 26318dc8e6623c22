"""The demo's own processes, and a node that talks to them as a user's program would."""

import contextlib
import itertools
import json
import math
import os
import subprocess
import sys
import time
from collections import deque
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

HERE = Path(__file__).parent
NAMESPACES = (f"/lab_{os.getpid()}_{index}" for index in itertools.count())
# Quick through the air, and patient with a machine that is busy with other tests.
SETTINGS = {
    "travel_speed": 0.12,
    "input_timeout": 2.0,
    "peer_timeout": 2.0,
    "ready_timeout": 60,
    "wrench_rate": 200,
}
COMMAND = {"command_type": "flange_twist", "command_topic": "lbr/command/twist"}


class Lab:
    """The mock's nodes in a new namespace.

    Each of `settings` goes to every node that has that parameter.

    Those in `mock` go to mock_hardware alone. `scenario` replaces or removes sections of the usual
    one, and `only` names the nodes to start.
    """

    def __init__(
        self,
        context,
        folder,
        faults=(),
        programs=None,
        record="",
        mock=None,
        scenario=None,
        only=None,
        **settings,
    ):
        import rclpy.executors
        from rclpy.action import ActionClient

        from patch_sliding.action import Slide
        from patch_sliding.bringup.config_file import parameters_of
        from patch_sliding.bringup.node_set import mock_nodes
        from patch_sliding.bringup.processes import Processes
        from patch_sliding.nodes.common.driver_topics import command_topic

        scenario = yaml.safe_load((HERE / "short_slide.yaml").read_text()) | (scenario or {})
        scenario = {name: section for name, section in scenario.items() if section is not None}
        scenario["mock"]["faults"] = list(faults)
        self.scenario = folder / "scenario.yaml"
        self.scenario.write_text(yaml.safe_dump(scenario))
        settings, self.specs = {**SETTINGS, **settings}, {}
        for spec in mock_nodes(str(self.scenario), record=str(record)):
            own = {p.name: settings[p.name] for p in parameters_of(spec.name) if p.name in settings}
            own |= mock if mock and spec.name == "mock_hardware" else {}
            self.specs[spec.name] = replace(spec, parameters={**spec.parameters, **own})

        self.processes = Processes(next(NAMESPACES))
        self.node = rclpy.create_node("user", namespace=self.processes.namespace, context=context)
        self.executor = rclpy.executors.SingleThreadedExecutor(context=context)
        self.executor.add_node(self.node)
        self.client = ActionClient(self.node, Slide, "slide")
        self.states = self.listen("patch_sliding/ControllerState", "controller_state")
        self.truths = self.listen("patch_sliding/MockTruth", "mock/truth")
        command = command_topic(SimpleNamespace(**(COMMAND | settings)))
        self.twists = self.listen(command.type, command.name)
        self.streams = "joint" not in (COMMAND | settings)["command_type"]
        self.feedback = []
        self.may_crash = "force_controller" in (programs or {})
        for name in only or self.specs:
            self.start(name, *(programs or {}).get(name, ()))

    def start(self, name, script=None, *arguments):
        self.processes.start(self.specs[name], [str(HERE / script), *arguments] if script else ())

    def listen(self, type_name, topic, qos=1):
        """Fills while the lab waits. The queue is short, so the last entry is the newest."""
        from patch_sliding.nodes.common.messages import message_class

        messages = deque(maxlen=5000)
        self.node.create_subscription(
            message_class(type_name), topic, lambda m: messages.append(m), qos
        )
        return messages

    def until(self, condition, timeout=90):
        deadline = time.monotonic() + timeout
        while not (result := condition()):
            assert time.monotonic() < deadline, (
                f"timed out in {self.states[-1] if self.states else None}\n{self.logs}"
            )
            self.executor.spin_once(timeout_sec=0.02)
            assert self.may_crash or 1 not in self.processes.exit_codes().values(), self.logs
        return result

    def more(self, messages, count=1):
        """The next `count` of a topic."""
        messages.clear()
        self.until(lambda: len(messages) >= count)
        return list(messages)

    @property
    def logs(self):
        return "\n".join(
            f"{name}: {self.processes.output(name)}" for name in self.processes.children
        )

    def ready(self):
        self.more(self.states)
        self.until(
            lambda: (
                self.states[-1].phase == 0
                and not self.states[-1].reason
                and self.truths
                and (self.twists or not self.streams)
            )
        )
        self.until(self.client.server_is_ready)
        return self

    def call(self, service_type, name, request=None):
        client = self.node.create_client(service_type, name)
        self.until(client.service_is_ready)
        answer = client.call_async(request or service_type.Request())
        self.until(answer.done)
        self.node.destroy_client(client)
        return answer.result()

    def send(self, **content):
        from patch_sliding.action import Slide
        from patch_sliding.nodes.common.messages import fill

        self.feedback = heard = []
        sent = self.client.send_goal_async(
            fill(Slide.Goal(), content), lambda message: heard.append(message.feedback)
        )
        self.until(sent.done)
        handle = sent.result()
        handle.answer, handle.feedback = handle.get_result_async(), heard
        return handle

    def outcome(self, handle):
        """The goal's final status and result."""
        self.until(handle.answer.done)
        return handle.answer.result().status, handle.answer.result().result

    def under_way(self, phase="move"):
        """Sends a far goal, and waits until the arm moves in `phase`, or in any if that is None."""
        here = self.truths[-1].object_pose
        handle = self.send(
            pose={"x": math.copysign(0.15, -here.x), "theta": 0.8 if here.theta < 0.4 else 0.0}
        )

        def is_there():
            return (
                handle.feedback and phase in (None, handle.feedback[-1].phase) and self.is_moving()
            )

        self.until(lambda: handle.answer.done() or is_there())
        assert not handle.answer.done(), handle.answer.result().result.reason
        return handle

    def is_moving(self):
        twist = getattr(self.twists[-1], "twist", self.twists[-1])
        return any(getattr(part, axis) for part in (twist.linear, twist.angular) for axis in "xyz")

    def stays_still(self):
        """Whether every command over some ten reports of the controller is zero."""
        self.more(self.states, 2)
        self.twists.clear()
        self.more(self.states, 10)
        return bool(self.twists) and all(twist == type(twist)() for twist in self.twists)

    def miss(self, pose):
        """By the mock's truth: the distance and the angle to a pose."""
        truth = self.more(self.truths, 5)[-1].object_pose
        return math.hypot(truth.x - pose["x"], truth.y - pose["y"]), abs(
            truth.theta - pose["theta"]
        )

    def command(self, *words, **streams):
        """Starts one of the operator's commands."""
        options = ["--json", "--namespace", self.processes.namespace]
        return subprocess.Popen(
            [sys.executable, "-m", "patch_sliding.cli", *map(str, words), *options],
            cwd="/",
            stdout=subprocess.PIPE,
            **streams,
        )

    def finish(self, process, timeout=90):
        """A command's exit status and its answer."""
        with process:
            try:
                self.until(lambda: process.poll() is not None, timeout)
            finally:
                process.kill()
            return process.returncode, json.loads(process.stdout.read())

    def exit_code(self, name):
        self.until(lambda: name in self.processes.exit_codes())
        return self.processes.exit_codes()[name]

    def close(self):
        with self.processes:
            self.client.destroy()
            self.executor.shutdown()
            self.node.destroy_node()


@pytest.fixture(scope="session")
def open_lab(ros_context, tmp_path_factory):
    """Makes labs, each as a context manager."""
    return lambda **options: contextlib.closing(
        Lab(ros_context, tmp_path_factory.mktemp("lab"), **options)
    )


@pytest.fixture(scope="session")
def short_slide():
    return HERE / "short_slide.yaml"
