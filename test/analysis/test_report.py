"""The report, in a real browser."""

import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.analysis.comparison import compare
from patch_sliding.analysis.logs.log import RecordedSlide
from patch_sliding.analysis.report import frames
from patch_sliding.analysis.report.page import Verdict, report_run, write_report

MARKUP = "</script><img src=x onerror=\"document.title='ran'\"><!--<script>$body"


@pytest.fixture(scope="module")
def report(tmp_path_factory, book, touch_bag):
    return report_run(
        touch_bag,
        book(),
        tmp_path_factory.mktemp("report"),
        Verdict(False, "stuck: why", (0.1, 0, 0)),
    )


def test_the_verdict_and_the_errors_come_first(show, report):
    page = show(report)
    assert page.inner_text("#verdict").startswith("The slide did not arrive: stuck: why")
    tops = [
        page.locator(part).bounding_box()["y"]
        for part in ("#verdict", "#figures", "#top", "#drags")
    ]
    assert tops == sorted(tops)


@pytest.fixture(scope="module")
def two_slides(tmp_path_factory, book, touch):
    """The caller knows only of the first, which arrived."""
    goal, pose = "x -120.0 mm, y 100.0 mm, 45.0 deg", np.zeros(3)
    figures = {"position_error": 0.0123, "angle_error": 0.1, "peak_force": 7.42, "peak_torque": 0.1}
    reason = "object_blocked: the finger slides over the object at 12.0 N and does not move it"
    slides = [
        RecordedSlide(0, 1, goal, pose, "arrived", True, peak_side_force=2.0, **figures),
        RecordedSlide(1, 2, goal, pose, reason, False, peak_side_force=12.0, **figures),
    ]
    run = replace(touch, notes=replace(touch.notes, slides=slides))
    comparison = compare(run, book().setup.contact_model())
    return write_report(comparison, book(), tmp_path_factory.mktemp("two"), Verdict(True))


def test_the_verdict_is_the_newest_slides_and_each_peak_says_whose_it_is(show, two_slides):
    page = show(two_slides)
    assert page.inner_text("#verdict").startswith("The last slide did not arrive: object_blocked")
    assert "1 of 2 slides arrived" in page.inner_text("#verdict")
    assert all("sensor's" in page.inner_text(part) for part in ("#slides", "#figures"))


BROKEN_WORDS = """() => [...document.querySelectorAll("#slides td, #slides th")].flatMap((cell) =>
  [...cell.textContent.matchAll(/\\w+/g)].filter((word) => {
    const range = new Range();
    range.setStart(cell.firstChild, word.index);
    range.setEnd(cell.firstChild, word.index + word[0].length);
    return range.getClientRects().length > 1;
  }).map(String))"""


@pytest.mark.parametrize("width", [1000, 720, 380])
def test_the_slides_fit_the_window_and_no_word_is_broken(show, two_slides, width):
    page = show(two_slides)
    page.set_viewport_size({"width": width, "height": 700})
    assert page.evaluate(BROKEN_WORDS) == []
    assert page.eval_on_selector("#slides", "(part) => part.scrollWidth <= part.clientWidth")


def test_the_slider_moves_the_object_as_far_as_it_went(show, report, touch):
    page, places = show(report), []
    for frame in (0, 250):
        page.fill("#slider", str(frame))
        corners = page.get_attribute("#object", "d").split("Z")[0][1:].split("L")
        places.append([complex(*map(float, corner.split(","))).conjugate() for corner in corners])
    first, last = places
    pixels = abs(first[0] - first[2]) / math.hypot(0.156, 0.236)
    shift, turn = (sum(last) - sum(first)) / 4 / pixels, (last[0] - last[2]) / (first[0] - first[2])
    drawn = (shift.real, shift.imag, math.atan2(turn.imag, turn.real))
    assert drawn == pytest.approx(touch.object_pose[-1] - touch.object_pose[0], abs=1e-4)


def test_play_animates_the_run(show, report):
    page = show(report)
    page.click("#play")
    page.locator("#now", has_text="3.0 N").wait_for()
    assert int(page.input_value("#slider")) >= 50


def test_a_click_in_a_plot_goes_to_that_time(show, report):
    page = show(report)
    page.click("#plot-force")
    assert "pivoting" in page.inner_text("#now")


def test_pose_force_and_mode_are_plotted_for_the_run_and_the_model(show, report):
    page = show(report)
    for plot in ("x", "y", "angle", "fx", "fy", "torque"):
        for kind in ("measured", "model"):
            assert (
                page.locator(f"#plot-{plot} path.{kind}").first.get_attribute("d").count("L") > 100
            )
    assert page.locator("#plot-mode rect.mode-1").count() == 2


def test_names_from_a_log_stay_text(show, tmp_path, book, touch):
    notes = replace(
        touch.notes, sources={"object": MARKUP}, warnings=[MARKUP], assumptions=[MARKUP]
    )
    notes.events = [(1.0, MARKUP)]
    comparison = compare(
        replace(touch, name=MARKUP, trial_names=(MARKUP,), notes=notes),
        book().setup.contact_model(),
    )
    page = show(write_report(comparison, book(), tmp_path, Verdict(False, MARKUP)))
    for part in (
        "h1",
        "#verdict",
        "#events",
        "#warnings",
        "#assumptions",
        "#drags",
        "#sources",
        "#now",
    ):
        assert MARKUP in page.inner_text(part)
    assert page.locator("img").count() == 0


def test_a_run_in_which_the_finger_never_touched_has_a_report(
    show, tmp_path, book, messages, touch
):
    bag = messages.write(tmp_path / "bag", *(each[:1] for each in messages.ours(touch).values()))
    page = show(report_run(bag, book(), tmp_path, Verdict(False, "no plan", (math.nan,) * 3)))
    assert "never touched" in page.inner_text("#warnings")
    assert page.get_attribute("#object", "d")


def test_an_empty_bag_has_a_report_with_the_verdict(show, tmp_path, book, messages):
    page = show(
        report_run(messages.write(tmp_path / "bag"), book(), tmp_path, Verdict(False, "no plan"))
    )
    assert "no plan" in page.inner_text("#verdict")
    assert "no pose of an object" in page.inner_text("#warnings")


def test_a_long_run_is_thinned_but_keeps_its_end(monkeypatch, book, touch):
    monkeypatch.setattr(frames, "MAX_FRAMES", 40)
    [time] = frames.drawing(compare(touch, book().setup.contact_model()))["frames"]["time"]
    assert len(time) <= 41 and time[-1] == touch.time[-1]
