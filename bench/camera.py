"""Seeded slides in MuJoCo of an object that only the rendered camera has measured and tracks.

Its outline and height are the scan's, and its mass and friction the scan's guesses. A slide counts
if the truth is within 3 mm and 1 deg of the goal, in the calibrated camera's frame. The camera
gives 15 frames a second.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from cases import is_possible, ordinary_scenario
from sweeps import arguments, is_within, miss, spread, sweep

from patch_sliding.mechanics import compose, relative_pose
from patch_sliding.mock import Rehearsal
from patch_sliding.scenario import Tolerance
from patch_sliding.scenario.rgbd import Rgbd

ASKED, JUDGED = Tolerance(0.002, math.radians(0.7)), Tolerance(0.003, math.radians(1))
LOOKS = ("printed", "plain", "printed", "plain", "glass")


class Case(NamedTuple):
    label: str
    possible: bool
    reason: str
    success: bool = False
    errors: tuple[float, float] = (math.inf, math.inf)
    peak_force: float = 0.0
    holds_height: bool = True  #: The true height is within the scan's tolerance.


def slide(seed, simulator="mujoco"):
    scenario, look = ordinary_scenario(seed), LOOKS[seed % len(LOOKS)]
    mock = replace(scenario.mock, simulator=simulator, rgbd=Rgbd(looks=(look,), rate=15.0))
    # The object lies in the camera's view, beside the finger.
    start = (0.19 * (-1) ** (seed // 2), 0.04, 0.7 * seed)
    scenario = replace(scenario, mock=mock).with_task(start=start, tolerance=ASKED)
    scenario = scenario.with_setup(friction_uncertainty=0.5)  # As scan writes it.
    label, possible = (
        f"{seed}, {look} {type(scenario.slider.shape).__name__}",
        is_possible(scenario),
    )
    rehearsal = Rehearsal(scenario)
    found = rehearsal.scan().objects
    if len(found) != 1:
        return Case(label, possible, f"the scan found {len(found)} objects")
    (entry,) = found
    goal = compose(scenario.goal, relative_pose(start, entry.start))
    run = rehearsal.slide(tuple(goal.tolist()), name=entry.name)
    distance, angle = miss(run.object_pose, goal)
    return Case(
        label,
        possible,
        run.verdict.reason,
        run.result.success,
        (distance, angle * entry.has_angle),
        run.peak_force,
        abs(entry.height - scenario.truth().height) <= entry.height_tolerance,
    )


def main():
    args = arguments(__doc__, slides=50)
    cases = sweep(slide, args.slides, args)
    arrived = [each for each in cases if each.success and is_within(each.errors, JUDGED)]
    possible = sum(each.possible for each in cases)
    print(f"{len(arrived)} of {len(cases)} arrived; {possible} were possible")
    print("  false successes", sum(each.success for each in cases) - len(arrived))
    print("  heights outside their tolerance", sum(not each.holds_height for each in cases))
    print("  error (mm):    ", spread([each.errors[0] for each in arrived], 2))
    print("  error (deg):   ", spread([each.errors[1] for each in arrived], 2))
    print("  peak force (N):", spread([each.peak_force for each in cases]))
    for each in cases:
        if each not in arrived:
            print(
                f"  {each.label}: {each.errors[0]:.1f} mm, {each.errors[1]:.1f} deg; {each.reason}"
            )


if __name__ == "__main__":
    main()
