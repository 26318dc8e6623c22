"""The frames of an animation, of which only what moves is drawn again."""

from collections.abc import Callable, Iterator

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ...mechanics.arrays import Array
from . import style

_DPI = 80


def frames(
    figure: Figure, draw: Callable[[float], list[Artist]], moments: Array
) -> Iterator[Image.Image]:
    """One for each moment. The figure holds what stands still, and has its limits set."""
    figure.set_dpi(_DPI)
    canvas = FigureCanvasAgg(figure)
    samples = draw(moments[0]) + draw(moments[-1])  # for the legend
    style.add_legend(figure, columns=4)
    for artist in samples:
        artist.remove()
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for moment in moments:
        canvas.restore_region(background)
        for artist in draw(moment):
            figure.draw_artist(artist)
            artist.remove()
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
