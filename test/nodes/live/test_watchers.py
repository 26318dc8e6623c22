"""No slide goes on without the client that began it, and no client waits for a lost planner."""

import signal

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from patch_sliding.bringup.slide_client import SlideClient
from patch_sliding.msg import ControllerState

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def lab(open_lab):
    with open_lab() as lab:
        yield lab


@pytest.fixture
def fatal_hangup():
    """Under nohup, a command would inherit an ignored SIGHUP, and live on."""
    previous = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    yield
    signal.signal(signal.SIGHUP, previous)


def dragging(lab):
    x = -0.2 if lab.ready().truths[-1].object_pose.x > 0 else 0.2
    process = lab.command("slide", f"--to={x},0,0")
    lab.until(lambda: lab.states[-1].phase == ControllerState.DRAG)
    return process


def test_a_goal_with_no_place_is_refused(lab):
    result = lab.outcome(lab.ready().send(max_force=5.0))[1]
    assert result.code == "bad_goal" and "to_origin" in result.reason


# A stopped process is as silent as one behind a lost link.
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGHUP, signal.SIGSTOP])
def test_a_dead_clients_slide_is_cancelled_with_a_lift(lab, fatal_hangup, number):
    records = lab.listen("patch_sliding/SlideRecord", "slide_record", 10)
    with dragging(lab) as process:
        records.clear()
        process.send_signal(number)
        lab.until(lambda: records)
        process.kill()
    assert records[-1].reason.startswith("client_silent")
    assert lab.more(lab.truths)[-1].force == 0


def test_an_error_in_the_feedback_callback_cancels(lab):
    with SlideClient(lab.ready().processes.namespace, 30) as client:
        with pytest.raises(ZeroDivisionError):
            client.slide((0.0, 0.05, 0.0), on_feedback=lambda _: 1 / 0)
        assert client.status().phase == ControllerState.IDLE


def test_a_restarted_planner_fails_the_command(lab):
    process = dragging(lab)
    lab.processes.children["planner"].kill()
    lab.exit_code("planner")
    lab.start("planner")
    status, result = lab.finish(process)
    assert status == 1 and "the planner" in result["reason"]
