import math
from dataclasses import replace

import numpy as np
import pytest
from cases import random_scenario

from patch_sliding.control import Phase
from patch_sliding.mechanics import transform_points, wrap_angle
from patch_sliding.mock import Rehearsal, rehearse
from patch_sliding.scenario import load_scenario

L_SHAPE = [
    [-0.07, -0.07],
    [0.13, -0.07],
    [0.13, -0.01],
    [-0.01, -0.01],
    [-0.01, 0.13],
    [-0.07, 0.13],
]


def assert_arrived(run, goal, top=15):
    assert run.result.success, run.result.reason
    assert math.dist(run.object_pose[:2], goal[:2]) < 0.001
    assert abs(wrap_angle(run.object_pose[2] - goal[2])) < math.radians(0.5)
    assert run.peak_force <= top


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 2, 12, 81, 166])
def test_a_random_object_arrives_although_the_frictions_are_wrong(seed):
    scenario = random_scenario(seed)
    assert_arrived(rehearse(scenario), scenario.goal)


@pytest.mark.slow
@pytest.mark.parametrize(
    "sections",
    [
        {"goal": [0, 0, "180 deg"]},
        {"goal": [0, 0.25, "90 deg"]},
        {"goal": [-0.177, -0.177, "-90 deg"], "model": "distributed"},
        {"start": [0.1, 0, "179 deg"], "goal": [0.1, 0.002, "-179 deg"]},
        {
            "goal": [0.1, 0.03, "100 deg"],
            "finger": {"patch": {"sphere": {"radius": 0.015, "modulus": 2e5}}},
        },
        {
            "goal": [0.1, 0, "100 deg"],
            "object": {"shape": {"polygon": L_SHAPE}},
            "finger": {"patch": {"square": 0.016}},
        },
        {"control": {"turn_hand": False}},
        {
            "control": {"turn_hand": False, "feedforward": False, "integral_gain": 0},
            "goal": [0.2, 0, "45 deg"],
        },
        {
            "mock": {
                "object": {"center_of_mass": [0.02, -0.03], "height": 0.017},
                "finger": {"stiffness": 2300},
            }
        },
    ],
    ids=range(9),
)
def test_an_awkward_slide_arrives(book, sections):
    scenario = book(**sections)
    assert_arrived(rehearse(scenario), scenario.goal)


def test_an_arm_with_the_drivers_stock_damping_arrives(book):
    """The damped inverse couples every axis to the others, which the mock's own arm does only in
    part.
    """
    rehearsal = Rehearsal(book())
    rehearsal.rig.arm._damping, rehearsal.rig.arm._delivery = 0.2**2 * np.eye(6), 0.24 * np.eye(6)
    assert_arrived(rehearsal.slide((0.1, -0.05, 1.5)), (0.1, -0.05, 1.5))


def test_the_book_ends_at_the_edge_without_toppling():
    scenario = load_scenario("edge")
    run = rehearse(scenario)
    assert (run.result.success, run.toppled) == (True, False)
    assert transform_points(run.object_pose, scenario.slider.shape.outline())[
        :, 0
    ].max() == pytest.approx(0.36, abs=0.0015)


@pytest.mark.parametrize("sense", [1, -1])
def test_the_true_angle_follows_a_reference_like_the_papers_in_either_sense(sense):
    scenario, samples = load_scenario("tracking"), []
    times, turns = np.array(scenario.goal.reference).T
    goal = replace(
        scenario.goal,
        place=(0, -0.07 * sense),
        reference=tuple(zip(times, sense * turns, strict=True)),
    )

    def note(run):
        if run.controller.phase == Phase.DRAG:
            samples.append((run.rig.time, run.rig.world.object_pose[2]))

    assert rehearse(scenario.with_task(goal=goal), note).result.success
    now, angles = (np.array(samples) - samples[0]).T
    assert np.degrees(np.sqrt(np.mean((angles - sense * np.interp(now, times, turns)) ** 2))) < 0.2


def test_the_examples_reference_has_the_shape_of_the_papers(reference_data):
    measured = np.genfromtxt(
        reference_data / "paper" / "fig15_tracking.csv", delimiter=",", names=True
    )
    times, turns = np.array(load_scenario("tracking").goal.reference).T
    ours = np.degrees(np.interp(measured["t"] - measured["t"][0], times, turns))
    assert np.abs(ours - measured["theta_ref_deg"]).max() < 0.4


@pytest.mark.parametrize(
    ("sections", "reason"),
    [
        ({"object": {"mass": 9}}, "force: "),
        ({"mock": {"finger": {"friction": 0.1}}}, "friction: "),
        ({"goal": [1, 0, 0]}, "reach: "),
    ],
)
def test_an_impossible_slide_ends_with_its_reason_and_the_finger_up(book, sections, reason):
    rehearsal = Rehearsal(scenario := book(**sections))
    run = rehearsal.slide(scenario.goal)
    assert not run.result.success
    assert run.result.reason.startswith(reason)
    assert (rehearsal.rig.world.force, rehearsal.controller.phase) == (0, Phase.IDLE)


def test_a_seed_repeats_its_run(book):
    first, again, other = (
        rehearse(book(goal=[0.01, 0, 0], mock={"seed": seed})).object_pose for seed in (3, 3, 4)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
