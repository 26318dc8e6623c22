"""The finger and the objects in a MuJoCo model, with the laws that are set anew before each run of
steps. They share the mock's drawn numbers, and of its laws only the lever rule of a guide.
"""

import math
from typing import Any

import mujoco
import numpy as np
from transforms3d.euler import euler2quat

from ...mechanics.arrays import Array
from ...mechanics.compliant.rubber import RATED_FORCE
from ...scenario import Scenario
from ...scenario.truth import TableFlaws
from ..plunger import guide_friction
from .scene import SHAFT, SIDE, TIP, TIP_INERTIA, TIP_MASS

_STIFFEST = (100_000.0, 100_000.0, 100_000.0, 10.0)  # N/m and N m/rad, for one step to be stable
_USUAL_TORSION = 1.0  # N m/rad
_INERTIAS = (TIP_MASS, TIP_MASS, TIP_MASS, TIP_INERTIA)
_GREASE = 1.0  # N s/m, which is all that damps a plunger
_CREEP_TIME = 2.5  # s
# These are shares of the rated depth.
_LEAST_DEPTH, _CREEP_DEPTH, _REVERSAL = 0.02, 0.1, 0.15
_FRICTION_FORCE, _LEAST_FORCE = 5.0, 0.5  # N: the friction is given for the first
_HELD = 1000.0  # A friction, as a coefficient or in N, that nothing overcomes.
_WAVELENGTH, _STICTION_SPEED = 0.5, 0.001  # m and m/s, of the table's friction
_UNDER_LID = 0.01  # m below the top, from which the finger is beside the object and not on it
_STREAM = 77


class Fingertip:
    """Its springs are along the hand's x, y and z, and about its z. They begin at `first`.

    One that the scenario leaves rigid is as stiff sideways as along its axis.
    """

    def __init__(self, model: Any, data: Any, first: int, truth: Scenario) -> None:
        self._truth, self._flaws = truth, truth.mock.finger_flaws
        side, torsion = self._flaws.side_stiffness, self._flaws.torsion_stiffness
        self._side = side if math.isfinite(side) else truth.setup.stiffness
        self._torsion = torsion if math.isfinite(torsion) else _USUAL_TORSION
        joints = slice(first, first + 4)
        self._stretch, self._rate = data.qpos[joints], data.qvel[joints]
        self._stiffness, self._damping = model.jnt_stiffness[joints], model.dof_damping[joints]
        self._friction = model.geom("tip").friction
        self._position, self._axes = data.body("tip").xpos, data.body("tip").xmat
        self._geoms = model.geom_bodyid == model.body("tip").id
        self._model, self._data, self._axial = model, data, first + 2
        self._creep = self._unloading = 0.0
        self.adapt(0.0, 0.0, False)

    def adapt(self, dt: float, force: float, is_snagged: bool) -> None:
        """Set the rubber's stiffness and friction for the coming `dt`."""
        flaws, finger, rated = self._flaws, self._truth.setup.finger, self._truth.setup.stiffness
        sinking = float(self._rate[2]) * dt * rated / RATED_FORCE
        depth = float(self._stretch[2]) * rated / RATED_FORCE + sinking
        self._creep += ((depth > _CREEP_DEPTH) - self._creep) * dt / _CREEP_TIME
        self._unloading = min(max(self._unloading - sinking / _REVERSAL, 0.0), 1.0)
        axial = rated * max(abs(depth), _LEAST_DEPTH) ** (flaws.exponent - 1)
        axial *= (1 - flaws.relaxation * self._creep) * (1 - flaws.hysteresis * self._unloading)
        springs = (self._side, self._side, axial, self._torsion)
        self._stiffness[:] = stiffness = list(map(min, springs, _STIFFEST))
        self._damping[:] = [2 * math.sqrt(k * m) for k, m in zip(stiffness, _INERTIAS, strict=True)]
        if self._truth.setup.is_plunger:
            side_load = self._side * math.hypot(*self._stretch[:2])
            friction = guide_friction(flaws, side_load)
            self._model.dof_frictionloss[self._axial], self._damping[2] = friction, _GREASE

        force = max(force, _LEAST_FORCE)
        grip = finger.friction * (force / _FRICTION_FORCE) ** flaws.friction_exponent
        grip = _HELD if is_snagged else grip
        radius = finger.patch.torsion_radius(force) * (force / RATED_FORCE) ** flaws.patch_exponent
        self._friction[:2] = grip, grip * radius

    @property
    def pose(self) -> tuple[float, float, float, float]:
        """Where the tip truly is, as x, y, z and heading."""
        x, y, z = self._position.tolist()
        return x, y, z, math.atan2(self._axes[3], self._axes[0])

    def wrench(self) -> Array:
        """What its contacts put on the hand, about the unloaded tip and in the hand's axes."""
        if not self._geoms[self._data.contact.geom].any():
            return np.zeros(6)
        fx, fy, fz, mz = (self._stiffness * self._stretch + self._damping * self._rate).tolist()
        if self._truth.setup.is_plunger:  # The guide and its stops carry a part too.
            mujoco.mj_rnePostConstraint(self._model, self._data)
            pressed = self._data.body("tip").cfrc_ext[3:] @ self._axes[2::3]
            fz = float(pressed - TIP_MASS * self._data.qacc[self._axial])
        x, y, z, _ = self._stretch.tolist()
        return np.array([fx, fy, max(fz, 0.0), y * fz - z * fy, z * fx - x * fz, mz])


