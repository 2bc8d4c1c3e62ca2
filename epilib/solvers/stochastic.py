"""A model's flows as random events, one person at a time."""

import math
import numbers
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from epilib.core.errors import EpilibError, brief
from epilib.core.evaluation import numpy_function
from epilib.core.formulas import TIME, name_of
from epilib.core.inputs import Array, Values, output_times, parameter_values, start_values
from epilib.core.model import Model
from epilib.core.steps import Steps, segments
from epilib.solvers.progress import progress
from epilib.solvers.simulation import MAX_VALUES
from epilib.solvers.stochastic_events import Crowd

MAX_PEOPLE = 10**15  # Beyond 2**53 a float cannot count in ones.
_POINTS = 201
_BATCH = 2_000


def gillespie(
    model: Model, params: Values, start: Values, t: Any, *, runs: int = 1, seed: int | None = None
) -> "Runs":
    """Run a model as random events, exactly, by Gillespie's direct method.

    Each flow moves one person at a time, and its rate is the number of such moves expected in a
    unit of time. So write infection as ``beta*S*I/N``, and give whole numbers of people.

    Args:
        model: The model. Its rates may not contain ``t``.
        params: A value, or ``Steps``, for every parameter.
        start: The whole number in each compartment. One left out starts at 0.
        t: An end time, which gives 201 points from 0, or rising times that begin at the start.
        runs: How many independent runs to make.
        seed: A whole number. The same call with the same seed gives the same runs.

    A run of over 10,000,000 events is refused, and so is a result of over 50,000,000 values. A
    negative rate is an error, as is an event that would take a compartment below zero.
    """
    values, state = parameter_values(model, params), _whole_people(model, start)
    times, count = output_times(t, _POINTS), _whole(runs, "runs", least=1)
    for flow in model.flows:
        if flow.rate.has(TIME):
            raise EpilibError(
                f"The rate {flow.written} varies smoothly with t, and random runs are exact only "
                "for rates that are constant between events. Make it a parameter, and give its "
                "changes as epi.Steps({0: ..., 30: ...})."
            )
    if count * len(times) * len(state) > MAX_VALUES:
        raise EpilibError(
            f"The runs would hold over {MAX_VALUES:,} values. Ask for fewer runs or fewer times."
        )
    random = np.random.Generator(np.random.SFC64(None if seed is None else _whole(seed, "seed", 0)))
    pieces = segments(values.values(), float(times[0]), float(times[-1]))
    counts = np.empty((len(state), count, len(times)), dtype=np.int64)
    batches = np.array_split(counts, math.ceil(count / _BATCH), axis=1)
    with progress("Drawing random events") as report, np.errstate(all="ignore"):
        for number, batch in enumerate(batches):
            crowd = Crowd(model, state, times, batch, random)
            for begin, end, rates in pieces:
                for reached in crowd.advance(begin, end, rates):
                    report((number + (reached - times[0]) / (times[-1] - times[0])) / len(batches))
    return Runs(model, values, times, counts)


class Runs:
    """The result of ``gillespie``. ``runs["I"]`` has a row for each run and a column for each time.

    A formula works too, as in ``runs["I/N"]``.

    Attributes:
        model: The model that was run.
        t: The output times.
    """

    def __init__(
        self, model: Model, params: dict[str, float | Steps], t: Array, counts: NDArray[np.int64]
    ) -> None:
        self.model, self.t = model, t
        self._params, self._counts = params, counts

    def __getitem__(self, key: object) -> NDArray[Any]:
        return self._read(key, slice(None))

    def final(self, name: object) -> NDArray[Any]:
        """Each run's value at the end."""
        return self._read(name, slice(-1, None))[:, 0]

    def _read(self, key: object, when: slice) -> NDArray[Any]:
        if not isinstance(key, str | sympy.Expr):
            name_of(key)  # Raises: a number here is most often a symbol that was overwritten.
        model, formula = self.model, self.model.formula(key)
        times, counts = self.t[when], self._counts[:, :, when]
        if formula in model.states:
            return np.array(counts[model.states.index(formula)])
        params = [
            np.array([*map(value, times)] if isinstance(value, Steps) else value)
            for value in self._params.values()
        ]
        function = numpy_function((TIME, *model.states, *model.parameters), formula)
        return np.array(function(times, *counts.astype(float), *params) + np.zeros(counts[0].shape))

    def __repr__(self) -> str:
        names, count = ", ".join(x.name for x in self.model.states), self._counts.shape[1]
        return (
            f"<{count:,} random run{'s' * (count > 1)} of {names} "
            f"from t = {self.t[0]:g} to {self.t[-1]:g}, at {len(self.t)} times>"
        )


def _whole_people(model: Model, start: Values) -> Array:
    state = start_values(model, start)
    for name, value in zip(model.states, state, strict=True):
        if value > MAX_PEOPLE:
            raise EpilibError(f"{name} starts at {value:g}. Start with at most {MAX_PEOPLE:g}.")
        # 0.07 * 100 is a rounding error away from 7, not a mistake.
        if not math.isclose(value, round(value), rel_tol=1e-14, abs_tol=1e-15 * state.sum()):
            raise EpilibError(
                f"{name} starts at {value:.15g}, but random runs count whole people. Give numbers "
                'such as {"S": 995, "I": 5}, and write infection as beta*S*I/N.'
            )
    return np.round(state)


def _whole(value: Any, name: str, least: int) -> int:
    is_whole = isinstance(value, numbers.Integral) or (
        isinstance(value, float) and value.is_integer()
    )
    if not is_whole or isinstance(value, bool) or value < least:
        raise EpilibError(f"{name} must be a whole number, {least} or more, not {brief(value)}.")
    return int(value)
