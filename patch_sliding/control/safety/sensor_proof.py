"""Proving that the force sensor is alive before it has touched anything.

As the finger sweeps from side to side, the sensor feels the inertia of the tool on it: about a
tenth of a newton, at the sweep's frequency. A sensor that shows this was working while it did, so
the finger had not touched at the height where it then was.
"""

import math

import numpy as np

from ...mechanics.arrays import Array
from ...reasons import ReasonCode
from ..trips import Trip

LIGHTEST_TOOL = 0.08  #: kg; the inertia of a lighter one may be taken for a stuck sensor

_PROOF = 30.0  # This chi-squared has two degrees of freedom, so noise alone gives it once in 10^6.
_SURE_MARGIN = 4.0  # A tool that should have given this many times that cannot have been missed.
_WINDOWS = (1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)  # in periods of the sweep
_STEPS_A_TEST = 5
_LEAST_NOISE = 1e-4  # N


class SensorProof:
    """Call `note` at each step of a sweep of `rate` rad/s.

    With `any_turn`, the sensor's turn about the finger is not known yet.
    """

    def __init__(self, rate: float, any_turn: bool = False) -> None:
        self.free_height = math.inf  #: the lowest at which the sensor is known to have worked
        self._rate, self._any_turn = rate, any_turn
        # Each row has the sweep's angle, the height, the hand's offset and the three forces.
        self._rows: list[tuple[float, ...]] = []
        self._proven_at = 0.0
        self._failure: Trip | None = None

    def note(
        self, angle: float, height: float, offset: float, force: tuple[float, float, float]
    ) -> None:
        """Take in one step. Raises `Trip` if the inertia shows along the wrong axis.

        `offset` is the hand's along the sweep. `force` is along it, across it and up.
        """
        self._rows.append((angle, height, offset, *force))
        if len(self._rows) % _STEPS_A_TEST == 0:
            self._test(np.array(self._rows))

    def require(self) -> None:
        """Call while the finger waits for a proof. Raises `Trip` if none will come."""
        if self._failure is not None:
            raise self._failure

    def _test(self, rows: Array) -> None:
        """The shortest window that proves the sensor gives the lowest height."""
        self._failure, angle = None, rows[-1, 0]
        for periods in _WINDOWS:
            start = angle - periods * math.tau
            if start < rows[0, 0]:
                return
            window = rows[rows[:, 0] >= start]
            amplitudes, errors = _oscillation(window[:, 0], window[:, 2:])
            if self._any_turn:
                amplitudes[1:3] = math.hypot(*amplitudes[1:3]), 0.0
            along, across, up = (amplitudes[1:] / errors[1:]) ** 2
            is_off_axis = max(across, up) > _PROOF and max(amplitudes[2:]) > 2 * (
                amplitudes[1] + errors[1]
            )
            if is_off_axis:
                self._failure = Trip(
                    ReasonCode.WRENCH_MISALIGNED,
                    "the sensor feels the finger's sweep along another axis; correct sensor_rpy",
                )
                # The onset of a touch also shows in the normal force, so that alone stops nothing.
                if up > _PROOF:
                    return
                raise self._failure
            if along > _PROOF and start > self._proven_at:
                self.free_height, self._proven_at = float(window[:, 1].max()), start
            if along > _PROOF:
                return
            expected = LIGHTEST_TOOL * amplitudes[0] * self._rate**2
            if (expected / errors[1]) ** 2 > _SURE_MARGIN * _PROOF:
                self._failure = Trip(
                    ReasonCode.WRENCH_STUCK,
                    "the sensor does not feel the finger's own inertia as it sweeps; restart it. "
                    f"If it bears under {1000 * LIGHTEST_TOOL:.0f} g, turn prove_sensor off",
                )
                return
        self._failure = Trip(
            ReasonCode.TIMEOUT,
            "the sweep is too slow for the sensor to feel the finger's inertia through its noise; "
            "raise travel_speed, or turn prove_sensor off",
        )


def _oscillation(angles: Array, signals: Array) -> tuple[Array, Array]:
    """Each column's amplitude at the sweep's frequency, and the standard error of that.

    The phase is free, since the sensor may be late. A line is fitted too, since it may drift.
    """
    line = np.column_stack([np.ones(len(angles)), angles - angles.mean()])
    basis = np.linalg.qr(np.column_stack([line, np.sin(angles), np.cos(angles)]))[0]
    parts = basis.T @ signals
    noise = np.maximum((signals - basis @ parts).std(axis=0, ddof=4), _LEAST_NOISE)
    scale = math.sqrt(2 / len(angles))
    return scale * np.hypot(*parts[2:]), scale * noise
