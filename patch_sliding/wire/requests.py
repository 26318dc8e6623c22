"""The contents of the goals that a client sends."""

from collections.abc import Iterable, Mapping

from ..scenario.objects import check_free_goals
from ..scenario.obstacles import Obstacle
from ..scenario.scenario import Scenario
from ..scenario.setup import Control
from ..scenario.task import Goal, Tolerance
from ..scenario.writing import dump_scenario
from . import contents
from .contents import Content
from .obstacles import obstacle_contents


def slide_request(
    goal: Goal,
    obstacles: Iterable[Obstacle] = (),
    scenario: Scenario | None = None,
    tolerance: Tolerance | None = None,
) -> Content:
    """For the Slide action and for PlanSlide."""
    content = contents.goal(goal) | _limits(obstacles, scenario, tolerance)
    if scenario is not None and scenario.setup.object_section:
        alone = Scenario().with_object(scenario.table_objects[0])
        content["object"] = dump_scenario(alone.with_task(goal=None))
    return content


def arrange_request(
    goals: Mapping[str, Goal] | Scenario,
    obstacles: Iterable[Obstacle] = (),
    tolerance: Tolerance | None = None,
) -> Content:
    """For the Arrange action. Raises `InputError` for a goal that it cannot take."""
    if isinstance(scenario := goals, Scenario):
        obstacles = (*scenario.setup.table.obstacles, *obstacles)
        content = _limits(obstacles, scenario, tolerance or scenario.task.tolerance)
        content |= contents.table_objects(scenario.objects)
        by_name = {each.name: each.goal for each in scenario.objects if each.goal}
    else:
        content, by_name = _limits(obstacles, None, tolerance), dict(scenario)
    check_free_goals(by_name.values())
    return content | {
        "goals": [{"name": name, **contents.goal(goal)} for name, goal in by_name.items()]
    }


def _limits(
    obstacles: Iterable[Obstacle], scenario: Scenario | None, tolerance: Tolerance | None
) -> Content:
    """A scenario limits only what it speaks of: one with just a goal has no force range."""
    content: Content = {"obstacles": obstacle_contents(obstacles)}
    if tolerance is not None:
        content |= {"position_tolerance": tolerance.position, "angle_tolerance": tolerance.angle}
    if scenario is not None and scenario.setup.finger_section:
        content["max_force"] = scenario.setup.force_range[1]
    if scenario is not None and (
        scenario.setup.finger_section or scenario.setup.control != Control()
    ):
        content["max_speed"] = scenario.setup.control.speed
    return content
