"""Where to press, how hard and which way to move."""

from ..reasons import ReasonCode
from .friction import FrictionRange
from .plan import Leg, LegKind, Margins, Plan
from .planner import plan_slide
from .workspace import Reach

__all__ = [
    "FrictionRange",
    "Leg",
    "LegKind",
    "Margins",
    "Plan",
    "Reach",
    "ReasonCode",
    "plan_slide",
]
