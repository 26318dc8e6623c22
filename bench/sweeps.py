"""What the closed-loop benchmarks share: their arguments, their processes, and how a pose is
judged.
"""

import argparse
import math
import os
from multiprocessing import get_context

import numpy as np


def arguments(description, first_seed=10_000, parents=(), **counts):
    """The command line, with one option for the number of cases in each part.

    A part with none is left out.
    """
    parser = argparse.ArgumentParser(description=description, parents=parents)
    for name, count in counts.items():
        parser.add_argument(f"--{name}", type=int, default=count, metavar="CASES")
    parser.add_argument("--rows", nargs="+", choices=counts, help="run only these parts")
    parser.add_argument("--seeds", type=int, metavar="CASES", help="this many in every part")
    parser.add_argument(
        "--first-seed",
        type=int,
        default=first_seed,
        help="the tests and all tuning use lower seeds",
    )
    parser.add_argument("--processes", "--workers", type=int, default=2)
    args = parser.parse_args()
    for name in counts:
        if args.rows and name not in args.rows:
            setattr(args, name, 0)
        elif args.seeds is not None and getattr(args, name):
            setattr(args, name, args.seeds)
    return args


def sweep(work, count, args):
    """`work` for each of `count` seeds, in processes that use one core each."""
    if not count:
        return []
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with get_context("spawn").Pool(args.processes) as pool:
        return pool.map(work, range(args.first_seed, args.first_seed + count), chunksize=1)


def miss(pose, goal):
    """The distance in mm and the angle in degrees."""
    dx, dy, turn = np.subtract(pose, goal)
    return 1000 * math.hypot(dx, dy), abs(math.degrees(math.remainder(turn, math.tau)))


def is_within(errors, tolerance):
    return errors[0] <= 1000 * tolerance.position and errors[1] <= math.degrees(tolerance.angle)


def spread(values, digits=1):
    if not len(values):
        return "none"
    median, ninetieth, greatest = np.percentile(values, [50, 90, 100])
    return (
        f"median {median:.{digits}f}, 90th percentile {ninetieth:.{digits}f}, "
        f"greatest {greatest:.{digits}f}"
    )
