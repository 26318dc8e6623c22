"""The model without ellipsoids: Coulomb friction summed over cells of both contacts."""

import math
from dataclasses import replace

import numpy as np

from ..contacts.bodies import Finger, Slider, shift_fraction
from ..contacts.cells import patch_cells, shape_cells
from ..contacts.pressure import LinearPressure
from .case_model import LEAST_FORCE, CaseModel
from .contact import Contact, Moments
from .ellipsoid import EllipsoidModel
from .least_power import LeastPower
from .quartic import Factor, Vector
from .solve_one import Answer, solve_one, without_contact


class DistributedModel(CaseModel):
    """The least-power motion, with a linear pressure field, cut off at zero, under the object.

    Each answer starts from the last one, which makes a sequence of similar cases quick. It changes
    the result only within the solver's tolerance. A batch is solved case by case. At zero twist the
    mode is the ellipsoid model's.
    """

    def __init__(self, slider: Slider, finger: Finger) -> None:
        super().__init__(slider, finger)
        self._ellipsoid = EllipsoidModel(slider, finger)
        # Both sets of cells are about their own centre and of about unit size, which keeps the sums
        # well conditioned.
        cells = shape_cells(slider.shape)
        support = replace(cells, points=cells.points - slider.center).scaled(
            1.0 / slider.shape.mean_radius
        )
        self._support_size = slider.support_scale * slider.shape.mean_radius
        self._support, self._pressure = Moments(support), LinearPressure(support)
        patch = patch_cells(finger.patch)
        self._patch, self._patch_shares = Moments(patch), patch.share
        self._last: tuple[Factor, Factor] | None = None

    def _answer(self, q_rel: Vector, twist: Vector, force: float) -> Answer:
        if force <= LEAST_FORCE:
            return without_contact(twist)
        speed = abs(twist[0]) + abs(twist[1]) + abs(twist[2])
        if speed == 0.0:
            return self._ellipsoid._answer(q_rel, twist, force)
        slider, finger = self.slider, self.finger
        center_x, center_y = self._center
        x, y = q_rel[0] - center_x, q_rel[1] - center_y
        frame = x, y, math.cos(q_rel[2]), math.sin(q_rel[2])
        reach = shift_fraction(force, slider.weight, slider.cop_shift) / self._support_size
        shares = self._pressure.shares(np.array((reach * x, reach * y)))
        table = Contact(
            self._support, shares, slider.friction * (slider.weight + force), self._support_size
        )
        patch = Contact(
            self._patch,
            self._patch_shares,
            finger.friction * force,
            finger.patch.torsion_radius(force),
        )

        table_guess, patch_guess = self._last or ((1.0, 0.0, 0.0, 1.0, 0.0, 1.0),) * 2
        problem = LeastPower(
            table, patch, frame, (twist[0] / speed, twist[1] / speed, twist[2] / speed)
        )
        table_surface, patch_surface = problem.surfaces(
            _rescaled(table_guess, table, -1), _rescaled(patch_guess, patch, -1)
        )
        self._last = _rescaled(table_surface, table, 1), _rescaled(patch_surface, patch, 1)

        mode, alpha, (v_x, v_y, omega, *rest) = solve_one(
            table_surface, patch_surface, frame, twist
        )
        return mode, alpha, (v_x + center_y * omega, v_y - center_x * omega, omega, *rest)


def _rescaled(surface: Factor, contact: Contact, power: int) -> Factor:
    """A contact's surface as it would be at unit load and size (`power` 1), or back from there
    (-1).
    """
    u11, u12, u13, u22, u23, u33 = surface
    limit = contact.limit**power
    return (
        u11 * limit,
        u12 * limit,
        u13 * limit,
        u22 * limit,
        u23 * limit,
        u33 * limit * contact.size**power,
    )
