"""Drags of the mock's object, which is said to be a disc but may bear on less of its underside."""

import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.analysis.comparison import compare
from patch_sliding.analysis.identification import identify
from patch_sliding.analysis.identification.stance import HighSpots, stances
from patch_sliding.analysis.logs.log import Log
from patch_sliding.analysis.prediction import model_of
from patch_sliding.cli.identify_summary import fit_lines
from patch_sliding.control import HandState
from patch_sliding.mock.cases import ordinary_scenario
from patch_sliding.mock.world import World
from patch_sliding.scenario import dump_scenario, load_scenario

pytestmark = pytest.mark.xdist_group("undersides")

RADIUS, GROUPS = 0.09, ["frictions", "support"]
CORNERS = RADIUS * np.array([(math.cos(a), math.sin(a)) for a in 0.8 + np.arange(3) * math.tau / 3])
SPOTS = [[0.08, 0.0], [0.01, 0.045], [-0.06, 0.055], [-0.04, -0.03], [0.01, -0.07]]
FINGER = {"patch": {"disc": 0.012}, "side_stiffness": 3000, "torsion_stiffness": 0.4}


def dragged(truth, seed, count, blocked=()):
    """Pulls and pushes of 6 cm from random places. The object is stuck in the `blocked` ones."""
    random, rows, steps = np.random.default_rng(seed), [], 150
    for trial in range(count):
        bearing, way = random.uniform(0, math.tau, 2)
        force, turn = random.uniform(3, 8), random.uniform(-1.5, 1.5)
        start = [0.03 * math.cos(bearing), 0.03 * math.sin(bearing), 0]
        share = np.linspace(-0.2, 1, steps).clip(0)
        path = start + np.outer(share, [0.06 * math.cos(way), 0.06 * math.sin(way), turn])
        hands = [HandState(x, y, truth.height - force / truth.stiffness, a) for x, y, a in path]
        world = World(truth, hands[0])
        for index, (hand, pose) in enumerate(zip(hands, path, strict=True)):
            world.step(hand, blocked=trial in blocked and index > steps / 2)
            rows.append([*world.object_pose, *pose, *world.wrench[[2, 0, 1, 5]]])
    table = random.normal(rows, [1e-4, 1e-4, 1e-3, 0, 0, 0, 0.03, 0.03, 0.03, 0.001])
    body, hand, force, wrench = np.split(table, [3, 6, 7], axis=1)
    trial, names = np.arange(count).repeat(steps), tuple(map(str, range(count)))
    return Log("mock", 0.01 * np.arange(len(table)), body, hand, force[:, 0], wrench, trial, names)


@pytest.fixture(scope="module")
def scenario_of(book):
    def make(shape, friction=0.2, **flaws):
        body = {"shape": shape, "friction": friction, "cop_shift": {"c": 1, "delta": 1}}
        mock = {"object": {"friction_at_top": True, **flaws}}
        return book(model="distributed", object=body, finger=FINGER, mock=mock)

    return make


@pytest.fixture(scope="module")
def told(scenario_of):
    return scenario_of({"disc": RADIUS}, friction=0.25)


@pytest.fixture(scope="module")
def tripod(scenario_of):
    return scenario_of({"polygon": CORNERS.tolist()}, corner_load=1).truth()


@pytest.fixture(scope="module")
def fit(tripod, told):
    return identify([dragged(tripod, 0, 8)], told, groups=GROUPS, hold_out=False)


def miss(log, scenario):
    """As a share of 2 mm or of 1 deg."""
    summary = compare(log, model_of(scenario)).summary()
    return max(summary["position_rms"] / 0.002, math.degrees(summary["angle_rms"]))


def test_three_feet_are_found_and_the_planner_is_told_how_wide_they_stand(fit):
    gaps = np.linalg.norm(np.array(fit.scenario.feet)[:, None] - 0.95 * CORNERS, axis=-1)
    assert gaps.shape == (3, 3) and gaps.min(axis=0).max() < 0.005
    scale = fit.estimates["object.support_scale"]
    assert fit.scenario.slider.support_scale == scale.value == pytest.approx(0.95 * 1.5, rel=0.05)
    assert 0 < scale.uncertainty < 0.1 and not fit.warnings


def test_the_feet_are_written_and_predict_other_drags(fit, tripod, tmp_path):
    (tmp_path / "fitted.yaml").write_text(dump_scenario(fit.scenario))
    fitted, unseen = load_scenario(tmp_path / "fitted.yaml"), dragged(tripod, 1, 6)
    assert miss(unseen, fitted) < min(1, miss(unseen, replace(fitted, feet=())) / 2)


def test_feet_that_were_given_stay(tripod, told):
    given = replace(told, feet=tuple(map(tuple, 0.95 * CORNERS)))
    found = identify([dragged(tripod, 2, 4)], given, groups=GROUPS, hold_out=False).scenario
    assert found.feet == given.feet and found.corner_load > 0.9


def test_an_underside_that_bears_along_a_band_is_found_and_predicts_other_drags(scenario_of, told):
    band = scenario_of({"box": [0.16, 0.1]}).truth()
    found = identify([dragged(band, 0, 8)], told, groups=GROUPS, hold_out=False).scenario
    _, _, along, _, across = found.bearing
    assert along > across + 0.5 and not found.feet
    unseen = dragged(band, 1, 6)
    assert miss(unseen, found) < min(1, miss(unseen, replace(found, bearing=())) / 2)


def test_high_spots_far_from_the_rim_are_stood_in_for_and_predict_other_drags(scenario_of, told):
    spots = scenario_of({"polygon": SPOTS}, corner_load=1).truth()
    result = identify([dragged(spots, 0, 8)], told, groups=GROUPS, hold_out=False)
    found, unseen = result.scenario, dragged(spots, 1, 6)
    assert len(found.feet) == 12 and not found.bearing
    assert any("12 spots in object.feet stand in" in each for each in fit_lines(result, told))
    assert miss(unseen, found) < min(1, miss(unseen, replace(found, feet=())) / 2)


@pytest.mark.parametrize("seed", range(9))
def test_a_scenario_loads_wherever_the_search_may_put_its_feet(seed, tmp_path):
    scenario, random = ordinary_scenario(seed), np.random.default_rng(seed)
    for underside in (HighSpots(scenario.slider.shape), stances(scenario.slider, 4)[0]):
        found = underside.apply(scenario, random.choice([-4.0, 4.0], underside.size))
        (tmp_path / "fitted.yaml").write_text(dump_scenario(found))
        assert np.allclose(load_scenario(tmp_path / "fitted.yaml").feet, found.feet, atol=1e-5)


def test_a_drag_that_hit_something_is_named_and_leaves_a_flat_object_flat(scenario_of, told):
    flat = scenario_of({"disc": RADIUS}).truth()
    found = identify([dragged(flat, 0, 6, blocked=[2])], told, groups=GROUPS, hold_out=False)
    assert any("1 drag(s) by far more than the rest, and trial 2" in e for e in found.warnings)
    assert found.scenario.slider.friction == pytest.approx(0.2, rel=0.02)
    assert not found.scenario.feet and not found.scenario.bearing
    assert miss(dragged(flat, 1, 6), found.scenario) < 1
