"""The paper's model of a real object and finger: ellipsoidal limit surfaces, which depend on the
normal force.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ..arrays import Array, Number, batch_shape, finite, matrix, split
from ..contacts.bodies import shift_fraction
from .case_model import LEAST_FORCE, CaseModel
from .motion import Mode
from .quartic import Factor, Vector
from .solve_many import Block, solve_block
from .solve_one import Answer, solve_one, without_contact


class EllipsoidModel(CaseModel):
    """Isotropic ellipsoids at both contacts.

    The table's is centred on a centre of pressure that follows the finger.
    """

    def surfaces(self, q_rel: ArrayLike, force: ArrayLike) -> tuple[Array, Array]:
        """A in the object's frame and B in the hand's, each (..., 3, 3), for a normal force (N)
        above zero.
        """
        q_rel, force = finite("q_rel", q_rel, 3), finite("force", force)
        shape = batch_shape(q_rel=q_rel.shape[:-1], force=force.shape)
        if (force <= LEAST_FORCE).any():
            raise InputError(
                "force must be above zero for the finger to have a limit surface, "
                f"not {force.min()}"
            )
        x, y, _ = split("q_rel", q_rel, 3)
        table, patch = self._factors(x, y, np.broadcast_to(force, shape) if shape else float(force))
        return _product(table), _product(patch)

    def _factors(self, x: Number, y: Number, force: Number) -> tuple[Factor, Factor]:
        """A = J(-c) diag(1 / f, 1 / f, 1 / m)^2 J(-c)^T about the centre of pressure c, and B
        likewise about zero.
        """
        slider, finger = self.slider, self.finger
        center_x, center_y = self._center
        shift = shift_fraction(force, slider.weight, slider.cop_shift)
        cop_x, cop_y = center_x + shift * (x - center_x), center_y + shift * (y - center_y)
        table = 1.0 / (slider.friction * (slider.weight + force))
        patch = 1.0 / (finger.friction * force)
        table_turn = table / slider.torsion_radius
        patch_turn = patch / finger.patch.torsion_radius(force)
        return (
            (table, 0.0, cop_y * table_turn, table, -cop_x * table_turn, table_turn),
            (patch, 0.0, 0.0, patch, 0.0, patch_turn),
        )

    def _answer(self, q_rel: Vector, twist: Vector, force: float) -> Answer:
        if force <= LEAST_FORCE:
            return without_contact(twist)
        x, y, theta = q_rel
        return solve_one(
            *self._factors(x, y, force), (x, y, math.cos(theta), math.sin(theta)), twist
        )

    def _solve_block(self, q_rel: Array, twist: Array, force: Array) -> Block:
        (x, y, theta), (v_x, v_y, omega) = q_rel, twist
        table, patch = self._factors(x, y, np.maximum(force, LEAST_FORCE))
        mode, alpha, numbers = solve_block(
            table, patch, (x, y, np.cos(theta), np.sin(theta)), (v_x, v_y, omega)
        )
        lifted = force <= LEAST_FORCE
        if lifted.any():  # so light a touch slips, and only its wrench is not yet exactly zero
            mode = np.where(lifted, int(Mode.SLIPPING), mode)
            numbers = (
                *numbers[:6],
                *(np.where(lifted, 0.0, part) for part in numbers[6:9]),
                *numbers[9:],
            )
        return mode, alpha, numbers


def _product(upper: Factor) -> Array:
    u11, u12, u13, u22, u23, u33 = upper
    a12, a13, a23 = u12 * u22 + u13 * u23, u13 * u33, u23 * u33
    return matrix(
        (u11**2 + u12**2 + u13**2, a12, a13), (a12, u22**2 + u23**2, a23), (a13, a23, u33**2)
    )
