"""What lasts from the finger's landing until it lifts, through all the states in between."""

import numpy as np

from ...mechanics.arrays import Array
from ..estimation.knowledge import Knowledge
from ..estimation.press import PressEstimator, PressSample
from ..laws.normal_force import GREATEST_RISE_SPEED, is_at_force, rise_for_force
from ..laws.point_to_point import closing_speed
from ..laws.windup import Winding
from ..observation import Observation
from ..safety.depth_floor import DepthFloor
from ..safety.normal_force import OVERLOAD, NormalForceGuard
from ..safety.stall import StallGuard
from ..state import Velocity
from .base import Context

_PATIENCE = 0.3  # s that the finger waits on the floor before the sensor is checked.
_CROSSTALK_TIME = 0.12  # s at the first force, over which the sensor's crosstalk is measured.


class Touch:
    """One touch's estimators and guards, and the only way to change the normal force.

    `floor_height` is that of the approach. Call `watch` once a step.
    """

    def __init__(self, context: Context, now: Observation, floor_height: float) -> None:
        known, first = context.knowledge, PressSample.of(now)
        self.press = PressEstimator(known.spring, known.surface, first)
        self.floor = DepthFloor(floor_height, first)
        self.stall = StallGuard(now, context.resting_pose(), context.side_load.limits)
        self.give = known.give
        self.force_target = 0.0
        self.probed_at = 0.0  #: The force at which the finger's give was last probed.
        self.needs_check = False  #: The sensor must be checked before the finger goes on.
        self._guard = NormalForceGuard(self.press, context.limits)
        self._sensor, self._press_rate = context.sensor, context.limits.press_rate
        self._time_on_floor, self._is_surprised = 0.0, False
        # These are the wrenches at the first force. It is None once they have shown the crosstalk.
        self._straight_down: list[Array] | None = []

    @property
    def knowledge(self) -> Knowledge:
        """What is known of the rig, with what this touch has shown."""
        return Knowledge(self.press.spring, self.press.surface, self.give)

    def watch(self, now: Observation) -> None:
        """Take in one step. Raises `ForceTrip`."""
        self.stall.update(now)
        force = max(self.press.trusted.force, now.reading.force)
        self.floor.update(force, self.press.spring, now.dt)
        self._is_surprised |= self._guard.is_surprised(PressSample.of(now))

    def regulate(self, target: float, now: Observation, vx: float = 0.0, vy: float = 0.0) -> float:
        """The upward speed toward the force `target`, which never leads below the floor."""
        self.force_target, press = target, self.press
        if press.learn(now.reading):
            self.floor.note_rise(now.reading.height)
        wanted = rise_for_force(target, now, press.spring, self._press_rate)
        above_floor = now.aim.z - self.floor.under(now.aim, press.surface)
        least = closing_speed(-above_floor, GREATEST_RISE_SPEED)
        is_held = wanted < least and not self.floor.awaits_proof
        self._time_on_floor = self._time_on_floor + now.dt if is_held else 0.0
        self.needs_check |= self._is_surprised or self._time_on_floor > _PATIENCE
        return max(wanted, least) + press.surface.rise(vx, vy)

    def is_past(self, force: float, now: Observation) -> bool:
        """Whether the finger has pressed on this touch before, and harder than `force`."""
        return self._straight_down is None and now.reading.force > force

    def press_to(self, force: float, now: Observation) -> Velocity | None:
        """The velocity straight toward `force`, or None once the finger presses with that."""
        self.force_target = force
        if is_at_force(now.reading, force):
            if self._straight_down is None:
                self.press.stop_loading()
                return None
            self._straight_down.append(now.reading.wrench)
            if len(self._straight_down) * now.dt >= _CROSSTALK_TIME:
                self._sensor.learn_crosstalk(np.array(self._straight_down))
                self._straight_down = None
        return 0.0, 0.0, self.regulate(force, now), 0.0

    def begin_winding(self, now: Observation, torque: float = 0.0) -> Winding:
        """A move that takes the sideways load off the finger, and brings its torque to `torque`."""
        spring = self.press.spring
        room = spring.headroom(now.reading.force, OVERLOAD * spring.rated_force)
        return Winding(self.give, now, room, torque)

    def end_winding(self, winding: Winding) -> None:
        """Keep the give that it measured, and doubt a sensor that did not show the move."""
        self.give = winding.give
        self.needs_check |= not winding.responded

    def accept(self, checked: PressSample) -> None:
        """Take in the sample with which the sensor passed its check. Raises `ForceTrip`."""
        self._guard.check_proven(checked)
        self.press.accept(checked)
        self.floor.note_check(checked, self.press.spring)
        self.needs_check = self._is_surprised = False
        self._time_on_floor = 0.0
