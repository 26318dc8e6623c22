"""Real node processes, and a node in the test's own process to talk to them.

All of it stays on this machine.
"""

import itertools
import os
import signal
import subprocess
import sys
import time

import pytest

DOMAIN = 1 + os.getpid() % 100
NAMESPACES = (f"/test_{os.getpid()}_{index}" for index in itertools.count())


@pytest.fixture(scope="session")
def ros_context():
    rclpy = pytest.importorskip("rclpy", reason="needs ROS: run make setup")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROS_DOMAIN_ID", str(DOMAIN))
        patch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
        patch.delenv("ROS_STATIC_PEERS", raising=False)
        if os.environ.get("ROS_DISTRO") == "humble":
            patch.setenv("ROS_LOCALHOST_ONLY", "1")
        context = rclpy.Context()
        rclpy.init(args=[], context=context)
        yield context
        context.try_shutdown()


class Probe:
    """A node in a namespace of its own, and the processes that it started there."""

    def __init__(self, context, folder):
        import rclpy.executors

        self.namespace = next(NAMESPACES)
        self.node = rclpy.create_node("probe", namespace=self.namespace, context=context)
        self.executor = rclpy.executors.SingleThreadedExecutor(context=context)
        self.executor.add_node(self.node)
        self._folder = folder
        self._logs = {}

    def start(self, program, *ros_arguments, env=None, **parameters):
        """Runs a node of the package by its name, or a script by its path."""
        command = (
            ["-m", f"patch_sliding.nodes.{program}"] if isinstance(program, str) else [str(program)]
        )
        command += ["--ros-args", "-r", f"__ns:={self.namespace}", *map(str, ros_arguments)]
        for name, value in parameters.items():
            command += ["-p", f"{name}:={value!r}"]
        log = self._folder / f"{len(self._logs)}.log"
        env = {
            **os.environ,
            "OPENBLAS_NUM_THREADS": "1",
            "ROS_LOG_DIR": str(self._folder),
            **(env or {}),
        }
        with log.open("w") as file:
            process = subprocess.Popen(
                [sys.executable, *command], cwd=self._folder, env=env, stdout=file, stderr=file
            )
        self._logs[process] = log
        return process

    def output(self, process):
        return self._logs[process].read_text()

    def listen(self, message_type, topic, qos=100):
        """A list that fills with the topic's messages while the probe waits."""
        messages = []
        self.node.create_subscription(message_type, topic, messages.append, qos)
        return messages

    def statuses(self, node_name):
        """The same, for what one node of this namespace reports on /diagnostics."""
        from diagnostic_msgs.msg import DiagnosticArray

        found, name = [], f"{self.namespace}/{node_name}"

        def keep(array):
            found.extend(status for status in array.status if status.name == name)

        self.node.create_subscription(DiagnosticArray, "/diagnostics", keep, 100)
        return found

    def until(self, condition, meanwhile=lambda: None, timeout=30):
        deadline = time.monotonic() + timeout
        while not (result := condition()):
            assert time.monotonic() < deadline, "timed out\n" + "\n".join(
                map(self.output, self._logs)
            )
            meanwhile()
            self.executor.spin_once(timeout_sec=0.005)
        return result

    def call(self, service_type, name, request):
        client = self.node.create_client(service_type, name)
        self.until(client.service_is_ready)
        future = client.call_async(request)
        self.until(future.done)
        return future.result()

    def exit_status(self, process, meanwhile=lambda: None):
        self.until(lambda: process.poll() is not None, meanwhile)
        return process.returncode

    def close(self):
        for process in self._logs:
            process.terminate()  # so that DDS removes its shared memory
        for process in self._logs:
            try:
                process.wait(5)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
        self.executor.shutdown()
        self.node.destroy_node()


@pytest.fixture
def refusal(ros_context, capsys):
    """What a node says as it refuses its ROS arguments with status 2.

    It runs in this process, which is quick.
    """
    from patch_sliding.nodes.common.runtime import run

    def refusal(node_class, *ros_arguments):
        def make_node():
            node = node_class()
            # in case it does not refuse
            node.create_timer(0.01, lambda: signal.raise_signal(signal.SIGINT))
            return node

        assert run(make_node, ["node", "--ros-args", *ros_arguments]) == 2
        return capsys.readouterr().err

    handlers = {
        number: signal.getsignal(number)
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    }
    yield refusal
    for number, handler in handlers.items():
        signal.signal(number, handler)


@pytest.fixture
def probe(ros_context, tmp_path):
    probe = Probe(ros_context, tmp_path)
    yield probe
    probe.close()
