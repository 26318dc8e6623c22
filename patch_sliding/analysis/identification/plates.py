"""A scenario with the shift of the centre of pressure that a force plate measured."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...mechanics.arrays import Array
from ...scenario import Scenario
from .cop_shift import fit_cop_shift
from .estimate import DETERMINED, Estimate
from .truth import keep_truth


@dataclass(frozen=True)
class PlateFit:
    """The scenario with the fitted law, and how well that fits."""

    scenario: Scenario
    estimates: dict[str, Estimate]
    rows: int  #: that were fitted
    rms: float
    warnings: list[str]


def fit_plates(plates: Mapping[Path, Array], scenario: Scenario) -> PlateFit:
    """Fit the rows of `read_shifts` from all the files at once."""
    rows = np.concatenate(list(plates.values()))
    whole = np.isfinite(rows).all(axis=1)
    warnings = []
    if not whole.all():
        warnings.append(
            f"{(~whole).sum()} of the force plate's rows were left out, for an empty cell or a NaN."
        )
    try:
        law, uncertainties, rms = fit_cop_shift(*rows[whole].T)
    except InputError as error:
        raise InputError(f"{', '.join(map(str, plates))}: {error}") from None
    estimates = {
        f"object.cop_shift.{name}": Estimate(value, uncertainty, uncertainty <= DETERMINED * value)
        for (name, value), uncertainty in zip(
            asdict(law).items(), uncertainties.tolist(), strict=True
        )
    }
    if not all(each.determined for each in estimates.values()):  # Each is wrong without the other.
        law = scenario.slider.cop_shift
        held = zip(estimates.items(), (law.c, law.delta), strict=True)
        estimates = {key: Estimate(value, each.uncertainty, False) for (key, each), value in held}
    fitted = keep_truth(scenario, scenario.with_bodies(replace(scenario.slider, cop_shift=law)))
    return PlateFit(fitted, estimates, int(whole.sum()), rms, warnings)
