"""Tables and Motive's exports, as people save them."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from patch_sliding.analysis.logs import cells
from patch_sliding.analysis.logs.options import ReadOptions
from patch_sliding.analysis.logs.read import read_log
from patch_sliding.analysis.logs.table_writer import write_table

CLEAN = """\
trial,t,x_o,y_o,theta_o,x_h,y_h,f_n
a,0,0,0,3.1,-0.03,0.07,4
a,1.5,0.01,-0.002,-3.1,-0.015,0.07,4.5
b,0,0.2,0,0.5,0.21,0.05,6
"""
SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "a title": lambda text: f"Größe, Maße; à 20°\n\n{text}".encode(),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "quoted decimal commas": lambda text: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', text).encode(),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "numpy.savetxt": lambda text: ("# " + text.replace(",", "  ")).encode(),
    "crlf and empty rows": lambda text: text.replace("\n", "\r\n,,,\r\n\r\n").encode(),
    "upper case and padding": lambda text: text.upper().replace(",", " , ").encode(),
    "a typeset minus": lambda text: text.replace("-", "\u2212").encode(),
    "the header again": lambda text: text.replace("b,", text.splitlines()[0] + "\nb,").encode(),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "log.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return read_log(tmp_path / "log.csv", ReadOptions(**options))

    return read


def test_a_table_is_read_with_its_trials_and_its_angles_unwrapped(read):
    run = read(CLEAN)
    assert (run.trial_names, run.trial.tolist(), run.force.tolist()) == (
        ("a", "b"),
        [0, 0, 1],
        [4, 4.5, 6],
    )
    np.testing.assert_allclose(
        run.object_pose, [[0, 0, 3.1], [0.01, -0.002, 2 * np.pi - 3.1], [0.2, 0, 0.5]]
    )


@pytest.mark.parametrize("way", SAVED)
def test_the_way_a_table_is_saved_changes_nothing(read, assert_same, way):
    run = read(SAVED[way](CLEAN))
    assert_same(run, read(CLEAN), pose=0, load=0)
    assert run.notes.warnings == []


def test_units_in_the_header_are_converted(read):
    run = read("x_o (mm),y_o [cm],theta_o (deg),x_h,y_h,f_n (N)\n10,2,90,0,0,4\n")
    np.testing.assert_allclose(run.object_pose, [[0.01, 0.02, np.pi / 2]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "a table needs the columns x_o"),
        (CLEAN.replace("y_h", "yaw"), "line 1: no column y_h"),
        (CLEAN.replace("f_n", "force"), "no column f_n; add it, or give --force"),
        (CLEAN.replace("trial", "x_o"), "two columns x_o"),
        (CLEAN.replace("x_o", "x_o (ft)"), '"ft" is not a unit of x_o'),
        (CLEAN.replace("4.5", "high"), 'line 3, f_n: "high" is not a number'),
        (CLEAN.replace("4.5", "4,5"), "line 3: 9 cells under 8 titles"),
        (CLEAN.replace(",", ";").replace("1.5", "1,500"), "the decimal mark is ambiguous"),
        ("x_o,y_o,theta_o,x_h,y_h,f_n\n0,0,0,-30,70,4\n", r"read as metres .* \(mm\)"),
        (CLEAN.splitlines()[0], "no row has a number"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(read, content, message):
    with pytest.raises(ValueError, match=f"log.csv: .*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (CLEAN.replace("4.5", ""), "1 of 3 rows were left out"),
        (CLEAN[:-12], "1 of 3 rows were left out"),
        (CLEAN.replace("trial", "label"), "Columns not used: label"),
        (CLEAN + "Total,1.5,0.21,0,0.5,0.16,0.19,14.5", 'Line 5 ("Total") is not a sample'),
        (CLEAN.replace("b,", "a,"), "The time goes back"),
        (CLEAN.replace("0.5,", "60,"), "If these are degrees"),
    ],
)
def test_nothing_in_a_table_is_passed_over_silently(read, content, warning):
    assert any(warning in each for each in read(content).notes.warnings)


def test_a_file_beyond_the_limit_is_refused_without_being_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(cells.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="larger than the limit of 512 MiB"):
        read_log(tmp_path / "huge.csv")


def test_an_exported_table_reads_back(tmp_path, touch, assert_same):
    write_table(
        tmp_path / "out.csv", replace(touch, trial_names=("=1+1",)), {"model_x_o": touch.time}
    )
    run = read_log(tmp_path / "out.csv")
    assert_same(run, touch)
    assert (run.trial_names, run.notes.warnings) == (("=1+1",), [])


def export(run, rotation="Quaternion", units="Length Units,Millimeters", start=0):
    """As Motive writes it: y up, rotation first, and a marker's columns that are not a body's."""
    axes = "XYZW" if rotation == "Quaternion" else "XYZ"
    columns = [np.arange(len(run.time)), run.time - run.time[start]]
    header = [["", ""], ["", ""], ["", ""], ["", ""], ["Frame", "Time (Seconds)"]]
    for kind, name, poses in (
        ("Rigid Body", "Book", run.object_pose),
        ("Rigid Body Marker", "Book", 0 * run.object_pose),
        ("Rigid Body", "Finger", run.hand_pose),
    ):
        turn = Rotation.from_rotvec(np.outer(poses[:, 2], [0, 1, 0]))
        angles = (
            turn.as_quat()
            if len(axes) == 4
            else turn.as_euler(rotation, True)[:, [*map(rotation.index, axes)]]
        )
        columns += [*angles.T, 1000 * poses[:, 0], 20 + 0 * poses[:, 0], -1000 * poses[:, 1]]
        for quantity, axis in [
            *(("Rotation", axis) for axis in axes),
            *(("Position", axis) for axis in "XYZ"),
        ]:
            for row, cell in zip(header, (kind, name, "1", quantity, axis), strict=True):
                row.append(cell)
    rows = [[f"{value:.6f}" for value in row] for row in np.column_stack(columns)[start:]]
    return f"Format Version,1.23,Rotation Type,{rotation},{units}\n\n" + "\n".join(
        map(",".join, header + rows)
    )


@pytest.mark.parametrize("rotation", ["Quaternion", "XYZ", "YZX"])
def test_a_motive_export_gives_both_poses(read, touch, assert_same, rotation):
    run = read(export(touch, rotation), force=3.0)
    assert_same(run, touch, load=None)
    assert run.notes.sources == {"object": "Book", "hand": "Finger"}


@pytest.mark.parametrize(
    "way",
    [
        "byte-order mark",
        "semicolons and decimal commas",
        "crlf and empty rows",
        "upper case and padding",
    ],
)
def test_the_way_an_export_is_saved_changes_nothing(read, touch, assert_same, way):
    assert_same(read(SAVED[way](export(touch))), touch, load=None)


def test_frames_in_which_a_body_is_lost_are_counted(read, touch):
    lines = export(touch).splitlines()
    lines[50] = ",".join(
        cell if not 2 <= i < 9 else "" for i, cell in enumerate(lines[50].split(","))
    )
    assert "1 of 251 samples of Book" in read("\n".join(lines)).notes.warnings[0]


@pytest.mark.parametrize("hand", [None, "Finger"])
def test_an_export_beside_a_bag_is_lined_up_by_the_motion(tmp_path, messages, touch, hand):
    (tmp_path / "take.csv").write_text(export(touch, start=20))
    ours = messages.ours(touch)
    bag = messages.write(tmp_path / "bag", ours["wrench"], [] if hand else ours["hand"])
    options = ReadOptions(motive=tmp_path / "take.csv", hand=hand)
    assert read_log(bag, options).time[0] == pytest.approx(0.4, abs=0.03)
    exact = read_log(bag, replace(options, motive_start=0.4))
    np.testing.assert_allclose(exact.hand_pose, touch.hand_pose[20:], atol=1e-5)


def test_a_real_export_is_turned_z_up(reference_data):
    run = read_log(reference_data / "motive_csv/cmuphyscomp/sample_optitrack_take.csv")
    assert (len(run.time), *run.object_pose[0, :2]) == (250, 0.060002, -0.076611)


def test_an_export_that_names_no_unit_needs_the_option(reference_data):
    path = reference_data / "motive_csv/phausamann/optitrack.csv"
    with pytest.raises(ValueError, match=r"names no length unit.*--length-unit"):
        read_log(path)
    run = read_log(path, ReadOptions(length_unit="cm", object="RigidBody 01"))
    assert (len(run.time), *run.object_pose[0, :2]) == pytest.approx((227, -0.10650912, 0.27749178))


def test_an_export_without_a_rigid_body_says_so(reference_data):
    with pytest.raises(ValueError, match="has no rigid body"):
        read_log(reference_data / "motive_csv/ha5dzs/test_default.csv")
