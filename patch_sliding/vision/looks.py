"""What an object looks like: its colours against those around it, and the print on its top."""

import math

import cv2
import numpy as np
from scipy.ndimage import correlate1d, gaussian_filter

from ..mechanics import transform_points
from ..mechanics.arrays import Array
from ..mechanics.contacts.shapes import Solid
from .camera import Image, at_height
from .table import blurred, logarithms
from .view import TableView

_BINS = (24, 24, 16)  # two tints and the brightness
_SHADES = (0.05, 0.1, 0.2, 1.0, 0.3, 0.25, 0.2)  # A colour may turn up brighter, or in shadow.
_RARE = 1e-4  # A colour with less than this share counts as never seen.
_CELLS = 64  # across a print
_INSET = 0.005  # m
_INK = 0.08  # A print differs from its surroundings by this share of their brightness.


class Palette:
    """Histograms of an object's colours and of those around it."""

    def __init__(self) -> None:
        self._own, self._around = np.zeros((2, math.prod(_BINS)))

    def learn(self, own: Image, around: Image, share: float = 1.0) -> None:
        """Give these colours (n, 3) that share of all that is known."""
        for known, colours in ((self._own, own), (self._around, around)):
            if len(colours):
                counts = np.bincount(_bins(colours), minlength=known.size).reshape(_BINS)
                smooth = correlate1d(gaussian_filter(counts / len(colours), 0.6), _SHADES, axis=2)
                known += share * (smooth.ravel() / sum(_SHADES) - known)

    def ownership(self, colours: Image) -> Array:
        """From 0 for the table's colours to 1 for the object's. It is 0.5 for both or neither."""
        bins = _bins(colours)
        own, around = (np.sqrt(each[bins] + _RARE) for each in (self._own, self._around))
        return own / (own + around)

    def has(self, colours: Image) -> Image:
        """Whether the object has shown each of these colours."""
        return self._own[_bins(colours)] > _RARE


def _bins(colours: Image) -> Image:
    red, green, blue = np.moveaxis(logarithms(colours), -1, 0)
    brightness = ((red + green + blue) / 3 - 2.48) / 3.11
    shares = (0.5 + 0.5 * np.tanh(red - green), 0.5 + 0.5 * np.tanh(blue - green), brightness)
    places = [(share * count).astype(int) for share, count in zip(shares, _BINS, strict=True)]
    return np.ravel_multi_index(places, _BINS, mode="clip")


class Print:
    """The fine detail on an object's top, seen from above. The shape is about its centroid."""

    def __init__(self, view: TableView, shape: Solid, pose: Array, height: float) -> None:
        steps = np.linspace(-1, 1, _CELLS) * np.hypot(*shape.outline().T).max()
        grid = np.stack(np.meshgrid(steps, steps), axis=-1)
        points = at_height(transform_points(pose, grid), height)
        self._is_seen = (shape.clearance(grid) > _INSET) & ~view.is_hidden(points, height)
        logs = logarithms(view.colours(view.camera.project(points)))
        detail = blurred(logs, self._is_seen, 3) - blurred(logs, self._is_seen, 7)
        self._detail = detail * self._is_seen[..., None]

    @property
    def ink(self) -> float:
        """The share of the top that has detail."""
        is_inked = np.abs(self._detail).max(axis=-1) > _INK
        return float(is_inked.sum() / max(self._is_seen.sum(), 1))

    def shows_angle(self, least_ink: float) -> bool:
        """Whether it has that much ink, and looks different at every other angle."""
        turns = np.radians(np.arange(20, 181, 4))
        return self.ink > least_ink and bool(self.likeness(self, turns).max() < 0.6)

    def likeness(self, other: "Print", turns: Array) -> Array:
        """The correlation with `other`, for each further turn of the pose at which that is seen."""
        layers = np.dstack([self._detail, self._is_seen.astype(np.float32)])
        power, found = (other._detail**2).sum(axis=-1), []
        for turn in np.degrees(turns):
            matrix = cv2.getRotationMatrix2D(((_CELLS - 1) / 2,) * 2, -turn, 1)
            turned = cv2.warpAffine(layers, matrix, (_CELLS, _CELLS))
            detail = turned[..., :3] * other._is_seen[..., None]
            norm = np.vdot(detail, detail) * np.vdot(power, turned[..., 3])
            found.append(np.vdot(detail, other._detail) / math.sqrt(norm + 1e-9))
        return np.array(found)
