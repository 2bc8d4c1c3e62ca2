"""The result of a simulation."""

import csv
import io
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import sympy

from epilib.core.errors import EpilibError
from epilib.core.evaluation import numpy_function
from epilib.core.formulas import TIME, name_of
from epilib.core.inputs import Array, flow_weights
from epilib.core.steps import Steps
from epilib.solvers.integration import Problem, Solution, solve

_POINTS_PER_STEP = 4


class Peak(NamedTuple):
    """When a curve is highest, and how high."""

    time: float
    value: float


class Run:
    """One solution of a model. ``run["I"]`` is a curve, and so is ``run["S + I"]``.

    Attributes:
        model: The model that was solved.
        params: Its parameters, by name.
        t: The output times.
    """

    def __init__(self, problem: Problem, times: Array, solution: Solution) -> None:
        self.model = problem.model
        self.t = times
        self._problem = problem
        self._values = solution.values
        self._visited = solution.visited

    @property
    def params(self) -> dict[str, float | Steps]:
        return dict(self._problem.params)

    def __getitem__(self, key: object) -> Array:
        if not isinstance(key, str | sympy.Expr):
            name_of(key)  # Raises: a number here is most often a symbol that was overwritten.
        for index, state in enumerate(self.model.states):
            if key == state.name:
                return np.array(self._values[index])
        arguments = (TIME, *self.model.states, *self.model.parameters)
        function = numpy_function(arguments, self.model.formula(key))
        params = [
            np.take(value.values, np.searchsorted(value.times, self.t, side="right") - 1)
            if isinstance(value, Steps)
            else np.float64(value)
            for value in self._problem.params.values()
        ]
        return np.array(function(self.t, *self._values, *params) + np.zeros_like(self.t))

    def final(self, name: object) -> float:
        """The value at the end of the run."""
        return float(self[name][-1])

    def peak(self, name: object) -> Peak:
        """The true highest point as (time, value), even if it lies between output times."""
        fine = self.resolved()
        times, values = fine.t, fine[name]
        top = int(np.argmax(values))
        best = Peak(float(times[top]), float(values[top]))
        changes = [v.times for v in self._problem.params.values() if isinstance(v, Steps)]
        if top in (0, len(times) - 1):
            return best
        before, after = times[top - 1] - times[top], times[top + 1] - times[top]
        if any(times[top - 1] < time <= times[top + 1] for when in changes for time in when):
            return best  # A corner, which no parabola fits.
        rise = (values[top - 1] - values[top]) / before
        fall = (values[top + 1] - values[top]) / after
        curvature = (fall - rise) / (after - before)
        if not curvature < 0:
            return best
        shift = (before - rise / curvature) / 2
        gain = -curvature * shift**2
        if gain > 1e-4 * np.ptp(values):
            # The neighbours are too unevenly spaced to trust a parabola, so look between them.
            close = np.unique([times[0], *np.linspace(times[top - 1], times[top + 1], 20_001)])
            values = Run(self._problem, close, solve(self._problem, close))[name]
            found = Peak(float(close[values.argmax()]), float(values.max()))
            return found if found.value > best.value else best
        return Peak(float(best.time + shift), float(best.value + gain))

    def flow(self, arrow: str) -> Array:
        """How many have moved along an arrow such as ``"S -> I"`` by each output time."""
        weights = flow_weights(self.model, arrow)
        rates = [flow.rate for flow, on in zip(self.model.flows, weights, strict=True) if on]
        return np.array(solve(self._problem, self.t, sympy.Add(*rates)).values[-1])

    def resolved(self) -> "Run":
        """The same run at times that follow the solver's steps, so no narrow wave is missed."""
        return self._resolved or self

    @cached_property
    def _resolved(self) -> "Run | None":
        if not self._visited:
            return None
        times = fine_times(self._visited, self.t[0], self.t[-1])
        return Run(self._problem, times, Solution(solve(self._problem, times).values))

    def table(self) -> Any:
        """The run as a pandas table, indexed by time, with a column for each compartment."""
        import pandas as pd

        names = [state.name for state in self.model.states]
        return pd.DataFrame(self._values.T, pd.Index(self.t, name="t"), names, copy=True)

    def to_csv(self, path: str | Path | None = None) -> str | None:
        """Write the run to a CSV file at full precision, or return the text if no path is given."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["t", *self.model.states])
        writer.writerows(np.vstack([self.t, self._values]).T.tolist())
        if path is None:
            return text.getvalue()
        try:
            Path(path).write_text(text.getvalue(), encoding="utf-8")
        except OSError as error:
            raise EpilibError(
                f"Cannot write {path}: {error.strerror}. "
                "Check that the folder exists and that no other program has the file open."
            ) from None
        return None

    def __repr__(self) -> str:
        names = ", ".join(state.name for state in self.model.states)
        return f"<run of {names} from t = {self.t[0]:g} to {self.t[-1]:g}, at {len(self.t)} times>"


def fine_times(visited: list[float], first: float, last: float) -> Array:
    """The times that the solver visited, with a few more inside each step."""
    steps = np.unique(np.clip([first, *visited, last], first, last))
    # Steps of 1e-200 at the start, and retries a rounding error apart, show nothing new.
    distinct = np.diff(steps, append=np.inf) > 1e-14 * np.abs(steps) + 1e-30 * (last - first)
    distinct[0] = True
    steps = steps[distinct]
    positions = np.arange((len(steps) - 1) * _POINTS_PER_STEP + 1) / _POINTS_PER_STEP
    return np.unique(np.interp(positions, np.arange(len(steps)), steps))
