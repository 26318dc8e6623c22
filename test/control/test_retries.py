"""A doubt about the wrench makes the finger lift, tare and try again. Harm still latches."""

from dataclasses import replace

import pytest

from patch_sliding.control import Phase
from patch_sliding.mock import Rehearsal, rehearse
from patch_sliding.scenario.truth import Fault


def slide(book, *faults):
    scenario = book(goal=[0.04, 0, 0])
    rehearsal = Rehearsal(replace(scenario, mock=replace(scenario.mock, faults=faults)))
    return rehearsal.slide(scenario.goal), rehearsal


@pytest.mark.parametrize(
    "fault",
    [Fault("object_swapped", 1.5, 0.5, by=-0.002), Fault("object_missing", 1.5, 2.5)],
    ids=str,
)
def test_a_doubt_that_passes_is_recorded_and_the_slide_arrives(book, fault):
    run, rehearsal = slide(book, fault)
    assert run.result.success and run.peak_force < 1.25 * 15
    (retry,) = run.result.retries
    assert retry.startswith("wrench_mismatch: ")
    assert rehearsal.slide((0.02, 0, 0)).result.retries == ()


def test_a_doubt_that_stays_latches_after_two_more_tries(book):
    run, rehearsal = slide(book, Fault("object_missing", 1.5))
    assert (run.result.code, len(run.result.retries)) == ("object_missing", 2)
    assert rehearsal.controller.phase == Phase.FAULT


def test_a_doubt_whose_record_shows_a_faulty_sensor_latches_with_the_finger_lifted(book):
    run, rehearsal = slide(book, Fault("wrench_stuck", 0.1))
    assert (run.result.code, run.result.retries) == ("wrench_stuck", ())
    assert rehearsal.controller.phase == Phase.FAULT and rehearsal.rig.world.force == 0


@pytest.mark.parametrize(
    ("fault", "codes"),
    [
        (Fault("finger_snagged", 1.5), ("collision",)),
        (Fault("object_swapped", 1.5, by=0.02), ("overload", "collision")),
        (Fault("arm_ignores", 1.5), ("arm_ignores", "joints_frozen")),
    ],
    ids=str,
)
def test_harm_and_a_faulty_arm_latch_at_once(book, fault, codes):
    run, rehearsal = slide(book, fault)
    assert run.result.code in codes and run.result.retries == ()
    assert rehearsal.controller.phase == Phase.FAULT


def test_after_a_drag_in_vain_the_next_plan_touches_anew(book):
    """Without a lift, the envelope may leave a finger that seems stretched no room to try again."""
    touches, fault = {}, Fault("object_blocked", 0.0, 9.0)

    def note(rehearsal):
        if (order := rehearsal.supervisor and rehearsal.supervisor.order) and order.legs:
            touches[order.number] = order.legs[0].touch

    scenario = book(goal=[0.04, 0, 0])
    rehearse(replace(scenario, mock=replace(scenario.mock, faults=(fault,))), note)
    assert list(touches.values())[:2] == [True, True]
