"""The force bound and the verdict under the mock's faults, at seeded times on ordinary rigs."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
from cases import ordinary_scenario
from sweeps import arguments, is_within, miss, spread, sweep

from patch_sliding.mock import rehearse
from patch_sliding.scenario import Tolerance
from patch_sliding.scenario.truth import FAULT_KINDS, Fault

PAIRS = list(combinations(FAULT_KINDS, 2))
BOUND = 1.25  # of the top of the range


def fault_at_random(kind, random):
    """A third each: on the way to the first touch, while the finger first presses, and at any time
    in a usual slide.
    """
    since, latest = (("start", 8.0), ("touch", 4.0), ("touch", 20.0))[random.integers(3)]
    return Fault(
        kind,
        random.uniform(0.5, latest) if since == "start" else random.uniform(0, latest),
        since=since,
    )


def outcome(scenario, *faults):
    """The peak force over the top of the range, whether a success was false, and the reason."""
    run = rehearse(replace(scenario, mock=replace(scenario.mock, faults=faults)))
    false = run.result.success and not is_within(
        miss(run.object_pose, scenario.goal), scenario.task.tolerance
    )
    return (
        run.peak_force / scenario.setup.force_range[1],
        false,
        run.result.reason.partition(":")[0],
    )


def single(seed):
    kind = FAULT_KINDS[seed % len(FAULT_KINDS)]
    return kind, *outcome(
        ordinary_scenario(seed), fault_at_random(kind, np.random.default_rng(seed))
    )


def pair(seed):
    kinds, random = PAIRS[seed % len(PAIRS)], np.random.default_rng(seed)
    first = fault_at_random(kinds[random.integers(2)], random)
    # Within a second of each other, since the first alone soon stops the slide.
    second = replace(
        first, kind=kinds[1 - kinds.index(first.kind)], at=first.at + random.uniform(0, 1)
    )
    return kinds, *outcome(ordinary_scenario(seed), first, second)


def pair_from_the_start(seed):
    """Before the first touch, the slide has learnt nothing to check one input against another."""
    kinds = PAIRS[seed % len(PAIRS)]
    faults = (Fault(kind, 0.0, since="start") for kind in kinds)
    return kinds, *outcome(ordinary_scenario(seed), *faults)


def report_pairs(when, cases):
    print(
        f"\n{len(cases)} slides with two faults {when}, "
        f"over {len({kinds for kinds, *_ in cases})} pairs:",
        end=" ",
    )
    print(f"{sum(false for _, _, false, _ in cases)} false successes")
    print("  greatest force over the range's top:", spread([peak for _, peak, _, _ in cases], 2))
    for kinds, peak, false, reason in cases:
        if peak >= BOUND or false:
            print(f"  {' and '.join(kinds)}: {peak:.2f}, {'falsely ' if false else ''}{reason}")


def stuck_before_the_first_touch(variant, seed):
    scenario = ordinary_scenario(
        seed, "ordinary_tags" if variant == "with a camera and tags" else "ordinary"
    )
    truth, faults = scenario.truth(), [Fault("wrench_stuck", 0.0, since="start")]
    if variant == "with a camera and tags":
        scenario = scenario.with_task(tolerance=Tolerance(0.002, 0.017))
    elif variant != "nothing measured":
        faults.append(Fault("object_blocked", 0.0, since="start"))
    if variant == "the same, with height and stiffness measured":
        scenario = replace(scenario, mock=truth.mock).with_setup(
            stated_height=truth.height,
            stated_stiffness=truth.setup.stiffness,
            height_tolerance=0.0002,
        )
    return outcome(scenario, *faults)[0]


def report_singles(cases):
    by_kind = defaultdict(list)
    for kind, *rest in cases:
        by_kind[kind].append(rest)
    print(f"{'one fault':18}cases  greatest force  over the bound  false successes  other reasons")
    for kind, rows in sorted(by_kind.items()):
        peaks, false, reasons = zip(*rows, strict=True)
        others = sorted(reason for reason in reasons if reason not in (kind, "arrived"))
        counts = ", ".join(f"{others.count(reason)} {reason}" for reason in dict.fromkeys(others))
        print(
            f"{kind:18}{len(rows):5}{max(peaks):16.2f}{sum(np.array(peaks) >= BOUND):16}"
            f"{sum(false):17}  {counts}"
        )


def main():
    args = arguments(__doc__, singles=20 * len(FAULT_KINDS), pairs=3 * len(PAIRS), stuck=60)
    report_singles(sweep(single, args.singles, args))
    if args.pairs:
        report_pairs("at any time", sweep(pair, args.pairs, args))
        report_pairs("from the start", sweep(pair_from_the_start, args.pairs, args))
    if args.stuck:
        print(
            f"\nA sensor that is stuck before the first touch, on {args.stuck} rigs: "
            "peak force over the range's top"
        )
        for variant in (
            "nothing measured",
            "with a camera and tags",
            "on an object that cannot move",
            "the same, with height and stiffness measured",
        ):
            peaks = np.array(
                sweep(partial(stuck_before_the_first_touch, variant), args.stuck, args)
            )
            print(f"  {variant}: {spread(peaks, 2)}; over the bound on {sum(peaks >= BOUND)}")


if __name__ == "__main__":
    main()
