"""What a picture shows: a scenario's drag, at one normal force or several."""

import math
from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...mechanics import EllipsoidModel, Model, Rollout, relative_pose, rollout, transform_points
from ...scenario import Scenario, ScenarioError

MAX_FORCES = 8


class Subject:
    """The models, poses and twist of a scenario's drag.

    The hand starts parallel to the table's frame.
    """

    def __init__(self, scenario: Scenario, forces: Sequence[float] | None = None) -> None:
        drag = scenario.require("object", "finger", "drag").task.drag
        assert drag is not None
        if scenario.slider.shape.clearance(drag.place) < 0:
            raise ScenarioError(
                f"{scenario.source}: drag.place: not on the object; "
                "it is given in the object's frame"
            )
        self.scenario, self.drag = scenario, drag
        self.forces_given = forces is not None
        self.forces = [drag.force] if forces is None else sorted(set(forces))
        if not 1 <= len(self.forces) <= MAX_FORCES or not all(
            0.0 < force < math.inf for force in self.forces
        ):
            raise InputError(
                f"forces: give 1 to {MAX_FORCES} finite forces above zero, not {self.forces}"
            )
        self.model = scenario.setup.contact_model()
        self.ellipsoid = EllipsoidModel(scenario.slider, scenario.setup.finger)
        self.hand_pose = np.array([*transform_points(scenario.task.start, drag.place), 0.0])
        self.q_rel = relative_pose(scenario.task.start, self.hand_pose)

    def speed(self) -> float:
        """The hand's linear speed, for the pictures that need one."""
        speed = math.hypot(*self.drag.twist[:2])
        if speed == 0.0:
            raise ScenarioError(
                f"{self.scenario.source}: drag.twist: this picture needs a direction; "
                "give v_x or v_y"
            )
        return speed

    def direction(self) -> float:
        """The drag's first direction, in the object's frame."""
        self.speed()
        return math.atan2(self.drag.twist[1], self.drag.twist[0]) + self.q_rel[2]

    def roll(self, force: float, model: Model | None = None, step: float | None = None) -> Rollout:
        """The drag, until its end or the object's edge."""
        start, drag = self.scenario.task.start, self.drag
        return rollout(
            model or self.model, start, self.hand_pose, drag.twist, force, drag.duration, step=step
        )
