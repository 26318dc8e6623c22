"""The torque that a carry winds the finger up for."""

from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control.turning import Underside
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
    motion = model.motion((*place, 0.0), twist, force)
    assert motion.mode == Mode.STICKING
    torque = Underside(slider).torque(place, twist, force)
    assert torque == pytest.approx(-motion.hand_wrench[2], rel=0.02, abs=0.001)
