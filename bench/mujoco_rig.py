"""An ordinary rig in MuJoCo, around the public `Controller` and `Supervisor`.

It takes a scenario's drawn numbers and none of the mock's code. The object is a rigid body with
inertia on small feet, on a table that is truly tilted. The fingertip is a body of its own, hung
from the hand on four damped springs.
"""

import math
from collections import deque

import mujoco
import numpy as np

from patch_sliding.control import Controller, HandState, Phase, Supervisor
from patch_sliding.hardware.arm.differential_ik import joints_for
from patch_sliding.hardware.arm.model import Arm
from patch_sliding.hardware.arm.postures import flange_down
from patch_sliding.mechanics import Disc, compose
from patch_sliding.mock.joint_arm import JointArm, TrajectoryPoint
from patch_sliding.planning import Reach
from patch_sliding.wire.commands import trajectory

# At a step of 2 ms some objects chatter, and walk out from under a still finger.
STEP, PERIOD = 0.001, 0.01
WALL = 1e6  # kg
FOOT, TIP, TIP_MASS, TIP_INERTIA = 0.001, 0.01, 0.1, 1e-4
# The lbr driver's share along the radius and its leak into z, by radius, with a damping of 0.2.
RADII, RADIAL_SHARES, RADIAL_LEAKS = (0.42, 0.58, 0.77), (0.12, 0.10, 0.03), (0.0, 0.1, 0.26)


def feet_of(truth):
    """A grid under the object or, if it bears mostly on its corners, four feet there."""
    shape = truth.slider.shape
    outline = shape.outline()
    if truth.mock.object["corner_load"] > 0.6:
        picks = {
            int(np.argmax((outline - shape.centroid) @ way))
            for way in ((1, 1), (1, -1), (-1, 1), (-1, -1))
        }
        if len(picks) == 4:
            return shape.centroid + 0.95 * (outline[sorted(picks)] - shape.centroid)
    low, high = outline.min(axis=0), outline.max(axis=0)
    grid = [low + (high - low) * ((i + 0.5) / 4, (j + 0.5) / 5) for i in range(4) for j in range(5)]
    return np.array([point for point in grid if shape.clearance(point) > 0])


def object_xml(truth, number, is_alone):
    """The body and its pairs of contact. Several objects have their true outlines, and collide."""
    height, (slope_x, slope_y), shape = truth.height, truth.mock.table["slope"], truth.slider.shape
    (x, y), mass, feet = truth.slider.center, truth.slider.mass, feet_of(truth)
    geoms = "".join(
        f'<geom name="f{number}_{n}" size="{FOOT}" pos="{a} {b} {FOOT}"/>'
        for n, (a, b) in enumerate(feet)
    )
    pairs = "".join(
        f'<pair geom1="table" geom2="f{number}_{n}" condim="3" '
        'solref="-50000 -50" solimp=".1 .1 .001"/>'
        for n in range(len(feet))
    )
    half = 0.49 * height
    if is_alone:
        top = f'type="box" size="0.3 0.3 {height / 4}" pos="0 0 {0.75 * height}"'
    else:
        size = (
            f'type="cylinder" size="{shape.radius}'
            if isinstance(shape, Disc)
            else f'type="box" size="{shape.length / 2} {shape.width / 2}'
        )
        top = f'{size} {half}" pos="0 0 {height - half}" contype="1" conaffinity="1"'
    start_x, start_y, angle = truth.task.start
    start_z, inertia = slope_x * start_x + slope_y * start_y + 0.001, mass * shape.mean_radius**2
    body = f"""
        <body pos="{start_x} {start_y} {start_z}" euler="0 0 {angle}">
          <freejoint/>
          <inertial pos="{x} {y} {height / 2}" mass="{mass}"
            diaginertia="{0.6 * inertia} {0.6 * inertia} {inertia}"/>
          <geom name="top{number}" {top}/>
          {geoms}
        </body>"""
    finger = f"""<pair name="finger{number}" geom1="top{number}" geom2="tip" condim="4"
          solref="-150000 -100" solimp=".8 .8 .001"/>"""
    return body, finger + pairs


