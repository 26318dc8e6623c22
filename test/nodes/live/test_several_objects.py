"""Two objects under the running nodes."""

from dataclasses import replace

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from patch_sliding.bringup import SlideClient
from patch_sliding.bringup.witness import true_poses
from patch_sliding.scenario import load_scenario

TILE = {"shape": {"box": [0.09, 0.11]}, "mass": 0.15, "friction": 0.25}
OBJECTS = [
    {"name": "low", **TILE, "height": 0.01, "start": [-0.08, 0, 0], "goal": [-0.1, 0, 0]},
    {"name": "high", **TILE, "height": 0.025, "start": [0.08, 0, 0], "goal": [0.1, 0, 0]},
]
SCENARIO = {"object": None, "goal": None, "objects": OBJECTS}
TRACKERS = {
    "Motive": {},
    "topics": {
        "server_address": "",
        "source_topic": "mocap/{name}",
        "pose_topic": "mocap/{name}",
        "up_axis": "z",
    },
}


def told(tracker="Motive"):
    return {"scenario": SCENARIO | {"mock": {"arm_gain": 0.5}}, **TRACKERS[tracker]}


@pytest.mark.slow
def test_a_file_of_objects_is_arranged_and_recorded(open_lab, tmp_path, command):
    with open_lab(record=tmp_path / "bag", **told()) as lab:
        status, result = lab.ready().finish(lab.command("slide", lab.scenario), timeout=200)
        assert (status, result["code"]) == (0, "arrived"), result
        truth = lab.more(lab.truths, 5)[-1]
        for each in OBJECTS:
            assert true_poses(truth)[each["name"]][:2] == pytest.approx(each["goal"][:2], abs=0.001)
        assert not truth.touched and truth.peak_force < 1.25 * 15
    slides = command("analyze", tmp_path / "bag")[1]["slides"]
    assert sorted(each["name"] for each in slides) == ["high", "low"]


@pytest.mark.slow
@pytest.mark.parametrize("tracker", TRACKERS)
def test_objects_are_named_added_and_removed_while_the_nodes_run(open_lab, tracker):
    with open_lab(**told(tracker)) as lab, SlideClient(lab.processes.namespace, 60) as client:
        lab.ready()
        assert client.object_pose("high")[0] == pytest.approx(0.08, abs=0.002)
        assert "name one of" in client.slide((0.0, 0.1, 0.0)).reason
        assert 'did you mean "high"' in client.slide((0.0, 0.1, 0.0), name="hihg").reason
        swap = client.arrange({"low": (0.08, 0, 0), "high": (-0.08, 0, 0)}, preview=True)
        assert [step.is_parking for step in swap.steps] == [True, False, False]

        third = replace(load_scenario(lab.scenario).objects[0], name="third", start=(0.25, 0, 0))
        with pytest.raises(RuntimeError, match="third needs a height"):
            client.set_object(replace(third, stated_height=None))
        assert client.set_object(third) == "third was added"
        assert client.object_pose("third")[0] == pytest.approx(0.25, abs=0.002)
        assert "third" in client.preview((0.25, 0.0, 0.0), name="high").reason
        client.remove_object("third")
        assert client.preview((0.25, 0.0, 0.0), name="high").feasible
        assert lab.more(lab.truths)[-1].peak_force == 0
