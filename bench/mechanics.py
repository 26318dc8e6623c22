"""The speed of the mechanics, as ratios of CPU time within one run."""

import math
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import mujoco_drag
import numpy as np
from scipy.linalg import eigh
from scipy.optimize import brentq

from patch_sliding.mechanics import (
    Box,
    DiscPatch,
    EllipsoidModel,
    Finger,
    Mode,
    Motion,
    Slider,
    make_model,
    rollout,
    rotation_by_simulation,
    solve,
)

SLIDER = Slider(
    Box(mujoco_drag.LENGTH, mujoco_drag.WIDTH), mujoco_drag.MASS, mujoco_drag.TABLE_FRICTION
)
FINGER = Finger(DiscPatch(mujoco_drag.PATCH_RADIUS), mujoco_drag.FINGER_FRICTION)
BATCH, SINGLES, ROUNDS = 100_000, 500, 7


def textbook_solve(
    A: np.ndarray, B: np.ndarray, q_rel: np.ndarray, twist: np.ndarray
) -> tuple[Any, ...]:
    """The paper's steps as printed: mode, alpha, object twist, hand wrench and pivot, with no check
    of the input.
    """
    x, y, theta = q_rel
    cos, sin = math.cos(theta), math.sin(theta)
    G = np.array([[cos, sin, sin * x - cos * y], [-sin, cos, cos * x + sin * y], [0.0, 0.0, 1.0]])
    A_hand = G @ A @ G.T
    eigenvalues, Phi = eigh(B, A_hand)
    modal = Phi.T @ twist
    weights = (eigenvalues - 1.0) * modal**2

    # share = alpha / (1 + alpha), so that 0 and 1 bracket the root
    def balance(share: float) -> float:
        return weights @ (1.0 - share + share * eigenvalues) ** -2.0

    if balance(0.0) <= 0.0:
        mode, share = Mode.STICKING, 0.0
    elif balance(1.0) >= 0.0:
        mode, share = Mode.SLIPPING, 1.0
    else:
        mode, share = Mode.PIVOTING, brentq(balance, 0.0, 1.0)
    w = modal / (1.0 - share + share * eigenvalues)
    direction = Phi @ w
    wrench = -direction / math.sqrt(max(w @ w, w @ (eigenvalues * w)))
    sliding = B @ direction
    object_twist = np.linalg.solve(G, (1.0 - share) * A_hand @ direction)
    alpha = share / (1.0 - share) if share < 1.0 else math.inf
    return mode, alpha, object_twist, wrench, np.array([-sliding[1], sliding[0]]) / sliding[2]


def random_cases(count: int) -> tuple[np.ndarray, ...]:
    """Placements, twists and forces on the paper's book, each case with its own A and B."""
    rng = np.random.default_rng(0)
    q_rel = rng.uniform(-1.0, 1.0, (count, 3)) * (0.07, 0.11, math.pi)
    twist = rng.normal(size=(count, 3)) * (0.01, 0.01, 0.1)
    return (
        *EllipsoidModel(SLIDER, FINGER).surfaces(q_rel, rng.uniform(1.5, 3.0, count)),
        q_rel,
        twist,
    )


def least_times(*jobs: Callable[[], object], rounds: int = ROUNDS) -> list[float]:
    """The least CPU time of each job. They take turns, so that a busy machine slows them alike."""
    best = [math.inf] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            started = time.process_time()
            job()
            best[index] = min(best[index], time.process_time() - started)
    return best


def working_memory(job: Callable[[], Motion]) -> float:
    """The peak of allocated bytes beyond the result's own."""
    tracemalloc.start()
    motion = job()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak - sum(getattr(motion, field.name).nbytes for field in fields(motion))


def report(what: str, ratio: float, bound: str, target: float, detail: str) -> None:
    met = ratio >= target if bound == ">=" else ratio <= target
    print(
        f"{what:<42}{ratio:8.{1 if ratio > 5 else 2}f}  {bound} {target:<4g} "
        f"{'ok' if met else 'MISSED':<7}{detail}"
    )


