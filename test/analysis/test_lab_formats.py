"""The same run, in the other forms that labs record it in."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from scipy.spatial.transform import Rotation

from patch_sliding.analysis.logs.options import ReadOptions
from patch_sliding.analysis.logs.read import read_log
from patch_sliding.analysis.logs.table_writer import write_table

DOWN = Rotation.from_matrix([[0, -1, 0], [-1, 0, 0], [0, 0, -1]])  # the flange in the hand
BIAS = np.array([1.0, -2.0, 3.0, 0.01, 0.02, 0.03])


def flange(touch):
    turns = Rotation.from_euler("z", touch.hand_pose[:, 2:]) * DOWN
    return np.column_stack([touch.hand_pose[:, :2], np.full(len(touch.time), 0.17)]), turns


def on_tf(messages, touch):
    positions, turns = flange(touch)
    poses = list(zip(positions.tolist(), turns.as_quat().tolist(), strict=True))
    return [
        messages.transforms("/tf", touch.time, "world", "book", messages.level(touch.object_pose)),
        messages.transforms("/tf", touch.time, "world", "tool0", poses),
    ]


def in_world(touch, messages, about):
    """The force, and the torque about the points `about`."""
    heading, on_hand = Rotation.from_euler("z", touch.hand_pose[:, 2:]), messages.on_hand(touch)
    force, tip = heading.apply(on_hand[:, :3]), flange(touch)[0] - [0, 0, 0.15]
    return force, on_hand[:, 3:] + np.cross(tip - about, force)


@pytest.mark.parametrize("rpy", [(0, 0, 0.8), (np.pi, 0, -2.0), (0.5, 1.2, 0.3)])
def test_a_sensor_is_followed_wherever_tf_mounts_it(tmp_path, messages, touch, assert_same, rpy):
    (positions, turns), mount, shift = (
        flange(touch),
        Rotation.from_euler("xyz", rpy),
        [0.02, -0.01, 0.03],
    )
    parts = in_world(touch, messages, positions + turns.apply(shift))
    readings = np.hstack([(turns * mount).inv().apply(each) for each in parts]) + BIAS
    fixed = messages.transforms("/tf_static", [0.0], "tool0", "ft", [(shift, mount.as_quat())])
    wrench = messages.wrenches("/ft_sensor", touch.time, readings, frame="ft")
    bag = messages.write(tmp_path / "bag", *on_tf(messages, touch), fixed, wrench)
    assert_same(read_log(bag), touch)


@pytest.mark.parametrize("about", ["the tool", "the base"])
def test_a_wrench_in_the_bases_axes(tmp_path, messages, touch, assert_same, about):
    readings = np.hstack(in_world(touch, messages, flange(touch)[0] * (about == "the tool")))
    wrench = messages.wrenches("/wrench", touch.time, readings, frame="world")
    assert_same(read_log(messages.write(tmp_path / "bag", *on_tf(messages, touch), wrench)), touch)


def test_another_arms_joints_give_way_to_its_tools_frame(tmp_path, messages, touch, assert_same):
    states = [{"name": ["elbow_joint"], "position": [0.1]}] * len(touch.time)
    joints = messages.stamped("/joint_states", "sensor_msgs/msg/JointState", touch.time, states)
    run = read_log(messages.write(tmp_path / "bag", *on_tf(messages, touch), joints))
    assert_same(run, touch, load=None)


@pytest.mark.parametrize(
    "kind", ["nav_msgs/msg/Odometry", "geometry_msgs/msg/PoseWithCovarianceStamped"]
)
def test_a_pose_with_a_covariance(tmp_path, messages, touch, kind):
    plain = messages.poses("", touch.time, messages.level(touch.object_pose))
    poses = messages.stamped(
        "/odom", kind, touch.time, [{"pose": {"pose": each[3]["pose"]}} for each in plain]
    )
    frame = messages.transforms(
        "/tf", touch.time, "map", "odom", messages.level(0 * touch.object_pose + 1)
    )
    run = read_log(messages.write(tmp_path / "bag", poses, frame), ReadOptions(object="/odom"))
    np.testing.assert_allclose(run.object_pose, touch.object_pose, atol=1e-9)


def test_a_topic_of_another_type_is_called_that(tmp_path, messages, touch):
    points = messages.stamped("/book", "geometry_msgs/msg/PointStamped", [0.0], [{}])
    bag = messages.write(tmp_path / "bag", points, *on_tf(messages, touch))
    with pytest.raises(ValueError, match=r"type geometry_msgs/msg/PointStamped.*nav_msgs/Odometry"):
        read_log(bag, ReadOptions(object="/book"))


@pytest.mark.parametrize("markers", ["Marker[] markers\n", ""])
@pytest.mark.parametrize("finished", [True, False])
def test_mocap4r2s_rigid_bodies(tmp_path, messages, touch, assert_same, markers, finished):
    """A bag that was cut off has no definitions to hand, so only the released layout is read."""
    store, package = get_typestore(Stores.ROS2_JAZZY), "mocap4r2_msgs/msg/"
    for name, text in {
        "Marker": "int8 id_type\nint32 marker_index\nstring marker_name\ngeometry_msgs/Point "
        "translation",
        "RigidBody": f"string rigid_body_name\n{markers}geometry_msgs/Pose pose",
        "RigidBodies": "std_msgs/Header header\nuint32 frame_number\nRigidBody[] rigidbodies",
    }.items():
        store.register(get_types_from_msg(text, package + name))
    kinds = {name.rpartition("/")[2]: kind for name, kind in store.types.items()}
    dots = [[kinds["Marker"](1, 7, "dot", store.types["geometry_msgs/msg/Point"](0.0, 0.0, 0.0))]][
        : bool(markers)
    ]

    def body(name, planar):
        ((position, turn),) = messages.level([planar])
        parts = store.types["geometry_msgs/msg/Point"](*position), kinds["Quaternion"](*turn)
        return kinds["RigidBody"](name, *dots, store.types["geometry_msgs/msg/Pose"](*parts))

    with Writer(tmp_path / "bag", version=8) as bag:
        topic = bag.add_connection("/rigid_bodies", package + "RigidBodies", typestore=store)
        for row, time in enumerate(touch.time):
            stamp = 10**9 + round(1e9 * time)
            header = kinds["Header"](
                store.types["builtin_interfaces/msg/Time"](*divmod(stamp, 10**9)), "map"
            )
            bodies = [body("1", touch.object_pose[row]), body("2", touch.hand_pose[row])]
            bag.write(
                topic,
                stamp,
                store.serialize_cdr(kinds["RigidBodies"](header, row, bodies), topic.msgtype),
            )
    if not finished:
        with closing(sqlite3.connect(tmp_path / "bag/bag.db3")) as database, database:
            database.execute("DELETE FROM message_definitions")
    if not finished and not markers:
        with pytest.raises(ValueError, match="not in this log"):
            read_log(tmp_path / "bag", ReadOptions(object="1"))
        return
    with pytest.raises(ValueError, match="has several bodies"):
        read_log(tmp_path / "bag", ReadOptions(object="/rigid_bodies"))
    assert_same(read_log(tmp_path / "bag", ReadOptions(object="1", hand="2")), touch, load=None)


def test_plotjugglers_rows_with_one_topic_each(tmp_path, touch, assert_same):
    lines = ["__time,x_o,y_o,theta_o,x_h,y_h,theta_h,f_n"]
    for time, body, hand, force in zip(
        touch.time, touch.object_pose, touch.hand_pose, touch.force, strict=True
    ):
        lines += [
            "{},{},{},{},,,,".format(time, *body),
            "{},,,,{},{},{},".format(time + 1e-5, *hand),
        ]
        lines.append(f"{time + 2e-6},,,,,,,{force}")
    (tmp_path / "log.csv").write_text("\n".join(lines))
    run = read_log(tmp_path / "log.csv")
    assert_same(run, touch, load=None)
    assert run.force == pytest.approx(touch.force, abs=0.001) and run.notes.warnings == []


@pytest.mark.parametrize(
    "name", ["#1", "-5 deg", "a;=1+1", "a,+1", '"=x"', "'=x", "a\t@b", "опыт", "a - b"]
)
def test_a_trials_name_comes_back_and_is_no_formula_at_any_separator(tmp_path, touch, name):
    write_table(tmp_path / "log.csv", replace(touch, trial_names=(name,)), {})
    run = read_log(tmp_path / "log.csv")
    assert (run.trial_names, len(run.time)) == ((name,), len(touch.time))
    line = (tmp_path / "log.csv").read_text(encoding="utf-8").splitlines()[1].partition(",0.0")[0]
    for separator in ",;\t":
        assert not any(cell.strip('" ').startswith(tuple("=+-@")) for cell in line.split(separator))


def test_a_comment_is_still_one(tmp_path):
    rows = "trial,x_o,y_o,theta_o,x_h,y_h,f_n\n# slow, at 4 N\n#1,0,0,0,0,0,4\n#1,0.1,0,0,0.1,0,4\n"
    (tmp_path / "log.csv").write_text(rows)
    assert read_log(tmp_path / "log.csv").trial_names == ("#1",)


@pytest.mark.parametrize("encoding", ["cp1251", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_table_that_is_not_utf_8_needs_its_encoding_named(tmp_path, encoding):
    rows = "trial,x_o,y_o,theta_o,x_h,y_h,f_n\nопыт,0,0,0,0,0,4\n"
    (path := tmp_path / "log.csv").write_bytes(rows.encode(encoding))
    with pytest.raises(ValueError, match=r"not UTF-8 text.*--encoding"):
        read_log(path)
    with pytest.raises(ValueError, match='"klingon" is not an encoding'):
        read_log(path, ReadOptions(encoding="klingon"))
    assert read_log(path, ReadOptions(encoding=encoding)).trial_names == ("опыт",)
