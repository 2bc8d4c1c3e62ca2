"""What each panel of an explorer's picture shows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from epilib.analysis.stability import SteadyState
from epilib.core.inputs import Array
from epilib.core.model import Model
from epilib.core.steps import Steps, segments
from epilib.explorer.readout import Data, Outcome, equilibrium_name
from epilib.plots.charts import path_style
from epilib.plots.style import GREY, INDIGO, INK, RC, RED, label, line_styles, plain, text
from epilib.solvers.run import Run

PANELS = ("series", "phase", "trace-determinant")


@dataclass(frozen=True)
class Look:
    """How runs are drawn."""

    model: Model
    panels: tuple[str, ...]
    curves: tuple[str, ...]
    on_offer: tuple[str, ...]
    phase: tuple[str, ...]
    log: bool
    time_unit: str
    ylabel: str
    data: Data | None
    runs: int = 0

    @cached_property
    def styles(self) -> dict[str, dict[str, Any]]:
        # From all that are on offer, so that hiding one curve does not recolour another.
        return dict(zip(self.on_offer, line_styles(self.model, list(self.on_offer)), strict=True))

    def curve_style(self, name: str) -> dict[str, Any]:
        """Among random runs of its own colour, a lone curve would be lost."""
        alone = self.runs and len(self.curves) == 1
        return {"color": INK, "linestyle": "-"} if alone else self.styles[name]


def marks(panel: str, look: Look, outcome: Outcome, progress: float = 1) -> list[Artist]:
    """The lines and dots for one outcome, up to a share of its time span."""
    run = outcome.smooth
    if run is None:
        return []
    if panel == "trace-determinant":
        return [_equilibrium(run.model, state) for state in outcome.equilibria]
    if panel == "phase":
        x, y = (_curve(run, name, progress) for name in look.phase)
        return [*_paths(outcome, look, look.phase, INDIGO, progress),
                _line(x, y, color=INDIGO), _dot(x[:1], y[:1], INDIGO, hollow=True),
                _dot(x[-1:], y[-1:], INDIGO)]  # fmt: skip
    times = _curve(run, "t", progress)
    artists = _interventions(outcome, run)
    for name in look.curves:
        artists += _paths(outcome, look, ("t", name), look.styles[name]["color"], progress)
    for name in look.curves:
        values, style = _curve(run, name, progress), look.curve_style(name)
        if look.log:
            # A compartment that starts empty passes through every tiny value in the first instant.
            filling = (values[0] == 0) & (times < run.t[0] + (run.t[-1] - run.t[0]) / 500)
            values = np.where((values > 0) & ~filling, values, np.nan)
        artists.append(_line(times, values, **style))
        if progress < 1:
            artists.append(_dot(times[-1:], values[-1:], style["color"]))
    return artists


def data_marks(panel: str, look: Look) -> list[Line2D]:
    if panel != "series" or look.data is None:
        return []
    return [
        _dot(look.data.times, np.where(look.log & (counts <= 0), np.nan, counts),
             look.styles[name]["color"], hollow=True, marker="osD^v"[index % 5],
             label=f"{label(name)} observed")
        for index, (name, counts) in enumerate(look.data.series.items())
    ]  # fmt: skip


def axis_names(panel: str, look: Look) -> tuple[str, str]:
    if panel == "series":
        return f"time ({plain(look.time_unit)})" if look.time_unit else "time", text(look.ylabel)
    if panel == "phase":
        return label(look.phase[0]), label(look.phase[1])
    return r"trace $\tau$", r"determinant $\Delta$"


def legend_keys(panel: str, look: Look) -> list[Line2D]:
    if panel == "series":
        source = ", equations" if look.runs else ""
        keys = [_line([], [], label=label(x) + source, **look.curve_style(x)) for x in look.curves]
        if look.runs:
            colour = look.styles[look.curves[0]]["color"] if len(keys) == 1 else GREY
            words = "a random run" if look.runs == 1 else f"{look.runs} random runs"
            keys.append(Line2D([], [], label=words, **path_style(colour, 1)))
        return [*keys, *data_marks(panel, look)]
    if panel == "phase":
        return [_dot([], [], INDIGO, hollow=True, label="start"), _dot([], [], INDIGO, label="end")]
    return [
        _dot([], [], INK, label="disease-free"),
        _dot([], [], RED, marker="D", label="endemic"),
        _dot([], [], GREY, hollow=True, marker="D", label="not feasible"),
    ]


def _curve(run: Run, name: str, progress: float) -> Array:
    values = run.t if name == "t" else run[name]
    if progress >= 1:
        return values
    now = run.t[0] + progress * (run.t[-1] - run.t[0])
    return np.append(values[run.t < now], np.interp(now, run.t, values))


def _paths(
    outcome: Outcome, look: Look, axes: tuple[str, ...], colour: str, progress: float
) -> list[Artist]:
    """A thin line for each random run."""
    if outcome.random is None:
        return []
    reached = 1 + int(progress * (len(outcome.random.t) - 1))
    xs, ys = (outcome.random[name][:, :reached] for name in axes)
    if look.log and axes is not look.phase:
        ys = np.where(ys > 0, ys, np.nan)
    return [Line2D(x, y, **path_style(colour, len(ys))) for x, y in zip(xs, ys, strict=True)]


def _interventions(outcome: Outcome, run: Run) -> list[Artist]:
    """A band wherever a Steps differs from the number that it replaced, or from its first value."""
    bands: list[Artist] = []
    for name, steps in run.params.items():
        if isinstance(steps, Steps):
            usual = outcome.settings.get(name)
            usual = usual if isinstance(usual, float) else steps.values[0]
            for begin, end, (value,) in segments([steps], run.t[0], run.t[-1]):
                if value != usual:
                    bands.append(Rectangle((begin, 0), end - begin, 1, color=INK, alpha=0.1, lw=0))
    return bands


def _equilibrium(model: Model, state: SteadyState) -> Line2D:
    point = [np.trace(state.jacobian)], [np.linalg.det(state.jacobian)]
    name = equilibrium_name(model, state)
    if name == "disease-free":
        return _dot(*point, INK, size=11)
    return _dot(*point, RED if state.feasible else GREY, not state.feasible, marker="D", size=9)


def _line(x: Any, y: Any, **style: Any) -> Line2D:
    return Line2D(x, y, linewidth=RC["lines.linewidth"], **style)


def _dot(
    x: Any, y: Any, colour: str, hollow: bool = False, marker: str = "o", size: float = 7,
    label: str = "",
) -> Line2D:  # fmt: skip
    face = "white" if hollow else colour
    return Line2D(x, y, linestyle="none", marker=marker, markersize=size, markeredgewidth=1.6,
                  color=colour, markerfacecolor=face, label=label)  # fmt: skip
