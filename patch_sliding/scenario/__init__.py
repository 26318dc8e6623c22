"""What the user describes (object, finger, table and task), and its YAML file."""

from ..errors import ScenarioError
from .objects import TableObject
from .obstacles import Obstacle
from .reading import load_scenario
from .scenario import Scenario
from .task import ContactGoal, EdgeGoal, Tolerance, TrackingGoal

__all__ = [
    "ContactGoal",
    "EdgeGoal",
    "Obstacle",
    "Scenario",
    "ScenarioError",
    "TableObject",
    "Tolerance",
    "TrackingGoal",
    "load_scenario",
]
