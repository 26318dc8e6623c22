import importlib.util
import os
import random
from pathlib import Path

import pytest

from patch_sliding.bringup.node_set import hardware_nodes, mock_nodes, replay_nodes
from patch_sliding.bringup.processes import private_domain
from patch_sliding.cli.main import main
from patch_sliding.mock.natnet_server import NatNetServer
from patch_sliding.scenario import load_scenario
from patch_sliding.scenario.share import share_path
from patch_sliding.scenario.stated import require_stated

STATED = str(Path(__file__).parent / "live" / "short_slide.yaml")


def mock_port():
    return mock_nodes("book")[0].parameters["natnet_port"]


def test_runs_at_the_same_time_get_domains_of_their_own_and_never_the_users(monkeypatch):
    monkeypatch.setattr("patch_sliding.bringup.processes._DOMAINS", range(60, 70))
    monkeypatch.setenv("ROS_DOMAIN_ID", "60")
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "OFF")
    for _ in range(30):
        with private_domain() as first:
            assert os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
            os.environ["ROS_DOMAIN_ID"] = "60"
            with private_domain() as second:
                assert len({60, first, second}) == 3
    assert (os.environ["ROS_DOMAIN_ID"], os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"]) == (
        "60",
        "OFF",
    )


def test_the_mocks_port_cannot_go_to_another_socket_while_the_mock_loads():
    def from_the_kernel():
        with NatNetServer(port=0) as server:
            return server.port

    lowest = min(from_the_kernel() for _ in range(2000))
    if lowest < 7000:  # where Fast DDS's ports begin, in any domain
        pytest.skip("this kernel is set to hand out nearly every port")
    assert all(1024 <= mock_port() < 7000 for _ in range(20))


def test_runs_that_are_seeded_alike_do_not_pick_one_port():
    ports = set()
    for _ in range(5):
        random.seed(1)
        ports.add(mock_port())
    random.seed()
    assert len(ports) > 1


def test_a_port_in_use_is_passed_over(monkeypatch):
    name = "patch_sliding.bringup.node_set._MOCK_PORTS"
    with NatNetServer(mock_port()) as taken:
        free = mock_port()
        monkeypatch.setattr(name, [taken.port, free])
        assert {mock_port() for _ in range(20)} == {free}
        monkeypatch.setattr(name, [taken.port])
        with pytest.raises(OSError, match=r"no UDP port .* is free"):
            mock_port()


def test_only_the_mock_set_has_an_address_and_a_replay_has_no_controller():
    assert not any("server_address" in node.parameters for node in hardware_nodes(STATED))
    assert {node.name for node in mock_nodes("book")} - {
        node.name for node in hardware_nodes(STATED)
    } == {"mock_hardware"}
    assert [node.name for node in replay_nodes("book", "bag")] == ["model", "player"]


def test_a_launch_never_records_over_a_bag(tmp_path):
    with pytest.raises(FileExistsError, match="not overwritten"):
        hardware_nodes(STATED, record=str(tmp_path))


@pytest.mark.parametrize("command", ["demo", "check"])
def test_without_ros_a_command_says_what_to_install(command, monkeypatch, capsys):
    find = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda name: None if name == "rclpy" else find(name)
    )
    assert main([command]) == 2
    assert "[ros]" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "left_out", "words"),
    [
        ("book", "  height: 20 mm\n", "object.height and finger.stiffness"),
        ("book", "", "book.yaml: finger.stiffness must"),
        ("swap", " height: 15 mm,", "the height of wallet and"),
    ],
)
def test_only_the_mock_runs_on_an_assumed_height_or_stiffness(tmp_path, name, left_out, words):
    text = share_path("config", "scenarios", f"{name}.yaml").read_text()
    (file := tmp_path / f"{name}.yaml").write_text(text.replace(left_out, ""))
    with pytest.raises(ValueError, match=words):
        hardware_nodes(str(file))
    given = load_scenario(file)
    used = require_stated(load_scenario(mock_nodes(str(file))[-1].parameters["scenario"]))
    assert (used.setup.stiffness, used.mock) == (given.setup.stiffness, given.mock)
    for ours, theirs in zip(used.table_objects, given.table_objects, strict=True):
        assert (ours.height, ours.start, ours.goal) == (theirs.height, theirs.start, theirs.goal)
