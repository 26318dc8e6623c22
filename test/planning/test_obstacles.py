"""Plans among obstacles, judged by shapely on paths that are sampled here."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from cases import cluttered_scenario
from shapely import geometry

from patch_sliding.mechanics import (
    Box,
    Disc,
    Polygon,
    compose,
    log_pose,
    relative_pose,
    rollout,
)
from patch_sliding.mechanics import transform_points as placed
from patch_sliding.planning import ReasonCode, plan_slide
from patch_sliding.planning.collision.checker import CollisionChecker, plain_outline
from patch_sliding.planning.collision.rough_checker import RoughChecker
from patch_sliding.planning.friction import FrictionRange
from patch_sliding.planning.plan import BadLeg, LegKind
from patch_sliding.planning.problem import Problem
from patch_sliding.planning.validation.margins import checked_margins
from patch_sliding.planning.workspace import Reach, Support
from patch_sliding.scenario import Obstacle, load_scenario
from patch_sliding.scenario.setup import Control, Table

GAP, SLOT = load_scenario("gap"), load_scenario("slot")
PHONE = GAP.with_setup(table=Table()).with_task(start=(-0.2, 0.0, 0.0), goal=(0.2, 0.0, 0.0))
POST = Obstacle(Disc(0.02), (0.0, 0.0, 0.0), 0.05, "post")


def gaps(scenario, plan):
    """The least of the object and of the finger, when the model follows the hand's path alone."""
    checker = geometry.MultiPolygon([geometry.Polygon(each.outline()) for each in plan.obstacles])
    model, outline = scenario.setup.contact_model(), scenario.slider.shape.outline()
    poses, fingers = [np.array(scenario.task.start)], []
    for leg in plan.legs:
        fingers.append(geometry.LineString(leg.hand_path[:, :2]).distance(checker))
        for (hand, after), force in zip(pairwise(leg.hand_path), leg.force, strict=False):
            twist = log_pose(relative_pose(hand, after))
            poses += list(rollout(model, poses[-1], hand, twist, force, 1.0, step=0.2).object_pose)
    assert math.dist(poses[-1][:2], scenario.goal[:2]) < 0.001
    least = min(geometry.Polygon(placed(pose, outline)).distance(checker) for pose in poses)
    return least, min(fingers) - scenario.setup.finger_radius


@pytest.mark.parametrize(
    "scenario", [GAP, SLOT, *map(cluttered_scenario, (1, 2, 3, 4, 9))], ids=lambda each: each.source
)
def test_the_swept_outline_keeps_the_clearance_that_the_plan_states(scenario):
    plan = plan_slide(scenario)
    assert plan.feasible, plan.reason
    body, finger = gaps(scenario, plan)
    assert min(body, finger) > 0.005
    assert 0.005 <= plan.margins.obstacle < 1.03 * body


def test_the_phone_turns_for_the_gap():
    poses = np.concatenate([leg.object_path for leg in plan_slide(GAP).legs])
    assert abs(math.sin(poses[np.abs(poses[:, 0]).argmin(), 2])) < 0.3


def test_a_pivot_keeps_clear_also_if_its_drag_is_longer_or_shorter():
    scenario = GAP.with_setup(control=Control(turn_hand=False))
    plan, checker = plan_slide(scenario), CollisionChecker(scenario.setup)
    pivots = [leg for leg in plan.legs if leg.kind != LegKind.CARRY]
    assert pivots and min(gaps(scenario, plan)) > 0.005
    for leg in pivots:
        drag = (leg.hand_path - leg.hand_path[0]) * [1, 1, 0]
        for share in (-0.15, 0.15):
            assert min(map(checker.gap, leg.object_path + share * drag)) > 0.005


def test_the_clearance_is_the_users():
    wide = PHONE.with_setup(table=Table(obstacles=(POST,), clearance=0.04))
    assert gaps(wide, plan_slide(wide))[0] > 0.04
    plan = plan_slide(GAP.with_setup(table=replace(GAP.setup.table, clearance=0.025)))
    assert plan.code == ReasonCode.NO_ROUTE
    assert "without far wall and near wall" in plan.reason and "table.clearance of" in plan.reason


