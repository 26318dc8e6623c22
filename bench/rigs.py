"""Seeded slides on ordinary rigs, of which nothing has been measured.

Each is judged by the truth in the cameras' frame, within 1 mm and 0.5 deg unless its row says
otherwise. Every rig is healthy, so each stop by a guard and each piece of advice is a false one.
"""

import argparse
import math
import sys
import time
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from cases import (
    OWN_WRENCHES,
    is_possible,
    on_simulator,
    ordinary_scenario,
    printed_finger_scenario,
)
from sweeps import arguments, is_within, miss, spread, sweep

from patch_sliding.cli.arm_options import add_arm_arguments, add_config_argument, read_workcell
from patch_sliding.control import Phase
from patch_sliding.mock import Rehearsal, rehearse
from patch_sliding.scenario import Tolerance, load_scenario
from patch_sliding.scenario.share import share_path
from patch_sliding.scenario.truth import Mock

ROUGH = Tolerance(0.002, math.radians(1))
ARMS = {"ur5e": "rig_ur.yaml", "fr3": "rig_franka.yaml", "iiwa": "rig_iiwa.yaml"}
LAWS = {
    "the default law": {},
    "without feedforward": {"feedforward": False},
    "the paper's, without the integral too": {"feedforward": False, "integral_gain": 0.0},
}


@dataclass(frozen=True)
class Case:
    seed: int
    possible: bool
    success: bool
    within: bool
    tripped: bool
    reason: str
    errors: tuple[float, float]
    duration: float
    attempts: int
    peaks: tuple[float, float, float]  #: down and sideways in N, and the torque in N m
    advice: str
    speed_up: float
    retries: int
    second: float = math.nan  #: The duration of the slide back, or infinity if that failed.
    #: how wrong the height (mm) and the three stiffnesses (%) came out
    learnt: tuple[float, ...] = ()


def judged(seed, scenario, rehearsal, goal):
    started = time.process_time()
    run = rehearsal.slide(goal)
    speed_up, result = run.duration / (time.process_time() - started), run.result
    errors = miss(run.object_pose, result.goal_pose)
    return Case(
        seed,
        is_possible(scenario),
        result.success,
        is_within(errors, scenario.task.tolerance) and not run.toppled,
        rehearsal.controller.phase == Phase.FAULT,
        result.reason,
        errors,
        run.duration,
        result.attempts,
        (run.peak_force, run.peak_side_force, run.peak_torque),
        result.rig.advice,
        speed_up,
        len(result.retries),
    )


def slide(seed, scenario, second=False, cell=None):
    rehearsal = Rehearsal(scenario, workcell=cell)
    case = judged(seed, scenario, rehearsal, scenario.goal)
    if not (second and case.success):
        return case
    result = rehearsal.result
    goal = scenario.task.start
    again = rehearsal.slide(tuple(goal))
    arrived = again.result.success and is_within(
        miss(again.object_pose, goal), scenario.task.tolerance
    )
    return replace(
        case,
        second=again.duration if arrived else math.inf,
        tripped=rehearsal.controller.phase == Phase.FAULT,
        reason=case.reason if arrived else f"then {again.result.reason}",
        peaks=(again.peak_force, again.peak_side_force, again.peak_torque),
        advice=case.advice or again.result.rig.advice,
        learnt=learning_errors(scenario.truth(), result.rig, rehearsal.controller.inputs.hand),
    )


def learning_errors(truth, rig, hand):
    finger = truth.mock.finger_flaws
    height = (
        rig.height
        - truth.height
        + np.subtract(np.nan_to_num(rig.slope), truth.mock.table["slope"]) @ (hand.x, hand.y)
    )
    ratios = (
        rig.stiffness / truth.setup.stiffness,
        rig.side_stiffness / finger.side_stiffness,
        rig.torsion_stiffness / finger.torsion_stiffness,
    )
    return 1000 * abs(height), *(100 * abs(ratio - 1) for ratio in ratios)


def with_motion_capture(seed):
    return slide(seed, ordinary_scenario(seed), second=seed % 4 == 0)


def with_tags(seed):
    return slide(
        seed,
        ordinary_scenario(seed, "ordinary_tags").with_task(tolerance=ROUGH),
    )


