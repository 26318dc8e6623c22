"""Reading an arm from its URDF."""

from __future__ import annotations

import contextlib
import io
import math
import os
import re
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
from transforms3d.euler import euler2mat

from ...errors import InputError, suggest
from ...mechanics.arrays import Array
from ...scenario.share import share_path
from ...scenario.text import read_text
from .chain import Chain, Joint

_MOST_BYTES = 16 * 2**20
_LEAST_JOINTS = 6  # to hold the finger upright anywhere, at any heading
_USUAL_SPEED = 2.0  # rad/s, of a joint whose description gives none
_USUAL_BASE = "base_link"
# How the names of the base and the flange end for KUKA, Franka, xArm, and Universal Robots.
VENDORS_LINKS = (
    ("link_0", "link_ee"),
    ("link0", "link8"),
    ("link_base", "link_eef"),
    ("base_link", "tool0"),
)
_READ_TAGS = ("collision", "inertial", "parent", "child", "origin", "axis", "limit", "mimic")
_INERTIA_AXES = ("xx", "xy", "xz", "yy", "yz", "zz")
_UNEXPANDED = re.compile(r"\$[{(]|xacro\}")  # A substitution, or a tag of xacro's namespace.
_XACRO = "this is xacro; run xacro on it, and give the URDF that comes out"


class LinkShape(NamedTuple):
    """One of a description's collision shapes, which moves with a joint of the chain."""

    link: str
    joint: int  #: The index of that joint.
    pose: Array  #: The shape's pose in that joint's frame.
    geometry: Any  #: A box, a cylinder, a sphere or a mesh, as `urdf_parser_py` reads it.


class Description:
    """A robot's links and joints. `source` names it in errors, which are all `InputError`."""

    def __init__(self, text: str, source: str = "robot_description") -> None:
        # It is imported here, so that a rig without a description starts sooner.
        from urdf_parser_py.urdf import URDF

        self.text, self._source = text, source
        # The text is decoded already, so an encoding that it declares no longer holds.
        start = text.find("<robot")
        if start < 0:
            raise InputError(f"{source}: not a URDF, since it has no <robot>")
        try:
            # The parser remarks on every attribute that it does not know.
            with contextlib.redirect_stderr(io.StringIO()):
                self._robot = URDF.from_xml_string(_kinematics(text[start:]))
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
        except Exception as error:  # Its errors share no narrower class.
            raise InputError(
                f"{source}: not a valid URDF: {' '.join(str(error).split())[:200]}"
            ) from None
        self._parents = {joint.child: joint for joint in self._robot.joints}

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Description:
        """The one in a file, or the shipped one of that name."""
        shipped = share_path("config", "arms", f"{os.path.basename(path)}.urdf")
        if not os.path.isfile(path) and os.fspath(path) == shipped.stem and shipped.is_file():
            path = shipped
        try:
            return Description(read_text(path, max_bytes=_MOST_BYTES), str(path))
        except OSError as error:
            raise InputError(f"{path}: {error.strerror or error}") from None

    def chain(self, base_link: str | None = None, flange_link: str | None = None) -> Chain:
        """The arm between two links. Those of the common vendors' arms need not be named."""
        if flange_link and not base_link and _USUAL_BASE in self._robot.link_map:
            base_link = _USUAL_BASE
        base, flange = self._link(base_link, 0), self._link(flange_link, 1)
        root, base_in_root = self._fixed_root(base)
        joints, pending = [], np.linalg.inv(base_in_root)
        for joint in self._joints_between(root, flange):
            pending = pending @ _origin(joint)
            if joint.type != "fixed":
                joints.append(self._moving(joint, pending))
                pending = np.eye(4)
        if len(joints) < _LEAST_JOINTS:
            raise InputError(
                f"{self._source}: {len(joints)} joints lie between {base} and {flange}, "
                f"and it takes {_LEAST_JOINTS}"
            )
        if not all(
            np.isfinite(pose).all() for pose in (pending, *(joint.origin for joint in joints))
        ):
            raise InputError(f"{self._source}: an origin between {base} and {flange} is not finite")
        return Chain(self._robot.name or "arm", joints, pending, base, flange)

    def collision_shapes(self, chain: Chain) -> list[LinkShape]:
        """The shapes of the chain's moving links, and of all that is fixed to those."""
        moved_by = {self._robot.joint_map[name].child: i for i, name in enumerate(chain.names)}
        shapes = []
        for link in self._robot.links:
            root, pose = self._fixed_root(link.name)
            if root in moved_by:
                shapes += [
                    LinkShape(link.name, moved_by[root], pose @ _origin(each), each.geometry)
                    for each in link.collisions
                ]
        return shapes

    def fixed_pose(self, link: str, frame: str) -> Array | None:
        """The pose of `link` in `frame`, or None unless both are links with only fixed joints
        between them.
        """
        if not {link, frame} <= self._robot.link_map.keys():
            return None
        (root, link_in_root), (other_root, frame_in_root) = (
            self._fixed_root(link),
            self._fixed_root(frame),
        )
        return np.linalg.inv(frame_in_root) @ link_in_root if root == other_root else None

    def _link(self, name: str | None, end: int) -> str:
        """The link of this name, or else the vendor's usual one for this end of the arm."""
        links = list(self._robot.link_map)
        if name and name not in links:
            raise InputError(f'{self._source}: it has no link "{name}"; {suggest(name, links)}')
        if name:
            return name
        for endings in VENDORS_LINKS:
            found = [[link for link in links if link.endswith(ending)] for ending in endings]
            if all(len(each) == 1 for each in found):
                return found[end][0]
        raise InputError(
            f"{self._source}: this is not one arm of a known make, "
            f"so name its base link and its flange link; it has {', '.join(links)}"
        )

    def _ancestry(self, link: str) -> list[Any]:
        """The joints from `link` up to the root."""
        joints: list[Any] = []
        while joint := self._parents.get(link):
            if joint in joints:
                raise InputError(f"{self._source}: its joints form a loop at {joint.name}")
            joints.append(joint)
            link = joint.parent
        return joints

    def _fixed_root(self, link: str) -> tuple[str, Array]:
        """The link nearest to the root that is fixed to this one, and this one's pose in it."""
        pose = np.eye(4)
        for joint in self._ancestry(link):
            if joint.type != "fixed":
                break
            link, pose = joint.parent, _origin(joint) @ pose
        return link, pose

    def _joints_between(self, root: str, tip: str) -> list[Any]:
        joints = self._ancestry(tip)
        parents = [joint.parent for joint in joints]
        if root not in parents:
            raise InputError(
                f"{self._source}: no joints lead from {root} to {tip}; are the two links swapped?"
            )
        return joints[parents.index(root) :: -1]

    def _moving(self, joint: Any, origin: Array) -> Joint:
        place, limit = f"{self._source}: joint {joint.name}", joint.limit
        if joint.type not in ("revolute", "continuous", "prismatic") or joint.mimic:
            raise InputError(
                f"{place}: only revolute, "
                "continuous and prismatic joints that mimic none can be used"
            )
        lower, upper = -math.inf, math.inf
        if joint.type != "continuous":
            if limit is None or not (limit.lower or 0.0) < (limit.upper or 0.0):
                raise InputError(f"{place}: it needs a <limit> whose lower is below its upper")
            lower, upper = limit.lower or 0.0, limit.upper or 0.0
        axis = np.array(joint.axis or (1, 0, 0), dtype=float)
        if not 0 < (length := np.linalg.norm(axis)) < math.inf:
            raise InputError(f"{place}: its axis has no direction")
        speed = limit.velocity if limit and limit.velocity else _USUAL_SPEED
        return Joint(
            joint.name,
            origin,
            axis / length,
            lower,
            upper,
            speed,
            joint.type == "prismatic",
            self._pseudo_inertia(joint.child),
        )

    def _pseudo_inertia(self, link: str) -> Array:
        """Of a link and all that is fixed to it, in its frame."""
        total = np.zeros((4, 4))
        for each in self._robot.links:
            root, pose = self._fixed_root(each.name)
            if root == link and (body := each.inertial):
                tensor, own = np.array(body.inertia.to_matrix()), np.diag([0, 0, 0, body.mass])
                own[:3, :3] = np.trace(tensor) / 2 * np.eye(3) - tensor
                pose = pose @ _origin(body)
                total += pose @ own @ pose.T
        return total


