"""What the present slide has come to so far, for the controller's report."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..reasons import Reason
from . import events
from .estimation.sightings import Measurement
from .estimation.wrench_filter import WrenchFilter
from .state import Ending, ForceRecord, Order, Peaks

_RECORD_BEFORE = 2.0  # s before a stop, which a record keeps


@dataclass(frozen=True, eq=False)
class Findings:
    """The first three last for a slide, and the others for an order."""

    peaks: Peaks = field(default_factory=Peaks)
    tracking_rms: float = math.nan
    retries: tuple[Reason, ...] = ()
    ending: Ending = Ending.DONE
    measured: Measurement | None = None  #: The object's pose, once the order has ended.
    record: ForceRecord | None = None

    def for_order(self, order: Order) -> Findings:
        """What is left of them when `order` begins."""
        if order.new_slide:
            return Findings()
        return Findings(self.peaks, self.tracking_rms, self.retries)

    def after(self, event: events.Event, sensor: WrenchFilter) -> Findings:
        """The same, with what a state has reported."""
        match event:
            case events.Dragged(_, float(rms)):
                return replace(self, tracking_rms=rms)
            case events.LegEnded(ending):
                return replace(self, ending=ending)
            case events.Doubted(reason):
                return replace(self, ending=Ending.DOUBTED, retries=(*self.retries, reason))
            case events.Measured(measured):
                return replace(self, measured=measured)
            case events.Watched(stopped_at, stiffness):
                rows = np.array(sensor.history) - (stopped_at, 0.0, sensor.bias[2])
                times, heights, forces = rows[rows[:, 0] > -_RECORD_BEFORE].T
                return replace(self, record=ForceRecord(times, heights, forces, stiffness))
        return self
