import pytest
import yaml
from rosbags.highlevel import AnyReader

from patch_sliding.wire.bag_writer import BagWriter

MARKERS, PLANAR_POSE = "visualization_msgs/msg/MarkerArray", "patch_sliding/msg/PlanarPose"


def read(path):
    """With no types but those that are in the bag."""
    with AnyReader([path]) as reader:
        return [
            (each.topic, time, reader.deserialize(data, each.msgtype))
            for each, time, data in reader.messages()
        ]


def test_a_bag_carries_the_definitions_of_the_packages_own_messages(tmp_path):
    with BagWriter(tmp_path / "bag") as bag:
        bag.write("pose", PLANAR_POSE, 7, {"x": 1, "theta": 0.5})
    [(topic, time, pose)] = read(tmp_path / "bag")
    assert (topic, time, pose.x, pose.y, pose.theta) == ("/pose", 7, 1.0, 0.0, 0.5)


def test_the_metadata_is_of_the_version_that_humble_reads(touch_bag):
    metadata = yaml.safe_load((touch_bag / "metadata.yaml").read_text())[
        "rosbag2_bagfile_information"
    ]
    assert (metadata["version"], metadata["storage_identifier"]) == (8, "mcap")


def test_fields_that_are_left_out_get_the_defaults_of_ros(tmp_path):
    with BagWriter(tmp_path / "bag") as bag:
        bag.write(
            "markers", MARKERS, 1, {"markers": [{"header": {"stamp": 1.5}, "points": [{"x": 2}]}]}
        )
    [marker] = read(tmp_path / "bag")[0][2].markers
    assert (marker.header.stamp.sec, marker.header.stamp.nanosec) == (1, 500_000_000)
    assert (marker.pose.orientation.w, marker.points[0].x, marker.text, marker.colors) == (
        1.0,
        2.0,
        "",
        [],
    )


def test_serialised_bytes_are_written_as_they_are(tmp_path):
    with BagWriter(tmp_path / "bag") as bag:
        bag.write("count", "std_msgs/msg/Int32", 1, b"\0\1\0\0\x2a\0\0\0")
    assert read(tmp_path / "bag")[0][2].data == 42


def test_a_misspelt_field_is_refused_and_the_bag_so_far_is_kept(tmp_path):
    with (
        pytest.raises(ValueError, match='no field "thta"; it has x, y, theta'),
        BagWriter(tmp_path / "bag") as bag,
    ):
        bag.write("pose", PLANAR_POSE, 1, {})
        bag.write("pose", PLANAR_POSE, 2, {"thta": 1})
    assert len(read(tmp_path / "bag")) == 1


def test_an_existing_bag_is_not_overwritten(touch_bag):
    with pytest.raises(FileExistsError, match="not overwritten"):
        BagWriter(touch_bag)
