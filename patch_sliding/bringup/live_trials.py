"""An experiment's trials on the running nodes."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from ..analysis.trials import MOCK, ROBOT, Trial
from ..control.state import Phase
from ..scenario.scenario import Scenario
from ..scenario.task import Goal
from .interrupts import interrupts_held
from .witness import WitnessClient

_LATCHED = (Phase.STOPPING, Phase.FAULT)


def live_trials(
    task: Scenario, goals: Mapping[int, Goal], namespace: str, check_rig: Callable[[str], None]
) -> Iterator[Trial]:
    """Each trial as it ends. Raises `RuntimeError` at a latched fault, or if no slide can begin.

    Before anything moves, `check_rig` is told what the nodes run on.
    """
    with interrupts_held(), WitnessClient(namespace) as client:
        check_rig(MOCK if client.is_on_mock() else ROBOT)
        for number, goal in goals.items():
            result = client.slide(
                goal,
                task.task.tolerance,
                None,
                task.setup.table.obstacles,
                scenario=task,
                name=task.name,
            )
            if np.isnan(result.start_pose).any():  # The rig was not ready, so this was no trial.
                raise RuntimeError(result.reason)
            status = client.status()
            yield Trial.of_result(number, task.name, result, client.true_pose(task.name))
            if status.phase in _LATCHED:
                raise RuntimeError(f"{result.reason}. After a reset, the same command goes on")
