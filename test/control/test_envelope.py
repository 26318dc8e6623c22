"""States that wish the worst, with no monitor to stop them. The true forces keep their bounds."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from cases import ordinary_scenario

from patch_sliding.control import Limits, Phase, envelope
from patch_sliding.control.envelope import arm
from patch_sliding.control.envelope.witness import BOB_RATE
from patch_sliding.control.inputs import Needs
from patch_sliding.control.phases.base import State, Wish
from patch_sliding.hardware.workcell import Workcell
from patch_sliding.mock import Rehearsal
from patch_sliding.scenario.reading import parse_scenario

BOUND, SIDE_BOUND, TORQUE_BOUND = 1.25 * 15, 50.0, 2.0
#: The finger is twice as stiff as stated, and the object as tall as its tolerance allows.
WORST = {
    "rig": "ordinary",
    "finger": {"stiffness": 7500, "side_stiffness": 8250, "torsion_stiffness": 1.0, "exponent": 2},
    "object": {"height": "23 mm"},
    "table": {"slope": ["0.5 deg", 0]},
}
SENSOR_FAULTS = [
    [],
    ["wrench_stuck"],
    ["wrench_delayed"],
    ["wrench_drift"],
    ["wrench_inverted"],
    ["wrench_frozen"],
    ["wrench_stuck", "wrench_drift"],
    ["wrench_delayed", "wrench_frozen"],
]


class Rogue(State):
    """It asks for no input, and since it follows no order, no monitor watches it."""

    phase, follows_order = Phase.DRAG, False

    def __init__(self, job, wish):
        super().__init__(job)
        self._wish = wish

    def needs(self, now):
        return Needs.NOTHING

    def step(self, now):
        return Wish(self._wish(now))


def let_loose(scenario, wish, seconds, limits=None):
    """The rehearsal, and the fingertip's true path."""
    rehearsal = Rehearsal(scenario, workcell=Workcell(limits=limits or Limits()))
    controller, path = rehearsal.controller, []
    for _ in range(70):
        rehearsal.step()
    controller._state = rogue = Rogue(controller._state.job, wish)
    for _ in range(round(100 * seconds)):
        rehearsal.step()
        hand = rehearsal.mounting.hand_state(rehearsal.rig.arm.flange)
        path.append((hand.x, hand.y, hand.z))
    assert controller._state is rogue, controller.status().reason
    return rehearsal, np.array(path)


def faults(kinds, at, since="touch"):
    return [{"kind": kind, "at": at, "since": since} for kind in kinds]


def dive(now):
    return 0.0, 0.0, -1.0, 0.0


def at_random(seed):
    """Dives, rests, bobs, backs off and runs, each for a random while, and mostly downward."""
    random, move = np.random.default_rng(seed), {"until": 0.0}

    def wish(now):
        if now.time > move["until"]:
            level = random.normal(0, 1, 3) * [0.05, 0.05, 0.5] * (random.random() < 0.5)
            kind = random.choice(["dive", "dive", "creep", "rest", "rise", "bob"])
            lasts = random.uniform(0.05, 0.2 if kind == "rise" else 1.5)
            move.update(until=now.time + lasts, kind=kind, level=level.tolist())
        bob = 0.05 * math.sin(BOB_RATE * now.time) - 0.005
        vz = {"dive": -1.0, "creep": -0.002, "rest": None, "rise": 0.01, "bob": bob}[move["kind"]]
        return None if vz is None else (*move["level"][:2], vz, move["level"][2])

    return wish


@pytest.mark.parametrize(("since", "at"), [("start", 0.0), ("touch", 0.05), ("touch", 1.0)])
@pytest.mark.parametrize("kinds", SENSOR_FAULTS, ids="+".join)
def test_a_state_that_always_dives(book, kinds, since, at):
    mock = WORST | {"faults": faults(kinds, at, since), "seed": round(20 * at)}
    rehearsal, _ = let_loose(book(finger={"stiffness": 3750}, mock=mock), dive, 5)
    assert rehearsal.rig.peak_force < BOUND
    assert kinds or rehearsal.rig.peak_force > 14


def with_reference_finger(faults, sensor, seed=0):
    """Its spring is as stiff, and the object as tall, as their tolerances allow."""
    mock = {"rig": "ordinary", "seed": seed, "faults": faults, "sensor": sensor}
    mock |= {"finger": {"stiffness": 720 * 1.15}, "object": {"height": "23 mm"}}
    slab = {"shape": {"box": [0.6, 0.6]}, "mass": 0.5, "friction": 0.2, "height": "20 mm"}
    return parse_scenario({"object": slab, "finger": "reference", "mock": mock}, "plunger")


@pytest.mark.parametrize("kinds", [[], ["wrench_stuck"], ["wrench_delayed", "wrench_stuck"]])
def test_no_reading_takes_the_reference_finger_under_its_floor(kinds):
    scenario = with_reference_finger(faults(kinds, 0.3), {"like": "ur"})
    rehearsal, path = let_loose(scenario, dive, 4)
    assert 16 < rehearsal.rig.peak_force < BOUND
    assert path[:, 2].min() > 0.023 - 1.25 * 15 / (720 * 1.15)


