"""A flat part's outline, holes and height, from an STL or a DXF file.

The part lies in the file's xy plane, and keeps the file's origin.
"""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree
from shapely import geometry, ops

from ..errors import InputError
from ..mechanics.arrays import Array

MAX_BYTES = 10 * 2**20
MAX_TRIANGLES = 50_000
MAX_ENTITIES = 10_000

# Curves are followed to within this distance, in m, and points this near count as the same.
_TOLERANCE = 0.00002
# A part's size lies in this range, in m. Outside it, the unit is probably wrong.
_SIZES = (0.003, 3.0)
# A part that is this many times as high as it is wide stands on its edge.
_UPRIGHT = 2.0
_CURVES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"}
_Z_UP = "export it lying flat, with z up"


@dataclass(frozen=True)
class CadPart:
    """Each contour is an array of vertices (n, 2)."""

    outline: Array
    holes: list[Array]
    height: float | None  #: A drawing has none.
    sunken: list[Array]  #: The areas that lie lower than the top, such as pockets and chamfers.


def read_part(path: Path, unit: float, must_lie_flat: bool) -> CadPart:
    """The part in a file whose lengths are in `unit` metres. Raises `InputError`."""
    suffix = path.suffix.lower()
    if suffix not in (".stl", ".dxf"):
        raise InputError("only .stl and .dxf files are read; export the part as one of those")
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise InputError(f"larger than the limit of {MAX_BYTES >> 20} MiB; export it coarser")
        return _solid(data, unit, must_lie_flat) if suffix == ".stl" else _drawing(data, unit)
    except OSError as error:
        raise InputError(error.strerror or str(error)) from None
    except ImportError as error:
        raise InputError(f"reading it needs a library; run pip install {error.name}") from None


def _solid(data: bytes, unit: float, must_lie_flat: bool) -> CadPart:
    import trimesh

    try:
        mesh: Any = trimesh.load_mesh(io.BytesIO(data), file_type="stl")
    except Exception:  # Damage surfaces as almost any kind of error.
        mesh = None
    if mesh is None or mesh.is_empty:
        raise InputError("not an STL file, or a damaged one")
    if len(mesh.faces) > MAX_TRIANGLES:
        raise InputError(f"more than the limit of {MAX_TRIANGLES} triangles; export it coarser")
    triangles = unit * np.array(mesh.triangles)
    _check_size(triangles[..., :2].reshape(-1, 2))
    if not mesh.is_watertight:
        raise InputError("its surface is not closed; repair the mesh, or export it again")
    if mesh.body_count > 1:
        raise InputError(f"it has {mesh.body_count} bodies; export the one part alone")
    levels, whole = triangles[..., 2], _seen_from_above(triangles)
    height = float(np.ptp(levels))
    if not must_lie_flat:
        return CadPart(*_contours(whole), height, [])
    top = _seen_from_above(triangles[levels.min(axis=1) > levels.max() - _TOLERANCE])
    base = _seen_from_above(triangles[levels.max(axis=1) < levels.min() + _TOLERANCE])
    if top.is_empty or not base.convex_hull.contains(whole.centroid):
        raise InputError(f"it has no level {'top' if top.is_empty else 'base'}; {_Z_UP}")
    if height > _UPRIGHT * (width := np.ptp(triangles[..., :2], axis=(0, 1)).min()):
        raise InputError(f"it is {1000 * height:g} mm high and {1000 * width:g} mm wide; {_Z_UP}")
    sunken = whole.difference(top.buffer(2 * _TOLERANCE, 1))
    return CadPart(
        *_contours(whole), height, [_vertices(each.exterior) for each in _unholed(sunken)]
    )


def _seen_from_above(triangles: Array) -> Any:
    shadows = (geometry.Polygon(each) for each in triangles[..., :2])
    union = ops.unary_union([each for each in shadows if each.area > 0])
    # Growing and shrinking it closes the cracks that rounding leaves between triangles.
    return union.buffer(_TOLERANCE / 10, join_style=2).buffer(-_TOLERANCE / 10, join_style=2)


