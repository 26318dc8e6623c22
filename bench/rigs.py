"""Seeded slides on ordinary rigs, of which nothing has been measured.

Each is judged by the truth in the cameras' frame.
"""

import math
import time
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

import mujoco_rig
import numpy as np
from cases import is_possible, ordinary_scenario
from sweeps import arguments, is_within, miss, spread, sweep

from patch_sliding.control import Controller, Limits, Phase
from patch_sliding.hardware.arm.description import Description
from patch_sliding.hardware.workcell import Workcell
from patch_sliding.mock import Rehearsal, rehearse
from patch_sliding.planning import Reach
from patch_sliding.scenario import Tolerance, load_scenario
from patch_sliding.scenario.truth import Mock

ROUGH = Tolerance(0.002, math.radians(1))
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
    peak_force: float
    speed_up: float = math.nan
    second: float = math.nan  #: The duration of the slide back, or infinity if that failed.
    #: how wrong the height (mm) and the three stiffnesses (%) came out
    learnt: tuple[float, ...] = ()


def on_the_mock(seed, scenario, second=False, **how):
    rehearsal, started = Rehearsal(scenario, **how), time.process_time()
    run = rehearsal.slide(scenario.goal)
    speed_up, result = run.duration / (time.process_time() - started), run.result
    errors = miss(run.object_pose, result.goal_pose)
    case = Case(
        seed,
        is_possible(scenario),
        result.success,
        is_within(errors, scenario.task.tolerance) and not run.toppled,
        rehearsal.controller.phase == Phase.FAULT,
        result.reason,
        errors,
        run.duration,
        result.attempts,
        run.peak_force,
        speed_up,
    )
    if not (second and result.success):
        return case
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
        learnt=learning_errors(scenario.truth(), result.rig, rehearsal.controller.inputs.hand),
    )


def learning_errors(truth, rig, hand):
    finger = truth.mock.finger_flaws
    height = (
        rig.height
        - truth.height
        + np.subtract(rig.slope, truth.mock.table["slope"]) @ (hand.x, hand.y)
    )
    ratios = (
        rig.stiffness / truth.setup.stiffness,
        rig.side_stiffness / finger.side_stiffness,
        rig.torsion_stiffness / finger.torsion_stiffness,
    )
    return 1000 * abs(height), *(100 * abs(ratio - 1) for ratio in ratios)


def with_motion_capture(seed):
    return on_the_mock(seed, ordinary_scenario(seed), second=seed % 4 == 0)


def with_tags(seed):
    return on_the_mock(
        seed,
        ordinary_scenario(seed, "ordinary_tags").with_task(tolerance=ROUGH),
    )


def to_the_edge(seed):
    return on_the_mock(seed, replace(load_scenario("edge"), mock=Mock(rig="ordinary", seed=seed)))


def with_the_arms_own_wrench(seed):
    random, scenario = np.random.default_rng([seed, 1]), ordinary_scenario(seed)
    sensor = {"noise": random.uniform(0.2, 0.5), "wander": random.uniform(1, 3)}
    scenario = replace(scenario, mock=replace(scenario.mock, sensor=sensor)).with_task(
        tolerance=ROUGH
    )
    return on_the_mock(seed, scenario, limits=Limits(wrench_wander=3.0), prove_sensor=False)


def with_one_tag(seed):
    """It flips its tilt, and the hand hides it from 4 cm away. It is the book's, off its middle."""
    angle, scenario = seed * 2.4, load_scenario("book")
    tag = (0.05 * math.cos(angle), 0.05 * math.sin(angle))
    cameras = {"tag": tag, "shadow": 0.04, "tilt_flip": math.radians(20), "rate": 15 + seed % 16}
    mock = Mock(rig="ordinary_tags", seed=seed, cameras=cameras)
    return on_the_mock(seed, replace(scenario, mock=mock).with_task(tolerance=ROUGH))


def by_joints(seed):
    chain = Description.load(("ur5e", "iiwa7", "iiwa14")[seed % 3]).chain()
    cell = Workcell(chain=chain, command_type="joint_trajectory")
    rig = mujoco_rig.JointRig(ordinary_scenario(seed), cell)
    return there_and_back(seed, rig, rig.controller, rig.reach)


def in_mujoco(seed):
    scenario = ordinary_scenario(seed)
    controller = Controller(scenario, Reach(), prove_sensor=True)
    return there_and_back(seed, mujoco_rig.MujocoRig(scenario, Reach()), controller, Reach())


def there_and_back(seed, rig, controller, reach):
    """Every fourth rig slides back too."""
    scenario = ordinary_scenario(seed)
    result, _, duration, tripped = mujoco_rig.slide_on(rig, controller, scenario, reach=reach)
    errors = miss(rig.object_pose(), scenario.goal)
    within = is_within(errors, scenario.task.tolerance) and not rig.left_object
    facts = result.reason, errors, duration, result.attempts, rig.peak_force
    case = Case(seed, is_possible(scenario), result.success, within, tripped, *facts)
    if seed % 4 or not result.success:
        return case
    back = scenario.with_task(goal=scenario.task.start)
    result, _, duration, _ = mujoco_rig.slide_on(rig, controller, back, 100, reach=reach)
    return replace(case, second=duration if result.success else math.inf)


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
    if not cases:
        return
    possible = [case for case in cases if case.possible]
    arrived = [case for case in possible if case.success and case.within]
    print(
        f"\n{title}: {len(arrived)} of the {len(possible)} possible cases of {len(cases)} arrived"
    )
    print(f"  false successes {sum(case.success and not case.within for case in cases)},", end=" ")
    print(f"guards tripped {sum(case.tripped for case in cases)}")
    print("  error (mm):    ", spread([case.errors[0] for case in arrived], 2))
    print("  error (deg):   ", spread([case.errors[1] for case in arrived], 2))
    print("  duration (s):  ", spread([case.duration for case in possible]))
    print("  peak force (N):", spread([case.peak_force for case in cases]), end="; ")
    print(f"under 14 N in {np.mean([case.peak_force < 14 for case in cases]):.0%}")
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


def main():
    args = arguments(
        __doc__, mock=200, mujoco=50, joints=50, tags=100, tag=30, own=50, edge=20, tracking=20
    )
    report("On the mock, within 1 mm and 0.5 deg", sweep(with_motion_capture, args.mock, args))
    report("In MuJoCo, within 1 mm and 0.5 deg", sweep(in_mujoco, args.mujoco, args))
    report("In MuJoCo, through joint_trajectory", sweep(by_joints, args.joints, args))
    report("With one tag that flips and is hidden", sweep(with_one_tag, args.tag, args))
    report("With the arm's own wrench", sweep(with_the_arms_own_wrench, args.own, args))
    report("With a camera and tags, within 2 mm and 1 deg", sweep(with_tags, args.tags, args))
    report("The example edge", sweep(to_the_edge, args.edge, args))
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
