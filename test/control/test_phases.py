"""Each state of the controller alone, on observations that the test makes up."""

import contextlib
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control import HandState, Limits, Phase
from patch_sliding.control.estimation.knowledge import Give
from patch_sliding.control.inputs import Needs
from patch_sliding.control.observation import PoseNoise
from patch_sliding.control.phases.approach import Approach, Seek
from patch_sliding.control.phases.at_rest import Diagnose, Idle, Latched
from patch_sliding.control.phases.back_off import BackOff, Trail
from patch_sliding.control.phases.drag import FollowLeg
from patch_sliding.control.phases.in_contact import AwaitSteadyForce
from patch_sliding.control.phases.landing import Landing
from patch_sliding.control.phases.lift import Lift
from patch_sliding.control.phases.look_aside import LookAside
from patch_sliding.control.phases.measure import Hold
from patch_sliding.control.phases.press import Press, Probe
from patch_sliding.control.phases.recovery import state_after
from patch_sliding.control.phases.return_hand import ReturnHand
from patch_sliding.control.phases.touch import Touch
from patch_sliding.control.phases.transit import Descend, MoveToPlace, Tare
from patch_sliding.control.phases.unwind import ReturnToSlack, Unwind
from patch_sliding.control.safety.free_finger import check_landing
from patch_sliding.control.safety.keep_in import KeepIn
from patch_sliding.control.state import STILL
from patch_sliding.control.trips import Collision, ForceTrip, Trip
from patch_sliding.planning import ReasonCode

TOP = 0.02


def run(state, observed, hand=(0.0, 0.0, 0.05, 0.0), feel=lambda z: 0.0, steps=3000, **changes):
    """Move an ideal hand until the state ends. Returns the last step and the hand's path."""
    path = [np.array(hand)]
    for count in range(steps):
        step = state.step(observed(path[-1], feel(path[-1][2]), time=0.01 * count, **changes))
        path.append(path[-1] + 0.01 * np.array(step.velocity or STILL))
        if step.then or step.begins_leg:
            break
    return step, np.array(path)


def spring(height):
    return 3000 * max(TOP - height, 0.0)


@pytest.fixture
def landing(context):
    return Landing(context, np.zeros(3), np.zeros(3))


@pytest.fixture
def contact(context, observed):
    return Touch(context, observed((0, 0, TOP - 0.0002, 0), 0.6), floor_height=TOP - 0.004)


def test_lift_goes_straight_up_on_the_arm_alone_and_then_flies(context, observed):
    lift = Lift(context)
    assert lift.needs(observed((0, 0, TOP, 0))) == Needs.ARM
    step, path = run(lift, observed, (0, 0, TOP, 0))
    assert isinstance(step.then, MoveToPlace)
    assert not path[:, :2].any() and path[-1, 2] == pytest.approx(0.045, abs=0.002)


@pytest.mark.parametrize("force", [0.0, 3.0])
def test_lift_keeps_what_a_touch_showed_only_if_the_sensor_reads_zero(context, observed, force):
    learnt = replace(context.knowledge, give=Give(1e-4, 2.0))
    with contextlib.suppress(ForceTrip):
        run(Lift(context, learnt), observed, feel=lambda z: force)
    assert (context.knowledge.give == learnt.give) == (force == 0)


def test_descend_ends_above_the_highest_top(context, landing, observed):
    step, path = run(Descend(context, landing, 0.0), observed)
    assert isinstance(step.then, Tare) and path[:, 2].min() > TOP + 0.003


def test_tare_takes_the_offset_and_refuses_one_that_is_a_touch(context, landing, observed):
    step, _ = run(Tare(context, landing, free_force=2.0), observed, feel=lambda z: 2.1)
    assert isinstance(step.then, Seek) and context.sensor.bias[2] == pytest.approx(2.1)
    with pytest.raises(Collision, match="touches already"):
        run(Tare(context, landing, free_force=2.0), observed, feel=lambda z: 3.0)


def test_seek_releases_recentres_and_lands_on_the_place(context, landing, observed):
    state, hand, names = Seek(context, landing, 0.012), (0, 0, 0.024, 0), []
    while isinstance(state, Approach):
        step, path = run(state, observed, hand, spring)
        state, hand = step.then, path[-1]
        names.append(type(state).__name__)
    assert names == ["Release", "Recentre", "Land", "Press"]
    assert np.hypot(*hand[:2]) < 0.0002 and spring(hand[2]) < 1


def test_seek_gives_up_at_its_bottom(context, landing, observed):
    with pytest.raises(ForceTrip, match="object_missing: no contact 8 mm below"):
        run(Seek(context, landing, 0.012), observed, (0, 0, 0.024, 0))


def test_an_object_that_moves_unfelt_shows_a_stuck_sensor(context, landing, observed):
    moved = {"hand": (0, 0, TOP, 0), "object_pose": np.array([0.002, 0, 0])}
    step, _ = run(Seek(context, landing, 0.012), observed, **moved)
    with pytest.raises(ForceTrip, match="wrench_stuck"):
        run(step.then, observed, **moved)


