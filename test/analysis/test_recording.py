"""``rehearse --out``, and the model's view of a run against the mock's truth."""

import json
import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from rosbags.highlevel import AnyReader

from patch_sliding.cli.main import main
from patch_sliding.mechanics import Mode
from patch_sliding.scenario import load_scenario
from patch_sliding.scenario.truth import Fault, Mock
from patch_sliding.scenario.writing import dump_scenario
from patch_sliding.wire import contents, markers, topics
from patch_sliding.wire.observer import Observer

BOOK = replace(load_scenario("book"), mock=Mock()).with_task(goal=(0.04, 0.0, -0.2))


def rehearse(scenario, folder):
    (folder / "scenario.yaml").write_text(dump_scenario(scenario))
    return main(["rehearse", str(folder / "scenario.yaml"), "--out", str(folder / "run"), "--json"])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rehearsal")
    assert rehearse(BOOK, folder) == 0
    return folder


@pytest.fixture(scope="module")
def bag(folder):
    found = defaultdict(list)
    with AnyReader([folder / "run" / "bag"]) as reader:
        for connection, _, data in reader.messages():
            found[connection.topic[1:]].append(reader.deserialize(data, connection.msgtype))
    return found


def test_the_bag_holds_every_topic_of_a_run(bag):
    assert set(bag) == {
        topic.name
        for topic in (
            *set(topics.OWN) - {topics.OBJECT_POSES},  # That one is for several objects.
            topics.JOINT_STATES,
            topics.WRENCH,
            topics.COMMAND,
            topics.SCENARIO,
        )
    } - {topics.ARM_DESCRIPTION.name}  # this run has none, and assumes the iiwa7


def test_the_hands_wrench_is_only_written_once_it_is_tared(bag):
    forces = [message.wrench.force.z for message in bag["hand_wrench"]]
    assert abs(forces[0]) < 0.2 and max(forces) == pytest.approx(
        bag["mock/truth"][-1].peak_force, abs=0.3
    )


def test_the_model_sees_contact_when_the_mock_has_it(bag):
    pairs = list(zip(bag["sliding_state"], bag["mock/truth"], strict=True))
    assert all(seen.mode != contents.NO_CONTACT for seen, truth in pairs if truth.force > 0.5)
    assert all(seen.mode == contents.NO_CONTACT for seen, truth in pairs if truth.force == 0)


def test_an_earlier_run_is_never_overwritten(folder, capsys):
    before = {file: file.read_bytes() for file in (folder / "run").rglob("*") if file.is_file()}
    assert rehearse(BOOK, folder) == 2 and "not overwritten" in capsys.readouterr().err
    assert before == {file: file.read_bytes() for file in before}


def test_a_slide_that_fails_before_any_touch_still_gives_its_bag_and_its_reason(tmp_path, capsys):
    scenario = replace(BOOK, mock=Mock(faults=(Fault("wrench_silent", 0, since="start"),)))
    assert rehearse(scenario, tmp_path) == 1
    assert json.loads(capsys.readouterr().out)["reason"].startswith("wrench_silent")
    assert (tmp_path / "run" / "bag" / "metadata.yaml").is_file()


@pytest.mark.parametrize("jump", [-100.0, -0.05, 100.0])
def test_the_hands_twist_starts_afresh_after_a_jump_in_time(jump):
    observer, speeds = Observer(BOOK), []
    for step in range(10):
        stamp, x = 500 + 0.05 * step + jump * (step >= 5), 0.001 * step + 0.03 * (step >= 5)
        speeds.append(
            observer.observe(stamp, (0, 0, 0), (x, 0, 0.02, math.pi / 2), 5).hand_twist[1]
        )
    assert speeds == pytest.approx([0, -0.02, -0.02, -0.02, -0.02] * 2)


def test_the_drawn_cones_hold_the_directions_that_stick_and_slip():
    observer, model, hand = Observer(BOOK), BOOK.setup.contact_model(), np.array([0.03, 0.08, 0.7])
    checked = set()
    for force in (1.4, 1.7, 2.5, 6):
        seen = observer.observe(0, (0, 0, 0), (*hand[:2], 0.02, hand[2]), force)
        drawn = {marker["ns"]: marker["points"] for marker in markers.contact_markers(BOOK, seen)}
        for name, mode in (("sticking_cone", Mode.STICKING), ("slipping_cone", Mode.SLIPPING)):
            for triangle in np.reshape(
                [(point["x"], point["y"]) for point in drawn[name]], (-1, 3, 2)
            ):
                angle = math.atan2(*(triangle.mean(axis=0) - hand[:2])[::-1]) - hand[2]
                assert model.motion(hand, (math.cos(angle), math.sin(angle), 0), force).mode == mode
                checked.add(mode)
    assert len(checked) == 2
