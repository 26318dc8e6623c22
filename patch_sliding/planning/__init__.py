"""Where to press, how hard and which way to move."""

from ..reasons import ReasonCode
from .plan import Plan
from .planner import plan_slide
from .workspace import Reach

__all__ = ["Plan", "Reach", "ReasonCode", "plan_slide"]
