"""The live page in a real browser, against running nodes."""

import contextlib
import re
import select
import signal
import socket
import subprocess
import threading

import pytest
import yaml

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
    slow = {"control": {"speed": 0.01}}  # A drag must outlast the clicks of a slow browser.
    fence = {"name": "fence", "shape": {"box": [0.02, 0.4]}, "pose": [0.338, 0, 0], "height": 0.03}
    slow["table"] = {"x": [-0.4, 0.4], "obstacles": [fence]}
    with open_lab(client_timeout=5.0, scenario=slow, **PATIENT) as made:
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
def type_goal():
    def type_goal(page, x, answer="Planned:"):
        field = page.get_by_label("x (mm)")
        expect(field).not_to_have_value("", timeout=90_000)
        field.fill(str(x))
        page.get_by_text(answer).wait_for()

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


def test_a_goal_can_name_a_fence(visit, address, type_goal):
    page = visit(address)
    type_goal(page, 252, "overlaps fence")
    page.get_by_label("Against", exact=True).first.click()
    page.get_by_role("option", name="fence").click()
    page.get_by_text("to x 250.0 mm").wait_for()


def test_without_control_no_token_is_printed(lab, visit):
    with served(lab) as printed:
        assert "?" not in printed
        visit(printed).get_by_text("start it with --control").wait_for()


@pytest.mark.parametrize("offset", [0.035, -0.05], ids=["handle", "body"])
def test_dragging_the_ghost_plans_to_where_it_is_left(lab, visit, address, offset):
    plans, at = lab.listen("patch_sliding/Plan", "plan"), lab.more(lab.truths)[-1].object_pose
    x, y = at.x + offset, at.y + offset  # The camera looks down on that point.
    page = visit(f"{address}&initialCameraPosition={x},{y - 0.01},1&initialCameraLookAt={x},{y},0")
    page.get_by_text("Drag or turn").wait_for()
    area = page.locator("canvas").first.bounding_box()
    middle = area["x"] + area["width"] / 2, area["y"] + area["height"] / 2

    def drag():
        """A scene that is still loading misses it. Drags add up, so each is given time to show."""
        page.mouse.move(*middle)
        page.mouse.down()
        page.mouse.move(middle[0] + 30, middle[1], steps=3)
        page.mouse.up()
        with contextlib.suppress(AssertionError):
            expect(page.get_by_text("Drag or turn")).to_be_hidden(timeout=15_000)
            return True

    def is_planned_as_shown():
        shown = float(page.get_by_label("x (mm)").input_value()) / 1000
        return plans and shown > at.x + 0.02 and abs(plans[-1].object_pose.x - shown) < 0.002

    page.get_by_text("idle").wait_for()
    lab.until(drag)
    lab.until(is_planned_as_shown)
    page.get_by_text("Planned:").wait_for()
    assert lab.stays_still()


def test_a_goal_shows_its_refusal_or_its_plan_and_is_slid_to(lab, visit, address, type_goal):
    page = visit(address)
    type_goal(page, 2000, "No plan.")
    assert button(page, "Slide").is_disabled() and lab.stays_still()
    type_goal(page, 20)
    button(page, "Slide").click()
    page.get_by_text("s left").wait_for()
    page.get_by_text("Arrived.").wait_for()
    assert lab.more(lab.truths, 5)[-1].object_pose.x == pytest.approx(0.02, abs=0.001)
    page.get_by_text(re.compile(r"Planned: .* and \d mm of dragging")).wait_for()
    page.get_by_text(re.compile(r"Object: x (19|20)\.\d mm")).wait_for()


def test_the_goal_is_what_the_fields_show(lab, visit, address, type_goal):
    type_goal(page := visit(address), 50)
    page.get_by_label("x (mm)").fill("")
    page.get_by_text("Type a number for x").wait_for()
    assert button(page, "Slide").is_disabled()
    page.get_by_label("x (mm)").press_sequentially("-0.5", delay=300)
    page.get_by_label("Angle (deg)").fill("725")
    page.get_by_text(re.compile(r"Planned: .* to x -0\.5 mm, .* 5\.0 deg")).wait_for()


