"""Whether an object has a way across a table, by a slow search that shares nothing with the
planner.

It draws the obstacles and the object at every angle on a raster, finds the free poses by
convolution, and labels their connected parts.
"""

import math

import numpy as np
import shapely
from scipy import ndimage, signal
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from shapely import affinity

PITCH, ANGLES = 0.002, 180  # m, and layers


def polygon(shape, pose):
    """A shape of the scenario at a pose on the table."""
    turned = affinity.rotate(shapely.Polygon(shape.outline()), pose[2], (0, 0), use_radians=True)
    return affinity.translate(turned, pose[0], pose[1])


def has_way(scenario, reach, spare):
    """With `spare` m to every obstacle, on the table, and with its origin in the arm's reach."""
    table, shape = scenario.setup.table, scenario.slider.shape
    x, y = np.meshgrid(np.arange(*table.x, PITCH), np.arange(*table.y, PITCH), indexing="ij")
    grown = shapely.union_all(
        [polygon(each.shape, each.pose).buffer(spare) for each in table.obstacles]
    )
    radius = np.hypot(x - reach.base[0], y - reach.base[1])
    half = math.ceil(np.hypot(*shape.outline().T).max() / PITCH) + 1
    taken = np.pad(shapely.contains_xy(grown, x, y), half, constant_values=True).astype(np.float32)
    own = np.meshgrid(*[PITCH * np.arange(half, -half - 1, -1)] * 2, indexing="ij")
    free = np.empty((ANGLES, *x.shape), dtype=bool)
    for layer in range(ANGLES):
        body = shapely.contains_xy(polygon(shape, (0, 0, math.tau * layer / ANGLES)), *own)
        overlap = signal.fftconvolve(taken, body.astype(np.float32), mode="valid")
        free[layer] = (overlap < 0.5) & (reach.inner < radius) & (radius < reach.outer)

    labels, count = ndimage.label(free)
    wraps = free[0] & free[-1]
    links = coo_matrix(
        (np.ones(wraps.sum()), (labels[0][wraps], labels[-1][wraps])), (count + 1,) * 2
    )
    part = connected_components(links, directed=False)[1]

    def parts_near(pose):
        layer = round(pose[2] / math.tau * ANGLES) % ANGLES
        near = labels[layer][np.hypot(x - pose[0], y - pose[1]) < 1.5 * PITCH]
        return set(part[near[near > 0]])

    return bool(parts_near(scenario.task.start) & parts_near(scenario.goal))
