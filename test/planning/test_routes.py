"""Routes that take a long search, what a refusal claims, and the budget."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.mechanics import transform_points
from patch_sliding.planning import ReasonCode, plan_slide
from patch_sliding.planning.plan import LegKind
from patch_sliding.planning.search import routes
from patch_sliding.planning.search.weighted_astar import _BATCH
from patch_sliding.scenario import load_scenario


def oval(vertices):
    angles = np.linspace(0, math.tau, vertices, endpoint=False)
    return {"polygon": np.column_stack([0.12 * np.cos(angles), 0.08 * np.sin(angles)]).tolist()}


@pytest.mark.parametrize(
    ("shape", "table"),
    [
        (oval(24), {}),
        ({"box": [0.156, 0.236]}, {"x": [-0.4, 0.4], "y": [-0.25, 0.25]}),
        (oval(1000), {"x": [-0.4, 0.4], "y": [-0.2, 0.2]}),
    ],
    ids=["oval", "small table", "1000 vertices"],
)
def test_a_half_turn_by_pivoting_alone(assert_sound, book, shape, table):
    scenario = book(
        object={"shape": shape, "cop_shift": {"c": 1, "delta": 1}},
        table=table,
        goal=[0, 0, "180 deg"],
        control={"turn_hand": False},
    )
    plan = plan_slide(scenario)
    corners = transform_points(
        assert_sound(scenario, plan)[:, None], scenario.slider.shape.outline()
    )
    assert np.abs(corners[..., 1]).max() < scenario.setup.table.y[1]
    assert all(abs(leg.turn) < 1e-3 for leg in plan.legs if leg.kind == LegKind.CARRY)


@pytest.mark.parametrize("y", [-0.58, -0.85])
def test_the_way_round_the_base_is_in_front_of_the_arm_even_if_that_is_longer(
    assert_sound, book, y
):
    scenario = book(start=[-0.53, y, 0], goal=[0.53, y, 0])
    poses = assert_sound(scenario, plan_slide(scenario))
    assert poses[:, 1].max() > -0.25


@pytest.fixture(scope="module")
def pressed_too_hard(book):
    """Under 10 N or more the book does not pivot."""
    return book(goal=[0, 0, 1.0], finger={"force_range": [10, 15]}, control={"turn_hand": False})


@pytest.fixture(scope="module")
def refusal(pressed_too_hard):
    return plan_slide(pressed_too_hard)


def test_a_refusal_without_proof_claims_no_limit_and_says_what_was_tried(refusal):
    assert refusal.code == ReasonCode.NO_ROUTE and "though there may be one" in refusal.reason
    rounds = sum(level.rounds for level in routes.THOROUGH.levels)
    assert 0 < int(re.search(r"from (\d+) poses", refusal.reason)[1]) <= 100 + rounds * _BATCH


def test_each_remedy_that_a_refusal_names_gives_a_plan(pressed_too_hard, refusal):
    least = float(re.search(r"starting at ([\d.]+) N", refusal.reason)[1])
    assert plan_slide(pressed_too_hard.with_setup(force_range=(least, 15.0))).feasible
    assert "with control.turn_hand" in refusal.reason and "ending at" not in refusal.reason
    assert set(refusal.remedies) == {ReasonCode.FORCE, ReasonCode.TURN}


def test_the_reasons_of_rejected_routes_are_kept():
    gap = load_scenario("gap")
    closed = gap.with_setup(table=replace(gap.setup.table, clearance=0.03))
    plan = plan_slide(closed, brief=True)
    assert plan.rejections and all("wall" in str(each) for each in plan.rejections)
    assert str(plan.rejections[0]) in plan.reason and "its outline has no way" in plan.reason


def test_a_plan_repeats_exactly():
    first, second = (plan_slide(load_scenario("gap")) for _ in range(2))
    for one, other in zip(first.legs, second.legs, strict=True):
        assert np.array_equal(one.hand_path, other.hand_path)


@pytest.mark.parametrize("patience", [0, 5, 60, 150])
def test_planning_ends_at_the_first_question_after_a_cancel(pressed_too_hard, patience):
    asked = []
    plan = plan_slide(
        pressed_too_hard,
        is_cancelled=lambda: asked.append(1) or len(asked) > patience,
    )
    assert (plan.code, len(asked)) == (ReasonCode.CANCELLED, patience + 1)
