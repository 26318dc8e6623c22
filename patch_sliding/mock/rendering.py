"""Pictures of prisms and balls on a table, with the flaws of a stereo depth camera."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import cv2
import numpy as np
from shapely import geometry

from ..hardware.arm.silhouette import discs
from ..mechanics import transform_points
from ..mechanics.arrays import Array
from ..scenario.setup import Table
from ..vision.camera import Camera, Image

WIDTH, HEIGHT = 640, 480
INTRINSICS = np.array([[615.0, 0, 322.5], [0, 615.0, 237.0], [0, 0, 1]])

_LIGHT = np.array([0.35, 0.2, 1.0])  # This points at the lamp.
_SHADE = 0.35  # A shadow takes away this share of the light.
_TEXELS, _TEXEL = 512, 0.001  # A texture has this many a side, each of this many m.
_FINE = 4  # An edge is drawn this many times finer than a pixel.
_FLOOR = -0.75  # m
_NOISE_RANGE = 0.7  # m. The depth's noise is given here, and grows with the distance squared.
_STEP = 0.03  # m. The two lenses do not agree at a step in depth that is larger.
_SLACK = 32  # A frame's noise is cut from a field that is this many pixels larger.


class Prism(NamedTuple):
    """An object or an obstacle. Those of one `look` and `pattern` are alike."""

    outline: Array  #: in its own frame
    pose: Array
    height: float
    look: str
    pattern: int


class Renderer:
    """`pose` is the optical frame's, over a table at z = 0."""

    def __init__(self, pose: Array, table: Table, depth_noise: float, seed: int) -> None:
        self._eye, self._camera = pose[:3, 3], Camera((WIDTH, HEIGHT), INTRINSICS, pose)
        self._random = random = np.random.default_rng(seed)
        pixels = np.stack([*np.meshgrid(np.arange(WIDTH), np.arange(HEIGHT))], axis=-1)
        rays = (pixels - INTRINSICS[:2, 2]) / np.diag(INTRINSICS)[:2]
        self._rays = (rays @ pose[:3, :2].T + pose[:3, 2]).astype(np.float32)
        self._light = (1 - 0.4 * (rays**2).sum(axis=-1)).astype(np.float32)
        self._glare = 70 * np.clip(_field(random, 60, HEIGHT, WIDTH), 0, 1.5)[..., None]
        self._table = self._bare_table(table)
        self._blotches = depth_noise * _field(random, 7, HEIGHT, WIDTH)
        self._holes = _field(random, 4, HEIGHT, WIDTH) > 2.5
        self._ragged = np.clip(0.4 + 0.2 * _field(random, 4, HEIGHT, WIDTH), 0.05, 0.95)
        self._flicker = depth_noise / 2 * _field(random, 2, HEIGHT + _SLACK, WIDTH + _SLACK)
        self._grain = random.normal(0, 3, (HEIGHT + _SLACK, WIDTH + _SLACK, 3)).astype(np.int16)
        self._sprites: dict[int, tuple[Prism, Any]] = {}

    def render(self, prisms: Sequence[Prism], balls: Array) -> tuple[Image, Image]:
        """The RGB picture, and the depth in mm or 0. A row of `balls` has a centre and a radius."""
        colour, depth = (each.copy() for each in self._table)
        glass = np.zeros(depth.shape, dtype=np.float32)
        for index, prism in enumerate(prisms):
            if not _is_same(prism, self._sprites.get(index, (None,))[0]):
                self._sprites[index] = prism, self._sprite(prism)
            if sprite := self._sprites[index][1]:
                box, paint, cover, distance, is_top = sprite
                cover = cover * (distance < depth[box] + 0.005)
                colour[box] = cv2.blendLinear(paint, colour[box], cover, 1 - cover)
                np.copyto(depth[box], distance, where=cover > 0.5)
                np.copyto(glass[box], is_top & (prism.look == "glass"), where=cover > 0.5)
        light = self._light * (1 - _SHADE * self._shadows(prisms, balls, depth))
        arm = np.full(depth.shape, np.inf, dtype=np.float32)
        for centre, radius, distance in discs(self._camera, balls):
            cv2.circle(arm, centre, radius, distance, cv2.FILLED)
        is_arm = arm < depth
        greys = cv2.convertScaleAbs(arm, alpha=-400, beta=400)
        cv2.copyTo(cv2.cvtColor(greys, cv2.COLOR_GRAY2RGB), is_arm.view(np.uint8), colour)
        return self._exposed(colour, light), self._ranged(np.minimum(arm, depth), glass * ~is_arm)

    def _project(self, outline: Array, z: float) -> Array:
        return self._camera.project(_at(outline, z))

    def _bare_table(self, table: Table) -> tuple[Image, Image]:
        down = np.minimum(self._rays[..., 2], -0.05)
        depth = -self._eye[2] / down
        x, y = (self._eye[axis] + depth * self._rays[..., axis] for axis in (0, 1))
        u, v = ((each / _TEXEL).astype(np.float32) for each in (x / 8, y))
        wood = cv2.remap(_texture("wood", 0), u, v, cv2.INTER_LINEAR, None, cv2.BORDER_REFLECT)
        is_off = (x < table.x[0]) | (x > table.x[1]) | (y < table.y[0]) | (y > table.y[1])
        wood[is_off] = 70
        return wood, np.where(is_off, (_FLOOR - self._eye[2]) / down, depth).astype(np.float32)

    def _sprite(self, prism: Prism) -> Any:
        """A box of pixels, and in it the paint, its cover, the depth, and where the top is."""
        ring = transform_points(prism.pose, prism.outline)
        ring = ring if geometry.LinearRing(ring).is_ccw else ring[::-1]
        feet, top = self._project(ring, 0.0), self._project(ring, prism.height)
        low = np.maximum(np.floor(np.minimum(feet, top).min(axis=0)) - 1, 0).astype(int)
        high = np.minimum(np.maximum(feet, top).max(axis=0) + 3, (WIDTH, HEIGHT)).astype(int)
        if (high <= low).any():
            return None
        box, size = np.s_[low[1] : high[1], low[0] : high[0]], tuple((high - low).tolist())
        outward = (np.roll(ring, -1, axis=0) - ring) @ [[0, -1], [1, 0]]
        outward /= np.linalg.norm(outward, axis=1, keepdims=True)
        # Row 0 is the top. Each face is its normal, and its distance from the eye along that.
        normals = np.vstack([(0, 0, 1), _at(outward, 0.0)]).astype(np.float32)
        offsets = ((_at(np.vstack([ring[:1], ring]), prism.height) - self._eye) * normals).sum(1)
        whole, lid = np.zeros((2, _FINE * size[1], _FINE * size[0]), dtype=np.uint8)
        face = np.zeros(size[::-1], dtype=np.uint16)
        for index in np.argsort(-np.linalg.norm(ring - self._eye[:2], axis=1)):
            if offsets[index + 1] < 0:
                after = (index + 1) % len(ring)
                wall = np.array([feet[index], feet[after], top[after], top[index]]) - low
                _fill(whole, wall, 255, _FINE)
                _fill(face, wall, int(index) + 1)
        _fill(lid, top - low, 255, _FINE)
        cover, on_lid = (_coarse(each, size) for each in (whole | lid, lid))
        face[on_lid > 0.5] = 0
        slant = np.einsum("vuk,vuk->vu", self._rays[box], normals.take(face, axis=0))
        corners = np.vstack([_at(ring, 0.0), _at(ring, prism.height)])
        distances = (corners - self._eye) @ self._camera.pose[:3, 2]
        distance = np.clip(
            offsets[face] / np.minimum(slant, -0.02), distances.min(), distances.max()
        )
        texture = _texture(prism.look, prism.pattern)
        side = (225, 220, 205) if prism.look == "printed" else texture.mean(axis=(0, 1))
        shades = np.outer(0.75 + 0.4 * normals[:, :2] @ _LIGHT[:2], side).astype(np.uint8)
        sides = shades.take(face, axis=0)
        paint = cv2.warpPerspective(
            texture, self._lid_homography(prism, low), size, borderMode=cv2.BORDER_REFLECT
        )
        if prism.look == "glass":  # A reflection stays where it is while the object moves.
            paint = (paint + self._glare[box]).astype(np.uint8)
        paint = cv2.blendLinear(paint, sides, on_lid, cover - on_lid + np.float32(1e-3))
        return box, paint, cover, distance.astype(np.float32), face == 0

    def _lid_homography(self, prism: Prism, corner: Array) -> Array:
        """From a texture's texels to the pixels of a box."""
        square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], dtype=np.float32)
        placed = transform_points(prism.pose, (square - 0.5) * _TEXELS * _TEXEL)
        pixels = self._project(placed, prism.height) - corner
        return cv2.getPerspectiveTransform(square * _TEXELS, pixels.astype(np.float32))

    def _shadows(self, prisms: Sequence[Prism], balls: Array, depth: Image) -> Image:
        """From 0 to 1. Those of the prisms lie on the table, and the arm's on everything."""
        shadow = np.zeros(depth.shape, dtype=np.uint8)
        for prism in prisms:
            cast = transform_points(prism.pose, prism.outline) - prism.height * _LIGHT[:2]
            _fill(shadow, self._project(cast, 0.0), 200)
        shadow = cv2.blur(shadow, (5, 5)) * (depth == self._table[1])
        soft = np.zeros_like(shadow)
        cast = balls - np.outer(balls[:, 2], [*_LIGHT, 0])
        for centre, radius, _ in discs(self._camera, cast):
            cv2.circle(soft, centre, radius, 255, cv2.FILLED)
        return np.maximum(shadow, cv2.blur(soft, (11, 11))) * np.float32(1 / 255)

    def _exposed(self, colour: Image, light: Image) -> Image:
        gain = self._random.normal(1, 0.01)
        lit = cv2.multiply(colour, cv2.merge([light] * 3), scale=gain, dtype=cv2.CV_8U)
        return cv2.add(cv2.GaussianBlur(lit, (3, 3), 0.7), self._cut(self._grain), dtype=cv2.CV_8U)

    def _ranged(self, depth: Image, glass: Image) -> Image:
        spread = cv2.GaussianBlur(cv2.erode(depth, np.ones((3, 3))), (9, 9), 2)
        is_step = cv2.morphologyEx(depth, cv2.MORPH_GRADIENT, np.ones((3, 7))) > _STEP
        is_glass = cv2.blur(glass, (9, 9)) > self._ragged
        noisy = spread + (self._blotches + self._cut(self._flicker)) * (depth / _NOISE_RANGE) ** 2
        return (1000 * noisy + 0.5).astype(np.uint16) * ~(is_glass | is_step | self._holes)

    def _cut(self, field: Image) -> Image:
        top, left = self._random.integers(_SLACK, size=2)
        return field[top : top + HEIGHT, left : left + WIDTH]


