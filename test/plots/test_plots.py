import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.patches import Wedge
from numpy.testing import assert_allclose
from PIL import Image

from patch_sliding.analysis.plots import files, make_figure, write_plot
from patch_sliding.cli import plot
from patch_sliding.cli.main import main
from patch_sliding.mechanics import Mode, planar_cones, rollout, rotation_by_simulation
from patch_sliding.scenario import ScenarioError, load_scenario
from patch_sliding.scenario.reading import parse_scenario

EXAMPLES = {
    "drag": "paper_drag",
    "cones": "paper_turning",
    "pivots": "paper_pivots",
    "placements": "paper_placements",
    "rotation": "paper_rotation",
    "modes": "paper_drag",
    "models": "paper_drag",
}
AWKWARD = {
    "object": {
        "shape": {"polygon": [[1, 0], [1.2, 0], [1.2, 0.06], [1.06, 0.06], [1.06, 0.2], [1, 0.2]]},
        "mass": 0.2,
        "friction": 0.3,
    },
    "finger": {"patch": {"square": 0.02}, "friction": 0.7},
    "start": [0.1, 0.2, 1.0],
    "drag": {"place": [1.03, 0.15], "twist": [0, 0.01, 0.02], "force": 3, "duration": 10},
}


def with_drag(scenario, **changes):
    return scenario.with_task(drag=replace(scenario.task.drag, **changes))


def lines(axes, label):
    return [line.get_xydata() for line in axes.lines if line.get_label() == label]


def test_the_command_offers_and_describes_every_kind():
    assert list(plot.KINDS) == ["plan", *files.KINDS] == ["plan", *EXAMPLES]
    assert all(f"\n  {kind} " in plot.__doc__ for kind in plot.KINDS)


