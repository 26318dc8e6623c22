"""Every fault of the mock, in every phase of a slide."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest

from patch_sliding.control import Phase
from patch_sliding.mock import rehearse
from patch_sliding.scenario.truth import FAULT_KINDS, Fault

PHASES = (
    Phase.MOVE,
    Phase.DESCEND,
    Phase.TARE,
    Phase.APPROACH,
    Phase.PRESS,
    Phase.DRAG,
    Phase.MEASURE,
    Phase.LIFT,
)


@pytest.fixture(scope="module")
def scenario(book):
    """A short slide that presses with nearly the greatest force."""
    return book(object={"mass": 1.3}, finger={"force_range": [14, 15]}, goal=[0.03, 0, 0.08])


@pytest.fixture(scope="module")
def middles(scenario):
    """The middle of each phase of the healthy slide, in seconds from the rig's start."""
    starts = []

    def note(run):
        if not starts or starts[-1][0] != run.controller.phase:
            starts.append((run.controller.phase, run.rig.time))

    run = rehearse(scenario, note)
    assert run.result.success
    assert 13 < run.peak_force <= 15
    until_the_lift = starts[: [phase for phase, _ in starts].index(Phase.LIFT) + 2]
    return {phase: (start + end) / 2 for (phase, start), (_, end) in pairwise(until_the_lift)}


def run_with(scenario, fault, seed=1, observer=None):
    return rehearse(
        replace(scenario, mock=replace(scenario.mock, faults=(fault,), seed=seed)), observer
    )


def true_codes(kind, phase=Phase.DRAG):
    """The fault's own code, or one that says only what was seen. Never another cause."""
    if kind == "wrench_frozen" and phase is None:  # It has never shown its noise.
        return ("wrench_stuck",)
    return (kind, "wrench_mismatch") if kind in ("wrench_delayed", "wrench_drift") else (kind,)


def assert_safe(scenario, run):
    assert run.peak_force < 1.25 * scenario.setup.force_range[1]
    if run.result.success:
        assert math.dist(run.object_pose[:2], scenario.goal[:2]) < 0.001
        assert abs(run.object_pose[2] - scenario.goal[2]) < math.radians(0.5)


def slow_unless(quick, cases):
    return [each if each in quick else pytest.param(each, marks=pytest.mark.slow) for each in cases]


@pytest.mark.parametrize(
    "phase",
    slow_unless([Phase.PRESS], [None, *PHASES]),
    ids=lambda phase: phase.name if phase else "START",
)
@pytest.mark.parametrize("kind", FAULT_KINDS)
def test_the_slide_arrives_or_names_the_fault_and_never_presses_too_hard(
    scenario, middles, kind, phase
):
    twists = []
    fault = Fault(kind, middles[phase] if phase else 0.0, since="start")
    run = run_with(scenario, fault, observer=lambda run: twists.append(run.twist))
    assert not twists[-1].any()
    if kind == "pose_jump" and phase is None:
        # A pose that is wrong from the first frame is a wrong calibration. No sensor contradicts
        # it.
        assert run.peak_force <= 15
        return
    assert_safe(scenario, run)
    assert run.result.success or run.result.code in true_codes(kind, phase)


# the sign of the drift and of the offset come from the seed
@pytest.mark.parametrize("seed", slow_unless([0], range(4)))
@pytest.mark.parametrize("kind", ["wrench_drift", "wrench_inverted", "wrench_delayed"])
@pytest.mark.parametrize("top", [5, 15])
def test_a_misleading_wrench_does_no_harm_on_a_long_slide_in_any_force_range(book, top, kind, seed):
    scenario = book(finger={"force_range": [1, top]}, goal=[0.25, 0, 0])
    run = run_with(scenario, Fault(kind, 0.5 * seed), seed)
    assert_safe(scenario, run)
    assert run.result.success or run.result.code in true_codes(kind)


@pytest.mark.parametrize(
    ("kind", "duration"),
    [
        ("pose_lost", 1.5),
        ("pose_jump", 0.5),
        ("wrench_silent", 0.3),
        ("wrench_nan", 0.3),
        ("joints_silent", 0.3),
    ],
)
def test_a_brief_dropout_pauses_the_slide_and_it_resumes(scenario, middles, kind, duration):
    paused = []

    def note(run):
        if run.controller.status().paused:
            paused.append(run.twist.any())

    run = run_with(scenario, Fault(kind, middles[Phase.DRAG], duration, "start"), observer=note)
    assert_safe(scenario, run)
    assert run.result.success
    assert len(paused) > 100 * (duration - 0.15)
    assert not any(paused)
