"""What a state may report. It changes nothing itself: whoever owns a value takes the event in."""

from dataclasses import dataclass

from ..mechanics.arrays import Array
from ..reasons import Reason
from .estimation.grip import Grip
from .estimation.knowledge import Give
from .estimation.sightings import Measurement
from .observation import PressSample
from .state import Ending


@dataclass(frozen=True)
class Tared:
    samples: Array  #: Wrenches (n, 6) of a free finger at rest.


class FoundInverted:
    """A calibration's first touch has read as a pull."""


class Landed:
    """The finger has begun to press."""


@dataclass(frozen=True)
class Pressed:
    """The force has come to its target."""

    samples: Array | None = None  #: Tared wrenches (n, 6), if the finger has only gone down.


@dataclass(frozen=True)
class Checked:
    sample: PressSample  #: It was steady, and the reading then followed the finger.


class CheckedInVain:
    """A check of the sensor has made no room under the finger."""


@dataclass(frozen=True)
class Wound:
    give: Give  #: What a move of the pressing finger has shown.
    probed_at: float = 0.0  #: The normal force, if that move was a probe.


@dataclass(frozen=True)
class Dragged:
    """One step of a drag has passed."""

    grip: Grip
    tracking_rms: float | None = None


class Lifted:
    """The finger is up, and the sensor reads zero again."""


@dataclass(frozen=True)
class Doubted:
    reason: Reason  #: The finger lifts for this, and the slide goes on with a new tare.


class MissedTop:
    """The object's top is not where an earlier slide found it."""


@dataclass(frozen=True)
class LegEnded:
    ending: Ending


class LegDone:
    """The object lies where the next leg begins."""


@dataclass(frozen=True)
class Measured:
    measurement: Measurement  #: The object's pose at the end of the order.


@dataclass(frozen=True)
class Watched:
    """The force sensor has been watched since a stop."""

    stopped_at: float
    stiffness: float  #: As in `ForceRecord`.


Event = (
    Tared
    | FoundInverted
    | Landed
    | Pressed
    | Checked
    | CheckedInVain
    | Wound
    | Dragged
    | Lifted
    | Doubted
    | MissedTop
    | LegEnded
    | LegDone
    | Measured
    | Watched
)
