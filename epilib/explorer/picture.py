"""An explorer's picture, drawn by blitting: what has not changed is copied, not drawn again."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox, TransformedBbox
from PIL import Image

from epilib.explorer.controls import number_text
from epilib.explorer.limits import Range, fitted, fitted_log, fitted_plane
from epilib.explorer.panels import Look, axis_names, data_marks, legend_keys, marks
from epilib.explorer.readout import Outcome
from epilib.plots.stability import draw_trace_determinant_regions
from epilib.plots.style import RC

# Sizes are in CSS pixels, which at 72 dots an inch are also points.
WIDE, SINGLE, NARROW = 880, 640, 340
LEFT, RIGHT, BOTTOM, PLOT_HEIGHT, LEGEND_ROW = 76, 22, 46, 232, 20


class Picture:
    """The figure for one Look: its panels side by side, or stacked for a narrow window."""

    def __init__(self, look: Look, narrow: bool) -> None:
        self.look, self.narrow = look, narrow
        stacked = narrow or len(look.panels) == 1
        self.width = NARROW if narrow else SINGLE if stacked else WIDE
        shares = np.array([1.3 if kind == "series" else 1 for kind in look.panels])
        widths = [int(self.width * (1 if stacked else share / shares.sum())) for share in shares]
        self.figure = Figure(facecolor="white")
        self.canvas: Any = FigureCanvasAgg(self.figure)
        with matplotlib.rc_context(RC):
            self.panels = [
                Panel(self.figure, kind, look, width)
                for kind, width in zip(look.panels, widths, strict=True)
            ]
        row = BOTTOM + PLOT_HEIGHT + 12 + LEGEND_ROW * max(p.legend_rows for p in self.panels)
        self.height = row * (len(widths) if stacked else 1)
        self.figure.set_size_inches(self.width / 72, self.height / 72)
        for index, (panel, width) in enumerate(zip(self.panels, widths, strict=True)):
            x, y = (0, self.height - row * (index + 1)) if stacked else (sum(widths[:index]), 0)
            panel.place(x, y, width, row, (self.width, self.height))

    def draw(
        self, outcome: Outcome, pins: Sequence[Outcome], scale: int, progress: float = 1
    ) -> Image.Image:
        """The picture at ``scale`` dots a pixel. It lasts until the next one is drawn."""
        self.figure.dpi = 72 * scale
        renderer = self.canvas.get_renderer()
        if any(scale not in panel.blanks for panel in self.panels):
            renderer.clear()
            self.figure.patch.draw(renderer)
        for panel in self.panels:
            panel.draw(renderer, scale, outcome, pins, progress)
        return Image.fromarray(np.asarray(renderer.buffer_rgba()))


class Panel:
    """One pair of axes, in three layers: its words, what depends on its limits, and the run."""

    def __init__(self, figure: Figure, kind: str, look: Look, width: int) -> None:
        self.kind, self.look = kind, look
        self.ax = ax = figure.add_subplot()
        self.limits: tuple[Range, Range] | None = None
        self.pins: Sequence[Outcome] | None = None
        self.still: list[Line2D] = []  # The pinned runs and the data.
        self.blanks: dict[int, Any] = {}  # The pixels of the first layer, by scale...
        self.backgrounds: dict[int, Any] = {}  # ...and of the first two.
        self.log = look.log and kind == "series"
        if kind == "trace-determinant":
            draw_trace_determinant_regions(ax)
        if self.log:
            ax.set_yscale("log")
            ax.minorticks_off()
        else:
            ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_locator(MaxNLocator(width // 90 + 1, steps=[1, 2, 5, 10]))
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter(self._tick_text)
            axis.set_label_coords(0, 0)  # Or Matplotlib would measure the ticks to place a label.
            axis.label.set_visible(False)
        self.words = self._name_axes(*axis_names(kind, look))
        self.legend_rows = self._add_legend(legend_keys(kind, look), width)

    def _name_axes(self, across: str, up: str) -> list[Artist]:
        write = partial(self.ax.annotate, xycoords="axes fraction", textcoords="offset points",
                        ha="center", va="center", size=14)  # fmt: skip
        below = write(across, (0.5, 0), xytext=(0, -33))
        if self.kind == "phase" and _letters(up) <= 3:  # An I on its side looks like a dash.
            return [below, write(up, (0, 1), xytext=(0, 14))]
        return [below, write(up, (0, 0.5), xytext=(12 - LEFT, 0), rotation=90)]

    def _tick_text(self, value: float, _position: float) -> str:
        smallest = 0 if self.log else 1e-9 * min(np.ptp(self.ax.viewLim.get_points(), axis=0))
        return number_text(value if abs(value) >= smallest else 0, 6).replace("-", "−")

    def _add_legend(self, keys: list[Line2D], width: int) -> int:
        """Above the axes, where it covers nothing. Returns its number of rows."""
        if not keys:
            return 1
        has_lines = any(key.get_linestyle() != "None" for key in keys)
        letters = np.mean([_letters(str(key.get_label())) for key in keys])
        each = (44 if has_lines else 24) + 7 * letters
        rows = math.ceil(len(keys) / max(1, (width - RIGHT) // each))
        self.words.append(self.ax.legend(
            handles=keys, ncols=math.ceil(len(keys) / rows), loc="lower right",
            bbox_to_anchor=(1, 1.01), borderpad=0, borderaxespad=0.2, columnspacing=0.8,
            handletextpad=0.35, handlelength=2.2 if has_lines else 0.7, labelspacing=0.2,
        ))  # fmt: skip
        return rows

    def place(self, x: int, y: int, width: int, height: int, whole: tuple[int, int]) -> None:
        inner = Bbox.from_bounds(x + LEFT, y + BOTTOM, width - LEFT - RIGHT, PLOT_HEIGHT)
        self.ax.set_position(Bbox(inner.get_points() / whole))
        inches = Bbox(Bbox.from_bounds(x, y, width, height).get_points() / 72 + 1e-9)
        self.area = TransformedBbox(inches, self.ax.figure.dpi_scale_trans)

    def draw(
        self, renderer: Any, scale: int, outcome: Outcome, pins: Sequence[Outcome], progress: float
    ) -> None:
        if pins is not self.pins:
            kept = [replace(pin, random=None) for pin in pins]  # Two crowds would merge.
            faint = [line for pin in kept for line in _lines(marks(self.kind, self.look, pin))]
            for line in faint:
                line.set(alpha=0.45, linewidth=1.4)
            self.still = [*faint, *data_marks(self.kind, self.look)]
            self.pins, self.backgrounds = pins, {}
        moving = marks(self.kind, self.look, outcome)
        limits = self._limits_for([*_lines(moving), *self.still], outcome)
        if limits != self.limits:
            self._set_limits(limits)
            if self.kind == "trace-determinant":
                self._keep_names_from(_lines(moving))
        if scale in self.backgrounds:
            renderer.restore_region(self.backgrounds[scale])
        else:
            self._draw_background(renderer, scale)
        if progress < 1:
            moving = marks(self.kind, self.look, outcome, progress)
        self._draw_marks(renderer, moving)

    def _limits_for(self, lines: list[Line2D], outcome: Outcome) -> tuple[Range, Range]:
        x = np.concatenate([np.empty(0), *(line.get_xdata() for line in lines)])
        y = np.concatenate([np.empty(0), *(line.get_ydata() for line in lines)])
        if self.kind == "trace-determinant":
            return fitted_plane(x, y, self.limits)
        old_x, old_y = self.limits or (None, None)
        if self.kind == "phase":
            return fitted(x, old_x), fitted(y, old_y)
        x = np.append(x, outcome.run.t[[0, -1]] if outcome.run else old_x or (0, 1))
        return (x.min(), x.max()), (fitted_log if self.log else fitted)(y, old_y)

    def _set_limits(self, limits: tuple[Range, Range]) -> None:
        (left, right), (bottom, top) = self.limits = limits
        # A margin, so that a curve along a limit is not lost in the frame.
        beside = 0 if self.kind == "series" else 0.04 * (right - left)
        above = 0 if self.log else 0.035 * (top - bottom)
        self.ax.set_xlim(left - beside, right + beside)
        self.ax.set_ylim(bottom - above, top + above)
        self.backgrounds = {}

    def _keep_names_from(self, dots: list[Line2D]) -> None:
        """The regions' names avoid the axes' own lines, which a Panel never draws."""
        for old in self.ax.lines:
            old.remove()
        for dot in dots:
            self.ax.add_line(Line2D(*dot.get_data()))

    def _draw_background(self, renderer: Any, scale: int) -> None:
        ax = self.ax
        with matplotlib.rc_context(RC):
            if scale not in self.blanks:
                for artist in [*self.words, ax.spines["left"], ax.spines["bottom"]]:
                    artist.draw(renderer)
                self.blanks[scale] = renderer.copy_from_bbox(self.area)
            renderer.restore_region(self.blanks[scale])
            for artist in [*ax.artists, ax.xaxis, ax.yaxis]:
                artist.draw(renderer)
        self._draw_marks(renderer, self.still)
        self.backgrounds[scale] = renderer.copy_from_bbox(self.area)

    def _draw_marks(self, renderer: Any, artists: Sequence[Artist]) -> None:
        for artist in artists:
            is_line = isinstance(artist, Line2D)
            artist.set_transform(self.ax.transData if is_line else self.ax.get_xaxis_transform())
            artist.draw(renderer)


def _letters(typeset: str) -> int:
    return len(re.sub(r"\\[a-z]+|[${}_]", "", typeset))


def _lines(artists: list[Artist]) -> list[Line2D]:
    return [artist for artist in artists if isinstance(artist, Line2D)]
