"""One fitted value."""

from dataclasses import dataclass

DETERMINED = 0.2  #: a value that is less certain than this share counts as not determined


@dataclass(frozen=True)
class Estimate:
    value: float
    uncertainty: float  #: one standard deviation
    determined: bool
