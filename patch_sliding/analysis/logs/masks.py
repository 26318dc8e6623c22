"""Where a condition holds along a log."""

import numpy as np


def true_runs(mask: np.ndarray) -> np.ndarray:
    """(n, 2): the first index of each run of true values, and the one after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
