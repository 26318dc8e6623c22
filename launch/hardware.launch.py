"""The four nodes for a real rig. Start the arm's and the sensor's drivers first. Nothing moves until a goal is sent."""

from patch_sliding.nodes import launching
from patch_sliding.nodes.node_set import hardware_nodes


def generate_launch_description():
    arguments = [launching.scenario_argument(None), launching.config_argument("rig.yaml"), launching.record_argument()]
    return launching.describe(
        arguments, lambda values: hardware_nodes(values["scenario"], values["record"]), local=False
    )
