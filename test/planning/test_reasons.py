"""A reason's code and its text stay together."""

import pytest

from patch_sliding.control import Controller
from patch_sliding.mock import rehearse
from patch_sliding.planning import Reach, ReasonCode, plan_slide
from patch_sliding.reasons import Reason


@pytest.mark.parametrize(
    ("sections", "code"),
    [
        ({"goal": [0.01, 0, 0]}, ReasonCode.ARRIVED),
        ({"goal": [1, 0, 0]}, ReasonCode.REACH),
        ({"object": {"mass": 9}}, ReasonCode.FORCE),
        ({"mock": {"faults": [{"kind": "pose_lost", "at": 0}]}}, ReasonCode.POSE_LOST),
        ({"mock": {"faults": [{"kind": "object_blocked", "at": 0}]}}, ReasonCode.OBJECT_BLOCKED),
    ],
)
def test_a_result_has_the_code_that_its_text_begins_with(book, sections, code):
    result = rehearse(book(**sections)).result
    assert (result.code, result.reason.partition(":")[0]) == (code, code.value)


def test_a_status_without_a_reason_has_no_text_and_no_code(book):
    controller = Controller(book(), Reach())
    status = controller.status()
    assert (status.why, status.reason, status.code) == (None, "", ReasonCode.NONE)
    controller.stop(Reason(ReasonCode.OTHER, "pose_lost: says the caller"))
    assert controller.status().code == ReasonCode.OTHER
    assert plan_slide(book(), (0, 0, 0)).code == ReasonCode.PLANNED


@pytest.mark.parametrize("code", list(ReasonCode)[1:])
def test_a_reason_comes_back_from_its_text(code):
    for reason in (Reason(code), Reason(code, "a: b"), Reason(code).followed_by(" (more)")):
        assert Reason.parse(str(reason)) == reason


def test_a_text_without_a_known_code_is_kept_whole():
    assert Reason.parse("") is None
    assert Reason.parse("unheard_of: why") == Reason(ReasonCode.OTHER, "unheard_of: why")
