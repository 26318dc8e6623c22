"""Plays a recorded run through the model node, on simulated time. No controller starts, and no command is played."""

from patch_sliding.nodes import launching
from patch_sliding.nodes.node_set import replay_nodes


def generate_launch_description():
    arguments = [
        launching.argument("bag", None, "A rosbag2 of a run, or the folder that --out wrote."),
        launching.scenario_argument("book"),
        launching.argument("rate", "1.0", "Simulated seconds in each real one."),
        launching.argument("loop", "false", "Start again at the end of the bag, and not exit."),
    ]

    def nodes(values):
        rate = launching.number(values, "rate", float)
        return replay_nodes(values["scenario"], values["bag"], rate, values["loop"] == "true")

    return launching.describe(arguments, nodes, local=True, namespace="replay")