def _unholed(region: Any) -> Iterator[Any]:
    """Polygons without holes that cover the region. One with a hole is cut through that."""
    for piece in getattr(region, "geoms", [region]):
        if piece.area <= _TOLERANCE**2:
            continue
        if not piece.interiors:
            yield piece
            continue
        x = geometry.Polygon(piece.interiors[0]).representative_point().x
        left, bottom, right, top = piece.bounds
        for half in (geometry.box(left, bottom, x, top), geometry.box(x, bottom, right, top)):
            yield from _unholed(piece.intersection(half))


def _drawing(data: bytes, unit: float) -> CadPart:
    curves = _curves(data, unit)
    if not curves:
        raise InputError("it has no lines or curves")
    points = np.concatenate(curves)
    if np.ptp(points[:, 2]) > _TOLERANCE:
        raise InputError("its curves do not lie in one xy plane; export the part's face alone")
    # The ends of two curves seldom meet exactly, so each is moved to the first end that is near.
    ends = np.array([(curve[0], curve[-1]) for curve in curves]).reshape(-1, 3)
    joined = ends[list(map(min, KDTree(ends).query_ball_point(ends, _TOLERANCE)))]
    for curve, pair in zip(curves, joined.reshape(-1, 2, 3), strict=True):
        curve[[0, -1]] = pair
    lines = ops.unary_union([geometry.LineString(curve[:, :2]) for curve in curves])
    faces, cuts, dangles, _ = ops.polygonize_full(lines)
    if loose := [*dangles.geoms, *cuts.geoms]:
        x, y = np.array(loose[0].coords[0]) / unit
        raise InputError(
            f"a contour is open near ({x:.4g}, {y:.4g}); close it, or hide that line's layer"
        )
    outer = max(faces.geoms, key=lambda each: geometry.Polygon(each.exterior).area)
    if len(faces.geoms) != 1 + len(outer.interiors):
        raise InputError("it has several bodies, or contours that cross; keep one part alone")
    return CadPart(*_contours(outer), None, [])


def _curves(data: bytes, unit: float) -> list[Array]:
    """The points (n, 3) along each curve that is shown. Texts and dimensions are left out."""
    from ezdxf import path, recover

    try:
        drawing, _ = recover.read(io.BytesIO(data))
        hidden = {e.dxf.name.lower() for e in drawing.layers if e.is_off() or e.is_frozen()}
        entities = list(islice(_shown(drawing.modelspace(), hidden), MAX_ENTITIES + 1))
        paths = [path.make_path(each) for each in entities if each.dxftype() in _CURVES]
    except Exception:  # Damage surfaces as almost any kind of error.
        raise InputError("not an ASCII DXF file, or a damaged one") from None
    if len(entities) > MAX_ENTITIES:
        raise InputError(f"more than the limit of {MAX_ENTITIES} entities; export the part alone")
    if paths := [each for each in paths if len(each)]:
        _check_size(unit * np.array([v.xyz[:2] for e in paths for v in e.control_vertices()]))
    return [unit * np.array([v.xyz for v in each.flattening(_TOLERANCE / unit)]) for each in paths]


def _shown(entities: Any, hidden: set[str]) -> Iterator[Any]:
    """The entities that are not on a `hidden` layer, with those of each inserted block."""
    for entity in entities:
        if entity.dxf.layer.lower() in hidden:
            continue
        yield entity
        if entity.dxftype() == "INSERT":
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _shown(copy.virtual_entities(), hidden)


def _check_size(points: Array) -> None:
    if not _SIZES[0] <= (size := float(np.ptp(points, axis=0).max())) <= _SIZES[1]:
        raise InputError(f"in this unit it is {1000 * size:.4g} mm long; check the unit")


def _contours(region: Any) -> tuple[Array, list[Array]]:
    if region.geom_type != "Polygon" or region.is_empty:
        raise InputError(f"seen from above it is not one area; {_Z_UP}")
    return _vertices(region.exterior), [_vertices(ring) for ring in region.interiors]


def _vertices(ring: Any) -> Array:
    return np.array(geometry.Polygon(ring).simplify(_TOLERANCE / 2).exterior.coords[:-1]).round(8)
