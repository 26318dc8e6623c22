import array
import math
from pathlib import Path

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from patch_sliding.nodes.common.arguments import read_arguments
from patch_sliding.wire.parameters import Parameter, ParameterError

SPEED = Parameter("speed", float, 0.5, "m/s", (0, 2))
PORT = Parameter("port", int, 1, "A port.", (1, 9))
PAIR = Parameter("pair", float, (1, 2), "Two.", (0, math.inf), length=2)
NAMES = Parameter("names", str, (), "Any.", length=0)
AXIS = Parameter("axis", str, "y", "Up.", choices=("y", "z"))
FLAG = Parameter("flag", bool, True, "On.")


@pytest.mark.parametrize(
    ("parameter", "given", "expected"),
    [
        (SPEED, 2, 2.0),
        (SPEED, None, 0.5),
        (PORT, 3.0, 3),
        (PAIR, array.array("q", [0, 5]), (0.0, 5.0)),
        (PAIR, None, (1.0, 2.0)),
        (NAMES, ["a", "b", "c"], ("a", "b", "c")),
        (FLAG, False, False),
        (AXIS, True, "y"),
        (Parameter("optional", str, None, "Unset."), None, None),
    ],
)
def test_a_good_value_comes_back_in_the_declared_type(parameter, given, expected):
    assert repr(parameter.check(given)) == repr(expected)


@pytest.mark.parametrize(
    ("parameter", "values"),
    [
        (SPEED, [-0.1, 2.1, math.nan, "1", True, [1.0]]),
        (PORT, [0, 1.5, math.inf, True]),
        (PAIR, [1.0, [1], [1, 2, 3], [1, -1], [1, math.inf], "ab", [True, False], []]),
        (NAMES, ["a", [1]]),
        (AXIS, ["x", False, 1]),
        (FLAG, [1, "true"]),
    ],
)
def test_a_bad_value_is_refused_by_name(parameter, values):
    for value in values:
        with pytest.raises(ParameterError, match=f"parameter {parameter.name}: must be"):
            parameter.check(value)


@pytest.mark.parametrize("value", [None, ""])
def test_a_required_parameter_must_be_given(value):
    with pytest.raises(
        ParameterError, match=r"parameter scenario: has no default, so set it\. The file\."
    ):
        Parameter("scenario", str, None, "The file.", required=True).check(value)


@pytest.mark.parametrize(
    ("written", "passed"),
    [
        ("[0.5, 0, -1, 1e-3]", "[0.5, 0.0, -1.0, 1e-3]"),
        ("[1, 2]", "[1, 2]"),
        ("['1', 2.0]", "['1', 2.0]"),
        ("7", "7"),
    ],
)
def test_only_mixed_lists_of_numbers_gain_decimal_points(tmp_path, written, passed):
    file = tmp_path / "rig.yaml"
    file.write_text(f"a:  # Ø\n  ros__parameters:\n    x: {written}\n", encoding="utf-8")
    _, copy, _, rule = read_arguments(
        ["--params-file", str(file), "-p", f"x:={written}"], tmp_path
    ).for_ros
    assert rule == f"x:={passed}"
    assert Path(copy).read_text(encoding="utf-8").endswith(f"x: {passed}\n")


def test_a_node_answers_only_for_the_names_addressed_to_it(tmp_path):
    file = tmp_path / "rig.yaml"
    sections = {"/**": "shared", "/**/model": "own", "/lab/model": "placed", "planner": "foreign"}
    file.write_text(
        "".join(f"{node}:\n  ros__parameters: {{{name}: 1}}\n" for node, name in sections.items())
    )
    arguments = read_arguments(
        ["--params-file", str(file), "-p", "bare:=1", "-p", "planner:other:=1"], tmp_path
    )
    assert arguments.meant_for("model") == ["own", "placed", "bare"]


@pytest.mark.parametrize(
    ("text", "words"),
    [("a: [1", "not valid YAML"), ("speed: 1", "ros__parameters"), ("a: &x [*x]", "aliases")],
)
def test_a_file_that_ros_cannot_use_is_named(tmp_path, text, words):
    file = tmp_path / "rig.yaml"
    file.write_text(text)
    with pytest.raises(ValueError, match=rf"rig\.yaml: .*{words}"):
        read_arguments(["--params-file", str(file)], tmp_path)
