"""The cheapest ways to one cell of a grid.

SciPy's Dijkstra would need the whole graph in memory, and it holds the interpreter's lock for
longer than the planner's heartbeat may pause.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...mechanics.arrays import Array

# Cells within this many shortest steps of the cheapest open one are relaxed together.
_BAND = 3.0
# The band is at least this share of that cell's cost.
_LEAST_BAND = 0.01
# The wave goes on to _BEYOND times the start's cost plus _FURTHER, so that a search which strays
# still has a slope to follow.
_BEYOND = 1.3
_FURTHER = 0.3


class Neighbour(NamedTuple):
    """A step in a flattened grid, which wraps around. Block the borders that must not."""

    offset: int
    length: float
    weight: Array  #: for each cell, on the length of a step into it; infinite where it is blocked


def planar_neighbours(row: int, lengths: tuple[float, float], weight: Array) -> list[Neighbour]:
    """The eight in the grid's last two axes, whose cells have these sides. A row has `row`."""
    return [
        Neighbour(i * row + j, float(np.hypot(i * lengths[0], j * lengths[1])), weight)
        for i in (-1, 0, 1)
        for j in (-1, 0, 1)
        if i or j
    ]


class Ways(NamedTuple):
    """From each cell to the goal."""

    cost: Array  #: infinite if there is no way, or only a very long one
    next_cell: Array  #: itself at the goal, and where the cost is infinite


def cheapest_ways(
    goal: int, start: int, neighbours: Sequence[Neighbour], tick: Callable[[], None]
) -> Ways:
    """`tick` is called often, and may raise."""
    size, band = len(neighbours[0].weight), _BAND * min(each.length for each in neighbours)
    cost, is_open = np.full(size, np.inf, dtype=np.float32), np.zeros(size, dtype=bool)
    next_cell = np.arange(size, dtype=np.int32)
    cost[goal], waiting = 0.0, np.array([goal])
    while len(waiting) and (least := cost[waiting].min()) < _BEYOND * cost[start] + _FURTHER:
        tick()
        is_due = cost[waiting] <= least + max(band, _LEAST_BAND * least)
        due, found = waiting[is_due], [waiting[~is_due]]
        is_open[due], here = False, cost[due]
        for offset, length, weight in neighbours:
            cells = (due + offset) % size
            offered = here + np.float32(length) * weight[cells]
            better = np.flatnonzero(offered < cost[cells])
            cells = cells[better]
            cost[cells], next_cell[cells] = offered[better], due[better]
            found.append(cells[~is_open[cells]])
            is_open[cells] = True
        waiting = np.concatenate(found)
    return Ways(cost, next_cell)
