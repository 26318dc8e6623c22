"""The first way down, on which the sensor has to prove that it is alive."""

import pytest

from patch_sliding.mock import rehearse
from patch_sliding.planning import ReasonCode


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
