"""`calibrate rig` on ordinary MuJoCo rigs, with the cameras and the sensor mounted at random.

`rigs` have a rubber finger, a force sensor and motion capture. `own` have the reference finger,
each kind of an arm's own wrench in turn, and tags.
"""

import math
from dataclasses import replace

import numpy as np
from cases import ordinary_scenario
from scipy.spatial.transform import Rotation
from sweeps import arguments, spread, sweep

from patch_sliding.control import Controller, Phase
from patch_sliding.hardware.arm.model import Arm
from patch_sliding.hardware.calibration import Calibration
from patch_sliding.hardware.self_calibration.rig import blind_mounting, blind_task, fit_rig
from patch_sliding.hardware.self_calibration.trace import Trace
from patch_sliding.hardware.workcell import Workcell
from patch_sliding.hardware.wrench import SensorMounting
from patch_sliding.mock.dynamics.rig import MujocoRig
from patch_sliding.mock.rehearsal import PERIOD
from patch_sliding.scenario.reading import parse_scenario

WAIT = 1.0  #: s of rest before the order, as the command has while its nodes start.
#: The corners of the working area, in the table's frame.
AREA = [(x, y) for x in (-0.2, 0.2) for y in (-0.1, 0.1)]
OWN_WRENCHES = [
    {"like": "franka"},
    {"like": "ur"},
    {"like": "ur", "wrist_offset": 8.0},
    {"like": "franka", "cable": 10.0},
    {"cable": 10.0},
]


class Cameras:
    """They stand anywhere, and see the table's slope."""

    def __init__(self, rig, random):
        self._rig, self._random = rig, random
        self.turn, self.origin = Rotation.random(random_state=random), random.uniform(-1, 1, 3)

    def streamed(self, pose, noise=0.0):
        (x, y, angle), (rise_x, rise_y) = pose, self._rig.mock.table["slope"]
        z = self._rig.objects.active.truth.height + rise_x * x + rise_y * y
        z += noise * self._random.standard_normal()
        lying = Rotation.from_rotvec([rise_y, -rise_x, 0]) * Rotation.from_rotvec([0, 0, angle])
        return *(self.turn.apply([x, y, z]) + self.origin), *(self.turn * lying).as_quat()


def with_a_sensor(seed):
    random = np.random.default_rng([seed, 8])
    return calibrate(ordinary_scenario(seed), random)


def with_the_arms_own_wrench(seed):
    """The pad is jogged to between 1 and 5 mm over the object."""
    random, scenario = np.random.default_rng([seed, 8]), ordinary_scenario(seed, "ordinary_tags")
    finger = parse_scenario({"finger": "reference", "tolerance": {"position": "2 mm"}})
    setup = replace(finger.setup, object_section=scenario.slider, stated_height=scenario.height)
    sensor = OWN_WRENCHES[seed % len(OWN_WRENCHES)] | {"turn": (0, 0, 0)}
    mock = replace(scenario.mock, finger={}, sensor=sensor, hover=random.uniform(0.001, 0.005))
    mock = replace(mock, object={**mock.object, "height": scenario.height})
    return calibrate(replace(finger, setup=setup, mock=mock), random)


def calibrate(scenario, random):
    seed = scenario.mock.seed
    # The finger is jogged to within 15 mm of the object's middle.
    start = (*(random.uniform(-0.01, 0.01, 2) - scenario.slider.shape.centroid), 0.0)
    mock = replace(
        scenario.mock,
        simulator="mujoco",
        cameras={"offset": (0.0, 0.0, 0.0), "markers": (0.0, 0.0, 0.0)},
        sensor={
            "turn": (0, 0, random.uniform(-math.pi, math.pi)),
            "inverted": random.random() < 0.5,
            **scenario.mock.sensor,
        },
    )
    scenario = replace(scenario, mock=mock).with_task(start=start)
    rig, (task, order), cell = MujocoRig(scenario), blind_task(scenario), Workcell()
    hand = cell.mounting.hand_state(rig.arm.flange)
    cell = replace(cell, mounting=blind_mounting(cell.mounting, hand, task.setup))
    cameras = Cameras(rig, random)
    try:
        trace = blind_motions(rig, cameras, cell, task, order)
        found = fit_rig(trace, task, cell.mounting, Calibration(), cell.sensor, keeps_table=True)
    except ValueError as error:
        return f"seed {seed}: {error}"
    if found.sensor is None and found.sign_alone is None:
        return f"seed {seed}: the sensor's mounting was not determined"
    return errors(found, cameras, rig) | {"seconds": rig.time, "peak force (N)": rig.peak_force}


