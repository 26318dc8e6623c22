"""A tracker's glitches are left out and counted, of whatever kind and length.

True motion is kept.
"""

import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.analysis.comparison import compare
from patch_sliding.analysis.logs.glitches import believed
from patch_sliding.analysis.logs.log import Notes, Stream
from patch_sliding.analysis.logs.read import read_log
from patch_sliding.analysis.logs.table_writer import write_table

COUNT = 600


def stream(planar, rate=100, height=0.02):
    x, y, angle = planar.T
    zeros = np.zeros(len(x))
    poses = np.column_stack(
        [x, y, zeros + height, zeros, zeros, np.sin(angle / 2), np.cos(angle / 2)]
    )
    return Stream("book", np.arange(len(x)) / rate, poses)


def drag(noise=1.0, seed=0):
    """A rest, 12 cm with a turn, and a rest."""
    progress = np.clip(np.linspace(-0.25, 1.25, COUNT), 0, 1)
    path = np.array([0.2, 0.1, 0.3]) + np.outer(progress, [0.12, 0.02, 0.8])
    return np.random.default_rng(seed).normal(path, noise * np.array([1e-4, 1e-4, 1e-3]))


def spoil(kind, planar, rows):
    good, result = stream(planar), stream(planar + np.array([0, 0, math.pi]))
    values = good.values.copy()
    values[rows] = {
        "flipped": result.values[rows],
        "swapped": stream(planar + np.array([0.3, -0.2, 1.0])).values[rows],
        "frozen": good.values[rows.start - 1],
        "zeroed": [0, 0, 0, 0, 0, 0, 1],
    }[kind]
    return replace(good, values=values)


@pytest.mark.parametrize("kind", ["flipped", "swapped", "frozen", "zeroed"])
@pytest.mark.parametrize(
    ("first", "length"), [(300, 1), (200, 7), (150, 200), (130, 340), (570, 30)]
)
def test_just_the_glitch_is_left_out(kind, first, length):
    rows, notes = slice(first, first + length), Notes()
    kept = believed(spoil(kind, drag(), rows), None, notes)
    assert np.flatnonzero(~kept).tolist() == list(range(first, first + length))
    (warning,) = notes.warnings
    assert warning.startswith(f"{length} of {COUNT} samples") and f"{length} {kind}" in warning


@pytest.mark.parametrize("kind", ["flipped", "swapped", "frozen", "zeroed"])
def test_so_it_is_without_noise(kind):
    kept = believed(spoil(kind, drag(noise=0), slice(200, 330)), None, Notes())
    assert np.flatnonzero(~kept).tolist() == list(range(200, 330))


@pytest.mark.parametrize("kind", ["flipped", "swapped", "zeroed"])
def test_so_it_is_at_the_very_start(kind):
    kept = believed(spoil(kind, drag(), slice(0, 5)), None, Notes())
    assert np.flatnonzero(~kept).tolist() == list(range(5))


@pytest.mark.parametrize("every", [2, 3, 10])
def test_a_flicker_is_left_out(every):
    planar = drag()
    planar[201:300:every, 2] += math.pi
    kept = believed(stream(planar), None, Notes())
    assert np.flatnonzero(~kept).tolist() == list(range(201, 300, every))


def test_two_bodies_that_change_places_for_good_lose_what_follows():
    body, hand = stream(drag()), stream(drag(seed=1) + np.array([0.04, 0.05, 0]), height=0.05)
    mixed = [
        replace(own, values=np.vstack([own.values[:400], other.values[400:]]))
        for own, other in ((body, hand), (hand, body))
    ]
    for one, other in (mixed, mixed[::-1]):
        assert believed(one, other, Notes()).tolist() == [True] * 400 + [False] * 200


@pytest.mark.parametrize(
    "true",
    [
        stream(drag()),
        stream(drag(noise=0)),
        stream(drag(noise=7), rate=30),
        stream(drag().round(3)),
        stream(drag(noise=0)[::40], rate=2),
        stream(drag() + np.outer(np.clip(np.arange(COUNT) - 500, 0, 20), [0.02, 0, 0.1])),
    ],
    ids=["noisy", "exact", "tags", "rounded to 1 mm", "sparse", "snatched away at 2 m/s"],
)
def test_true_motion_is_kept_without_a_word(true):
    notes = Notes()
    assert believed(true, None, notes).all() and notes.warnings == []


@pytest.mark.parametrize("timed", [True, False])
def test_many_runs_in_a_row_are_all_kept(timed):
    assert believed(stream(np.tile(drag(), (15, 1))), None, Notes(), timed).all()


def test_an_object_that_is_put_back_at_once_keeps_both_runs_and_ends_the_drag(
    tmp_path, book, touch
):
    rows = np.r_[50:201, 50:201]
    names = ("object_pose", "hand_pose", "force", "wrench", "trial")
    twice = replace(
        touch, time=0.02 * np.arange(302), **{n: getattr(touch, n)[rows] for n in names}
    )
    write_table(tmp_path / "log.csv", twice, {})
    summary = compare(read_log(tmp_path / "log.csv"), book().setup.contact_model()).summary()
    assert (summary["samples"], len(summary["drags"])) == (302, 2)
    assert summary["position_rms"] < 1e-4 and "jumps 1 time(s) and stays" in summary["warnings"][0]


@pytest.mark.parametrize("kind", ["table", "bag"])
def test_a_flip_in_a_log_changes_no_figure(tmp_path, book, messages, touch, kind):
    flipped = replace(touch, object_pose=touch.object_pose.copy())
    flipped.object_pose[100:104, 2] += math.pi
    if kind == "table":
        write_table(tmp_path / kind, flipped, {})
    else:
        messages.write(tmp_path / kind, *messages.ours(flipped).values())
    summary = compare(read_log(tmp_path / kind), book().setup.contact_model()).summary()
    assert summary["angle_rms"] < 1e-3 and "4 flipped" in summary["warnings"][0]
