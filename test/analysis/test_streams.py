"""Finding the object, the hand and the wrench in a bag, and bringing them into one frame and onto
one clock.
"""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from patch_sliding.analysis.drags import find_drags
from patch_sliding.analysis.logs.options import ReadOptions
from patch_sliding.analysis.logs.read import read_log
from patch_sliding.control import Phase
from patch_sliding.hardware.arm import iiwa
from patch_sliding.hardware.calibration import Calibration
from patch_sliding.hardware.mounting import Mounting
from patch_sliding.hardware.wrench import SensorMounting
from patch_sliding.mechanics import compose, relative_pose

TF, JOINTS = "tf2_msgs/msg/TFMessage", "sensor_msgs/msg/JointState"
OFFSET = np.array([1.5, -2.0, 3.0, 0.1, 0.0, -0.05])


def joint_states(messages, run, mounting):
    """Shuffled, with a gripper's on the same topic."""
    contents, order = [], [3, 0, 6, 1, 5, 2, 4]
    for x, y, heading in run.hand_pose:
        flange = mounting.flange_position([x, y, 0.02])
        wrist = (
            mounting.hand_state(iiwa.CHAIN.flange_pose(iiwa.flange_down(flange))).heading - heading
        )
        joints = iiwa.flange_down(flange, wrist)
        assert mounting.hand_state(iiwa.CHAIN.flange_pose(joints)).heading == pytest.approx(heading)
        contents.append({"name": [iiwa.JOINT_NAMES[i] for i in order], "position": joints[order]})
    gripper = [{"name": ["gripper"], "position": [0.0]}] * 5
    return [
        *messages.stamped("/lbr/joint_states", JOINTS, run.time, contents),
        *messages.stamped("/lbr/joint_states", JOINTS, range(5), gripper),
    ]


def transforms(messages, times, planar, parent, child):
    contents = [
        {
            "child_frame_id": child,
            "transform": {"translation": messages.xyzw(p), "rotation": messages.xyzw(q)},
        }
        for p, q in messages.level(planar)
    ]
    return messages.stamped(
        f"/vicon/{child}", "geometry_msgs/msg/TransformStamped", times, contents, frame=parent
    )


def on_tf(topic, stamped):
    return [(topic, TF, time, {"transforms": [content]}) for _, _, time, content in stamped]


def test_the_drivers_raw_topics_give_the_run_with_the_rigs_config(
    tmp_path, messages, touch, assert_same
):
    mounting = Mounting((0.55, 0.05, 0.1, -1.2), 0.2)
    sensor = SensorMounting((0.0, 0.0, 0.7), sign=-1)
    raw = messages.wrenches(
        "/netft_data", touch.time, sensor.to_sensor(messages.on_hand(touch)) + OFFSET
    )
    bag = messages.write(
        tmp_path / "bag",
        messages.ours(touch)["object"],
        joint_states(messages, touch, mounting),
        raw,
    )
    (tmp_path / "rig.yaml").write_text(
        "/**:\n  ros__parameters:\n    table_in_base: [0.55, 0.05, 0.1, "
        "-1.2]\n    finger_length: 0.2\n"
        '    sensor_rpy: [0, 0, 0.7]\n    sensor_inverted: true\n    up_axis: "y"\n'
    )
    assert_same(read_log(bag, ReadOptions().with_config(tmp_path / "rig.yaml")), touch)


def test_what_was_assumed_about_the_rig_is_said_with_its_option(tmp_path, messages, touch):
    raw = messages.wrenches(
        "/netft_data", touch.time, SensorMounting().to_sensor(messages.on_hand(touch))
    )
    bag = messages.write(
        tmp_path / "bag",
        messages.ours(touch)["object"],
        joint_states(messages, touch, Mounting()),
        raw,
    )
    said = " ".join(read_log(bag).notes.assumptions)
    assert all(
        option in said
        for option in ("--table-in-base", "--finger-length", "--sensor-rpy", "--no-tare")
    )


def test_the_offset_is_found_when_it_drifts_and_the_log_starts_in_contact(
    tmp_path, messages, touch
):
    readings = SensorMounting().to_sensor(messages.on_hand(touch)) + OFFSET * (
        1 + 0.002 * touch.time[:, None]
    )
    raw, ours = messages.wrenches("/ft_sensor", touch.time, readings), messages.ours(touch)
    run = read_log(
        messages.write(tmp_path / "bag", ours["object"][100:], ours["hand"][100:], raw[100:])
    )
    np.testing.assert_allclose(run.force, touch.force[100:], atol=0.02)


