"""The least-power motion between two distributed contacts.

The power is convex in the relative twist, and smooth except at two corners: sticking and slipping.
Each step here replaces both contacts by their osculating ellipsoids and solves the paper's model
exactly. That is Newton's method with the corners kept, so sticking has no creep and the steps stay
good close to a change of mode.
"""

from typing import NamedTuple

from .contact import Contact, Osculation, squared_power, twist_for, wrench_for
from .motion import Mode
from .quartic import Factor, Frame, Vector, along, to_object
from .solve_one import solve_one

# The iteration ends once a step's squared relative size is this small. The error left is of the
# same order.
_CONVERGED = 1e-12
# At this many times the limit, leaving the corner lowers the power measurably.
_CLEARLY_OVER = 1.0 + 1e-6
_ROUNDING = 1e-13
_MAX_STEPS = 60


class _Trial(NamedTuple):
    relative: Vector
    table: Osculation
    patch: Osculation

    @property
    def power(self) -> float:
        return self.table.power + self.patch.power


class LeastPower:
    """One case: the contacts, the hand's frame in the table contact's, and a hand twist of about
    unit size.
    """

    def __init__(self, table: Contact, patch: Contact, frame: Frame, twist: Vector) -> None:
        self._table, self._patch, self._frame, self._twist = table, patch, frame, twist

    def surfaces(self, table_guess: Factor, patch_guess: Factor) -> tuple[Factor, Factor]:
        """The ellipsoids with which `solve_one` gives the least-power motion.

        The guesses only save time.
        """
        carried = to_object(self._frame, *self._twist)
        sticking, slipping = self._table.fit(carried), self._patch.fit(self._twist)
        corner = min(sticking.power, slipping.power)
        mode, _, numbers = solve_one(table_guess, patch_guess, self._frame, self._twist)
        trial = self._try((numbers[3], numbers[4], numbers[5])) if mode == Mode.PIVOTING else None
        if trial and trial.power < corner * (1.0 - _ROUNDING):
            return self._descend(trial)

        # Only the cheaper corner can be the minimum. It is, if the contact that rests there bears
        # the other's wrench.
        sticks = sticking.power <= slipping.power * (1.0 + _ROUNDING)
        x, y, cos, sin = self._frame
        if sticks:
            f_x, f_y, torque = wrench_for(sticking.surface, carried)
            wrench = cos * f_x + sin * f_y, cos * f_y - sin * f_x, torque - x * f_y + y * f_x
            load, way, resting = _load(self._patch, wrench, patch_guess)
            at_corner, origin = (sticking.surface, resting), (0.0, 0.0, 0.0)
        else:
            f_x, f_y, torque = wrench_for(slipping.surface, self._twist)
            f_x, f_y = cos * f_x - sin * f_y, sin * f_x + cos * f_y
            load, (v_x, v_y, omega), resting = _load(
                self._table, (f_x, f_y, torque + x * f_y - y * f_x), table_guess
            )
            v_x, v_y = v_x - y * omega, v_y + x * omega
            way = -cos * v_x - sin * v_y, sin * v_x - cos * v_y, -omega
            at_corner, origin = (resting, slipping.surface), self._twist
        if load > _CLEARLY_OVER:
            length = corner * min(0.5, 4.0 * (load - 1.0))
            for _ in range(_MAX_STEPS):
                trial = self._try(along(origin, way, length))
                if trial and trial.power < corner:
                    return self._descend(trial)
                length *= 0.25
        return at_corner

    def _try(self, relative: Vector) -> _Trial | None:
        carried = along(self._twist, relative, -1.0)
        if not (any(relative) and any(carried)):
            return None
        return _Trial(
            relative, self._table.fit(to_object(self._frame, *carried)), self._patch.fit(relative)
        )

    def _descend(self, current: _Trial) -> tuple[Factor, Factor]:
        """From a point with less power than both corners, where a line search can never be caught
        in one.
        """
        for _ in range(_MAX_STEPS):
            table, patch, power = current.table, current.patch, current.power
            mode, _, numbers = solve_one(table.surface, patch.surface, self._frame, self._twist)
            step = along((numbers[3], numbers[4], numbers[5]), current.relative, -1.0)
            size = squared_power(table.surface, to_object(self._frame, *step)) / table.power
            if size + squared_power(patch.surface, step) / patch.power < _CONVERGED * power:
                break
            promised = power + _dot((numbers[6], numbers[7], numbers[8]), self._twist)
            length = 1.0 if mode == Mode.PIVOTING else 0.75
            for _ in range(_MAX_STEPS):
                trial = self._try(along(current.relative, step, length))
                if trial and trial.power <= power * (1.0 + _ROUNDING) - 0.1 * length * promised:
                    current = trial
                    break
                length *= 0.4
            else:
                break
        return current.table.surface, current.patch.surface


def _load(contact: Contact, wrench: Vector, guess: Factor) -> tuple[float, Vector, Factor]:
    """The wrench over the contact's limit, max w.nu / P(nu); the twist of unit power that attains
    it; the ellipsoid.

    It stops as soon as the load is known to be clearly over the limit.
    """
    twist = twist_for(guess, wrench)
    fit = contact.fit(twist)
    load = _dot(wrench, twist) / fit.power
    for _ in range(_MAX_STEPS):
        if load > _CLEARLY_OVER:
            break
        start = along((0.0, 0.0, 0.0), twist, load / fit.power)
        step = along(twist_for(fit.surface, wrench), start, -1.0)
        size = squared_power(fit.surface, step)
        if size < _CONVERGED * load * load:
            break
        length = 1.0
        for _ in range(_MAX_STEPS):
            trial = along(start, step, length)
            trial_fit = contact.fit(trial)
            trial_load = _dot(wrench, trial) / trial_fit.power
            if (
                trial_load * abs(trial_load)
                >= load * load * (1.0 - _ROUNDING) + 0.2 * length * size
            ):
                twist, fit, load = trial, trial_fit, trial_load
                break
            length *= 0.4
        else:
            break
    return load, along((0.0, 0.0, 0.0), twist, 1.0 / fit.power), fit.surface


def _dot(first: Vector, second: Vector) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]
