"""The paper's object and finger, random cases, and the checks that are independent of the code
under test.
"""

import numpy as np
import pytest
from scipy.optimize import minimize

from patch_sliding.mechanics import (
    Box,
    CopShift,
    DiscPatch,
    EllipsoidModel,
    Finger,
    Slider,
    twist_transform,
)


@pytest.fixture(scope="session")
def book():
    """The model of the paper's simulations."""
    return EllipsoidModel(
        Slider(Box(0.156, 0.236), 0.45, 0.2, CopShift(0.6, 2.0)), Finger(DiscPatch(0.02), 0.8)
    )


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def random_cases(rng):
    """Makes A, B, q_rel and twists: anisotropic, off-centre, of unit size, and in all
    three modes.
    """

    def surfaces(count):
        root = rng.normal(size=(count, 3, 3))
        return (root @ root.transpose(0, 2, 1) + 0.3 * np.eye(3)) * 10 ** rng.uniform(
            -0.3, 0.3, (count, 1, 1)
        )

    def make(count):
        q_rel = rng.uniform(-1, 1, (count, 3)) * (1, 1, 4)
        return surfaces(count), surfaces(count), q_rel, rng.normal(size=(count, 3))

    return make


@pytest.fixture(scope="session")
def hand_surface():
    """Makes G A G^T."""

    def make(A, q_rel):
        G = twist_transform(q_rel)
        return G @ A @ np.swapaxes(G, -1, -2)

    return make


@pytest.fixture(scope="session")
def minimise():
    """Finds the minimum of a convex power of the object's twist by a simplex search, given its two
    corners.
    """

    def search(power, carried):
        options = {"xatol": 1e-9, "fatol": 1e-14, "maxfev": 2000}
        simplex = 0.5 * carried + 0.2 * np.linalg.norm(carried) * np.vstack(
            [np.zeros(3), np.eye(3)]
        )
        found = minimize(
            power, simplex[0], method="Nelder-Mead", options={**options, "initial_simplex": simplex}
        ).x
        return min(found, np.zeros(3), carried, key=power)

    return search
