"""Every way in which a bag is stored, and every way in which it breaks."""

import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from rosbags import rosbag1, rosbag2
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin
from rosbags.typesys import Stores, get_typestore

from patch_sliding.analysis.logs.bag import Bag
from patch_sliding.analysis.logs.read import read_log
from patch_sliding.wire.bag_writer import message_types

MCAP, SQLITE = StoragePlugin.MCAP, StoragePlugin.SQLITE3


@pytest.fixture(scope="module")
def records(touch_bag):
    with rosbag2.Reader(touch_bag) as reader:
        return [(each.topic, each.msgtype, time, data) for each, time, data in reader.messages()]


def write_ros2(path, records, storage=MCAP, compression=CompressionMode.NONE):
    writer, types = rosbag2.Writer(path, version=9, storage_plugin=storage), message_types()
    writer.set_compression(compression, CompressionFormat.ZSTD)
    with writer:
        topics = {
            key: writer.add_connection(*key, typestore=types)
            for key in dict.fromkeys(r[:2] for r in records)
        }
        for topic, kind, time, data in records:
            writer.write(topics[topic, kind], time, data)
    return next(file for file in path.iterdir() if file.name != "metadata.yaml")


def write_ros1(path, records, compression=None):
    writer, old, new = rosbag1.Writer(path), get_typestore(Stores.ROS1_NOETIC), message_types()
    writer.chunk_threshold = 8000
    if compression:
        writer.set_compression(compression)
    with writer:
        topics = {
            key: writer.add_connection(*key, typestore=old)
            for key in dict.fromkeys(r[:2] for r in records)
        }
        for topic, kind, time, data in records:
            writer.write(topics[topic, kind], time, new.cdr_to_ros1(data, kind))
    return path


def cut(file, share):
    file.write_bytes(file.read_bytes()[: int(share * file.stat().st_size)])


@pytest.mark.parametrize(
    ("storage", "compression"),
    [
        (storage, mode)
        for storage in (MCAP, SQLITE)
        for mode in CompressionMode
        if (storage, mode.name) != (SQLITE, "STORAGE")
    ],
)
def test_every_storage_gives_the_same_run_from_its_folder_and_its_bare_file(
    tmp_path, records, touch, assert_same, storage, compression
):
    file = write_ros2(tmp_path / "bag", records, storage, compression)
    for path in (file.parent, file):
        run = read_log(path)
        assert_same(run, touch)
        assert run.notes.warnings == []


@pytest.mark.parametrize("compression", [None, *rosbag1.Writer.CompressionFormat])
def test_a_ros1_bag_gives_the_same_run(tmp_path, records, touch, assert_same, compression):
    assert_same(read_log(write_ros1(tmp_path / "run.bag", records, compression)), touch)


def test_big_endian_messages_give_the_same_run(tmp_path, records, touch, assert_same):
    types = message_types()
    swapped = [
        (
            topic,
            kind,
            time,
            types.serialize_cdr(types.deserialize_cdr(data, kind), kind, little_endian=False),
        )
        for topic, kind, time, data in records
    ]
    assert_same(read_log(write_ros2(tmp_path / "bag", swapped)), touch)


def test_a_split_bag_without_metadata_is_read_in_order_with_a_warning(
    tmp_path, records, touch, assert_same
):
    (tmp_path / "bag").mkdir()
    for number in range(12):
        write_ros2(tmp_path / f"run_{number}", records[63 * number : 63 * number + 63]).rename(
            tmp_path / "bag" / f"run_{number}.mcap"
        )
    run = read_log(tmp_path / "bag")
    assert_same(run, touch)
    assert ["no readable metadata.yaml" in warning for warning in run.notes.warnings] == [True]


def test_a_missing_part_of_a_split_bag_is_reported(tmp_path, reference_data):
    for file in (reference_data / "bags/rosbag2/wbag").iterdir():
        if file.name != "wbag_2.mcap":
            shutil.copyfile(file, tmp_path / file.name)
    with Bag(tmp_path) as bag:
        assert "missing: wbag_2.mcap" in bag.warnings[0]
        assert "counts 6074 messages" in bag.warnings[1]


@pytest.mark.parametrize("kind", ["mcap", "sqlite", "ros1", "ros1 lz4"])
def test_a_bag_that_is_cut_off_is_read_as_far_as_it_goes(tmp_path, records, touch, kind):
    if kind.startswith("ros1"):
        file = write_ros1(
            tmp_path / "run.bag",
            records,
            rosbag1.Writer.CompressionFormat.LZ4 if "lz4" in kind else None,
        )
    else:
        file = write_ros2(tmp_path / "bag", records, MCAP if kind == "mcap" else SQLITE)
    cut(file, 0.7)
    run = read_log(file)
    assert 0.4 * len(touch.time) < len(run.time) < len(touch.time)
    np.testing.assert_allclose(run.object_pose, touch.object_pose[: len(run.time)], atol=1e-9)
    assert "cut off" in run.notes.warnings[0]


