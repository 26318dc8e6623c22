import codecs
import math
import random
import re

import pytest
import yaml

from patch_sliding.mechanics import Box, CopShift, DiscPatch, SpherePatch
from patch_sliding.scenario import ScenarioError, load_scenario
from patch_sliding.scenario.document import parse_document
from patch_sliding.scenario.reading import parse_scenario
from patch_sliding.scenario.share import share_path
from patch_sliding.scenario.truth import Fault
from patch_sliding.scenario.writing import dump_scenario

TEXT = """\
object:
  shape: {box: [15.6 cm, 0.236]}  # a hard-cover book, µ measured at 20°
  mass: 450 g
  friction: 0.2
  cop_shift: {c: 0.6, delta: 2}
finger:
  patch: {disc: 2e-2}
  friction: 0.8
start: [0, 0, 0]
goal: [0.25, 0.05, -60°]
mock:
  object: {friction: 0.26}
  faults: [{kind: wrench_silent, at: 5, for: 200 ms}]
"""
MAP = "table: {friction_map: {x: [0, 1], y: [0, 1], factors: %s}}"
EXAMPLES = sorted(path.stem for path in share_path("config", "scenarios").glob("*.yaml"))


@pytest.fixture
def load(tmp_path):
    def read(content):
        path = tmp_path / "book.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_scenario(path)

    return read


def test_units_become_si(load):
    scenario = load(TEXT)
    assert isinstance(scenario.slider.shape, Box)
    assert (scenario.slider.shape.length, scenario.slider.mass) == pytest.approx((0.156, 0.45))
    assert (scenario.slider.cop_shift, scenario.setup.finger.patch) == (
        CopShift(0.6, 2),
        DiscPatch(0.02),
    )
    assert scenario.goal == pytest.approx((0.25, 0.05, -math.pi / 3))
    assert scenario.mock.faults == (Fault("wrench_silent", 5.0, 0.2),)


FEET = "\n  feet: [[0.07, 0], [-0.05, 0.1], [-5 cm, -0.1]]"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("-5 cm", "-5", r"object.feet\[2\]: is 4922 mm outside"), ("[0.07, 0], ", "", "object.feet")],
)
def test_feet_that_cannot_be_are_refused(load, old, new, cause):
    with pytest.raises(ValueError, match=cause):
        load(TEXT.replace("450 g", "450 g" + FEET.replace(old, new)))


def test_what_only_logs_are_read_with_is_written_back_and_leaves_the_mock_alone(load):
    keys = "\n  corner_load: 40%\n  pull_height: 0\n  bearing: [0, 0.1, 1, 0, -1]"
    text = TEXT.replace("450 g", "450 g" + keys + FEET).replace(
        "friction: 0.8", "friction: 0.8\n  side_creep: 1e-6\n  torsion_creep: 0.2"
    )
    scenario = load(
        text
        + "camera_delay: 20 ms\n"
        + MAP.replace("table: {", "table: {slope: [0.01, 0], ") % "[[0.9, 1], [1, 1.1]]"
    )
    assert (scenario.tipping_height, scenario.fit.slope) == (0, (0.01, 0))
    assert (scenario.fit.corner_load, scenario.fit.camera_delay) == pytest.approx((0.4, 0.02))
    assert scenario.fit.bearing == (0, 0.1, 1, 0, -1)
    assert scenario.fit.feet == ((0.07, 0), (-0.05, 0.1), (-0.05, -0.1))
    assert scenario.fit.friction_map.factors == ((0.9, 1), (1, 1.1))
    assert load(dump_scenario(scenario)) == scenario
    assert scenario.truth().mock == load(TEXT).truth().mock


def test_only_the_truth_has_the_mocks_values(load):
    scenario = load(TEXT)
    assert (scenario.slider.friction, scenario.truth().slider.friction) == (0.2, 0.26)
    assert scenario.as_told().truth().slider == scenario.slider
    assert scenario.as_told().mock.faults == ()


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", "\n\n"),
        TEXT.replace("µ", "").upper(),
        "Book on the lab's table\n\n" + TEXT,
        TEXT.replace("[0.25, 0.05, -60°]", "[0,25; 0,05; \u221260\u00a0deg]").replace(
            "n: 0.2\n", "n: 0,2\n"
        ),
    ],
    ids=range(7),
)
def test_a_file_reads_the_same_however_it_was_saved(load, saved):
    assert load(saved) == load(TEXT)


