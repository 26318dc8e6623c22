"""`calibrate rig` on ordinary MuJoCo rigs, with the cameras and the sensor mounted at random."""

import math
from dataclasses import replace

import numpy as np
from cases import ordinary_scenario
from mujoco_rig import PERIOD, MujocoRig
from scipy.spatial.transform import Rotation
from sweeps import arguments, spread, sweep

from patch_sliding.control import Controller, HandState, Phase
from patch_sliding.hardware.calibration import Calibration
from patch_sliding.hardware.mounting import Mounting
from patch_sliding.hardware.self_calibration.rig import blind_mounting, blind_task, fit_rig
from patch_sliding.hardware.self_calibration.trace import Trace
from patch_sliding.hardware.wrench import SensorMounting
from patch_sliding.planning import Reach

#: The corners of the working area, in the table's frame.
AREA = [(x, y) for x in (-0.2, 0.2) for y in (-0.1, 0.1)]


class Wiring:
    """Stands between the rig and the controller, as the drivers and a wrong config would."""

    def __init__(self, rig, controller, lowered_by, random):
        self.trace, self._rig, self._inputs, self._lowered_by = (
            Trace(),
            rig,
            controller.inputs,
            lowered_by,
        )
        self.sensor = SensorMounting(
            (0, 0, random.uniform(-math.pi, math.pi)), sign=random.choice([-1, 1])
        )
        self.turn, self.origin = Rotation.random(random_state=random), random.uniform(-1, 1, 3)
        self._random = random

    def hear_hand(self, now, hand):
        hand = replace(hand, z=hand.z - self._lowered_by)
        self._inputs.hear_hand(now, hand)
        self.trace.hands.append((now, hand.x, hand.y, hand.z, hand.heading))

    def hear_wrench(self, now, wrench):
        misread = SensorMounting().to_hand(self.sensor.to_sensor(wrench)).tolist()
        self._inputs.hear_wrench(now, misread)
        self.trace.wrenches.append((now, *misread))

    def hear_object(self, now, pose):
        self.trace.bodies.append((now, *self.streamed(pose, self._rig.flaws.pose_noise)))

    def streamed(self, pose, noise=0.0):
        x, y, angle = pose
        rise_x, rise_y = self._rig.flaws.table["slope"]
        z = (
            self._rig.truth.height
            + rise_x * x
            + rise_y * y
            + noise * self._random.standard_normal()
        )
        lying = Rotation.from_rotvec([rise_y, -rise_x, 0]) * Rotation.from_rotvec([0, 0, angle])
        return *(self.turn.apply([x, y, z]) + self.origin), *(self.turn * lying).as_quat()


def calibrate(seed):
    random, scenario = np.random.default_rng([seed, 8]), ordinary_scenario(seed)
    cameras = {"offset": (0.0, 0.0, 0.0), "markers": (0.0, 0.0, 0.0)}
    # The finger is jogged to within 15 mm of the object's middle.
    start = (*(random.uniform(-0.01, 0.01, 2) - scenario.slider.shape.centroid), 0.0)
    scenario = replace(scenario, mock=replace(scenario.mock, cameras=cameras)).with_task(
        start=start
    )
    rig, (task, order) = MujocoRig(scenario, Reach()), blind_task(scenario)
    blind = blind_mounting(Mounting(), HandState(0, 0, rig.hand[2], 0), task.height)
    controller = Controller(task, Reach(), prove_sensor=True)
    wiring, started = Wiring(rig, controller, blind.table_in_base[2], random), rig.steps
    controller.execute(order)
    while controller.phase not in (Phase.IDLE, Phase.FAULT):
        rig.step(controller.step(now := rig.speak(wiring)))
        if rig.steps % 5 == 0:
            wiring.trace.states.append((now, controller.status()))
            if trouble := wiring.trace.trouble(now):
                return f"seed {seed}: {trouble}"
    if controller.phase == Phase.FAULT:
        return f"seed {seed}: {controller.status().reason}"
    try:
        found = fit_rig(
            wiring.trace, task, blind, Calibration(), SensorMounting(), keeps_table=True
        )
    except ValueError as error:
        return f"seed {seed}: {error}"
    return errors(found, wiring, rig) | {
        "seconds": (rig.steps - started) * PERIOD,
        "peak force (N)": rig.peak_force,
    }


def errors(found, wiring, rig):
    misses, tilts = [], []
    for point in AREA:
        body = wiring.streamed((*point, 0.0))
        position, turn = found.calibration.object_in_table(body[:3], body[3:])
        misses.append(math.dist(position[:2], point))
        rise_x, rise_y = rig.flaws.table["slope"]
        tilts.append(
            (Rotation.from_quat(turn) * Rotation.from_rotvec([-rise_y, rise_x, 0])).magnitude()
        )
    sensor_turn = math.remainder(found.sensor.rpy[2] - wiring.sensor.rpy[2], math.tau)
    top = found.table_height.value + ordinary_scenario(rig.flaws.seed).height
    slope = [each.value for each in found.slope]
    return {
        "cameras, worst corner (mm)": 1000 * max(misses),
        "cameras, turn (deg)": math.degrees(max(tilts)),
        "cameras, stated doubt (mm)": 1000 * found.cameras.shift_doubt,
        "miss on the unseen motion (mm)": 1000 * found.cameras.held_out,
        "delay (ms)": 1000 * abs(found.cameras.delay.value - rig.flaws.pose_delay),
        "object's top (mm)": 1000 * abs(top - rig.truth.height),
        "slope (deg)": math.degrees(math.dist(slope, rig.flaws.table["slope"])),
        "sensor's turn (deg)": abs(math.degrees(sensor_turn)),
        "sensor's sign is wrong": float(found.sensor.sign != wiring.sensor.sign),
        "object's turn (deg)": math.degrees(found.cameras.body_turn),
    }


def main():
    args = arguments(__doc__, first_seed=50_000, rigs=30)
    cases = sweep(calibrate, args.rigs, args)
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
