"""A bag of an earlier release still replays, whatever fields the messages have gained."""

import math

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from patch_sliding.bringup.node_set import recorded_scenario, replay_nodes
from patch_sliding.bringup.processes import Processes
from patch_sliding.msg import Plan, SlidingState
from patch_sliding.nodes.common.messages import LATCHED


def test_the_first_releases_bag_replays_to_its_end(reference_data, probe, tmp_path):
    bag = reference_data.parent / "released" / "a0fd8db" / "bag"
    if not bag.is_dir():
        pytest.skip(f"no bag in {bag}")
    states, plans = probe.listen(SlidingState, "sliding_state"), probe.listen(Plan, "plan", LATCHED)
    with Processes(probe.namespace) as processes:
        for spec in replay_nodes(
            recorded_scenario(str(bag), str(tmp_path)), str(bag), rate=6, loop=True
        ):
            processes.start(spec)
        probe.until(lambda: plans and any(state.object_pose.x > 0.029 for state in states))
    assert plans[0].legs[-1].object_path[-1].x == pytest.approx(0.03)
    assert plans[0].margins.obstacle == math.inf and not plans[0].obstacles
