"""The finger's force against its depth, as far as it is known."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...scenario.setup import Setup

_STEEPEST_EXPONENT = 2.0  # No finger stiffens faster than with the square of its depth.
_EXPONENTS = np.linspace(1.0, _STEEPEST_EXPONENT, 11)
_USUAL_EXPONENT = 1.5  # Hertz's
# An exponent that is off by one costs this share of the depths' span, which decides when the data
# do not.
_EXPONENT_PRIOR = 0.002
_LEAST_POINTS = 4


@dataclass(frozen=True)
class Spring:
    """``force = rated_force (depth / rated_depth)^exponent``.

    Until it is measured it is the stiffest that it may be. A plunger's spring is as it was stated,
    and adds to a `preload`.
    """

    rated_force: float  #: the top of the force range
    rated_depth: float
    exponent: float = _STEEPEST_EXPONENT
    points: tuple[tuple[float, float], ...] = ()  #: (depth, force), each force above the last
    preload: float = 0.0
    is_stated: bool = False

    @staticmethod
    def guess(setup: Setup) -> Spring:
        """What the scenario alone tells."""
        top = setup.force_range[1]
        if setup.is_plunger:
            return Spring(top, top / setup.stiffness, 1.0, preload=setup.preload, is_stated=True)
        return Spring(top, top / setup.stiffest)

    def rated_for(self, setup: Setup) -> Spring:
        """The same finger, for a slide with this scenario's force range."""
        top = setup.force_range[1]
        if top == self.rated_force:
            return self
        if self.is_stated or not self.is_measured:
            return Spring.guess(setup)
        return replace(self, rated_force=top, rated_depth=self.depth(top))

    @property
    def is_measured(self) -> bool:
        """Whether it is known, and no longer the guess."""
        return self.is_stated or len(self.points) >= _LEAST_POINTS

    @property
    def secant(self) -> float:
        """The stiffness as a scenario states it (N/m)."""
        return self.rated_force / self.rated_depth

    @property
    def greatest_force(self) -> float:
        """The greatest that has been measured."""
        return self.points[-1][1] if self.points else 0.0

    def depth(self, force: float) -> float:
        """The depth at which the finger presses with `force`."""
        share = max(force - self.preload, 0.0) / self.rated_force
        return self.rated_depth * share ** (1 / self.exponent)

    def force(self, depth: float) -> float:
        """The inverse of `depth`."""
        if depth <= 0:
            return 0.0
        return self.preload + self.rated_force * (depth / self.rated_depth) ** self.exponent

    def extended(self, depth: float, force: float) -> tuple[Spring, float]:
        """The fit with one more point, and the depth at which that fit begins: its own depths count
        from there.
        """
        points = (*self.points, (depth, force))
        if len(points) < _LEAST_POINTS:
            return replace(self, points=points), 0.0
        depths, forces = np.array(points).T
        shapes = (forces / self.rated_force) ** (1 / _EXPONENTS[:, None])
        centred = shapes - shapes.mean(axis=1, keepdims=True)
        scales = centred @ depths / (centred**2).sum(axis=1)
        misfits = np.std(depths - scales[:, None] * shapes, axis=1)
        best = int(
            np.hypot(
                misfits, _EXPONENT_PRIOR * np.ptp(depths) * (_EXPONENTS - _USUAL_EXPONENT)
            ).argmin()
        )
        if scales[best] <= 0:  # the force rose although the finger did not sink
            return self, 0.0
        origin = float(np.mean(depths - scales[best] * shapes[best]))
        shifted = tuple((each - origin, load) for each, load in points)
        return Spring(
            self.rated_force, float(scales[best]), float(_EXPONENTS[best]), shifted
        ), origin
