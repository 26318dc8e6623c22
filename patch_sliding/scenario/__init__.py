"""What the user describes (object, finger, table and task), and its YAML file."""

from ..errors import ScenarioError
from ..mechanics.compliant.rubber import RubberFinger
from .objects import TableObject
from .obstacles import Obstacle
from .reading import load_scenario, parse_scenario
from .scenario import Scenario
from .setup import Control, Setup, Table
from .share import share_path
from .task import Drag, EdgeGoal, Goal, Tolerance, TrackingGoal
from .text import read_text
from .truth import Fault, Mock
from .writing import dump_scenario

__all__ = [
    "Control",
    "Drag",
    "EdgeGoal",
    "Fault",
    "Goal",
    "Mock",
    "Obstacle",
    "RubberFinger",
    "Scenario",
    "ScenarioError",
    "Setup",
    "Table",
    "TableObject",
    "Tolerance",
    "TrackingGoal",
    "dump_scenario",
    "load_scenario",
    "parse_scenario",
    "read_text",
    "share_path",
]
