"""The arm, the force sensor and the cameras, without ROS."""

from .arm.description import Description
from .mounting import Mounting
from .wrench import SensorMounting

__all__ = ["Description", "Mounting", "SensorMounting"]
