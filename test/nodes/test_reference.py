"""docs/nodes.md lists exactly what the nodes and the launch files have."""

import importlib
import json
import re
from pathlib import Path

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

import rclpy
from rclpy.action import ActionServer

from patch_sliding.bringup import launch_arguments
from patch_sliding.bringup.config_file import NODES, parameters_of
from patch_sliding.bringup.node_set import mock_nodes
from patch_sliding.wire import rig_settings, topics
from patch_sliding.wire.bag_writer import BagWriter

PAGE = (Path(__file__).parents[2] / "docs" / "nodes.md").read_text()
SHARED = (
    rig_settings.SCENARIO,
    *rig_settings.GEOMETRY,
    *rig_settings.SENSOR,
    *rig_settings.DRIVERS,
)
ROLES = ("publishes", "subscribes", "service", "action")
EVERY_NODE_HAS = re.compile(
    r"/diagnostics|/parameter_events|/tf|/tf_static|.*/(\w+_parameter\w+|get_type_description)"
)


def section(heading):
    return re.split(r"\n#+ ", PAGE.partition(f"# {heading}\n")[2])[0]


def rows(heading):
    """The cells of each table row under a heading, without the tables' own headings."""
    lines = section(heading).splitlines()
    found = [line[2:-2].split(" | ") for line in lines if line.startswith("| ")]
    return [row for row in found if row[0].startswith(("`", *ROLES))]


def parameter_row(parameter):
    default = "required" if parameter.required else "unset"
    if parameter.default is not None:
        rounded = json.loads(
            json.dumps(parameter.default), parse_float=lambda x: round(float(x), 4)
        )
        default = f"`{json.dumps(rounded)}`"
    return [f"`{parameter.name}`", default, parameter.description]


def listed_interfaces(name):
    return {
        tuple(row[:3]) for row in rows(name) if row[0] in ROLES and not row[1].startswith("`/tf")
    }


def interfaces(node):
    found = [("publishes", each.topic, each.msg_type) for each in node.publishers]
    found += [("subscribes", each.topic, each.msg_type) for each in node.subscriptions]
    found += [
        ("service", each.srv_name.replace("~", node.get_name()), each.srv_type)
        for each in node.services
    ]
    found += [
        ("action", each.action_type.__name__.lower(), each.action_type)
        for each in node.waitables
        if isinstance(each, ActionServer)
    ]
    return {
        (role, f"`{name}`", f"`{kind.__module__.partition('.')[0]}/{kind.__name__}`")
        for role, name, kind in found
        if not EVERY_NODE_HAS.fullmatch(name)
    }


@pytest.mark.parametrize("name", NODES)
def test_a_nodes_topics_services_and_actions_are_listed(name, ros_context, tmp_path):
    with BagWriter(tmp_path / "old") as bag:
        for topic in topics.REPLAYED:
            bag.write(*topic, 1, {})
    given = {
        "scenario": Path(__file__).parent / "live" / "short_slide.yaml",
        "source_topic": "source_topic",
        "bag": tmp_path / ("old" if name == "player" else "new"),
    }
    given["natnet_port"] = mock_nodes("book")[0].parameters["natnet_port"]
    words = [word for key, value in given.items() for word in ("-p", f"{key}:={value}")]
    rclpy.init(args=["--ros-args", "-r", "__ns:=/reference", *words])
    try:
        module = importlib.import_module(f"patch_sliding.nodes.{name}")
        node = getattr(module, "ModelNode" if name == "model" else name.title().replace("_", ""))()
        found = interfaces(node)
        node.stop()
        node.destroy_node()
    finally:
        rclpy.shutdown()
    assert listed_interfaces(name) <= found
    anywhere = {row[1:] for each in NODES for row in listed_interfaces(each)}
    assert {row[1:] for row in found} <= anywhere


@pytest.mark.parametrize("name", NODES)
def test_a_nodes_own_parameters_are_listed(name):
    own = [parameter_row(each) for each in parameters_of(name) if each not in SHARED]
    only_named = re.findall(r"`\w+`", section(name).partition("Seldom needed:")[2])
    assert set(only_named) <= {row[0] for row in own}
    explained = [row for row in own if row[0] not in only_named]
    assert [row for row in rows(name) if row[0] not in ROLES] == explained


def test_the_shared_parameters_are_listed():
    assert rows("Shared parameters") == [parameter_row(each) for each in SHARED]


@pytest.mark.parametrize("name", ["mock", "hardware", "replay"])
def test_the_launch_arguments_are_listed(name):
    (row,) = (row for row in rows("Launch files") if row[0] == f"`{name}.launch.py`")
    arguments = getattr(launch_arguments, name.upper())
    assert row[-1] == ", ".join(f"`{each.name}`" for each in arguments)
