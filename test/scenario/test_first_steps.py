"""The mistakes of a first afternoon get messages that lead to their cure."""

import pytest

from patch_sliding import mechanics
from patch_sliding.cli.main import main
from patch_sliding.errors import InputError
from patch_sliding.scenario import load_scenario
from patch_sliding.scenario.reading import parse_scenario


def complaint(mapping, *sections):
    with pytest.raises(InputError) as caught:
        parse_scenario(mapping, "f.yaml").require(*sections)
    return str(caught.value)


def test_all_mistakes_are_named_at_once_and_each_only_once():
    wrong = {"shape": {"box": [0.1, 0.2, 0.01]}, "frction": 0.2}
    lines = complaint({"object": wrong, "tolerance": {"angle": "200 deg"}}).splitlines()
    assert [line.split(": ")[:2] for line in lines] == [
        ["f.yaml", key]
        for key in ("object.shape.box", "object.frction", "object.mass", "tolerance.angle")
    ]
    assert "height" in lines[0] and lines[3].endswith("at most 180 deg, not 200 deg")


def test_each_missing_section_is_shown_by_an_example_that_loads(tmp_path):
    sections = ("object", "finger", "goal", "drag")
    examples = [line.partition("as in ")[2] for line in complaint({}, *sections).splitlines()]
    (file := tmp_path / "s.yaml").write_text("\n".join(examples))
    assert load_scenario(file).require(*sections)


@pytest.mark.parametrize(("height", "warns"), [("", True), (", height: 20 mm", False)])
def test_an_omitted_height_is_not_assumed_silently(tmp_path, caplog, height, warns):
    (file := tmp_path / "s.yaml").write_text(
        f"object: {{shape: {{disc: 5 cm}}, mass: 0.1, friction: 0.2{height}}}"
    )
    load_scenario(file)
    assert ("20 mm is assumed" in caplog.text) == warns


@pytest.mark.parametrize("value", ["-0.03,0", "-.03,0", "-3e-2,0"])
def test_a_value_that_begins_with_a_minus_is_no_option(capsys, value):
    assert main(["slide", "--by", value]) == 2
    assert "--by: expected [x, y, angle]" in capsys.readouterr().err


def test_a_result_of_the_ellipsoids_says_which_model_it_takes(book):
    model = book(model="distributed").setup.contact_model()
    with pytest.raises(InputError, match="EllipsoidModel"):
        mechanics.fixed_points(model, (0.03, 0.07, 0), 4.0)


def test_a_node_explains_its_parameters(capsys):
    pytest.importorskip("rclpy", reason="needs ROS: run make setup")
    from patch_sliding.nodes import planner
    from patch_sliding.nodes.common.runtime import run

    assert run(planner.Planner, ["planner", "--help"]) == 0
    assert "ready_timeout (10.0)" in capsys.readouterr().out
