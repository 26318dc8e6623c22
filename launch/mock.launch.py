"""The five nodes, with mock hardware in place of the arm, the force sensor and the cameras."""

import os

from patch_sliding.bringup.launch_arguments import MOCK
from patch_sliding.bringup.launching import describe, number
from patch_sliding.bringup.node_set import mock_nodes


def nodes(values):
    port, config = number(values, "natnet_port", int), os.path.expanduser(values["config"])
    return mock_nodes(values["scenario"], port, values["record"], config)


def generate_launch_description():
    return describe(MOCK, nodes, local=True)