def test_what_a_tare_left_over_is_taken_from_the_touch(tmp_path, messages, touch):
    biased = replace(touch, wrench=touch.wrench + np.array([0.02, -0.03, 0.001]))
    run = read_log(messages.write(tmp_path / "bag", *messages.ours(biased).values()))
    np.testing.assert_allclose(run.wrench[50:201], touch.wrench[50:201], atol=1e-6)


def test_our_own_topics_are_preferred_to_the_drivers(tmp_path, messages, touch):
    raw = messages.wrenches(
        "/force_torque_sensor_broadcaster/wrench", touch.time, messages.on_hand(touch)
    )
    goal = messages.poses("/object_goal", [0], messages.level([[1, 1, 1]]))
    lists = (*messages.ours(touch).values(), joint_states(messages, touch, Mounting()), raw, goal)
    sources = read_log(messages.write(tmp_path / "bag", *lists)).notes.sources
    assert sources == {"object": "/object_pose", "hand": "/hand_pose", "wrench": "/hand_wrench"}


def test_when_unsure_the_candidates_are_listed_and_an_option_settles_it(
    tmp_path, messages, touch, assert_same
):
    first = transforms(messages, touch.time, touch.object_pose, "/world", "body1")
    second = transforms(messages, touch.time, touch.hand_pose, "world", "body2")
    bag = messages.write(tmp_path / "bag", first, second, messages.ours(touch)["wrench"])
    with pytest.raises(
        ValueError, match=r"give --object with one of /vicon/body1 \(.*/vicon/body2 \("
    ):
        read_log(bag)
    assert_same(read_log(bag, ReadOptions(hand="vicon/body2")), touch)


def test_a_name_that_is_not_in_the_bag_is_refused_with_those_that_are(touch_bag):
    with pytest.raises(
        ValueError, match=r'--wrench "/ft" is not in this log; the candidates: /hand_wrench'
    ):
        read_log(touch_bag, ReadOptions(wrench="/ft"))


def test_poses_are_followed_through_a_tf_tree(tmp_path, messages, touch, assert_same):
    table, carriage = np.array([0.5, -0.2, 1.0]), np.outer(touch.time, [0.01, 0.02, 0.1])
    hand_in_carriage = relative_pose(carriage, compose(table, touch.hand_pose))
    lists = (
        on_tf("/tf_static", transforms(messages, [0], [table], "world", "table")),
        on_tf(
            "/tf",
            transforms(messages, touch.time, compose(table, touch.object_pose), "world", "book"),
        ),
        on_tf("/tf", transforms(messages, touch.time, carriage, "world", "carriage")),
        on_tf("/tf", transforms(messages, touch.time, hand_in_carriage, "carriage", "fingertip")),
    )
    assert_same(
        read_log(messages.write(tmp_path / "bag", *lists, messages.ours(touch)["wrench"])), touch
    )


def test_a_trackers_own_topic_is_mapped_as_the_bridge_maps_it(tmp_path, messages, touch):
    cameras, markers = (0.3, -0.4, 0.05, 0.01, -0.02, 0.8), (0.02, -0.01, 0.015, 0.01, 0.0, -0.5)
    random = np.random.default_rng(0)
    turns = Rotation.from_rotvec(np.outer(random.uniform(-3, 3, 20), [0, 1, 0]))
    streamed = list(zip(random.normal(size=(20, 3)), turns.as_quat(), strict=True))
    bag = messages.write(
        tmp_path / "bag",
        messages.poses("/vrpn/book/pose", touch.time[:20], streamed, frame="world"),
    )
    run = read_log(
        bag, ReadOptions(up_axis="y", cameras_in_base=cameras, markers_in_object=markers)
    )
    bridge = Calibration(cameras_in_base=cameras, markers_in_object=markers)
    for (x, y, angle), body in zip(run.object_pose, streamed, strict=True):
        position, quaternion = bridge.object_in_table(*body)
        turn = math.remainder(angle - Rotation.from_quat(quaternion).as_euler("xyz")[2], math.tau)
        assert (x, y, turn) == pytest.approx((*position[:2], 0))


