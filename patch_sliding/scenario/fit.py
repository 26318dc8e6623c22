"""What a fit to logs found besides the setup. Only the analysis of logs uses it."""

from dataclasses import dataclass

from ..errors import InputError

MAX_NODES = 40  #: along each axis
#: The fitted terms that a file has under `object`, under `table`, and at its top.
OBJECT_TERMS = ("corner_load", "pull_height", "feet", "bearing")
TABLE_TERMS = ("friction_map", "slope")
CAMERA_TERMS = ("camera_offset", "camera_delay")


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
            raise InputError("every row of factors must be as long as the first")
        if not (self.x[0] < self.x[1] and self.y[0] < self.y[1]):
            raise InputError("x and y must each rise")


@dataclass(frozen=True)
class FittedTerms:
    """Each default has no effect."""

    #: The table's frame as the arm has it, in that of the cameras.
    camera_offset: tuple[float, float, float] = (0.0, 0.0, 0.0)
    camera_delay: float = 0.0  #: The seconds by which the cameras' stamps are late.
    corner_load: float = 0.0  #: The share of the object's bearing that is on its corners.
    pull_height: float | None = None  #: The height at which the finger's pull acts.
    #: These points of the object bear `corner_load` in place of its corners.
    feet: tuple[tuple[float, float], ...] = ()
    #: How unevenly the rest of the underside bears, as factors on x, y, x², xy and y².
    bearing: tuple[float, ...] = ()
    slope: tuple[float, float] = (0.0, 0.0)  #: The table's rise along x and y, against gravity.
    friction_map: FrictionMap | None = None
