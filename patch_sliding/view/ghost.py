"""A see-through copy of an object, which the operator drags, turns or types to a goal."""

import math
from typing import Any, NamedTuple

import numpy as np
import viser

from ..errors import InputError
from ..scenario.objects import TableObject
from ..scenario.task import ContactGoal, Goal
from .board import Board
from .meshes import SKY, prism, put_level
from .readout import SCALES

_FIELDS = ("x (mm)", "y (mm)", "Angle (deg)")
_AS_TYPED = str.maketrans(",\u2212", ".-")
_FURTHEST = 10.0  # m
_LIFTED = 0.0005  # m by which it is taller than its object, so that the pointer meets it first.
_NO_FENCE = "(nothing)"
_UNTOUCHED = "Drag or turn the ghost to try a goal."


class GhostGoal(NamedTuple):
    name: str
    pose: tuple[float, float, float]
    against: tuple[str, ...] = ()

    @property
    def target(self) -> Goal:
        return ContactGoal(self.pose, self.against) if self.against else self.pose


class Ghost:
    """Its fields hold text, since Viser's number fields keep an old value while they are empty."""

    def __init__(self, client: viser.ClientHandle) -> None:
        self.goal: GhostGoal | None = None
        self.hint = _UNTOUCHED  #: Why there is no goal.
        self._scene = client.scene
        self._entry: TableObject | None = None
        self._mesh: Any = None
        self._grip = np.zeros(3)  # From the ghost's origin to where the pointer holds its body.
        self._handle = client.scene.add_transform_controls(
            "/ghost", scale=0.12, active_axes=(True, True, False), depth_test=False, visible=False
        )
        self._handle.on_update(self._hear_handle)
        self._choice = client.gui.add_dropdown("Object", ("",), visible=False, order=10)
        self._fields: list[Any] = [
            client.gui.add_text(label, "", order=11 + index) for index, label in enumerate(_FIELDS)
        ]
        self._fences: list[Any] = [
            client.gui.add_dropdown(label, (_NO_FENCE,), visible=False, order=14 + index)
            for index, label in enumerate(("Against", "And against"))
        ]
        for field in self._fields + self._fences:
            field.on_update(self._hear_typing)

    def follow(self, board: Board) -> None:
        """Keep up with the objects. A new ghost begins where its object is, and is no goal."""
        entries = {each.label: each for each in board.scenario.table_objects}
        if tuple(entries) != self._choice.options:
            self._choice.options, self._choice.visible = tuple(entries), len(entries) > 1
        names = _NO_FENCE, *dict.fromkeys(board.scenario.setup.table.obstacle_names)
        for count, choice in enumerate(self._fences, 1):
            if choice.options != names:
                choice.options, choice.visible = names, len(names) > count
        entry = entries.get(self._choice.value)
        if entry is None or entry == self._entry or entry.name not in board.poses:
            return
        mesh = prism(entry.slider.shape.outline(), entry.height + _LIFTED)
        self._mesh = self._scene.add_mesh_simple("/ghost/body", **mesh, color=SKY, opacity=0.6)
        self._mesh.on_drag(self._hear_body)
        self._entry, self._handle.visible, self.goal, self.hint = entry, True, None, _UNTOUCHED
        put_level(self._handle, board.poses[entry.name])
        self._write(board.poses[entry.name].tolist())

    def paint(self, color: tuple[int, int, int]) -> None:
        if self._mesh is not None:
            self._mesh.color = color

    # Viser runs coroutines in order, so the newest goal is the last to be heard.
    async def _hear_handle(self, _event: Any) -> None:
        (x, y, _), (w, _, _, z) = self._handle.position.tolist(), self._handle.wxyz.tolist()
        self._write([x, y, math.remainder(2 * math.atan2(z, w), math.tau)])
        self._read()

    async def _hear_body(self, event: Any) -> None:
        """The point that was gripped stays under the pointer, and at its height."""
        if event.phase == "start":
            self._grip = np.array(event.start_position) - self._handle.position
        eye = event.client.camera.position
        ray = np.array(event.end_position) - eye
        if (drop := self._grip[2] - eye[2]) * ray[2] > 0:
            x, y, _ = eye + drop / ray[2] * ray - self._grip
            self._handle.position = x, y, 0.0
            await self._hear_handle(event)

    async def _hear_typing(self, event: Any) -> None:
        if event.client is not None:  # Otherwise this is `_write`, and not the operator.
            self._read()
            if self.goal is not None:
                put_level(self._handle, self.goal.pose)

    def _write(self, pose: list[float]) -> None:
        for field, value, scale in zip(self._fields, pose, SCALES, strict=True):
            field.value = f"{round(value * scale, 1) + 0.0:g}"

    def _read(self) -> None:
        """The goal is always the one that the fields show."""
        try:
            x, y, angle = map(_number, self._fields, SCALES)
            if math.hypot(x, y) > _FURTHEST:
                raise InputError(f"That is over {_FURTHEST:g} m away.")
        except InputError as error:
            self.goal, self.hint = None, str(error)
            return
        if self._entry is not None:
            against = tuple(each.value for each in self._fences if each.value != _NO_FENCE)
            self.goal = GhostGoal(
                self._entry.name, (x, y, math.remainder(angle, math.tau)), against
            )


def _number(field: Any, scale: float) -> float:
    try:
        value = float(field.value.translate(_AS_TYPED))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"Type a number for {field.label}.")
    return value / scale
