"""Whether a few seconds of each input, taken with everything at rest, make sense; and the cure if
they do not.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..control import HandState
from ..mechanics.arrays import Array
from ..planning import Reach
from .quaternions import matrix_from_quaternion, twist_about_z
from .wrench import SensorMounting

_LEAST_RATE, _LEAST_POSE_RATE = 50.0, 12.0  # Hz. A camera and tags give 15 to 30.
_GREATEST_TILT, _LEAST_JOINT_MARGIN = math.radians(10), math.radians(3)
_GREATEST_OFFSET, _GREATEST_DRIFT = 200.0, 0.1  # N and N/s
# A force sensor has less noise than the first (N), and no wrench will do with more than the second.
_SENSOR_NOISE, _GREATEST_NOISE = 0.15, 0.6
_GREATEST_JITTER, _OBJECT_SIZE = 0.001, 0.2  # m


@dataclass
class Heard:
    """What came on one topic.

    `times` holds the start of the listening, each arrival, and the end.
    """

    topic: str
    type: str
    times: list[float] = field(default_factory=list)
    #: the type of each publisher of each topic
    graph: dict[str, list[str]] = field(default_factory=dict)
    is_shared: bool = False  #: Messages about other things come on it too, and are not counted.
    is_simulated: bool = False  #: Its source may have no noise.

    @property
    def count(self) -> int:
        """Of the messages."""
        return len(self.times) - 2


@dataclass
class Finding:
    """Each problem says what was seen, and then what to do."""

    name: str
    topic: str
    rate: float = math.nan
    summary: str = ""
    problems: list[str] = field(default_factory=list)
    values: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  #: worth knowing, and no reason not to slide


def of_arm(heard: Heard, hand: HandState | str | None, pause: float, parameter: str) -> Finding:
    """`hand` is the last state, or why a message held none.

    `parameter` is the one that names the topic.
    """
    finding = _arrival("arm", heard, pause, f"start the arm's driver, or correct {parameter}")
    if isinstance(hand, str):
        finding.problems.append(f"{hand}; check the driver and {parameter}")
    if not isinstance(hand, HandState):
        return finding
    tilt = math.hypot(*hand.tilt)
    finding.values = {"fingertip": [hand.x, hand.y, hand.z], "tilt": tilt}
    finding.summary = (
        f"fingertip at {_millimetres(hand.x, hand.y, hand.z)}, "
        f"{math.degrees(tilt):.1f} deg from upright"
    )
    if tilt > _GREATEST_TILT:
        finding.problems.append(
            "the finger does not face down; jog the arm until it does, or check flange_link"
        )
    if hand.z < -0.005:
        finding.problems.append(
            "the fingertip comes out below the table; "
            "check table_in_base, finger_length and the arm's description"
        )
    if hand.joint_margin < _LEAST_JOINT_MARGIN:
        finding.problems.append("a joint is at its limit; jog the arm to a posture with more room")
    return finding


def of_wrench(heard: Heard, readings: Array, pause: float, sensor: SensorMounting) -> Finding:
    """`readings` (n, 6) are in the sensor's frame."""
    finding = _arrival("wrench", heard, pause, "start the sensor's driver, or correct wrench_topic")
    if heard.count < 3:
        return finding
    if not np.isfinite(readings).all():
        finding.problems.append(
            "it holds numbers that are not finite; check the sensor's cable and driver"
        )
        return finding
    force, times = sensor.to_hand(readings)[:, 2], np.array(heard.times[1:-1]) - heard.times[0]
    line = np.polyfit(times, force, 1)
    noise = float(np.std(force - np.polyval(line, times)))
    finding.values = {"force": float(force.mean()), "noise": noise, "drift": float(line[0])}
    finding.summary = f"normal force {force.mean():.2f} N before taring, noise {noise:.3f} N"
    if (readings == readings[0]).all() and not heard.is_simulated:
        finding.problems.append(
            "it repeats one value, where a live sensor has noise; check wrench_topic and the driver"
        )
    elif np.abs(readings[:, :3]).max() > _GREATEST_OFFSET:
        finding.problems.append(
            f"it reads {np.abs(readings[:, :3]).max():.0f} N at rest; "
            "check that the driver gives newtons, not counts, and that the sensor is not loaded"
        )
    elif noise > _GREATEST_NOISE:
        finding.problems.append(
            "it is too noisy to feel a touch; hold the arm still, or turn the sensor's filter on"
        )
    elif abs(line[0]) > _GREATEST_DRIFT + 3 * noise / math.sqrt(len(times)) / times.std():
        finding.problems.append(
            f"it drifts by {line[0]:+.2f} N/s; check that the sensor is warm, and its cable free"
        )
    elif noise > _SENSOR_NOISE:
        finding.notes.append("that noise will do for the reference finger, but not for rubber")
    return finding


