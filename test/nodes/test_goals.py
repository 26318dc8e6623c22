"""What a goal's limits and object do to the nodes' scenario."""

import math

import pytest

from patch_sliding.errors import InputError
from patch_sliding.wire.requests import arrange_request, slide_request

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from patch_sliding.action import Arrange, Slide
from patch_sliding.nodes.common.goals import with_goal, with_goals
from patch_sliding.nodes.common.messages import fill
from patch_sliding.scenario import load_scenario
from patch_sliding.scenario.reading import parse_scenario
from patch_sliding.srv import PlanSlide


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


@pytest.mark.parametrize("kind", [Slide.Goal, PlanSlide.Request])
@pytest.mark.parametrize("others", [{}, {"max_force": 5.0}, {"position_tolerance": 0.002}])
def test_a_goal_with_no_place_is_refused_whatever_else_it_has(book, kind, others):
    with pytest.raises(InputError, match=r"no place.*to_origin: true"):
        with_goal(book(), kind(**others))


def test_an_object_with_no_place_is_refused_in_an_arrangement():
    goals = [{"name": "phone", "pose": {"x": 0.2}}, {"name": "wallet"}]
    with pytest.raises(InputError, match=r"wallet.*no place"):
        with_goals(load_scenario("swap"), fill(Arrange.Goal(), {"goals": goals}))


def test_our_clients_can_ask_for_the_origin(book):
    for kind in (Slide.Goal, PlanSlide.Request):
        assert with_goal(book(), fill(kind(), slide_request((0, 0, 0)))).goal == (0, 0, 0)
    request = fill(Arrange.Goal(), arrange_request({"phone": (0, 0, 0)}))
    assert with_goals(load_scenario("swap"), request).find("phone").goal == (0, 0, 0)


def test_the_origin_and_another_place_are_refused(book):
    with pytest.raises(InputError, match="only one"):
        with_goal(book(), fill(Slide.Goal(), {"to_origin": True, "pose": {"x": 0.1}}))