def blind_motions(rig, cameras, cell, task, order):
    """The controller does not hear the cameras. Raises `ValueError` at an early end."""
    arm, trace = Arm(cell, reach := cell.reach(task.height), task.height), Trace()
    joint_order = cell.chain.joint_order(rig.encoders.names)
    controller, has_begun = Controller(task, reach), False
    while not has_begun or controller.phase != Phase.IDLE:
        if not has_begun and rig.time > WAIT:
            controller.execute(order)
            has_begun = True
        now, hand = rig.time, arm.read(rig.read_joints()[joint_order])
        wrench = cell.sensor.to_hand(rig.read_wrench()).tolist()
        controller.inputs.hear_hand(now, hand)
        controller.inputs.hear_wrench(now, wrench)
        trace.hands.append((now, hand.x, hand.y, hand.z, hand.heading))
        trace.wrenches.append((now, *wrench))
        pose, is_new = rig.read_object()
        if is_new:
            trace.bodies.append((now, *cameras.streamed(pose, rig.mock.pose_noise)))
        rig.arm.command(arm.twist(controller.step(now)))
        rig.step(PERIOD)
        if controller.phase == Phase.FAULT:
            raise ValueError(controller.status().reason)
        if len(trace.hands) % 5 == 0:
            trace.states.append((now, controller.status()))
            if trouble := trace.trouble(now):
                raise ValueError(trouble)
    return trace


def errors(found, cameras, rig):
    misses, tilts, truth = [], [], rig.objects.active.truth
    for point in AREA:
        body = cameras.streamed((*point, 0.0))
        position, turn = found.calibration.object_in_table(body[:3], body[3:])
        misses.append(math.dist(position[:2], point))
        rise_x, rise_y = rig.mock.table["slope"]
        tilts.append(
            (Rotation.from_quat(turn) * Rotation.from_rotvec([-rise_y, rise_x, 0])).magnitude()
        )
    sensor = found.sensor or SensorMounting(sign=found.sign_alone)
    sensor_turn = math.remainder(sensor.rpy[2] - rig.mock.sensor["turn"][2], math.tau)
    top = found.table_height.value + ordinary_scenario(rig.mock.seed).height
    slope = [each.value for each in found.slope] if found.slope else (0, 0)
    return {
        "cameras, worst corner (mm)": 1000 * max(misses),
        "cameras, turn (deg)": math.degrees(max(tilts)),
        "cameras, stated doubt (mm)": 1000 * found.cameras.shift_doubt,
        "miss on the unseen motion (mm)": 1000 * found.cameras.held_out,
        "scale (%)": 100 * abs(found.cameras.scale.value - 1),
        "delay (ms)": 1000 * abs(found.cameras.delay.value - rig.mock.pose_delay),
        "object's top (mm)": 1000 * abs(top - truth.height),
        "slope (deg)": math.degrees(math.dist(slope, rig.mock.table["slope"])),
        "sensor's turn (deg)": abs(math.degrees(sensor_turn)),
        "sensor's sign is wrong": float((sensor.sign < 0) != rig.mock.sensor["inverted"]),
        "slope is left as level": float(found.slope is None),
        "stiffness (%)": 100 * abs(found.stiffness.value / truth.setup.stiffness - 1),
        "object's turn (deg)": math.degrees(found.cameras.body_turn),
    }


def main():
    args = arguments(__doc__, first_seed=50_000, rigs=30, own=30)
    for work, count in ((with_a_sensor, args.rigs), (with_the_arms_own_wrench, args.own)):
        if count:
            print(work.__name__.replace("_", " "))
            report(sweep(work, count, args))


def report(cases):
    done = [case for case in cases if isinstance(case, dict)]
    good = [
        c
        for c in done
        if c["cameras, worst corner (mm)"] <= 1.5 and c["cameras, turn (deg)"] <= 0.3
    ]
    print(f"{len(done)} of {len(cases)} calibrated; {len(good)} within 1.5 mm and 0.3 deg")
    for name in done[0] if done else ():
        print(f"  {name}: {spread([case[name] for case in done], 2)}")
    print(*(case for case in cases if isinstance(case, str)), sep="\n")


if __name__ == "__main__":
    main()
