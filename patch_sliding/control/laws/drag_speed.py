"""How fast the finger may drag. The slowest of all reasons decides."""

from ..estimation.grip import Grip
from ..observation import Observation

_BLIND_WAY = 0.006  # The hand goes at most this many m before the tracker shows a command's effect.
_STOPPING_TIME = 0.3  # The hand takes at least these s to use up the gap to an obstacle.
_CAREFUL_SPEED = 0.02  # Neither the tracker nor an obstacle slows a drag to less than these m/s.
_BREAKAWAY_SPEED = 0.012  # At these m/s, a finger that slides has time to show its friction.
_SPEED_PER_DEPTH = 50.0  # The arm's height wavers with its speed (1/s), which a stiff finger feels.
_TIGHT_USAGE = 0.9  # Above this share of the finger's grip, the drag slows down.


def drag_speed(asked: float, now: Observation, grip: Grip, gap: float, depth: float) -> float:
    """At most `asked`, with this `gap` to the obstacles, for a finger of this rated `depth`."""
    if not grip.has_moved:
        asked = min(asked, _BREAKAWAY_SPEED)
    by_tracker = _BLIND_WAY / (grip.delay + now.pose_noise.period + grip.smoothing / 2)
    by_sight = max(min(by_tracker, gap / _STOPPING_TIME), _CAREFUL_SPEED)
    by_friction = asked * max(min(_TIGHT_USAGE / max(grip.usage, 1e-9), 1.0) ** 2, 0.5)
    by_arm = min(now.room.level_speed, now.speeds.arm, _SPEED_PER_DEPTH * depth)
    return min(by_friction, by_sight, by_arm)
