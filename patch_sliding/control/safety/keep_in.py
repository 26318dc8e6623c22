"""A box in the table's frame that the fingertip never leaves."""

import math

from ...planning.plan import Leg
from ...reasons import ReasonCode
from ..state import HandState, Velocity
from ..trips import Trip

_MARGIN = 0.001  # m inside each wall at which the fingertip stops
_BERTH = 0.01  # m from each wall that a place of our own choice keeps
_STOPPING_TIME = 0.15  # s for which an arm may go on at its speed, past the aim


class KeepIn:
    """`box` is (x_min, x_max, y_min, y_max, z_min, z_max), or None for no box.

    Each check raises `Trip`.
    """

    def __init__(self, box: tuple[float, ...] | None) -> None:
        box = box or (-math.inf, math.inf) * 3
        self._walls = list(zip("xyz", box[::2], box[1::2], strict=True))

    def check_leg(self, leg: Leg) -> None:
        """Refuse a leg whose own path leaves the box, before anything moves."""
        for x, y in (*leg.hand_path[:, :2].tolist(), *leg.detour.tolist()):
            self._check_inside((x, y), "the plan leads the fingertip to", "choose another goal")

    def contains(self, x: float, y: float) -> bool:
        """Whether the fingertip can go over this point of the table without nearing a wall."""
        walls = zip(self._walls, (x, y), strict=False)
        return all(low + _BERTH < place < high - _BERTH for (_, low, high), place in walls)

    def check_hand(self, hand: HandState) -> None:
        """Refuse to drive a fingertip that is outside already."""
        self._check_inside((hand.x, hand.y, hand.z), "the fingertip is at", "jog it inside")

    def check_motion(self, aim: HandState, velocity: Velocity) -> None:
        """Refuse a velocity toward a wall, while the arm can still stop short of that."""
        for (axis, low, high), place, speed in zip(
            self._walls, (aim.x, aim.y, aim.z), velocity, strict=False
        ):
            stop = place + _STOPPING_TIME * speed
            if (speed > 0 and stop > high - _MARGIN) or (speed < 0 and stop < low + _MARGIN):
                wall = high if speed > 0 else low
                raise Trip(
                    ReasonCode.KEEP_IN,
                    f"the fingertip would pass {axis} = {1000 * wall:.0f} mm; "
                    "choose another goal, or widen keep_in",
                )

    def _check_inside(self, point: tuple[float, ...], what: str, cure: str) -> None:
        for (axis, low, high), place in zip(self._walls, point, strict=False):
            if not low <= place <= high:
                raise Trip(
                    ReasonCode.KEEP_IN,
                    f"{what} {axis} = {1000 * place:.0f} mm, outside {1000 * low:.0f} to "
                    f"{1000 * high:.0f} mm; {cure}, or widen keep_in",
                )
