"""The proof that the sensor is alive, alone and on the first way down."""

import math

import numpy as np
import pytest

from patch_sliding.control.safety.sensor_proof import SensorProof
from patch_sliding.control.trips import Trip
from patch_sliding.mock import rehearse
from patch_sliding.planning import ReasonCode

RATE, AMPLITUDE = 12.0, 0.004


def sweep(force, seed=0, seconds=6.0):
    """The proof after a sweep that sinks by 1 mm/s. `force` takes the inertia and the time."""
    proof, random = SensorProof(RATE), np.random.default_rng(seed)
    for time in np.arange(0, seconds, 0.01):
        offset = AMPLITUDE * math.sin(RATE * time)
        reading = force(0.15 * RATE**2 * offset, time) + random.normal(0, 0.03, 3)
        proof.note(RATE * time, -0.001 * time, offset, tuple(reading))
    return proof


def test_a_live_sensor_is_proven_down_to_a_recent_height():
    proof = sweep(lambda inertia, _: (inertia, 0, 0))
    proof.require()
    assert -0.006 < proof.free_height < -0.004


@pytest.mark.parametrize("seed", range(10))
def test_noise_and_drift_prove_nothing(seed):
    proof = sweep(lambda _, time: (0.5 * time, 0, 0.5 * time), seed)
    with pytest.raises(Trip, match="wrench_stuck"):
        proof.require()
    assert proof.free_height == math.inf


def test_a_sensor_that_sticks_is_proven_no_lower_than_where_it_stuck():
    assert sweep(lambda inertia, time: (inertia * (time < 3), 0, 0)).free_height > -0.003


@pytest.mark.parametrize("axis", [1, 2])
def test_a_sensor_that_feels_the_sweep_on_another_axis_is_misaligned(axis):
    with pytest.raises(Trip, match="wrench_misaligned"):
        sweep(lambda inertia, _: inertia * np.eye(3)[axis]).require()


@pytest.mark.parametrize("onset", np.linspace(1, 1.5, 6))
def test_the_onset_of_a_touch_is_no_misalignment(onset):
    proof = sweep(lambda inertia, time: (inertia, 0, 8 * max(time - onset, 0)), seconds=onset + 0.2)
    assert proof.free_height < 0


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("height", ["17 mm", "23 mm"])
def test_a_stuck_sensor_over_a_fixed_object_stays_within_the_bound(book, height, seed):
    faults = [
        {"kind": kind, "at": 0, "since": "start"} for kind in ("wrench_stuck", "object_blocked")
    ]
    truth = {"object": {"height": height}, "finger": {"stiffness": 7500, "exponent": 2}}
    run = rehearse(
        book(
            object={"height": "20 mm"},
            finger={"stiffness": 3750},
            mock={"rig": "ordinary", "seed": seed, "faults": faults, **truth},
        )
    )
    assert run.result.code == ReasonCode.WRENCH_STUCK and run.peak_force < 1.25 * 15


@pytest.mark.parametrize("turn", [[0, 0, "90 deg"], ["90 deg", 0, 0], [0, "90 deg", 0]], ids=str)
def test_a_sensor_that_is_mounted_askew_is_not_called_stuck(book, turn):
    run = rehearse(book(mock={"rig": "ordinary", "seed": 1, "sensor": {"turn": turn}}))
    assert "sensor_rpy" in run.result.reason and run.peak_force < 1.25 * 15


def test_white_noise_is_not_drift(book):
    mock = {"rig": "ordinary", "seed": 2, "sensor": {"noise": 0.3}}
    assert rehearse(book(mock=mock)).result.success
