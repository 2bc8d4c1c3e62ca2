"""Many runs of a model at once, keeping only their peaks and final states."""

import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import sympy
from numpy.typing import NDArray

from epilib.core.errors import EpilibError, EpilibWarning, warn
from epilib.core.evaluation import numpy_function
from epilib.core.formulas import TIME, name_of
from epilib.core.inputs import Array, Values, flow_weights, output_times
from epilib.core.model import Model
from epilib.core.structure import carriers
from epilib.solvers.integration import CEILING
from epilib.solvers.progress import progress
from epilib.solvers.run import Run
from epilib.solvers.simulation import simulate
from epilib.solvers.sweeps_batch import Batch
from epilib.solvers.sweeps_members import Indices, Members, members_from
from epilib.solvers.sweeps_step import evaluate

# Few enough members at a time to stay in the processor's cache, and to bound the memory.
_BATCH = 2_500


class Peaks(NamedTuple):
    """When each member's curve is highest, and how high."""

    times: Array
    values: Array


def sweep(model: Model, params: Values, start: Values, t: Any) -> "Grid":
    """Solve a model for many values at once, far faster than a loop over ``simulate``.

    ``sweep(sir, {"beta": betas[:, None], "gamma": gammas}, start, t=200)`` has a member for every
    pair, with beta down the rows and gamma along the columns.

    Args:
        model: The model.
        params: A number, an array, ``Steps`` or an array of ``Steps`` for every parameter.
            Arrays are broadcast together as in NumPy, to at most 1,000,000 members.
        start: A number or an array for each compartment. One left out starts at 0.
        t: An end time, or rising times of which the first and last are used.

    Each member has its own error control, which aims at 1e-5 of the population or better. A member
    that cannot be solved is NaN, and a warning says why. A compartment that goes below zero gives
    a warning too.
    """
    return Grid(members_from(model, params, start, output_times(t, points=2)))


class Grid:
    """The result of ``sweep``. Each answer is an array with an entry for every member.

    Attributes:
        model: The model that was solved.
        shape: The shape that the parameters and starts broadcast to.
        failed: True for each member that could not be solved, and so is NaN.
    """

    def __init__(self, members: Members) -> None:
        self.model, self.shape = members.model, members.shape
        self._members = members
        self._failed = np.zeros(math.prod(self.shape), dtype=bool)
        self._peaks: dict[sympy.Expr, Array] = {}
        self._flows: dict[sympy.Expr, Array] = {}
        # The peak most often wanted comes with the first pass. Any other needs a pass of its own.
        infected = sympy.Add(*carriers(self.model))
        survey = self._survey(sympy.Symbol("I") if infected.has(sympy.Symbol("I")) else infected)
        self._finals = survey.finals
        survey.warn_of_cautions()

    @property
    def failed(self) -> NDArray[np.bool_]:
        return self._failed.reshape(self.shape).copy()

    def final(self, name: object) -> Array:
        """The value of a compartment, or of a formula such as ``"S + I"``, at the end."""
        arguments = (TIME, *self.model.states, *self.model.parameters)
        formula = numpy_function(arguments, (self._formula(name),))
        times = np.full(len(self._failed), self._members.last)
        params = self._members.params_at(times, np.arange(len(times)))
        return self._shaped(evaluate(formula, times, self._finals, params)[0])

    def peak(self, name: object) -> Peaks:
        """The true highest point of a compartment or a formula, as (times, values)."""
        curve = self._formula(name)
        if curve not in self._peaks:
            self._survey(curve)
        return Peaks(*map(self._shaped, self._peaks[curve]))

    def flow(self, arrow: str) -> Array:
        """How many have moved along an arrow such as ``"S -> I"`` by the end."""
        flows = zip(self.model.flows, flow_weights(self.model, arrow), strict=True)
        rate = sympy.Add(*(flow.rate for flow, on in flows if on))
        if rate not in self._flows:
            self._flows[rate] = self._survey(tally=(arrow, rate)).finals[-1].copy()
        return self._shaped(self._flows[rate])

    def _formula(self, name: object) -> sympy.Expr:
        if not isinstance(name, str | sympy.Expr):
            name_of(name)  # Raises: a number here is most often a symbol that was overwritten.
        return self.model.formula(name)

    def _shaped(self, values: Array) -> Array:
        return np.where(self._failed, np.nan, values).reshape(self.shape)

    def _survey(
        self, curve: sympy.Expr | None = None, tally: tuple[str, sympy.Expr] | None = None
    ) -> "_Survey":
        survey = _Survey(self._members, curve or None, tally)
        todo = np.flatnonzero(~self._failed)
        batches = np.array_split(todo, math.ceil(len(todo) / _BATCH)) if len(todo) else []
        with progress(f"Sweeping {len(todo):,} members") as report, np.errstate(all="ignore"):
            for number, which in enumerate(batches):
                survey.solve(which, lambda done, n=number: report((n + done) / len(batches)))
        if survey.curve is not None:
            self._peaks[survey.curve] = survey.peaks
        self._failed |= survey.failed
        survey.warn_of_failures()
        return survey

    def __repr__(self) -> str:
        size = " × ".join(f"{length:,}" for length in self.shape) or "1"
        failed = f", {self._failed.sum():,} failed" if self._failed.any() else ""
        span = f"t = {self._members.first:g} to {self._members.last:g}"
        return f"<sweep of {size} members from {span}{failed}>"


