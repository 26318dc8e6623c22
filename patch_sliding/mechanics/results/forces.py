"""The least normal forces that carry the object, and that move it at all."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ..arrays import Array, Number, batch_shape, finite, require_positive
from ..frames import compose, exp_twist, log_pose, relative_pose, wrap_angle
from ..solving.models import Model
from ..solving.motion import Mode

_LADDER = np.geomspace(1e-6, 1.0, 61)  # the forces tried first, over the greatest
_BISECTIONS = 30


class LeastForces(NamedTuple):
    """The least normal force (N) that sticks, and the least that does not slip.

    Infinite where no force will do.
    """

    sticking: Number
    moving: Number


def least_forces(
    model: Model, q_rel: ArrayLike, hand_twist: ArrayLike, max_force: float = 1000.0
) -> LeastForces:
    """The least forces up to `max_force` for a twist, with either model.

    Batches broadcast, and zero twist needs none.

    Each is the first change of mode on a ladder of forces a quarter apart, narrowed down by
    bisection.
    """
    require_positive(max_force=max_force)
    q_rel, twist = finite("q_rel", q_rel, 3), finite("hand_twist", hand_twist, 3)
    shape = batch_shape(q_rel=q_rel.shape[:-1], hand_twist=twist.shape[:-1])
    ladder = max_force * _LADDER
    modes = np.broadcast_to(
        model.motion(q_rel[..., None, :], twist[..., None, :], ladder).mode, shape + ladder.shape
    )

    def least(will_do: Callable[[Number], Number]) -> Number:
        enough = will_do(modes)
        rung = enough.argmax(axis=-1)
        low, high = np.where(rung > 0, ladder[rung - 1], 0.0), ladder[rung]
        for _ in range(_BISECTIONS):
            middle = 0.5 * (low + high)
            holds = will_do(model.motion(q_rel, twist, middle).mode)
            low, high = np.where(holds, low, middle), np.where(holds, middle, high)
        return np.where(twist.any(axis=-1), np.where(enough.any(axis=-1), high, np.inf), 0.0)[()]

    return LeastForces(
        least(lambda mode: mode == Mode.STICKING), least(lambda mode: mode != Mode.SLIPPING)
    )


def least_forces_along(
    model: Model, object_poses: ArrayLike, hand_poses: ArrayLike, max_force: float = 1000.0
) -> LeastForces:
    """The least forces at the middle of each of a path's n - 1 segments, given both bodies' poses
    (..., n, 3).

    To carry an object along a path of its own, pass `compose(object_poses, q_rel)` as the hand's.
    The greatest entry is then the least force for the whole path.
    """
    object_middle, _ = _segments("object_poses", object_poses)
    hand_middle, twist = _segments("hand_poses", hand_poses)
    batch_shape(object_poses=object_middle.shape[:-1], hand_poses=hand_middle.shape[:-1])
    return least_forces(model, relative_pose(object_middle, hand_middle), twist, max_force)


def _segments(name: str, value: ArrayLike) -> tuple[Array, Array]:
    """The middle and the twist of each arc between poses. An arc turns the short way round."""
    poses = finite(name, value, 3)
    if poses.ndim < 2 or poses.shape[-2] < 2:
        raise InputError(
            f"{name} must hold at least two poses, with shape (..., n, 3), not {poses.shape}"
        )
    steps = relative_pose(poses[..., :-1, :], poses[..., 1:, :])
    steps[..., 2] = wrap_angle(steps[..., 2])
    twist = log_pose(steps)
    return compose(poses[..., :-1, :], exp_twist(0.5 * twist)), twist
