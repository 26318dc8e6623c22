import pytest
import yaml

from patch_sliding.hardware.parameter_file import read_parameters, write_parameters

SHARED = "# Rig Ø\n/**:\n  ros__parameters:\n    table_in_base: [0.5, 0, 0, 1]  # measured\n"
OTHER = "\n# The controller\n/**/force_controller:\n  ros__parameters:\n    pose: 7\n"
LAYOUTS = {
    "no section": "",
    "empty section": "/**/bridge:\n  ros__parameters:  # none yet\n",
    "other values": "/**/bridge:\n    ros__parameters:\n        up_axis: "
    "z  # as streamed\n        # pose: [...]\n",
    "old value": "bridge:\n  ros__parameters:\n    # where\n    pose: "
    "[1,\n      2]  # m\n    up_axis: 'y'\n",
    "block list": "bridge:\n  ros__parameters:\n    pose:\n    - 1\n    - 2\n    # after\n    "
    "residual:\n",
    "flow mapping": "/lab/bridge: {ros__parameters: {up_axis: z}}  # short\n",
    "nested namespace": "lab:\n  bridge:\n    ros__parameters:\n      note: "
    "|\n        two\n        lines\n",
}


@pytest.mark.parametrize("newline", ["\n", "\r\n"], ids=["LF", "CRLF"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_values_are_set_and_nothing_else_is_lost(tmp_path, layout, newline):
    path = tmp_path / "rig.yaml"
    original = (SHARED + LAYOUTS[layout] + OTHER).replace("\n", newline)
    path.write_bytes(original.encode())
    before = read_parameters(path, "bridge")
    write_parameters(path, "bridge", {"pose": (1, -1e-9), "residual": 1e-5})

    text = path.read_bytes().decode()
    assert read_parameters(path, "bridge") == {
        **before,
        "pose": ["1.000000", "0.000000"],
        "residual": "0.000010",
    }
    assert yaml.safe_load(text)["/**/force_controller"] == {"ros__parameters": {"pose": 7}}
    assert [line.partition("#")[2] for line in text.splitlines() if "#" in line] == [
        line.partition("#")[2] for line in original.splitlines() if "#" in line
    ]
    assert text.count("\n") == text.count(newline)


def test_a_replaced_value_changes_no_other_spelling_and_saves_as_ros_reads_it(tmp_path):
    path = tmp_path / "rig.yaml"
    text = SHARED + "    a: [1e-3, +.5, True, y, '7', 0.12345678901234567890]\n"
    text += "bridge:\n  ros__parameters:\n    residual: {} # m\n"
    path.write_text(text.format("3.000000"), encoding="utf-8-sig")
    write_parameters(path, "bridge", {"residual": 0.5})
    assert path.read_bytes() == text.format("0.500000").encode()


def test_a_link_stays_a_link_and_the_file_keeps_its_mode(tmp_path):
    path, link = tmp_path / "rig.yaml", tmp_path / "installed.yaml"
    path.write_text(SHARED, encoding="utf-8")
    path.chmod(0o640)
    link.symlink_to(path)
    write_parameters(link, "bridge", {"residual": 0.5})
    assert link.is_symlink()
    assert (read_parameters(path, "bridge")["residual"], path.stat().st_mode & 0o777) == (
        "0.500000",
        0o640,
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("object: {mass: 1}\n", "not a ROS parameter file"),
        ("a: [1\n", "not valid YAML"),
        ("a: &x\n  ros__parameters: {b: 1}\nbridge: *x\n", "aliases"),
        ("bridge:\n  ros__parameters: 5\n", "not a ROS parameter file"),
        ("/a/bridge: {ros__parameters: {}}\n/b/bridge: {ros__parameters: {}}\n", "both for bridge"),
    ],
)
def test_a_file_that_cannot_be_edited_is_left_as_it_was(tmp_path, text, words):
    path = tmp_path / "rig.yaml"
    path.write_text(text)
    with pytest.raises(ValueError, match=rf"rig\.yaml: .*{words}"):
        write_parameters(path, "bridge", {"residual": 0.5})
    assert path.read_text() == text