class _Survey:
    """One pass over the members, for their final states, a curve's peak and an arrow's total."""

    def __init__(
        self, members: Members, curve: sympy.Expr | None, tally: tuple[str, sympy.Expr] | None
    ) -> None:
        count = math.prod(members.shape)
        self.members, self.curve = members, curve
        self.arrow, self.tally = tally or (None, None)
        self.finals = np.full((len(members.start) + bool(tally), count), np.nan)
        self.peaks = np.full((2, count), np.nan)
        self.failed, self.negative, self.lost = np.zeros((3, count), dtype=bool)
        self.first_failure: tuple[int, str] | None = None
        self.seen_to_diverge = False

    def solve(self, which: Indices, report: Callable[[float], None]) -> None:
        batch = Batch(self.members, which, [] if self.curve is None else [self.curve], self.tally)
        # Half of the bar is kept for the members set aside, whose number is not yet known.
        batch.solve(lambda done: report(done / 2))
        self.finals[:, which], self.negative[which] = batch.y, batch.negative
        for peaks in batch.peaks:
            self.peaks[:, which] = peaks.times, peaks.values
        aside = np.flatnonzero(batch.aside | ~(np.abs(batch.y) < CEILING).all(axis=0))
        for number, column in enumerate(aside):
            report((1 + number / len(aside)) / 2)
            member = int(which[column])
            if batch.diverged[column] and self.seen_to_diverge:
                self.failed[member] = True  # Watching each of them diverge again is slow.
            else:
                self._solve_alone(member)
                self.seen_to_diverge |= batch.diverged[column] and self.failed[member]

    def _solve_alone(self, member: int) -> None:
        try:
            run, cautions = self._simulate(member)
            finals = [run.final(name) for name in self.members.start]
            self.finals[:, member] = finals + ([run.flow(self.arrow)[-1]] if self.arrow else [])
            if self.curve is not None:
                self.peaks[:, member] = run.peak(self.curve)
        except EpilibError as error:
            self.failed[member] = True
            self.first_failure = self.first_failure or (member, str(error))
        else:
            self.negative[member] = "below zero" in cautions
            self.lost[member] = "extinct" in cautions

    def _simulate(self, member: int) -> tuple[Run, str]:
        span = [self.members.first, self.members.last]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", EpilibWarning)
            run = simulate(self.members.model, *self.members.one(member), span)
        return run, " ".join(str(w.message) for w in caught if w.category is EpilibWarning)

    def warn_of_failures(self) -> None:
        if self.first_failure:
            member, cause = self.first_failure
            warn(
                f"{self._share(self.failed)} could not be solved, and will be NaN (.failed marks "
                f"them). Take {self.members.describe(member)}. {cause}"
            )

    def warn_of_cautions(self) -> None:
        for marked, what in (
            (self.negative & ~self.failed, "a compartment goes below zero"),
            (self.lost, "the infection falls too low to follow"),
        ):
            if marked.any():
                member, cautions = int(marked.argmax()), ""
                with suppress(EpilibError):
                    cautions = self._simulate(member)[1]
                example = f"Take {self.members.describe(member)}. {cautions}".strip()
                warn(f"In {self._share(marked)}, {what}. {example}")

    def _share(self, marked: NDArray[np.bool_]) -> str:
        return f"{marked.sum():,} of {len(marked):,} members"