@pytest.mark.parametrize(
    ("encoding", "message"),
    [("cp1252", "line 2: "), ("utf-16", "line 1: "), ("utf-16-le", ""), ("utf-32", "")],
)
def test_a_file_that_is_not_utf_8_is_refused_for_that(load, encoding, message):
    with pytest.raises(ScenarioError, match=f"{message}not UTF-8 text.*save it as UTF-8"):
        load(TEXT.encode(encoding))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "  friction: 0.2",
            "  frction: 0.2",
            'object.frction: unknown key; did you mean "friction"?',
        ),
        ("  mass: 450 g\n", "", "object.mass: missing"),
        ("450 g", "-1", "object.mass: must be at least"),
        ("450 g", "450 cm", 'object.mass: "cm" is not a unit of this mass; use one of kg, g'),
        ("450 g", ".nan", "object.mass: expected a finite number"),
        ("450 g", "1e999", "object.mass: must be a finite number"),
        ("450 g", "true", "object.mass: expected a finite number"),
        ("450 g", "1,250", 'object.mass: "1,250" is ambiguous'),
        ("450 g", "1\n  mass: 2", '"mass" stands twice'),
        (
            "-60°",
            "-60",
            "goal[2]: must be at least -12.5664 rad, not -60 rad; a bare number is in SI",
        ),
        (
            "[0.25, 0.05, -60°]",
            "[0,25, 0,05, 0]",
            "goal: expected [x, y, theta], not a list of 5; with decimal commas",
        ),
        ("[0.25, 0.05, -60°]", "{edge: {side: +x, overhang: 0.04, angle: 0}}", "give table.x"),
        (
            "{box: [15.6 cm, 0.236]}",
            "{polygon: [[0, 0], [1, 1], [1, 0], [0, 1]]}",
            "object.shape.polygon: ",
        ),
        ("{box: [15.6 cm, 0.236]}", "{disc: 1, box: [1, 1]}", "object.shape: give exactly one of"),
        ("{box: [15.6 cm, 0.236]}", "{polygon: [" + "[0, 0]," * 1001 + "]}", "3 to 1000 items"),
        (
            "  friction: 0.8",
            "  friction: 0.8\n  force_range: [15, 1]",
            "finger.force_range: the first number",
        ),
        (
            "wrench_silent",
            "wrench_silnt",
            'mock.faults[0].kind: "wrench_silnt" is not known; did you mean',
        ),
        ("{friction: 0.26}", "{center_of_mass: [1, 1]}", "mock: "),
        ("start: [0, 0, 0]", "start: [0, 0", "not valid YAML"),
        ("start: [0, 0, 0]", "start: " + "[" * 99 + "]" * 99, "nested deeper than the limit"),
        ("start: [0, 0, 0]", "start: &a [*a]", "refers to no finished anchor"),
        ("start: [0, 0, 0]", "#" * 2**20, "larger than the limit of 1 MiB"),
        (TEXT, "", "the file is empty"),
        (TEXT, "- 1", "top level: expected keys"),
        ("start: [0, 0, 0]", MAP % "[[1, 1], [1, 1, 1]]", "table.friction_map: every row"),
        ("start: [0, 0, 0]", MAP % "[[1, 1]]", "table.friction_map.factors: expected"),
        ("start: [0, 0, 0]", MAP % "[[1, 1], [1, 0]]", "factors[1][1]: must be at least"),
        ("start: [0, 0, 0]", "camera_delay: 20", "camera_delay: must be at most"),
    ],
    ids=range(28),
)
def test_a_wrong_file_is_refused_by_file_key_and_cause(load, old, new, message):
    with pytest.raises(ScenarioError, match=r"book\.yaml: .*" + re.escape(message)):
        load(TEXT.replace(old, new))