def world_xml(truths):
    slope_x, slope_y = truths[0].mock.table["slope"]
    parts = [object_xml(truth, number, len(truths) == 1) for number, truth in enumerate(truths)]
    return f"""
    <mujoco>
      <compiler angle="radian"/>
      <option timestep="{STEP}" cone="elliptic" impratio="3000" integrator="implicitfast"/>
      <default><geom contype="0" conaffinity="0"/></default>
      <worldbody>
        <geom name="table" type="plane" size="1 1 0.1" zaxis="{-slope_x} {-slope_y} 1"/>
        {"".join(body for body, _ in parts)}
        <body gravcomp="1" pos="0 0 {TIP}">
          <joint type="slide" axis="1 0 0"/>
          <joint type="slide" axis="0 1 0"/>
          <joint type="slide" axis="0 0 1"/>
          <joint type="hinge" axis="0 0 1" armature="{TIP_INERTIA}"/>
          <geom name="tip" size="{TIP}" mass="{TIP_MASS}"/>
        </body>
      </worldbody>
      <contact>{"".join(pairs for _, pairs in parts)}</contact>
    </mujoco>"""


class MujocoRig:
    """The arm, the world and the sensors. `hand` is the fingertip's unloaded (x, y, z, heading)."""

    def __init__(self, scenario, reach):
        self.truths = [scenario.with_object(each).truth() for each in scenario.table_objects]
        truth = self.truth = self.truths[0]
        self.active = 0  # This is the number of the object that the controller hears of.
        self.flaws, self.base = truth.mock, np.array(reach.base)
        self.random = np.random.default_rng([truth.mock.seed, 77])
        self.model = mujoco.MjModel.from_xml_string(world_xml(self.truths))
        self.data = mujoco.MjData(self.model)
        self.finger_pairs = [self.model.pair(f"finger{n}").id for n in range(len(self.truths))]
        # Each pair is of a foot and the table, or of a top and the fingertip.
        bodies = self.model.geom_bodyid[[self.model.pair_geom1, self.model.pair_geom2]]
        self.pair_objects = np.where(bodies.min(axis=0), bodies.min(axis=0), bodies.max(axis=0)) - 1
        self.frictions = np.array([each.slider.friction for each in self.truths])
        self.hand, self.velocity = (
            np.array([0.0, 0.0, max(each.height for each in self.truths) + 0.05, 0.0]),
            np.zeros(4),
        )
        self.data.qpos[-4:] = self.hand
        lbr = self.flaws.arm.get("driver") == "lbr"
        self.commands = deque(
            [np.zeros(4)] * (2 if lbr else round(self.flaws.arm["dead_time"] / PERIOD))
        )
        self.poses = deque(maxlen=1 + round(self.flaws.pose_delay / PERIOD))
        self.offset = self.random.uniform(-3, 3, 6) * [1, 1, 1, 0.03, 0.03, 0.03]
        self.response = self.sensor_response()
        self.wave = self.random.uniform(0, math.tau, 2)
        self.load, self.creep, self.unloading = np.zeros(4), 0.0, 0.0
        self.peak_force = self.peak_side_force = self.peak_torque = 0.0
        self.steps, self.left_object, self.first_touch, self.mishaps = 0, False, math.inf, {}
        self.felt = np.zeros(6)
        for _ in range(50):
            self.step(np.zeros(6))

    def sensor_response(self):
        """Turned axes and crosstalk, of a sensor 12 cm above the fingertip."""
        sensor, axis = self.flaws.sensor, self.random.standard_normal(3)
        turn = np.eye(3) + np.cross(np.eye(3), sensor["misalignment"] * axis / np.linalg.norm(axis))
        to_sensor = np.eye(6)
        to_sensor[3, 1], to_sensor[4, 0] = 0.12, -0.12
        scale = np.repeat([1, 0.05], 3)
        mixing = np.eye(6) + sensor["crosstalk"] * self.random.uniform(-1, 1, (6, 6)) * np.outer(
            scale, 1 / scale
        )
        return np.linalg.inv(to_sensor) @ mixing @ np.kron(np.eye(2), turn) @ to_sensor

    def delivered(self, command):
        arm = self.flaws.arm
        if arm.get("driver") != "lbr":
            return command
        if arm["damping"] < 0.1:
            return 0.18 * command
        away = self.hand[:2] - self.base
        radius = np.linalg.norm(away)
        outward, radial = away / radius, np.interp(radius, RADII, RADIAL_SHARES)
        leak = radial * np.interp(radius, RADII, RADIAL_LEAKS)
        out, motion = command[:2] @ outward, command * [0.15, 0.15, 0.15, 0.175]
        motion[:2] += outward * ((radial - 0.15) * out + leak * command[2])
        motion[2] += leak * out
        return motion

    def take(self, command):
        self.commands.append(command[[0, 1, 2, 5]])
        self.wanted = self.delivered(self.commands.popleft())

    def next_velocity(self):
        return self.velocity + (self.wanted - self.velocity) * STEP / 0.025

    def hand_state(self):
        return HandState(*self.hand.tolist())

    def step(self, command):
        self.take(command)
        self.set_friction()
        self.suffer_mishaps()
        for _ in range(round(PERIOD / STEP)):
            self.velocity = self.next_velocity()
            self.hand += self.velocity * STEP
            self.hang_finger()
            mujoco.mj_step(self.model, self.data)
        self.steps += 1
        self.peak_force = max(self.peak_force, self.load[2])
        self.peak_side_force = max(self.peak_side_force, math.hypot(*self.load[:2]))
        self.peak_torque = max(self.peak_torque, abs(self.load[3]))
        self.poses.append(self.object_pose())
        if self.load[2] > 1:
            self.first_touch = min(self.first_touch, self.steps * PERIOD)
            x, y, angle = self.true_pose()
            place = compose((0, 0, -angle), (self.hand[0] - x, self.hand[1] - y, 0))[:2]
            self.left_object |= bool(self.truths[self.active].slider.shape.clearance(place) < 0)

    def suffer_mishaps(self):
        """The scenario's faults, of which this rig knows a stuck sensor and the object's."""
        now, earlier = self.steps * PERIOD, self.mishaps
        self.mishaps = {
            fault.kind: fault
            for fault in self.flaws.faults
            if now >= fault.at + (self.first_touch if fault.since == "touch" else 0.0)
        }
        for kind in self.mishaps.keys() - earlier.keys():
            if kind == "object_nudged":
                self.data.qpos[0] += self.mishaps[kind].by
            elif kind == "object_swapped":
                self.model.geom("top0").pos[2] += self.mishaps[kind].by
        # What is held fast gets the inertia of a wall, in the plane.
        snagged = "finger_snagged" in self.mishaps and self.load[2] > 0.2
        for axes, is_held, inertia in (
            ([0, 1, 5], snagged or "object_blocked" in self.mishaps, 0.0),
            ([6, 7, 9], snagged, [0.0, 0.0, TIP_INERTIA]),
        ):
            change = (WALL if is_held else np.array(inertia)) - self.model.dof_armature[axes]
            self.model.dof_armature[axes] += change
            self.model.dof_M0[axes] += change  # MuJoCo keeps a simple body's inertia here.
            self.data.qvel[axes] *= not is_held

    def hang_finger(self):
        finger, model, data = self.flaws.finger, self.model, self.data
        stretch, rate = data.qpos[-4:] - self.hand, data.qvel[-4:] - self.velocity
        rated = 15 / finger["stiffness"]
        secant = finger["stiffness"] * max(stretch[2] / rated, 0.02) ** (finger["exponent"] - 1)
        self.creep += ((stretch[2] > 0.1 * rated) - self.creep) * STEP / 2.5
        self.unloading = min(max(self.unloading - rate[2] * STEP / (0.15 * rated), 0.0), 1.0)
        axial = (
            secant
            * (1 - finger["relaxation"] * self.creep)
            * (1 - finger["hysteresis"] * self.unloading)
        )
        stiffness = np.array(
            [finger["side_stiffness"], finger["side_stiffness"], axial, finger["torsion_stiffness"]]
        )
        damping = 2 * np.sqrt(stiffness * [TIP_MASS, TIP_MASS, TIP_MASS, TIP_INERTIA])
        model.jnt_stiffness[-4:] = stiffness
        model.dof_damping[-4:] = damping
        model.qpos_spring[-4:] = self.hand
        data.qfrc_applied[-4:] = damping * self.velocity
        self.load = stiffness * stretch + damping * rate

    def set_friction(self):
        finger, table, data = self.flaws.finger, self.flaws.table, self.data
        force = max(self.load[2], 0.5)
        (x, y, _), velocity = self.true_pose(), data.qvel[6 * self.active :]
        along = x * math.cos(self.wave[0]) + y * math.sin(self.wave[0])
        speed = math.hypot(velocity[0], velocity[1], 0.05 * velocity[5])
        uneven = 1 + table["friction_variation"] * math.sin(math.tau * along / 0.5 + self.wave[1])
        at_rest = 1 + table["stiction"] * math.exp(-speed / 0.001)
        self.model.pair_friction[:, :2] = self.frictions[self.pair_objects, None] * uneven * at_rest
        grip = self.truth.setup.finger.friction * (force / 5) ** finger["friction_exponent"]
        radius = self.truth.setup.finger.patch.radius * (force / 15) ** finger["patch_exponent"]
        self.model.pair_friction[self.finger_pairs, :3] = (
            grip,
            grip,
            grip * 3 * math.pi / 16 * radius,
        )

    def true_pose(self, number=None):
        first = 7 * (self.active if number is None else number)
        x, y, _, w, _, _, z = self.data.qpos[first : first + 7]
        return x, y, 2 * math.atan2(z, w)

    def object_pose(self, number=None):
        """The truth in the cameras' frame."""
        return compose(
            compose(self.flaws.cameras["offset"], self.true_pose(number)),
            self.flaws.cameras["markers"],
        )

    def speak(self, inputs):
        now, sensor, cameras = self.steps * PERIOD, self.flaws.sensor, self.flaws.cameras
        inputs.hear_hand(now, self.hand_state())
        fx, fy, _ = compose((0, 0, -self.hand[3]), (*self.load[:2], 0))
        if "wrench_stuck" not in self.mishaps:
            self.felt = self.response @ [fx, fy, self.load[2], 0, 0, self.load[3]]
        wrench = self.felt + self.offset
        noise = sensor["noise"] * (
            1 + sensor["moving_noise"] * (np.abs(self.velocity[:3]).max() > 0.001)
        )
        wrench += noise * self.random.standard_normal(6) * [1, 1, 1, 0.02, 0.02, 0.02]
        wrench[2] = sensor["resolution"] * round(wrench[2] / sensor["resolution"])
        inputs.hear_wrench(now, wrench.tolist())
        if self.steps * cameras.get("rate", 100) % 100 < cameras.get("rate", 100):
            spread = [self.flaws.pose_noise] * 2 + [
                cameras.get("angle_noise", 10 * self.flaws.pose_noise)
            ]
            inputs.hear_object(
                now, (self.poses[0] + spread * self.random.standard_normal(3)).tolist()
            )
        return now


