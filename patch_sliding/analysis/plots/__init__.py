"""The paper's kinds of figure, drawn for any scenario."""

from .files import make_figure, write_plot

__all__ = ["make_figure", "write_plot"]