def test_a_wide_finger_keeps_clear_but_may_pass_over_what_is_lower_than_its_tip():
    wide = PHONE.with_setup(body_radius=0.07).with_obstacles([POST])
    assert gaps(wide, plan_slide(wide))[1] > 0.005
    assert not plan_slide(GAP.with_setup(body_radius=0.07), brief=True).feasible
    rails = tuple(replace(each, height=0.005) for each in GAP.setup.table.obstacles)
    thick = GAP.with_setup(
        body_radius=0.07, stated_height=0.02, table=replace(GAP.setup.table, obstacles=rails)
    )
    assert plan_slide(thick).feasible


@pytest.mark.parametrize(
    ("x", "words"),
    [
        (-0.2, "at the start the object overlaps post"),
        (0.25, "at the goal the object overlaps post"),
        (0.2965, "mm from post, and table.clearance is 5 mm"),
    ],
)
def test_an_obstacle_at_either_end_is_named(x, words):
    plan = plan_slide(PHONE, obstacles=[replace(POST, pose=(x, 0.0, 0.0))])
    assert plan.code == ReasonCode.OBSTACLE and words in plan.reason


def test_one_without_a_name_is_called_by_its_place():
    plan = plan_slide(PHONE, obstacles=[POST, Obstacle(Box(0.5, 0.5), (0.45, 0.0, 0.0))])
    assert "overlaps obstacles[1]" in plan.reason


@pytest.mark.parametrize("gap", [0.001, 0.004])
def test_an_object_that_starts_inside_the_clearance_leaves_it_and_comes_no_nearer(gap):
    walls = [Obstacle(Box(0.2, 0.02), (-0.2, 0.0455 + gap, 0.0), 0.03), POST]
    scenario = PHONE.with_obstacles(walls)
    assert gaps(scenario, plan_slide(scenario))[0] > gap - 0.0007


@pytest.mark.parametrize("side", [-1, 1])
def test_a_carry_from_beside_an_obstacle_must_keep_clear_though_its_turn_comes_late(side):
    """A corner slides along a wall at 6 mm, and only the turn keeps it from getting nearer."""
    start, goal = (
        np.array([-0.011 - placed((0, 0, a), PHONE.slider.shape.outline())[:, 0].max(), 0, a])
        for a in (1.1 * side, 1.3 * side)
    )
    scenario = PHONE.with_obstacles([Obstacle(Box(0.01, 0.4), (0.0, 0.0, 0.0), 0.005)])
    blind = plan_slide(PHONE, tuple(goal), start=start)
    (leg,) = blind.legs
    assert CollisionChecker(scenario.setup).narrowest(leg.object_path)[0] > 0.005
    with pytest.raises(BadLeg, match="obstacle: the object"):
        checked_margins(
            Problem(scenario.setup, FrictionRange.of(PHONE.setup), Reach(), start, goal), blind.legs
        )
    assert plan_slide(scenario, tuple(goal), start=start).margins.obstacle > 0.0049


def test_a_tracking_drag_into_an_obstacle_is_refused():
    tracking = load_scenario("tracking")
    end = plan_slide(tracking).object_pose
    front = placed(end, tracking.slider.shape.outline())
    post = replace(POST, pose=(*front[front[:, 0].argmax()], 0.0))
    assert "hits post" in plan_slide(tracking, obstacles=[post]).reason


def test_the_finger_goes_around_a_high_wall_and_says_so_when_it_cannot():
    wall = Obstacle(Box(0.02, 0.15), (0.0, 0.0, 0.0), 0.4, "wall")
    near = PHONE.with_task(goal=(-0.22, 0.0, 0.0))
    (leg,) = plan_slide(near, obstacles=[wall], hover=(0.15, 0.0, 0.0)).legs
    way = geometry.LineString([(0.15, 0.0), *leg.detour, leg.hand_path[0, :2]])
    assert way.distance(geometry.Polygon(wall.outline())) > near.setup.finger_radius
    across = replace(wall, shape=Box(0.02, 4.0))
    plan = plan_slide(near, obstacles=[across], hover=(0.15, 0.0, 0.0))
    assert "no way through the air around wall" in plan.reason