class JointRig(MujocoRig):
    """The same world under a whole arm, behind the mock's trajectory controller."""

    def __init__(self, scenario, cell):
        self.cell, self.reach, truth = cell, cell.reach(scenario.height), scenario.truth()
        self.arm = Arm(cell, self.reach, scenario.height)
        self.controller = Controller(scenario, self.reach, prove_sensor=True, arm=self.arm)
        first = cell.mounting.flange_pose(0.0, 0.0, truth.height + 0.05, 0.0)
        down = flange_down(cell.chain, first[:3, 3].tolist())
        joints = joints_for(cell.chain, first, down, down)
        self.driver = JointArm(joints, truth.mock.arm.get("dead_time", 0.0), cell.chain)
        super().__init__(scenario, self.reach)

    def take(self, command):
        controller, now = self.controller, self.steps * PERIOD
        target = self.arm.joint_target(now, command, controller.is_driving, controller.arm_delay)
        if target:
            content = trajectory(self.cell.chain.names, target)
            points = [TrajectoryPoint(**point) for point in content["points"]]
            self.driver.follow(content["joint_names"], points)

    def next_velocity(self):
        self.driver.step(STEP)
        hand = self.cell.mounting.hand_state(self.driver.flange)
        way = np.array([hand.x, hand.y, hand.z, hand.heading]) - self.hand
        way[3] = math.remainder(way[3], math.tau)
        return way / STEP

    def hand_state(self):
        return self.arm.read(self.driver.joints + 3e-7 * self.random.standard_normal(1))


def slide(scenario):
    """The verdict, the rig afterwards, the simulated seconds, and whether a guard tripped."""
    return slide_on(
        MujocoRig(scenario, Reach()), Controller(scenario, Reach(), prove_sensor=True), scenario
    )


def slide_on(rig, controller, scenario, first_order=1, observer=lambda now: None, reach=None):
    """`slide`, with a rig and a controller that may have slid before."""
    supervisor = Supervisor(scenario, scenario.goal, reach or Reach(), first_order)
    result, started = None, rig.steps
    while result is None:
        controller.execute(supervisor.order)
        while controller.phase not in (Phase.IDLE, Phase.HOLD, Phase.FAULT):
            rig.step(controller.step(now := rig.speak(controller.inputs)))
            observer(now)
        result = supervisor.decide(controller.status())
    duration = (rig.steps - started) * PERIOD
    for _ in range(30):
        rig.step(np.zeros(6))
    return result, rig, duration, controller.phase == Phase.FAULT
