"""Fitting a scenario's parameters to recorded drags."""

from .cop_shift import fit_cop_shift
from .estimate import Estimate
from .fitting import Identification, identify

__all__ = ["Estimate", "Identification", "fit_cop_shift", "identify"]
