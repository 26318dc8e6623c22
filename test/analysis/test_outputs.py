"""No command loses a file, or writes into a bag. No crash loses much of a bag."""

import shutil

import pytest
import yaml

from patch_sliding.analysis.logs.read import read_log
from patch_sliding.cli.outputs import keeping_old
from patch_sliding.scenario.writing import dump_scenario
from patch_sliding.wire.bag_writer import BagWriter

FIT = ("--scenario", "book", "--model", "ellipsoid", "--fit", "frictions", "--no-hold-out")


def commands(log, folder):
    return {
        "report.html": ("analyze", log, "--out", folder),
        "table.csv": ("analyze", log, "--csv", folder / "table.csv"),
        "fitted.yaml": ("identify", log, *FIT, "--out", folder / "fitted.yaml"),
    }


@pytest.mark.parametrize("name", ["report.html", "table.csv", "fitted.yaml"])
def test_each_earlier_file_is_kept_beside_the_new_one(tmp_path, touch_bag, command, name):
    kept = []
    for text in ("first", "second"):
        (tmp_path / name).write_text(text)
        kept += command(*commands(touch_bag, tmp_path)[name])[1]["kept"]
    assert [(tmp_path / each).read_text() for each in kept] == ["first", "second"]
    assert (tmp_path / name).stat().st_size > 100
    assert command(*commands(touch_bag, tmp_path)[name])[1]["kept"] == []  # it would be the same


def test_the_earlier_file_comes_back_if_the_new_one_fails(tmp_path):
    (path := tmp_path / "a.txt").write_text("mine")
    with pytest.raises(OSError, match="full"), keeping_old(path, {}):
        path.write_text("ha")
        raise OSError("the disk is full")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("place", ["bag", "bag/sub", "link", "unfinished/bag"])
def test_nothing_is_written_into_any_bag(tmp_path, touch_bag, command, place):
    shutil.copytree(touch_bag, tmp_path / "bag")
    shutil.copytree(touch_bag, tmp_path / "unfinished/bag", ignore=shutil.ignore_patterns("*.yaml"))
    (tmp_path / "link").symlink_to(tmp_path / "bag")
    before = sorted(tmp_path.rglob("*"))
    others = [
        ("rehearse", "book", "--out", tmp_path / place),
        ("plot", "cones", "book", "--out", tmp_path / place),
    ]
    for arguments in (*commands(touch_bag, tmp_path / place).values(), *others):
        status, result = command(*arguments)
        assert status == 2 and "belongs to the bag" in result["reason"]
    assert sorted(tmp_path.rglob("*")) == before


def test_a_bag_that_was_never_closed_has_its_scenario_and_all_that_was_flushed(
    tmp_path, book, messages, touch
):
    with BagWriter(tmp_path / "bag", book()) as bag:
        for topic, kind, time, content in messages.ours(touch)["object"]:
            bag.write(topic, kind, round(1e9 * content["header"]["stamp"]), content)
            if time == 4.0:
                bag.flush()
        shutil.copytree(bag.path, tmp_path / "killed")
    run = read_log(tmp_path / "killed")
    assert len(run.time) == 201 and run.notes.scenario == dump_scenario(book().as_told())


def test_a_latched_topics_quality_is_stored_as_rosbag2_spells_it(tmp_path):
    with BagWriter(tmp_path / "bag") as bag:
        bag.write("plan", "patch_sliding/msg/Plan", 1, {})
        bag.write("object_pose", "geometry_msgs/msg/PoseStamped", 2, {})
    metadata = yaml.safe_load((tmp_path / "bag/metadata.yaml").read_text())
    topics = metadata["rosbag2_bagfile_information"]["topics_with_message_count"]
    offered = [yaml.safe_load(each["topic_metadata"]["offered_qos_profiles"]) for each in topics]
    # in rmw, 1 is transient local and 2 is volatile
    assert [profile["durability"] for (profile,) in offered] == [1, 2]
