import json
import subprocess
import sys

import pytest

from patch_sliding.cli.main import COMMANDS, main
from patch_sliding.scenario.writing import dump_scenario


@pytest.fixture
def command(capsys, tmp_path, book):
    def run(name, **sections):
        path = tmp_path / "book.yaml"
        path.write_text(dump_scenario(book(**sections)))
        status = main([name, str(path), "--json"])
        return status, json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return run


def test_simulate_gives_the_authors_pose(command):
    status, data = command("simulate")  # Fig. 7 of the paper, at 4 N after 50 s
    assert (status, data["time"], data["left_object"]) == (0, 50, False)
    assert data["object_pose"] == pytest.approx([0.42945, 0.00496, -0.88268], abs=2e-4)


def test_simulate_stops_at_the_edge(command):
    _, data = command(
        "simulate",
        drag={"place": [-0.03, 0.07], "twist": [0.01, 0, 0], "force": 1.43, "duration": 50},
    )
    assert (data["time"], data["left_object"]) == (pytest.approx(35.1, abs=0.1), True)


def test_simulate_refuses_a_place_off_the_object(command):
    status, data = command(
        "simulate", drag={"place": [0.3, 0], "twist": [0.01, 0, 0], "force": 4, "duration": 5}
    )
    assert status == 2
    assert "book.yaml: drag.place: " in data["reason"]


def test_plan_predicts_the_goal_and_reports_margins(command):
    status, data = command("plan", goal=[0.1, 0, 0.5])
    assert (status, data["feasible"], data["object_pose"]) == (
        0,
        True,
        pytest.approx([0.1, 0, 0.5]),
    )
    assert data["margins"]["patch"] > 0


@pytest.mark.parametrize(("name", "verdict"), [("plan", "feasible"), ("rehearse", "success")])
def test_a_failure_is_status_1_with_its_json(command, name, verdict):
    status, data = command(name, goal=[1, 0, 0])
    assert (status, data[verdict], data["object_pose"]) == (1, False, [0, 0, 0])
    assert data["reason"].startswith("reach: ")


def test_rehearse_reports_the_truth(command):
    status, data = command("rehearse", goal=[0.03, 0, 0])
    assert (status, data["success"], data["object_pose"][:2]) == (
        0,
        True,
        pytest.approx([0.03, 0], abs=7e-4),
    )
    assert 1 < data["peak_force"] < 15
    assert data["duration"] > 1


@pytest.mark.parametrize(
    "arguments",
    [
        ["plan", "no such file"],
        ["plan"],
        ["plan", "book", "--fast"],
        ["glide"],
        ["slide"],
        ["slide", "--to", "1 kg, 0, 0"],
    ],
)
def test_bad_input_is_status_2_with_a_message_and_still_one_json_object(capsys, arguments):
    assert main([*arguments, "--json"]) == 2
    printed = capsys.readouterr()
    assert json.loads(printed.out)["reason"] in printed.err


def test_help_has_an_example_for_each_command_and_loads_nothing_heavy():
    arguments = [sys.executable, "-X", "importtime", "-m", "patch_sliding.cli", "--help"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert all(f"  patch-sliding {name}" in done.stdout for name in COMMANDS)
    assert not [
        module
        for module in ("numpy", "yaml", "rclpy", "matplotlib")
        if f" {module}\n" in done.stderr
    ]


@pytest.mark.parametrize("bug", [lambda: int("a bug"), lambda: [][0], lambda: 1 / 0])
def test_a_bug_is_not_blamed_on_the_input(capsys, monkeypatch, bug):
    monkeypatch.setattr("patch_sliding.planning.planner.first_plan", lambda *_, **__: bug())
    assert main(["plan", "book", "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["reason"].startswith("internal: ")
