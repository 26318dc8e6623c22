"""Goals in contact: their keys, the seat that they stand for, and its plan."""

import math

import numpy as np
import pytest
from shapely import geometry

from patch_sliding.errors import InputError
from patch_sliding.mechanics import transform_points
from patch_sliding.planning import ReasonCode, plan_slide
from patch_sliding.planning.plan import LegKind
from patch_sliding.planning.seat import find_seat
from patch_sliding.scenario import ContactGoal, load_scenario
from patch_sliding.scenario.reading import parse_scenario, parse_text
from patch_sliding.scenario.writing import dump_scenario
from patch_sliding.wire.requests import arrange_request

# The fence's face is at x = 0.15, and the others' at y = 0.075.
WALL = {"name": "wall", "shape": {"box": [0.2, 0.02]}, "pose": [0.05, 0.085, 0]}
PIN = {"name": "pin", "shape": {"disc": 0.004}, "pose": [0.115, 0.079, 0]}
YOU = [[0.17, -0.1], [0.17, 0.1], [0.05, 0.1], [0.05, 0.078], [0.15, 0.078], [0.15, -0.078]]
YOU += [[0.05, -0.078], [0.05, -0.1]]
ELL = [[0.15, -0.1], [0.17, -0.1], [0.17, 0.1], [0, 0.1], [0, 0.075], [0.15, 0.075]]
SLOT = {"name": "slot", "shape": {"polygon": YOU}, "pose": [0, 0, 0]}
CORNER = {"name": "corner", "shape": {"polygon": ELL}, "pose": [0, 0, 0]}


@pytest.mark.parametrize(
    ("more", "against", "shape", "seated", "lengths"),
    [
        ([], ["fence"], {"box": [0.07, 0.15]}, (0.115, 0.001, 0), [0.15]),
        ([], ["fence"], {"disc": 0.035}, (0.115, 0.001, 0.01), [0]),
        ([WALL], ["wall", "fence"], {"box": [0.07, 0.15]}, (0.115, 0, 0), [0.15, 0.07]),
        ([PIN], ["fence", "pin"], {"box": [0.07, 0.15]}, (0.115, 0, 0), [0.15, 0]),
        ([SLOT], ["slot"], {"box": [0.07, 0.15]}, (0.115, 0.001, 0), [0.15]),
        ([CORNER], ["corner"], {"box": [0.07, 0.15]}, (0.115, 0, 0), [0.15, 0.07]),
    ],
)
@pytest.mark.parametrize("x", [0.113, 0.116])
def test_a_nominal_pose_is_moved_until_the_faces_touch(
    fenced, more, against, shape, seated, lengths, x
):
    goal = ContactGoal((x, 0.001, 0.01), tuple(against))
    seat = find_seat(fenced(more, object={"shape": shape}).setup, goal)
    assert seat.pose == pytest.approx(seated, abs=1e-4)
    assert [face.length for face in seat.faces] == pytest.approx(lengths, abs=0.002)


def test_a_found_fence_touches_the_object_where_that_lies(fenced):
    scenario, pose = fenced(), np.array([0.117, 0.003, 0.012])
    seat = find_seat(scenario.setup, scenario.goal)
    found = seat.found_fence(seat.faces[0], pose)
    face = geometry.LineString(transform_points(found.pose, [(-0.01, -0.15), (-0.01, 0.15)]))
    for corner in transform_points(pose, [(0.035, -0.075), (0.035, 0.075)]):
        assert face.distance(geometry.Point(corner)) < 5e-5
    assert (found.offset, found.turn) == pytest.approx((0.002, 0.012), abs=1e-5)


