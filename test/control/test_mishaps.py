"""A healthy rig, and an object that is swapped or nudged; and the limits that a user adds."""

import copy
import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control import Limits, Phase
from patch_sliding.control.envelope.keep_in import KeepIn
from patch_sliding.hardware.workcell import Workcell
from patch_sliding.mock import Rehearsal
from patch_sliding.planning import ReasonCode
from patch_sliding.scenario.truth import Fault


def befall(rehearsal, kind, by):
    rehearsal.rig.mock = replace(rehearsal.rig.mock, faults=(Fault(kind, 0, since="start", by=by),))


@pytest.fixture(scope="module")
def after_a_slide(book):
    rehearsal = Rehearsal(book(finger={"stiffness": 4000}, mock={"rig": "ordinary", "seed": 6}))
    assert rehearsal.slide((0.02, 0, 0)).result.success
    rehearsal.rig.peak_force = 0.0
    return rehearsal


@pytest.mark.parametrize("taller", [0.008, 0.02])
def test_a_much_taller_copy_is_met_gently(after_a_slide, taller):
    befall(rehearsal := copy.deepcopy(after_a_slide), "object_swapped", taller)
    run = rehearsal.slide((0.04, 0, 0))
    assert run.result.code == ReasonCode.COLLISION and run.peak_force < 15


@pytest.mark.parametrize("taller", [-0.003, 0.002, 0.003])
def test_a_copy_within_the_tolerance_arrives(after_a_slide, taller):
    befall(rehearsal := copy.deepcopy(after_a_slide), "object_swapped", taller)
    run = rehearsal.slide((0.04, 0, 0))
    assert run.result.success and run.peak_force < 1.25 * 15


@pytest.mark.parametrize("before", [0.25, 0.5])
def test_a_nudge_just_before_the_verdict_is_not_averaged_away(book, before):
    scenario = book(
        tolerance={"position": 0.002, "angle": "1 deg"}, mock={"rig": "ordinary_tags", "seed": 1}
    )
    goal = (0.02, 0, 0)
    verdict_at = Rehearsal(scenario).slide(goal).duration
    nudge = Fault("object_nudged", verdict_at - before, since="start")
    run = Rehearsal(replace(scenario, mock=replace(scenario.mock, faults=(nudge,)))).slide(goal)
    assert run.duration > verdict_at + 2
    assert run.result.success and math.dist(run.object_pose[:2], goal[:2]) < 0.002


def test_an_orders_force_limit_is_obeyed_and_the_peaks_are_reported(book):
    rehearsal = Rehearsal(book(object={"mass": 0.3}))
    rehearsal.scenario = rehearsal.scenario.with_limits(max_force=4.0)
    run = rehearsal.slide((0.03, 0, 0))
    assert run.result.success and run.peak_force < 4.0
    assert run.result.peak_force == pytest.approx(run.peak_force, abs=0.3)
    assert run.result.peak_side_force == pytest.approx(run.peak_side_force, abs=0.3)
    assert run.result.peak_torque == pytest.approx(run.peak_torque, abs=0.02)


@pytest.mark.parametrize(
    "box",
    [(-1, 0.05, -1, 1, -1, 1), (-1, 1, -1, 1, 0.03, 1), (0.2, 1, -1, 1, -1, 1)],
    ids=["goal outside", "object below", "start outside"],
)
def test_the_fingertip_never_leaves_the_keep_in_box(book, box):
    places = []

    def note(run):
        hand = run.controller.inputs.hand
        places.append((hand.x, hand.y, hand.z))

    rehearsal = Rehearsal(book(), observer=note, workcell=Workcell(limits=Limits(keep_in=box)))
    assert rehearsal.slide((0.25, 0, 0)).result.code == ReasonCode.KEEP_IN
    assert rehearsal.controller.phase == Phase.FAULT
    outside = np.maximum(np.subtract(box[::2], places), np.subtract(places, box[1::2])).max(axis=1)
    assert outside.max() <= max(outside[0], 0) + 1e-5


def test_the_keep_in_box_lets_the_finger_move_along_a_wall_and_away_from_it():
    box, place = KeepIn(Limits(keep_in=(0, 0.1, 0, 0.1, 0, 0.1))), (0.0995, 0.05, 0.05)
    assert box.share(place, (-0.05, 0.05, 0, 0)) == (1.0, "")
    assert box.share(place, (0.001, 0, 0, 0)) == (0.0, "x = 100 mm")
