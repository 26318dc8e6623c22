"""The elastic model against the rigid one, the mock, and laws that can be written down."""

from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.analysis.drags import RecordedDrag, find_drags
from patch_sliding.analysis.elastic.model import ElasticModel, follow
from patch_sliding.analysis.prediction import predict
from patch_sliding.control import HandState
from patch_sliding.mechanics.compliant.yielding import Ellipsoid, spring_return
from patch_sliding.mechanics.compliant.yielding_many import spring_returns
from patch_sliding.mock.world import World

SOFT = {"side_stiffness": 2000, "torsion_stiffness": 0.3}


def straight(place, move, force, steps=50, duration=5.0):
    """From an object at the origin."""
    share = np.linspace(0, 1, steps + 1)
    hand, poses = np.add([*place, 0], np.outer(share, move)), np.full((steps + 1, 3), np.nan)
    poses[0], unknown = 0, np.full((steps, 3), np.nan)
    return RecordedDrag("", duration * share, hand, poses, np.full(steps, force), unknown, slice(0))


def test_many_springs_return_as_each_does_alone():
    random, count = np.random.default_rng(0), 500
    compliance = 10 ** random.uniform(-7, -3, count) * np.array([[1], [1], [1e4]])
    table, patch = (
        np.vstack([random.uniform(0.1, 10, (2, count)) * [[1], [size]], center])
        for size, center in ((0.05, random.normal(0, 0.05, (2, count))), (0.005, [[0] * count] * 2))
    )
    stretch = random.normal(0, 10 ** random.uniform(-5, -2, count), (3, count)) * [[1], [1], [30]]
    wrenches, _ = spring_returns(compliance, stretch, table, patch, np.zeros((2, count)))
    for wrench, *lane in zip(wrenches.T, compliance.T, stretch.T, table.T, patch.T, strict=True):
        spring, pulled, first, second = (each.tolist() for each in lane)
        alone, _ = spring_return(spring, pulled, Ellipsoid(*first), Ellipsoid(*second), (0.0, 0.0))
        assert wrench == pytest.approx(alone, rel=2e-3, abs=1e-5)


@pytest.mark.parametrize("force", [2.0, 4.0, 9.0])
def test_a_rigid_finger_on_a_thin_object_drags_as_the_distributed_model_does(book, simulate, force):
    scenario = book(model="distributed", object={"height": 1e-4})
    run = simulate(scenario.setup.contact_model(), ((-0.03, 0.07), (0.01, 0, 0), force, 10.0))
    (drag,) = find_drags(run)
    found = predict(ElasticModel(scenario), drag)
    assert (np.abs(found.object_pose - drag.object_pose) < [0.001, 0.001, 0.015]).all()
    assert (np.abs(found.wrench - drag.wrench)[2:] < [0.03, 0.03, 0.001]).all()


@pytest.mark.parametrize(("force", "turn"), [(3.0, 0.0), (6.0, 0.5), (14.0, -2.0)])
def test_a_rubber_finger_drags_as_the_mocks_does(book, force, turn):
    rubber = SOFT | {"friction_exponent": -0.2, "patch_exponent": 0.3}
    flaws = {"object": {"friction_at_top": True}}
    scenario = book(model="distributed", finger=rubber, mock=flaws)
    truth, drag = scenario.truth(), straight((-0.03, 0.05), (0.1, 0, turn), force)
    path = straight((-0.03, 0.05), (0.1, 0, turn), force, steps=1000).hand_pose
    hands = [
        HandState(x, y, truth.height - force / truth.setup.stiffness, angle) for x, y, angle in path
    ]
    world = World(truth, hands[0])
    for hand in hands:
        world.step(hand)
    end = predict(ElasticModel(scenario), drag).object_pose[-1]
    assert (np.abs(end - world.object_pose) < [0.001, 0.001, 0.015]).all()


def test_a_lane_does_not_depend_on_its_neighbours(book):
    scenarios = [book(finger=SOFT | {"friction": each}) for each in (0.3, 0.6, 1.2)]
    drags = [straight((0.03, 0.05), (0.1, 0, 0.3), n, steps) for n, steps in ((3, 10), (9, 30))]
    together = follow(scenarios, drags, np.zeros((3, 2, 2)), [(), ()])
    for drag, (poses, wrenches) in zip(drags, together, strict=True):
        for index, scenario in enumerate(scenarios):
            alone = predict(ElasticModel(scenario), drag)
            np.testing.assert_allclose(poses[index], alone.object_pose, atol=1e-5)
            np.testing.assert_allclose(wrenches[index], alone.wrench, atol=1e-3)


