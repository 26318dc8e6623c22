"""The mass and the sensor's crosstalk, from logs that are written down by Coulomb's law."""

import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.analysis.drags import RecordedDrag, find_drags
from patch_sliding.analysis.identification.fitting import identify
from patch_sliding.analysis.identification.landings import without_crosstalk
from patch_sliding.analysis.identification.pieces import elastic_pieces, steadiness
from patch_sliding.analysis.logs.log import Log
from patch_sliding.analysis.prediction import model_of, predict

MASS, FRICTION = 0.6, 0.2
CROSSTALK = np.array([0.03, -0.02, 0.0004])


def log_of(poses, force, wrench, trial=None):
    trial = np.zeros(len(force), int) if trial is None else trial
    names = tuple(map(str, range(trial.max() + 1)))
    return Log("written", 0.01 * np.arange(len(force)), poses, poses, force, wrench, trial, names)


def carries(*legs, seed=0, mean=FRICTION, uneven=0.15):
    """Each is (from x, to x, force), on a table whose friction varies by a share."""
    random = np.random.default_rng(seed)
    x = np.concatenate([np.linspace(start, end, 300) for start, end, _ in legs])
    way, force = np.repeat([(np.sign(end - start), n) for start, end, n in legs], 300, axis=0).T
    friction = mean * (1 + uneven * np.sin(math.tau * x / 0.5 + random.uniform(0, math.tau)))
    wrench = np.outer(-way * friction * (9.81 * MASS + force), [1, 0, 0])
    wrench = random.normal(wrench, [0.04, 0.04, 0.002])
    return log_of(np.outer(x, [1, 0, 0]), force, wrench, np.repeat(np.arange(len(legs)), 300))


def weighed(log, book, told):
    scenario = book(object={"mass": told}, finger={"friction": 1.2})
    return identify([log], scenario, groups=["frictions", "mass"]).estimates["object.mass"]


@pytest.mark.slow
@pytest.mark.parametrize(("told", "seed"), [(0.75, 0), (1.25, 2), (2.0, 1)])
def test_there_and_back_at_two_forces_gives_the_mass(book, told, seed):
    found = weighed(
        carries((0, 0.3, 3), (0.3, 0, 3), (0, 0.3, 14), (0.3, 0, 14), seed=seed, uneven=0),
        book,
        told * MASS,
    )
    assert found.determined and found.value == pytest.approx(MASS, rel=0.08)
    assert abs(found.value - MASS) < 2 * found.uncertainty


def test_drags_at_nearly_one_force_do_not_give_the_mass_by_their_tares(book):
    log = carries((0, 0.3, 12), (0.3, 0, 13))
    log.wrench[300:] *= 1.01
    assert not weighed(log, book, MASS).determined


@pytest.mark.parametrize("stiffness", [900, 1100])
def test_the_pull_gives_the_friction_even_if_the_poses_would_like_another(book, stiffness):
    """The object trails by the pull over 1000 N/m, and a wrong stiffness must not pass for it."""
    log, pull = carries((0, 0.1, 5), (0.1, 0, 5), mean=0.1, uneven=0), 0.1 * (9.81 * MASS + 5)
    lag = np.sign(log.wrench[:, 0]) * pull / 1000
    lag[::300] = 0.0
    log = replace(log, object_pose=log.hand_pose + np.outer(lag, [1, 0, 0]))
    log.wrench[:, :2] += np.random.default_rng(1).normal(0, 0.15, (600, 2))
    told = book(object={"mass": MASS, "friction": 0.12}, finger={"side_stiffness": stiffness})
    found = identify([log], told, groups=["frictions"], hold_out=False).scenario
    pulls = -predict(model_of(found), find_drags(log)[0]).wrench[3:, 0]
    assert pulls.mean() == pytest.approx(pull, rel=0.07)


def test_a_finger_too_slippery_to_have_held_is_kept_with_a_warning(book):
    told = book(object={"mass": MASS}, finger={"friction": 0.25})
    result = identify([carries((0, 0.1, 10))], told, groups=["frictions", "mass"])
    assert result.scenario.setup.finger == told.setup.finger
    assert any("do not suit" in each and "finger.friction" in each for each in result.warnings)


def rubbed(*forces):
    """A rubber finger slides over an object that stays."""
    force, trial = np.repeat(forces, 100) * 1.0, np.repeat(np.arange(len(forces)), 100)
    hand = np.outer(np.tile(np.linspace(-0.02, 0.02, 100), len(forces)), [1, 0, 0])
    wrench = np.outer(-force * (force / 5) ** -0.25, [1, 0, 0])
    return replace(log_of(hand, force, wrench, trial), object_pose=np.zeros_like(hand))


@pytest.mark.parametrize(("forces", "warns"), [((1.5,), True), ((5,), False), ((1.5, 8), False)])
def test_a_fingers_friction_that_holds_at_one_far_force_alone_says_so(book, forces, warns):
    told = book(object={"mass": 1, "friction": 1}, finger={"friction": 1.1})
    result = identify([rubbed(*forces)], told, groups=["frictions", "rubber"], hold_out=False)
    assert result.estimates["finger.friction"].determined
    assert any("holds only near" in each for each in result.warnings) == warns


