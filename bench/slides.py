"""Seeded random slides on the mock rig, beside the same goals open loop and with the paper's force
law alone.
"""

import argparse
import math
import statistics
import time
from collections import Counter
from dataclasses import dataclass, replace
from multiprocessing import Pool

import mujoco_drag
import numpy as np
from cases import is_possible, random_scenario

from patch_sliding.control.laws.force_law import ForceLaw
from patch_sliding.mechanics import compose, exp_twist, log_pose, relative_pose
from patch_sliding.mock import Rehearsal, rehearse
from patch_sliding.planning import plan_slide
from patch_sliding.planning.plan import LegKind
from patch_sliding.scenario import Scenario, load_scenario

SUBSTEPS = 25  # for each sample of a leg, in the two baselines


@dataclass(frozen=True)
class Case:
    """One seed's outcome. Errors are (mm, deg), of the truth."""

    seed: int
    possible: bool
    reason: str
    attempts: int
    peak_force: float
    errors: dict[str, tuple[float, float]]
    plan_seconds: float
    speed_up: float


def error(pose: np.ndarray, scenario: Scenario) -> tuple[float, float]:
    dx, dy, turn = pose - scenario.goal
    return 1000 * math.hypot(dx, dy), abs(math.degrees(math.remainder(turn, math.tau)))


def within(errors: tuple[float, float]) -> bool:
    return errors[0] <= 1.0 and errors[1] <= 0.5


def replay_plan(scenario: Scenario, law: ForceLaw | None) -> np.ndarray:
    """The object's true pose after one plan's hand paths.

    The arm and the sensors are perfect, which flatters both.
    """
    model, pose = scenario.truth().setup.contact_model(), np.array(scenario.task.start)
    for leg in plan_slide(scenario).legs:
        for index in range(len(leg.force) - 1):
            hand = leg.hand_path[index]
            step = log_pose(relative_pose(hand, leg.hand_path[index + 1])) / SUBSTEPS
            for reference in np.linspace(
                *leg.object_path[index : index + 2, 2], SUBSTEPS, endpoint=False
            ):
                force = leg.force[index]
                if law and leg.kind != LegKind.CARRY:
                    lag = np.sign(leg.turn) * (reference - pose[2])
                    limits = (leg.force_lower[index], scenario.setup.force_range[1])
                    force = law.force(
                        lag, 0.0, upper=leg.force_upper[index], feedforward=force, limits=limits
                    )
                hand_in_object = relative_pose(pose, hand)
                if model.slider.shape.clearance(hand_in_object[:2]) >= 0:
                    pose = compose(
                        pose, exp_twist(model.motion(hand_in_object, step, force).object_twist)
                    )
                hand = compose(hand, exp_twist(step))
    return pose


def run_case(seed: int) -> Case:
    scenario = random_scenario(seed)
    started = time.process_time()
    plan_slide(scenario)
    planned = time.process_time()
    run = rehearse(scenario)
    speed_up = run.duration / (time.process_time() - planned)
    as_the_paper = scenario.with_setup(control=replace(scenario.setup.control, turn_hand=False))
    poses = {
        "closed loop": run.object_pose,
        "open loop": replay_plan(scenario, None),
        "the paper's law alone": replay_plan(
            as_the_paper, ForceLaw(ForceLaw.of(scenario.setup).gain)
        ),
    }
    errors = {name: error(pose, scenario) for name, pose in poses.items()}
    result = run.result
    return Case(
        seed,
        is_possible(scenario),
        result.reason,
        result.attempts,
        run.peak_force,
        errors,
        planned - started,
        speed_up,
    )


def tracking_rms(seed: int, **settings: object) -> float:
    """The true angle's error on the shipped tracking example, in degrees, with the frictions of a
    random case.
    """
    scenario, case = load_scenario("tracking"), random_scenario(seed)
    truth = case.truth()
    mock = replace(
        case.mock,
        object={
            "friction": scenario.slider.friction * truth.slider.friction / case.slider.friction
        },
        finger={
            "friction": scenario.setup.finger.friction
            * truth.setup.finger.friction
            / case.setup.finger.friction
        },
    )
    scenario = replace(scenario, mock=mock).with_setup(
        control=replace(scenario.setup.control, **settings)
    )
    times, turns = np.array(scenario.goal.reference).T
    samples = []

    def note(rehearsal: Rehearsal) -> None:
        if rehearsal.controller.phase.name == "DRAG":
            samples.append((rehearsal.rig.time, rehearsal.rig.world.object_pose[2]))

    rehearse(scenario, note)
    now, angle = (np.array(samples) - samples[0]).T
    return math.degrees(np.sqrt(np.mean((angle - np.interp(now, times, turns)) ** 2)))


def report(cases: list[Case]) -> None:
    possible = [case for case in cases if case.possible]
    print(f"{len(cases)} cases, of which {len(possible)} are physically possible\n")
    print(f"{'':24}within 1 mm, 0.5 deg   median mm   median deg   worst mm   worst deg")
    for name in cases[0].errors:
        errors = np.array([case.errors[name] for case in possible])
        count = sum(map(within, errors))
        (mm, deg) = np.median(errors, axis=0)
        (worst_mm, worst_deg) = errors.max(axis=0)
        print(
            f"{name:24}{count:9} "
            f"({count / len(possible):6.1%}){mm:14.2f}{deg:13.2f}{worst_mm:11.2f}{worst_deg:12.2f}"
        )
    print("\nEvery case that did not arrive, or arrived outside the tolerance:")
    others = [
        case for case in cases if case.reason != "arrived" or not within(case.errors["closed loop"])
    ]
    for case in others:
        mm, deg = case.errors["closed loop"]
        print(
            f"  seed {case.seed} ({'' if case.possible else 'im'}possible), {mm:.1f} mm, "
            f"{deg:.1f} deg: {case.reason}"
        )
    print("  none\n" if not others else "")
    print("Plans for each slide:", dict(sorted(Counter(case.attempts for case in cases).items())))
    print(
        f"Greatest true force: {max(case.peak_force for case in cases):.1f} N, "
        "in a range that ends at 15 N"
    )
    plan_seconds = statistics.median(case.plan_seconds for case in cases)
    speed_ups = [case.speed_up for case in cases]
    print(
        f"Median plan: {plan_seconds / mujoco_drag.time_drag():.2f} of one MuJoCo drag "
        f"({1000 * plan_seconds:.0f} ms)"
    )
    print(
        f"Rehearsal over real time: {statistics.median(speed_ups):.0f} times (median), "
        f"{min(speed_ups):.0f} (least)"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument(
        "--first-seed", type=int, default=1000, help="the tests use seeds below this"
    )
    parser.add_argument("--processes", type=int, default=2)
    args = parser.parse_args()
    with Pool(args.processes) as pool:
        cases = pool.map(
            run_case, range(args.first_seed, args.first_seed + args.cases), chunksize=1
        )
    if cases:
        report(cases)
    print(
        "\nTracking the example's reference, true error in deg RMS over 10 sets of friction: "
        "median, worst"
    )
    for name, settings in {
        "the paper's law": {"feedforward": False, "integral_gain": 0.0},
        "with integral action": {"feedforward": False},
        "with feedforward too": {},
    }.items():
        errors = [tracking_rms(args.first_seed + number, **settings) for number in range(10)]
        print(f"  {name:22}{statistics.median(errors):6.2f}{max(errors):6.2f}")


if __name__ == "__main__":
    main()
