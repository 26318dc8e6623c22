"""The README's commands, and the links and examples of the docs."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from patch_sliding.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def commands(program):
    lines = [
        shlex.split(line, comments=True)
        for block in blocks(PAGES[0], "sh")
        for line in block.splitlines()
    ]
    assert {line[0] for line in lines} == {"make", ".venv/bin/patch-sliding", "ros2"}
    return [line[1:] for line in lines if line[0] == program]


def test_the_commands_run_in_order_from_another_folder(tmp_path):
    for arguments in commands(".venv/bin/patch-sliding"):
        command = [sys.executable, "-m", "patch_sliding.cli", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
    assert all((tmp_path / name).stat().st_size > 1000 for name in ("run/report.html", "gap.png"))


@pytest.mark.slow
def test_the_tutorials_commands_run_on_its_scenario(tmp_path, monkeypatch):
    """test/nodes/live runs the demo and its page."""
    page = ROOT / "docs" / "tutorial.md"
    (scenario,) = blocks(page, "yaml")
    monkeypatch.chdir(tmp_path)
    Path("phone.yaml").write_text(scenario)
    lines = [shlex.split(line)[1:] for block in blocks(page, "sh") for line in block.splitlines()]
    assert [main(words) for words in lines if words[0] != "demo"] == [0] * 4
    assert len(scenario.splitlines()) == 10


def test_the_make_targets_exist():
    """`make test` is this run, and test/nodes/live runs the demo itself."""
    for arguments in commands("make"):
        subprocess.run(["make", "--dry-run", *arguments], cwd=ROOT, capture_output=True, check=True)


def test_the_ros2_commands_name_what_is_shipped():
    """test/launch runs the launch file, where ROS's launch tools are installed."""
    launch, goal = commands("ros2")
    assert (ROOT / "launch" / launch[-1]).is_file()
    assert (ROOT / f"{goal[-2].removeprefix('patch_sliding/')}.action").is_file()


def test_the_librarys_example_of_a_slide_runs():
    (example,) = blocks(ROOT / "docs" / "library.md", "python")
    exec(example, names := {})
    assert names["plan"].legs


def test_the_loop_around_a_simulator_of_ones_own_brings_the_object_to_both_goals(tmp_path):
    command = [sys.executable, ROOT / "examples" / "own_simulator.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    first, second = ([*map(float, line.split()[-3:])] for line in done.stdout.splitlines())
    assert first[:2] + second[:2] == pytest.approx([0.1, 0.0, 0.0, 0.05], abs=0.001)
    assert [first[2], second[2]] == pytest.approx([0.5, 0.0], abs=0.009)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / file if file else page
        assert target.is_file(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in headings
            ]
