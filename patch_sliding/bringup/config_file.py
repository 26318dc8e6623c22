"""A whole parameter file, seen from outside the nodes.

A node cannot tell a misspelt name under ``/**`` from another node's, nor notice a section that
misspells the node. Either would quietly leave a default in force, so the launch files and ``check``
look at the whole file.
"""

import importlib
import os
import tempfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from ..errors import InputError, suggest
from ..hardware.parameter_file import read_parameters
from ..nodes.common.arguments import read_arguments
from ..wire import rig_settings
from ..wire.parameters import USE_SIM_TIME, Parameter, read_settings, settings_from
from .node_set import NodeSpec

NODES = (
    "model",
    "planner",
    "force_controller",
    "optitrack_bridge",
    "camera_tracker",
    "mock_hardware",
    "recorder",
    "player",
)
_EVERY_NODE = ("**", "*")
_ROS_PARAMETERS = ("use_sim_time", "start_type_description_service", "qos_overrides")


def parameters_of(node: str) -> tuple[Parameter, ...]:
    return importlib.import_module(f"patch_sliding.nodes.{node}").PARAMETERS


def check_config(path: str) -> None:
    """Raises `InputError` for a name that no node knows, and for a shared parameter that is set for
    one node alone.
    """
    if not Path(path).is_file():
        raise FileNotFoundError(f"{path}: no such file; copy config/rig.yaml and edit it")
    known = {node: [parameter.name for parameter in parameters_of(node)] for node in NODES}
    everything = {name for names in known.values() for name in names}
    shared = {
        parameter.name
        for parameter in (*rig_settings.GEOMETRY, *rig_settings.SENSOR, *rig_settings.DRIVERS)
    }
    with tempfile.TemporaryDirectory() as scratch:
        named = read_arguments(["--params-file", path], Path(scratch)).named
    for node, name in named:
        if node not in (*_EVERY_NODE, *NODES):
            raise InputError(f"{path}: {node}: no such node; {suggest(node, NODES)}")
        names = known.get(node, everything)
        if name not in names and not name.startswith(_ROS_PARAMETERS):
            raise InputError(
                f"{path}: {name}: unknown parameter of {node if node in known else 'any node'}; "
                f"{suggest(name, sorted(names))}"
            )
        if node in known and name in shared:
            raise InputError(
                f'{path}: {name}: several nodes must agree on it; move it from {node} to "/**"'
            )


def require_table(path: str) -> None:
    """Raises `InputError` unless the file says where the table is. The default is the mock's."""
    if "table_in_base" not in read_parameters(Path(path).expanduser(), "force_controller"):
        raise InputError(
            f"{path}: table_in_base is not set, so the table's height is not known; "
            "run patch-sliding calibrate rig, or measure it"
        )


def settings_in(path: str | None, node: str, table: Iterable[Parameter]) -> SimpleNamespace:
    """The values that the file gives a node, over the table's defaults."""
    if not path:
        return settings_from({}, table)
    check_config(path)
    return read_settings(path, node, table)


def configured(spec: NodeSpec, config: str | None) -> NodeSpec:
    """The node with a rig file's parameters. Its own parameters count for more."""
    if config is None:
        return spec
    known = (*parameters_of(spec.name), USE_SIM_TIME)
    table = [each for each in known if each.name not in spec.parameters]
    given = vars(read_settings(config, spec.name, table))
    values: dict[str, Any] = {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in given.items()
        if value not in (None, ())
    }
    for name in ("robot_description_file", "mock_arm"):  # The nodes run in another folder.
        if values.get(name) and os.path.exists(values[name]):
            values[name] = os.path.abspath(values[name])
    return replace(spec, parameters={**values, **spec.parameters})
