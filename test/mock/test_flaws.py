"""Each flaw of the mock, against what it should physically do."""

import math
from dataclasses import replace

import numpy as np
import pytest
from cases import ordinary_scenario

from patch_sliding.control import HandState
from patch_sliding.mechanics import Mode, compose, rollout
from patch_sliding.mechanics.compliant.yielding import Ellipsoid, spring_return
from patch_sliding.mock.rig import Rig
from patch_sliding.mock.world import World
from patch_sliding.scenario import load_scenario
from patch_sliding.scenario.writing import dump_scenario

SOFT = {"side_stiffness": "2 N/mm", "torsion_stiffness": "0.3 N m/rad"}


def pressed(scenario, place, force):
    """The world, and a function that moves the hand from `place` in a straight line, at the depth
    for `force`.
    """
    truth = scenario.truth()
    hand = np.array([*place, truth.height - force / truth.setup.stiffness, 0.0])
    world = World(truth, HandState(*hand))

    def move(x=0.0, y=0.0, z=0.0, turn=0.0, steps=100):
        for _ in range(steps):
            hand[:] += np.array([x, y, z, turn]) / steps
            world.step(HandState(*hand))

    move(steps=1)
    return world, move


@pytest.mark.parametrize("force", [1.7, 4.0, 9.0])
def test_a_stiff_elastic_finger_drags_as_the_distributed_model_does(book, force):
    scenario = book(mock={"finger": {"side_stiffness": 1e7, "torsion_stiffness": 1e4}})
    world, move = pressed(scenario, (-0.03, 0.07), force)
    move(x=0.1, steps=1000)
    model = scenario.truth().setup.contact_model()
    expected = rollout(model, (0, 0, 0), (-0.03, 0.07, 0), (0.01, 0, 0), force, 10.0).object_pose[
        -1
    ]
    assert world.object_pose == pytest.approx(expected, rel=0.01, abs=0.002)
    assert math.dist(world.object_pose[:2], expected[:2]) < 0.0005


def test_the_spring_and_its_two_contacts_obey_their_laws():
    random = np.random.default_rng(0)
    for _ in range(500):
        compliance = 10 ** random.uniform(-7, -3) * np.array([1, 1, 1e4])
        surfaces = [
            Ellipsoid(
                random.uniform(0.1, 10), size * random.uniform(0.1, 10), *random.normal(0, size, 2)
            )
            for size in (0.05, 0.005)
        ]
        stretch = random.normal(0, 10 ** random.uniform(-5, -2), 3) * [1, 1, 30]
        wrench, slips = spring_return(tuple(compliance), tuple(stretch), *surfaces, (0.0, 0.0))
        ways = [np.array(surface.normal(wrench)) for surface in surfaces]
        assert compliance * wrench + np.dot(slips, ways) == pytest.approx(
            stretch, rel=1e-6, abs=1e-12
        )
        for way, slip in zip(ways, slips, strict=True):
            assert way @ wrench == pytest.approx(1, abs=1e-4) if slip else way @ wrench < 1 + 1e-4


def test_the_finger_winds_up_before_the_object_moves(book):
    world, move = pressed(book(mock={"finger": SOFT}), (0, 0), 10)
    move(x=0.001, turn=0.05)
    assert not world.object_pose.any()
    assert (math.hypot(*world.wrench[:2]), world.wrench[5]) == pytest.approx(
        (2.0, -0.015), rel=1e-3
    )
    move(x=0.009, turn=-0.05)
    pull = 0.2 * (0.45 * 9.81 + 10)
    assert world.object_pose[0] == pytest.approx(0.01 - pull / 2000, abs=2e-5)
    assert world.mode == Mode.STICKING


@pytest.mark.parametrize(("x", "turn"), [(0.3, 3.0), (0.3, -3.0), (0.1, 1.0)])
def test_a_wound_up_finger_that_sticks_does_not_wander_over_the_object(book, x, turn):
    world, move = pressed(book(mock={"finger": SOFT | {"friction": 1.3}}), (0, 0), 14)
    move(x=x, turn=turn, steps=1000)
    assert world.mode == Mode.STICKING
    windup = math.hypot(*world.wrench[:2]) / 2000
    assert math.dist(world.object_pose[:2], (x, 0)) == pytest.approx(windup, abs=1e-4)
    assert world.object_pose[:2] == pytest.approx((x - windup, 0), abs=2e-4)


