"""Epidemic models written once, as flows: equations, analysis, runs, plots and sliders.

The names in ``__all__`` are the public interface. The modules behind them may move.
"""

from importlib import import_module
from typing import Any

# Loaded on first use, so that a script that only simulates never pays for plots or widgets.
_HOMES = {
    "Model": "core.model",
    "Steps": "core.steps",
    "EpilibError": "core.errors",
    "EpilibWarning": "core.errors",
    "jacobian": "analysis.symbolic",
    "equilibria": "analysis.symbolic",
    "next_generation": "analysis.reproduction",
    "reproduction_number": "analysis.reproduction",
    "steady_states": "analysis.steady",
    "simulate": "solvers.simulation",
    "sweep": "solvers.sweeps",
    "gillespie": "solvers.stochastic",
    "fit": "data.fitting",
    "read_counts": "data.counts",
    "diagram": "plots.flow_diagram",
    "panels": "plots.figures",
    "plot_series": "plots.series",
    "plot_phase": "plots.phase",
    "plot_curves": "plots.charts",
    "plot_bars": "plots.charts",
    "plot_map": "plots.charts",
    "plot_bifurcation": "plots.stability",
    "plot_trace_determinant": "plots.stability",
    "explore": "explorer.widget",
    "Slider": "explorer.controls",
    "Exercise": "course.exercise",
    "exercises": "course.answers",
    "compare": "course.comparison",
    "table": "course.tables",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'epilib' has no attribute {name!r}")
    return getattr(import_module(f"epilib.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
