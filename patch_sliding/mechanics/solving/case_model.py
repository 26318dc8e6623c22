"""The front that both models share: checks, broadcasting, and a quick way to one case."""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, batch_shape, finite, shaped
from ..contacts.bodies import Finger, Slider
from .motion import Motion
from .quartic import Vector
from .solve_many import Block, solve_in_blocks
from .solve_one import Answer, as_motion

LEAST_FORCE = 1e-30
"""A normal force (N) up to this is no contact."""


class CaseModel(ABC):
    """A model that can answer one case on floats, without the cost of arrays. Rollouts use that."""

    def __init__(self, slider: Slider, finger: Finger) -> None:
        self.slider = slider
        self.finger = finger
        self._center = slider.center.tolist()

    def motion(self, q_rel: ArrayLike, hand_twist: ArrayLike, force: ArrayLike) -> Motion:
        """As `solve`, under a normal force (N).

        With no force, or a negative one, the finger slips with no wrench.
        """
        q_rel, hand_twist = shaped("q_rel", q_rel, 3), shaped("hand_twist", hand_twist, 3)
        force = shaped("force", force)
        if q_rel.ndim == hand_twist.ndim == 1 and force.ndim == 0:
            (x, y, theta) = q_rel.tolist()
            (v_x, v_y, omega) = hand_twist.tolist()
            load = force.item()
            if math.isfinite(x + y + theta + v_x + v_y + omega + load):
                return as_motion(self._answer((x, y, theta), (v_x, v_y, omega), load))
        shape = batch_shape(
            q_rel=q_rel.shape[:-1], hand_twist=hand_twist.shape[:-1], force=force.shape
        )
        return solve_in_blocks(
            shape, [(q_rel, 1), (hand_twist, 1), (force, 0)], self._check_and_solve
        )

    def _check_and_solve(self, q_rel: Array, hand_twist: Array, force: Array) -> Block:
        return self._solve_block(
            finite("q_rel", q_rel), finite("hand_twist", hand_twist), finite("force", force)[0]
        )

    @abstractmethod
    def _answer(self, q_rel: Vector, twist: Vector, force: float) -> Answer:
        """One case of finite floats."""

    def _solve_block(self, q_rel: Array, twist: Array, force: Array) -> Block:
        """Cases along the last axis, one after the other unless a model knows better."""
        rows = np.column_stack(np.broadcast_arrays(*q_rel, *twist, force)).tolist()
        answers = [self._answer(tuple(row[:3]), tuple(row[3:6]), row[6]) for row in rows]
        modes, alphas, numbers = zip(*answers, strict=True)
        return modes, alphas, tuple(np.array(numbers).T)
