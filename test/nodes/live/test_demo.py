"""``demo`` as a user runs it, the run that it records, and the replay of that run."""

import itertools
import json
import math
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from rosbags.highlevel import AnyReader
from std_srvs.srv import SetBool

from patch_sliding.analysis.logs.read import read_log
from patch_sliding.bringup.node_set import replay_nodes
from patch_sliding.bringup.processes import Processes
from patch_sliding.cli.main import main
from patch_sliding.msg import ControllerState, SlidingState
from patch_sliding.wire.readings import seconds

DEMO = [sys.executable, "-m", "patch_sliding.cli", "demo", "--json"]


@pytest.fixture(scope="module")
def demo(short_slide, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "a run"
    run = subprocess.run(
        [*DEMO, short_slide, "--out", folder], capture_output=True, text=True, cwd="/", timeout=300
    )
    assert run.returncode == 0, run.stdout + run.stderr
    run.folder = folder
    return run


@pytest.mark.slow
def test_the_demo_runs_in_mujoco_and_says_why_it_leaves_the_users_domain(short_slide):
    words, users = [*DEMO, short_slide, "--mujoco"], os.environ | {"ROS_DOMAIN_ID": "17"}
    run = subprocess.run(words, capture_output=True, text=True, cwd="/", env=users, timeout=300)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "Your domain, 17, is not used" in run.stderr and "ROS_DOMAIN_ID=17," not in run.stderr


def topics_in(bag):
    with AnyReader([bag]) as reader:  # with no type store, so the definitions must be in the bag
        for connection, _, data in reader.messages():
            reader.deserialize(data, connection.msgtype)
        return {(connection.topic, connection.msgtype) for connection in reader.connections}


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def nodes_of(demo):
    """The running nodes in a demo's namespace, by name."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            words = (folder / "cmdline").read_bytes().decode(errors="replace").split("\0")
        except OSError:
            continue
        if f"__ns:=/demo_{demo.pid}" in words:
            found[words[2].rpartition(".")[2]] = int(folder.name)
    return found


def await_progress(demo):
    said = ""
    for line in demo.stderr:
        if " s  " in line:
            return
        said += line
    pytest.fail(f"it ended with {demo.wait()} and no progress:\n{said}{demo.stdout.read()}")


def test_the_demo_arrives_and_prints_one_object_with_its_progress_apart(demo):
    outcome = json.loads(demo.stdout)
    assert outcome["success"] and 1 < outcome["peak_force"] < 15
    assert math.dist(outcome["object_pose"][:2], (0.02, 0.005)) < 0.001
    assert abs(outcome["object_pose"][2] - math.radians(5)) < math.radians(0.5)
    assert "drag" in demo.stderr and "busy" not in demo.stderr


def test_demo_and_rehearse_write_the_same_topics_and_a_report(demo, short_slide, tmp_path):
    assert main(["rehearse", str(short_slide), "--out", str(tmp_path)]) == 0
    # The demo's driver describes its arm, where a rehearsal is given none.
    described = {("/arm_description", "std_msgs/msg/String")}
    assert topics_in(demo.folder / "bag") == topics_in(tmp_path / "bag") | described
    assert all(
        "<html" in (folder / "report.html").read_text() for folder in (demo.folder, tmp_path)
    )


def test_the_nodes_bag_alone_tells_the_goal_and_that_it_was_reached(demo):
    (slide,) = read_log(demo.folder / "bag").notes.slides
    assert slide.success and slide.goal_pose == pytest.approx((0.02, 0.005, math.radians(5)))
    assert slide.plans and slide.peak_force == pytest.approx(
        json.loads(demo.stdout)["peak_force"], abs=0.5
    )


def test_a_replay_runs_the_model_through_a_pause_and_a_jump_back_and_publishes_no_command(
    demo, short_slide, probe
):
    states = probe.listen(SlidingState, "sliding_state")
    with Processes(probe.namespace) as processes:
        for spec in replay_nodes(str(short_slide), str(demo.folder), rate=3, loop=True):
            processes.start(spec)
        probe.until(lambda: states, timeout=90)
        for paused in (True, False):
            assert probe.call(SetBool, "player/pause", SetBool.Request(data=paused)).success

        def drags_again():
            stamps = [seconds(state.header.stamp) for state in states]
            jumps = [index for index, (a, b) in enumerate(itertools.pairwise(stamps), 1) if b < a]
            return jumps and any(state.mode != state.NO_CONTACT for state in states[jumps[0] :])

        probe.until(drags_again, timeout=90)
        published = probe.node.get_publisher_names_and_types_by_node("player", probe.namespace)
    assert max(math.hypot(state.hand_twist.vx, state.hand_twist.vy) for state in states) < 0.1
    assert not [name for name, types in published if "Twist" in types[0] or "Order" in types[0]]
    assert processes.exit_codes() == {"model": 0, "player": 0}


def test_the_player_does_not_run_beside_a_controller(demo, probe):
    probe.node.create_publisher(ControllerState, "controller_state", 1)
    process = probe.start("player", bag=str(demo.folder))
    assert probe.exit_status(process) == 1 and "a controller runs" in probe.output(process)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("victim", "number", "status"),
    [
        ("demo", signal.SIGINT, 130),
        ("demo", signal.SIGTERM, 130),
        ("demo", signal.SIGKILL, -9),
        ("model", 9, 1),
    ],
)
@pytest.mark.slow
def test_no_process_is_left_however_the_demo_ends(victim, number, status):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(DEMO, text=True, cwd="/", **pipes) as demo:
        try:
            wait_for(lambda: len(nodes_of(demo)) == 5)
            if number != signal.SIGTERM:  # that one comes while the nodes are still loading
                await_progress(demo)
            os.kill(demo.pid if victim == "demo" else nodes_of(demo)[victim], number)
            output, errors = demo.communicate(timeout=90)
        finally:
            demo.kill()
    assert demo.returncode == status and "Traceback" not in errors, output + errors
    wait_for(lambda: not nodes_of(demo))
    if victim != "demo":
        assert victim in json.loads(output)["reason"]


@pytest.mark.slow
def test_the_demos_page_terminal_and_report_show_a_clients_later_result(
    ros_context, short_slide, visit, tmp_path
):
    pytest.importorskip("viser", reason="the page needs the view extra")
    program = [sys.executable, "-m", "patch_sliding.cli"]
    no_screen = os.environ | {"DISPLAY": "", "WAYLAND_DISPLAY": ""}
    words = [*program, "demo", short_slide, "--view", "--out", tmp_path]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, cwd="/", env=no_screen) as demo:
        try:
            said = "".join(
                itertools.takewhile(lambda line: "patch-sliding slide" not in line, demo.stderr)
            )
            domain, namespace = re.search(r"ROS_DOMAIN_ID=(\d+), in (\S+)\)", said).groups()
            page = visit(re.search(r"http\S+", said)[0])
            page.get_by_text("Arrived.").wait_for()
            too_far = [*program, "slide", "--to", "0,2,0", "--namespace", namespace]
            subprocess.run(too_far, env=os.environ | {"ROS_DOMAIN_ID": domain}, cwd="/")
            page.get_by_text("Did not arrive. reach").wait_for()
            assert page.get_by_text("Arrived.").count() == 0
            assert any(line.startswith("Stopped. reach") for line in demo.stderr)
        finally:
            demo.send_signal(signal.SIGINT)
        assert demo.wait(60) == 1
    assert "The last slide did not arrive: reach" in (tmp_path / "report.html").read_text()