def bench_solve() -> None:
    large = random_cases(10 * BATCH)
    batch = [array[:BATCH] for array in large]
    singles = list(zip(*(array[:SINGLES] for array in large), strict=True))
    motion = solve(*batch)
    np.testing.assert_allclose(
        [textbook_solve(*case)[2] for case in singles], motion.object_twist[:SINGLES], atol=1e-8
    )
    textbook, one, many = least_times(
        lambda: [textbook_solve(*case) for case in singles],
        lambda: [solve(*case) for case in singles],
        lambda: solve(*batch),
        rounds=3 * ROUNDS,
    )
    textbook, one, many = 1e6 * textbook / SINGLES, 1e6 * one / SINGLES, 1e6 * many / BATCH
    pivoting = np.mean(motion.mode == Mode.PIVOTING)
    report(
        "textbook / solve, one case", textbook / one, ">=", 4, f"{textbook:.1f} and {one:.1f} us"
    )
    report(
        "textbook / solve, batch of 100,000",
        textbook / many,
        ">=",
        150,
        f"{many:.3f} us; {pivoting:.0%} pivot",
    )

    # Ten different small batches, so that both sides read their input from memory and not from the
    # cache.
    tenths = [
        [array[start : start + BATCH] for array in large] for start in range(0, 10 * BATCH, BATCH)
    ]
    small, big = least_times(lambda: [solve(*tenth) for tenth in tenths], lambda: solve(*large))
    report(
        "time, 1,000,000 / 100,000 cases",
        10 * big / small,
        "<=",
        11,
        f"{big:.3f} and {small / 10:.4f} s",
    )
    small, big = working_memory(lambda: solve(*batch)), working_memory(lambda: solve(*large))
    report(
        "working memory, the same",
        big / small,
        "<=",
        1.1,
        f"{big / 1e6:.1f} and {small / 1e6:.1f} MB",
    )


def bench_drags() -> None:
    def drag(name: str) -> np.ndarray:
        hand, twist = (*mujoco_drag.PLACE, 0.0), (mujoco_drag.SPEED, 0.0, 0.0)
        model = make_model(name, SLIDER, FINGER)
        return rollout(
            model, (0, 0, 0), hand, twist, mujoco_drag.FORCE, mujoco_drag.DURATION
        ).object_pose[-1]

    axes = (np.linspace(-0.5, 0.5, 50) * side for side in (mujoco_drag.LENGTH, mujoco_drag.WIDTH))
    places, model = np.stack(np.meshgrid(*axes), axis=-1), EllipsoidModel(SLIDER, FINGER)
    jobs = (
        lambda: drag("ellipsoid"),
        lambda: drag("distributed"),
        lambda: rotation_by_simulation(model, places, 0.0, 2.5),
    )
    times = []
    for _ in range(3):
        reference, seconds = mujoco_drag.drag()
        times.append([seconds, *least_times(*jobs, rounds=2)])
    mujoco, ellipsoid, distributed, rotation_map = np.min(times, axis=0)
    for name, seconds, target in (("ellipsoid", ellipsoid, 100), ("distributed", distributed, 10)):
        x, y, angle = drag(name) - reference
        apart = (
            f"ends {1000 * math.hypot(x, y):.1f} mm and {abs(math.degrees(angle)):.1f} deg "
            "from MuJoCo"
        )
        report(
            f"MuJoCo / {name}, 25 s drag",
            mujoco / seconds,
            ">=",
            target,
            f"{1000 * seconds:.1f} ms; {apart}",
        )
    report(
        "50 x 50 rotation map / MuJoCo drag",
        rotation_map / mujoco,
        "<=",
        3,
        f"{rotation_map:.2f} and {mujoco:.2f} s",
    )


if __name__ == "__main__":
    print(f"{'':<42}{'ratio':>8}  target")
    bench_solve()
    bench_drags()
