"""Simulate the scenario's drag, open loop, until its end or the object's edge."""

import argparse

from .outcome import Outcome, format_pose

EXAMPLE = "patch-sliding simulate book"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="a scenario file, or the name of a shipped example"
    )


def run(args: argparse.Namespace) -> Outcome:
    from ..mechanics import Mode, rollout, transform_points
    from ..scenario import ScenarioError, load_scenario

    scenario = load_scenario(args.scenario).require("object", "finger", "drag")
    drag = scenario.task.drag
    assert drag is not None
    if scenario.slider.shape.clearance(drag.place) < 0:
        raise ScenarioError(
            f"{scenario.source}: drag.place: not on the object; it is given in the object's frame"
        )
    hand = [*transform_points(scenario.task.start, drag.place), 0.0]
    path = rollout(
        scenario.setup.contact_model(),
        scenario.task.start,
        hand,
        drag.twist,
        drag.force,
        drag.duration,
    )

    starts = [(0.0, path.mode[0]), *((change.time, change.after) for change in path.mode_changes)]
    modes = [{"time": time, "mode": Mode(mode).name.lower()} for time, mode in starts]
    ending = "the finger reached the object's edge" if path.left_object else "the drag ended"
    return Outcome(
        f"After {path.time[-1]:.2f} s {ending}.\nObject: {format_pose(path.object_pose[-1])}\n"
        + "Modes: "
        + ", ".join(f"{entry['mode']} from {entry['time']:.2f} s" for entry in modes),
        {
            "object_pose": path.object_pose[-1],
            "hand_pose": path.hand_pose[-1],
            "time": path.time[-1],
            "left_object": bool(path.left_object),
            "modes": modes,
        },
    )
