"""All that the controller learns, from each step's inputs and from what its states report."""

import math
from dataclasses import replace

import numpy as np

from ...scenario.setup import Setup
from .. import events
from ..envelope.values import Room
from ..inputs import Inputs
from ..laws.servo import Servo
from ..limits import Limits
from ..observation import Observation, PressSample
from ..state import HandState, RigEstimate, Speeds
from .friction import FrictionEstimator
from .knowledge import Knowledge
from .press import PressEstimator
from .sightings import Sightings
from .surface import Surface
from .wander import ROUGH, Wander
from .wrench_filter import WrenchFilter

_BRAKING_SHARE = 0.3  # A way is planned to brake with this share of the greatest acceleration.
_CHECK_PAUSE = 5.0  # s for which the finger makes do with less force, after a check in vain.
_UNHEARD_HAND = HandState(math.nan, math.nan, math.nan, math.nan)
_UNHEARD_POSE = np.full(3, math.nan)


class Estimators:
    """What a touch shows is kept only if the sensor reads zero again after it."""

    def __init__(self, setup: Setup, limits: Limits, remembered: RigEstimate | None) -> None:
        self.sensor = WrenchFilter(setup.force_range)
        self._wander = Wander(limits.wrench_wander)
        self.friction = FrictionEstimator(setup)
        self._setup, self._limits, self._sightings = setup, limits, Sightings()
        self._known = self._kept = Knowledge.guess(setup, limits).reminded(remembered)
        self._press: PressEstimator | None = None
        self._is_landing = self._has_dragged = False
        self._next_check = -math.inf

    def observe(
        self, time: float, dt: float, inputs: Inputs, servo: Servo, room: Room
    ) -> Observation:
        """Take in what has been heard since the last step."""
        hand = inputs.hand or _UNHEARD_HAND
        self._sightings = self._sightings.including(time, inputs.object_pose)
        reading = self.sensor.observe(time, hand.z, inputs.wrench, dt)
        if self._is_landing:
            self.sensor.follow_warming(reading.force, dt)
        self._wander.observe(reading.smoothed[:3], hand, hand.z > room.highest_top, dt)
        wander, side_wander = self._wander.allowed(room.is_fixed)
        if self._press is not None:
            self._press.learn(reading)
            if room.is_fixed and wander >= ROUGH:
                sample = PressSample(servo.aim.x, servo.aim.y, reading.height, reading.force)
                reading = replace(reading, force=self._press.force_by_depth(sample))
            self._known = replace(
                self._known, spring=self._press.spring, surface=self._press.surface
            )
        if not self._has_dragged:
            self.friction.restart()
        self._has_dragged, sideways = False, self._known.give.sideways
        return Observation(
            time=time,
            dt=dt,
            hand=hand,
            hand_pose=_UNHEARD_POSE if inputs.hand_pose is None else inputs.hand_pose,
            aim=servo.aim,
            arm_delay=servo.delay,
            hears_arm=inputs.hears_arm(time),
            wrench=inputs.sign * inputs.wrench,
            hears_wrench=inputs.hears_wrench(time),
            flipped_at=inputs.flipped_at,
            wander=wander,
            side_wander=side_wander,
            side_stiffness=1 / sideways if sideways else 0.0,
            object_pose=_UNHEARD_POSE if inputs.object_pose is None else inputs.object_pose,
            pose_noise=self._sightings.noise,
            reading=reading,
            sightings=self._sightings,
            sees_object=inputs.sees_object(time),
            speeds=Speeds(
                min(servo.travel_speed, room.level_speed),
                servo.turn_speed,
                _BRAKING_SHARE * self._limits.acceleration,
                servo.top_speed,
            ),
            room=room,
            known=self._known,
            trusted=self._press.trusted if self._press else None,
            may_check=time > self._next_check and not room.is_fixed,
            friction=self.friction.friction,
            sliding=self.friction.sliding,
        )

    def remember(self, event: events.Event, now: Observation) -> None:
        """Learn from what a state reports."""
        press, known = self._press, self._known
        match event:
            case events.Tared(samples):
                self._wander.accept()
                self.sensor.tare(samples, self._wander.allowed(now.room.is_fixed)[0])
                self._is_landing = True
                self._keep(replace(known, last_top=0.0))
            case events.FoundInverted():
                self.sensor.invert()
            case events.Landed():
                self._is_landing, self._next_check = False, -math.inf
                self._press = PressEstimator(known.spring, known.surface, now.press, now.wander)
            case events.Pressed(samples) if press:
                press.stop_loading()
                if samples is not None:
                    self.sensor.learn_crosstalk(samples)
            case events.Checked(sample) if press:
                press.accept(sample)
            case events.CheckedInVain():
                self._next_check = now.time + _CHECK_PAUSE
            case events.Wound(give, probed_at):
                self._known = replace(known, give=give, probed_at=max(known.probed_at, probed_at))
            case events.Dragged(grip) if press:
                press.stop_loading()  # Once the finger moves on, a rising force may be a slope.
                self.friction.update(grip, now.reading.force, now.dt)
                self._has_dragged = True
            case events.Lifted():
                self._keep(known)
                self.drop_touch()
            case events.Measured() if press is None:
                self._wander.accept()
            case events.Doubted():
                self._wander.restart()
                self.drop_touch()
                self.doubt_top()
            case events.MissedTop():
                self.doubt_top()

    def begin(self, setup: Setup, is_new_slide: bool, is_new_object: bool) -> None:
        """An order begins. What was learnt of the rig outlasts a slide, and an object too."""
        before, self._setup = self._setup, setup
        if is_new_slide:
            self.friction = FrictionEstimator(setup)
            self._wander.begin_slide()
        if is_new_object:
            kept, self._sightings = self._kept, Sightings()
            last_top = max(kept.last_top, before.height + before.height_tolerance)
            self._keep(replace(kept, surface=kept.surface.under_another(setup), last_top=last_top))
        if self._press is None:
            surface = self._kept.surface
            self._set_surface(replace(surface, is_current=False) if is_new_slide else surface)
            self.drop_touch()

    def drop_touch(self) -> None:
        """Go back to what was known before the present touch, for the present force range."""
        self._press, self._is_landing = None, False
        self.sensor.set_range(self._setup.force_range)
        self._keep(replace(self._kept, spring=self._kept.spring.rated_for(self._setup)))

    def doubt_top(self) -> None:
        """A copy of another height may have taken the object's place."""
        self._set_surface(self._kept.surface.widened(self._setup))

    def forget(self) -> None:
        """After a fault, neither the top nor the sensor need be as they were thought to be."""
        self._wander = Wander(self._limits.wrench_wander)
        self._set_surface(Surface.guess(self._setup, self._limits))

    def estimate(self, servo: Servo) -> RigEstimate:
        """The figures for the user and the planner."""
        support_radius, patch_radius = self.friction.radii
        rig = self._known.estimate(servo.response)
        return replace(rig, support_radius=support_radius, patch_radius=patch_radius)

    def _set_surface(self, surface: Surface) -> None:
        self._keep(replace(self._kept, surface=surface))

    def _keep(self, known: Knowledge) -> None:
        self._known = self._kept = known
