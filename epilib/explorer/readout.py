"""What an explorer says about a run: reproduction numbers, the peak, the fit and the outlook."""

import inspect
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy

from epilib.analysis.outlook import outlook, reproduction_value
from epilib.analysis.reduction import totals_from
from epilib.analysis.stability import SteadyState
from epilib.analysis.steady import steady_states
from epilib.core.errors import EpilibError, warn
from epilib.core.inputs import Array, Values
from epilib.core.model import Model
from epilib.core.steps import values_at
from epilib.core.structure import carriers, depends_on_time
from epilib.explorer.controls import number_text
from epilib.explorer.scenario import Scenario, Settings, as_dict
from epilib.solvers.run import Run
from epilib.solvers.stochastic import Runs

_STABILITY = {True: "stable ", False: "unstable ", None: ""}


@dataclass
class Outcome:
    """All that one choice of settings gives. It has a run or an error, never both."""

    settings: Settings
    run: Run | None = None
    smooth: Run | None = None  # The same run, at times close enough to draw.
    peak: str = ""
    equilibria: list[SteadyState] = field(default_factory=list)
    figures: list[str] = field(default_factory=list)
    outlook: str = ""
    warnings: list[str] = field(default_factory=list)
    error: str = ""
    random: Runs | None = None


@dataclass(frozen=True)
class Data:
    """Observations to fit by eye."""

    times: Array
    series: dict[str, Array]


def checked_data(scenario: Scenario, data: Any) -> Data:
    example = 'data must be like (times, {"I": counts}), with one count for each time.'
    try:
        given_times, given_series = data
        times = np.array(given_times, dtype=float)
        series = {str(name): np.array(counts, dtype=float) for name, counts in given_series.items()}
    except (TypeError, ValueError, AttributeError):
        raise EpilibError(example) from None
    if times.ndim != 1 or not series or any(x.shape != times.shape for x in series.values()):
        raise EpilibError(example)
    first = scenario.times[0]
    if not np.isfinite(times).all() or (times < first).any() or not (times > first).any():
        raise EpilibError(f"The data's times must be numbers from the start, {first:g}, onwards.")
    for name in series:
        scenario.model.formula(name)
    return Data(times, series)


def error_text(error: Exception) -> str:
    return str(error) if isinstance(error, EpilibError) else f"{type(error).__name__}: {error}"


