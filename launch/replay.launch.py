"""Plays a recorded run through the model node, on simulated time.

No controller starts, and no command is played.
"""

from launch.logging import launch_config

from patch_sliding.bringup.launch_arguments import REPLAY
from patch_sliding.bringup.launching import describe, number
from patch_sliding.bringup.node_set import recorded_scenario, replay_nodes


def nodes(values):
    scenario = values["scenario"] or recorded_scenario(values["bag"], launch_config.log_dir)
    return replay_nodes(
        scenario, values["bag"], number(values, "rate", float), values["loop"] == "true"
    )


def generate_launch_description():
    return describe(REPLAY, nodes, local=True)