@pytest.mark.parametrize(
    ("more", "pose", "against", "code", "words"),
    [
        ([], (0.115, 0, 0), ["fense"], "goal", 'did you mean "fence"'),
        ([], (0.1, 0, 0), ["fence"], "goal", "within 8 mm of touching fence"),
        ([], (0.13, 0, 0), ["fence"], "goal", "within 8 mm of touching fence"),
        ([], (math.nan, 0, 0), ["fence"], "goal", "finite"),
        ([], (0.115, 0, 0), [], "goal", "one fence, or two"),
        ([WALL | {"name": "fence"}], (0.115, 0, 0), ["fence"], "goal", "several"),
        ([WALL | {"pose": [0.07, 0, "90 deg"]}], (0.115, 0, 0), ["fence", "wall"], "goal", "right"),
        ([WALL], (0.115, 0, 0), ["fence"], "obstacle", "wall"),
    ],
)
def test_a_goal_that_is_no_seat_is_refused(fenced, more, pose, against, code, words):
    plan = plan_slide(fenced(more), ContactGoal(pose, tuple(against)))
    assert (plan.feasible, plan.code) == (False, code) and words in plan.reason


def test_a_plain_goal_on_a_fence_is_told_of_against(fenced):
    assert "against" in plan_slide(fenced(), (0.116, 0, 0)).reason


@pytest.mark.parametrize("radius", [0.013, 0.03])
def test_the_fingers_body_stays_clear_and_presses_lightly(fenced, radius):
    plan = plan_slide(fenced(finger={"body_radius": radius}))
    pushes = [leg for leg in plan.legs if leg.kind == LegKind.SEAT]
    assert len(pushes) == 3 and plan.object_pose == pytest.approx([0.115, 0, 0])
    assert max(leg.hand_path[:, 0].max() for leg in plan.legs) + radius <= 0.15 - 0.005
    assert max(leg.force.max() for leg in pushes) < 3


def test_an_object_too_small_to_keep_the_finger_clear_is_refused(fenced):
    plan = plan_slide(fenced(finger={"body_radius": 0.05}))
    assert plan.code == ReasonCode.OBSTACLE and "too small" in plan.reason


@pytest.mark.parametrize(("depth", "leaves"), [(0.0, True), (0.004, True), (0.012, False)])
def test_an_object_that_lies_on_a_fence_is_first_carried_off(fenced, depth, leaves):
    plan = plan_slide(fenced([WALL]), (0.05, -0.03, 0), start=(0.115 + depth, -0.001, 0))
    assert plan.feasible == leaves
    if leaves:
        assert plan.legs[0].against == ("fence", "wall") and not plan.legs[1].against
        assert plan.legs[0].object_path[-1] == pytest.approx([0.105, -0.01, 0])


def test_it_leaves_a_slot_along_its_sides(fenced):
    scenario = fenced(table={"obstacles": [SLOT], "clearance": 0.002})
    plan = plan_slide(scenario, (0.0, 0.0, 0.0), start=(0.1148, 0.0005, 0))
    assert plan.legs[0].object_path[-1] == pytest.approx([0.108, 0.0005, 0])


def test_the_example_is_written_as_it_was_read():
    scenario = load_scenario("corner")
    assert parse_text(dump_scenario(scenario), "dump") == scenario
    assert scenario.goal.against == ("fence", "stop") and len(scenario.mock.fences) == 2


def test_one_name_needs_no_list_and_a_pose_no_fence():
    assert parse_scenario({"goal": {"pose": [1, 0, 0], "against": "a"}}).goal.against == ("a",)
    assert parse_scenario({"goal": {"pose": [1, 0, 0]}}).goal == (1, 0, 0)


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"goal": {"against": ["fence"]}}, "against goes with a pose"),
        ({"goal": {"pose": [0, 0, 0], "against": []}}, "1 to 2"),
        ({"goal": {"pose": [0, 0, 0], "against": ["a", "b", "c"]}}, "1 to 2"),
        ({"mock": {"fences": [{"name": "fense"}]}}, 'none named "fense"'),
    ],
)
def test_bad_keys_are_named(fenced, sections, words):
    with pytest.raises(InputError, match=words):
        fenced(**sections)


def test_an_arrangement_takes_no_goal_in_contact():
    scenario, goal = load_scenario("swap"), ContactGoal((0.1, 0, 0), ("fence",))
    for refuses in (scenario.with_goals, arrange_request):
        with pytest.raises(InputError, match="slide it by its name"):
            refuses({scenario.objects[0].name: goal})