def test_damaged_text_gives_a_scenario_or_a_scenario_error(load):
    chance, refused = random.Random(1), 0
    for _ in range(400):
        text = list(TEXT)
        for _ in range(chance.randint(1, 3)):
            text[chance.randrange(len(text))] = chance.choice(["", *"[]{}:,;-*&!|>\"'\n\t 09e\0"])
        try:
            load("".join(text))
        except ScenarioError:
            refused += 1
    assert 100 < refused < 400


def test_a_command_asks_only_for_its_own_sections(load):
    scenario = load("finger: {patch: {sphere: {radius: 1 cm, modulus: 0.2 MPa}}, friction: 1}")
    assert scenario.require("finger").setup.finger.patch == SpherePatch(0.01, 2e5)
    with pytest.raises(ScenarioError, match="drag: this section is missing; add it, as in drag: "):
        scenario.require("finger", "drag")


def test_a_missing_file_lists_the_examples():
    with pytest.raises(ScenarioError, match=r"bok: no such file; the shipped examples are .*book"):
        load_scenario("bok")


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_written_example_reads_back_whole(load, name):
    assert load(dump_scenario(load_scenario(name))) == load_scenario(name)


def test_every_key_in_the_docs_reads_back_whole(load, request):
    page = (request.config.rootpath / "docs" / "scenarios.md").read_text()
    blocks = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    assert len(blocks) >= 3
    for block in blocks:
        scenario = load(block)
        assert load(dump_scenario(scenario)) == scenario


def test_obstacles_read_with_units_and_write_back(book):
    clamp = {"shape": {"box": ["5 cm", "6 cm"]}, "pose": [0, -0.02, "20 deg"], "height": "3 cm"}
    post = {"shape": {"disc": 0.01}, "pose": [0.3, 0, 0], "name": "Säule: 1"}
    scenario = book(
        table={"obstacles": [clamp, post], "clearance": "8 mm"},
        finger={"body_radius": "3 cm"},
        mock={"obstacles": [post]},
    )
    first, second = scenario.setup.table.obstacles
    assert (first.pose[2], first.height) == pytest.approx((math.radians(20), 0.03))
    assert (second.height, scenario.setup.table.clearance) == (math.inf, 0.008)
    assert (scenario.setup.finger_radius, book().setup.finger_radius) == pytest.approx(
        (0.03, 0.023)
    )
    assert parse_scenario(parse_document(dump_scenario(scenario), ())) == scenario


def test_obstacles_have_limits_and_a_finger_is_no_slimmer_than_its_patch(book):
    ring = [[math.cos(k / 160), math.sin(k / 160)] for k in range(1000)]
    large = {"shape": {"polygon": ring}, "pose": [5, 0, 0]}
    with pytest.raises(ScenarioError, match="3000 vertices, more than the limit of 2000"):
        book(table={"obstacles": [large] * 3})
    with pytest.raises(ScenarioError, match=r"obstacles\[0\].pose: missing"):
        book(table={"obstacles": [{"shape": {"disc": 0.01}}]})
    with pytest.raises(ScenarioError, match="body_radius: must be at least the patch's, 20"):
        book(finger={"body_radius": "1 cm"})


@pytest.mark.parametrize(("height", "stiffness"), [(None, None), (0.02, None), (None, 2000.0)])
def test_what_a_file_left_out_stays_left_out_and_a_stated_default_stays_stated(height, stiffness):
    body = {"shape": {"disc": 0.05}, "mass": 0.2, "friction": 0.3}
    finger = {"patch": {"disc": 0.01}, "friction": 0.8}
    body |= {"height": height} if height else {}
    finger |= {"stiffness": stiffness} if stiffness else {}
    for objects in ({"object": body}, {"objects": [body | {"name": "a", "start": [0, 0, 0]}]}):
        written = dump_scenario(parse_scenario(objects | {"finger": finger}))
        setup = parse_scenario(yaml.safe_load(written)).first.setup
        assert (setup.stated_height, setup.stated_stiffness) == (height, stiffness)
        assert (setup.height, setup.stiffness) == (0.02, 2000)
