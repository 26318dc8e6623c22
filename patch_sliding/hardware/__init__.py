"""The arm, the force sensor and the cameras, without ROS."""

from .mounting import Mounting
from .wrench import SensorMounting

__all__ = ["Mounting", "SensorMounting"]
