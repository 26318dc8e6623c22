"""A see-through copy of an object, which the operator drags, turns or types to a goal."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import viser

from ..scenario.objects import TableObject
from .board import Board
from .meshes import SKY, prism, put_level

_FIELDS = (("x (mm)", 1000.0), ("y (mm)", 1000.0), ("Angle (deg)", 180 / math.pi))


class GhostGoal(NamedTuple):
    name: str
    pose: tuple[float, float, float]


class Ghost:
    """`on_change` is given each new goal."""

    def __init__(
        self, client: viser.ClientHandle, board: Board, on_change: Callable[[GhostGoal], None]
    ) -> None:
        self.goal: GhostGoal | None = None  #: It is None until the operator has moved the ghost.
        self._scene, self._board, self._on_change = client.scene, board, on_change
        self._entry: TableObject | None = None
        self._mesh: Any = None
        self._handle = client.scene.add_transform_controls(
            "/ghost", scale=0.12, active_axes=(True, True, False), depth_test=False, visible=False
        )
        self._handle.on_update(self._hear_drag)
        self._choice = client.gui.add_dropdown("Object", ("",), visible=False, order=10)
        self._fields: list[Any] = [
            client.gui.add_number(label, 0.0, step=0.1, order=11 + index)
            for index, (label, _) in enumerate(_FIELDS)
        ]
        for field in self._fields:
            field.on_update(self._hear_typing)

    def follow(self) -> None:
        """Keep up with the objects. A new ghost begins where its object is."""
        entries = {each.label: each for each in self._board.scenario.table_objects}
        if tuple(entries) != self._choice.options:
            self._choice.options, self._choice.visible = tuple(entries), len(entries) > 1
        entry = entries.get(self._choice.value)
        if entry is None or entry == self._entry or entry.name not in self._board.poses:
            return
        mesh = prism(entry.slider.shape.outline(), entry.height)
        self._mesh = self._scene.add_mesh_simple("/ghost/body", **mesh, color=SKY, opacity=0.45)
        self._entry, self._handle.visible = entry, True
        x, y, angle = self._board.poses[entry.name].tolist()
        put_level(self._handle, (x, y, angle))
        self._write((x, y, angle))
        if self.goal is not None:  # The plan on show was for another object.
            self._change((x, y, angle))

    def paint(self, color: tuple[int, int, int]) -> None:
        self._mesh.color = color

    # Viser runs coroutines in order, so the newest goal is the last to be heard.
    async def _hear_drag(self, _event: Any) -> None:
        (x, y, _), (w, _, _, z) = self._handle.position.tolist(), self._handle.wxyz.tolist()
        pose = x, y, math.remainder(2 * math.atan2(z, w), math.tau)
        self._write(pose)
        self._change(pose)

    async def _hear_typing(self, event: Any) -> None:
        if event.client is None:  # This is `_write`, and not the operator.
            return
        x, y, angle = (
            each.value / scale for each, (_, scale) in zip(self._fields, _FIELDS, strict=True)
        )
        if math.isfinite(x + y + angle):
            put_level(self._handle, (x, y, angle))
        self._change((x, y, angle))

    def _write(self, pose: tuple[float, float, float]) -> None:
        for field, value, (_, scale) in zip(self._fields, pose, _FIELDS, strict=True):
            field.value = round(value * scale, 1)

    def _change(self, pose: tuple[float, float, float]) -> None:
        if self._entry is not None:
            self.goal = GhostGoal(self._entry.name, pose)
            self.paint(SKY)
            self._on_change(self.goal)
