"""Carrying out a plan: the states and their laws, the envelope that bounds them, and the decision
to plan again.
"""

from .controller import Controller
from .limits import Limits
from .state import HandState, Order, Phase, Status
from .supervision.supervisor import SlideResult, Supervisor

__all__ = [
    "Controller",
    "HandState",
    "Limits",
    "Order",
    "Phase",
    "SlideResult",
    "Status",
    "Supervisor",
]
