"""The nodes under use_sim_time, beside a simulator and, by mistake, beside a real arm."""

import contextlib
import math
from dataclasses import replace

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from std_msgs.msg import Bool

from patch_sliding.msg import ControllerState
from patch_sliding.nodes.common.messages import LATCHED

pytestmark = pytest.mark.slow
GOAL = {"x": 0.02, "y": 0.005, "theta": math.radians(5)}
BRIDGE = {"server_address": "", "source_topic": "object", "up_axis": "z"}


@pytest.fixture
def simulated(open_lab):
    """Makes a lab whose nodes follow the clock in its namespace, where no other test hears it."""

    @contextlib.contextmanager
    def make(*hardware, **options):
        with open_lab(
            only=["mock_hardware"], programs={"mock_hardware": hardware}, **options
        ) as lab:
            for name, spec in lab.specs.items():
                if name != "mock_hardware":
                    own = {"use_sim_time": True, **(BRIDGE if name == "optitrack_bridge" else {})}
                    lab.specs[name] = replace(
                        spec, parameters={**spec.parameters, **own}, remappings={"/clock": "clock"}
                    )
                    lab.start(name)
            pauses = lab.node.create_publisher(Bool, "pause", LATCHED)
            lab.pause = lambda is_paused: pauses.publish(Bool(data=is_paused))
            yield lab

    return make


def test_a_slide_arrives_on_a_slow_clock_that_pauses_for_longer_than_any_time_out(simulated):
    with simulated("simulator.py", input_timeout=0.5) as lab:
        began = lab.ready().truths[-1].header.stamp.sec
        handle = lab.send(pose=GOAL)
        lab.until(lambda: handle.answer.done() or lab.states[-1].phase == ControllerState.DRAG, 300)
        lab.pause(True)
        assert {state.phase for state in lab.more(lab.states, 70)} == {ControllerState.DRAG}
        lab.pause(False)
        result = lab.outcome(handle)[1]
        distance, angle = lab.miss(GOAL)
        assert result.success, result.reason
        assert distance < 0.001 and angle < math.radians(0.5)
        assert result.duration == pytest.approx(lab.truths[-1].header.stamp.sec - began, abs=2)


def test_a_real_arm_is_stopped_when_the_clock_stops(simulated):
    with simulated("simulator.py", "real") as lab:
        lab.ready().under_way()
        lab.pause(True)
        lab.until(lambda: lab.states[-1].code == "wrong_clock")
        assert "stamps" in lab.states[-1].reason and lab.stays_still()


def test_nothing_starts_without_a_clock(simulated):
    with simulated(ready_timeout=3) as lab:
        lab.until(lambda: lab.states and lab.client.server_is_ready())
        result = lab.outcome(lab.send(pose=GOAL))[1]
        assert result.code == "wrong_clock" and "no time has come" in result.reason
        lab.more(lab.states, 10)
        assert not lab.twists  # No step has taken in the arm, so not even zeros are sent.
