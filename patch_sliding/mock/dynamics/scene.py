"""The rig as a MuJoCo model, in the table's frame.

An object is a rigid body on small feet, on a table that is truly tilted. The fingertip is a body of
its own, hung from the flange on four springs, of which a plunger's axial one has stops and dry
friction. The joints come in this order: the arm's, the finger's four, each object's, and each
loose obstacle's.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import count, pairwise

import numpy as np
from numpy.typing import ArrayLike
from shapely import geometry

from ...hardware.arm.chain import Chain
from ...hardware.mounting import Mounting
from ...mechanics.arrays import Array
from ...mechanics.contacts.shapes import Holed
from ...scenario import Obstacle, Scenario
from ...scenario.setup import Setup
from ...scenario.truth import ArmFlaws, FenceFlaws, TableFlaws
from .makes import LEAST_FRICTION, VISCOUS_FRICTION, Make

#: s. At 2 ms some objects chatter, and walk out from under a still finger.
STEP = 0.001
TIP_MASS, TIP_INERTIA = 0.1, 1e-4
#: A geom of one of these kinds touches the geoms that have the kind in their `conaffinity`.
FOOT, TIP, SHAFT, SIDE = 1, 2, 4, 8

_FOOT_RADIUS, _TIP_RADIUS, _LID_DEPTH = 0.001, 0.01, 0.02
_UNDERSIDE = 0.0005  # m over the table. An object that is tipped comes down on its rim.
_SHAFT_START = 0.001  # m over the fingertip
_FAR = 2.0  # m, in place of an infinite table or obstacle
_LEAST_FEET = 12
_DETAIL = 0.0002  # m, within which a hollow outline is followed
# A contact's stiffness goes with the body's mass, so a lighter object is given this inertia, and
# keeps its own weight.
_LEAST_MASS = 0.2
# With MuJoCo's usual settings a sliding slab hops, and a joint creeps through its dry friction.
_FOOT_CONTACT = 'priority="1" solref="-50000 -50" solimp=".1 .1 .001"'
_HARD_CONTACT = 'solref="-150000 -100" solimp=".8 .8 .001"'
_HARD_STOP = 'solreflimit="-150000 -200" solimplimit=".8 .8 .001"'
_DRY = 'solreffriction="0.002 1" solimpfriction=".9999 .9999 .001"'


def scene_xml(
    chain: Chain,
    make: Make,
    mounting: Mounting,
    truths: Sequence[Scenario],
    obstacles: Sequence[tuple[Obstacle, FenceFlaws]],
) -> str:
    """`truths` has the scenario of each object, which all share one table and one finger."""
    meshes: list[str] = []

    def prisms(region: geometry.Polygon, bottom: float, top: float, attributes: str) -> str:
        first = len(meshes)
        meshes.extend(
            _numbers([(x, y, z) for x, y in piece for z in (bottom, top)])
            for piece in _convex_pieces(region)
        )
        numbers = range(first, len(meshes))
        return "".join(f'<geom type="mesh" mesh="m{n}" {attributes}/>' for n in numbers)

    solid = f'conaffinity="{SHAFT | SIDE}"'
    fixed, loose = [], []
    for each, flaws in obstacles:
        contact = f'{solid} priority="2" friction="{flaws.friction}" {_HARD_CONTACT}'
        geoms = prisms(geometry.Polygon(each.outline()), -0.05, min(each.height, _FAR), contact)
        if math.isfinite(min(flaws.stiffness, flaws.holds)):
            loose.append(_loose(geoms, flaws))
        else:
            fixed.append(geoms)
    side = f'contype="{SIDE}" {solid} priority="1" {_HARD_CONTACT}'
    objects = []
    for number, truth in enumerate(truths):
        shape = truth.slider.shape
        region = shape.region if isinstance(shape, Holed) else geometry.Polygon(shape.outline())
        sides = prisms(region, min(_UNDERSIDE, truth.height / 2), truth.height, side)
        objects.append(_object(truth, number, sides))
    actuators = (
        f'<general joint="arm{n}" dyntype="integrator" biastype="affine" gainprm="{drive.p}" '
        f'biasprm="0 {-drive.p} {-drive.d}" forcerange="{-drive.torque} {drive.torque}"/>'
        for n, drive in enumerate(make.drives)
    )
    return f"""
    <mujoco>
      <compiler angle="radian" inertiafromgeom="false"/>
      <option timestep="{STEP}" cone="elliptic" impratio="3000" integrator="implicitfast">
        <flag midphase="disable"/>
      </option>
      <default><geom contype="0" conaffinity="0"/><joint {_DRY}/></default>
      <asset>{"".join(f'<mesh name="m{n}" vertex="{m}"/>' for n, m in enumerate(meshes))}</asset>
      <worldbody>
        {_table(truths[0])}{"".join(fixed)}
        {_arm(chain, make, mounting, truths[0])}{"".join(objects + loose)}
      </worldbody>
      <actuator>{"".join(actuators)}</actuator>
    </mujoco>"""


def _table(truth: Scenario) -> str:
    slope_x, slope_y = TableFlaws(**truth.mock.table).slope
    shape = 'type="plane" size="1 1 1"'
    if truth.setup.table.has_edges:
        low, high = np.clip([truth.setup.table.x, truth.setup.table.y], -_FAR, _FAR).T
        middle, half = _numbers([*(high + low) / 2, -0.05]), _numbers([*(high - low) / 2, 0.05])
        shape = f'type="box" pos="{middle}" size="{half}"'
    return f"""
        <frame zaxis="{-slope_x} {-slope_y} 1">
          <geom {shape} conaffinity="{FOOT | TIP | SIDE}"/>
        </frame>"""


def _arm(chain: Chain, make: Make, mounting: Mounting, truth: Scenario) -> str:
    """The robot bears the weight of its links and of the tool, but not that of the payload."""
    flaws, zero = ArmFlaws(**truth.mock.arm), np.zeros(len(chain.names))
    frames = [mounting.table_pose, *chain.joint_frames(zero)]
    flange, jacobian = chain.flange_pose_and_jacobian(zero)
    bodies = []
    for n, (link, drive) in enumerate(zip(make.links, make.drives, strict=True)):
        friction = LEAST_FRICTION + flaws.joint_friction * (drive.friction - LEAST_FRICTION)
        bodies.append(f"""
        <body {_placed(np.linalg.solve(frames[n], frames[n + 1]))} gravcomp="1">
          {_inertial(*link)}
          <joint name="arm{n}" axis="{_numbers(jacobian[3:, n] @ frames[n + 1][:3, :3])}"
            range="{chain.lower[n]} {chain.upper[n]}" armature="{drive.rotor}"
            damping="{VISCOUS_FRICTION}" frictionloss="{friction}"/>""")
    hand = np.linalg.solve(frames[-1], flange @ mounting.hand_in_flange)
    half = mounting.finger_length / 2
    payload = _inertial(flaws.payload, (0, 0, 1.5 * half), [1e-3 * flaws.payload] * 3)
    return f"""{"".join(bodies)}
        <body {_placed(hand)}>
          {payload if flaws.payload else ""}
          <body name="tip" gravcomp="1">
            {_inertial(TIP_MASS, (0, 0, 0), [TIP_INERTIA] * 3)}
            <joint type="slide" axis="1 0 0"/>
            <joint type="slide" axis="0 1 0"/>
            <joint type="slide" axis="0 0 1" {_stops(truth.setup)}/>
            <joint type="hinge" axis="0 0 1"/>
            <geom name="tip" size="{_TIP_RADIUS}" pos="0 0 {_TIP_RADIUS}" contype="{TIP}"
              condim="4" priority="2" {_HARD_CONTACT}/>
            <geom type="cylinder" size="{truth.setup.finger_radius} {half}" contype="{SHAFT}"
              pos="0 0 {half + _SHAFT_START}" priority="2" friction="0.3" {_HARD_CONTACT}/>
          </body>
        </body>{"</body>" * len(bodies)}"""


def _stops(setup: Setup) -> str:
    if not setup.is_plunger:
        return ""
    slack = -setup.preload / setup.stiffness
    return f'range="0 {setup.stroke}" springref="{slack}" {_HARD_STOP}'


def _object(truth: Scenario, number: int, sides: str) -> str:
    """The fingertip presses on a lid, since the seams between the sides' pieces would be bumps.

    The lid is wider than the object, and is solid only while the finger is over the outline.
    """
    slider, height = truth.slider, truth.height
    mass, width = max(slider.mass, _LEAST_MASS), np.abs(slider.shape.outline()).max() + _TIP_RADIUS
    inertia = mass * slider.shape.mean_radius**2 * np.array([0.6, 0.6, 1.0])
    feet = (
        f'<geom size="{_FOOT_RADIUS}" pos="{x} {y} {_FOOT_RADIUS}" contype="{FOOT}" '
        f"{_FOOT_CONTACT}/>"
        for x, y in _feet(truth)
    )
    return f"""
        <body name="object{number}" gravcomp="{1 - slider.mass / mass}">
          <joint type="free"/>
          {_inertial(mass, (*slider.center, height / 2), inertia)}
          <geom name="lid{number}" type="box" size="{width} {width} {_LID_DEPTH / 2}"
            pos="0 0 {height - _LID_DEPTH / 2}" conaffinity="{TIP}"/>
          {sides}{"".join(feet)}
        </body>"""


def _loose(geoms: str, flaws: FenceFlaws) -> str:
    """An obstacle on two slides, which have either a spring or dry friction."""
    law = f'frictionloss="{flaws.holds}"'
    if math.isinf(flaws.holds):
        law = f'stiffness="{flaws.stiffness}" damping="{math.sqrt(flaws.stiffness)}"'
    slides = "".join(f'<joint type="slide" axis="{axis}" {law}/>' for axis in ("1 0 0", "0 1 0"))
    return f"<body>{_inertial(_LEAST_MASS, (0, 0, 0), [1.0] * 3)}{slides}{geoms}</body>"


def _feet(truth: Scenario) -> Array:
    """A grid under the object or, if it bears mostly on its corners, four feet there."""
    shape = truth.slider.shape
    outline = shape.outline() - shape.centroid
    corners = np.unique(np.argmax(outline @ [[1, 1, -1, -1], [1, -1, 1, -1]], axis=0))
    if truth.mock.object_flaws.corner_load > 0.6 and len(corners) == 4:
        return shape.centroid + 0.95 * outline[corners]
    low, size = shape.centroid + outline.min(axis=0), np.ptp(outline, axis=0)
    grids = (low + size * (np.array([*np.ndindex(n, n + 1)]) + 0.5) / (n, n + 1) for n in count(4))
    inside = (grid[np.asarray(shape.clearance(grid)) > 0] for grid in grids)
    return next(feet for feet in inside if len(feet) >= _LEAST_FEET)


def _convex_pieces(whole: geometry.Polygon) -> Iterator[Array]:
    """MuJoCo collides with a mesh's hull, so a hollow outline is cut into strips at its corners."""
    if math.isclose(whole.area, whole.convex_hull.area):
        yield np.array(whole.exterior.coords[:-1])
        return
    whole = whole.simplify(_DETAIL)
    corners = [x for ring in (whole.exterior, *whole.interiors) for x, _ in ring.coords]
    _, bottom, _, top = whole.bounds
    for left, right in pairwise(np.unique(np.round(corners, 4))):
        strip = whole.intersection(geometry.box(left, bottom, right, top))
        for piece in getattr(strip, "geoms", [strip]):
            if piece.area > 1e-8:
                yield np.array(piece.exterior.coords[:-1])


def _inertial(mass: float, center: ArrayLike, inertia: ArrayLike) -> str:
    return f'<inertial mass="{mass}" pos="{_numbers(center)}" diaginertia="{_numbers(inertia)}"/>'


def _placed(pose: Array) -> str:
    return f'pos="{_numbers(pose[:3, 3])}" xyaxes="{_numbers(pose[:3, :2].T)}"'


def _numbers(values: ArrayLike) -> str:
    return " ".join(map(str, np.ravel(values).tolist()))
