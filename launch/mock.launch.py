"""The five nodes, with mock hardware in place of the arm, the force sensor and the cameras."""

from patch_sliding.bringup.launch_arguments import MOCK
from patch_sliding.bringup.launching import describe, number
from patch_sliding.bringup.node_set import mock_nodes


def nodes(values):
    return mock_nodes(values["scenario"], number(values, "natnet_port", int), values["record"])


def generate_launch_description():
    return describe(MOCK, nodes, local=True)
