"""An experiment's trials as rehearsals, several at a time."""

import multiprocessing
import signal
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from ..hardware.workcell import Workcell
from ..mock.rehearsal import Rehearsal
from ..scenario.scenario import Scenario
from ..scenario.task import Goal
from .trials import Trial


def rehearsed_trials(
    scenario: Scenario,
    name: str,
    goals: Mapping[int, Goal],
    seed: int,
    cell: Workcell,
    workers: int,
) -> Iterator[Trial]:
    """Each trial as it ends. Its rig's seed is the sum of `seed` and its number."""
    work = partial(_rehearse, scenario, name, seed, cell)
    # Ctrl-C is for the parent, which then ends the others.
    deaf = signal.signal, (signal.SIGINT, signal.SIG_IGN)
    with multiprocessing.get_context("spawn").Pool(min(len(goals), workers), *deaf) as pool:
        yield from pool.imap_unordered(work, goals.items())


def _rehearse(
    scenario: Scenario, name: str, seed: int, cell: Workcell, trial: tuple[int, Goal]
) -> Trial:
    number, goal = trial
    mock = replace(scenario.mock, seed=seed + number)
    run = Rehearsal(replace(scenario, mock=mock), workcell=cell).slide(goal, name=name)
    return replace(Trial.of_result(number, name, run.verdict, run.object_pose), seed=mock.seed)
