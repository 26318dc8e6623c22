"""The checks of the posture and of the links."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from patch_sliding.control.trips import Trip
from patch_sliding.hardware.arm import solids
from patch_sliding.hardware.arm.description import Description
from patch_sliding.hardware.arm.model import Arm
from patch_sliding.hardware.arm.postures import flange_down
from patch_sliding.hardware.workcell import Workcell
from patch_sliding.mechanics import Box
from patch_sliding.scenario import Obstacle
from patch_sliding.scenario.setup import Table

UR = Description.load("ur5e")
CELL = Workcell(chain=UR.chain(), description=UR, command_type="joint_trajectory")
SENSOR = replace(CELL, tool_capsules=((0.0, 0.03, 0.045),))
DOWN = flange_down(CELL.chain, (0.58, 0, 0.17))


def arm_of(cell, joints=DOWN):
    arm = Arm(cell, cell.reach(0.02), 0.02)
    arm.read(joints)
    return arm


def post(height, x=0.1):
    return Table(obstacles=[Obstacle(Box(0.02, 0.02), (x, 0, 0), height, "post")])


def along_x(end):
    return np.linspace((0, 0, 0.02, 0), (end, 0, 0.02, 0), 20)


def with_shape(geometry, link="tool0", origin="0 0 0"):
    shape = f'<collision><origin xyz="{origin}"/><geometry>{geometry}</geometry></collision>'
    described = Description(
        UR.text.replace(f'<link name="{link}"/>', f'<link name="{link}">{shape}</link>')
    )
    return replace(CELL, chain=described.chain(), description=described)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ([0, 0, 0, 0.5, 0, 0], "arm_tilted: the finger is 29 deg"),
        ([0, 0, 0, 0, 0, math.tau], "posture: wrist_3_joint is at its limit"),
        ([0, 0, 0, 0, 0, 4.0], "posture: wrist_3_joint has too little room"),
        ([0, DOWN[2] / 2, -DOWN[2], DOWN[2] / 2, 0, 0], "posture: the arm is stretched"),
    ],
)
def test_a_bad_posture_is_refused_with_angles_that_will_do(change, words):
    trouble = str(arm_of(CELL, DOWN + change).start_trouble())
    assert trouble.startswith(words)
    advised = np.radians([int(angle) for angle in re.findall(r"_joint (-?\d+)", trouble)])
    assert arm_of(CELL, advised).start_trouble() is None


@pytest.mark.parametrize("name", ["ur5e", "fr3", "iiwa7", "iiwa14"])
@pytest.mark.parametrize("turn", [-2.0, 0.0, 2.0])
def test_an_ordinary_posture_is_not_refused(name, turn):
    cell = Workcell(chain=Description.load(name).chain())
    joints = flange_down(cell.chain, (0.45, 0.2, 0.22))
    joints[-1] += turn
    assert arm_of(cell, joints).start_trouble() is None


@pytest.mark.parametrize(
    "cell",
    [
        SENSOR,
        with_shape('<cylinder radius="0.045" length="0.1"/>'),
        with_shape('<sphere radius="0.045"/>'),
        with_shape('<box size="0.09 0.09 0.1"/>'),
        replace(CELL, link_radius=0.045),
    ],
    ids=["capsule", "cylinder", "sphere", "box", "link_radius"],
)
def test_a_path_that_clears_the_finger_and_not_the_wrist_is_refused(cell):
    arm_of(cell).check_path(along_x(0.06), post(0.08))
    arm_of(cell).check_path(along_x(0.02), post(0.18))
    with pytest.raises(Trip, match=r"link_collision: on the planned way .* of post"):
        arm_of(cell).check_path(along_x(0.06), post(0.18))


def test_a_mesh_is_found_in_its_package_or_reported(tmp_path, monkeypatch):
    cell = with_shape('<mesh filename="package://tool/block.obj" scale="0.001 0.001 0.001"/>')
    assert "tool0" in arm_of(cell).unchecked_links[0]
    (folder := tmp_path / "share" / "tool").mkdir(parents=True)
    corners = "v 90 0 0\nv -90 90 0\nv -90 -90 0\nv 0 0 50\n"
    (folder / "block.obj").write_text(corners + "f 1 2 3\nf 1 2 4\nf 2 3 4\nf 1 3 4\n")
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    assert not arm_of(cell).unchecked_links
    with pytest.raises(Trip, match="tool0 comes within"):
        arm_of(cell).check_path(along_x(0.2), post(0.18, x=0.2))


def stl(*triangles):
    loops = ("".join(f"vertex {x} {y} {z}\n" for x, y, z in each) for each in triangles)
    facets = "".join(f"facet normal 0 0 1\nouter loop\n{each}endloop\nendfacet\n" for each in loops)
    return f"solid part\n{facets}endsolid part\n"


CORNERS = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
UNUSABLE = {
    "flat": stl(CORNERS[:3], [*CORNERS[1:3], (1, 1, 0)], [*CORNERS[:2], (1, -1, 0)]),
    "one triangle": stl(CORNERS[:3]),
    "a point": stl([CORNERS[0]] * 3),
    "not finite": stl(CORNERS[:3], [*CORNERS[:2], (0, 0, "nan")]),
    "no triangle": stl(),
    "empty": "",
    "a pointer to a large file": "version 1\noid sha256:0\nsize 1\n",
    "absent": None,
}


@pytest.mark.parametrize(
    "shape",
    [*UNUSABLE, '<sphere radius="-1"/>', '<box size="1 nan 1"/>', '<sphere radius="${radius}"/>'],
)
def test_a_shape_that_cannot_be_used_is_reported_and_a_capsule_stands_in(tmp_path, shape):
    if shape in UNUSABLE:
        if UNUSABLE[shape] is not None:
            (tmp_path / "part.stl").write_text(UNUSABLE[shape])
        shape = f'<mesh filename="{tmp_path}/part.stl"/>'
    # The link's other shape is sound, and must not be taken to cover it.
    both = f'{shape}</geometry></collision><collision><geometry><sphere radius="0.001"/>'
    arm = arm_of(replace(with_shape(both), link_radius=0.045))
    assert "the shapes of tool0 cannot be used" in arm.unchecked_links[0]
    with pytest.raises(Trip, match="of post"):
        arm.check_path(along_x(0.06), post(0.18))


def test_a_meshs_hull_is_as_far_from_a_plane_as_its_nearest_corner(tmp_path):
    random = np.random.default_rng(0)
    corners = random.standard_normal((300, 3))
    corners *= [0.1, 0.05, 0.03] / np.linalg.norm(corners, axis=1, keepdims=True)
    (tmp_path / "part.stl").write_text(stl(*corners.reshape(-1, 3, 3)))
    cell = with_shape(f'<mesh filename="{tmp_path}/part.stl"/>')
    part = solids.link_part(cell.description.collision_shapes(cell.chain)[-1])
    for turn in Rotation.random(20, random_state=0).as_matrix():
        pose = np.eye(4)
        pose[:3, :3], pose[2, 3] = turn, 0.2
        gap = solids.gap(part, pose, solids.fixtures(Table(x=(-1, 1), y=(-1, 1)))[0])
        assert gap == pytest.approx(0.2 + (corners @ turn[2]).min(), abs=1e-5)


def test_a_camera_on_the_wrist_is_kept_off_the_table_and_the_finger_is_not():
    arm_of(with_shape('<sphere radius="0.02"/>', origin="0 0 0.14")).check_path(
        along_x(0.1) - [0, 0, 0.015, 0], Table()
    )
    camera = with_shape('<sphere radius="0.02"/>', origin="0.1 0 0.13")
    with pytest.raises(Trip, match="of the table"):
        arm_of(camera).check_path(along_x(0.1) - [0, 0, 0.015, 0], Table())


def test_an_arm_that_starts_too_near_may_leave_and_not_come_nearer():
    arm, table = arm_of(SENSOR), post(0.3, x=0.06)
    for y in (0.0, 0.002):  # The base's y is the table's -x.
        arm.read(flange_down(CELL.chain, (0.58, y, 0.17)))
        arm.check_clearance(table)
    arm.read(flange_down(CELL.chain, (0.58, -0.002, 0.17)))
    with pytest.raises(Trip, match="the tool comes within 3 mm of post"):
        arm.check_clearance(table)