def test_the_pull_follows_the_friction_map(book):
    ramp = {"x": [0, 0.2], "y": [-1, 1], "factors": [[0.8, 1.2]] * 2, "locality": 0}
    scenario = book(table={"friction_map": ramp})
    found = predict(ElasticModel(scenario), straight((0, 0), (0.3, 0, 0), 10.0))
    factors = np.interp(found.object_pose[1:, 0] - 0.003, [0, 0.2], [0.8, 1.2])
    assert -found.wrench[:, 0] == pytest.approx(0.2 * factors * (0.45 * 9.81 + 10), rel=0.01)


@pytest.mark.parametrize("heading", [0.0, 2.0])
def test_on_a_slope_the_object_trails_downhill_as_statics_has_it(book, heading):
    """About a finger that holds no torque, the weight's pull balances the weight's own friction."""
    ahead, left = (
        np.array([np.cos(each), np.sin(each)]) for each in (heading, heading + np.pi / 2)
    )
    scenario = book(
        object={"pull_height": 0, "cop_shift": {"c": 1, "delta": 1}},
        finger={"patch": {"disc": 1e-5}},
        table={"slope": (0.01 * left).tolist()},
    )
    found = predict(ElasticModel(scenario), straight(0.07 * ahead, (*ahead, 0), 3.0, steps=200))
    assert found.object_pose[-1, 2] == pytest.approx(0.01 / 0.2, rel=0.03)
    normal = 0.45 * 9.81 + 3.0
    assert -found.wrench[-1, :2] == pytest.approx(normal * (0.2 * ahead + 0.01 * left), abs=0.003)


def test_a_soft_finger_presses_where_its_patch_trails_and_so_pivots_as_a_stiff_one(book):
    def turn(stiffness):
        finger = {"patch": {"disc": 0.001}, "side_stiffness": stiffness, "torsion_stiffness": 10}
        body = {"friction": 0.5, "cop_shift": {"c": 1, "delta": 1}}
        drag = straight((0, 0.05), (0.1 + 0.5 * 14.4 / stiffness, 0, 0), 10.0, steps=100)
        return predict(ElasticModel(book(finger=finger, object=body)), drag).object_pose[-1, 2]

    assert turn(2000) == pytest.approx(turn(1e6), abs=0.004)


@pytest.mark.parametrize("scale", [0.5, 1.5])
def test_an_object_spins_on_its_feet_with_the_torque_of_statics(book, scale):
    """Three feet share the load equally about their mean, whatever the `support_scale`."""
    feet = 0.06 * np.array([(np.cos(a), np.sin(a)) for a in (0.3, 0.3 + 2.094, 0.3 + 4.189)])
    body = {"feet": feet.tolist(), "corner_load": 1, "support_scale": scale}
    scenario = book(object=body, finger={"friction": 10})
    found = predict(ElasticModel(scenario), straight((0, 0), (0, 0, 1), 10.0))
    assert -found.wrench[-1, 2] == pytest.approx(0.2 * (0.45 * 9.81 + 10) * 0.06, rel=0.01)


def test_a_finger_creeps_with_its_load_and_the_time(book):
    drag, pull = straight((0, 0), (0.1, 0, 0), 10.0), 0.2 * (0.45 * 9.81 + 10)
    model = ElasticModel(book(finger=SOFT | {"side_creep": 1e-4}))
    timed, untimed = (predict(model, replace(drag, timed=each)) for each in (True, False))
    assert 0.1 - untimed.object_pose[-1, 0] == pytest.approx(pull / 2000, rel=0.01)
    lost = untimed.object_pose[-1, 0] - timed.object_pose[-1, 0]
    assert lost == pytest.approx(1e-4 * pull * 5.0, rel=0.02)


def test_late_cameras_see_the_object_behind_the_hand(book):
    drag = straight((0, 0), (0.1, 0, 0), 10.0)
    prompt, late = (predict(ElasticModel(book(camera_delay=each)), drag) for each in (0, 0.05))
    assert prompt.object_pose[25, 0] - late.object_pose[25, 0] == pytest.approx(0.001, rel=0.01)
