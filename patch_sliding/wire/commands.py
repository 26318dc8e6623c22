"""The content of each type of command to the arm."""

from collections.abc import Sequence

from ..hardware.arm.joint_stream import HORIZON, JointTarget
from .contents import Content

_LEAD_TIME = 0.01  # s. A forward controller is sent the position of one control step ahead.


def trajectory(names: Sequence[str], target: JointTarget) -> Content:
    """A trajectory that starts now, and ends the arm's motion unless another one follows.

    A controller begins each trajectory at the measured state, which lags. The point at time zero
    overrides that, so the commanded position stays continuous. Velocities are left out, since the
    last point's would have to be zero.
    """
    points = [
        {"positions": target.after(seconds).tolist(), "time_from_start": seconds}
        for seconds in (0.0, HORIZON)
    ]
    return {"joint_names": list(names), "points": points}


def positions(order: Sequence[int], target: JointTarget) -> Content:
    """`order` has the chain's index of each of the controller's joints."""
    return {"data": target.after(_LEAD_TIME)[list(order)].tolist()}
