import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control import Limits, Order, Phase
from patch_sliding.control.state import Sliding
from patch_sliding.hardware.arm import iiwa
from patch_sliding.hardware.workcell import Workcell
from patch_sliding.mock import Rehearsal
from patch_sliding.mock.arm import ServoArm
from patch_sliding.planning import plan_slide
from patch_sliding.reasons import Reason, ReasonCode

GOAL = (0.04, 0.0, 0.1)


def during(phase, action):
    """An observer that acts once, when the finger has spent half a second in `phase`."""
    steps = iter(range(10**6))
    return lambda run: run.controller.phase == phase and next(steps) == 50 and action(run)


def test_it_starts_idle_and_sends_zeros(book):
    rehearsal = Rehearsal(book())
    for _ in range(20):
        rehearsal.step()
        assert not rehearsal.twist.any()
    assert (rehearsal.controller.phase, rehearsal.controller.status().reason) == (Phase.IDLE, "")


def test_commands_are_clamped(book):
    commands = []
    limits = Limits(command_speed=0.08, command_turn_speed=0.3)
    run = Rehearsal(
        book(), observer=lambda run: commands.append(run.twist), workcell=Workcell(limits=limits)
    ).slide(GOAL)
    speeds = np.linalg.norm(np.reshape(commands, (-1, 2, 3)), axis=-1).max(axis=0)
    assert run.result.success
    assert speeds[0] == pytest.approx(0.08, rel=0.05)
    assert speeds[1] <= 0.3 + 1e-9


def test_a_stop_latches_until_the_reset_and_the_next_slide_lifts_first(book):
    rehearsal = Rehearsal(
        book(),
        observer=during(
            Phase.DRAG, lambda run: run.controller.stop(Reason(ReasonCode.STOPPED, "by hand"))
        ),
    )
    stopped = rehearsal.slide(GOAL)
    assert (stopped.result.reason, rehearsal.twist.any()) == ("stopped: by hand", False)
    assert rehearsal.rig.world.force > 1
    refused = rehearsal.slide(GOAL)
    assert refused.result.reason == "stopped: by hand"
    assert refused.object_pose == pytest.approx(stopped.object_pose, abs=1e-5)
    rehearsal.controller.reset()
    assert rehearsal.slide(GOAL).result.success


@pytest.mark.parametrize("phase", [Phase.MOVE, Phase.APPROACH, Phase.PRESS, Phase.DRAG])
def test_a_cancel_lifts_the_finger_and_ends_still(book, phase):
    rehearsal = Rehearsal(book(), observer=during(phase, lambda run: run.supervisor.cancel()))
    result = rehearsal.slide((0.2, 0.05, -1.0)).result
    assert (result.success, result.reason) == (False, "cancelled")
    assert (rehearsal.controller.phase, rehearsal.rig.world.force, rehearsal.twist.any()) == (
        Phase.IDLE,
        0,
        False,
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda leg: {"force": leg.force + 20},
        lambda leg: {"force_upper": leg.force * math.nan},
        lambda leg: {"force_lower": leg.force[:3]},
        lambda leg: {"hand_path": leg.hand_path + 1},
        lambda leg: {"speed": 2.0},
        lambda leg: {"speed": math.nan},
        lambda leg: {"touch": False},
    ],
)
def test_an_unsafe_order_moves_nothing(book, change):
    rehearsal, (leg,) = Rehearsal(book()), plan_slide(book(), GOAL).legs
    rehearsal.controller.execute(Order(1, (replace(leg, **change(leg)),)))
    rehearsal.step()
    assert rehearsal.controller.status().reason.startswith("bad_plan: ")
    assert not rehearsal.twist.any()


def test_a_limit_out_of_range_is_refused_by_name():
    with pytest.raises(ValueError, match="press_rate: must be from"):
        Limits(press_rate=math.nan)


@pytest.mark.parametrize("friction", [0.14, 0.26])
def test_the_tables_friction_is_measured_on_the_way(book, friction):
    result = Rehearsal(book(mock={"object": {"friction": friction}})).slide((0.1, 0, 0)).result
    assert result.friction.middle[0] == pytest.approx(friction, rel=0.03)
    assert result.friction.table[1] - result.friction.table[0] < 0.15 * friction


