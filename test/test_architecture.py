"""The rules of docs/architecture.md that can be read off the source."""

import ast
import importlib
from pathlib import Path

import pytest

LAYERS = ["mechanics", "scenario", "planning", "control", "hardware", "mock", "analysis", "nodes", "cli"]
PACKAGE = Path(__file__).parents[1] / "patch_sliding"
INTERFACES = ("patch_sliding.msg", "patch_sliding.srv", "patch_sliding.action")
ROS = ("rclpy", "launch", "tf2_", "rosidl_", "ament_")
IO_AND_CLOCKS = {"time", "datetime", "os", "sys", "io", "pathlib", "socket", "subprocess", "logging", "yaml", "random"}


def imports(layer):
    """Each (file, absolute module name) that the layer imports, inside functions too."""
    for path in sorted((PACKAGE / layer).rglob("*.py")):
        parents = path.relative_to(PACKAGE.parent).parts[:-1]
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = [*parents[: len(parents) - node.level + 1]] if node.level else []
                base += [node.module] if node.module else []
                yield from ((path.name, ".".join([*base, alias.name])) for alias in node.names)


def test_every_subpackage_has_its_place_in_the_order():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_up_the_list(layer):
    later = tuple(f"patch_sliding.{name}." for name in LAYERS[LAYERS.index(layer) + 1 :])
    assert [found for found in imports(layer) if f"{found[1]}.".startswith(later)] == []


@pytest.mark.parametrize("layer", [layer for layer in LAYERS if layer != "nodes"])
def test_only_nodes_import_ros(layer):
    def is_ros(module):
        return module.startswith(ROS + INTERFACES) or module.split(".")[0].endswith(("_msgs", "_srvs", "_interfaces"))

    assert [found for found in imports(layer) if is_ros(found[1])] == []


@pytest.mark.parametrize("layer", ["mechanics", "planning", "control"])
def test_the_core_does_no_io_and_reads_no_clock(layer):
    assert [found for found in imports(layer) if found[1].split(".")[0] in IO_AND_CLOCKS] == []


@pytest.mark.parametrize("layer", ["mechanics", "scenario", "planning", "control", "hardware", "mock"])
def test_every_exported_name_exists(layer):
    module = importlib.import_module(f"patch_sliding.{layer}")
    assert [name for name in module.__all__ if not hasattr(module, name)] == []
