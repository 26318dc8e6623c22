"""Time and memory of `analyze` on a long bag of the drivers' topics, beside what `rosbags` takes
just to decode it.
"""

import argparse
import math
import os
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from patch_sliding.analysis.logs.spatial import interpolate
from patch_sliding.hardware.arm import iiwa
from patch_sliding.hardware.mounting import Mounting
from patch_sliding.hardware.wrench import SensorMounting
from patch_sliding.mechanics import rollout
from patch_sliding.mechanics.compliant.rubber import RubberFinger
from patch_sliding.scenario import load_scenario
from patch_sliding.scenario.writing import dump_scenario
from patch_sliding.wire.bag_writer import BagWriter

CYCLE = 20  # s: press, drag 8 cm, lift, press, drag back, lift
START = 1_800_000_000
DECODE = """
import sys
from pathlib import Path
from rosbags.highlevel import AnyReader
with AnyReader([Path(sys.argv[1])]) as reader:
    for connection, _, data in reader.messages():
        reader.deserialize(data, connection.msgtype)
"""


def cycle(scenario):
    """One cycle's messages as (nanoseconds, topic, type, content), in order."""
    path = rollout(
        scenario.setup.contact_model(),
        [0, 0, 0],
        [-0.03, 0.07, 0],
        [0.01, 0, 0],
        4.0,
        8.0,
        step=0.1,
    )
    drag = np.column_stack([path.object_pose, path.hand_pose, path.hand_wrench])
    mounting, random, messages = Mounting(), np.random.default_rng(0), []

    def sampled(rate):
        for time in np.arange(CYCLE * rate) / rate:
            progress = np.interp(time, [1, 9, 11, 19], [0, 8, 8, 0])
            yield time, interpolate(np.array([progress]), path.time, drag)[0], 1 < time % 10 < 9

    for time, state, pressing in sampled(500):
        f_x, f_y, torque = state[6:] * (1 if time < 10 else -1)
        wrench = SensorMounting().to_sensor(pressing * np.array([f_x, f_y, 4.0, 0, 0, torque]))
        wrench += random.normal([1, -2, 3, 0, 0, 0.1], [0.03] * 3 + [0.001] * 3)
        content = {"wrench": {"force": vector(wrench[:3]), "torque": vector(wrench[3:])}}
        messages.append(
            (
                time,
                "force_torque_sensor_broadcaster/wrench",
                "geometry_msgs/msg/WrenchStamped",
                content,
            )
        )
    for time, state, _ in sampled(120):
        x, y, angle = state[:3] + random.normal(0, [1e-4, 1e-4, 1e-3])
        pose = {
            "position": vector([x, y]),
            "orientation": vector([0, 0, math.sin(angle / 2), math.cos(angle / 2)]),
        }
        content = {"header": {"frame_id": "table"}, "pose": pose}
        messages.append((time, "object_pose", "geometry_msgs/msg/PoseStamped", content))
    for time, state, _ in sampled(100):
        flange = mounting.flange_position([*state[3:5], scenario.height])
        joints = iiwa.flange_down(flange, wrist=math.atan2(flange[1], flange[0]))
        content = {
            "name": iiwa.JOINT_NAMES,
            "position": joints,
            "velocity": [0] * 7,
            "effort": [0] * 7,
        }
        messages.append((time, "lbr/joint_states", "sensor_msgs/msg/JointState", content))
    return sorted(
        ((round(1e9 * time), *rest) for time, *rest in messages), key=lambda message: message[0]
    )


def vector(values):
    return dict(zip("xyzw", values, strict=False))


def write_bag(path, scenario, cycles):
    with BagWriter(path) as bag:
        once = [
            (time, topic, kind, bag.serialize(kind, content))
            for time, topic, kind, content in cycle(scenario)
        ]
        for number in range(cycles):
            for time, topic, kind, data in once:
                stamp = (START + number * CYCLE) * 10**9 + time
                bag.write(
                    topic,
                    kind,
                    stamp,
                    data[:4] + struct.pack("<iI", *divmod(stamp, 10**9)) + data[12:],
                )
    return cycles * len(once)


def measure(*arguments):
    """The CPU seconds and the peak memory (MB) of a Python process."""
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{arguments} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=60)
    minutes = parser.parse_args().minutes
    scenario = load_scenario("book")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        count = write_bag(folder / "bag", scenario, math.ceil(60 * minutes / CYCLE))
        size = sum(file.stat().st_size for file in (folder / "bag").iterdir())
        print(f"{minutes:g} minutes, {count:,} messages, {size / 2**20:.0f} MB\n")
        rows = {"rosbags, decoding only": measure("-c", DECODE, folder / "bag")}
        models = {each: scenario.with_setup(model=each) for each in ("ellipsoid", "distributed")}
        models["elastic"] = models["distributed"].with_setup(rubber=RubberFinger(3000.0, 0.5))
        for model, described in models.items():
            (folder / "scenario.yaml").write_text(dump_scenario(described))
            options = ("--scenario", folder / "scenario.yaml", "--out", folder)
            rows[f"analyze --out, {model}"] = measure(
                "-m", "patch_sliding.cli", "analyze", folder / "bag", *options
            )
    print(f"{'':28}{'CPU (s)':>8}{'ratio':>7}{'memory (MB)':>13}")
    for label, (seconds, memory) in rows.items():
        print(
            f"{label:28}{seconds:8.1f}{seconds / rows['rosbags, decoding only'][0]:7.2f}"
            f"{memory:13.0f}"
        )


if __name__ == "__main__":
    main()
