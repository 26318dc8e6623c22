"""A node goes away in the middle of a slide."""

import signal
import time

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from std_msgs.msg import Empty
from std_srvs.srv import Trigger

from patch_sliding.msg import ControllerState

pytestmark = pytest.mark.slow
# With these, the arm is always on its way.
SLOW = {"travel_speed": 0.004, "turn_speed": 0.05, "pose_timeout": 1.5}


@pytest.fixture(scope="module")
def shared(open_lab):
    with open_lab(programs={"force_controller": ["crashing_controller.py"]}, **SLOW) as lab:
        yield lab


@pytest.fixture
def lab(shared):
    """The shared rig, with any node that an earlier test ended started again, and its fault
    cleared.
    """
    for name in shared.processes.exit_codes():
        shared.start(name, "crashing_controller.py" if name == "force_controller" else None)
    if shared.more(shared.states, 2)[-1].phase == ControllerState.FAULT:
        shared.call(Trigger, "force_controller/reset")
    return shared.ready()


def end(lab, name, number):
    lab.processes.children[name].send_signal(number)
    return lab.exit_code(name)


def fault(lab):
    lab.until(lambda: lab.states[-1].phase == ControllerState.FAULT)
    return lab.states[-1].reason


@pytest.mark.parametrize("cause", [signal.SIGINT, signal.SIGTERM, "exception"])
def test_the_controllers_last_twist_is_zero(lab, cause):
    crash = lab.node.create_publisher(Empty, "crash", 1)
    handle = lab.under_way()
    if cause == "exception":
        lab.until(lambda: crash.publish(Empty()) or lab.processes.exit_codes())
        assert lab.exit_code("force_controller") == 1
    else:
        assert end(lab, "force_controller", cause) == 0
    assert lab.outcome(handle)[1].reason.startswith("shutdown")
    lab.more(lab.truths, 5)
    assert not lab.is_moving()


@pytest.mark.parametrize(
    ("name", "code"), [("model", "model_silent"), ("optitrack_bridge", "pose_lost")]
)
def test_a_killed_peer_stops_the_slide_and_is_named(lab, name, code):
    handle = lab.under_way()
    end(lab, name, signal.SIGKILL)
    assert lab.outcome(handle)[1].reason.startswith(code)
    assert lab.stays_still()


def test_a_controller_that_was_starved_stops_and_blames_no_input(lab):
    handle, controller = lab.under_way(), lab.processes.children["force_controller"]
    controller.send_signal(signal.SIGSTOP)
    try:
        assert lab.outcome(handle)[1].reason.startswith("controller_silent")
        lab.more(lab.truths, 5)
    finally:
        controller.send_signal(signal.SIGCONT)
    assert fault(lab).startswith("controller_late") and lab.stays_still()


def test_a_short_stall_of_the_controller_does_not_end_the_slide(open_lab):
    with open_lab(**SLOW, input_timeout=0.8, stall_timeout=10, controller_timeout=10) as lab:
        handle, controller = lab.ready().under_way(), lab.processes.children["force_controller"]
        controller.send_signal(signal.SIGSTOP)
        try:
            lab.more(lab.truths, 25)
        finally:
            controller.send_signal(signal.SIGCONT)
        assert {state.phase for state in lab.more(lab.states, 10)} == {ControllerState.MOVE}
        assert lab.until(lab.is_moving) and not handle.answer.done()


# DDS may remember a server that has gone, and a goal sent to it is lost, so these do not share
# their rig.


def test_a_planner_that_is_shut_down_ends_its_goal_and_stops_the_arm(open_lab):
    with open_lab(**SLOW) as lab:
        handle = lab.ready().under_way()
        assert end(lab, "planner", signal.SIGINT) == 0
        assert lab.outcome(handle)[1].reason.startswith("shutdown")
        assert fault(lab).startswith("planner_silent") and lab.stays_still()


def test_a_killed_planner_stops_the_arm(open_lab):
    with open_lab(**SLOW) as lab:
        lab.ready().under_way()
        end(lab, "planner", signal.SIGKILL)
        assert fault(lab).startswith("planner_silent") and lab.stays_still()


def test_a_planner_that_is_back_before_the_time_out_stops_the_arm_too(open_lab):
    with open_lab(**SLOW, peer_timeout=10) as lab:
        lab.ready().under_way()
        first = lab.processes.children["planner"]
        try:
            lab.start("planner")  # before the kill, or a slow start would pass for silence
            assert fault(lab).startswith("planner_restarted") and lab.stays_still()
        finally:
            first.terminate()
            first.wait()


def test_a_restarted_controller_gets_no_old_order(open_lab):
    with open_lab(**SLOW, controller_timeout=10) as lab:
        handle = lab.ready().under_way()
        session = lab.states[-1].session
        end(lab, "force_controller", signal.SIGKILL)
        lab.start("force_controller")
        assert lab.outcome(handle)[1].reason.startswith(
            ("controller_restarted", "controller_silent")
        )
        lab.until(lambda: lab.states[-1].session != session)
        assert lab.ready().stays_still() and lab.states[-1].order == 0


def test_a_killed_recorder_loses_under_a_second_and_the_operator_hears(open_lab, tmp_path):
    from patch_sliding.analysis.logs.bag import Bag

    with open_lab(record=tmp_path / "bag") as lab:
        arrays = lab.ready().listen("diagnostic_msgs/DiagnosticArray", "/diagnostics", 20)

        def said(node):
            name = f"{lab.node.get_namespace()}/{node}"
            return [each for array in arrays for each in array.status if each.name == name]

        lab.until(lambda: len(said("recorder")) >= 3)
        lab.processes.children["recorder"].kill()
        killed = time.time()
        lab.until(lambda: any(each.level == each.ERROR for each in said("planner")))
        assert "may no longer be recorded" in lab.processes.output("planner")
    with Bag(tmp_path / "bag") as bag:
        assert "shape" in bag.scenario
        assert killed - 1e-9 * max(message[2] for message in bag.messages(bag.topics)) < 1.0
