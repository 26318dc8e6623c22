"""How fast and how hard the finger goes, and what a rig's memory may change of that."""

import math

import numpy as np
import pytest

from patch_sliding.control import Limits, Phase
from patch_sliding.control.envelope.values import Room
from patch_sliding.control.estimation.grip import Grip
from patch_sliding.control.estimation.knowledge import Give, Knowledge
from patch_sliding.control.laws.drag_speed import drag_speed
from patch_sliding.control.laws.ramp import Ramp
from patch_sliding.control.state import PoseNoise, RigEstimate
from patch_sliding.errors import InputError
from patch_sliding.hardware.rig_memory import load_memory
from patch_sliding.hardware.workcell import Workcell
from patch_sliding.mock import Rehearsal, rehearse
from patch_sliding.planning import plan_slide
from patch_sliding.scenario.reading import parse_scenario


@pytest.mark.parametrize("seed", range(5))
def test_a_ramp_keeps_its_limits_whatever_is_wanted_and_arrives(seed):
    ramp, random = Ramp(4, 1.0, 30.0), np.random.default_rng(seed)
    wanted = np.repeat(random.normal(0, 0.05, (20, 4)), [*random.integers(1, 30, 19), 60], axis=0)
    velocities = np.array([np.zeros(4)] * 2 + [ramp.follow(each, 0.01) for each in wanted])
    for order, limit in ((1, 1.0), (2, 30.0)):
        rates = np.linalg.norm(np.diff(velocities, order, axis=0), axis=1) / 0.01**order
        assert rates.max() <= limit * (1 + 1e-6)
    assert velocities[-1] == pytest.approx(wanted[-1], abs=1e-9)


def test_each_reason_slows_a_drag(observed):
    def speed(gap=math.inf, usage=0.5, moved=0.01, **changes):
        now = observed(**{"arm_delay": 0.02, **changes})
        grip = Grip(now, np.zeros(3), Give())
        grip.usage, grip.seen_pose = usage, np.array([moved, 0, 0])
        return drag_speed(0.08, now, grip, gap, 0.004)

    assert speed() == 0.08
    assert speed(moved=0.0) < 0.02
    assert speed(room=Room(level_speed=0.01)) == 0.01
    slowed = speed(gap=0.01), speed(usage=1.1), speed(pose_noise=PoseNoise(7e-4, 7e-3, 1 / 15))
    assert min(slowed) > 0.015 and max(slowed) < 0.06


def test_speed_scale_slows_every_phase(book):
    def top_speeds(scale):
        places = []
        rehearsal = Rehearsal(
            book(),
            observer=lambda run: places.append((run.controller.phase, *run.rig.arm.flange[:3, 3])),
            workcell=Workcell(limits=Limits(speed_scale=scale)),
        )
        assert rehearsal.slide((0.12, 0, 0)).result.success
        phases, speeds = (
            np.array(places)[1:, 0],
            np.linalg.norm(np.diff(places, axis=0)[:, 1:], axis=1),
        )
        return np.array(
            [speeds[phases == each].max() for each in (Phase.APPROACH, Phase.DRAG, Phase.LIFT)]
        )

    assert (top_speeds(0.25) < 0.8 * top_speeds(1.0)).all()


def test_a_carry_eases_off_where_the_load_leaves_grip_to_spare(book):
    forces = []
    note = lambda run: run.controller.phase == Phase.DRAG and forces.append(run.rig.world.force)  # noqa: E731
    scenario = book(goal=[0.15, 0, 0], mock={"object": {"friction": 0.1}})
    assert rehearse(scenario, note).result.success
    assert forces[-1] < 0.8 * forces[0]


@pytest.mark.parametrize(("degrees", "turn"), [(180, 0), (60, -112), (0.5, -170)])
def test_a_plan_turns_no_further_than_the_tolerance_demands(degrees, turn):
    coin = parse_scenario(
        {
            "object": {"shape": {"disc": 0.04}, "mass": 0.05, "friction": 0.3, "height": 0.005},
            "finger": {"patch": {"disc": 0.01}, "friction": 0.9},
            "start": [0, 0, "170 deg"],
            "goal": [0.05, 0, 0],
            "tolerance": {"angle": f"{degrees} deg"},
        }
    )
    plan = plan_slide(coin)
    turned = math.degrees(sum(leg.turn for leg in plan.legs))
    assert math.remainder(turned - turn, 360) == pytest.approx(0, abs=0.01)
    assert turn or plan.length == pytest.approx(0.05)


def test_a_memory_reads_back_and_a_missing_one_is_empty(tmp_path):
    assert math.isnan(load_memory(tmp_path / "rig.yaml").stiffness)
    memory = "{version: 1, height: 0.02, slope: [0.001, 0.0], torsion_stiffness: 0.4}"
    (tmp_path / "rig.yaml").write_text(memory)
    rig = load_memory(tmp_path / "rig.yaml")
    assert (rig.height, rig.slope, rig.torsion_stiffness) == (0.02, (0.001, 0.0), 0.4)


def test_another_file_is_not_taken_for_a_memory(tmp_path):
    (path := tmp_path / "rig.yaml").write_text("/**: {ros__parameters: {finger_length: 0.1}}")
    with pytest.raises(InputError, match="unknown key"):
        load_memory(path)


def test_a_memory_changes_nothing_that_a_force_bound_rests_on(book):
    guess = Knowledge.guess(book().setup, Limits())
    stale = RigEstimate(0.001, (0.02, 0.02), 10.0, 1.0, 10.0, 0.4, 0.0)
    reminded = guess.reminded(stale)
    assert (reminded.spring, reminded.surface) == (guess.spring, guess.surface)
    assert reminded.give.sideways == guess.give.sideways and reminded.give.torsion == 2.5
