"""The torque and the drag that the finger is wound up for."""

from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control.laws.table_resistance import Underside
from patch_sliding.mechanics import DiscPatch, DistributedModel, Finger, Mode


@pytest.mark.parametrize("seed", range(20))
def test_it_is_what_a_sticking_finger_feels_in_the_distributed_model(book, seed):
    random = np.random.default_rng(seed)
    slider = replace(
        book().slider,
        center_of_mass=tuple(random.uniform(-0.01, 0.01, 2)),
        support_scale=random.uniform(0.8, 1.2),
    )
    place, force = tuple(random.uniform(-0.04, 0.04, 2)), random.uniform(2, 15)
    twist = (*random.normal(0, 1, 2), random.choice([0.0, 1.0, -5.0, 30.0]))
    model = DistributedModel(slider, Finger(DiscPatch(0.02), 100.0))

    def felt(extra_turn):
        motion = model.motion((*place, 0.0), np.add(twist, (0, 0, extra_turn)), force)
        assert motion.mode == Mode.STICKING
        return -motion.hand_wrench[2]

    found = Underside(slider).resistance(place, twist, force)
    assert found.torque == pytest.approx(felt(0), rel=0.02, abs=0.001)
    assert found.drag == pytest.approx((felt(0.05) - felt(-0.05)) / 0.1, rel=0.1, abs=1e-4)
