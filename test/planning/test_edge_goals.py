"""How far an object may overhang, and at which angle if the goal gives none."""

import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control import Controller, Supervisor
from patch_sliding.mechanics import transform_points
from patch_sliding.mock import rehearse
from patch_sliding.planning import Reach, ReasonCode, plan_slide
from patch_sliding.scenario import EdgeGoal

COIN = {"shape": {"disc": 0.0129}, "height": 0.0022, "mass": 0.0085}


@pytest.fixture
def at_edge(book):
    def make(overhang, angle=0.0, body=None, obstacles=()):
        return book(
            object=body or {},
            finger={"patch": {"disc": 0.01}},
            table={"x": [-0.4, 0.2], "obstacles": list(obstacles)},
            start=[0, 0, angle],
            goal={"edge": {"side": "+x", "overhang": overhang}},
        )

    return make


@pytest.mark.parametrize(("known", "most"), [({}, 5.3), ({"center_of_mass": [0, 0]}, 6.6)])
def test_a_coin_may_overhang_by_as_much_as_the_refusal_says(at_edge, known, most):
    refusal = plan_slide(at_edge(0.008, body=COIN | known))
    assert refusal.code == ReasonCode.TOPPLING and f"{most} mm is the most" in refusal.reason
    run = rehearse(at_edge(most / 1000, body=COIN | known))
    assert (run.result.success, run.toppled) == (True, False)


def test_a_carry_is_slower_only_where_the_patch_has_little_room(at_edge):
    coin, book = (plan_slide(at_edge(0.003, body=body)).legs[-1] for body in (COIN, {}))
    assert coin.speed == pytest.approx(0.029)
    assert book.speed == at_edge(0.003).setup.control.speed


def test_a_disc_is_not_turned(at_edge):
    plan = plan_slide(at_edge(0.003, 0.7, COIN))
    assert plan.object_pose == pytest.approx([0.2 + 0.003 - 0.0129, 0, 0.7], abs=1e-5)


def test_an_object_turns_until_the_overhang_is_safe_and_no_further(at_edge):
    scenario = at_edge(0.075)  # The book is only 156 mm long along x.
    plan = plan_slide(scenario)
    assert transform_points(plan.object_pose, scenario.slider.shape.outline())[:, 0].max() == (
        pytest.approx(0.275)
    )
    turn = abs(plan.object_pose[2])
    less = EdgeGoal("+x", 0.075, turn - math.radians(5))
    assert 0 < turn < math.pi / 4 and plan_slide(scenario, less).code == ReasonCode.TOPPLING
    assert "no angle will do" in plan_slide(at_edge(0.15)).reason


def test_more_than_the_tip_of_a_corner_overhangs(at_edge):
    assert abs(plan_slide(at_edge(0.01, 0.7)).object_pose[2]) < 0.3


def test_an_angle_is_taken_that_clears_the_obstacles(at_edge):
    post = {"shape": {"disc": 0.01}, "pose": [0.19, 0.125, 0]}
    plan = plan_slide(at_edge(0.03, obstacles=[post]))
    assert plan.feasible and abs(plan.object_pose[2]) > 0.05


def test_the_angle_that_a_slide_first_chose_holds_for_its_later_plans(at_edge):
    scenario = at_edge(0.003, body=COIN)
    supervisor = Supervisor(scenario, scenario.goal, Reach())
    idle = Controller(scenario, Reach()).status()
    for angle in (0.7, 0.9):
        supervisor.decide(replace(idle, object_pose=np.array([0, 0, angle])))
        assert supervisor.plan.object_pose[2] == pytest.approx(0.7)
    assert supervisor.attempts == 2
