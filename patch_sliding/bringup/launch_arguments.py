"""The launch files' arguments.

They stand apart from `launching` so that the docs are tested without launch.
"""

from typing import NamedTuple


class Argument(NamedTuple):
    name: str
    #: None makes it required. That of `config` is a file in the package's config folder.
    default: str | None
    description: str


_SCENARIO = Argument("scenario", "book", "A scenario file, or the name of a shipped example.")
_CONFIG = Argument("config", "defaults.yaml", "The nodes' parameter file.")
_RECORD = Argument("record", "", "A new folder to record a rosbag2 in. Empty records nothing.")
_NAMESPACE = Argument("namespace", "", "The namespace of every node and relative topic.")
_RVIZ = Argument(
    "rviz", "false", "Also start RViz, showing the object, patch, cones, pivot and plan."
)

MOCK = (
    _SCENARIO,
    _CONFIG,
    _RECORD,
    _NAMESPACE,
    _RVIZ,
    Argument("natnet_port", "0", "The mock's NatNet port on 127.0.0.1. 0 picks a free one."),
)
HARDWARE = (
    _SCENARIO._replace(default=None),
    _CONFIG._replace(default="rig.yaml"),
    _RECORD,
    _NAMESPACE,
    _RVIZ,
    Argument("use_sim_time", "false", "Follow a simulator's /clock. The file may set it too."),
)
REPLAY = (
    Argument("bag", None, "A rosbag2 of a run, or the folder that --out wrote."),
    Argument(
        "scenario",
        "",
        "A scenario for the model. Empty takes the one that the bag was recorded with.",
    ),
    Argument("rate", "1.0", "Simulated seconds in each real one."),
    Argument("loop", "false", "Start again at the end of the bag, and not exit."),
    _NAMESPACE._replace(default="replay"),
    _RVIZ,
)
