"""A look through a running camera, for `scan` and `init`."""

import os
from collections import deque
from types import SimpleNamespace

from ..errors import InputError
from ..nodes.common.camera_link import CameraLink, View
from . import graph
from .client import client_node
from .interrupts import interrupts_held

_PATIENCE = 15.0  # s
_FRAMES = 15


def look(settings: SimpleNamespace, namespace: str) -> list[View]:
    """Some frames in a row. `settings` has the parameters of `CameraLink`. Raises `InputError`."""
    views = deque[View](maxlen=_FRAMES)
    with interrupts_held(), client_node(f"look_{os.getpid()}", namespace) as node:
        link = CameraLink(node, settings, views.append)
        graph.await_discovery(node)  # TF and the arm's description come meanwhile.
        views.clear()
        graph.spin(node, _PATIENCE, until=lambda: len(views) == _FRAMES)
        if not views:
            raise InputError(link.problem())
    return list(views)