def test_the_fingers_friction_is_measured_when_it_slides_and_the_next_plan_presses_harder(book):
    seen = []
    scenario = book(friction_uncertainty=0.05, mock={"finger": {"friction": 0.31}})
    run = Rehearsal(
        scenario, observer=lambda run: seen.append(run.controller.status().sliding)
    ).slide((0.05, 0, 0))
    assert run.result.success
    assert run.result.friction.middle[1] == pytest.approx(0.31, rel=0.15)
    assert seen.index(Sliding.ON_OBJECT) < seen.index(Sliding.WITH_OBJECT)


def test_an_object_that_is_nudged_off_its_path_is_planned_for_again(book):
    def nudge(run):
        if run.controller.phase == Phase.DRAG and run.supervisor.attempts == 1:
            run.rig.world.object_pose = run.rig.world.object_pose + np.array([0, 0.0001, 0])

    run = Rehearsal(book(), observer=nudge).slide((0.1, 0, 0))
    assert (run.result.success, run.result.attempts > 1) == (True, True)
    assert math.dist(run.object_pose[:2], (0.1, 0)) < 0.001


def test_an_object_that_shifts_as_the_finger_lifts_is_no_success_and_attempts_are_bounded(book):
    def cling(run):
        if run.controller.phase == Phase.LIFT and run.rig.world.force > 0:
            run.rig.world.object_pose = run.rig.world.object_pose + np.array([0.0002, 0, 0])

    result = Rehearsal(book(control={"attempts": 2}), observer=cling).slide(GOAL).result
    assert (result.success, result.attempts) == (False, 2)
    assert result.reason.startswith("attempts: after 2 plans")


def test_a_sensor_that_reads_only_noise_does_not_crush_with_a_stiff_finger(book):
    rehearsal, noise = Rehearsal(book(finger={"stiffness": 8000})), np.random.default_rng(0)
    rehearsal.rig.read_wrench = lambda: noise.normal(0, 0.02, 6)
    run = rehearsal.slide(GOAL)
    assert run.result.code == "wrench_stuck"
    assert run.peak_force < 1.25 * 15


@pytest.mark.parametrize("height", [0.0247, 0.025, 0.026, 0.027, 0.035])
def test_an_object_that_is_thicker_than_told_stops_the_descent_and_never_spoils_the_tare(
    book, height
):
    run = Rehearsal(book(mock={"object": {"height": height}})).slide(GOAL)
    assert run.result.reason.startswith("collision: ")
    assert run.peak_force < 8


@pytest.mark.parametrize("in_contact", [False, True])
def test_an_arm_that_takes_the_twist_in_another_frame_is_stopped(book, in_contact):
    def misread(run):
        if not in_contact or run.rig.first_touch:
            run.rig.arm.command(run.twist, in_flange=False)

    run = Rehearsal(book(), observer=misread).slide((0.2, 0.05, -1.0))
    assert run.result.reason.startswith("arm_astray: ")
    assert run.peak_force < 15


def test_an_arm_that_sinks_when_told_to_lift_is_stopped_at_the_object(book):
    rehearsal = Rehearsal(book(), observer=lambda run: run.rig.arm.command(-run.twist))
    rehearsal.rig.arm = ServoArm(
        iiwa.flange_down(rehearsal.mounting.flange_position([0, 0, 0.022])), 1.0
    )
    run = rehearsal.slide(GOAL)
    assert run.result.reason.startswith("arm_astray: ")
    assert run.peak_force < 10


def test_a_finger_that_does_not_face_down_is_not_moved(book):
    rehearsal, joints = Rehearsal(book()), np.radians([0, 30, 0, -90, 0, 20, 0])
    rehearsal.rig.arm = ServoArm(joints, 1.0)
    assert rehearsal.slide(GOAL).result.reason.startswith("arm_tilted: ")
    assert rehearsal.rig.arm.flange == pytest.approx(iiwa.CHAIN.flange_pose(joints))


def test_a_driver_that_repeats_a_lost_bodys_pose_stops_the_slide(book):
    def repeat(run):
        last = run.rig.read_objects()
        run.rig.read_objects = lambda: last

    run = Rehearsal(book(), observer=during(Phase.DRAG, repeat)).slide((0.2, 0, 0))
    assert run.result.reason.startswith("pose_lost: ")
    assert run.object_pose[0] < 0.02