def _is_same(prism: Prism, other: Prism | None) -> bool:
    return (
        other is not None
        and prism[2:] == other[2:]
        and np.abs(prism.pose - other.pose).max() < 2e-5
        and np.array_equal(prism.outline, other.outline)
    )


def _at(points: Array, z: float) -> Array:
    return np.column_stack([points, np.full(len(points), z)])


def _fill(image: Image, polygon: Array, value: int, scale: int = 1) -> None:
    corners = np.round(16 * ((polygon + 0.5) * scale - 0.5)).astype(np.int32)
    cv2.fillPoly(image, [corners], value, shift=4)


def _coarse(mask: Image, size: tuple[int, ...]) -> Image:
    return cv2.resize(mask, size, interpolation=cv2.INTER_AREA) * np.float32(1 / 255)


def _field(random: np.random.Generator, grain: float, *shape: int) -> Image:
    """Smooth noise with a standard deviation of 1, whose blotches have about this radius."""
    knots = random.standard_normal([round(each / grain / 2) + 2 for each in shape], np.float32)
    field = cv2.resize(knots, shape[::-1], interpolation=cv2.INTER_CUBIC)
    return field / field.std()


@functools.lru_cache(maxsize=64)
def _texture(look: str, pattern: int) -> Image:
    random = np.random.default_rng(pattern)
    shape = (_TEXELS, _TEXELS)
    if look == "wood":
        grain = 1 + 0.06 * _field(random, 6, *shape) + 0.04 * _field(random, 1, *shape)
        return np.clip(grain[..., None] * (175, 140, 100), 0, 255).astype(np.uint8)
    tint = (22, 24, 28) if look == "glass" else random.uniform(40, 220, 3)
    texture = np.full((*shape, 3), tint, dtype=np.uint8)
    for _ in range(70 if look == "printed" else 0):
        corner, ink = random.integers(_TEXELS, size=2), random.integers(256, size=3).tolist()
        if random.random() < 0.3:
            cv2.rectangle(texture, [*corner, *random.integers(11, 121, 2)], ink, cv2.FILLED)
        else:
            title = "".join(map(chr, random.integers(65, 91, 6)))
            cv2.putText(texture, title, [*corner], cv2.FONT_HERSHEY_SIMPLEX, 0.7, ink, 2)
    return cv2.GaussianBlur(cv2.flip(texture, 1), (3, 3), 0.6)
