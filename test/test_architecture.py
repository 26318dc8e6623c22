"""The rules of docs/architecture.md that can be read off the source."""

import ast
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

LAYERS = [
    "mechanics",
    "scenario",
    "planning",
    "control",
    "vision",
    "hardware",
    "wire",
    "mock",
    "analysis",
    "view",
    "nodes",
    "bringup",
    "cli",
]
PACKAGE = Path(__file__).parents[1] / "patch_sliding"
INTERFACES = ("patch_sliding.msg", "patch_sliding.srv", "patch_sliding.action")
ROS = ("rclpy", "launch", "tf2_", "rosidl_", "ament_")
IO_AND_CLOCKS = {
    "time",
    "datetime",
    "os",
    "sys",
    "io",
    "pathlib",
    "socket",
    "subprocess",
    "logging",
    "yaml",
    "random",
}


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


@pytest.mark.parametrize("layer", [layer for layer in LAYERS if layer not in ("nodes", "bringup")])
def test_only_nodes_and_bringup_import_ros(layer):
    def is_ros(module):
        return module.startswith(ROS + INTERFACES) or module.split(".")[0].endswith(
            ("_msgs", "_srvs", "_interfaces")
        )

    assert [found for found in imports(layer) if is_ros(found[1])] == []


@pytest.mark.parametrize("layer", ["mechanics", "planning", "control", "vision"])
def test_the_core_does_no_io_and_reads_no_clock(layer):
    assert [found for found in imports(layer) if found[1].split(".")[0] in IO_AND_CLOCKS] == []


@pytest.mark.parametrize("layer", ["mechanics", "scenario", "planning", "control", "mock"])
def test_every_exported_name_exists(layer):
    module = importlib.import_module(f"patch_sliding.{layer}")
    assert [name for name in module.__all__ if not hasattr(module, name)] == []


def test_the_node_that_commands_the_arm_loads_neither_the_mock_nor_the_analysis(tmp_path):
    pytest.importorskip("rclpy", reason="needs ROS: run make setup")
    program = "import sys, patch_sliding.nodes.force_controller; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert "patch_sliding.control" in loaded.stdout.split()
    assert not {"patch_sliding.mock", "patch_sliding.analysis"} & set(loaded.stdout.split())


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text()) for path in PACKAGE.rglob("*.py"))
    names = [node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)]
    assert {name for name in names if names.count(name) > 1} == set()
