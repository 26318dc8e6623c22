from dataclasses import astuple, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from patch_sliding.mechanics import (
    Box,
    CopShift,
    Disc,
    DiscPatch,
    DistributedModel,
    EllipsoidModel,
    Finger,
    Mode,
    Polygon,
    Slider,
    SpherePatch,
    SquarePatch,
    SurfaceModel,
    decompose,
    friction_wrench,
    least_forces,
    make_model,
    rollout,
    solve,
    support_loads,
    twist_transform,
)

both_models = pytest.mark.parametrize("name", ["ellipsoid", "distributed"])
ELL = Polygon([(1, 0), (1.2, 0), (1.2, 0.03), (1.03, 0.03), (1.03, 0.2), (1, 0.2)])
PLACE, ALONG_X = (-0.03, 0.07, 0.0), (0.01, 0.0, 0.0)


def book_cases(rng, count):
    q_rel = rng.uniform(-1, 1, (count, 3)) * (0.07, 0.1, 3)
    return q_rel, rng.normal(size=(count, 3)) * (1, 1, 10), 10 ** rng.uniform(-0.2, 1.1, count)


def test_the_ellipsoid_model_solves_its_own_surfaces(book, rng):
    q_rel, twist, force = book_cases(rng, 100)
    expected = solve(*book.surfaces(q_rel, force), q_rel, twist)
    for model in (book, SurfaceModel(book.slider, book.finger, book.surfaces)):
        for field, other in zip(
            astuple(model.motion(q_rel, twist, force)), astuple(expected), strict=True
        ):
            assert_allclose(field, other, rtol=1e-8, atol=1e-10)


def test_the_table_bears_both_loads_at_their_centre_of_pressure(book):
    slider = Slider(Box(0.2, 0.3), 0.5, 0.25, center_of_mass=(0.02, -0.01))
    table = decompose(EllipsoidModel(slider, book.finger).surfaces(PLACE, 3.0)[0])
    assert_allclose(table.limits[:2], 0.25 * (slider.weight + 3))
    assert_allclose(
        (slider.weight + 3) * table.frame[:2],
        slider.weight * slider.center + 3 * np.array(PLACE[:2]),
    )


@both_models
def test_a_batch_equals_its_cases_with_rest_and_no_contact_among_them(name, book, rng):
    model, (q_rel, twist, force) = make_model(name, book.slider, book.finger), book_cases(rng, 40)
    twist[:6], force[4:9] = 0, (0, -1, 0, -1, 1e-40)
    batch = astuple(model.motion(q_rel, twist, force))
    for case in range(40):
        for field, one in zip(
            batch, astuple(model.motion(q_rel[case], twist[case], force[case])), strict=True
        ):
            assert_allclose(field[case], one, rtol=1e-7, atol=1e-8, equal_nan=False)


@both_models
def test_a_finger_that_does_not_press_moves_nothing(name, book):
    motion = make_model(name, book.slider, Finger(SpherePatch(0.01, 1e5), 0.8)).motion(
        PLACE, ALONG_X, [0.0, -0.1]
    )
    assert (motion.mode == Mode.SLIPPING).all()
    assert not motion.object_twist.any()
    assert not motion.hand_wrench.any()


@both_models
def test_a_force_that_is_not_a_number_is_refused(name, book):
    with pytest.raises(ValueError, match="force must be finite"):
        make_model(name, book.slider, book.finger).motion(PLACE, ALONG_X, np.nan)


def test_there_is_no_limit_surface_without_force(book):
    with pytest.raises(ValueError, match="force must be above zero"):
        book.surfaces(PLACE, [1.0, 0.0])


@both_models
def test_the_origin_of_the_objects_frame_does_not_matter(name, book, rng):
    offset, (q_rel, twist, force) = np.array([0.5, -0.2, 0.0]), book_cases(rng, 20)
    moved = replace(book.slider, shape=Polygon(book.slider.shape.outline() + offset[:2]))
    plain = make_model(name, book.slider, book.finger).motion(q_rel, twist, force)
    shifted = make_model(name, moved, book.finger).motion(q_rel + offset, twist, force)
    assert_allclose(shifted.object_twist @ twist_transform(offset).T, plain.object_twist, atol=1e-7)


@both_models
def test_the_support_scale_acts_like_a_smaller_outline(name, book, rng):
    cases = book_cases(rng, 20)
    sliders = (
        replace(book.slider, support_scale=0.8),
        replace(book.slider, shape=Box(0.8 * 0.156, 0.8 * 0.236)),
    )
    scaled, smaller = (make_model(name, slider, book.finger).motion(*cases) for slider in sliders)
    assert_allclose(scaled.object_twist, smaller.object_twist, atol=1e-7)


@both_models
@pytest.mark.parametrize("parameter", ["friction", "support_scale"])
def test_finite_differences_of_a_rollout_do_not_depend_on_their_step(name, parameter, book):
    def angle(change):
        slider = replace(book.slider, **{parameter: getattr(book.slider, parameter) + change})
        return rollout(
            make_model(name, slider, book.finger), (0, 0, 0), PLACE, ALONG_X, 4.0, 10.0
        ).object_pose[-1, 2]

    coarse, fine = ((angle(step) - angle(-step)) / step for step in (1e-4, 1e-7))
    assert fine == pytest.approx(coarse, rel=1e-3)