def test_escape_in_a_field_stops_and_cancel_lifts_after_a_reset(lab, visit, address, slide_far):
    slide_far(page := visit(address))
    page.get_by_label("y (mm)").press("Escape")
    page.get_by_text("Press Reset").wait_for()
    assert lab.stays_still() and lab.truths[-1].force > 0.5 and button(page, "Slide").is_disabled()
    page.get_by_text("Did not arrive. stop_requested").wait_for()
    button(page, "Reset").click()
    page.get_by_text("Planned:").wait_for()
    button(page, "Cancel").click()
    page.get_by_text("The finger is up").wait_for()
    assert lab.ready().more(lab.truths, 3)[-1].force == 0


def test_only_stop_ends_anothers_slide_and_it_shows_in_any_window(lab, visit, address, slide_far):
    other = visit(address)
    other.set_viewport_size({"width": 400, "height": 400})
    expect(button(other, "Stop")).to_be_in_viewport(ratio=1, timeout=60_000)
    slide_far(page := visit(address))
    other.get_by_text("The arm is busy").wait_for()
    button(other, "Cancel").dispatch_event("click")
    other.get_by_text("Someone else").wait_for()
    button(other, "Stop").click()
    page.get_by_text("Did not arrive. stop_requested").wait_for()
    page.get_by_text("Then Lift, if the finger is down").wait_for()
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


@contextlib.contextmanager
def tunnel(place):
    """Yields another place that leads there, and an event that makes that link fall silent."""
    host, port = place.split(":")
    dead, ended = threading.Event(), threading.Event()

    def forward():
        with entrance.accept()[0] as near, socket.create_connection((host, port)) as far:
            while not dead.is_set():
                for end in select.select([near, far], [], [], 0.1)[0]:
                    (far if end is near else near).sendall(end.recv(1 << 16))
            ended.wait()

    with socket.create_server((host, 0)) as entrance:
        threading.Thread(target=forward, daemon=True).start()
        try:
            yield f"{host}:{entrance.getsockname()[1]}", dead
        finally:
            dead.set()
            ended.set()


def test_the_slide_is_cancelled_when_the_pages_link_falls_silent(lab, visit, address, slide_far):
    records, place = (
        lab.ready().listen("patch_sliding/SlideRecord", "slide_record", 10),
        address.split("/")[2],
    )
    with tunnel(place) as (entrance, dead):
        slide_far(visit(address.replace(f"ws://{place}", f"ws://{entrance}")))
        dead.set()
        lab.until(lambda: records and records[-1].finished)
    assert records[-1].code == "cancelled" and records[-1].position_error > 0.01


def test_the_page_follows_nodes_that_restart_with_another_scenario(lab, visit, address, type_goal):
    type_goal(page := visit(address), 200)
    names = list(lab.processes.children)
    lab.processes.children["optitrack_bridge"].terminate()
    page.get_by_text("until every object is seen").wait_for()
    assert button(page, "Slide").is_disabled()
    for name in names:
        lab.processes.children[name].terminate()
    page.get_by_text("The controller does not report").wait_for()
    assert button(page, "Slide").is_disabled()
    scenario = yaml.safe_load(lab.scenario.read_text())
    scenario["finger"]["force_range"] = [1, 12]
    scenario["table"]["obstacles"] = [
        {"name": "post", "shape": {"disc": 0.02}, "pose": [0.2, 0, 0]}
    ]
    lab.scenario.write_text(yaml.safe_dump(scenario))
    for name in names:
        lab.exit_code(name)
        lab.start(name)
    page.get_by_text("of 12 N at most").wait_for()
    page.get_by_text(re.compile("No plan.*post")).wait_for()
    assert page.get_by_text(re.compile("does not (answer|report)")).count() == 0
