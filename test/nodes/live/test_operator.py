"""The operator's commands and the client, against running nodes."""

import signal

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from patch_sliding.bringup.slide_client import SlideClient
from patch_sliding.msg import ControllerState


@pytest.mark.slow
def test_an_operator_previews_slides_interrupts_and_gets_the_finger_off(open_lab):
    with open_lab() as lab:
        status, plan = lab.ready().finish(
            lab.command("slide", "--to", "2 cm, 0, 5 deg", "--preview")
        )
        assert (status, plan["object_pose"][0], lab.truths[-1].peak_force) == (
            0,
            pytest.approx(0.02),
            0,
        )
        status, result = lab.finish(lab.command("slide", "--by", "-1 cm, 0, 0"))
        assert (status, result["code"]) == (0, "arrived")
        assert lab.miss({"x": -0.01, "y": 0, "theta": 0})[0] < 0.001

        process = lab.command("slide", "--to", "0.2,0,0")
        lab.until(lambda: lab.states[-1].phase == ControllerState.DRAG)
        process.send_signal(signal.SIGINT)
        assert lab.finish(process)[0] == 130
        assert lab.more(lab.truths)[-1].force == 0

        with SlideClient(lab.processes.namespace, timeout=30) as client:
            lab.ready().under_way("drag")
            client.stop()
            assert lab.more(lab.truths, 3)[-1].force > 1
            assert lab.finish(lab.command("lift"))[0] == 0
            assert (lab.more(lab.truths)[-1].force, client.status().code) == (0, "stop_requested")
            assert "cleared" in client.reset()