def test_the_distributed_twist_has_least_power_on_a_finer_grid(book, rng, minimise):
    def grid(count):
        return np.stack(
            np.meshgrid(*[(np.arange(count) + 0.5) / count - 0.5] * 2), axis=-1
        ).reshape(-1, 2)

    def speeds(points, twist):
        return np.hypot(twist[0] - twist[2] * points[:, 1], twist[1] + twist[2] * points[:, 0])

    slider = replace(book.slider, cop_shift=CopShift())
    model = DistributedModel(slider, book.finger)
    floor = grid(40) * (0.156, 0.236)
    tip = grid(40) * 0.04
    hertz = np.sqrt(np.maximum(1 - (tip**2).sum(axis=1) / 0.02**2, 0))
    for q_rel, twist, force in zip(*book_cases(rng, 8), strict=True):
        q_rel[:2] *= 0.2  # so that the linear pressure stays positive
        bed = (slider.weight + force + force * floor @ (q_rel[:2] / floor.var(axis=0))) / len(floor)
        G = twist_transform(q_rel)

        def power(nu, bed=bed, G=G, twist=twist, force=force):
            return (
                0.2 * bed @ speeds(floor, nu)
                + 0.8 * force * hertz @ speeds(tip, twist - G @ nu) / hertz.sum()
            )

        least = power(minimise(power, np.linalg.solve(G, twist)))
        motion = model.motion(q_rel, twist, force)
        assert power(motion.object_twist) == pytest.approx(least, rel=1e-4)
        assert -motion.hand_wrench @ twist == pytest.approx(least, rel=2e-3)


def test_the_distributed_wrench_is_the_tables_friction(book, rng):
    model = DistributedModel(Slider(ELL, 0.3, 0.2), book.finger)
    for twist in rng.normal(size=(10, 3)) * (1, 1, 5):
        q_rel = (1.015, 0.15, 0.4)
        motion = model.motion(q_rel, twist, 4.0)
        expected = friction_wrench(
            *support_loads(model.slider, q_rel[:2], 4.0), motion.object_twist, 0.2
        )
        assert_allclose(motion.hand_wrench @ twist_transform(q_rel), expected, atol=0.01)


@pytest.mark.parametrize(
    "patch", [DiscPatch(1e-5), SquarePatch(0.03), SpherePatch(0.01, 1e5)], ids=repr
)
@pytest.mark.parametrize(
    "shape",
    [Disc(0.05), ELL, Box(0.5, 0.004), Polygon([(0, 0), (0.3, 0.3), (0.3, 0.301)])],
    ids=["o", "L", "-", "/"],
)
def test_the_distributed_answer_does_not_depend_on_the_last_one_even_past_the_edge(
    shape, patch, rng
):
    model = DistributedModel(Slider(shape, 0.3, 0.3), Finger(patch, 0.7))
    q_rel = rng.uniform(-1, 1, (100, 3)) * (0.15, 0.15, 3) + (*shape.centroid, 0)
    twist = rng.normal(size=(100, 3)) * rng.choice([0, 1e-9, 1, 100], (100, 3))
    force = 10 ** rng.uniform(-1, 2.5, 100)
    forward = model.motion(q_rel, twist, force)
    backward = model.motion(q_rel[::-1], twist[::-1], force[::-1])
    size = np.abs(twist).max(axis=1, keepdims=True) + 1e-300
    assert_allclose(
        forward.object_twist / size, backward.object_twist[::-1] / size, atol=1e-5, equal_nan=False
    )
    assert_allclose(forward.hand_wrench, backward.hand_wrench[::-1], atol=1e-8, equal_nan=False)


@pytest.mark.parametrize("boundary", ["sticking", "moving"])
def test_the_distributed_twist_is_continuous_across_a_change_of_mode(book, boundary):
    model = DistributedModel(book.slider, book.finger)
    offsets = np.geomspace(1e-9, 1e-3, 25) * [[-1], [1]]
    force = getattr(least_forces(model, PLACE, ALONG_X), boundary)
    motion = model.motion(PLACE, ALONG_X, force * (1 + offsets))
    change = np.abs(motion.object_twist - model.motion(PLACE, ALONG_X, force).object_twist).max(
        axis=-1
    )
    assert len(np.unique(motion.mode)) == 2
    assert (change < 5 * np.abs(offsets) + 1e-9).all()


@pytest.mark.parametrize("name", ["ellipsoid", "distributed"])
def test_numpy_scalars_as_parameters_give_the_same_motion(name):
    def motion(number):
        slider = Slider(Box(number(0.156), number(0.236)), number(0.45), number(0.2))
        model = make_model(name, slider, Finger(DiscPatch(number(0.02)), number(0.8)))
        return model.motion([-0.03, 0.07, 0], [0.01, 0, 0], number(2.5))

    assert motion(np.float64).mode == Mode.PIVOTING
    assert motion(np.float64).object_twist == pytest.approx(motion(float).object_twist)
