"""The paper's drag in MuJoCo, as the yardstick for the speed benchmarks. Only they need MuJoCo."""

import math
import time

import mujoco
import numpy as np

LENGTH, WIDTH, THICKNESS, MASS = 0.156, 0.236, 0.004, 0.45
TABLE_FRICTION, FINGER_FRICTION, PATCH_RADIUS = 0.2, 0.8, 0.02
PLACE, SPEED, FORCE, DURATION = (-0.03, 0.07), 0.01, 4.0, 25.0
FEET = (5, 7)
STEP, SETTLING = 0.001, 0.5
_FOOT, _TIP, _FINGER_MASS = 0.001, 0.01, 0.05


def _world(force: float) -> str:
    """A thin box on a grid of feet, and a ball on three slides. Only the listed pairs touch."""
    grid = [
        (LENGTH * ((i + 0.5) / FEET[0] - 0.5), WIDTH * ((j + 0.5) / FEET[1] - 0.5))
        for i in range(FEET[0])
        for j in range(FEET[1])
    ]
    feet = "".join(
        f'<geom name="foot{n}" size="{_FOOT}" pos="{x} {y} {_FOOT - THICKNESS / 2}" mass="0"/>'
        for n, (x, y) in enumerate(grid)
    )
    pairs = "".join(
        f'<pair geom1="table" geom2="foot{n}" condim="3" friction="{TABLE_FRICTION} '
        f'{TABLE_FRICTION} 0 0 0"/>'
        for n in range(len(grid))
    )
    torsion = FINGER_FRICTION * 3 * math.pi / 16 * PATCH_RADIUS
    return f"""
    <mujoco>
      <option timestep="{STEP}" cone="elliptic" impratio="1000" integrator="implicitfast"/>
      <default><geom contype="0" conaffinity="0"/></default>
      <worldbody>
        <geom name="table" type="plane" size="1 1 0.1"/>
        <body pos="0 0 {THICKNESS / 2}">
          <freejoint/>
          <geom name="object" type="box"
            size="{LENGTH / 2} {WIDTH / 2} {THICKNESS / 2}" mass="{MASS}"/>
          {feet}
        </body>
        <body pos="{PLACE[0]} {PLACE[1]} {THICKNESS + _TIP}" gravcomp="1">
          <joint name="x" type="slide" axis="1 0 0"/>
          <joint name="y" type="slide" axis="0 1 0"/>
          <joint name="z" type="slide" axis="0 0 1" damping="5"/>
          <geom name="tip" size="{_TIP}" mass="{_FINGER_MASS}"/>
        </body>
      </worldbody>
      <contact>
        {pairs}
        <pair geom1="object" geom2="tip" condim="4"
          friction="{FINGER_FRICTION} {FINGER_FRICTION} {torsion} 0 0"/>
      </contact>
      <actuator>
        <position joint="x" kp="20000" kv="20"/>
        <position joint="y" kp="20000" kv="20"/>
        <motor joint="z" gear="{-force}"/>
      </actuator>
    </mujoco>"""


def drag(force: float = FORCE) -> tuple[np.ndarray, float]:
    """The object's final pose, and the CPU seconds that the drag's steps took.

    Building and settling are not timed.
    """
    model = mujoco.MjModel.from_xml_string(_world(force))
    data = mujoco.MjData(model)
    controls = data.ctrl
    controls[2] = 1.0
    mujoco.mj_step(model, data, round(SETTLING / STEP))
    started = time.process_time()
    for count in range(round(DURATION / STEP)):
        controls[0] = SPEED * STEP * (count + 1)
        mujoco.mj_step(model, data)
    seconds = time.process_time() - started
    x, y, _, w, _, _, z = data.qpos[:7]
    return np.array([x, y, 2.0 * math.atan2(z, w)]), seconds


def time_drag() -> float:
    """The CPU seconds of one 25 s drag."""
    return drag()[1]


if __name__ == "__main__":
    print(f"MuJoCo {mujoco.__version__}, {DURATION:g} s drags at a {1000 * STEP:g} ms step")
    print("force (N)  final angle (deg)  CPU (s)")
    for load in (1.7, 2.5, 4.0, 6.0, 9.0):
        pose, spent = drag(load)
        print(f"{load:9.1f}  {math.degrees(pose[2]):17.1f}  {spent:7.2f}")
