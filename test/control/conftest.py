"""Observations and contexts, from which one part of the controller is tested alone."""

import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control import HandState, Limits, Order
from patch_sliding.control.observation import Observation, PoseNoise, Reading
from patch_sliding.control.phases.base import Context, Job
from patch_sliding.control.state import Speeds
from patch_sliding.planning import Reach, plan_slide


@pytest.fixture(scope="session")
def observed():
    """Makes an observation of an ideal rig, whose hand is at (x, y, z, heading)."""

    def make(hand=(0.0, 0.0, 0.05, 0.0), force=0.0, side=(0.0, 0.0), time=0.0, **changes):
        wrench, state = np.array([*side, force, 0.0, 0.0, 0.0]), HandState(*hand)
        noise = 0.02 * np.array([1, 1, 1, 0.02, 0.02, 0.02])
        reading = Reading(
            force, state.z, wrench, wrench, np.zeros(6), wrench[[0, 1, 5]], noise, 0.4, 2.25
        )
        observation = Observation(
            time=time,
            dt=0.01,
            hand=state,
            hand_pose=np.array([state.x, state.y, state.heading]),
            aim=state,
            object_pose=np.zeros(3),
            pose_noise=PoseNoise(1e-4, 1e-4),
            reading=reading,
            speeds=Speeds(0.06, 0.7),
            level_speed=math.inf,
            arm_delay=0.05,
        )
        return replace(observation, **changes)

    return make


@pytest.fixture
def context(book):
    """The book at the origin, with an order to carry it 4 cm."""
    made = Context(book().setup, Reach(), Limits())
    made.job = Job(Order(1, plan_slide(book(), (0.04, 0, 0)).legs), made.job.checker)
    made.poses.note(0.0, np.zeros(3))
    return made
