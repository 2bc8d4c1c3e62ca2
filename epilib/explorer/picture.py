"""An explorer's picture, drawn by blitting: the axes once, and then only what moves."""

import io
import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from PIL import Image

from epilib.explorer.controls import round_up
from epilib.explorer.panels import Look, data_marks, marks, name_axes
from epilib.explorer.readout import Outcome
from epilib.plots.stability import draw_trace_determinant_regions
from epilib.plots.style import GREY, INK, RC, plain

Range = tuple[float, float]
# Sizes are in CSS pixels, which at 72 dots an inch are also points.
WIDE, SINGLE, NARROW = 880, 640, 380
LEFT, RIGHT, BOTTOM, PLOT_HEIGHT, TEXT_ROW = 72, 16, 46, 232, 20
_ROUND_TOPS = (1, 1.5, 2, 3, 4, 5, 6, 8, 10)


class Picture:
    """The figure for one Look: its panels side by side, or stacked for a narrow window."""

    def __init__(self, look: Look, narrow: bool) -> None:
        self.look, self.narrow = look, narrow
        self.figure = Figure(facecolor="white")
        self.canvas: Any = FigureCanvasAgg(self.figure)
        self.limits: dict[str, tuple[Range, Range]] = {}
        self.pins: Sequence[Outcome] = ()
        self.backgrounds: dict[float, Any] = {}
        with matplotlib.rc_context(RC):
            self.axes = {panel: self.figure.add_subplot() for panel in look.panels}
            self._lay_out()

    def _lay_out(self) -> None:
        stacked = self.narrow or len(self.axes) == 1
        self.width = NARROW if self.narrow else SINGLE if stacked else WIDE
        shares = np.array([3.0 if panel == "series" else 2.3 for panel in self.axes])
        widths = np.full(len(shares), self.width) if stacked else shares * self.width / shares.sum()
        legend_rows = 1
        for (panel, ax), width in zip(self.axes.items(), widths, strict=True):
            if self.look.log and panel == "series":
                ax.set_yscale("log")
                ax.minorticks_off()
            else:
                ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            ax.xaxis.set_major_locator(MaxNLocator(int(width // 90) + 1, steps=[1, 2, 5, 10]))
            legend_rows = max(legend_rows, _legend(ax, name_axes(ax, panel, self.look), width))
        cell = BOTTOM + PLOT_HEIGHT + 12 + TEXT_ROW * legend_rows
        self.height = cell * (len(widths) if stacked else 1)
        self.figure.set_size_inches(self.width / 72, self.height / 72)
        for index, (ax, width) in enumerate(zip(self.axes.values(), widths, strict=True)):
            x = LEFT + (0 if stacked else widths[:index].sum())
            y = BOTTOM + (self.height - cell * (index + 1) if stacked else 0)
            box = np.array([x, y, width - LEFT - RIGHT, PLOT_HEIGHT])
            ax.set_position(tuple(box / np.tile([self.width, self.height], 2)))

    def draw(
        self, outcome: Outcome, pins: Sequence[Outcome], scale: float, progress: float = 1
    ) -> Image.Image:
        """The picture at ``scale`` dots a pixel. It lasts until the next one is drawn."""
        moving = {panel: marks(panel, self.look, outcome) for panel in self.axes}
        limits = {panel: self._limits(panel, moving[panel], outcome, pins) for panel in self.axes}
        if limits != self.limits or pins is not self.pins:
            self.limits, self.pins, self.backgrounds = limits, pins, {}
        self.figure.dpi = 72 * scale
        renderer = self.canvas.get_renderer()
        if scale in self.backgrounds:
            renderer.restore_region(self.backgrounds[scale])
        else:
            self._draw_background()
            # The quick scale and the latest sharp one are all that is worth keeping.
            self.backgrounds = {key: kept for key, kept in self.backgrounds.items() if key == 1}
            self.backgrounds[scale] = renderer.copy_from_bbox(self.figure.bbox)
        for panel, ax in self.axes.items():
            if progress < 1:
                moving[panel] = marks(panel, self.look, outcome, progress)
            for artist in moving[panel]:
                _place(artist, ax).draw(renderer)
        return Image.fromarray(np.asarray(renderer.buffer_rgba()))

    def _limits(
        self, panel: str, moving: list[Artist], outcome: Outcome, pins: Sequence[Outcome]
    ) -> tuple[Range, Range]:
        artists = [*moving, *data_marks(panel, self.look)]
        artists += [artist for pin in pins for artist in marks(panel, self.look, pin)]
        lines = [artist for artist in artists if isinstance(artist, Line2D)]
        x = np.concatenate([[], *(np.asarray(line.get_xdata()) for line in lines)])
        y = np.concatenate([[], *(np.asarray(line.get_ydata()) for line in lines)])
        old_x, old_y = self.limits.get(panel, (None, None))
        if panel == "trace-determinant":
            # Both signs of both, so that every region of the plane stays in view.
            wide, tall = np.abs(x).max(initial=0.1), np.abs(y).max(initial=0.01)
            return (fitted(np.append(x, [-wide, wide / 2]), old_x),
                    fitted(np.append(y, [-tall / 2, tall]), old_y))  # fmt: skip
        if panel == "phase":
            return fitted(x, old_x), fitted(y, old_y)
        x = np.append(x, outcome.run.t[[0, -1]] if outcome.run else old_x or (0, 1))
        return (x.min(), x.max()), (fitted_log if self.look.log else fitted)(y, old_y)

    def _draw_background(self) -> None:
        with matplotlib.rc_context(RC):
            for panel, ax in self.axes.items():
                for old in [*ax.lines, *ax.patches, *ax.collections, *ax.texts]:
                    old.remove()
                (left, right), (bottom, top) = self.limits[panel]
                # A margin, so that a curve along a limit is not hidden under the frame.
                beside = 0 if panel == "series" else 0.04 * (right - left)
                above = 0 if ax.get_yscale() == "log" else 0.035 * (top - bottom)
                ax.set(xlim=(left - beside, right + beside), ylim=(bottom - above, top + above))
                if panel == "trace-determinant":
                    draw_trace_determinant_regions(ax)
                for artist in (a for pin in self.pins for a in marks(panel, self.look, pin)):
                    if isinstance(artist, Line2D):
                        artist.set(alpha=0.45, linewidth=1.4)
                        ax.add_artist(_place(artist, ax))
                for artist in data_marks(panel, self.look):
                    ax.add_artist(_place(artist, ax))
            self.canvas.draw()


def fitted(values: Any, old: Range | None) -> Range:
    """Round limits around the values and 0. The old ones stay if they can: a change is slow."""
    values = values[np.isfinite(values)]
    low, high = values.min(initial=0), values.max(initial=0)
    if high - low < 1e-200:
        return old or (0, 1)
    rounding = 1e-6 * (high - low)
    low, high = min(low + rounding, 0), max(high - rounding, 0)
    if old and old[0] <= low and high <= old[1] and high - low > (old[1] - old[0]) / 5:
        return old
    return (-round_up(-low, _ROUND_TOPS) if low else 0, round_up(high, _ROUND_TOPS) if high else 0)


def fitted_log(values: Any, old: Range | None) -> Range:
    """The same for a log scale, in whole powers of ten."""
    powers = np.log10(values[np.isfinite(values)])
    if not len(powers):
        return old or (1e-3, 1)
    low, high = powers.min(), powers.max()
    if old:
        bottom, top = np.log10(old)
        if bottom <= low and high < top and high - low + 1 > (top - bottom) / 2:
            return old
    depth = high - low
    return 10.0 ** max(math.floor(low - depth / 5), -323), 10.0 ** (high + 0.3 + depth / 30)


def _place(artist: Artist, ax: Axes) -> Artist:
    is_line = isinstance(artist, Line2D)
    artist.set_transform(ax.transData if is_line else ax.get_xaxis_transform())
    artist.set_clip_on(False)  # The limits hold every point, and a dot on the edge stays whole.
    return artist


def _legend(ax: Axes, entries: list[Artist], width: float) -> int:
    """Put a legend above the axes, where it covers nothing, and return its number of rows."""
    if not entries:
        return 1
    words = [re.sub(r"\\[a-z]+|[${}_]", "", str(entry.get_label())) for entry in entries]
    has_lines = any(isinstance(e, Line2D) and e.get_linestyle() != "None" for e in entries)
    each = (44 if has_lines else 24) + 7 * np.mean([len(word) for word in words])
    rows = math.ceil(len(entries) / max(1, (width - LEFT / 2) // each))
    ax.legend(handles=entries, loc="lower right", bbox_to_anchor=(1, 1.01), borderpad=0,
              ncols=math.ceil(len(entries) / rows), borderaxespad=0.2, columnspacing=0.8,
              handletextpad=0.35, handlelength=2.2 if has_lines else 0.7, labelspacing=0.2)  # fmt: skip
    return rows


def with_caption(image: Image.Image, scale: float, said: list[str], small: str) -> Image.Image:
    """The picture with its readout and settings under it, to stand alone where nothing is live."""
    width = image.width / scale
    rows = [(row, 14, INK) for words in said for row in textwrap.wrap(words, int(width / 8))]
    rows += [(row, 12, GREY) for row in textwrap.wrap(small, int(width / 6.9))]
    height = TEXT_ROW * len(rows) + 12
    with matplotlib.rc_context(RC):
        figure = Figure((width / 72, height / 72), dpi=72 * scale)
        for index, (row, size, colour) in enumerate(rows):
            typeset = re.sub(r"(?<=\w)_([A-Za-z0-9]+)", r"$_\\mathrm{\1}$",
                             plain(row.replace("\\", "∖")))  # fmt: skip
            y = 1 - TEXT_ROW * (index + 1) / height
            figure.text(0.5, y, typeset, size=size, color=colour, ha="center")
        canvas: Any = FigureCanvasAgg(figure)
        canvas.draw()
    caption = Image.fromarray(np.asarray(canvas.buffer_rgba()))
    whole = Image.new("RGBA", (image.width, image.height + caption.height), "white")
    whole.paste(image)
    whole.paste(caption, (0, image.height))
    return whole


def png(image: Image.Image, compression: int = 1) -> bytes:
    """With a palette, which is several times quicker to compress than full colour."""
    file = io.BytesIO()
    reduced = image.quantize(256, Image.Quantize.FASTOCTREE)
    reduced.save(file, "png", compress_level=compression)
    return file.getvalue()