def of_object(
    heard: Heard, poses: Array, on_table: bool, pause: float, reach: Reach | None, bridge: str
) -> Finding:
    """`poses` (n, 7) are positions and quaternions, `on_table` if in its frame.

    `bridge` is what the tracker's node reports.
    """
    cure = bridge or "start hardware.launch.py, and check --namespace"
    finding = _arrival("object", heard, pause, cure, suggest=False, least_rate=_LEAST_POSE_RATE)
    if heard.count < 3:
        return finding
    if not (np.isfinite(poses).all() and poses[:, 3:].any(axis=1).all()):
        finding.problems.append("it holds no valid pose; check that the body is tracked")
        return finding
    (x, y, z), jitter = poses[:, :3].mean(axis=0).tolist(), float(poses[:, :2].std(axis=0).max())
    angle = twist_about_z(poses[-1, 3:])
    # A tag's tilt may flip, so the flattest pose counts.
    tilt = math.acos(min(max(matrix_from_quaternion(turn)[2, 2] for turn in poses[:, 3:]), 1.0))
    finding.values = {"position": [x, y, z], "angle": angle, "noise": jitter}
    finding.summary = (
        f"at {_millimetres(x, y, z)}, {math.degrees(angle):.1f} deg, noise {1000 * jitter:.2f} mm"
    )
    for wrong, problem in (
        (not on_table, "it is not in the table's frame; give it to the bridge as source_topic"),
        (
            (poses == poses[0]).all() and not heard.is_simulated,
            "it repeats one pose, where a live tracker has noise; check that the body is tracked",
        ),
        (
            jitter > _GREATEST_JITTER,
            "it moves or jitters; leave the object alone, and check for hidden markers",
        ),
        (
            tilt > _GREATEST_TILT,
            f"it is tilted by {math.degrees(tilt):.0f} deg; "
            "if the object lies flat, correct up_axis or run patch-sliding calibrate",
        ),
        (
            not -0.02 < z < _OBJECT_SIZE,
            "that is not on the table; if the object is, correct up_axis or calibrate",
        ),
        (
            reach and reach.margin((x, y)) < -_OBJECT_SIZE,
            "that is out of the arm's reach; move the object or, if it is within reach, calibrate",
        ),
    ):
        if wrong:
            finding.problems.append(problem)
    return finding


def _arrival(
    name: str,
    heard: Heard,
    pause: float,
    cure: str,
    suggest: bool = True,
    least_rate: float = _LEAST_RATE,
) -> Finding:
    finding = Finding(name, heard.topic, heard.count / (heard.times[-1] - heard.times[0]))
    types, gap = heard.graph.get(heard.topic, []), max(np.diff(heard.times))
    if not heard.count:
        others = [
            topic
            for topic, kinds in heard.graph.items()
            if heard.type in kinds and topic != heard.topic
        ]
        if types and heard.type not in types:
            finding.problems.append(f"it carries {types[0]}, not {heard.type}; {cure}")
        else:
            hint = (
                f" (this type is on {', '.join(others)})"
                if others and suggest and not types
                else ""
            )
            finding.problems.append(
                f"{'its publisher is silent' if types else 'nothing publishes it'}{hint}; {cure}"
            )
    elif finding.rate < least_rate:
        finding.problems.append(
            f"it is too slow as it arrives here; it should come at {2 * least_rate:g} Hz or more"
        )
    elif gap > 2 * pause:
        finding.problems.append(
            f"it stalled for {gap:.2f} s, which pauses a slide; check the network and the load"
        )
    if len(types) > 1 and not heard.is_shared:
        finding.problems.append(f"{len(types)} nodes publish it; stop all but one")
    return finding


def _millimetres(x: float, y: float, z: float) -> str:
    return f"({1000 * x:.1f}, {1000 * y:.1f}, {1000 * z:.2f}) mm"
