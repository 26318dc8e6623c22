"""What the user describes (object, finger, table and task), and its YAML file."""

from .description import (
    Control,
    Drag,
    EdgeGoal,
    Fault,
    Goal,
    Mock,
    Scenario,
    Table,
    Tolerance,
    TrackingGoal,
)
from .errors import ScenarioError
from .obstacles import Obstacle
from .reading import load_scenario, parse_scenario
from .rubber import RubberFinger
from .share import share_path
from .text import read_text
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
    "Table",
    "Tolerance",
    "TrackingGoal",
    "dump_scenario",
    "load_scenario",
    "parse_scenario",
    "read_text",
    "share_path",
]