def _kinematics(text: str) -> bytes:
    """The URDF with only its joints, and its links' shapes and masses. Raises `InputError`.

    Vendors' expanded files keep some of xacro's syntax elsewhere, as in <ros2_control>.
    """
    try:
        robot = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        if "unbound prefix" in str(error) and "<xacro:" in text:
            raise InputError(_XACRO) from None
        raise
    robot.attrib = {"name": robot.get("name", "")}
    robot[:] = [each for each in robot if each.tag in ("link", "joint") or "xacro}" in each.tag]
    for part in robot:
        part[:] = [each for each in part if each.tag in _READ_TAGS or "xacro}" in each.tag]
        for limit in part.findall("limit"):
            limit.set("effort", "0")  # The parser wants it, and we do not.
        for body in part.findall("inertial"):  # Only a soft arm needs these, and it says so.
            is_whole = body.find("mass[@value]") is not None and all(
                body.find(f"inertia[@i{axes}]") is not None for axes in _INERTIA_AXES
            )
            if _is_unexpanded(body) or not is_whole:
                part.remove(body)
        for shape in filter(_is_unexpanded, part.findall("collision")):
            shape[:] = [
                ElementTree.XML('<geometry><mesh filename="an unexpanded shape"/></geometry>')
            ]
            shape.attrib.clear()
        if _is_unexpanded(part):
            raise InputError(_XACRO)
    return ElementTree.tostring(robot)


def _is_unexpanded(element: ElementTree.Element) -> bool:
    words = (word for each in element.iter() for word in (each.tag, *each.attrib.values()))
    return any(map(_UNEXPANDED.search, words))


def _origin(joint: Any) -> Array:
    """The pose of a joint or of a collision shape."""
    pose = np.eye(4)
    if joint.origin is not None:
        pose[:3, :3] = euler2mat(*(joint.origin.rpy or (0, 0, 0)))
        pose[:3, 3] = joint.origin.xyz or (0, 0, 0)
    return pose
