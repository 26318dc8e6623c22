"""A goal in contact under the running nodes."""

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

pytestmark = pytest.mark.slow
FENCE = {"name": "fence", "shape": {"box": [0.02, 0.4]}, "pose": [0.098, 0, 0], "height": 0.03}


def test_the_command_seats_the_object_and_says_where_the_fence_is(open_lab):
    mock = {"fences": [{"name": "fence", "offset": [0.002, 0, 0]}]}
    with open_lab(scenario={"table": {"obstacles": [FENCE]}, "mock": mock}) as lab:
        goal = "slide", "--to", "1 cm, 0, 0", "--against"
        status, answer = lab.finish(lab.ready().command(*goal, "fense"))
        assert status == 1 and 'did you mean "fence"' in answer["reason"]
        status, answer = lab.finish(lab.ready().command(*goal, "fence"), timeout=180)
        assert status == 0, answer["reason"]
        (fence,) = answer["fences"]
        assert (fence["name"], fence["offset"]) == ("fence", pytest.approx(0.002, abs=3e-4))
        assert lab.miss({"x": 0.012, "y": 0.0, "theta": 0.0})[0] < 0.0005
