"""A serial arm's kinematics and limits. Poses are 4 x 4, in its base frame."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...mechanics.arrays import Array


@dataclass(frozen=True, eq=False)
class Joint:
    """It turns about `axis`, or slides along it.

    Both that and the next joint's `origin` are in its own frame.
    """

    name: str
    origin: Array  #: its pose at zero, in the frame of the joint before
    axis: Array
    lower: float
    upper: float
    speed: float
    slides: bool = False
    #: the integral of (x, y, z, 1)(x, y, z, 1)ᵀ over the mass that it moves, up to the next joint
    pseudo_inertia: Array = field(default_factory=lambda: np.zeros((4, 4)))


class Chain:
    """The joints from `base_link` to `flange_link`, whose z axis points along the finger."""

    def __init__(
        self, name: str, joints: Sequence[Joint], flange: Array, base_link: str, flange_link: str
    ) -> None:
        self.name, self.base_link, self.flange_link = name, base_link, flange_link
        self.names = tuple(joint.name for joint in joints)
        self.lower, self.upper, self.speeds = np.array(
            [(each.lower, each.upper, each.speed) for each in joints]
        ).T
        self.flange, self._axes = flange, np.array([joint.axis for joint in joints])
        self._slides = np.array([joint.slides for joint in joints])

        # A joint's transform is fixed + sin(q) sine + cos(q) cosine by Rodrigues' formula, or fixed
        # + q shift.
        sine, shift = np.zeros((2, len(joints), 4, 4))
        sine[~self._slides, :3, :3] = -np.cross(self._axes[~self._slides, None], np.eye(3))
        shift[self._slides, :3, 3] = self._axes[self._slides]
        cosine = -sine @ sine
        origins = np.array([joint.origin for joint in joints])
        self._fixed, self._sine, self._cosine, self._shift = origins @ [
            np.eye(4) - cosine,
            sine,
            cosine,
            shift,
        ]
        self._any_slides = bool(self._slides.any())
        self._generators = sine + shift
        self._pseudo_inertias = np.array([joint.pseudo_inertia for joint in joints])
        self.mass = float(self._pseudo_inertias[:, 3, 3].sum())  #: of its moving links, if known

    def joint_order(self, names: Sequence[str]) -> list[int]:
        """Where the chain's joints stand among a joint state's `names`.

        Either side may have a prefix, as in lbr_A1.
        """
        order = []
        for joint in self.names:
            found = [index for index, name in enumerate(names) if name == joint]
            found = found or [
                index for index, name in enumerate(names) if _same_but_for_prefix(name, joint)
            ]
            if len(found) != 1:
                raise InputError(
                    f"expected each of the joints {', '.join(self.names)} once, "
                    f"not {', '.join(names) or 'none'}"
                )
            order += found
        return order

    def shares_joints(self, names: Sequence[str]) -> bool:
        """Whether a joint state with these `names` has any of the chain's joints."""
        return any(
            name == joint or _same_but_for_prefix(name, joint)
            for name in names
            for joint in self.names
        )

    @property
    def middle(self) -> Array:
        """The middle of each joint's range, or 0 for one that goes all the way round."""
        return (np.maximum(self.lower, -math.tau) + np.minimum(self.upper, math.tau)) / 2

    @property
    def last_axis(self) -> Array:
        """The last joint's axis in the flange's frame."""
        return self._axes[-1] @ self.flange[:3, :3]

    def link_ends(self) -> list[Array]:
        """Where each link ends, in its joint's frame: at the next joint, or at the flange."""
        frames = [*self.joint_frames(self.middle), self.flange_pose(self.middle)]
        return [np.linalg.solve(frame, after)[:3, 3] for frame, after in pairwise(frames)]

    def joint_margin(self, joints: ArrayLike) -> float:
        """The least by which a joint is inside its range."""
        return float(np.minimum(self.upper - joints, joints - self.lower).min())

    def unwrapped(self, joints: Array, near: Array) -> Array:
        """The same posture, with each joint that has no stops in the turn nearest to `near`."""
        turns = np.round((near - joints) / math.tau) * np.isinf(self.upper)
        return joints + math.tau * turns

    def inertia(self, frames: Array) -> Array:
        """The mass matrix at these `joint_frames`, by the composite rigid body method."""
        twists = frames @ self._generators @ np.linalg.inv(frames)
        links = frames @ self._pseudo_inertias @ frames.transpose(0, 2, 1)
        beyond = np.cumsum(links[::-1], axis=0)[::-1]
        upper = np.triu(np.einsum("iab,jab->ij", twists, twists @ beyond))
        return upper + np.triu(upper, 1).T

    def flange_pose(self, joints: ArrayLike) -> Array:
        """The flange's pose for joint positions of shape (..., joints)."""
        return self.joint_frames(joints)[-1] @ self.flange

    def flange_pose_and_jacobian(self, joints: ArrayLike) -> tuple[Array, Array]:
        """The flange's pose, and the map from joint speeds to its linear and angular velocity in
        the base frame.
        """
        frames = np.array(self.joint_frames(joints))
        flange = frames[-1] @ self.flange
        x, y, z = axes = (frames[:, :3, :3] @ self._axes[:, :, None])[:, :, 0].T
        dx, dy, dz = (flange[:3, 3] - frames[:, :3, 3]).T
        jacobian = np.array([y * dz - z * dy, z * dx - x * dz, x * dy - y * dx, x, y, z])
        if self._any_slides:
            jacobian = np.where(self._slides, np.vstack([axes, np.zeros_like(axes)]), jacobian)
        return flange, jacobian

    def joint_frames(self, joints: ArrayLike) -> list[Array]:
        """Each joint's pose, once it has moved."""
        positions = np.asarray(joints, dtype=float)[..., None, None]
        steps = self._fixed + np.sin(positions) * self._sine + np.cos(positions) * self._cosine
        if self._any_slides:
            steps += positions * self._shift
        if steps.ndim == 3:  # For one posture, dot takes a third of the time.
            return list(accumulate(steps, np.dot))
        return list(accumulate(np.moveaxis(steps, -3, 0), np.matmul))


def _same_but_for_prefix(first: str, second: str) -> bool:
    ending = first.rpartition("_")[2]
    is_an_iiwas = ending[:1] == "A" and ending == second.rpartition("_")[2]
    return is_an_iiwas or first.endswith(f"_{second}") or second.endswith(f"_{first}")
