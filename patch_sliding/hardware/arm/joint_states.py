"""Picking one arm's joint states from a topic that a gripper or a second arm may share."""

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...mechanics.arrays import Array
from .chain import Chain


class JointPicker:
    """A name may differ from the chain's by a prefix, unless a message has the exact names."""

    def __init__(self, chain: Chain) -> None:
        self.names = list(chain.names)  #: The chain's joints as the driver calls them.
        self.others: list[str] = []  #: The joints of the last message that was skipped.
        self._chain, self._has_exact_names = chain, False
        self._is_ours: dict[tuple[str, ...], bool] = {}
        self._message_names: Sequence[str] | None = None
        self._order: list[int] = []

    def is_ours(self, names: Sequence[str]) -> bool:
        """Whether a message with these joints is about this arm."""
        key = tuple(names)
        if key not in self._is_ours:
            self._classify(key)
        if not self._is_ours[key]:
            self.others = list(names)
        return self._is_ours[key]

    def positions(self, names: Sequence[str], positions: Sequence[float]) -> Array:
        """The positions in the chain's order. Raises `InputError` if the message lacks any."""
        if names != self._message_names:
            order = self._chain.joint_order(names)
            picked = [names[index] for index in order]
            if self._order and picked != self.names and not self._has_exact_names:
                raise InputError(
                    f"both {self.names[0]} and {picked[0]} could be {self._chain.names[0]}; "
                    "give the description whose names the arm's driver uses"
                )
            self._order, self._message_names, self.names = order, names, picked
        if len(positions) != len(names):
            raise InputError(
                f"{len(names)} joints are named, and there are {len(positions)} positions"
            )
        joints = np.array([positions[index] for index in self._order])
        if not np.isfinite(joints).all():
            raise InputError("a joint's position is not a finite number")
        return joints

    def _classify(self, names: tuple[str, ...]) -> None:
        if set(self._chain.names) <= set(names) and not self._has_exact_names:
            self._has_exact_names = True
            self._is_ours.clear()
        if self._has_exact_names:
            self._is_ours[names] = not set(self._chain.names).isdisjoint(names)
        else:
            self._is_ours[names] = self._chain.shares_joints(names)
