"""The operator's commands and the client, against running nodes."""

import json
import signal
import subprocess
import sys

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from patch_sliding.bringup import SlideClient
from patch_sliding.msg import ControllerState


def start(lab, *words):
    command = [
        sys.executable,
        "-m",
        "patch_sliding.cli",
        *words,
        "--json",
        "--namespace",
        lab.processes.namespace,
    ]
    return subprocess.Popen(command, cwd="/", stdout=subprocess.PIPE)


def finish(lab, process):
    with process:
        lab.until(lambda: process.poll() is not None)
        return process.returncode, json.loads(process.stdout.read())


@pytest.mark.slow
def test_an_operator_previews_slides_interrupts_and_gets_the_finger_off(open_lab):
    with open_lab() as lab:
        status, plan = finish(
            lab.ready(), start(lab, "slide", "--to", "2 cm, 0, 5 deg", "--preview")
        )
        assert (status, plan["object_pose"][0], lab.truths[-1].peak_force) == (
            0,
            pytest.approx(0.02),
            0,
        )
        status, result = finish(lab, start(lab, "slide", "--by", "-1 cm, 0, 0"))
        assert (status, result["code"]) == (0, "arrived")
        assert lab.miss({"x": -0.01, "y": 0, "theta": 0})[0] < 0.001

        process = start(lab, "slide", "--to", "0.2,0,0")
        lab.until(lambda: lab.states[-1].phase == ControllerState.DRAG)
        process.send_signal(signal.SIGINT)
        assert finish(lab, process)[0] == 130
        assert lab.more(lab.truths)[-1].force == 0

        with SlideClient(lab.processes.namespace, timeout=30) as client:
            lab.ready().under_way("drag")
            client.stop()
            assert lab.more(lab.truths, 3)[-1].force > 1
            assert finish(lab, start(lab, "lift"))[0] == 0
            assert (lab.more(lab.truths)[-1].force, client.status().code) == (0, "stop_requested")
            assert "cleared" in client.reset()
