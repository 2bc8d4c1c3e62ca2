"""Figures that show themselves in a notebook: sharp, small, and with their alt text.

They are made without pyplot, which would keep every one alive and print ``<Axes: >``.
"""

import base64
import io
import sys
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from epilib.plots.legends import place_legends
from epilib.plots.style import RC

_PIXELS_PER_INCH = 100
_SHARPNESS = 2

_waiting: list["CourseFigure"] = []


class CourseFigure(Figure):
    """A figure that keeps the course's style whenever it is drawn or saved."""

    def draw(self, renderer: RendererBase) -> None:
        with mpl.rc_context(RC):
            place_legends(self)  # Only now, so that lines which a user added are listed too.
            super().draw(renderer)

    def _ipython_display_(self) -> None:
        show_later(self)
        _show_waiting()


class CourseAxes(Axes):
    """Ordinary axes, except that as the value of a cell they show their figure."""

    def _ipython_display_(self) -> None:
        show_later(self.figure)
        _show_waiting()


def describe(target: Any, alt: str) -> None:
    """Add alt text to axes, or to a whole figure in place of that of its axes."""
    target._epilib_alt = alt
    figure = target.figure.figure
    if not isinstance(figure, CourseFigure):  # pyplot draws it, and IPython adds this.
        figure._repr_mimebundle_ = lambda **_: ({}, {"image/png": {"alt": alt_text(figure)}})


def own_alt(target: object) -> str:
    return getattr(target, "_epilib_alt", "")


def alt_text(figure: Figure) -> str:
    parts = dict.fromkeys(map(own_alt, figure.axes))
    return own_alt(figure) or " ".join(filter(None, parts)) or "A figure."


def bundle(figure: Figure) -> tuple[dict[str, str], dict[str, Any]]:
    """A figure as a notebook output and its metadata."""
    canvas, dpi = figure.canvas, figure.dpi
    try:
        figure.set_dpi(_PIXELS_PER_INCH * _SHARPNESS)
        agg: Any = FigureCanvasAgg(figure)
        agg.draw()
        width, height = (side // _SHARPNESS for side in agg.get_width_height())
        png = _png(agg, full_colour=any(ax.findobj(QuadMesh) for ax in figure.axes))
    finally:
        figure.set_dpi(dpi)
        figure.set_canvas(canvas)
    # Each text remembers the megabytes it was drawn on, and IPython remembers each cell's value.
    for words in figure.findobj(Text):
        vars(words)["_renderer"] = None
    vars(agg.renderer).clear()
    alt = alt_text(figure)
    data = {"image/png": base64.b64encode(png).decode(), "text/plain": alt}
    return data, {"image/png": {"width": width, "height": height, "alt": alt}}


def _png(canvas: Any, full_colour: bool) -> bytes:
    """A map keeps every colour, since a palette would put false steps in it."""
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    file = io.BytesIO()
    (picture if full_colour else _with_palette(picture)).save(file, "png")
    return file.getvalue()


def _with_palette(picture: Image.Image) -> Image.Image:
    """256 colours take a third of the space."""
    small = picture.quantize(256, Image.Quantize.FASTOCTREE)
    # Averaging leaves the background just off white, which shows against the page.
    palette = small.getpalette() or []
    for index in range(0, len(palette), 3):
        if min(palette[index : index + 3]) >= 252:
            palette[index : index + 3] = 255, 255, 255
    small.putpalette(palette)
    return small


def show_later(figure: Any) -> None:
    """In a notebook, show a figure once when the cell ends, however often it is drawn on."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is None or not isinstance(figure, CourseFigure) or figure in _waiting:
        return
    _waiting.append(figure)
    if _show_waiting not in shell.events.callbacks["post_execute"]:
        shell.events.register("post_execute", _show_waiting)


def _show_waiting() -> None:
    figures, _waiting[:] = list(_waiting), []
    for figure in figures:
        data, metadata = bundle(figure)
        sys.modules["IPython.display"].display(data, metadata=metadata, raw=True)
