"""The bound on the normal force: a height that the fingertip never goes below.

The floor does not trust the force sensor. It starts where the stiffest possible finger would give
the bound on the highest possible top. Only a reading that has been proven can lower it.
"""

import math
from collections import deque

from ..estimation.press import PressSample
from ..estimation.spring import Spring
from ..estimation.surface import Surface
from ..state import HandState

FORCE_BOUND = 1.25  #: The normal force stays under this many times the top of the force range.
#: The force at the floor, in multiples of the top of the force range. What is left up to the
#: bound is for the finger's hysteresis and the arm's overshoot.
FLOOR_FORCE = 1.16
LONGEST_LAG = 0.55  #: s by which the wrench may trail the truth without breaking the bound.

_FASTEST_DRIFT = 0.5  # N/s by which a reading is taken to have drifted since it was last checked.
_FIRST_AGE = 1.0  # s of such drift that the approach cannot have noticed.
_FEELING_AGAIN = 0.15  # A second touch may lie this share of the rated depth below the first.
_TELLING_TRAVEL = 0.04  # m. Over a shorter drag, the floor's rise is not worth extrapolating.


def headroom(spring: Spring, force: float) -> float:
    """How much deeper a finger that presses with `force` can go, and stay within the bound."""
    return spring.headroom(force, FLOOR_FORCE * spring.rated_force)


class ApproachFloor:
    """The floor on the way down, until the finger presses."""

    def __init__(self, spring: Spring, highest_top: float) -> None:
        self._spring = spring
        self.height = highest_top - headroom(spring, 0.0)

    def given_proof(self, free_height: float, touch_force: float) -> float:
        """The floor, if a sensor that was surely alive felt no touch at `free_height`."""
        return min(self.height, free_height - headroom(self._spring, touch_force))

    def note_release(self, touched_at: float, released_at: float, force_left: float) -> None:
        """The sensor felt a touch, and then felt it go as the finger rose.

        However late the sensor is, the force had gone at the height at which it said so.
        """
        proven = released_at - headroom(self._spring, force_left)
        self.height = min(proven, touched_at - _FEELING_AGAIN * self._spring.rated_depth)

    def note_touch(self, height: float, touch_force: float) -> None:
        """Raise the floor if the top is higher than it was thought to be."""
        self.height = max(self.height, height - headroom(self._spring, touch_force))


class DepthFloor:
    """The floor during one touch. Call `update` once a step.

    A reading is proven if it rose as the finger sank, or if it passed a check of the sensor. As the
    finger drags away from the last check, the floor rises by all that the table might.
    """

    def __init__(self, height: float, first: PressSample) -> None:
        self.age = _FIRST_AGE  #: The seconds for which the sensor may have drifted since the tare.
        self._height, self._place, self._checked_at = height, (first.x, first.y), 0.0
        self._rises = deque([(self.age, first.height)])

    @property
    def awaits_proof(self) -> bool:
        """Whether the floor is about to be lowered without a check."""
        return bool(self._rises)

    def under(self, aim: HandState, surface: Surface) -> float:
        """The floor's height at the fingertip's place."""
        dx, dy = aim.x - self._place[0], aim.y - self._place[1]
        return self._height + surface.rise(dx, dy) + surface.rise_doubt(dx, dy)

    def range(self, aim: HandState, surface: Surface, trusted_height: float) -> float:
        """About how much further the finger can drag before it meets the floor."""
        travel = math.dist((aim.x, aim.y), self._place)
        room = aim.z - self.under(aim, surface)
        used = trusted_height - self._height - room
        return travel * room / used if travel > _TELLING_TRAVEL and used > 0 else math.inf

    def note_rise(self, height: float) -> None:
        """The reading has clearly risen as the finger sank to `height`."""
        self._rises.append((self.age, height))

    def update(self, force: float, spring: Spring, dt: float) -> None:
        """Lower the floor for each rise that even the latest sensor has caught up with.

        The true force at that height was at most `force` and the drift that may hide in it.
        """
        self.age += dt
        while self._rises and self.age - self._rises[0][0] >= LONGEST_LAG:
            age, height = self._rises.popleft()
            at_most = force + _FASTEST_DRIFT * (age - self._checked_at)
            self._height = min(self._height, height - headroom(spring, at_most))

    def note_check(self, checked: PressSample, spring: Spring) -> None:
        """Start again from a sample that has passed a check of the sensor."""
        self._height = checked.height - headroom(spring, checked.force)
        self._place, self._checked_at = (checked.x, checked.y), self.age
        self._rises.clear()
