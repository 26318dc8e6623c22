"""The exceptions with which a monitor or a state ends a slide. Each says what was seen."""

from ..reasons import ReasonCode, ReasonError
from .state import HandState


class Trip(ReasonError):
    """Going on is pointless or unwise, so the arm stops."""


class ForceTrip(Trip):
    """A trip on a force reading, whose cause may only show once the arm is still."""


class Doubt(ForceTrip):
    """The reading makes no sense, but nothing shows harm. A new tare may cure it."""


class Collision(ForceTrip):
    """The finger has met something, and must back off.

    `slack_at` is the hand's planar pose to go back to, if the sensor shows no load to go by.
    """

    def __init__(
        self,
        seen: str,
        hand: HandState,
        slack_at: tuple[float, float, float] | None = None,
        code: ReasonCode = ReasonCode.COLLISION,
    ) -> None:
        where = f"x {1000 * hand.x:.0f} mm, y {1000 * hand.y:.0f} mm, z {1000 * hand.z:.0f} mm"
        super().__init__(code, f"at {where} {seen}")
        self.slack_at = slack_at
