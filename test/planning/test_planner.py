import math
import re

import numpy as np
import pytest
from cases import random_scenario

from patch_sliding.mechanics import transform_points
from patch_sliding.planning import Reach, plan_slide
from patch_sliding.planning.friction import FrictionRange
from patch_sliding.planning.plan import LegKind
from patch_sliding.scenario import load_scenario

U_SHAPE = [
    [-0.1, -0.08],
    [0.1, -0.08],
    [0.1, 0.1],
    [0.04, 0.1],
    [0.04, -0.02],
    [-0.04, -0.02],
    [-0.04, 0.1],
    [-0.1, 0.1],
]
TRACK = {"place": [0, -0.07], "velocity": [0.01, 0], "reference": [[0, 0], [5, "8 deg"]]}


@pytest.mark.parametrize("seed", range(24))
def test_the_hands_path_takes_a_random_object_to_its_goal_within_the_limits(assert_sound, seed):
    scenario = random_scenario(seed)
    plan = plan_slide(scenario)
    assert_sound(scenario, plan)
    assert plan.object_pose == pytest.approx(scenario.goal, abs=1e-5)


@pytest.mark.parametrize("angle", [-180, -179, -90, 1, 179, 180, 350])
def test_a_turn_on_the_spot_is_planned_the_short_way_or_near_it(assert_sound, book, angle):
    scenario = book(goal=[0, 0, f"{angle} deg"])
    plan = plan_slide(scenario)
    assert_sound(scenario, plan)
    assert abs(sum(leg.turn for leg in plan.legs)) <= math.radians(181)


def test_the_patch_stays_on_a_concave_object_whose_centre_is_off_it(assert_sound, book):
    scenario = book(
        object={"shape": {"polygon": U_SHAPE}},
        finger={"patch": {"disc": 0.012}},
        goal=[0.15, 0, -2.4],
    )
    assert_sound(scenario, plan_slide(scenario))


@pytest.mark.parametrize(
    "sections", [{"finger": {"patch": {"disc": 0.004}}}, {"control": {"turn_hand": False}}]
)
@pytest.mark.parametrize("angle", [-1.6, 1.6])
def test_a_finger_that_cannot_twist_the_object_pivots_it(assert_sound, book, sections, angle):
    scenario = book(goal=[0.1, 0.03, angle], **sections)
    plan = plan_slide(scenario)
    assert_sound(scenario, plan)
    assert sum(leg.turn for leg in plan.legs if leg.kind != LegKind.CARRY) / angle > 0.6


def test_a_plain_shift_is_one_straight_drag(book):
    plan = plan_slide(book(goal=[0.2, 0.05, 0]))
    assert (len(plan.legs), plan.touches, plan.length) == (
        1,
        1,
        pytest.approx(math.hypot(0.2, 0.05)),
    )


def test_a_finger_that_is_pressing_already_stays_down(book):
    (leg,) = plan_slide(book(goal=[0.05, 0, 0]), hand=[0.02, 0.01, 0.3]).legs
    assert not leg.touch
    assert leg.hand_path[0] == pytest.approx([0.02, 0.01, 0.3])


def test_a_margin_of_friction_means_that_the_plan_holds_at_both_extremes(replay, book):
    scenario = book()
    plan = plan_slide(scenario)
    assert plan.margins.friction > 0
    for table, finger in ((0.26, 0.56), (0.14, 1.04)):
        assert replay(book(object={"friction": table}, finger={"friction": finger}), plan)[0][
            -1
        ] == pytest.approx(scenario.goal, abs=1e-6)


def test_better_known_friction_is_pressed_less(book):
    sure = plan_slide(book(goal=[0.1, 0, 0]), friction=FrictionRange((0.19, 0.21), (0.78, 0.82)))
    assert sure.legs[0].force[0] < plan_slide(book(goal=[0.1, 0, 0])).legs[0].force[0]


def test_the_mocks_truth_changes_no_plan(book):
    plans = [plan_slide(book(mock=mock)) for mock in ({}, {"object": {"friction": 0.5, "mass": 2}})]
    assert np.array_equal(plans[0].legs[0].hand_path, plans[1].legs[0].hand_path)
    assert np.array_equal(plans[0].legs[0].force, plans[1].legs[0].force)


def test_the_object_stays_on_a_small_table(assert_sound, book):
    scenario = book(table={"x": [-0.16, 0.2], "y": [-0.16, 0.16]}, goal=[0.02, 0, "90 deg"])
    corners = transform_points(
        assert_sound(scenario, plan_slide(scenario))[:, None], scenario.slider.shape.outline()
    )
    assert (corners.min(axis=(0, 1)) >= -0.16).all()
    assert (corners.max(axis=(0, 1)) <= (0.2, 0.16)).all()


