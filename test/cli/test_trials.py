"""An experiment of rehearsals, as a researcher runs it."""

import csv
import math
from dataclasses import replace

import pytest

from patch_sliding.analysis.trial_table import read_trials, write_trials
from patch_sliding.analysis.trials import COLUMNS, summarise
from patch_sliding.cli.main import main
from patch_sliding.mock import Rehearsal
from patch_sliding.planning import Reach, plan_slide
from patch_sliding.planning.random_goals import random_goals
from patch_sliding.scenario import load_scenario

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


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda words: [each for each in words if each != "--rehearse"], "ran in a rehearsal"),
        (lambda words: [words[0], "measured_book", *words[2:]], "another scenario"),
        (lambda words: [*words, "--description", "fr3"], "another scenario"),
        (lambda words: [*words, "--seed", 7], "another seed"),
        (lambda words: [*words, "--workers", 0], "--workers"),
    ],
)
def test_another_experiment_is_refused_with_the_cause(folder, command, change, words):
    before = (out := folder / "out.csv").read_bytes()
    status, result = command(*change(arguments(folder, out)))
    assert (status, out.read_bytes()) == (2, before) and words in result["reason"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x,y,theta\n0.02,0,45", '"theta (deg)"'),
        ("x,y,theta\n20,0,0", '"x (mm)"'),
        ("x,y,theta (rad)\n0.02,0,45", "check its unit"),
    ],
)
def test_goals_in_another_unit_are_refused(tmp_path, command, text, words):
    (tmp_path / "goals.csv").write_text(text)
    status, result = command(*arguments(tmp_path, tmp_path / "out.csv"))
    assert status == 2 and words in result["reason"]


def test_goals_in_contact_are_refused(tmp_path, command):
    (tmp_path / "goals.csv").write_text("x,y,theta,Against\n0.1,0,0,fence\n")
    status, result = command(*arguments(tmp_path, tmp_path / "out.csv"))
    assert status == 2 and "only free poses" in result["reason"]


def test_a_rows_seed_repeats_its_trial(folder):
    row, _ = read_trials(folder / "out.csv")
    book = load_scenario("book")
    run = Rehearsal(replace(book, mock=replace(book.mock, seed=row["seed"]))).slide((0.01, 0, 0))
    assert run.object_pose[0] == pytest.approx(row["true_x"], rel=1e-6)


def test_a_table_of_the_first_version_goes_on_but_only_as_what_it_was(released, tmp_path, command):
    old, out = released / "e71490c", tmp_path / "out.csv"
    out.write_text("\n".join((old / "trials.csv").read_text().splitlines()[:2]))
    words = "trials", old / "trials_scenario.yaml", "--goals", old / "goals.csv", "--out", out
    assert "ran in a rehearsal" in command(*words)[1]["reason"]
    assert command(*words, "--rehearse", "--workers", 1)[0] == 0
    assert [(row["rig"], row["seed"]) for row in rows_of(out)] == [
        ("rehearsal", ""),
        ("rehearsal", "2"),
    ]


@pytest.mark.parametrize("rig", ["mock", "robot"])
def test_a_first_version_table_from_the_nodes_is_known_as_that(released, tmp_path, rig):
    first, second = rows_of(released / "e71490c" / "trials.csv")
    second |= {"start_x": first["final_x"], "start_y": first["final_y"]}
    blank = {name: "" for name in first if rig == "robot" and name.startswith("true")}
    lines = (first, (first | blank).values(), (second | blank).values())
    (tmp_path / "out.csv").write_text("\n".join(map(",".join, lines)))
    assert {row["rig"] for row in read_trials(tmp_path / "out.csv")} == {rig}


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
