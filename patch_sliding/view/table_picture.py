"""The table and all that is on it: objects, obstacles, the plan, the finger and its cones."""

from typing import Any

import numpy as np
import viser

from ..mechanics import transform_points
from ..planning.collision.checker import plain_outline
from ..scenario import Obstacle, Scenario
from ..scenario.objects import TableObject
from ..wire.markers import cone_triangles
from .board import Board
from .meshes import BLUE, GREEN, GREY, ORANGE, RED, YELLOW, at_height, prism, put_level, triangles

_OPEN_SIDE = 0.5  # m from the origin, at which a table without an edge is drawn to end.
_HIGHEST = 0.3  # m, for an obstacle of unknown height.
_ABOVE = 0.001  # m by which a drawing lies over the surface that it is on.
_LINE = 0.002  # m


class TablePicture:
    """Names are never part of a node's path, where a slash would mean something."""

    def __init__(self, scene: viser.SceneApi, board: Board) -> None:
        self._scene = scene
        for folder in ("/objects", "/obstacles", "/plan"):  # An earlier picture may have them.
            self._renew(folder)
        self._add_table(board.scenario)
        self._add_finger(board)
        self._entries: tuple[TableObject, ...] = ()
        self._objects: list[Any] = []
        self._obstacles: tuple[Obstacle, ...] = ()
        self._paths: tuple[Any, ...] = ()

    def draw(self, board: Board) -> None:
        if board.scenario.table_objects != self._entries:
            self._add_objects(board.scenario.table_objects)
        for entry, handle in zip(self._entries, self._objects, strict=True):
            handle.visible = entry.name in board.poses
            if handle.visible:
                put_level(handle, board.poses[entry.name])
        if board.obstacles != self._obstacles:
            self._add_obstacles(board.obstacles)
        if board.paths is not self._paths:
            self._add_plan(board)
        self._move_finger(board)

    def _add_table(self, scenario: Scenario) -> None:
        ends = np.array([scenario.setup.table.x, scenario.setup.table.y])
        (left, right), (front, back) = np.nan_to_num(ends, posinf=_OPEN_SIDE, neginf=-_OPEN_SIDE)
        self._scene.add_box(
            "/table",
            color=(235, 228, 215),
            dimensions=(right - left, back - front, 0.02),
            position=((left + right) / 2, (front + back) / 2, -0.01),
        )
        self._scene.add_frame("/origin", axes_length=0.05, axes_radius=0.001)

    def _add_finger(self, board: Board) -> None:
        scene, length = self._scene, board.mounting.finger_length
        self._hand = scene.add_frame("/hand", show_axes=False, visible=False)
        scene.add_cylinder(
            "/hand/finger",
            radius=board.scenario.first.setup.finger_radius,
            height=length,
            color=(90, 90, 100),
            opacity=0.5,
            position=(0, 0, length / 2),
        )
        self._contact = scene.add_frame("/contact", show_axes=False, visible=False)
        self._patch = scene.add_cylinder("/contact/patch", height=_ABOVE, color=YELLOW)
        self._cones = [
            scene.add_mesh_simple(
                f"/contact/{name}",
                **triangles(np.zeros(9)),
                color=color,
                side="double",
                opacity=0.7,
            )
            for name, color in (("sticking_cone", GREEN), ("slipping_cone", RED))
        ]

    def _move_finger(self, board: Board) -> None:
        self._hand.visible = board.hand is not None
        self._contact.visible = board.hand is not None and board.is_touching
        if board.hand is None:
            return
        x, y, z, heading = board.hand
        put_level(self._hand, (x, y, heading), z)
        if board.is_touching:
            put_level(self._contact, (x, y, heading), max(z, self._top(board.name)) + _ABOVE)
            self._patch.radius = float(board.scenario.setup.finger.patch.outer_radius(board.force))
            for handle, cone in zip(self._cones, board.cones, strict=True):
                handle.visible = cone.half_angle > 0
                if handle.visible:
                    mesh = triangles(at_height(cone_triangles(cone), 0.0))
                    handle.vertices, handle.faces = mesh["vertices"], mesh["faces"]

    def _top(self, name: str) -> float:
        return next((each.height for each in self._entries if each.name == name), 0.0)

    def _renew(self, folder: str) -> None:
        if old := self._scene.get_handle_by_name(folder):
            old.remove()
        self._scene.add_frame(folder, show_axes=False)

    def _add_objects(self, entries: tuple[TableObject, ...]) -> None:
        self._renew("/objects")
        self._entries, self._objects = entries, []
        for index, entry in enumerate(entries):
            path, mesh = f"/objects/{index}", prism(entry.slider.shape.outline(), entry.height)
            self._objects.append(self._scene.add_mesh_simple(path, **mesh, color=ORANGE))
            if entry.name:
                x, y = entry.slider.shape.outline()[0]
                self._scene.add_label(f"{path}/name", entry.name, position=(x, y, 0))

    def _add_obstacles(self, obstacles: tuple[Obstacle, ...]) -> None:
        self._renew("/obstacles")
        self._obstacles = obstacles
        for index, each in enumerate(obstacles):
            outline = transform_points(each.pose, plain_outline(each.shape))
            mesh = prism(outline, min(each.height, _HIGHEST))
            self._scene.add_mesh_simple(f"/obstacles/{index}", **mesh, color=GREY)

    def _add_plan(self, board: Board) -> None:
        """The finger's path while it drags, and the object where the plan leaves it."""
        self._renew("/plan")
        self._paths = board.paths
        if board.plan_end is None:
            return
        name, end = board.plan_end
        outlines = (each.slider.shape.outline() for each in self._entries if each.name == name)
        rings = [transform_points(end, np.vstack([each, each[:1]])) for each in outlines]
        ends = np.vstack([np.repeat(line, 2, axis=0)[1:-1] for line in (*board.paths, *rings)])
        segments = at_height(ends, self._top(name) + _ABOVE).reshape(-1, 2, 3)
        self._scene.add_line_segments("/plan/lines", segments, BLUE, thickness=_LINE)