@pytest.mark.parametrize(
    ("side", "axis", "sign"), [("+x", 0, 1), ("-x", 0, -1), ("+y", 1, 1), ("-y", 1, -1)]
)
def test_an_edge_goal_leaves_the_overhang_and_the_finger_over_the_table(
    assert_sound, book, side, axis, sign
):
    table = {"x": [-0.4, 0.4], "y": [-0.4, 0.4], side[1]: [-0.18, 0.18]}
    scenario = book(table=table, goal={"edge": {"side": side, "overhang": 0.05, "angle": 0.5}})
    plan = plan_slide(scenario)
    corners = transform_points(assert_sound(scenario, plan)[-1], scenario.slider.shape.outline())
    assert (sign * corners[:, axis]).max() == pytest.approx(0.23, abs=0.001)
    assert max((sign * leg.hand_path[:, axis]).max() for leg in plan.legs) < 0.18


@pytest.mark.parametrize(
    ("sections", "reason"),
    [
        ({"object": {"mass": 8}}, "force: dragging an object of 8 kg takes"),
        ({"finger": {"friction": 0.15}}, "friction: the finger's"),
        ({"finger": {"patch": {"disc": 0.1}}}, "patch: with a radius of 100.0 mm"),
        ({"goal": [1, 0, 0]}, "reach: at the goal"),
        ({"start": [0, 0.5, 0]}, "reach: at the start"),
        ({"table": {"x": [-0.3, 0.3]}}, "table: at the goal the object sticks out"),
        (
            {"table": {"x": [-0.13, 0.13], "y": [-0.13, 0.13]}, "goal": [0, 0, 1.57]},
            "table: no route",
        ),
        ({"object": {"height": 0.5}}, "tipping: "),
        (
            {
                "table": {"x": [-1, 0.3]},
                "goal": {"edge": {"side": "+x", "overhang": 0.09, "angle": 0}},
            },
            "57.4 mm is the most",  # half of 156 mm, less a tenth of it and 5 mm
        ),
        ({"goal": {"track": TRACK | {"reference": [[0, 0], [2, "40 deg"]]}}}, "turn: at 0.0 s"),
        ({"goal": {"track": TRACK | {"place": [0, 0.07]}}}, "turn: at 0.0 s"),
        ({"goal": {"track": TRACK | {"place": [0, -0.11]}}}, "patch: "),
        (
            {"goal": {"track": TRACK | {"reference": [[0, 0], [5, 0.1], [9, 0]]}}},
            "turn one way only",
        ),
        ({"goal": {"track": TRACK}, "finger": {"force_range": [1, 3]}}, "force: at 0.0 s"),
    ],
    ids=range(14),
)
def test_no_plan_names_the_limit(book, sections, reason):
    plan = plan_slide(book(**sections))
    assert (plan.feasible, plan.legs) == (False, ())
    assert reason in plan.reason


def test_the_force_that_a_refusal_names_is_enough_and_little_less_is_not(book):
    heavy = {"object": {"mass": 8}, "goal": [0.1, 0, 0]}
    needed = float(re.search(r"takes ([\d.]+) N", plan_slide(book(**heavy)).reason)[1])
    assert plan_slide(book(finger={"force_range": [1, needed]}, **heavy)).feasible
    assert 0.8 * 0.9 * needed < 0.2 * (8 * 9.81 + 0.9 * needed)


@pytest.mark.parametrize("goal", [(math.nan, 0, 0), (0, 0, math.inf), (0, 0)])
def test_a_goal_that_is_not_a_pose_is_refused(book, goal):
    assert plan_slide(book(), goal).reason.startswith("goal: ")


def test_a_stiff_wrist_is_kept_within_its_range(book):
    reach = Reach(wrist=math.radians(45))
    plan = plan_slide(book(goal=[0, 0, "120 deg"]), reach=reach)
    assert plan.feasible, plan.reason
    assert (
        max(abs(reach.wrist_angle(*hand)) for leg in plan.legs for hand in leg.hand_path)
        <= reach.wrist
    )


def test_the_feedforward_force_alone_makes_the_model_follow_a_reference(replay):
    scenario = load_scenario("tracking")
    plan = plan_slide(scenario)
    angles = replay(scenario, plan)[0][:, 2]
    assert np.degrees(np.abs(angles - plan.legs[0].object_path[:, 2]).max()) < 1.0


def test_the_planner_hopes_for_kinder_friction_only_for_want_of_grip(book):
    weak = book().with_limits(max_force=1.5)
    plan = plan_slide(weak, (0.05, 0, 0))
    assert plan.feasible and "kinder friction" in plan.reason and "force: " in plan.reason
    assert plan_slide(weak.with_limits(max_force=0.3), (0.05, 0, 0)).reason.startswith("force: ")
    assert plan_slide(book(), (2, 0, 0)).reason.startswith("reach: ")
