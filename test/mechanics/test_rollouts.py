from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

from patch_sliding.mechanics import (
    CopShift,
    Mode,
    SurfaceModel,
    least_forces,
    make_model,
    relative_pose,
    rollout,
    twist_transform,
)

START, HAND, ALONG_X = (0.0, 0.0, 0.0), (-0.03, 0.07, 0.0), (0.01, 0.0, 0.0)


@pytest.fixture
def rigid(book):
    """Makes either model of the book with rigid statics."""
    return lambda name: make_model(name, replace(book.slider, cop_shift=CopShift()), book.finger)


@pytest.fixture
def figure_7(reference_data):
    """The authors' force, time, hand position and object pose."""
    return np.loadtxt(
        reference_data / "paper/fig07_authors_simulation.csv", delimiter=",", skiprows=1
    )


def test_the_authors_figure_7(book, figure_7):
    for force, time, *_, x, y, theta in figure_7:
        pose = rollout(book, START, HAND, ALONG_X, force, time, stop_at_edge=False).object_pose[-1]
        assert np.hypot(pose[0] - x, pose[1] - y) < 0.2e-3
        assert abs(pose[2] - theta) < 0.002


def test_misprint_the_second_panel_of_figure_7_is_not_at_the_captions_force(book):
    drawn = -1.47454  # the final angle in the authors' figure
    printed, right = (
        rollout(book, START, HAND, ALONG_X, force, 50).object_pose[-1, 2] for force in (1.7, 2.0)
    )
    assert abs(right - drawn) < 0.002 < 0.02 < abs(printed - drawn)


@pytest.mark.parametrize(
    ("force", "distributed", "ellipsoid"),
    [(1.7, -70.8, -64.1), (2.5, -67.8, -57.3), (4, -58.6, -40.3), (6, -38.5, -14.9), (9, 0, 0)],
)
def test_the_angle_after_25_s_matches_an_independent_implementation(
    rigid, force, distributed, ellipsoid
):
    for name, angle in (("distributed", distributed), ("ellipsoid", ellipsoid)):
        pose = rollout(rigid(name), START, HAND, ALONG_X, force, 25).object_pose[-1]
        assert np.degrees(pose[2]) == pytest.approx(angle, abs=0.2)


@pytest.mark.parametrize("name", ["ellipsoid", "distributed"])
def test_sticking_has_no_creep_and_slipping_no_drift(rigid, name):
    assert not rollout(rigid(name), START, HAND, ALONG_X, 9.0, 25).object_pose[:, 2].any()
    assert not rollout(rigid(name), START, HAND, (0.001, 0, 0.1), 0.3, 10).object_pose.any()


def test_a_drag_ends_where_the_patchs_centre_meets_the_edge(book):
    path = rollout(book, START, HAND, ALONG_X, 1.43, 50)
    assert path.left_object
    assert path.time[-1] == pytest.approx(35.1, abs=0.05)
    assert (
        abs(
            book.slider.shape.clearance(relative_pose(path.object_pose[-1], path.hand_pose[-1])[:2])
        )
        < 1e-9
    )


def test_a_drag_past_the_edge_still_says_so(book):
    path = rollout(book, START, HAND, ALONG_X, 1.43, 50, stop_at_edge=False)
    assert (path.left_object, path.time[-1]) == (True, 50)


@pytest.mark.parametrize(("hand", "duration", "left"), [((1, 0, 0), 5, True), (HAND, 0, False)])
def test_a_drag_that_cannot_start_has_one_sample(book, hand, duration, left):
    path = rollout(book, START, hand, ALONG_X, 4.0, duration)
    assert (path.time.tolist(), path.left_object, path.mode_changes) == ([0.0], left, ())


def test_varying_twist_and_force_match_an_adaptive_integrator_in_the_tables_frame(book):
    def twist(time):
        return np.array([0.01 * np.cos(0.2 * time), 0.004, 0.05 * np.sin(0.3 * time)])

    def force(time):
        return 3.5 + 2 * np.sin(0.4 * time)

    def rates(time, state):
        motion = book.motion(relative_pose(state[:3], state[3:]), twist(time), force(time))
        pairs = (state[2], motion.object_twist), (state[5], twist(time))
        return np.concatenate([twist_transform((0, 0, -angle)) @ body for angle, body in pairs])

    expected = solve_ivp(
        rates, (0, 20), [0.01, 0, 0.3, *HAND], rtol=1e-9, atol=1e-11, max_step=0.5
    ).y[:, -1]
    path = rollout(book, (0.01, 0, 0.3), HAND, twist, force, 20)
    assert path.mode_changes
    assert_allclose(path.object_pose[-1], expected[:3], atol=2e-5)
    assert_allclose(path.hand_pose[-1], expected[3:], atol=1e-9)
    assert_allclose(path.force, force(path.time))


@pytest.mark.parametrize("step", [None, 10.0])
def test_mode_changes_are_timed_within_a_step(book, step):
    creep = (1e-8, 0, 0)  # so that the placement stays, and the modes follow the force alone
    least = least_forces(book, HAND, creep)
    changes = rollout(book, START, HAND, creep, lambda time: time, 10, step=step).mode_changes
    assert [change[1:] for change in changes] == [
        (Mode.SLIPPING, Mode.PIVOTING),
        (Mode.PIVOTING, Mode.STICKING),
    ]
    assert_allclose([change.time for change in changes], [least.moving, least.sticking], atol=0.005)


def test_the_path_does_not_depend_on_the_speed(book):
    twist = np.array([0.01, 0.002, 0.01])
    slow, fast = (rollout(book, START, HAND, scale * twist, 3.0, 20 / scale) for scale in (1, 7))
    assert_allclose(fast.object_pose, slow.object_pose, atol=1e-10)


def test_the_reversed_twist_retraces_a_short_drag(book):
    out = rollout(book, START, HAND, ALONG_X, 3.0, 10)
    back = rollout(book, out.object_pose[-1], out.hand_pose[-1], (-0.01, 0, 0), 3.0, 10)
    assert_allclose(back.object_pose[-1], START, atol=1e-7)


def test_any_model_can_be_rolled_out(book):
    plain, own = (
        rollout(model, START, HAND, ALONG_X, 3.0, 10)
        for model in (book, SurfaceModel(book.slider, book.finger, book.surfaces))
    )
    assert_array_equal(own.mode, plain.mode)
    assert_allclose(own.object_pose, plain.object_pose, atol=1e-10)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"duration": -1}, "duration must be"),
        ({"duration": 1e9}, "over the limit"),
        ({"step": 0}, "step must be"),
        ({"hand_pose": [HAND, HAND]}, "hand_pose must be one case"),
        ({"force": lambda time: np.nan if time > 1 else 2.0}, r"force\(1\.\d+\) must be finite"),
    ],
)
def test_bad_input_is_explained(book, change, message):
    with pytest.raises(ValueError, match=message):
        rollout(
            book,
            **{
                "object_pose": START,
                "hand_pose": HAND,
                "twist": ALONG_X,
                "force": 2,
                "duration": 5,
                **change,
            },
        )
