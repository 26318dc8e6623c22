"""The operator can always get the finger off, and can believe the verdict."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control import Order, Phase
from patch_sliding.mock import Rehearsal, rehearse
from patch_sliding.planning import ReasonCode, plan_slide
from patch_sliding.reasons import Reason

GOAL = (0.1, 0.0, 0.0)
EDGE = {
    "table": {"x": [-0.4, 0.3]},
    "start": [0.24, 0, "90 deg"],
    "goal": {"edge": {"side": "+x", "overhang": 0.1, "angle": "90 deg"}},
}


def with_fault(book, kind, at=3.0):
    return Rehearsal(book(mock={"faults": [{"kind": kind, "at": at}]}))


def run_for(rehearsal, seconds, twist=None):
    """`twist` is what something else than the controller tells the arm."""
    for _ in range(round(100 * seconds)):
        rehearsal.step()
        if twist is not None:
            rehearsal.rig.arm.command(twist)
            rehearsal.rig.step(0.01)


@pytest.mark.parametrize(
    "kind", ["pose_lost", "pose_jump", "wrench_silent", "wrench_nan", "wrench_inverted"]
)
def test_the_finger_lifts_from_a_fault_only_when_asked_and_the_fault_stays(book, kind):
    rehearsal = with_fault(book, kind)
    rehearsal.slide(GOAL)
    run_for(rehearsal, 1)
    assert rehearsal.rig.world.force > 3
    assert rehearsal.controller.lift() == ""
    rehearsal.controller.execute(Order(99))
    run_for(rehearsal, 1.5)
    status = rehearsal.controller.status()
    assert (rehearsal.rig.world.force, rehearsal.twist.any()) == (0, False)
    assert (status.phase, status.code, status.order != 99) == (Phase.FAULT, kind, True)


@pytest.mark.parametrize("kind", ["joints_silent", "joints_frozen", "arm_ignores"])
def test_an_arm_that_cannot_be_trusted_is_not_moved_and_the_refusal_says_why(book, kind):
    rehearsal = with_fault(book, kind)
    rehearsal.slide(GOAL)
    assert kind in rehearsal.controller.lift()
    run_for(rehearsal, 0.1)
    assert not rehearsal.twist.any()


def test_the_finger_lifts_off_something_that_is_higher_than_it_travels(book):
    def stop_the_back_off(run):
        if run.controller.phase == Phase.STOPPING:
            run.controller.stop(Reason(ReasonCode.STOPPED, "by hand"))

    rehearsal = Rehearsal(book(mock={"object": {"height": "52 mm"}}), observer=stop_the_back_off)
    assert rehearsal.slide(GOAL).result.code == ReasonCode.COLLISION
    assert rehearsal.rig.world.force > 1
    assert rehearsal.controller.lift() == ""
    run_for(rehearsal, 1.5)
    assert rehearsal.rig.world.force == 0


def test_a_cancel_lifts_without_the_cameras(book):
    def cancel_once_paused(run):
        if run.controller.status().paused and run.supervisor.order.legs:
            run.supervisor.cancel()

    rehearsal = Rehearsal(
        book(mock={"faults": [{"kind": "pose_lost", "at": 3}]}), observer=cancel_once_paused
    )
    assert not rehearsal.slide(GOAL).result.success
    assert rehearsal.rig.world.force == 0


def test_an_arm_that_sinks_onto_the_object_is_an_error_and_jogging_in_the_air_is_not(book):
    rehearsal = Rehearsal(book(mock={}))
    assert rehearsal.slide((0.01, 0, 0)).result.success
    run_for(rehearsal, 1.5, [0.01, 0, -0.002, 0, 0, 0.1])
    assert rehearsal.controller.status().reason == ""
    while rehearsal.rig.world.force < 4:
        run_for(rehearsal, 0.05, [0, 0, 0.01, 0, 0, 0])
    run_for(rehearsal, 0.1)
    assert rehearsal.controller.status().code == ReasonCode.UNCOMMANDED
    assert rehearsal.controller.lift() == ""
    run_for(rehearsal, 1.5)
    assert (rehearsal.controller.phase, rehearsal.controller.status().reason) == (Phase.IDLE, "")


def test_a_finger_that_was_left_pressing_and_moves_says_so(book):
    rehearsal = with_fault(book, "wrench_silent")
    rehearsal.slide(GOAL)
    run_for(rehearsal, 1)
    run_for(rehearsal, 0.5, [0, 0, 0.003, 0, 0, 0])
    assert "uncommanded" in rehearsal.controller.status().reason


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda leg: {"object_path": leg.object_path * [15, 1, 1]}, "does not fit"),
        (lambda leg: {"hand_path": leg.hand_path + np.array([0.2, 0, 0])}, "does not touch"),
        (
            lambda leg: {
                "object_path": leg.object_path + np.linspace(0, [0, 0, 7], len(leg.force))
            },
            "whole turn",
        ),
    ],
)
def test_an_order_is_judged_by_what_would_really_be_followed(book, change, words):
    rehearsal, (leg,) = Rehearsal(book()), plan_slide(book(), (0.03, 0, 0)).legs
    rehearsal.controller.execute(Order(1, (replace(leg, **change(leg)),)))
    assert words in rehearsal.controller.status().reason


def test_the_reported_pose_follows_an_object_that_is_moved_after_a_slide(book):
    rehearsal = Rehearsal(book())
    rehearsal.slide((0.01, 0, 0))
    rehearsal.rig.world.object_pose = np.array([0.1, 0.05, 1.0])
    run_for(rehearsal, 0.3)
    assert rehearsal.controller.status().object_pose == pytest.approx([0.1, 0.05, 1.0], abs=0.005)


@pytest.mark.parametrize(("friction", "tries"), [(0.38, True), (0.7, False)])
def test_the_preview_refuses_exactly_when_the_slide_does_not_touch(book, friction, tries):
    heavy = {"shape": {"box": [0.2, 0.1]}, "mass": 1.6, "friction": friction}
    scenario = book(object=heavy, finger={"patch": {"disc": 0.01}}, goal=[0.03, 0.01, 0.3], mock={})
    scenario = scenario.with_setup(force_range=(1.0, 14.0))
    plan = plan_slide(scenario)
    assert (plan.feasible, "kinder friction" in plan.reason, rehearse(scenario).peak_force > 0) == (
        tries,
    ) * 3


def test_an_edge_goal_keeps_a_margin_and_an_object_that_falls_all_the_same_is_a_failure(book):
    assert plan_slide(book(**EDGE)).code == ReasonCode.TOPPLING
    run = rehearse(
        book(
            **EDGE,
            object={"center_of_mass": [0, 0]},
            mock={"object": {"center_of_mass": [0, -0.03]}},
        )
    )
    assert (run.toppled, run.result.code) == (True, ReasonCode.OBJECT_FELL)


def test_a_tracking_goal_that_lags_fails_although_it_ends_right(book):
    track = {
        "place": [0, -0.07],
        "velocity": [0.01, 0],
        "reference": [[0, 0], [4, "8 deg"], [20, "8 deg"]],
    }
    result = rehearse(
        book(
            start=[-0.12, 0, 0],
            goal={"track": track},
            mock={"object": {"center_of_mass": [0, -0.05]}},
        )
    ).result
    assert (result.code, result.tracking_rms > math.radians(0.5)) == (ReasonCode.TRACKING, True)


def test_a_missing_card_and_a_late_camera_fail_with_what_was_seen(book):
    card = {"shape": {"box": [0.0856, 0.054]}, "mass": "5 g", "height": "0.8 mm"}
    missing = {"faults": [{"kind": "object_missing", "at": 0, "since": "start"}]}
    scenario = book(object=card, finger={"patch": {"disc": 0.01}}, goal=[0.15, 0, 0], mock=missing)
    assert re.search(
        r"^object_blocked: .* -?0\.[0-2] mm over the table", rehearse(scenario).result.reason
    )
    late = book(goal=[0.08, 0, "20 deg"], control={"attempts": 2}, mock={"pose_delay": 0.5})
    result = rehearse(late).result
    assert (result.code, result.rig.advice) == (ReasonCode.ATTEMPTS, "")