def test_a_finger_that_lifts_while_wound_up_takes_the_object_further(book):
    world, move = pressed(book(mock={"finger": SOFT}), (0, 0), 14)
    move(x=0.01)
    before = world.object_pose[0]
    move(z=0.008)
    assert world.object_pose[0] - before == pytest.approx(0.2 * (14 - 1.47) / 2000, rel=0.05)


def test_the_force_follows_its_power_law_and_loses_to_time_and_to_unloading(book):
    world, move = pressed(book(mock={"finger": {"exponent": 1.5}}), (0, 0), 15 / 4)
    assert world.force == pytest.approx(15 / 8)
    world, move = pressed(book(mock={"finger": {"relaxation": "10%"}}), (0, 0), 10)
    move(steps=1500)
    assert world.force == pytest.approx(9, abs=0.01)
    world, move = pressed(book(mock={"finger": {"hysteresis": "10%"}}), (0, 0), 15)
    move(z=0.005)
    assert world.force == pytest.approx(0.9 * 5, abs=0.01)


def test_the_patch_grows_and_the_friction_falls_with_the_force(book):
    finger = SOFT | {"patch_exponent": 1 / 3, "friction_exponent": -0.3}
    world, move = pressed(book(mock={"finger": finger, "object": {"mass": 50}}), (0, 0), 10)
    grip = 0.8 * 2**-0.3 * 10
    move(turn=1.0)
    assert -world.wrench[5] == pytest.approx(
        grip * 3 * math.pi / 16 * 0.02 * (10 / 15) ** (1 / 3), rel=0.01
    )
    move(x=0.05, steps=300)
    assert math.hypot(*world.wrench[:2]) == pytest.approx(grip, rel=0.01)


def test_the_table_slopes_is_uneven_and_holds_harder_at_rest(book):
    world, move = pressed(book(mock={"table": {"slope": ["0.5 deg", 0]}}), (0, 0), 5)
    move(x=0.1)
    assert world.force == pytest.approx(5 + 2000 * 0.1 * math.radians(0.5))

    def pulls(table, step, count, seed=0):
        scenario = book(
            object={"shape": {"disc": 0.03}}, mock={"finger": SOFT, "table": table, "seed": seed}
        )
        world, move = pressed(scenario, (0, 0), 10)
        return np.array([move(x=step, steps=1) or -world.wrench[0] for _ in range(count)]) / (
            0.2 * (0.45 * 9.81 + 10)
        )

    from_rest = pulls({"stiction": "20%"}, 0.0001, 100)
    assert (from_rest.max(), from_rest[-1]) == pytest.approx((1.2, 1.0), abs=0.04)
    along = np.concatenate(
        [pulls({"friction_variation": "15%"}, 0.002, 300, seed)[5:] for seed in range(3)]
    )
    assert (along.min(), along.max()) == pytest.approx((0.85, 1.15), abs=0.01)


def test_an_object_on_its_corners_takes_more_torque(book):
    finger = {"friction": 5, "torsion_stiffness": 10}
    world, move = pressed(book(mock={"finger": finger, "object": {"corner_load": 1}}), (0, 0), 10)
    move(turn=0.3)
    assert -world.wrench[5] == pytest.approx(
        0.2 * (0.45 * 9.81 + 10) * 0.95 * math.hypot(0.078, 0.118), rel=0.01
    )


def test_the_cameras_have_their_own_frame_and_rate(book):
    cameras = {"offset": [0.002, 0, 0.005], "markers": [0, 0.001, -0.008], "rate": "30 Hz"}
    rig = Rig(book(start=[0.1, 0, 1], mock={"cameras": cameras}))
    frames = [rig.step(0.01) or rig.read_object() for _ in range(300)]
    poses = [pose for pose, sighted in frames if sighted]
    assert len(poses) == 90
    assert rig.object_pose == pytest.approx(
        compose(compose(cameras["offset"], (0.1, 0, 1)), cameras["markers"])
    )
    assert np.mean(poses, axis=0) == pytest.approx(rig.object_pose, abs=4e-4)


