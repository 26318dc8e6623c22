"""Putting what a CAD file holds in the place of ``shape: {file: ..., unit: ...}``.

That is done as the scenario is loaded. So what is sent to the nodes or kept in a bag names no
file, and no message can make a node open one.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import ScenarioError, located
from .cad import read_part
from .obstacles import MAX_OBSTACLES
from .values import UNITS, choice, section


def _path(raw: Any, key: str) -> Path:
    if not isinstance(raw, str) or not raw.isprintable():
        raise ScenarioError(f"{key}: expected the path of an .stl or .dxf file")
    return Path(raw.strip())


_FILE = section({"file": _path, "unit": choice(UNITS["length"])}, needs=("file", "unit"))


def read_shape_files(document: Any, folder: Path) -> None:
    """Change the document as if its shapes had been typed. Their paths start at `folder`."""
    for place, keys in _bodies(document):
        if not (isinstance(shape := keys.get("shape"), dict) and "file" in shape):
            continue
        given, is_slid = _FILE(shape, f"{place}.shape"), place.startswith("object")
        with located(f"{place}.shape: {given['file']}", ScenarioError):
            part = read_part(folder / given["file"], UNITS["length"][given["unit"]], is_slid)
        keys["shape"] = {"polygon": part.outline.tolist()}
        if part.height is not None:
            keys.setdefault("height", part.height)
        for key, contours in (("holes", part.holes), ("keep_off", part.sunken)):
            if is_slid and contours and isinstance(typed := keys.get(key, []), list):
                keys[key] = typed + [{"shape": {"polygon": each.tolist()}} for each in contours]


def _bodies(document: Any) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each section that has a shape, with its place. What is malformed is left to the parser."""
    for place in ("object", "objects", "table.obstacles", "mock.object", "mock.obstacles"):
        found = document
        for key in place.split("."):
            found = found.get(key) if isinstance(found, dict) else None
        if isinstance(found, dict):
            yield place, found
        elif isinstance(found, list) and len(found) <= MAX_OBSTACLES:
            yield from ((f"{place}[{i}]", e) for i, e in enumerate(found) if isinstance(e, dict))
