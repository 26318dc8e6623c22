"""The plain mock's contact with a fence, against Coulomb's law and statics."""

import math

import numpy as np
import pytest

from patch_sliding.control import HandState
from patch_sliding.mock.world import World

WEIGHT, TOP, SPRING = 0.18 * 9.81, 0.009, 2000


def pushed(fenced, fence, force, way, start=(0.115, 0, 0), lifts=False):
    """The world after a finger at the object's centre has gone `way`, at 1 cm/s."""
    mock = {"finger": {"side_stiffness": SPRING}, "fences": [{"name": "fence", **fence}]}
    height, (x, y, _) = TOP - force / SPRING, start
    world = World(fenced(mock=mock, start=list(start)).truth(), HandState(x, y, height, 0))
    for dx, dy in np.linspace((0, 0), way, round(1e4 * math.hypot(*way))):
        world.step(HandState(x + dx, y + dy, height, 0))
    for _ in range(50 * lifts):
        world.step(HandState(x + dx, y + dy, 2 * TOP, 0))
    return world


@pytest.mark.parametrize(("force", "angle"), [(0.6, 0.02), (3.0, 0.0)])
def test_the_object_pivots_into_line_if_the_finger_has_the_grip(fenced, force, angle):
    world = pushed(fenced, {}, force, (0.006, 0), start=(0.1135, 0, 0.02))
    assert world.object_pose[2] == pytest.approx(angle, abs=0.001)
    assert math.hypot(*world.wrench[:2]) == pytest.approx(0.9 * force, rel=0.1)
    assert world.solids.touched == []


@pytest.mark.parametrize(("friction", "slides"), [(0.1, True), (1.0, False)])
def test_it_slides_along_a_fence_only_outside_the_friction_cone(fenced, friction, slides):
    x, y, _ = pushed(fenced, {"friction": friction}, 3.0, (0.005, 0.005)).object_pose
    assert x == pytest.approx(0.115, abs=1e-4) and (y > 0.001 if slides else y < 1e-4)


@pytest.mark.parametrize(
    ("fence", "lifts", "x"),
    [
        ({"offset": [0.002, 0, 0]}, False, 0.002),
        ({"missing": True}, False, 0.008 - 0.25 * (WEIGHT + 3) / SPRING),
        ({"holds": 0.5}, True, 0.008 - (0.25 * (WEIGHT + 3) + 0.5) / SPRING),
        ({"holds": 2.0}, False, 0.0),
        ({"stiffness": 500}, False, (0.9 * 3 - 0.25 * (WEIGHT + 3)) / 500),
        ({"stiffness": 500}, True, 0.25 * WEIGHT / 500),
    ],
)
def test_a_flawed_fence_stops_it_where_the_forces_balance(fenced, fence, lifts, x):
    world = pushed(fenced, fence, 3.0, (0.008, 0), lifts=lifts)
    assert world.object_pose[0] - 0.115 == pytest.approx(x, abs=3e-4)
