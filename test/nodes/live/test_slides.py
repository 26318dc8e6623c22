"""What a user does with a healthy rig. The tests share one, and each leaves it idle."""

import math

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from action_msgs.msg import GoalStatus
from rclpy.task import Future
from std_srvs.srv import Trigger
from visualization_msgs.msg import Marker

from patch_sliding.bringup.slide_client import SlideClient
from patch_sliding.msg import ControllerState, Order, SlidingState
from patch_sliding.nodes.common.messages import fill
from patch_sliding.srv import PlanSlide

GOAL = {"x": 0.02, "y": 0.005, "theta": math.radians(5)}
POST = {"disc": 0.01, "pose": {"x": 0.2}, "height": 0.03, "name": "post"}
FIVE = {"model", "planner", "force_controller", "optitrack_bridge", "mock_hardware"}


@pytest.fixture(scope="module")
def shared(open_lab):
    with open_lab() as lab:
        yield lab.ready()
        lab.processes.stop()
        assert lab.processes.exit_codes() == dict.fromkeys(FIVE, 0), lab.logs


@pytest.fixture
def lab(shared):
    return shared.ready()


@pytest.fixture(scope="module")
def slide(shared):
    """One whole slide, during which a second goal was sent."""
    lab = shared.ready()
    predictions = lab.listen("patch_sliding/SlidingState", "sliding_state")
    pictures = lab.listen("visualization_msgs/MarkerArray", "markers")
    first = lab.send(pose=GOAL, obstacles=[POST])
    lab.until(
        lambda: any(each.phase == "descend" for each in first.feedback) or first.answer.done()
    )
    first.second = lab.outcome(lab.send(pose={"x": -0.1}))
    first.outcome, first.miss = lab.outcome(first), lab.miss(GOAL)
    first.predictions = list(predictions)
    first.pictures = list(pictures)
    first.peak_force = lab.truths[-1].peak_force
    return first


def test_the_controller_starts_idle_and_streams_zeros(lab):
    assert lab.stays_still()


def test_a_slide_arrives_by_the_truth_within_the_force_range(slide):
    status, result = slide.outcome
    assert (status, result.success, result.reason) == (GoalStatus.STATUS_SUCCEEDED, True, "arrived")
    assert slide.miss[0] < 0.001 and slide.miss[1] < math.radians(0.5)
    assert 1 < slide.peak_force < 15


def test_a_second_goal_is_refused_with_its_reason(slide):
    status, result = slide.second
    assert status == GoalStatus.STATUS_ABORTED and result.reason.startswith("busy")


def test_the_feedback_follows_the_slide(slide):
    dragging = [each for each in slide.feedback if each.phase == "drag"]
    assert dragging[0].position_error > 0.01 > dragging[-1].position_error
    assert all(each.force > 0.5 and each.legs > 0 for each in dragging)


def test_the_model_predicts_friction_against_the_hands_motion(slide):
    moving = [s for s in slide.predictions if math.hypot(s.hand_twist.vx, s.hand_twist.vy) > 0.003]
    dragging = [state for state in moving if state.mode != SlidingState.NO_CONTACT]
    assert dragging and len(dragging) < len(moving)
    assert all(
        s.hand_wrench.fx * s.hand_twist.vx + s.hand_wrench.fy * s.hand_twist.vy < 0
        for s in dragging
    )


def test_the_markers_show_the_object_patch_cones_pivot_and_plan(slide):
    drawn = {
        marker.ns
        for picture in slide.pictures
        for marker in picture.markers
        if marker.action == Marker.ADD
    }
    assert drawn >= {"object", "patch", "sticking_cone", "pivot", "plan", "goal", "obstacles"}


def test_every_node_reports_on_diagnostics(lab):
    arrays = lab.listen("diagnostic_msgs/DiagnosticArray", "/diagnostics", 20)
    prefix = f"{lab.node.get_namespace()}/"

    def healthy():
        return {
            s.name.removeprefix(prefix) for array in arrays for s in array.status if s.level == s.OK
        }

    assert lab.until(lambda: healthy() >= FIVE)


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        ({"pose": {"x": math.nan}}, "bad_goal"),
        ({"pose": {"theta": math.inf}}, "bad_goal"),
        ({"pose": {"x": 0.01}, "position_tolerance": -1}, "tolerance.position"),
        ({"edge": {"overhang": 0.02}}, "side"),
        ({"edge": {"side": "+y"}}, "no edge at +y"),
        ({"pose": {"x": 0.01}, "edge": {"side": "+x"}}, "only one"),
        ({"track": {"times": [0, 1], "turns": [0]}}, "as many"),
        ({"pose": {"y": 1.5}}, "reach"),
    ],
)
def test_a_goal_that_cannot_be_met_is_refused_and_latches_nothing(lab, goal, words):
    before = lab.truths[-1].object_pose
    status, result = lab.outcome(lab.send(**goal))
    assert (status, result.success) == (GoalStatus.STATUS_ABORTED, False) and words in result.reason
    assert lab.more(lab.states, 2)[-1].phase == ControllerState.IDLE
    assert lab.more(lab.truths)[-1].object_pose == before


