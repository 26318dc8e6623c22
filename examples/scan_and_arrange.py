"""Scan a table with a camera, and put what is on it in a row. It needs OpenCV, and no ROS.

    python examples/scan_and_arrange.py

The table is that of the shipped scenario `camera`, on the mock rig. The planner, the controller and
the tracker are told nothing of its objects but what the scan finds. On a robot, `patch-sliding
scan` writes the same to a file, to which you add the goals.
"""

import math
import sys

from patch_sliding.mock import Rehearsal
from patch_sliding.scenario import load_scenario

SPACING, ROW = 0.16, 0.06  # m


def main() -> int:
    rehearsal = Rehearsal(load_scenario("camera"))
    objects = sorted(rehearsal.scan().objects, key=lambda each: each.start[0])
    goals = {}
    for place, each in enumerate(objects):
        height, tolerance = 1000 * each.height, 1000 * each.height_tolerance
        print(f"{each.name} is {height:.0f} +- {tolerance:.0f} mm high")
        square = each.start[2] - math.remainder(each.start[2], math.pi / 2)
        goals[each.name] = SPACING * (place - (len(objects) - 1) / 2), ROW, square

    run = rehearsal.arrange(goals)
    for name, goal in goals.items():
        pose = run.object_poses[name]
        distance, turn = math.dist(pose[:2], goal[:2]), math.remainder(pose[2] - goal[2], math.tau)
        print(f"{name} is truly off by {1000 * distance:.1f} mm and {math.degrees(turn):.1f} deg")
    print(run.verdict.reason)
    return 0 if run.verdict.success else 1


if __name__ == "__main__":
    sys.exit(main())
