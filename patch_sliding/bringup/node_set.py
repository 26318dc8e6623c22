"""Which nodes make up a run, for the launch files and for ``demo`` alike.

This module needs no ROS.
"""

import atexit
import contextlib
import errno
import random
import socket
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..hardware.calibration import pose_from_rpy, rpy_from_pose
from ..hardware.mounting import Mounting
from ..hardware.parameter_file import read_parameters
from ..mock.natnet_server import LOOPBACK
from ..scenario import Scenario, load_scenario
from ..scenario.reading import find_scenario
from ..scenario.rgbd import Rgbd
from ..scenario.stated import require_stated, unstated, with_assumed_stated
from ..scenario.writing import dump_scenario
from ..wire.camera_settings import BRIDGE, CAMERA, CAMERA_TRACKER, tracker_in
from ..wire.parameters import TABLE_IN_BASE, settings_from

#: The matrices are small, and more threads only add jitter.
ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "OPENCV_FOR_THREADS_NUM": "1"}
#: Keeps the mock and a replay off the network.
LOCAL_ONLY = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
#: A replay keeps its clock in its namespace, where it misleads no other node.
REPLAY_CLOCK = {"/clock": "clock"}

# The mock binds its port seconds after it is picked, while the other nodes open their sockets. So
# it lies below the ports of DDS, which begin at 7000, and below those that the kernel hands out.
_MOCK_PORTS = range(2000, 7000)


@dataclass(frozen=True)
class NodeSpec:
    """An executable of the package, which is also the node's name, and the parameters that override
    any file.
    """

    name: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    remappings: Mapping[str, str] = field(default_factory=dict)


def hardware_nodes(scenario: str, record: str = "", config: str | None = None) -> list[NodeSpec]:
    """The four nodes beside a lab's drivers and, if `record` names a new bag, the recorder."""
    require_stated(load_scenario(scenario).require("object", "finger"))
    return _nodes(scenario, NodeSpec(tracker_in(config)), record)


def mock_nodes(
    scenario: str, natnet_port: int = 0, record: str = "", config: str | None = None
) -> list[NodeSpec]:
    """The same with mock_hardware, to which the tracker is tied whatever a file says.

    Port 0 picks a free one.
    """
    port, scenario = natnet_port or _free_port(), _stating_all(scenario)
    mock = NodeSpec("mock_hardware", {"scenario": _checked(scenario), "natnet_port": port})
    tracker = NodeSpec(BRIDGE, {"server_address": LOOPBACK, "command_port": port})
    if keys := load_scenario(scenario).mock.rgbd:
        tracker = _tracker_of_mock(keys, config)
    nodes = [mock, *_nodes(scenario, tracker, record)]
    # The mock publishes no /clock.
    return [replace(each, parameters={**each.parameters, "use_sim_time": False}) for each in nodes]


@contextlib.contextmanager
def simulating(mock: NodeSpec, truth: Scenario) -> Iterator[NodeSpec]:
    """mock_hardware with `truth` in place of its scenario, from a file that lasts for the block."""
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".yaml") as file:
        file.write(dump_scenario(truth))
        file.flush()
        yield replace(mock, parameters={**mock.parameters, "scenario": file.name})


def replay_nodes(scenario: str, bag: str, rate: float = 1.0, loop: bool = False) -> list[NodeSpec]:
    """The model and the player. There is no controller, and the player publishes no command."""
    return [
        NodeSpec("model", {"scenario": _checked(scenario), "use_sim_time": True}, REPLAY_CLOCK),
        NodeSpec(
            "player", {"bag": str(Path(bag).expanduser().absolute()), "rate": rate, "loop": loop}
        ),
    ]


def recorded_scenario(bag: str, folder: str) -> str:
    """Saves the scenario that a bag was recorded with in `folder`, and returns the file."""
    from ..analysis.logs.bag import Bag  # here, so that a live run starts without rosbags

    if not (path := Path(bag).expanduser()).exists():
        raise FileNotFoundError(f"{bag}: no such bag")
    with Bag(path) as opened:
        if opened.scenario is None:
            raise InputError(f"{bag}: it holds no scenario; name one with scenario:=FILE")
        (file := Path(folder, "recorded_scenario.yaml")).write_text(
            str(opened.scenario), encoding="utf-8"
        )
    return str(file)


def _tracker_of_mock(keys: Rgbd, config: str | None) -> NodeSpec:
    given = read_parameters(Path(config), CAMERA_TRACKER) if config else {}
    table = Mounting(settings_from(given, [TABLE_IN_BASE]).table_in_base).table_pose
    pose = rpy_from_pose(table @ pose_from_rpy(keys.mount))
    stock = {each.name: each.default for each in CAMERA}
    return NodeSpec(CAMERA_TRACKER, stock | {"cameras_in_base": list(pose)})


def _nodes(scenario: str, tracker: NodeSpec, record: str) -> list[NodeSpec]:
    told = {"scenario": _checked(scenario)}
    if tracker.name == CAMERA_TRACKER:
        tracker = replace(tracker, parameters={**tracker.parameters, **told})
    nodes = [tracker, *(NodeSpec(n, told) for n in ("model", "planner", "force_controller"))]
    if not record:
        return nodes
    if (bag := Path(record).expanduser().absolute()).exists():
        raise FileExistsError(
            f"{bag}: exists already and is not overwritten; move it or name another folder"
        )
    return [NodeSpec("recorder", {**told, "bag": str(bag)}), *nodes]


def _stating_all(path: str) -> str:
    """The file or, if it leaves out what the nodes require, a copy for as long as this process."""
    scenario = load_scenario(path).require("object", "finger")
    if not unstated(scenario):
        return path
    atexit.register((folder := tempfile.TemporaryDirectory()).cleanup)
    copy = Path(folder.name, find_scenario(path).name)
    copy.write_text(dump_scenario(with_assumed_stated(scenario)), encoding="utf-8")
    return str(copy)


def _checked(scenario: str) -> str:
    """The file's whole path. A wrong scenario is refused once here, and not by each node."""
    load_scenario(scenario).require("object", "finger")
    return str(find_scenario(scenario).resolve())


def _free_port() -> int:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        for port in random.SystemRandom().sample(_MOCK_PORTS, len(_MOCK_PORTS)):
            try:
                probe.bind((LOOPBACK, port))
            except OSError as error:
                if error.errno != errno.EADDRINUSE:
                    raise
            else:
                return port
    raise OSError(
        f"no UDP port from {_MOCK_PORTS[0]} to {_MOCK_PORTS[-1]} is free on {LOOPBACK} "
        "for the mock's NatNet server"
    )
