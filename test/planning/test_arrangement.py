"""The order of the slides, judged by replaying it on plain outlines."""

import pytest
from cases import random_table

from patch_sliding.planning.arrangement.sequence import plan_arrangement
from patch_sliding.scenario.reading import parse_scenario

TABLE = {"x": [-0.45, 0.45], "y": [-0.25, 0.25]}


def table(*places, **sections):
    """Tiles of 8 cm, named a, b, c. Each place is a start and perhaps a goal, as (x, y)."""
    tile = {"shape": {"box": [0.08, 0.08]}, "mass": 0.2, "friction": 0.2, "height": 0.01}
    objects = [
        {
            "name": name,
            **tile,
            **{key: [*at, 0] for key, at in zip(("start", "goal"), ends, strict=False)},
        }
        for name, ends in zip("abcdefgh", places, strict=False)
    ]
    finger = {"patch": {"disc": 0.01}, "friction": 0.9}
    return parse_scenario({"objects": objects, "finger": finger, "table": TABLE, **sections})


def moves(scenario):
    """The names in order, after checking that nothing meets and that all end where they should."""
    plan = plan_arrangement(scenario)
    assert plan.feasible, plan.reason
    poses = {each.name: each.start for each in scenario.objects}
    for step in plan.steps:
        others = [
            each.footprint(poses[each.name]) for each in scenario.objects if each.name != step.name
        ]
        for pose in (pose for leg in step.plan.legs for pose in leg.object_path):
            assert min(map(scenario.find(step.name).footprint(pose).distance, others)) > 0.003
        poses[step.name] = step.pose
    for each in scenario.objects:
        assert poses[each.name] == pytest.approx(each.goal or each.start)
    return "".join(step.name for step in plan.steps)


def test_a_chain_needs_no_parking():
    assert moves(table([(-0.2, 0), (0, 0)], [(0, 0), (0.2, 0)])) == "ba"


def test_a_swap_takes_three_moves():
    assert len(moves(table([(-0.1, 0), (0.1, 0)], [(0.1, 0), (-0.1, 0)]))) == 3


def test_a_cycle_takes_one_move_more_than_it_has_objects():
    spots = [(-0.15, -0.05), (0.15, -0.05), (0.15, 0.1), (-0.15, 0.1)]
    assert len(moves(table(*zip(spots, spots[1:] + spots[:1], strict=True)))) == 5


def test_an_object_that_is_not_in_the_way_stays():
    assert moves(table([(-0.2, 0), (0.2, 0)], [(0, 0)])) == "a"


def test_one_that_closes_the_only_gap_makes_way_and_is_put_back():
    walls = [
        {"shape": {"box": [0.02, 0.18]}, "pose": [0, y, 0], "height": 0.02} for y in (-0.16, 0.16)
    ]
    assert (
        moves(table([(-0.2, 0), (0.2, 0)], [(0, 0)], table=TABLE | {"obstacles": walls})) == "bab"
    )


def test_a_swap_with_no_room_names_both_objects():
    lane = {"x": [-0.16, 0.16], "y": [-0.06, 0.06]}
    plan = plan_arrangement(table([(-0.1, 0), (0.1, 0)], [(0.1, 0), (-0.1, 0)], table=lane))
    assert plan.code == "no_route"
    assert "a is blocked by b" in plan.reason


def test_a_goal_on_an_object_that_stays_names_both():
    plan = plan_arrangement(table([(-0.2, 0), (0.01, 0)], [(0, 0)]))
    assert "a and b would end on top of each other" in plan.reason
    assert "give b a goal" in plan.reason


def test_a_goal_out_of_reach_names_its_object():
    plan = plan_arrangement(table([(-0.2, 0)], [(0, 0), (0.4, 0.2)]))
    assert (plan.code, plan.reason[:10]) == ("reach", "reach: b: ")


@pytest.mark.parametrize("seed", range(3))
def test_random_tables(seed):
    assert moves(random_table(seed))