class Slab:
    """One object."""

    def __init__(self, model: Any, data: Any, number: int, truth: Scenario) -> None:
        self._truth, self._table = truth, TableFlaws(**truth.mock.table)
        body, self._lid = model.body(f"object{number}"), model.geom(f"lid{number}")
        joint, dof = data.joint(body.jntadr[0]), body.dofadr[0]
        self._place, self._velocity = joint.qpos, joint.qvel
        self._brakes = model.dof_frictionloss[dof : dof + 6]
        geoms = slice(body.geomadr[0], body.geomadr[0] + body.geomnum[0])
        self._friction, self._affinity = model.geom_friction[geoms], model.geom_conaffinity[geoms]
        self._is_side = model.geom_contype[geoms] == SIDE
        self._lid_height = float(self._lid.pos[2])
        self._wave = np.random.default_rng([truth.mock.seed, _STREAM]).uniform(0, math.tau, 2)
        self._setting: tuple[object, ...] = ()
        self._checked_place, self._clearance = (0.0, 0.0), 0.0
        self.pose = np.zeros(3)  #: The array is replaced only by `put` and `read`.

    def put(self, pose: Array) -> None:
        """Lay it on the table, at rest."""
        (x, y, angle), (slope_x, slope_y) = pose.tolist(), self._table.slope
        turn = euler2quat(slope_y, -slope_x, angle, "rxyz")
        self._place[:], self._velocity[:] = (x, y, slope_x * x + slope_y * y, *turn), 0.0
        self.pose = pose

    def read(self) -> float:
        """Bring `pose` up to date, and give the tilt."""
        x, y, _, w, i, j, k = self._place.tolist()
        turn = math.remainder(2 * math.atan2(k, w) - self.pose[2], math.tau)
        self.pose = np.array([x, y, self.pose[2] + turn])
        return 2 * math.atan2(math.hypot(i, j), math.hypot(w, k))

    def rub(self) -> None:
        """Set the table's friction, for where the object is and how fast it goes."""
        (x, y, _), (vx, vy, _, _, _, omega) = self.pose.tolist(), self._velocity.tolist()
        along = x * math.cos(self._wave[0]) + y * math.sin(self._wave[0])
        wave = math.sin(math.tau * along / _WAVELENGTH + self._wave[1])
        speed = math.hypot(vx, vy, self._truth.slider.shape.mean_radius * omega)
        self._friction[:, 0] = (
            self._truth.slider.friction
            * (1 + self._table.friction_variation * wave)
            * (1 + self._table.stiction * math.exp(-speed / _STICTION_SPEED))
        )

    def is_under(self, place: tuple[float, float], height: float) -> bool:
        """Whether a fingertip at this place in the object's frame, and this height, is over it."""
        # A polygon's edges are slow to search, so that waits until one could have been reached.
        if math.dist(place, self._checked_place) >= abs(self._clearance):
            self._checked_place = place
            self._clearance = float(self._truth.slider.shape.clearance(place))
        return self._clearance >= 0 and height > self._place[2] + self._truth.height - _UNDER_LID

    def offer(
        self, lid: bool, sides: bool, is_held: bool = False, added_height: float = 0.0
    ) -> None:
        """Say what of it the finger can touch, and whether it is held fast in the plane."""
        if (setting := (lid, sides, is_held, added_height)) != self._setting:
            self._setting = setting
            self._lid.conaffinity, self._lid.pos[2] = TIP * lid, self._lid_height + added_height
            self._affinity[self._is_side] = SIDE | SHAFT * sides
            self._brakes[[0, 1, 5]] = _HELD * is_held