class Readout:
    """Turns settings into an Outcome."""

    def __init__(
        self, scenario: Scenario, quantities: Values | None, peak: str, time_unit: str,
        data: Data | None, with_equilibria: bool,
    ) -> None:  # fmt: skip
        self.scenario, self.peak, self.data = scenario, peak, data
        self.time_unit, self.with_equilibria = time_unit, with_equilibria
        if quantities is None:
            quantities = {"R₀": reproduction_value}
        self.quantities = {
            str(name): self._quantity(how)
            for name, how in as_dict(quantities, "readout", '{"R₀": "beta/gamma"}').items()
        }

    def _quantity(self, how: Any) -> Callable[[Outcome, Settings], Any]:
        if callable(how) and not isinstance(how, sympy.Basic):
            if self.scenario.runs and "runs" in inspect.signature(how).parameters:
                return lambda outcome, _: how(runs=outcome.random)
            return lambda outcome, _: how(outcome.run)
        names, function = self.scenario.formula(how)
        return lambda _, values: function(*(values[name] for name in names))

    def outcome(self, settings: Settings) -> Outcome:
        """Never raises: nobody would see an exception from a slider's callback."""
        with warnings.catch_warnings(record=True) as caught, np.errstate(all="ignore"):
            warnings.simplefilter("always", UserWarning)
            try:
                outcome = self._solve(settings)
            except Exception as error:
                outcome = Outcome(settings, error=error_text(error))
        outcome.warnings = list(dict.fromkeys(str(warning.message) for warning in caught))
        return outcome

    def _solve(self, settings: Settings) -> Outcome:
        values = self.scenario.derived(settings)
        run = self.scenario.run(values)
        # Resolving a run solves it a second time, so do that only when it is needed.
        smooth = run if _is_smooth(run, self.peak) else run.resolved()
        peak = _smooth_peak(run, self.peak) if smooth is run else run.peak(self.peak)
        outcome = Outcome(settings, run, smooth, self._describe(*peak, run), outlook=outlook(run))
        outcome.random = self.scenario.random_runs(values)
        if outcome.random:  # Neither statement need hold for a random run.
            outcome.peak, outcome.outlook = f"equations: {outcome.peak}", ""
        for name, quantity in self.quantities.items():
            value = quantity(outcome, values)
            if isinstance(value, str):
                outcome.figures.append(f"{name}: {value}")
            elif value is not None and math.isfinite(value):
                outcome.figures.append(f"{name} = {number_text(float(value))}")
        if self.data:
            outcome.figures.append(f"sum of squares = {number_text(self._misfit(values))}")
        outcome.figures.append(outcome.peak)
        if self.with_equilibria:
            outcome.equilibria = self._equilibria(run)
            for state in outcome.equilibria:
                sign = "" if state.kind not in ("node", "spiral") else _STABILITY[state.stable]
                outcome.figures.append(f"{equilibrium_name(run.model, state)}: {sign}{state.kind}")
        return outcome

    def _misfit(self, values: Settings) -> float:
        assert self.data
        # A run of its own, at the data's times: they may lie beyond the span on show.
        times, where = np.unique([self.scenario.times[0], *self.data.times], return_inverse=True)
        run = self.scenario.run(values, times)
        gaps = [run[name][where[1:]] - counts for name, counts in self.data.series.items()]
        return float(np.nansum(np.square(gaps)))

    def _describe(self, time: float, value: float, run: Run) -> str:
        ends = {run.t[0]: "at the start", run.t[-1]: "at the end"}
        return f"peak of {self.peak} = {number_text(value)} {ends.get(time) or self.when(time)}"

    def when(self, time: float) -> str:
        amount = number_text(float(f"{time:.3g}") if time < 1000 else round(time))
        if self.time_unit in ("hours", "days", "weeks", "months", "years"):
            return f"after {amount} {self.time_unit.removesuffix('s' if amount == '1' else '')}"
        return f"at time {amount}"

    def _equilibria(self, run: Run) -> list[SteadyState]:
        params = dict(zip(run.params, values_at(run.params.values(), run.t[-1]), strict=True))
        start = np.array([run[name][0] for name in self.scenario.states])
        try:
            states = steady_states(run.model, params, total=totals_from(run.model, start) or None)
        except EpilibError as error:
            warn(f"No equilibrium is marked. {error}")
            return []
        if any(state.jacobian.shape != (2, 2) for state in states):
            raise EpilibError("The trace–determinant plane needs a model of two free equations.")
        return list(states)


def equilibrium_name(model: Model, state: SteadyState) -> str:
    if not state.feasible:
        return "not feasible"
    return "endemic" if any(state[x.name] for x in carriers(model)) else "disease-free"


def _is_smooth(run: Run, formula: str) -> bool:
    """Whether the run's times are even, and so close that nothing can hide between them."""
    gaps = np.diff(run.t)
    if len(gaps) < 1000 or np.ptp(gaps) > 1e-6 * gaps[0] or depends_on_time(run.model):
        return False
    curves = np.array([run[name] for name in (*map(str, run.model.states), formula)])
    return bool((np.abs(np.diff(curves, 3)).max(axis=1) <= 1e-3 * np.ptp(curves, axis=1)).all())


def _smooth_peak(run: Run, formula: str) -> tuple[float, float]:
    """The top of a quartic through the five points around the highest."""
    values = run[formula]
    top = int(np.argmax(values))
    first = min(max(top - 2, 0), len(values) - 5)
    between = np.linspace(0, 4, 4001)
    curve = np.polyval(np.polyfit(range(5), values[first : first + 5] - values[top], 4), between)
    if curve.max() <= 1e-12 * abs(values[top]):
        return run.t[top], values[top]
    return run.t[first] + between[np.argmax(curve)] * (run.t[1] - run.t[0]), values[
        top
    ] + curve.max()
