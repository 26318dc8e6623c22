"""Each state of the controller alone, on observations that the test makes up."""

import contextlib
import itertools
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control import HandState, Limits, Phase, events
from patch_sliding.control.envelope.values import Room
from patch_sliding.control.inputs import Needs
from patch_sliding.control.monitors.free_finger import check_landing
from patch_sliding.control.observation import PressSample
from patch_sliding.control.phases.approach import Bob, Land, Landing, Rest
from patch_sliding.control.phases.at_rest import Idle, Latched, Watch
from patch_sliding.control.phases.back_off import BackOff, Trail
from patch_sliding.control.phases.check import Check, EaseOff, Regain
from patch_sliding.control.phases.lift import Lift
from patch_sliding.control.phases.look_aside import LookAside
from patch_sliding.control.phases.measure import Hold
from patch_sliding.control.phases.press import Press, Probe
from patch_sliding.control.phases.recovery import recover
from patch_sliding.control.phases.return_hand import ReturnHand
from patch_sliding.control.phases.transit import Descend, MoveToPlace, Tare
from patch_sliding.control.phases.unwind import Unwind, UnwindBySight
from patch_sliding.control.state import STILL, PoseNoise
from patch_sliding.control.trips import Collision, ForceTrip, Trip
from patch_sliding.planning import ReasonCode

TOP, PRESSING = 0.02, (0, 0, 0.019, 0)
ROOM = Room(floor=0.0, highest_top=0.023, greatest_force=16.7, drift=0.0)


def run(state, observed, hand=(0.0, 0.0, 0.05, 0.0), feel=lambda z: 0.0, steps=3000, **changes):
    """Move an ideal hand until the state ends or reports. Returns its last wish, and the path."""
    path = [np.array(hand)]
    for count in range(steps):
        wish = state.step(observed(path[-1], feel(path[-1][2]), time=0.01 * count, **changes))
        path.append(path[-1] + 0.01 * np.array(wish.velocity or STILL))
        if wish.then or wish.events:
            break
    return wish, np.array(path)


def spring(height):
    return 3000 * max(TOP - height, 0.0)


@pytest.fixture
def landing(job, observed):
    return Landing.at((0.0, 0.0, 0.0), job, observed())


def test_lift_goes_straight_up_on_the_arm_alone_and_then_flies(job, observed):
    lift = Lift(job, observed())
    assert lift.needs(observed((0, 0, TOP, 0))) == Needs.ARM
    wish, path = run(lift, observed, (0, 0, TOP, 0))
    assert isinstance(wish.then, MoveToPlace)
    assert not path[:, :2].any() and path[-1, 2] == pytest.approx(0.045, abs=0.002)


def test_lift_reports_a_touch_as_ended_only_if_the_sensor_reads_zero(job, observed):
    touch = {"trusted": PressSample(0, 0, TOP, 5.0)}
    assert isinstance(run(Lift(job, observed()), observed, **touch)[0].events[0], events.Lifted)
    with pytest.raises(ForceTrip, match="with the finger lifted"):
        run(Lift(job, observed()), observed, feel=lambda z: 3.0, **touch)


def test_descend_ends_above_the_highest_top(job, landing, observed):
    wish, path = run(Descend(job, landing, observed()), observed)
    assert isinstance(wish.then, Tare) and path[:, 2].min() > TOP + 0.003


@pytest.mark.parametrize("over", [0.0002, 0.002])
def test_descend_ends_on_a_floor_that_is_over_the_hover_height(job, landing, observed, over):
    room = replace(ROOM, floor=landing.hover_height + over)
    wish = Descend(job, landing, observed()).step(observed((0, 0, room.floor, 0), room=room))
    assert isinstance(wish.then, Tare)


def test_tare_reports_the_offset_and_refuses_one_that_is_a_touch(job, landing, observed):
    wish, _ = run(Tare(job, landing, free_force=2.0), observed, feel=lambda z: 2.1)
    assert isinstance(wish.then, Land) and wish.events[0].samples[:, 2] == pytest.approx(2.1)
    with pytest.raises(Collision, match="where it should hover"):
        run(Tare(job, landing, free_force=2.0), observed, feel=lambda z: 3.0)


