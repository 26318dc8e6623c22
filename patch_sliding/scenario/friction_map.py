"""How the friction varies over the table."""

from dataclasses import dataclass, replace

MAX_NODES = 40  #: along each axis


@dataclass(frozen=True)
class FrictionMap:
    """Factors on `object.friction` at the nodes of an even grid, in the cameras' frame.

    Between the nodes they are interpolated, and beyond the grid those of its rim hold.
    """

    x: tuple[float, float]  #: of the first and the last column
    y: tuple[float, float]  #: of the first and the last row
    factors: tuple[tuple[float, ...], ...]
    #: 1 if each part of the underside has the friction of its own place, which turns the object,
    #: and 0 if all have that of the centre of mass
    locality: float = 1.0

    def __post_init__(self) -> None:
        if len({len(row) for row in self.factors}) != 1:
            raise ValueError("every row of factors must be as long as the first")
        if not (self.x[0] < self.x[1] and self.y[0] < self.y[1]):
            raise ValueError("x and y must each rise")

    def rounded(self) -> "FrictionMap":
        """To the digits that a fit can know."""
        factors = tuple(tuple(round(each, 3) for each in row) for row in self.factors)
        return replace(self, factors=factors, locality=round(self.locality, 3))