def test_streams_of_different_rates_and_delays_are_aligned_by_their_stamps(tmp_path, messages):
    def line(times):
        return messages.level(np.outer(times, [0.01, 0.0, 2.0]))  # the heading wraps on the way

    slow, fast = np.arange(0, 3.01, 1 / 33), np.arange(0, 3.01, 1 / 500)
    noisy = np.outer(fast + np.random.default_rng(0).normal(0, 0.1, len(fast)), [0, 0, 1, 0, 0, 0])
    body = messages.poses(
        "/object_pose", np.arange(0.1, 3, 0.05) + 0.04, line(np.arange(0.1, 3, 0.05)), clock=-0.04
    )
    lists = (
        body,
        messages.poses("/hand_pose", slow, line(slow)),
        messages.wrenches("/hand_wrench", fast, noisy),
    )
    run = read_log(messages.write(tmp_path / "bag", *lists))
    np.testing.assert_allclose(run.hand_pose, run.object_pose, atol=1e-5)
    assert np.std(run.force - run.time) < 0.03  # averaged, not picked


@pytest.mark.parametrize(
    ("stamp", "cause"),
    [
        (lambda time, stamp: 0.0, "zero or stand still"),
        (lambda time, stamp: stamp - 37.0, "37 s behind"),
        (lambda time, stamp: stamp - 2.0 * (time > 2.5), "jump back"),
    ],
)
def test_stamps_that_cannot_be_trusted_give_way_to_the_times_of_reception(
    tmp_path, messages, touch, assert_same, stamp, cause
):
    ours = messages.ours(touch)
    for _, _, time, content in ours["wrench"]:
        content["header"]["stamp"] = stamp(time, content["header"]["stamp"])
    run = read_log(messages.write(tmp_path / "bag", *ours.values()))
    assert_same(run, touch)
    assert cause in run.notes.warnings[0]


@pytest.mark.parametrize("role", ["object", "hand", "wrench"])
def test_nothing_is_made_up_across_a_silence(tmp_path, messages, touch, role):
    ours = messages.ours(touch)
    del ours[role][100:130]
    run = read_log(messages.write(tmp_path / "bag", *ours.values()))
    first, second = find_drags(run)
    assert first.time[-1] < 2.0 and second.time[0] > 2.59
    assert "is silent for 0.62 s" in run.notes.warnings[0]


def test_each_reason_of_the_controller_is_listed_once(tmp_path, messages, touch):
    reasons = [
        {"reason": text}
        for text in ("", "pose_lost: for 1 s", "pose_lost: for 2 s", "", "stuck: why")
    ]
    states = messages.stamped(
        "/controller_state", "patch_sliding/msg/ControllerState", range(5), reasons
    )
    events = read_log(
        messages.write(tmp_path / "bag", *messages.ours(touch).values(), states)
    ).notes.events
    assert [(round(time, 3), text) for time, text in events] == [
        (1, "pose_lost: for 1 s"),
        (4, "stuck: why"),
    ]


@pytest.mark.parametrize(
    "waited_for", ["planner_silent", "model_silent", "wrench_silent", "pose_lost"]
)
@pytest.mark.parametrize(
    ("phase", "gets_ready", "listed"),
    [(Phase.IDLE, True, False), (Phase.IDLE, False, True), (Phase.DRAG, True, True)],
)
def test_waiting_at_start_up_is_an_event_only_if_it_never_ends(
    tmp_path, messages, touch, waited_for, phase, gets_ready, listed
):
    contents = [
        {"reason": waited_for, "phase": int(phase)},
        {"reason": "" if gets_ready else waited_for},
    ]
    states = messages.stamped(
        "/controller_state", "patch_sliding/msg/ControllerState", [1, 2], contents
    )
    events = read_log(
        messages.write(tmp_path / "bag", *messages.ours(touch).values(), states)
    ).notes.events
    assert [text for _, text in events] == [waited_for] * listed


def test_nan_is_left_out_and_counted(tmp_path, messages, touch):
    force = touch.force.copy()
    force[100:103] = np.nan
    run = read_log(
        messages.write(tmp_path / "bag", *messages.ours(replace(touch, force=force)).values())
    )
    np.testing.assert_allclose(run.force, touch.force, atol=1e-3)
    assert "3 of 251 samples of /hand_wrench" in run.notes.warnings[0]


@pytest.mark.parametrize(
    "wrong", [{"force": math.nan}, {"force": -1.0}, {"table_in_base": [1, 2]}, {"up_axis": "x"}]
)
def test_a_wrong_option_is_refused_by_name(wrong):
    with pytest.raises(ValueError, match=f"^{next(iter(wrong))}: must be"):
        ReadOptions(**wrong)
