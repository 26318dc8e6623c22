"""The gate itself, which applies each bound to a wished velocity in turn.

A bound on the speed or the place shortens the velocity, and keeps its direction. The floor has the
last word on the height.
"""

import math

from ...planning.plan import GREATEST_SPEED
from ...scenario.setup import Setup
from ..limits import Limits
from ..state import STILL, Velocity, clamp
from .depth import Floor
from .keep_in import KeepIn
from .side_load import SideLimits, SideLoad, side_stiffness
from .stretch import Stretch
from .values import Room, Sensed

#: The arm may overshoot its aim by this share of the way that it has yet to go.
OVERSHOOT = 0.5
#: The aim closes its gap to the floor at this rate (1/s). A servo that lags would ring at more.
FLOOR_GAIN = 12.0

_GREATEST_LIFT = 0.015  # m/s, at which a floor that has come up takes the finger along
_SETTLE_TIME = 0.08  # s after the arm's delay, from which a hand that is told to rest does.


class Envelope:
    """Call `limit` once a step, also while the arm rests."""

    def __init__(self, setup: Setup, limits: Limits) -> None:
        self.room = Room()
        self._setup, self._limits, self._is_blind = setup, limits, False
        self._floor, self._keep_in = Floor(setup, limits), KeepIn(limits)
        self._side_limits = SideLimits.of(setup, limits)
        self._side_load, self._stretch = SideLoad(), Stretch()
        self._still_for = self._on_floor_for = 0.0

    def begin(self, setup: Setup, is_blind: bool) -> None:
        """An order begins. On a blind one, the sideways bound rests on the sensor alone."""
        facts = ("height", "height_tolerance", "stiffest", "stroke", "preload", "force_range")
        if any(getattr(setup, name) != getattr(self._setup, name) for name in facts):
            self._floor = Floor(setup, self._limits)
        self._setup, self._side_limits = setup, SideLimits.of(setup, self._limits)
        self._is_blind = is_blind
        self._side_load.take_zero()

    def forget_top(self) -> None:
        """Another object may have taken this one's place."""
        self._floor.forget_top()

    def forget(self) -> None:
        """The finger or the sensor may have been changed too."""
        self._floor = Floor(self._setup, self._limits)

    def limit(self, wish: Velocity | None, now: Sensed) -> Velocity | None:
        """What the arm may do of a wish. None, which is always allowed, sends it zeros."""
        if not now.hears_arm:
            return None
        floor, side_load, stretch, aim = self._floor, self._side_load, self._stretch, now.aim
        is_free = floor.observe(now, self._still_for - now.arm_delay - _SETTLE_TIME)
        stiffness = side_stiffness(self._setup, floor.force / floor.depth, now.side_stiffness)
        limits, friction = self._side_limits, self._setup.finger.friction
        side_load.observe(now, is_free, limits, stiffness, friction, self._is_blind)
        is_slack = is_free or self._is_blind
        stretch.observe(now, is_slack, limits, stiffness, side_load.load, side_load.doubt)
        lowest = floor.height(aim.x, aim.y)
        if floor.witness.force > floor.force:
            lowest = max(lowest, now.hand.z)

        velocity, wall = wish, ""
        if wish is not None:
            wanted = wish if math.isfinite(sum(wish)) else STILL
            wanted, wall = self._shortened(wanted, now, is_free)
            velocity = self._above(lowest, wanted, now)
            is_held = velocity[2] > wanted[2] and not floor.awaits_proof(now.time)
            self._on_floor_for = self._on_floor_for + now.dt if is_held else 0.0
        self._still_for = 0.0 if velocity and any(velocity) else self._still_for + now.dt
        self.room = Room(
            floor=lowest,
            is_fixed=floor.is_fixed,
            highest_top=floor.highest_top(aim.x, aim.y),
            greatest_force=floor.force - floor.witness.noise - now.wander,
            drift=floor.witness.drift,
            alive_at=floor.witness.alive_at,
            on_floor_for=self._on_floor_for,
            level_speed=side_load.top_speed,
            stretched_for=stretch.held_for,
            slack_at=stretch.anchor,
            pushed_for=side_load.pushed_for,
            load=tuple(side_load.load.tolist()),
            load_doubt=side_load.doubt,
            wall=wall,
        )
        return velocity

    def _shortened(self, wish: Velocity, now: Sensed, is_free: bool) -> tuple[Velocity, str]:
        limits, (vx, vy, vz, omega) = self._limits, wish
        if not self._side_load.allows(wish, now):
            vx, vy, vz, omega = 0.0, 0.0, max(vz, 0.0), 0.0
        top_speed = limits.travel_speed if is_free else GREATEST_SPEED
        level = min(
            1.0 if is_free or self._is_blind else self._stretch.share(wish, now),
            min(top_speed, self._side_load.top_speed) / math.hypot(vx, vy) if vx or vy else 1.0,
        )
        vertical = max(limits.bob_speed, _GREATEST_LIFT)
        turn = clamp(level * omega, -limits.turn_speed, limits.turn_speed)
        velocity = level * vx, level * vy, clamp(vz, -vertical, vertical), turn
        share, wall = self._keep_in.share((now.aim.x, now.aim.y, now.aim.z), velocity)
        return (share * velocity[0], share * velocity[1], share * velocity[2], share * turn), wall

    def _above(self, floor: float, velocity: Velocity, now: Sensed) -> Velocity:
        """The floor rises along the way, so a finger that rides it must rise too.

        A soft arm may sag under its aim, and is then aimed higher.
        """
        vx, vy, vz, omega = velocity
        gap = min(now.aim.z, now.hand.z) - floor
        if gap > 0:
            gap = max(gap - OVERSHOOT * max(now.hand.z - now.aim.z, 0.0), 0.0)
        least = min(-FLOOR_GAIN * gap, _GREATEST_LIFT) + self._floor.slope * math.hypot(vx, vy)
        return vx, vy, max(vz, least), omega
