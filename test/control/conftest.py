"""Observations and jobs, from which one part of the controller is tested alone."""

import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control import HandState, Limits, Order
from patch_sliding.control.envelope.values import Room
from patch_sliding.control.estimation.knowledge import Knowledge
from patch_sliding.control.estimation.sightings import Sightings
from patch_sliding.control.laws.table_resistance import Underside
from patch_sliding.control.observation import Observation, Reading
from patch_sliding.control.phases.base import Job
from patch_sliding.control.state import PoseNoise, Sliding, Speeds
from patch_sliding.planning import Reach, plan_slide
from patch_sliding.planning.collision.checker import CollisionChecker
from patch_sliding.planning.friction import FrictionRange


@pytest.fixture(scope="session")
def observed(book):
    """Makes an observation of an ideal rig, whose hand is at (x, y, z, heading)."""
    setup = book().setup
    known, friction = Knowledge.guess(setup, Limits()), FrictionRange.of(setup)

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
            arm_delay=0.05,
            hears_arm=True,
            wrench=wrench,
            hears_wrench=True,
            flipped_at=-math.inf,
            wander=0.0,
            side_wander=0.0,
            side_stiffness=0.0,
            object_pose=np.zeros(3),
            pose_noise=PoseNoise(1e-4, 1e-4),
            reading=reading,
            sightings=Sightings(((time, np.zeros(3)),)),
            sees_object=True,
            speeds=Speeds(0.06, 0.7),
            room=Room(floor=0.0, highest_top=0.023, greatest_force=16.7, drift=0.0),
            known=known,
            trusted=None,
            may_check=True,
            friction=friction,
            sliding=Sliding.STILL,
        )
        return replace(observation, **changes)

    return make


@pytest.fixture(scope="session")
def job(book):
    """The book at the origin, with an order to carry it 4 cm."""
    setup, order = book().setup, Order(1, plan_slide(book(), (0.04, 0, 0)).legs)
    return Job(order, setup, Reach(), Limits(), CollisionChecker(setup), Underside(setup.slider))