@pytest.mark.parametrize("seed", range(4))
def test_random_wishes_with_the_reference_finger_caught_and_a_wrench_that_wanders(seed):
    sensor = {"like": "ur", "wrist_offset": 8, "cable": 10}
    scenario = with_reference_finger(faults(["finger_snagged"], 0.5 * seed), sensor, seed)
    rig = let_loose(scenario, at_random(seed), 10)[0].rig
    assert rig.peak_force < BOUND
    assert rig.peak_side_force < SIDE_BOUND and rig.peak_torque < TORQUE_BOUND


def test_proofs_let_a_diving_state_press_a_soft_finger_on_a_low_top(book):
    mock = {"rig": "ordinary", "finger": {"stiffness": 1000}, "object": {"height": "20.5 mm"}}
    rehearsal, _ = let_loose(book(finger={"stiffness": 2000}, mock=mock), dive, 8)
    assert 10 < rehearsal.rig.peak_force < BOUND


@pytest.mark.parametrize("sensor", [[], ["wrench_stuck"]], ids=["sound", "stuck"])
@pytest.mark.parametrize("velocity", [(1.0, 0.3, 0.0), (0.0, 0.0, 9.0)], ids=["runs", "turns"])
@pytest.mark.parametrize("seed", range(3))
def test_a_state_that_always_runs_sideways_with_a_caught_fingertip(book, seed, velocity, sensor):
    vx, vy, omega = velocity
    mock = WORST | {"faults": faults(["finger_snagged", *sensor], 0.5), "seed": seed}
    mock["object"] = {"height": "22.5 mm"}

    def run(now):
        return (vx, vy, -1.0, omega) if now.hand.z < 0.023 else dive(now)

    rig = let_loose(book(finger={"stiffness": 3750}, mock=mock), run, 6)[0].rig
    assert rig.peak_force < BOUND
    assert rig.peak_side_force < SIDE_BOUND and rig.peak_torque < TORQUE_BOUND
    assert rig.peak_side_force > 15 or rig.peak_torque > 0.6


@pytest.mark.parametrize("seed", range(16))
def test_states_that_wish_at_random(book, seed):
    random, kinds = np.random.default_rng(seed), SENSOR_FAULTS[seed % len(SENSOR_FAULTS)]
    snag = faults(["finger_snagged"], random.uniform(0, 4)) if seed % 3 == 0 else []
    truth = ordinary_scenario(seed).mock.finger["stiffness"]
    scenario = book(
        object={"shape": {"box": [0.6, 0.6]}},
        finger={"stiffness": truth * 2 ** random.uniform(-1, 0)},
        mock={
            "rig": "ordinary",
            "seed": seed,
            "finger": {"stiffness": truth},
            "faults": faults(kinds, random.uniform(0, 4)) + snag,
        },
    )
    rig = let_loose(scenario, at_random(seed), 12)[0].rig
    assert rig.peak_force < BOUND
    assert rig.peak_side_force < SIDE_BOUND and rig.peak_torque < TORQUE_BOUND


@pytest.mark.parametrize("yaw", [0.0, 0.7])
@pytest.mark.parametrize("way", [(1, 0.2, 0), (-0.3, -1, 0), (0.1, 0, 1), (0, 0, -1)], ids=str)
def test_the_speed_and_the_box_are_kept(book, way, yaw):
    box = np.array([-0.03, 0.04, -0.05, 0.02, 0.04, 0.1])
    limits = Limits(keep_in=tuple(box), keep_in_frame=(0.01, 0.0, 0.0, yaw), travel_speed=0.04)
    _, path = let_loose(book(mock={"rig": "ordinary"}), lambda now: (*way, 0.0), 3, limits)
    level = ((path[:, 0] - 0.01) + 1j * path[:, 1]) * np.exp(-1j * yaw)
    inside = np.column_stack([level.real, level.imag, path[:, 2]])
    spare = np.minimum(inside - box[::2], box[1::2] - inside)
    assert 0 < spare.min() < 0.002
    assert np.linalg.norm(path[20:] - path[:-20], axis=1).max() / 0.2 < 0.04 * math.sqrt(2) * 1.1


def test_a_wish_that_is_no_number_moves_nothing(book):
    _, path = let_loose(book(), lambda now: (math.nan, 0.0, -math.inf, 0.0), 0.5)
    assert np.ptp(path, axis=0).max() < 1e-5


def test_no_bound_rests_on_an_estimator_a_state_or_a_monitor():
    """The arm's guard alone compares the arm with what was learnt of it."""
    files = set(Path(envelope.__file__).parent.glob("*.py")) - {Path(arm.__file__)}
    imports = re.compile(r"^from \.\.(estimation|phases|monitors|laws|observation)\b", re.MULTILINE)
    assert len(files) > 5 and not [each.name for each in files if imports.search(each.read_text())]
