"""An experiment of rehearsals, as a researcher runs it."""

import csv
import math

import pytest

from patch_sliding.analysis.trial_table import read_trials, write_trials
from patch_sliding.analysis.trials import COLUMNS, summarise
from patch_sliding.cli.main import main
from patch_sliding.planning import Reach, plan_slide
from patch_sliding.planning.random_goals import random_goals

pytestmark = pytest.mark.xdist_group("trials")
GOALS = "x (mm),y (mm),theta (deg)\n10,0,0\n2000,0,0\n"


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("trials")
    (made / "goals.csv").write_text(GOALS)
    assert main([*map(str, arguments(made, made / "out.csv"))]) == 0
    return made


def arguments(folder, out):
    return "trials", "book", "--goals", folder / "goals.csv", "--rehearse", "--out", out


def test_each_trial_has_a_row_with_signed_errors_and_the_truth(folder):
    near, far = rows_of(folder / "out.csv")
    assert (near["success"], near["code"], far["success"], far["code"]) == (
        "1",
        "arrived",
        "0",
        "reach",
    )
    assert float(near["error_x"]) == pytest.approx(float(near["final_x"]) - 0.01, abs=1e-7)
    assert abs(float(near["true_error_x"])) < 0.001 < float(near["peak_force"])
    assert (folder / "out.png").stat().st_size > 1000


def test_it_goes_on_where_it_was_interrupted(folder, tmp_path, command):
    out, lines = tmp_path / "out.csv", (folder / "out.csv").read_text().splitlines()
    out.write_text("\n".join([lines[0], lines[1].replace("arrived", "=kept")]))
    status, result = command(*arguments(folder, out))
    assert (status, result["trials"], result["success_rate"]) == (0, 2, 0.5)
    assert [row["code"] for row in rows_of(out)] == ["'=kept", "reach"]


@pytest.mark.parametrize("change", [("goal_x", "notes"), (",0.01,", ",0.02,")])
def test_another_table_is_left_as_it_is(folder, tmp_path, command, change):
    (out := tmp_path / "out.csv").write_text(
        text := (folder / "out.csv").read_text().replace(*change)
    )
    assert command(*arguments(folder, out))[0] == 2 and out.read_text() == text


def test_a_table_that_a_german_spreadsheet_has_saved_reads_the_same(folder, tmp_path):
    with (tmp_path / "saved.csv").open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.DictWriter(file, COLUMNS, delimiter=";")
        writer.writeheader()
        for row in rows_of(folder / "out.csv"):
            writer.writerow(
                {k: v if k == "reason" else v.replace(".", ",") for k, v in row.items()}
            )
    write_trials(tmp_path / "again.csv", read_trials(tmp_path / "saved.csv"))
    assert rows_of(tmp_path / "again.csv") == rows_of(folder / "out.csv")


def test_analyze_gives_the_same_table_from_a_bag(tmp_path, command):
    (tmp_path / "s.yaml").write_text(
        "object: {shape: {box: [0.156, 0.236]}, mass: 0.45, friction: 0.2}\n"
        "finger: {patch: {disc: 0.02}, friction: 0.8}\ngoal: [0.02, 0, 0]\n"
    )
    _, run = command("rehearse", tmp_path / "s.yaml", "--seed", 4, "--out", tmp_path / "run")
    _, result = command("analyze", tmp_path / "run", "--trials", tmp_path / "table.csv")
    (row,) = read_trials(tmp_path / "table.csv")
    assert (row["true_x"], row["goal_x"]) == pytest.approx((run["object_pose"][0], 0.02), abs=1e-4)
    assert row["duration"] == pytest.approx(run["duration"], abs=0.1)
    assert [drag["slide"] for drag in result["drags"]] == [1]


def test_random_goals_follow_from_the_seed_and_can_be_planned(book):
    def goals(seed):
        return random_goals(book(), 3, seed, (0.1, 0.05, 1.0), Reach())

    assert goals(1) == goals(1) != goals(2)
    assert all(plan_slide(book(), goal).feasible for goal in goals(1))


def test_the_summary_has_wilsons_interval_and_the_sample_deviation():
    blank = dict.fromkeys(COLUMNS, math.nan) | {"success": True}
    rows = [blank | {"error_x": each} for each in (1.0, 2.0, -3.0, 4.0)]
    summary = summarise([*rows, blank | {"success": False, "code": "reach", "error_x": 99.0}])
    assert summary["success_interval"] == pytest.approx([0.3755, 0.9638], abs=1e-4)
    assert summary["statistics"]["error_x"] == pytest.approx(
        {"mean": 1.0, "deviation": math.sqrt(26 / 3), "largest": 4.0}
    )


def test_mujoco_means_a_rehearsal_and_never_the_running_nodes(folder, tmp_path, monkeypatch):
    simulators = []

    def rehearsed(scenario, *_, **__):
        simulators.append(scenario.mock.simulator)
        return iter(())

    monkeypatch.setattr("patch_sliding.analysis.rehearsed_trials.rehearsed_trials", rehearsed)
    goals, out = str(folder / "goals.csv"), str(tmp_path / "out.csv")
    main(["trials", "book", "--goals", goals, "--mujoco", "--out", out])
    assert simulators == ["mujoco"]
