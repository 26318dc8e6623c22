"""The exceptions with which a guard stops the arm."""

from ..planning import ReasonCode
from ..reasons import ReasonError
from .state import HandState


class Trip(ReasonError):
    """A guard stops the arm."""


class ForceTrip(Trip):
    """A trip on a force reading, whose cause may only show once the arm is still."""


class Collision(ForceTrip):
    """The finger has met something. The controller backs off, and adds where that was.

    `slack_at` is the hand's planar pose to go back to, if the sensor shows no load to go by.
    """

    def __init__(
        self, cause: str, cure: str, slack_at: tuple[float, float, float] | None = None
    ) -> None:
        super().__init__(ReasonCode.COLLISION, f"{cause}; {cure}")
        self.cause, self.cure, self.slack_at = cause, cure, slack_at

    def at(self, hand: HandState) -> "Collision":
        """The same, with the fingertip's place in its text."""
        where = f"x {1000 * hand.x:.0f} mm, y {1000 * hand.y:.0f} mm, z {1000 * hand.z:.0f} mm"
        return Collision(f"at {where} {self.cause}", self.cure, self.slack_at)
