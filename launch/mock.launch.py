"""The five nodes, with mock hardware in place of the arm, the force sensor and the cameras."""

from patch_sliding.nodes import launching
from patch_sliding.nodes.node_set import mock_nodes


def generate_launch_description():
    arguments = [
        launching.scenario_argument("book"),
        launching.config_argument("defaults.yaml"),
        launching.record_argument(),
        launching.argument("natnet_port", "0", "The mock's NatNet port on 127.0.0.1. 0 picks a free one."),
    ]

    def nodes(values):
        return mock_nodes(values["scenario"], launching.number(values, "natnet_port", int), values["record"])

    return launching.describe(arguments, nodes, local=True)