def test_a_database_that_crashed_with_its_messages_in_the_journal_is_read_whole(
    tmp_path, records, touch, assert_same
):
    file = write_ros2(tmp_path / "bag", records[:3], SQLITE)
    (tmp_path / "crashed").mkdir()
    with closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        ids = dict(database.execute("SELECT name, id FROM topics"))
        rows = [(ids[topic], time, data) for topic, _, time, data in records[3:]]
        database.executemany(
            "INSERT INTO messages (topic_id, timestamp, data) VALUES (?, ?, ?)", rows
        )
        database.commit()
        for name in (file.name, f"{file.name}-wal"):
            shutil.copyfile(file.with_name(name), tmp_path / "crashed" / name)
    assert_same(read_log(tmp_path / "crashed"), touch)


def test_a_damaged_chunk_costs_only_its_own_messages(tmp_path, records):
    many = [
        (topic, kind, time + 10**10 * lap, data)
        for lap in range(40)
        for topic, kind, time, data in records
    ]
    file = write_ros2(tmp_path / "bag", many, MCAP, CompressionMode.STORAGE)
    content = bytearray(file.read_bytes())
    second_chunk = content.index(b"\x28\xb5\x2f\xfd", content.index(b"\x28\xb5\x2f\xfd") + 1)
    content[second_chunk : second_chunk + 4] = bytes(4)
    file.write_bytes(content)
    with Bag(file) as bag:
        read = [(topic, time) for topic, _, time, _ in bag.messages(bag.topics)]
    assert len(set(read)) == len(read) > len(many) / 2
    assert read[-1][1] == many[-1][2]
    assert f"{len(many) - len(read)} of {len(many)} messages could not be read" in bag.warnings[-1]


def test_a_message_that_does_not_decode_is_counted(tmp_path, records):
    topic, kind, time, data = records[300]
    run = read_log(
        write_ros2(
            tmp_path / "bag", [*records[:300], (topic, kind, time, data[:20]), *records[301:]]
        )
    )
    assert run.notes.warnings == [
        f"1 messages on {topic} are not a valid {kind} and were left out."
    ]


@pytest.mark.parametrize("kind", ["mcap", "sqlite", "ros1"])
def test_any_damage_gives_a_run_or_a_value_error(tmp_path, records, kind):
    few = records[:60]
    storage = MCAP if kind == "mcap" else SQLITE
    file = (
        write_ros1(tmp_path / "run.bag", few)
        if kind == "ros1"
        else write_ros2(tmp_path / "bag", few, storage)
    )
    intact = np.frombuffer(file.read_bytes(), np.uint8)
    random = np.random.default_rng(0)
    outcomes = set()
    for _ in range(40):
        content = intact[: random.choice([len(intact), random.integers(len(intact))])].copy()
        content[random.integers(len(content), size=10)] = random.integers(256, size=10)
        file.write_bytes(content.tobytes())
        try:
            with np.errstate(all="ignore"):
                outcomes.add(type(read_log(file)).__name__)
        except ValueError as error:
            assert str(file) in str(error)
            outcomes.add("refused")
    assert outcomes == {"Log", "refused"}


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("rosbag2/talker", 20),
        ("rosbag2/wbag", 6074),
        ("phausamann/test.bag", 590),
        ("plotjuggler/rosbag2_test", 4695),
    ],
)
def test_every_message_of_the_reference_bags_is_read(reference_data, name, count):
    with Bag(reference_data / "bags" / name) as bag:
        assert (sum(1 for _ in bag.messages(bag.topics)), bag.warnings) == (count, [])


@pytest.mark.parametrize(
    ("name", "samples", "first_x"),
    [
        ("phausamann/test.bag", 57, -1.0275484874791208),
        ("plotjuggler/rosbag2_test", 1565, 0.17489867935642706),
    ],
)
def test_the_poses_of_the_reference_bags_are_decoded(reference_data, name, samples, first_x):
    run = read_log(reference_data / "bags" / name)
    assert (len(run.time), run.object_pose[0, 0]) == (samples, first_x)


def test_a_bag_without_poses_is_refused_with_what_it_holds(reference_data):
    with pytest.raises(
        ValueError, match=r"Its 20 messages are on .*/topic \(String, 10 messages\)"
    ):
        read_log(reference_data / "bags/rosbag2/talker")