def test_a_stuck_sensor_stays_noisy(book):
    rig = Rig(book(mock={"faults": [{"kind": "wrench_stuck", "at": 0, "since": "start"}]}))
    readings = []
    for _ in range(110):
        rig.arm.command([0, 0, 0.05, 0, 0, 0])
        rig.step(0.01)
        readings.append(rig.read_wrench()[2])
    assert rig.world.force > 5
    assert np.std(readings) == pytest.approx(0.04, rel=0.25)


def delivered(rig, twist, steps=50):
    """The flange's velocity in the base frame, once the twist has taken hold."""
    for _ in range(steps):
        before = rig.arm.flange[:3, 3]
        rig.arm.command(twist)
        rig.step(0.01)
    return (rig.arm.flange[:3, 3] - before) / 0.01


def test_the_lbr_driver_delivers_its_share_late_and_repeats_its_state_at_rest(book):
    rig = Rig(book(mock={"arm": {"driver": "lbr"}}))
    at_rest = rig.read_joints()
    delivered(rig, [0, 0.05, 0, 0, 0, 0], steps=2)
    assert np.array_equal(rig.read_joints(), at_rest)
    assert delivered(rig, [0, 0.05, 0, 0, 0, 0]) == pytest.approx([0, 0.18 * 0.05, 0], abs=1e-4)
    delivered(rig, np.zeros(6))
    at_rest = rig.read_joints()
    delivered(rig, np.zeros(6))
    assert np.array_equal(rig.read_joints(), at_rest)


def test_the_lbr_driver_clamps_each_component_and_loses_most_along_the_radius_when_damped(book):
    clamped = Rig(book(mock={"arm": {"driver": "lbr", "max_linear_velocity": 0.1}}))
    assert delivered(clamped, [0.05, 0.3, 0, 0, 0, 0]) == pytest.approx(
        [-0.009, 0.018, 0], abs=2e-4
    )
    damped = Rig(book(mock={"arm": {"driver": "lbr", "damping": 0.2}}))
    assert delivered(damped, [-0.01, 0, 0, 0, 0, 0])[0] == pytest.approx(0.001, rel=0.1)


def test_dead_time_delays_the_servo(book):
    rig = Rig(book(mock={"arm": {"dead_time": "100 ms"}}))
    assert not delivered(rig, [0, 0.05, 0, 0, 0, 0], steps=10).any()
    assert delivered(rig, [0, 0.05, 0, 0, 0, 0])[1] == pytest.approx(0.05, rel=0.01)


def test_an_ordinary_rig_keeps_to_its_ranges_and_covers_them():
    rows = []
    for seed in range(200):
        told = ordinary_scenario(seed)
        truth = told.truth()
        finger = truth.mock.finger_flaws
        rows.append(
            (
                finger.exponent,
                15e3 / truth.setup.stiffness,
                told.setup.stiffness / truth.setup.stiffness,
                1000 * (told.height - truth.height),
                told.slider.mass / truth.slider.mass,
                math.degrees(math.hypot(*truth.mock.table["slope"])),
                finger.torsion_stiffness,
            )
        )
    low, high = np.array([(1, 2), (2, 8), (0.5, 2), (-3, 3), (0.75, 1.25), (0, 0.5), (0.2, 1)]).T
    shares = (np.array(rows) - low) / (high - low)
    assert 0 <= shares.min() <= shares.min(axis=0).max() < 0.05
    assert 1 >= shares.max() >= shares.max(axis=0).min() > 0.95


def test_a_named_flaw_stands_over_the_drawn_one_and_the_controller_sees_neither(book, tmp_path):
    drawn, named = (
        book(mock={"rig": "ordinary", "table": table}) for table in ({}, {"stiction": 0})
    )
    assert named.truth().mock == replace(
        drawn.truth().mock, table=drawn.truth().mock.table | {"stiction": 0}
    )
    assert named.as_told() == book(mock={})
    for scenario in (named, replace(named, mock=named.truth().mock)):
        (tmp_path / "saved.yaml").write_text(dump_scenario(scenario))
        assert load_scenario(tmp_path / "saved.yaml").truth() == named.truth()
