"""Legends, always outside the axes so that they cover no data."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from epilib.plots.style import wrapped

_OURS = "epilib legend"
_MOST_ENTRIES = 16


def add_key(ax: Axes, words: str, **style: Any) -> None:
    """Add a legend entry. The space keeps matplotlib from hiding one that begins with _."""
    words = wrapped(words, 28)
    style.pop("markevery", None)
    ax.add_line(Line2D([], [], label=" " + words if words.startswith("_") else words, **style))


def place_legends(figure: Figure) -> None:
    """One legend beside a single plot, one under panels that agree, or else one under each."""
    for legend in figure.findobj(Legend):
        if legend.get_gid() == _OURS:
            legend.remove()
    panels = [ax for ax in figure.axes if ax.get_label() != "<colorbar>"]
    listed = {ax: entries(ax) for ax in panels if ax.get_legend() is None and entries(ax)}
    shared = {words: handle for found in listed.values() for words, handle in found.items()}
    pairs = {(words, _look(handle)) for found in listed.values() for words, handle in found.items()}
    width = figure.get_figwidth()
    if not listed or figure.legends:
        return
    if len(figure.axes) == 1:
        legend_beside(panels[0])
    elif len(listed) == 1 or len(pairs) == len(shared) == len({look for _, look in pairs}):
        _fitted(figure, shared, width, loc="outside lower center")
    else:
        for ax, found in listed.items():
            spec = ax.get_subplotspec()
            room = 0.8 * width / (spec.get_geometry()[1] if spec else 1)
            place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 3.6}
            _fitted(ax, found, room, **place)


def legend_beside(ax: Axes) -> None:
    if found := entries(ax):
        columns = math.ceil(len(found) / _MOST_ENTRIES)
        ax.legend(
            found.values(), found, loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0,
            ncols=columns, labelspacing=0.5 if len(found) < 12 else 0.15,
        ).set_gid(_OURS)  # fmt: skip


def entries(ax: Axes) -> dict[str, Any]:
    handles, labels = ax.get_legend_handles_labels()
    return dict(zip(labels, handles, strict=True))


def _look(handle: Any) -> object:
    if not isinstance(handle, Line2D):
        return handle.get_label()
    dashes = str(getattr(handle, "_unscaled_dash_pattern", handle.get_linestyle()))
    colours = to_hex(handle.get_color()), handle.get_markerfacecolor()
    return str((colours, dashes, handle.get_marker(), handle.get_linewidth()))


def _fitted(owner: Any, found: dict[str, Any], inches: float, **place: Any) -> None:
    """A legend in as few rows as fit the width."""
    for rows in range(1, len(found) + 1):
        columns = math.ceil(len(found) / rows)
        legend = owner.legend(found.values(), found, ncols=columns, columnspacing=1.3, **place)
        legend.set_gid(_OURS)
        if columns == 1 or legend.get_window_extent().width < inches * owner.figure.dpi:
            return
        legend.remove()