@pytest.mark.parametrize("groups", [["frictions", "rubber"], ["support"], ["patch"]])
def test_a_rubber_finger_that_determines_nothing_leaves_the_scenario(book, groups):
    told = book(object={"mass": 50}, finger={"friction": 1.1, "side_stiffness": 1e6})
    result = identify([rubbed(1.5)], told, groups=groups)
    assert not any(each.determined for each in result.estimates.values())
    assert result.scenario == told


def test_a_brush_is_fitted_only_if_there_is_nothing_else():
    drags = find_drags(carries((0, 0.004, 0.5), (0.004, 0.1, 10)))
    assert [number for number, _ in elastic_pieces(drags)[0]] == [1]
    assert len(elastic_pieces(drags[:1])[0]) == 1


def test_the_friction_is_no_surer_than_the_mass_allows(book):
    log, told = carries((0, 0.3, 3)), book(object={"mass": 0.8 * MASS})
    found = identify([log], told, groups=["frictions", "mass"], model="ellipsoid").estimates
    assert found["object.friction"].uncertainty > 0.08 * found["object.friction"].value
    with pytest.raises(ValueError, match="together with the frictions"):
        identify([log], told, groups=["mass"])


def landing(top, friction, creep=0.0):
    force, random = np.linspace(0, top, 150), np.random.default_rng(1)
    wrench = np.outer(force, CROSSTALK) + random.normal(0, [0.03, 0.03, 0.001], (150, 3))
    wrench[:, 0] += friction(force, random)
    return log_of(np.outer(force / top, [creep, 0, 0]), force, wrench)


@pytest.mark.parametrize(
    "misleading",
    [
        landing(3, lambda force, _: -0.5 * np.minimum(force, 1)),
        landing(14, lambda force, _: -0.5 * force / 14, creep=0.0001),
        landing(14, lambda force, random: 0.2 * force * random.choice([-1, 1, 1], 150)),
        landing(14, lambda force, _: 0.12 * force),
    ],
    ids=["wound up at the touch", "a hand that creeps", "a rigid finger", "an object that rocks"],
)
def test_true_friction_in_a_landing_is_not_taken_for_crosstalk(misleading):
    clean = landing(10, lambda force, _: 0.0)
    mended, _ = without_crosstalk([clean, misleading])
    removed = (clean.wrench - mended.wrench)[-1] / 10
    deviation = np.array([0.03, 0.03, 0.001]) / 20  # of a slope through the clean one's noise
    assert (np.abs(removed - CROSSTALK) < 3 * deviation).all()


@pytest.mark.parametrize(("count", "least", "most"), [(1, 0.0, 0.04), (30, 0.1, 0.12)])
def test_a_crosstalk_that_is_unlikely_takes_many_landings(count, least, most):
    log = landing(10, lambda force, _: (0.12 - CROSSTALK[0]) * force)
    mended, *_ = without_crosstalk([log] * count)
    assert least < (log.wrench - mended.wrench)[-1, 0] / 10 < most


@pytest.mark.parametrize("bend", [(0.05, 0.0), (-0.04, 0.03)])
def test_a_finger_that_bends_as_it_lands_does_not_spoil_the_friction(book, bend):
    """The pull that this makes grows with the force, just as crosstalk does."""
    log = carries((0, 0.1, 14), (0.1, 0.2, 14), (0.2, 0.1, 14), mean=0.1, uneven=0.0)
    bent = landing(14, lambda *_: 0.0)
    log.wrench[:] += np.outer(log.force, CROSSTALK)
    bent.wrench[:, :2] += np.outer(bent.force, bend)
    told = book(object={"mass": MASS, "friction": 0.13}, finger={"side_stiffness": 1e6})
    found = identify([log, bent], told, groups=["frictions"], hold_out=False)
    assert found.scenario.slider.friction == pytest.approx(0.1, rel=0.02)


@pytest.mark.parametrize("shuffle", [(0.0003, 0, 0), (0, 0.001, 0), (0, 0, 0.01)])
def test_the_pull_in_a_pause_is_not_weighed(shuffle):
    """The force dips while the hand barely moves, and the wound-up finger keeps its pull."""
    moves = np.array([(0, 0, 0), *[(0.002, 0, 0)] * 3, shuffle, *[(0.002, 0, 0)] * 3])
    poses, force = np.cumsum(moves, axis=0), np.array([14, 14, 14, 11, 14, 14, 14.0])
    pulls = np.tile([-FRICTION * (9.81 * MASS + 14), 0, 0], (7, 1))
    weights = steadiness(
        RecordedDrag("paused", np.arange(8.0), poses, poses, force, pulls, slice(8))
    )
    assert weights[1:-1] == pytest.approx([1, 1, 0, 1, 1])
