"""The content of each type of command to the arm."""

from collections.abc import Sequence

from ..hardware.arm.joint_path import LATENCY, RAMP, JointPath
from .contents import Content

_STEP = 0.01  # s. A forward controller is sent the position of one control step ahead.
_DAY = 86_400.0  # s


def trajectory(names: Sequence[str], path: JointPath) -> Content:
    """A trajectory that ends the arm's motion unless another one follows.

    It is stamped, or the controller would start it whenever it arrives. It begins in the past, or
    the controller would start it from the measured state, which lags. The controller's cubic
    splines give back the path exactly.

    A controller reports its running goal as reached when the present trajectory ends, whoever sent
    that. So this one rests for a day before it ends.
    """
    knots = path.knots()
    times = [*(knots - knots[0]).tolist(), _DAY]
    positions, velocities = (each.tolist() for each in path.sample([*knots, knots[-1] + RAMP]))
    points = [
        {"positions": position, "velocities": velocity, "time_from_start": time}
        for position, velocity, time in zip(positions, velocities, times, strict=True)
    ]
    stamp = path.epoch + float(knots[0])
    return {"header": {"stamp": stamp}, "joint_names": list(names), "points": points}


def positions(order: Sequence[int], path: JointPath) -> Content:
    """`order` has the chain's index of each of the controller's joints."""
    return {"data": path.sample(path.now + LATENCY + RAMP / 2 + _STEP)[0][list(order)].tolist()}