def to_the_edge(seed):
    return slide(seed, replace(load_scenario("edge"), mock=Mock(rig="ordinary", seed=seed)))


def with_the_arms_own_wrench(seed):
    scenario = printed_finger_scenario(seed, "ordinary_tags", OWN_WRENCHES[seed % 4])
    return slide(seed, scenario.with_task(tolerance=ROUGH))


def with_the_printed_finger(seed):
    return slide(seed, printed_finger_scenario(seed), second=True)


def an_afternoon(seed):
    """Ten slides in a row in MuJoCo, with no reset, on a UR5e's or an FR3's own wrench and tags."""
    scenario = printed_finger_scenario(seed, "ordinary_tags", OWN_WRENCHES[seed % 4])
    scenario = on_simulator(scenario, "mujoco").with_task(tolerance=ROUGH)
    cell = shipped_workcell(ARMS["fr3" if seed % 2 else "ur5e"], 1.0)
    rehearsal, random = Rehearsal(scenario, workcell=cell), np.random.default_rng([seed, 2])
    goals = random.uniform(-1, 1, (10, 3)) * (0.1, 0.06, math.pi / 2)
    return [judged(seed, scenario, rehearsal, tuple(goal)) for goal in goals.tolist()]


def with_one_tag(seed):
    """It flips its tilt, and the hand hides it from 4 cm away. It is the book's, off its middle."""
    angle, scenario = seed * 2.4, load_scenario("book")
    tag = (0.05 * math.cos(angle), 0.05 * math.sin(angle))
    cameras = {"tag": tag, "shadow": 0.04, "tilt_flip": math.radians(20), "rate": 15 + seed % 16}
    mock = Mock(rig="ordinary_tags", seed=seed, cameras=cameras)
    return slide(seed, replace(scenario, mock=mock).with_task(tolerance=ROUGH))


def on_an_arm(rig_file, speed_scale, seed):
    """The whole arm in MuJoCo, by its shipped rig file."""
    scenario = on_simulator(ordinary_scenario(seed), "mujoco")
    cell = shipped_workcell(rig_file, speed_scale)
    return slide(seed, scenario, second=seed % 4 == 0, cell=cell)


@cache
def shipped_workcell(rig_file, speed_scale):
    parser = argparse.ArgumentParser()
    add_config_argument(parser)
    add_arm_arguments(parser)
    cell = read_workcell(parser.parse_args(["--config", str(share_path("config", rig_file))]))
    return replace(cell, limits=replace(cell.limits, speed_scale=speed_scale))


def by_twists(seed):
    return slide(seed, on_simulator(ordinary_scenario(seed), "mujoco"), second=seed % 4 == 0)


def tracking(settings, seed):
    """The true angle's RMS error in degrees, against the reference by the clock; and whether the
    slide arrived.
    """
    scenario, samples = load_scenario("tracking"), []
    scenario = replace(scenario, mock=Mock(rig="ordinary", seed=seed)).with_setup(
        control=replace(scenario.setup.control, **settings)
    )

    def note(rehearsal):
        if rehearsal.controller.phase == Phase.DRAG:
            samples.append((rehearsal.rig.time, rehearsal.rig.object_pose[2]))

    run = rehearse(scenario, note)
    now, angle = (np.array(samples) - samples[0]).T
    wanted = np.interp(now, *np.array(scenario.goal.reference).T)
    return math.degrees(np.sqrt(np.mean((angle - wanted) ** 2))), run.result.success


