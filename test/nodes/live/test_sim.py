"""``sim`` as a user runs it."""

import contextlib
import itertools
import json
import os
import re
import signal
import subprocess
import sys

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from sensor_msgs.msg import JointState

from patch_sliding.bringup.client import client_node
from patch_sliding.bringup.processes import is_on_loopback, private_domain

PROGRAM = [sys.executable, "-m", "patch_sliding.cli"]
TEXT = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


@pytest.fixture
def domain():
    with private_domain() as number:
        yield number


@contextlib.contextmanager
def sim(arm, **environment):
    """Yields the domain that it names, and its `init` command."""
    words = [*PROGRAM, "sim", arm]
    with subprocess.Popen(words, cwd="/", env=os.environ | environment, **TEXT) as process:
        try:
            said = "".join(itertools.takewhile(lambda line: "begin" not in line, process.stderr))
            assert "export" in said, said + process.stdout.read()
            yield re.search(r"ROS_DOMAIN_ID=(\d+)", said)[1], process.stderr.readline().split()[1:]
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0


@pytest.mark.slow
def test_init_finds_the_simulated_drivers_in_the_users_own_domain(domain, tmp_path):
    with sim("ur5e") as (named, init):
        assert named == str(domain)
        run = subprocess.run(
            [*PROGRAM, *init, "--json"], cwd=tmp_path, stdin=subprocess.DEVNULL, **TEXT
        )
    found = json.loads(run.stdout)
    assert found.get("command_topic") == "/scaled_joint_trajectory_controller/joint_trajectory", run
    assert found["source_topic"] == "/vrpn_mocap/object/pose"


@pytest.mark.slow
def test_a_domain_that_is_not_limited_to_this_machine_is_left_alone(domain):
    with sim("fr3", ROS_AUTOMATIC_DISCOVERY_RANGE="OFF") as (named, _):
        assert named != str(domain)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET"),
        ("ROS_STATIC_PEERS", "127.0.0.2"),
        ("ROS_DISCOVERY_SERVER", "127.0.0.2"),
    ],
)
def test_any_way_to_other_machines_is_noticed(domain, name, value):
    assert is_on_loopback()
    os.environ[name] = value  # The fixture restores it, and no node is made.
    assert not is_on_loopback()


@pytest.mark.parametrize(
    ("node_name", "topic"),
    [
        ("driver", "/left/joint_states"),
        pytest.param("controller_manager", None, marks=pytest.mark.slow),
    ],
)
def test_it_does_not_start_beside_a_driver(domain, node_name, topic):
    with client_node(node_name, "/") as node:
        if topic:
            node.create_publisher(JointState, topic, 1)
        run = subprocess.run([*PROGRAM, "sim", "iiwa7"], cwd="/", timeout=120, **TEXT)
    assert run.returncode == 1 and (topic or node_name) in run.stdout