def test_press_comes_to_its_force_and_then_probes(context, contact, observed):
    step, path = run(Press(context, contact, 5.0, 5.0), observed, (0, 0, 0.0198, 0), spring)
    assert isinstance(step.then, Probe) and spring(path[-1, 2]) == pytest.approx(5, abs=0.3)


def test_press_on_a_dead_reading_stays_above_the_floor_and_has_it_checked(
    context, contact, observed
):
    state, hand = Press(context, contact, 14.0, 14.0), (0, 0, 0.0198, 0)
    with pytest.raises(ForceTrip, match="wrench_stuck"):
        for _ in range(3):
            step, path = run(state, observed, hand, lambda z: 0.6)
            state, hand = step.then, path[-1]
            assert path[:, 2].min() > TOP - 0.0041


def test_a_check_resumes_the_state_that_it_interrupted(context, contact, observed):
    hold, hand = Hold(context, contact), (0, 0, 0.0198, 0)
    step, _ = run(AwaitSteadyForce(hold), observed, hand, spring)
    assert step.then.phase == Phase.HOLD
    assert run(step.then, observed, hand, spring)[0].then is hold


def test_the_way_back_from_a_stall_ends_although_the_object_follows(context, contact, observed):
    state, hand = ReturnToSlack(contact, Idle(context)), np.array([0.005, 0, 0.0198, 0])
    for _ in range(200):
        step = state.step(observed(hand, 0.6, object_pose=np.array([hand[0] - 0.005, 0, 0])))
        hand = hand + 0.01 * np.array(step.velocity)
    assert isinstance(step.then, Unwind) and abs(hand[0]) < 0.0004


def test_hold_ends_if_no_plan_comes(context, contact, observed):
    with pytest.raises(Trip, match="planner_silent"):
        run(Hold(context, contact), observed, (0, 0, 0.0198, 0), spring, steps=3100)


def test_look_aside_stays_inside_the_keep_in_box_and_gives_up(context, observed):
    context.limits, seen = Limits(look_aside=0.1), []
    context.keep_in = KeepIn((-0.05, 0.2, -0.2, 0.2, 0, 0.3))
    state, hand = LookAside(context, observed((0.01, 0, 0.05, 0))), np.array([0.01, 0, 0.05, 0])
    with pytest.raises(Trip, match="pose_lost"):
        for _ in range(3000):
            hand = hand + 0.01 * np.array(state.step(observed(hand, sees_object=False)).velocity)
            seen.append(hand)
    low, high = np.min(seen, axis=0), np.max(seen, axis=0)
    assert low[0] > -0.05 and min(high[0], high[1], -low[1]) > 0.07 and low[2] == high[2]


@pytest.mark.parametrize(("height", "end"), [(0.1, 0.1), (0.01, 0.045)])
def test_the_hand_returns_no_lower_than_it_travels(context, observed, height, end):
    context.slide.first_hand = HandState(-0.05, 0.02, height, 0.3)
    step, path = run(ReturnHand(context, observed()), observed)
    assert isinstance(step.then, Idle) and path[:, 2].min() > 0.0447
    assert path[-1] == pytest.approx([-0.05, 0.02, end, 0.3], abs=0.002)


@pytest.mark.parametrize(
    ("trip", "period", "kind"),
    [
        (Trip(ReasonCode.POSE_LOST, "lost"), 0.01, Latched),
        (Trip(ReasonCode.POSE_LOST, "lost"), 1 / 30, Unwind),
        (Trip(ReasonCode.POSE_JUMP, "jumped"), 1 / 30, Latched),
        (ForceTrip(ReasonCode.OVERLOAD, "too much"), 0.01, Diagnose),
        (Collision("it snagged", "free it"), 0.01, BackOff),
    ],
)
def test_each_trip_has_its_answer(context, contact, observed, trip, period, kind):
    now = observed(pose_noise=PoseNoise(period=period))
    assert type(state_after(trip, Press(context, contact, 5, 5), now, Trail())) is kind


def test_a_force_that_rises_once_the_drag_has_begun_is_not_learnt_as_the_spring(context, observed):
    """On a rising table it would make the finger seem far stiffer than it is."""
    landed = observed((0.0, 0.0, TOP, 0.0), force=0.5)
    touch = Touch(context, landed, TOP - 0.005)
    assert touch.press.learn(observed((0.0, 0.0, TOP - 0.001, 0.0), force=3.0).reading)
    FollowLeg(context, touch, landed)
    assert not touch.press.learn(observed((0.0, 0.0, TOP - 0.001, 0.0), force=6.0).reading)


@pytest.mark.parametrize(("wander", "trips"), [(0.0, True), (3.0, False)])
def test_a_slight_pull_on_the_way_down_is_let_through_if_the_offset_wanders(
    observed, wander, trips
):
    reading = replace(observed(force=-1.0).reading, wander=wander)
    with pytest.raises(ForceTrip, match="pull") if trips else contextlib.nullcontext():
        check_landing(reading)
    with pytest.raises(ForceTrip, match="pull"):
        check_landing(replace(reading, force=-4.0))
