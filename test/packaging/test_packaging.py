"""What `make setup` says on a machine that lacks something, and that the lists of dependencies
agree.
"""

import ast
import configparser
import importlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

ROOT = Path(__file__).resolve().parents[2]
TOOLS = {"cmake": "cmake", "make": "make", "cc": "build-essential", "c++": "build-essential"}


def make_venv(folder, **env):
    command = [sys.executable, ROOT / "scripts" / "make_venv.py", folder]
    environment = {name: value for name, value in os.environ.items() if name not in ("CC", "CXX")}
    answer = subprocess.run(
        command, env={**environment, **env}, capture_output=True, text=True, timeout=600
    )
    if "The ROS wheels need" in answer.stderr:
        pytest.skip(answer.stderr)
    assert answer.returncode == 1
    return answer.stderr


@pytest.mark.parametrize("absent", TOOLS)
def test_a_missing_tool_is_named_with_its_package_before_anything_is_made(tmp_path, absent):
    for tool in TOOLS.keys() - {absent}:
        (tmp_path / tool).symlink_to(shutil.which(tool))
    (line,) = make_venv(tmp_path / "venv", PATH=str(tmp_path)).splitlines()
    assert line.startswith(f"{absent} is missing")
    assert line.endswith(f"apt-get install {TOOLS[absent]}")
    assert not (tmp_path / "venv").exists()


def test_someone_elses_virtual_environment_is_never_cleared(tmp_path):
    (tmp_path / "pyvenv.cfg").write_text("theirs")
    assert "was not made by make setup" in make_venv(tmp_path)
    assert (tmp_path / "pyvenv.cfg").read_text() == "theirs"


def test_a_path_that_cannot_work_is_explained(tmp_path):
    assert "Move or rename" in make_venv(tmp_path / "a:b")


def test_package_xml_names_every_python_dependency():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    manifest = ROOT / "package.xml"
    keys = {entry.text for entry in ElementTree.parse(manifest).iter("exec_depend")}
    for requirement in setup["options"]["install_requires"].split():
        name = re.match(r"[\w.-]+", requirement)[0].lower()
        key = "python3-" + {"pillow": "pil", "pyyaml": "yaml"}.get(name, name)
        assert keys & {key, f"{key}-pip", name.replace("-", "_")} or re.search(
            rf"{name}\b.* no rosdep key", manifest.read_text()
        )


def test_package_xml_accounts_for_every_import():
    """ROS's Debian packages bring only what is named, where pip brings much else by the way."""
    imported = set()
    for path in [*ROOT.glob("patch_sliding/**/*.py"), *ROOT.glob("launch/*.py")]:
        for node in ast.walk(ast.parse(text := path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {each.name for each in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module)
        imported |= set(re.findall(r'message_class\("(\w+)/', text))
    known = {*sys.stdlib_module_names, "compression", "patch_sliding"}
    keys = {"PIL": "pil", "urdf_parser_py": "urdfdom_py"}
    words = set(re.findall(r"\w+", (ROOT / "package.xml").read_text()))
    outside = {name.partition(".")[0] for name in imported} - known
    assert {keys.get(name, name) for name in outside} - words == set()


@pytest.mark.parametrize("kind", ["msg", "srv", "action"])
def test_every_interface_is_generated_and_loads_its_type_support(kind):
    pytest.importorskip("rclpy", reason="needs ROS: run make setup")
    from rclpy.type_support import check_for_type_support

    definitions = list(ROOT.glob(f"{kind}/*.{kind}"))
    assert definitions
    for definition in definitions:
        check_for_type_support(
            getattr(importlib.import_module(f"patch_sliding.{kind}"), definition.stem)
        )


def test_colcon_installs_an_executable_for_every_node():
    listed = re.search(r"foreach\(node ([^)]*)\)", (ROOT / "cmake" / "python.cmake").read_text())[
        1
    ].split()
    nodes = [
        path.stem
        for path in ROOT.glob("patch_sliding/nodes/*.py")
        if "\ndef main(" in path.read_text("utf-8")
    ]
    assert sorted(listed) == sorted(nodes)
