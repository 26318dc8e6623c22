"""A bag of an earlier release still replays, whatever fields the messages have gained."""

import math

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from patch_sliding.bringup.node_set import recorded_scenario, replay_nodes
from patch_sliding.bringup.processes import Processes
from patch_sliding.msg import Plan, SlidingState
from patch_sliding.nodes.common.messages import LATCHED


@pytest.mark.parametrize("release", ["a0fd8db", "85fefc2", "e71490c"])
def test_a_releases_bag_replays_to_its_end(released, release, probe, tmp_path):
    bag = released / release / "bag"
    states, plans = probe.listen(SlidingState, "sliding_state"), probe.listen(Plan, "plan", LATCHED)
    with Processes(probe.namespace) as processes:
        for spec in replay_nodes(
            recorded_scenario(str(bag), str(tmp_path)), str(bag), rate=6, loop=True
        ):
            processes.start(spec)
        probe.until(lambda: plans and any(state.object_pose.x > 0.029 for state in states))
    assert plans[0].legs[-1].object_path[-1].x == pytest.approx(0.03)
    obstacles = [each.name for each in plans[0].obstacles]
    assert obstacles == (["clamp"] if release == "85fefc2" else [])
    assert math.isfinite(plans[0].margins.obstacle) == bool(obstacles)


def test_a_bag_of_several_objects_replays_to_its_end(released, probe, tmp_path):
    bag = str(released / "e71490c" / "several_bag")
    states, plans = probe.listen(SlidingState, "sliding_state"), probe.listen(Plan, "plan", LATCHED)
    with Processes(probe.namespace) as processes:
        for spec in replay_nodes(recorded_scenario(bag, str(tmp_path)), bag, rate=6, loop=True):
            processes.start(spec)
        probe.until(lambda: plans and any(state.object_pose.x < -0.079 for state in states))
    assert plans[0].name == "phone"
    assert [each.name for each in plans[0].obstacles] == ["wallet"]
