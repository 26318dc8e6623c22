"""What a goal's limits and object do to the nodes' scenario."""

import math

import pytest

from patch_sliding.errors import InputError
from patch_sliding.wire.requests import slide_request

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from patch_sliding.action import Slide
from patch_sliding.nodes.common.goals import with_goal
from patch_sliding.nodes.common.messages import fill
from patch_sliding.scenario.reading import parse_scenario


def task(nodes, file):
    return with_goal(nodes, fill(Slide.Goal(), slide_request((0.1, 0, 0), (), file)))


def test_stricter_limits_are_obeyed_and_laxer_ones_are_not(book):
    strict = task(book(), book(finger={"force_range": [1, 4]}, control={"speed": 0.005}))
    assert (strict.setup.force_range, strict.setup.control.speed) == ((1, 4), 0.005)
    lax = task(book(), book(finger={"force_range": [1, 40]}, control={"speed": 0.09}))
    assert (lax.setup.force_range, lax.setup.control.speed) == ((1, 15), 0.08)


def test_a_file_with_only_a_goal_limits_nothing(book):
    nodes = book(finger={"force_range": [1, 40]}, control={"speed": 0.09})
    same = task(nodes, parse_scenario({"goal": [0.1, 0, 0]}))
    assert (same.setup.force_range, same.setup.control.speed) == ((1, 40), 0.09)


@pytest.mark.parametrize(
    ("change", "word"),
    [({"shape": {"disc": 0.1}}, "outline"), ({"height": 0.008}, "high"), ({"mass": 2}, "weighs")],
)
def test_another_object_is_refused(book, change, word):
    with pytest.raises(InputError, match=f"this is another object.*{word}"):
        task(book(), book(object=change))


def test_the_same_object_with_fitted_values_is_taken(book):
    assert task(book(), book(object={"friction": 0.3, "mass": 0.47})).slider == book().slider


@pytest.mark.parametrize("field", ["max_force", "max_speed"])
@pytest.mark.parametrize("value", [-1.0, math.nan])
def test_a_limit_that_is_none_is_refused(book, field, value):
    with pytest.raises(InputError, match=field):
        with_goal(book(), Slide.Goal(**{field: value}))
