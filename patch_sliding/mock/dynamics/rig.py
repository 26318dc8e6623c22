"""The mock rig, with MuJoCo in place of its arm's lag and its quasi-static world."""

import logging
import math

import mujoco
import numpy as np

from ...control import HandState
from ...mechanics import Mode
from ...mechanics.arrays import Array
from ..arm import TwistArm, moved_within_limits
from ..joint_arm import JointArm
from ..rig import Rig
from .bodies import Fingertip, Slab
from .makes import make_of
from .scene import STEP, scene_xml

_SETTLING_STEPS = 300  # The arm sags, and the objects bed down, before the rig's time begins.
_TOPPLED = math.radians(15)
_SLIP_SPEED, _SLIP_TURN = 0.001, 0.01  # m/s and rad/s, from which a contact counts as slipping

# MuJoCo would write its warnings to a file in the working folder.
mujoco.set_mju_user_warning(logging.getLogger("patch_sliding").warning)


class MujocoRig(Rig):
    """`arm` is only the driver here, whose setpoint the joints follow by their make's own law.

    Each object's `world` holds what MuJoCo found. A pose that is written there moves the object.
    """

    #: Joint torques, from a controller outside, in place of that law. The robot adds gravity.
    torques: Array | None = None

    _structure_lag = 0.0

    def _start(self) -> None:
        self._make = make = make_of(self.arm.chain)
        self.encoders.noise = self.mock.arm.get("encoder_noise", make.encoder_noise)
        self._lead = np.array([each.d / each.p for each in make.drives]) * make.takes_velocity
        if make.takes_velocity and isinstance(self.arm, JointArm):
            self.arm.parameters["command_interfaces"] = ["effort"]
            for name, drive in zip(self.arm.chain.names, make.drives, strict=True):
                self.arm.parameters[f"gains.{name}.p"] = float(drive.p)
                self.arm.parameters[f"gains.{name}.d"] = float(drive.d)
        # The lbr driver's twists have been through its filter already.
        self._filter = 0.0 if isinstance(self.arm, TwistArm) else make.open_loop_filter
        self.arm.reports_commands |= self._filter > 0
        self._command, self._owed = self.arm.joints, 0.0
        self._place = (0.0, 0.0, 0.0)
        self._build()
        self.data.qpos[: len(self._command)] = self.data.act[:] = self._command
        self._prepare(0.0)
        mujoco.mj_step(self.model, self.data, _SETTLING_STEPS)
        self._read(0.0)

    def _build(self) -> None:
        """Make the model of what is on the table now."""
        self._contents = self.objects.contents
        truths = [each.truth for each in self.objects.by_name.values()]
        chain, solids = self.arm.chain, self.world.solids
        obstacles = [(each, solids.flaws_of(each.name)) for each in solids.fixed]
        xml = scene_xml(chain, self._make, self._mounting, truths, obstacles)
        self.model = model = mujoco.MjModel.from_xml_string(xml)
        self.data = data = mujoco.MjData(model)
        self._tip = Fingertip(model, data, len(chain.names), truths[0])
        self._slabs = [
            (each.world, Slab(model, data, number, each.truth))
            for number, each in enumerate(self.objects.by_name.values())
        ]

    def _rebuild(self) -> None:
        """The arm and the finger go on as they were."""
        old, joints = self.data, len(self._command) + 4
        self._build()
        self.data.qpos[:joints], self.data.qvel[:joints] = old.qpos[:joints], old.qvel[:joints]
        self.data.act[:] = old.act
        mujoco.mj_kinematics(self.model, self.data)

    def _move(self, dt: float, share: float) -> HandState:
        if self.objects.contents != self._contents:
            self._rebuild()
        self._owed += dt
        steps = round(self._owed / STEP)
        self._span = span = steps * STEP
        if steps:
            self._owed -= span
            self._drive(span, share)
            self._prepare(span)
            due = self.data.time + span
            mujoco.mj_step(self.model, self.data, steps)
            if abs(self.data.time - due) > STEP / 2:  # MuJoCo has reset itself.
                raise RuntimeError(f"the simulation became unstable after {self.time:.2f} s")
            self._read(span)
        return self._mounting.hand_state(self.arm.flange)

    def _acceleration(self, flange_before: Array, dt: float) -> Array:
        """The flange has moved for whole steps of MuJoCo, and not for `dt`."""
        return super()._acceleration(flange_before, self._span)

    def _drive(self, dt: float, share: float) -> None:
        """Ramp each actuator's target, which it integrates, to where the driver wants it next."""
        model, data, count = self.model, self.data, len(self._command)
        model.opt.disableactuator = self.torques is not None
        data.qfrc_applied[:count] = 0.0 if self.torques is None else self.torques
        positions, velocities = self.arm.setpoint(dt, share)
        if not share:
            data.ctrl[:] = (self._command - data.act) / dt
            return
        if not self._make.takes_velocity:
            change = (positions - self._command) * (dt / (self._filter + dt))
            positions = moved_within_limits(self.arm.chain, self._command, change, dt)
        self._command = positions
        data.ctrl[:] = (positions + self._lead * velocities - data.act) / dt

    def _prepare(self, dt: float) -> None:
        active, faults = self.world, self.faults
        is_snagged = "finger_snagged" in faults and active.force > 0
        is_there = "object_missing" not in faults
        self._tip.adapt(dt, active.force, is_snagged)
        for world, slab in self._slabs:
            if world.object_pose is not slab.pose:
                slab.put(world.object_pose)
            slab.rub()
            if world is active:
                is_over = slab.is_under(self._place_on(slab.pose)[:2], self._tip.pose[2])
                is_held = is_snagged or "object_blocked" in faults
                slab.offer(
                    is_there and is_over, is_there and not is_over, is_held, world.added_height
                )
            else:
                slab.offer(lid=False, sides=True)

    def _read(self, dt: float) -> None:
        self.arm.measure(self.data.qpos[: len(self._command)].copy())
        if self._filter:
            self.arm.reported_joints = self._command
        before = self.world.object_pose
        for world, slab in self._slabs:
            world.tilt = slab.read()
            world.object_pose = slab.pose
            world.toppled |= world.tilt > _TOPPLED
        world = self.world
        world.wrench = self._tip.wrench()
        world.force = float(world.wrench[2])
        place, self._place = self._place, self._place_on(world.object_pose)
        world.mode = None
        if world.force:
            sticks = not _slips(place, self._place, dt)
            slides = _slips(before.tolist(), world.object_pose.tolist(), dt)
            world.mode = Mode.STICKING if sticks else Mode.PIVOTING if slides else Mode.SLIPPING
        tip = HandState(*self._tip.pose)
        if world.solids.exist:  # They keep the account of gaps and touches.
            world.solids.block(world.object_pose)
            world.solids.force_on(tip)
        self.objects.follow(tip)

    def _place_on(self, pose: Array) -> tuple[float, float, float]:
        """The fingertip's pose in the frame of an object."""
        (x, y, _, heading), (at_x, at_y, angle) = self._tip.pose, pose.tolist()
        dx, dy, c, s = x - at_x, y - at_y, math.cos(angle), math.sin(angle)
        return c * dx + s * dy, c * dy - s * dx, heading - angle


def _slips(before: tuple[float, ...], after: tuple[float, ...], dt: float) -> bool:
    turn = abs(math.remainder(after[2] - before[2], math.tau))
    return math.dist(before[:2], after[:2]) > _SLIP_SPEED * dt or turn > _SLIP_TURN * dt
