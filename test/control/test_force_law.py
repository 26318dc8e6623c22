import pytest

from patch_sliding.control.laws.force_law import ForceLaw

SETTING = {"upper": 9.0, "feedforward": 5.0, "limits": (2.0, 12.0)}


@pytest.mark.parametrize(
    ("lag", "force"), [(0.0, 9.0), (0.02, 7.0), (1.0, 2.0), (-0.01, 10.0), (-1.0, 12.0)]
)
def test_the_papers_law_eases_off_as_the_turn_lags_and_saturates(lag, force):
    assert ForceLaw(100.0).force(lag, 0.01, **SETTING) == pytest.approx(force)


def test_feedforward_takes_the_place_of_the_upper_force():
    assert ForceLaw(100.0, use_feedforward=True).force(0.01, 0.01, **SETTING) == pytest.approx(4.0)


@pytest.mark.parametrize(("integral_gain", "offset"), [(0.0, 0.03), (200.0, 0.0)])
def test_integral_action_removes_the_offset_of_a_wrong_upper_force(integral_gain, offset):
    law, lag = ForceLaw(100.0, integral_gain), 0.0
    for _ in range(2000):
        lag += 0.02 * (law.force(lag, 0.01, **SETTING) - 6.0) * 0.01  # this object keeps up at 6 N
    assert lag == pytest.approx(offset, abs=1e-4)


@pytest.mark.parametrize("lag", [1.0, -1.0])
def test_the_integral_does_not_wind_up_in_saturation(lag):
    law = ForceLaw(100.0, 200.0)
    for _ in range(1000):
        law.force(lag, 0.01, **SETTING)
    assert law.force(0.0, 0.01, **SETTING) == 9.0
