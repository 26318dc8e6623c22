"""The two figures on which the force bound rests: each object's height, and the finger's stiffness.

A scenario may leave them out for a simulation. The nodes cannot tell a mock's arm from a real one,
so they always require them, and a run on the mock is given a copy that states the assumed ones.
"""

from dataclasses import replace

from ..errors import ScenarioError
from .scenario import Scenario


def require_stated(scenario: Scenario) -> Scenario:
    """This scenario. Raises `ScenarioError` if it leaves one of them out."""
    if missing := unstated(scenario):
        raise ScenarioError(
            f"{scenario.source}: {' and '.join(missing)} must be given beside an arm, "
            "for the force bound; docs/hardware.md says how to measure each"
        )
    return scenario


def unstated(scenario: Scenario) -> list[str]:
    """Those that it leaves out."""
    heights = [
        f"the height of {each.name}" if each.name else "object.height"
        for each in scenario.table_objects
        if each.stated_height is None
    ]
    return heights + ["finger.stiffness"] * (scenario.setup.stated_stiffness is None)


def with_assumed_stated(scenario: Scenario) -> Scenario:
    """A copy that states what was only assumed."""
    objects = (replace(each, stated_height=each.height) for each in scenario.table_objects)
    return scenario.with_objects(objects).with_setup(stated_stiffness=scenario.setup.stiffness)
