"""The page's board, and the page of a bag in a real browser."""

import math
import re
import signal
import subprocess
import sys

import numpy as np
import pytest

pytest.importorskip("viser", reason="the page needs the view extra")

from patch_sliding.cli.main import main
from patch_sliding.control import Phase
from patch_sliding.reasons import Reason, ReasonCode
from patch_sliding.view.board import ARM_PARAMETERS, Board
from patch_sliding.view.page import Page
from patch_sliding.view.readout import headline_html, trouble_html
from patch_sliding.view.replay import Replay
from patch_sliding.wire.parameters import settings_from

pytestmark = pytest.mark.xdist_group("view")
MARKUP = "<img src=x onerror=\"document.title='ran'\">"
SCENARIO = """
objects:
  - {name: tile, shape: {box: [0.1, 0.12]}, mass: 0.2, friction: 0.2, height: 0.01,
     start: [0, 0, 0], goal: [0.03, 0, 0]}
  - {name: coin, shape: {disc: 0.03}, mass: 0.1, friction: 0.2, height: 0.01,
     start: [-0.2, 0, 0]}
finger: {patch: {disc: 0.01}, friction: 0.8}
table: {obstacles: [{name: clamp, shape: {disc: 0.02}, pose: [0.25, 0.1, 0], height: 0.03}]}
"""
DEFAULTS = settings_from({}, ARM_PARAMETERS)


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    folder = tmp_path_factory.mktemp("view")
    (folder / "s.yaml").write_text(SCENARIO)
    assert main(["rehearse", str(folder / "s.yaml"), "--out", str(folder / "run")]) == 0
    return folder / "run" / "bag"


def moments(replay):
    for time in np.arange(0, replay.duration, 0.25):
        replay.seek(time)
        yield time, replay.board


def test_a_bag_fills_the_board_as_it_was_at_each_moment(bag):
    replay = Replay(bag, None, DEFAULTS)
    board = next(board for _, board in moments(replay) if board.phase == Phase.DRAG)
    assert board.is_touching and 1 < board.force < board.force_limit == 15
    assert board.plan_end[0] == board.name == "tile" and board.time_left > 0
    assert [each.name for each in board.obstacles] == ["clamp"]
    replay.seek(replay.duration)
    assert board.poses["tile"][0] == pytest.approx(0.03, abs=0.001) and not board.is_touching
    board.drop_outdated_plan()
    assert board.result.success and board.paths == ()
    replay.seek(0.3)
    assert (board.poses["coin"][0], board.paths) == (pytest.approx(-0.2, abs=0.001), ())


@pytest.mark.parametrize(("shift", "is_drawn"), [(0.0, True), (0.2, False)])
def test_the_arm_is_drawn_only_where_it_ends_at_the_finger(bag, shift, is_drawn):
    place = {"table_in_base": [0.58 + shift, 0.0, 0.0, -math.pi / 2]}
    replay = Replay(bag, None, settings_from(place, ARM_PARAMETERS))
    with Page(replay.board, 8080) as page:
        for _ in moments(replay):
            page.draw()
        assert page.server.scene.get_handle_by_name("/arm").visible == is_drawn
        assert page.server.request_share_url() is None


def test_a_bag_of_the_first_release_opens(reference_data):
    for metadata in (reference_data.parent / "released").glob("**/metadata.yaml"):
        replay = Replay(metadata.parent, None, DEFAULTS)
        assert any(board.is_touching for _, board in moments(replay))


def test_a_fault_shows_its_reason_as_text_and_its_cure(book):
    board = Board(book(), DEFAULTS)
    assert "does not report" in trouble_html(board)
    board.phase, board.name = Phase.FAULT, MARKUP
    board.reason = Reason(ReasonCode.COLLISION, f"the finger met {MARKUP}")
    shown = headline_html(board) + trouble_html(board)
    assert "<img" not in shown and shown.count("&lt;img") == 2 and "Clear away" in shown


@pytest.mark.parametrize(
    "words",
    [["missing"], ["--config", "rig.yaml"], ["--port", "70000"], [__file__], [".", "--control"]],
)
def test_bad_input_is_refused(command, words):
    assert command("view", *words)[0] == 2


def test_the_slider_shows_a_moment_of_the_bag(bag, visit, type_until):
    replay = Replay(bag, None, DEFAULTS)
    dragging = [time for time, board in moments(replay) if board.phase == Phase.DRAG]
    words = [sys.executable, "-m", "patch_sliding.cli", "view", bag]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, cwd="/") as server:
        try:
            page = visit(re.search(r"http\S+", server.stderr.readline())[0])
            headline = page.get_by_text(re.compile(r"tile · drag · about \d+ s left"))
            type_until(page.get_by_role("textbox").first, dragging[len(dragging) // 2], headline)
            assert page.get_by_text("of 15 N at most").count() == 1
            assert page.get_by_text(re.compile(r"coin: x -(200|199)\.\d mm, y")).count() == 1
            page.get_by_label("Play").check()
            page.get_by_text("tile: Arrived.").wait_for()
            time = page.get_by_role("textbox").first.input_value()
            assert not re.search(r"\.\d{3}", time + page.inner_text("body"))
        finally:
            server.send_signal(signal.SIGINT)
    assert server.returncode == 0
