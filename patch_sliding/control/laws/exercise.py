"""The path along which `calibrate rig` carries the object: figures of eight around its start.

On a closed loop the finger's creep over the object cancels, and so does its wind-up once the loop
has been gone both ways. The hand turns slowly meanwhile. An object that is sliding resists a turn
only a little, so even a small fingertip turns it far.
"""

import math
from typing import NamedTuple

import numpy as np

from ...mechanics import transform_points
from ...mechanics.arrays import Array
from ...scenario.setup import Setup

_LOOP_RADIUS = 0.035  # m
EXERCISE_RADIUS = 2 * _LOOP_RADIUS  #: The finger stays within these m of its start.
_SAMPLES = 200  # One loop has this many.
_USAGE = 0.45  # A pull takes this share of the finger's grip.
# The finger presses with at least these N, and with at most this share of the top of the range.
_LEAST_FORCE, _GREATEST_SHARE = 6.0, 0.8


class Figure8(NamedTuple):
    """One figure, whose loops lie on either side of the direction in which it starts."""

    bearing: float  #: rad in the table's frame
    turn: float  #: rad by which the hand turns along it
    speed: float  #: m/s. Different speeds tell the cameras' delay from the finger's wind-up.
    size: float = 1.0


#: The fit takes all but the last, on which it is then checked.
FIGURES = (
    Figure8(0.0, 0.9, 0.04),
    Figure8(math.pi / 2, -0.9, 0.028),
    Figure8(math.pi / 4, 0.3, 0.035, size=0.7),
)


def exercise_force(setup: Setup) -> float:
    """The normal force, which leaves the finger grip to spare for turning the object."""
    slider, (low, top) = setup.slider, setup.force_range
    spare = _USAGE * setup.finger.friction - slider.friction
    needed = slider.friction * slider.weight / spare if spare > 0 else math.inf
    return min(max(needed, _LEAST_FORCE, low), _GREATEST_SHARE * top)


def figure_path(figure: Figure8, start: Array, turn_sign: float) -> tuple[Array, Array]:
    """The distances along the figure, and the hand's poses (n, 3) there."""
    radius, angles = figure.size * _LOOP_RADIUS, np.linspace(0, 2 * math.tau, 2 * _SAMPLES + 1)
    side = np.where(angles < math.tau, 1.0, -1.0)
    points = radius * np.column_stack([np.sin(angles), side * (1 - np.cos(angles))])
    headings = start[2] + turn_sign * figure.turn * angles / angles[-1]
    places = transform_points((*start[:2], figure.bearing), points)
    return radius * angles, np.column_stack([places, headings])
