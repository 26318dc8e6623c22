"""The four nodes for a real rig.

Start the arm's and the sensor's drivers first. Nothing moves until a goal is sent.
"""

import os

from patch_sliding.bringup.config_file import require_table
from patch_sliding.bringup.launch_arguments import HARDWARE
from patch_sliding.bringup.launching import describe
from patch_sliding.bringup.node_set import hardware_nodes


def nodes(values):
    require_table(values["config"])
    return hardware_nodes(
        values["scenario"], values["record"], os.path.expanduser(values["config"])
    )


def generate_launch_description():
    return describe(HARDWARE, nodes, local=False)
