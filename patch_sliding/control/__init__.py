"""Carrying out a plan: the force law, the slide's state machine, its guards, and the decision to
plan again.
"""

from .controller import Controller
from .laws.force_law import ForceLaw
from .limits import Limits
from .state import Ending, HandState, Order, Phase, RigEstimate, Sliding, Status
from .supervision.supervisor import SlideResult, Supervisor

__all__ = [
    "Controller",
    "Ending",
    "ForceLaw",
    "HandState",
    "Limits",
    "Order",
    "Phase",
    "RigEstimate",
    "SlideResult",
    "Sliding",
    "Status",
    "Supervisor",
]