def test_the_hand_is_at_rest_when_its_return_ends(job, observed):
    job = replace(job, first_hand=HandState(0.03, 0.01, 0.06, 0.2))
    wish, path = run(ReturnHand(job, observed()), observed)
    assert isinstance(wish.then, Idle) and path[-1] == pytest.approx(
        (0.03, 0.01, 0.06, 0.2), abs=1e-5
    )
    assert np.abs(path[-2] - path[-3]).max() < 1e-6


def test_land_creeps_straight_down_to_a_light_touch(job, landing, observed):
    hand = (0, 0, 0.024, 0)
    wish, path = run(Land(job, landing, observed(hand)), observed, hand, spring)
    assert isinstance(wish.then, Press) and isinstance(wish.events[0], events.Landed)
    assert not path[:, :2].any() and 0.4 < spring(path[-1, 2]) < 1


def test_land_bobs_above_the_floor_until_the_sensor_is_proven(job, landing, observed):
    hand, room = (0, 0, 0.024, 0), replace(ROOM, floor=0.021)
    wish, path = run(Land(job, landing, observed(hand)), observed, hand, room=room)
    assert isinstance(wish.then, Bob) and path[-1, 2] == pytest.approx(0.021, abs=2e-5)
    bob = Bob(job, landing, observed(path[-1]))
    wish, way = run(bob, observed, path[-1], room=replace(room, alive_at=0.0))
    assert isinstance(wish.then, Land) and 0.0209 < way[:, 2].min() < way[:, 2].max() - 0.004
    with pytest.raises(ForceTrip, match="wrench_stuck"):
        run(bob, observed, path[-1], room=room)


def test_land_rests_before_a_bob_that_a_possible_drift_would_make_vain(job, landing, observed):
    hand, room = (0, 0, 0.021, 0), replace(ROOM, floor=0.021, drift=8.0)
    rest = run(Land(job, landing, observed(hand)), observed, hand, room=room)[0].then
    assert isinstance(rest, Rest) and rest.step(observed(hand, room=room)).velocity == STILL
    assert isinstance(rest.step(observed(hand, room=replace(room, drift=1.0))).then, Bob)
    with pytest.raises(Trip, match="does not settle"):
        run(rest, observed, hand, room=room)


def test_land_goes_on_from_a_floor_about_which_a_soft_arm_hunts(job, landing, observed):
    land, room = Land(job, landing, observed()), replace(ROOM, floor=0.021)
    heights = 0.0213 + 0.0004 * np.cos(0.3 * np.arange(100))
    wishes = [land.step(observed((0, 0, z, 0), room=room)) for z in heights]
    assert any(isinstance(wish.then, Bob) for wish in wishes)


def test_land_gives_up_at_its_bottom_once_the_sensor_is_proven_there(job, landing, observed):
    hand = (0, 0, landing.bottom, 0)
    assert isinstance(run(Land(job, landing, observed(hand)), observed, hand)[0].then, Bob)
    with pytest.raises(ForceTrip, match="object_missing: no contact 7 mm below"):
        run(Land(job, landing, observed(hand), landing.bottom), observed, hand)


def test_press_comes_to_its_force_and_then_probes(job, observed):
    wish, path = run(Press(job, 5.0), observed, PRESSING, spring)
    assert isinstance(wish.then, Probe) and spring(path[-1, 2]) == pytest.approx(5, abs=0.3)


def test_a_check_resumes_the_state_that_the_floor_has_held(job, observed):
    press, held = Press(job, 5.0), replace(ROOM, on_floor_for=1.0)
    state, hand = run(press, observed, PRESSING, spring, room=held)[0].then, PRESSING
    for kind in (Check, EaseOff, Regain):
        assert type(state) is kind and state.phase == Phase.PRESS
        wish, path = run(state, observed, hand, spring, room=replace(ROOM, alive_at=9.0))
        state, hand = wish.then, path[-1]
    assert state is press