def report(title, cases):
    possible = [case for case in cases if case.possible]
    arrived = [case for case in possible if case.success and case.within]
    print(
        f"\n{title}: {len(arrived)} of the {len(possible)} possible cases of {len(cases)} arrived"
    )
    print(f"  false successes {sum(case.success and not case.within for case in cases)},", end=" ")
    print(f"guards tripped {sum(case.tripped for case in cases)},", end=" ")
    print(f"retries {sum(case.retries for case in cases)}")
    print("  error (mm):    ", spread([case.errors[0] for case in arrived], 2))
    print("  error (deg):   ", spread([case.errors[1] for case in arrived], 2))
    print("  duration (s):  ", spread([case.duration for case in possible]))
    print("  peak force (N):", spread([case.peaks[0] for case in cases]), end="; ")
    print(f"under 14 N in {np.mean([case.peaks[0] < 14 for case in cases]):.0%}")
    print("  plans:         ", dict(sorted(Counter(case.attempts for case in possible).items())))
    if seconds := [case.second for case in cases if not math.isnan(case.second)]:
        print("  the slide back (s):", spread(np.minimum(seconds, 999)), end="; ")
        print(f"{np.isinf(seconds).sum()} failed")
    if any(case.learnt for case in cases):
        height, *shares = np.nanmedian([case.learnt for case in cases if case.learnt], axis=0)
        print(f"  median error of what was learnt: top {height:.2f} mm;", end=" ")
        print("stiffness {:.0f}%, sideways {:.0f}%, in torsion {:.0f}%".format(*shares))
    if speed_ups := [case.speed_up for case in cases if math.isfinite(case.speed_up)]:
        print(
            f"  rehearsal over real time: median {np.median(speed_ups):.0f}, "
            f"least {min(speed_ups):.0f}"
        )
    for case in cases:
        if not (case.reason == "arrived" and case.within):
            kind = "possible" if case.possible else "impossible"
            print(
                f"  seed {case.seed} ({kind}), {case.errors[0]:.1f} mm, {case.errors[1]:.1f} deg: "
                f"{case.reason}"
            )
        if case.advice:
            print(f"  seed {case.seed} was advised: {case.advice}")
    sys.stdout.flush()


def print_table(results):
    """A line for each row. The time is that of the arrivals, and the loads are the greatest."""
    print("\n| Row | Arrived | False successes | Stopped by a guard | Advised", end=" ")
    print("| Median time | Down | Sideways | Torque |\n" + "|---" * 9 + "|")
    for name, cases in results.items():
        possible = [case for case in cases if case.possible]
        times = [case.duration for case in possible if case.success and case.within]
        down, sideways, torque = np.max([case.peaks for case in cases], axis=0)
        print(
            f"| {name} | {len(times)} of {len(possible)} "
            f"| {sum(case.success and not case.within for case in cases)} "
            f"| {sum(case.tripped for case in cases)} | {sum(bool(c.advice) for c in cases)} "
            f"| {np.median(times or [math.nan]):.0f} s "
            f"| {down:.1f} N | {sideways:.1f} N | {torque:.2f} N m |"
        )


def main():
    own = argparse.ArgumentParser(add_help=False)
    own.add_argument(
        "--speed-scale", type=float, default=1.0, help="of the three arms; their files have 0.4"
    )
    counts = {"twists": 50, "mock": 200, "tags": 100, "tag": 30, "own": 50, "edge": 20}
    counts |= {"printed": 50, "afternoon": 20}
    args = arguments(__doc__, parents=[own], **dict.fromkeys(ARMS, 50), **counts, tracking=20)
    rows = {
        name: (f"In MuJoCo, by config/{file}", partial(on_an_arm, file, args.speed_scale))
        for name, file in ARMS.items()
    } | {
        "twists": ("In MuJoCo, an iiwa7 by twists", by_twists),
        "mock": ("On the mock", with_motion_capture),
        "tags": ("With a camera and tags, within 2 mm and 1 deg", with_tags),
        "tag": ("With one tag that flips and is hidden, within 2 mm and 1 deg", with_one_tag),
        "own": ("With the arm's own wrench, within 2 mm and 1 deg", with_the_arms_own_wrench),
        "printed": ("With the reference finger and a sensor", with_the_printed_finger),
        "afternoon": ("In MuJoCo on the arm's own wrench, within 2 mm and 1 deg", an_afternoon),
        "edge": ("The example edge", to_the_edge),
    }
    results = {}
    for name, (title, work) in rows.items():
        if cases := sweep(work, getattr(args, name), args):
            cases = np.ravel(cases).tolist()  # One seed may give several.
            report(title, cases)
            results[name] = cases
    print_table(results)
    if args.tracking:
        print(f"\nThe example tracking on {args.tracking} rigs, true RMS error (deg):")
        for name, settings in LAWS.items():
            errors, arrived = zip(
                *sweep(partial(tracking, settings), args.tracking, args), strict=True
            )
            print(
                f"  {name}: {spread(errors, 2)}; over 0.35 on {sum(np.array(errors) > 0.35)}; "
                f"{sum(arrived)} arrived"
            )


if __name__ == "__main__":
    main()
