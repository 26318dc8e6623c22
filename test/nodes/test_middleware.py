"""How our processes use Fast DDS, told by the names of their threads and by their sockets."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from std_msgs.msg import Int32

from patch_sliding.nodes.common import middleware
from patch_sliding.nodes.common.middleware import fast_dds_profile, widen_receive_buffers

VARIABLES = ["FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE"]
LABS_PROFILE = """<profiles xmlns="http://www.eprosima.com">
<participant profile_name="lab" is_default_profile="true"><rtps/></participant></profiles>"""
PLAIN = "import rclpy; rclpy.init(); node = rclpy.create_node('plain')"
CLIENT = "from patch_sliding.bringup.slide_client import SlideClient as C; held = C().__enter__()"


def looks_types_up(pid):
    names = [file.read_text() for file in Path(f"/proc/{pid}/task").glob("*/comm")]
    return any(name.startswith("dds.tls") for name in names)


def script_looks_types_up(script):
    command = [sys.executable, "-c", f"{script}; print(flush=True); input()"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, text=True, cwd="/", **pipes) as process:
        assert process.stdout.readline() == "\n"
        found = looks_types_up(process.pid)
        process.communicate("\n")
    return found


@pytest.fixture(scope="module")
def fast_dds_3(ros_context):
    if not script_looks_types_up(PLAIN):
        pytest.skip("this middleware looks up no types")


def node_looks_types_up(probe, **env):
    counts = probe.listen(Int32, "count")
    process = probe.start(Path(__file__).with_name("counting_node.py"), env=env)
    probe.until(lambda: counts)
    return looks_types_up(process.pid)


def test_a_node_looks_up_no_types_and_is_heard_by_an_ordinary_one(fast_dds_3, probe):
    assert not node_looks_types_up(probe)


def test_a_client_looks_up_no_types(fast_dds_3):
    assert not script_looks_types_up(CLIENT)


@pytest.mark.parametrize("variable", [*VARIABLES, None])
def test_a_labs_own_profile_rules(fast_dds_3, probe, tmp_path, variable):
    file = tmp_path / ("lab.xml" if variable else "DEFAULT_FASTDDS_PROFILES.xml")
    file.write_text(LABS_PROFILE)
    assert node_looks_types_up(probe, **({variable: str(file)} if variable else {}))


def test_a_scripts_environment_is_left_as_it_was(monkeypatch):
    for variable in VARIABLES:
        monkeypatch.delenv(variable, raising=False)
    before = dict(os.environ)
    with pytest.raises(ValueError), fast_dds_profile():
        file = Path(os.environ[VARIABLES[0]])
        raise ValueError
    assert dict(os.environ) == before and not file.exists()


def test_no_message_for_a_node_comes_through_shared_memory(probe):
    """A publisher would share a lock with it. DDS takes messages on odd ports."""
    counts = probe.listen(Int32, "count")
    process = probe.start(Path(__file__).with_name("counting_node.py"))
    probe.until(lambda: counts)
    names = [file.read_text().strip() for file in Path(f"/proc/{process.pid}/task").glob("*/comm")]
    listeners = [name.split(".")[1:] for name in names if name.startswith(("dds.udp.", "dds.shm."))]
    if not listeners:
        pytest.skip("this middleware does not name its threads")
    assert {kind for kind, port in listeners if port.isdigit() and int(port) % 2} == {"udp"}


def test_a_whole_image_waits_in_a_socket_that_nobody_reads():
    datagrams = [bytes([each]) * 61440 for each in range(15)]  # These are 640 x 480 x 3 bytes.
    with socket.socket(type=socket.SOCK_DGRAM) as ours:
        ours.bind(("127.0.0.1", 0))
        ours.settimeout(10)
        if not widen_receive_buffers():
            pytest.skip("net.core.rmem_max is too low")
        for each in datagrams:
            ours.sendto(each, ours.getsockname())
        assert [ours.recv(65536) for _ in datagrams] == datagrams


def test_a_buffer_that_the_kernel_caps_is_reported(monkeypatch):
    greatest = int(Path("/proc/sys/net/core/rmem_max").read_text())
    with socket.socket(type=socket.SOCK_DGRAM):
        monkeypatch.setattr(middleware, "RECEIVE_BUFFER", greatest)
        assert widen_receive_buffers()
        monkeypatch.setattr(middleware, "RECEIVE_BUFFER", 2 * greatest + 1)  # Linux doubles it.
        assert not widen_receive_buffers()


def test_widening_leaves_no_file_open():
    script = (
        "import os, socket; from patch_sliding.nodes.common.middleware import *; "
        "held = socket.socket(), socket.socket(type=socket.SOCK_DGRAM); "
        "before = os.listdir('/dev/fd'); widen_receive_buffers(); "
        "assert os.listdir('/dev/fd') == before"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd="/").returncode == 0