@pytest.mark.parametrize(("rate", "words"), [(0.0, "stays at 3.0 N"), (0.5, "does not settle")])
def test_a_check_ends_the_slide_if_the_sensor_is_dead_or_restless(job, observed, rate, words):
    state, room = Check(Press(job, 5.0), observed()), replace(ROOM, drift=30 * rate)
    forces = itertools.count(3.0, 0.01 * rate)
    with pytest.raises(ForceTrip, match=words):
        for _ in range(2):
            state = run(state, observed, PRESSING, lambda z: next(forces), room=room)[0].then


def test_the_way_back_from_a_stall_ends_although_the_object_follows(job, observed):
    state, hand = UnwindBySight(0.6, Idle(job), np.zeros(3)), np.array([0.005, 0, 0.0198, 0])
    for _ in range(200):
        wish = state.step(observed(hand, room=replace(ROOM, slack_at=(hand[0] - 0.005, 0, 0))))
        hand = hand + 0.01 * np.array(wish.velocity)
    assert isinstance(wish.then, Unwind) and abs(hand[0]) < 0.0004


def test_hold_ends_if_no_plan_comes(job, observed):
    with pytest.raises(Trip, match="planner_silent"):
        run(Hold(job, 3.0), observed, PRESSING, spring, steps=3100)


def test_look_aside_stays_inside_the_keep_in_box_and_gives_up(job, observed):
    job = replace(job, limits=Limits(look_aside=0.1, keep_in=(-0.05, 0.2, -0.2, 0.2, 0, 0.3)))
    state, seen = LookAside(job, observed((0.01, 0, 0.05, 0))), [np.array([0.01, 0, 0.05, 0])]
    with pytest.raises(Trip, match="pose_lost"):
        for _ in range(3000):
            wish = state.step(observed(seen[-1], sees_object=False))
            seen.append(seen[-1] + 0.01 * np.array(wish.velocity))
    low, high = np.min(seen, axis=0), np.max(seen, axis=0)
    assert low[0] > -0.05 and min(high[0], high[1], -low[1]) > 0.07 and low[2] == high[2]


@pytest.mark.parametrize(("height", "end"), [(0.1, 0.1), (0.01, 0.045)])
def test_the_hand_returns_no_lower_than_it_travels(job, observed, height, end):
    job = replace(job, first_hand=HandState(-0.05, 0.02, height, 0.3))
    wish, path = run(ReturnHand(job, observed()), observed)
    assert isinstance(wish.then, Idle) and path[:, 2].min() > 0.0447
    assert path[-1] == pytest.approx([-0.05, 0.02, end, 0.3], abs=0.002)


@pytest.mark.parametrize(
    ("trip", "period", "kind"),
    [
        (Trip(ReasonCode.POSE_LOST, "lost"), 0.01, Latched),
        (Trip(ReasonCode.POSE_LOST, "lost"), 1 / 30, Unwind),
        (Trip(ReasonCode.POSE_JUMP, "jumped"), 1 / 30, Latched),
        (ForceTrip(ReasonCode.OVERLOAD, "too much"), 0.01, Watch),
        (Collision("it snagged", HandState(0, 0, 0, 0)), 0.01, BackOff),
    ],
)
def test_each_trip_has_its_answer(job, observed, trip, period, kind):
    now = observed(pose_noise=PoseNoise(period=period))
    assert type(recover(trip, Press(job, 5.0), now, Trail(), 0).then) is kind


@pytest.mark.parametrize(("wander", "trips"), [(0.0, True), (3.0, False)])
def test_a_slight_pull_on_the_way_down_is_let_through_if_the_offset_wanders(
    observed, wander, trips
):
    with pytest.raises(ForceTrip, match="pull") if trips else contextlib.nullcontext():
        check_landing(observed(force=-3.0, wander=wander))
    with pytest.raises(ForceTrip, match="pull"):
        check_landing(observed(force=-6.0, wander=wander))