@pytest.mark.parametrize(("kind", "example"), EXAMPLES.items())
def test_each_kind_is_written_as_a_png_named_after_it(kind, example, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["plot", kind, example, "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"kind": kind, "path": f"{example}_{kind}.png"}
    with Image.open(f"{example}_{kind}.png") as picture:
        assert picture.format == "PNG"
        assert np.asarray(picture.convert("L")).std() > 10


@pytest.mark.parametrize("kind", EXAMPLES)
def test_each_kind_has_a_legend_units_and_equal_scales_also_for_an_awkward_object(kind):
    figure = make_figure(kind, parse_scenario(AWKWARD, "awkward"), forces=[0.01, 3, 300])
    assert figure.legends[0].get_texts()
    for axes in (axes for axes in figure.axes if axes.get_label() != "<colorbar>"):
        x_unit, y_unit = (
            label.rpartition("(")[2] for label in (axes.get_xlabel(), axes.get_ylabel())
        )
        assert x_unit.endswith(")")
        assert y_unit.endswith(")")
        assert (axes.get_aspect() == 1) == (x_unit == y_unit)


def test_the_drag_is_drawn_where_the_rollout_goes():
    scenario = load_scenario("paper_drag")
    path = rollout(scenario.setup.contact_model(), (0, 0, 0), (-0.03, 0.07, 0), (0.01, 0, 0), 4, 50)
    (drawn,) = lines(make_figure("drag", scenario).axes[0], "centre of mass")
    assert_allclose(drawn, 1000 * path.object_pose[:, :2])


def test_the_drawn_cones_are_the_planar_cones_in_the_tables_frame():
    scenario = load_scenario("paper_drag").with_task(start=(0.1, 0.0, 1.0))
    q_rel = (-0.03, 0.07, -1.0)
    cone = planar_cones(*scenario.setup.contact_model().surfaces(q_rel, 4), q_rel).sticking
    wedges = [
        patch
        for patch in make_figure("modes", scenario).axes[0].patches
        if isinstance(patch, Wedge)
    ]
    edges = np.radians([(wedge.theta1, wedge.theta2) for wedge in wedges])
    assert_allclose(cone.margin(edges), np.zeros((2, 2)), atol=0.01)
    assert_allclose(np.diff(edges), 2 * cone.half_angle, atol=0.02)


def test_the_rotation_map_puts_each_angle_at_its_placement():
    scenario = load_scenario("paper_rotation").with_task(start=(0.0, 0.0, 0.5))
    (mesh,) = make_figure("rotation", scenario).axes[1].collections
    place = mesh.get_coordinates()[35:37, 15:17].mean(axis=(0, 1)) / 1000
    expected = rotation_by_simulation(scenario.setup.contact_model(), place, -0.5, 2.5)
    assert mesh.get_array().reshape(50, 50)[35, 15] == pytest.approx(np.degrees(expected), abs=0.01)


def test_the_turning_example_sticks_and_pivots_at_twice_the_speed():
    scenario = load_scenario("paper_turning")
    twists = np.array(scenario.task.drag.twist) * [(1, 1, 1), (2, 2, 1)]
    motion = scenario.setup.contact_model().motion(
        (*scenario.task.drag.place, 0), twists, scenario.task.drag.force
    )
    assert list(motion.mode) == [Mode.STICKING, Mode.PIVOTING]


def test_an_svg_goes_into_a_new_folder(tmp_path):
    path = tmp_path / "new folder" / "cones.SVG"
    assert main(["plot", "cones", "paper_drag", "--out", str(path)]) == 0
    assert ElementTree.parse(path).getroot().tag.endswith("svg")


def test_the_animation_moves(tmp_path):
    assert main(["plot", "drag", "paper_drag", "--animate", "--out", str(tmp_path)]) == 0
    with Image.open(tmp_path / "paper_drag_drag.gif") as animation:
        columns = []
        for frame in (0, 20, animation.n_frames - 1):
            animation.seek(frame)
            red, _, blue = np.asarray(animation.convert("RGB"), dtype=int)[
                : animation.height * 2 // 3
            ].T
            columns.append(np.nonzero(blue - red > 50)[0].mean())
    assert columns[0] + 20 < columns[1] < columns[2] - 20


@pytest.mark.parametrize("kind", ["placements", "rotation", "modes"])
def test_a_picture_that_needs_a_direction_says_so(kind):
    with pytest.raises(ScenarioError, match=r"drag\.twist: this picture needs a direction"):
        make_figure(kind, with_drag(load_scenario("paper_drag"), twist=(0, 0, 0.1)))


def test_a_finger_beside_the_object_is_refused():
    with pytest.raises(ScenarioError, match=r"drag\.place: not on the object"):
        make_figure("drag", with_drag(load_scenario("paper_drag"), place=(1, 0)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("spiral paper_drag", "invalid choice"),
        ("drag paper_drag --out old.bmp", ".png, .svg, .gif"),
        ("drag paper_drag --animate --out old.png", "end the name with .gif"),
        ("cones paper_drag --animate", 'only the kinds "drag" and "plan" can be animated'),
        ("drag paper_drag --forces 2 nan --out old.png", "finite forces above zero"),
        ("drag paper_drag --forces 0 --out old.png", "finite forces above zero"),
    ],
)
def test_bad_input_is_explained_and_overwrites_nothing(
    arguments, message, tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.png").write_text("kept")
    assert main(["plot", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


def test_a_plan_shows_its_obstacles_and_each_placement_with_its_cone():
    above, *placements = make_figure("plan", load_scenario("gap")).axes
    labels = [patch.get_label() for patch in above.patches]
    assert labels.count("obstacle") == 2 and labels.count("patch") == len(placements) > 1
    assert all("sticks" in [patch.get_label() for patch in axes.patches] for axes in placements)


def test_a_plan_is_animated_and_a_refusal_is_drawn_still(book, tmp_path):
    write_plot("plan", book(), tmp_path / "plan.gif")
    with Image.open(tmp_path / "plan.gif") as animation:
        assert animation.n_frames > 30
    blocked = book(table={"obstacles": [{"shape": {"disc": 0.02}, "pose": [0.25, 0.05, 0]}]})
    assert make_figure("plan", blocked).axes[0].get_title() == "No plan: obstacle"
    with pytest.raises(ValueError, match="no motion to animate"):
        write_plot("plan", blocked, tmp_path / "none.gif")
