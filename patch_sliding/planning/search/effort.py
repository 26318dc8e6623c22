"""What the making of one plan has tried, and why that was no good."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from ...reasons import Reason, ReasonCode


class Cancelled(Exception):
    """The plan is no longer wanted."""


@dataclass
class Effort:
    """The searches bound their work by counts and never by a clock, so that plans repeat."""

    is_cancelled: Callable[[], bool]
    poses: int = 0  #: of the object, that a search went on from
    legs: int = 0  #: rolled out and checked
    rejections: list[Reason] = field(default_factory=list)  #: one for each whole route
    #: what became of the finest grid of poses, if the outline found no way through it
    closed_grid: str = ""

    def tick(self) -> None:
        """Call every few milliseconds. Raises `Cancelled`."""
        if self.is_cancelled():
            raise Cancelled

    def commonest_rejections(self) -> list[tuple[int, Reason]]:
        """For each limit, how many routes it rejected and the first of those reasons."""
        first: dict[ReasonCode, Reason] = {}
        for reason in self.rejections:
            first.setdefault(reason.code, reason)
        counts = Counter(reason.code for reason in self.rejections)
        return [(count, first[code]) for code, count in counts.most_common()]
