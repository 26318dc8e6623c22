"""A reason's code and its text stay together."""

import copy
import json
import pickle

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


def test_a_text_alone_decides_nothing(book):
    controller = Controller(book(), Reach())
    assert controller.status().code == ReasonCode.NONE
    controller.stop("pose_lost: says the caller")
    assert controller.status().code == ReasonCode.OTHER
    assert plan_slide(book(), (0, 0, 0)).code == ReasonCode.PLANNED


def test_a_reason_goes_wherever_its_text_does():
    reason = Reason(ReasonCode.FORCE, "too little").followed_by("!")
    assert json.dumps(reason) == '"force: too little!"'
    for again in (
        pickle.loads(pickle.dumps(reason)),
        copy.deepcopy(reason),
        Reason.of(str(reason), "force"),
    ):
        assert (again, again.code) == (reason, ReasonCode.FORCE)
    assert Reason.of("of a later release", "unheard_of").code == ReasonCode.OTHER
