"""What is known about the two frictions."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..scenario.setup import Setup


@dataclass(frozen=True)
class FrictionRange:
    """The least and greatest coefficient, of the object on the table and of the finger on the
    object.
    """

    table: tuple[float, float]
    finger: tuple[float, float]

    @staticmethod
    def of(setup: Setup) -> FrictionRange:
        """The range that the scenario allows.

        A friction that falls with the force is taken at the greatest, where grip runs out.
        """
        low, high = 1 - setup.friction_uncertainty, 1 + setup.friction_uncertainty
        table, finger = setup.slider.friction, setup.finger.friction
        finger *= setup.rubber.friction_share(setup.force_range[1])
        return FrictionRange((low * table, high * table), (low * finger, high * finger))

    @property
    def middle(self) -> tuple[float, float]:
        """The best guess of the table's friction and the finger's."""
        return sum(self.table) / 2, sum(self.finger) / 2

    @property
    def worst_ratio(self) -> float:
        """How many times more of the finger's grip a drag may take than the best guess says."""
        table, finger = self.middle
        return (self.table[1] / table) * (finger / self.finger[0])

    def kinder_half(self) -> FrictionRange:
        """The half of each range in which the finger has more grip to spare."""
        table, finger = self.middle
        return FrictionRange((self.table[0], table), (finger, self.finger[1]))


def with_friction(setup: Setup, table: float, finger: float) -> Setup:
    """The setup with these two coefficients, at any force."""
    return replace(
        setup,
        object_section=replace(setup.slider, friction=table),
        finger_section=replace(setup.finger, friction=finger),
        rubber=replace(setup.rubber, friction_exponent=0.0),
    )