def test_a_thin_blade_between_two_samples_of_a_path_is_found():
    blade = Obstacle(Box(0.0005, 0.01), (0.0123, 0.04, 0.0))
    checker = CollisionChecker(PHONE.setup.with_obstacles([blade]))
    assert checker.narrowest(np.array([[-0.3, 0, 0], [0.3, 0, 0]]))[0] == 0
    least, _ = checker.narrowest(np.array([[-0.3, -0.003, 0], [0.3, -0.003, 0]]))
    assert least == pytest.approx(0.0025)


@pytest.mark.parametrize("seed", range(3))
def test_the_searchs_gaps_are_the_exact_ones_to_a_millimetre(seed):
    scenario, random = cluttered_scenario(seed), np.random.default_rng(seed)
    ends = np.array([scenario.task.start, scenario.goal])
    problem = Problem(scenario.setup, FrictionRange.of(scenario.setup), Reach(), *ends)
    poses = random.uniform(-1, 1, (400, 3)) * [0.35, 0.15, 4]
    exact = np.array([problem.checker.gap(pose) for pose in poses])
    near = (exact > 0.003) & (exact < 0.03)
    assert near.sum() > 10
    assert RoughChecker(problem).gap(poses[near]) == pytest.approx(exact[near], abs=0.001)


@pytest.mark.parametrize("seed", range(4))
def test_a_plain_outline_encloses_a_fine_one_and_support_is_exact(seed):
    random = np.random.default_rng(seed)
    angles = np.linspace(0, math.tau, 600, endpoint=False)
    radii = 0.1 + random.uniform(-1, 1, (600, 1)) * 0.0001 * 6**seed
    shape = Polygon(radii * np.column_stack([np.cos(angles), np.sin(angles)]))
    plain = plain_outline(shape)
    assert len(plain) <= 100
    assert geometry.Polygon(plain).contains(geometry.Polygon(shape.outline()))
    directions = random.uniform(-9, 9, 50)
    for points in (shape.outline(), shape.outline()[:1], np.outer([1, 2, -1], [0.3, 0.1])):
        furthest = (points @ [np.cos(directions), np.sin(directions)]).max(axis=0)
        assert Support(points)(directions) == pytest.approx(furthest)


def card_and_slot(angle):
    """A bank card, and a slot at this angle that leaves it 2 mm on each side."""
    mouth = (0.15, 0.0, angle)
    walls = [Obstacle(Box(0.06, 0.02), compose(mouth, (0, y, 0)), 0.005) for y in (0.039, -0.039)]
    card = replace(PHONE.slider, shape=Box(0.0856, 0.054), mass=0.005)
    table = Table(obstacles=walls, clearance=0.001)
    return PHONE.with_setup(object_section=card, stated_height=0.001, table=table), mouth


@pytest.mark.parametrize("angle", [0.0, 0.7])
@pytest.mark.parametrize("way", ["in", "out", "out and in again"])
def test_a_card_turns_in_the_open_and_goes_straight_through_a_slot(angle, way):
    scenario, inside = card_and_slot(angle)
    outside, reversed_inside = (0.0, 0.05, 0.4 + angle), (*inside[:2], angle - 3.14)
    start = outside if way == "in" else inside
    goal = {"in": inside, "out": outside}.get(way, reversed_inside)
    scenario = scenario.with_task(start=start, goal=goal)
    plan = plan_slide(scenario, brief=True)
    assert plan.feasible, plan.reason
    assert min(gaps(scenario, plan)) > 0.0015
    assert plan.legs[-1 if way == "in" else 0].turn == pytest.approx(0, abs=1e-6)