@pytest.mark.parametrize(
    ("request_", "end"),
    [
        ({"pose": {"x": 0.1, "theta": 1}}, {"x": 0.1, "theta": 1}),
        (
            {"edge": {"side": "+x", "overhang": 0.02}, "start": [{"x": 0.25}]},
            {"x": 0.4 + 0.02 - 0.078},
        ),
    ],
)
def test_the_service_plans_without_moving_the_arm(lab, request_, end):
    plan = lab.call(PlanSlide, "plan_slide", fill(PlanSlide.Request(), request_)).plan
    assert plan.feasible and plan.legs, plan.reason
    assert {key: getattr(plan.object_pose, key) for key in end} == pytest.approx(end, abs=0.002)
    assert lab.stays_still()


def test_the_service_says_why_there_is_no_plan(lab):
    plan = lab.call(PlanSlide, "plan_slide", fill(PlanSlide.Request(), {"pose": {"x": 0.39}})).plan
    assert not plan.feasible and plan.reason.startswith("table")


def test_a_preview_may_add_an_obstacle(lab):
    request = fill(PlanSlide.Request(), {"pose": {"x": 0.2}, "obstacles": [POST]})
    plan = lab.call(PlanSlide, "plan_slide", request).plan
    assert plan.reason.startswith("obstacle: at the goal the object overlaps post")


@pytest.mark.slow
def test_check_finds_a_healthy_rig_healthy(lab):
    inputs = lab.finish(lab.command("check", "--duration", "1"))[1]["inputs"]
    late = ("it stalled", "it is too slow")  # true findings on a machine that is overloaded
    assert [
        text for found in inputs.values() for text in found["problems"] if not text.startswith(late)
    ] == []
    assert inputs["object"]["values"]["position"][0] == pytest.approx(
        lab.truths[-1].object_pose.x, abs=0.001
    )


def test_a_cancel_lifts_the_finger_and_ends_with_a_zero_twist(lab):
    handle = lab.under_way("drag")
    handle.cancel_goal_async()
    status, result = lab.outcome(handle)
    assert (status, result.success, result.reason) == (
        GoalStatus.STATUS_CANCELED,
        False,
        "cancelled",
    )
    assert lab.stays_still() and lab.truths[-1].force == 0


def test_a_slide_whose_acceptance_is_lost_does_not_outlive_its_client(lab, monkeypatch):
    records = lab.listen("patch_sliding/SlideRecord", "slide_record", 10)
    with SlideClient(lab.processes.namespace, timeout=30) as client:
        send = client._actions["slide"].send_goal_async

        def unanswered(*arguments):
            client._until(send(*arguments).done, "the planner", 30)
            client._timeout = 2.0
            return Future()

        monkeypatch.setattr(client._actions["slide"], "send_goal_async", unanswered)
        with pytest.raises(TimeoutError, match="the planner"):
            client.slide((-0.15, 0.0, -0.8))
        lab.until(lambda: records and records[-1].finished)
    assert records[-1].code == "cancelled"


def test_a_stop_is_latched_until_the_reset(lab):
    handle = lab.under_way(None)
    assert lab.call(Trigger, "force_controller/stop").success
    assert lab.outcome(handle)[1].reason.startswith("stop_requested")
    assert "reset" in lab.outcome(lab.send(pose=GOAL))[1].reason
    assert lab.stays_still()
    assert lab.call(Trigger, "force_controller/reset").success
    here = lab.truths[-1].object_pose
    assert lab.outcome(lab.send(pose={"x": here.x, "y": here.y, "theta": here.theta}))[1].success


def test_an_order_from_before_a_reset_is_never_carried_out(lab):
    old, orders = lab.states[-1], lab.node.create_publisher(Order, "order", 10)
    lab.call(Trigger, "force_controller/stop")
    lab.call(Trigger, "force_controller/reset")
    lab.until(lambda: orders.get_subscription_count() and lab.states[-1].session != old.session)
    orders.publish(Order(session=old.session, number=old.order + 2))
    assert {state.order for state in lab.more(lab.states, 10)} == {old.order}
    orders.publish(Order(session=lab.states[-1].session, number=old.order + 1))
    lab.until(lambda: lab.states[-1].order == old.order + 1)
