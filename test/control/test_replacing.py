"""A slide that takes over from one under way."""

import math

import pytest

from patch_sliding.control import Phase
from patch_sliding.control.supervision.slide import Link, Report, Slide
from patch_sliding.mock import Rehearsal


def take_over(first, second, phase):
    """Both results, the phases from the takeover on, and the rig."""
    rehearsal, phases, waited = Rehearsal(first), [], 0
    link = Link(send=lambda _session, order: rehearsal.controller.execute(order))
    slide, replaced, result = Slide(first, link, 0.0), None, None
    while result is None:
        rehearsal.step()
        now, status = rehearsal.rig.time, rehearsal.controller.status()
        report = Report(now, 0, status, rehearsal.reach)
        waited += status.phase == phase
        if replaced is None and waited > (100 if phase == Phase.DRAG else 5):
            successor = Slide(second, link, now)
            assert successor.can_take_over(slide, now)
            slide, replaced = successor, successor.take_over(slide, report)
        phases += [status.phase] * (replaced is not None)
        result = slide.advance(now, report)
    assert (replaced.code, result.code) == ("replaced", "arrived")
    assert math.dist(rehearsal.rig.object_pose[:2], second.goal[:2]) < 0.001
    return phases


def test_the_finger_stays_down(book):
    phases = take_over(book(goal=[0.1, 0, 0]), book(goal=[0.03, 0.02, 0]), Phase.DRAG)
    assert Phase.APPROACH not in phases


def test_a_lower_force_limit_takes_a_lift(book):
    gentle = book(goal=[0.03, 0.02, 0], finger={"force_range": [1, 8]})
    assert Phase.APPROACH in take_over(book(goal=[0.1, 0, 0]), gentle, Phase.DRAG)


@pytest.mark.parametrize("phase", [Phase.APPROACH, Phase.PRESS])
def test_it_may_come_before_the_drag(book, phase):
    assert Phase.DRAG in take_over(book(goal=[0.1, 0, 0]), book(goal=[0.0, 0.02, 0]), phase)
