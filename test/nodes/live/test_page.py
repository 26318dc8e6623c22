"""The live page in a real browser, against running nodes."""

import contextlib
import re
import signal
import subprocess

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")
pytest.importorskip("viser", reason="the page needs the view extra")
pytest.importorskip("playwright", reason="the browser tests need: pip install playwright")

from playwright.sync_api import expect

from patch_sliding.msg import ControllerState

pytestmark = pytest.mark.slow
# A browser that draws in software takes a good part of two cores.
PATIENT = {"pose_timeout": 20.0, "stall_timeout": 10.0, "input_timeout": 5.0, "peer_timeout": 5.0}


@pytest.fixture(scope="module")
def lab(open_lab):
    with open_lab(client_timeout=5.0, **PATIENT) as made:
        yield made.ready()


@contextlib.contextmanager
def served(lab, *options):
    process = lab.command("view", *options, stderr=subprocess.PIPE)
    try:
        yield next(
            found[0] for line in process.stderr if (found := re.search(r"http\S+", line.decode()))
        )
    finally:
        process.send_signal(signal.SIGINT)
        assert lab.finish(process)[0] == 0


@pytest.fixture(scope="module")
def address(lab):
    with served(lab, "--control") as printed:
        yield printed


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


@pytest.fixture
def type_goal(type_until):
    def type_goal(page, x, answer="Planned:"):
        type_until(page.get_by_label("x (mm)"), x, page.get_by_text(answer))

    return type_goal


@pytest.fixture
def slide_far(lab, type_goal):
    def slide_far(page):
        type_goal(page, 150 if lab.ready().more(lab.truths, 3)[-1].object_pose.x < 0 else -150)
        button(page, "Slide").click()
        lab.until(lambda: lab.states[-1].phase == ControllerState.DRAG)

    return slide_far


@pytest.mark.parametrize("token", ["", "?websocket=ws://{place}/wrong"])
def test_a_page_without_the_token_only_watches(visit, address, token):
    place = address.split("/")[2]
    page = visit(f"http://{place}/{token.format(place=place)}")
    page.get_by_text("This page only watches").wait_for()
    assert place.startswith("127.0.0.1:") and page.get_by_text("idle").count() == 1
    assert button(page, "Slide").count() == button(page, "Stop").count() == 0


def test_without_control_no_token_is_printed(lab, visit):
    with served(lab) as printed:
        assert "?" not in printed
        visit(printed).get_by_text("start it with --control").wait_for()


def test_dragging_the_ghost_plans_to_where_it_is_left(lab, visit, address):
    plans, at = lab.listen("patch_sliding/Plan", "plan"), lab.more(lab.truths)[-1].object_pose
    x, y = at.x + 0.035, at.y + 0.035  # The camera looks down on the ghost's square handle.
    page = visit(f"{address}&initialCameraPosition={x},{y - 0.01},1&initialCameraLookAt={x},{y},0")
    page.get_by_text("Drag or turn").wait_for()
    area = page.locator("canvas").first.bounding_box()
    middle = area["x"] + area["width"] / 2, area["y"] + area["height"] / 2

    def drag():
        page.mouse.move(*middle)
        page.mouse.down()
        page.mouse.move(middle[0] + 30, middle[1], steps=3)
        page.mouse.up()
        return page.get_by_text("Drag or turn").count() == 0

    page.get_by_text("idle").wait_for()
    lab.until(drag)
    page.get_by_text("Planned:").wait_for()
    shown = float(page.get_by_label("x (mm)").input_value()) / 1000
    lab.until(lambda: plans and abs(plans[-1].object_pose.x - shown) < 0.002)
    assert shown > at.x + 0.02 and lab.stays_still()


def test_a_goal_shows_its_refusal_or_its_plan_and_is_slid_to(lab, visit, address, type_goal):
    page = visit(address)
    type_goal(page, 2000, "No plan.")
    assert button(page, "Slide").is_disabled() and lab.stays_still()
    type_goal(page, 20)
    button(page, "Slide").click()
    page.get_by_text("s left").wait_for()
    page.get_by_text("Arrived.").wait_for()
    assert lab.more(lab.truths, 5)[-1].object_pose.x == pytest.approx(0.02, abs=0.001)


def test_stop_shows_the_cure_and_lift_and_reset_get_out(lab, visit, address, slide_far):
    page = visit(address)
    slide_far(page)
    page.set_viewport_size({"width": 800, "height": 400})
    expect(button(page, "Stop")).to_be_in_viewport(ratio=1, timeout=60_000)
    button(page, "Stop").click()
    page.get_by_text("Then Lift, if the finger is down").wait_for()
    page.get_by_text("Stopped:").or_(page.get_by_text("stands still")).wait_for()
    assert lab.stays_still() and lab.truths[-1].force > 0.5
    button(page, "Lift").click()
    page.get_by_text("The finger is up").wait_for()
    button(page, "Reset").click()
    assert lab.ready().more(lab.truths, 3)[-1].force == 0


@pytest.mark.parametrize(
    "leave",
    [lambda page: button(page, "Cancel").click(), lambda page: page.close()],
    ids=["Cancel", "closing"],
)
def test_the_slide_is_cancelled_with_a_lift(lab, visit, address, slide_far, leave):
    records = lab.ready().listen("patch_sliding/SlideRecord", "slide_record", 10)
    slide_far(page := visit(address))
    leave(page)
    lab.until(lambda: records and records[-1].finished)
    assert (records[-1].code, lab.more(lab.truths)[-1].force) == ("cancelled", 0)
