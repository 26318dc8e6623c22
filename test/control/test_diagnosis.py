"""Working out why a force was wrong, from made-up records and from a rehearsal's bag."""

import numpy as np
import pytest

from patch_sliding.control.state import ForceRecord
from patch_sliding.control.supervision.diagnosis import diagnose
from patch_sliding.mock import Rehearsal
from patch_sliding.reasons import Reason, ReasonCode

SEEN, STIFFNESS = Reason(ReasonCode.WRENCH_MISMATCH, "the depth does not explain it"), 3000.0
TIMES = np.arange(-2, 1.6, 0.01)


def depth(times):
    """The finger presses in by 3 mm in the last second before the stop."""
    return 0.001 + 0.003 * np.clip(times + 1, 0, 1)


def pressed(times):
    return STIFFNESS * depth(times)


def cause(forces, seed, depths=None):
    noisy = forces + np.random.default_rng(seed).normal(0, 0.08, len(TIMES))
    heights = 0.02 - (depth(TIMES) if depths is None else depths)
    return diagnose(SEEN, ForceRecord(TIMES, heights, noisy, STIFFNESS)).code


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("forces", "code"),
    [
        (pressed(TIMES) + 0.5 * TIMES, "wrench_drift"),
        (pressed(TIMES - 0.4), "wrench_delayed"),
        (np.minimum(pressed(TIMES), 5.0), "wrench_stuck"),
        (-pressed(TIMES), "wrench_inverted"),
        (pressed(TIMES) * (TIMES < -0.5), "object_missing"),
    ],
    ids=["drift", "late", "stuck", "inverted", "gone"],
)
def test_a_cause_that_the_record_shows_is_named(forces, code, seed):
    assert cause(forces, seed) == code


@pytest.mark.parametrize("seed", range(3))
def test_a_sound_sensor_is_not_blamed(seed):
    since = np.maximum(TIMES, 0)
    creeping = depth(TIMES) + 0.0002 * since
    relaxing = pressed(TIMES) * (0.9 + 0.1 * np.exp(-since / 1.5))
    nudged = pressed(TIMES) + 4 * np.exp(-(((TIMES + 0.2) / 0.1) ** 2))
    assert cause(STIFFNESS * creeping, seed, creeping) == SEEN.code
    assert {cause(each, seed) for each in (relaxing, nudged, pressed(TIMES - 0.05))} == {SEEN.code}


def test_the_controller_says_what_it_saw_and_the_result_and_analyze_say_why(
    book, command, tmp_path
):
    faults = "faults: [{kind: wrench_drift, at: 0.5}]"
    scenario = book(mock={"faults": [{"kind": "wrench_drift", "at": 0.5}]}, goal=[0.25, 0, 0])
    rehearsal = Rehearsal(scenario)
    result = rehearsal.slide(scenario.goal).result
    assert rehearsal.controller.status().code != result.code == "wrench_drift"

    (tmp_path / "drift.yaml").write_text(
        "object: {shape: {box: [15 cm, 23 cm]}, mass: 450 g, friction: 0.2, height: 2 cm}\n"
        f"finger: {{patch: {{disc: 1 cm}}, friction: 0.8}}\ngoal: [0.25, 0, 0]\nmock: {{{faults}}}"
    )
    _, rehearsed = command("rehearse", tmp_path / "drift.yaml", "--out", tmp_path / "run")
    _, analysed = command("analyze", tmp_path / "run")
    assert rehearsed["code"] == "wrench_drift"
    assert rehearsed["reason"] in str(analysed["events"])


def test_a_nudge_by_hand_is_not_blamed_on_the_rig(book):
    nudge = {"kind": "object_nudged", "at": 4, "by": "4 mm"}
    scenario = book(mock={"rig": "ordinary", "seed": 3, "faults": [nudge]})
    result = Rehearsal(scenario).slide((0.12, 0.02, 0.3)).result
    assert (result.reason, result.rig.advice) == ("arrived", "")
