"""Many members of a sweep, solved side by side. Those that do not suit it are set aside."""

from collections.abc import Callable, Iterator

import numpy as np
import sympy
from numpy.typing import NDArray

from epilib.core.evaluation import numpy_function
from epilib.core.formulas import TIME
from epilib.core.inputs import Array
from epilib.solvers.integration import CEILING, FLOOR
from epilib.solvers.sweeps_members import Indices, Members
from epilib.solvers.sweeps_peaks import Peaks
from epilib.solvers.sweeps_step import Front, columns_of, evaluate, relative_error, step

Mask = NDArray[np.bool_]

# The relative error allowed over a whole run. Each step gets the share that its length earns,
# so a long run, whose errors have longer to grow, is solved more finely.
TOLERANCE = 1e-5
_FINEST = 1e-11
# As shares of the population: the size that an empty compartment counts as, and a real deficit.
_EMPTY, NEGATIVE = 1e-4, 1e-9
_MOST_STEPS = 20_000
_REVIEW_EVERY = 16
# Costs, counted in steps of one member: NumPy's overhead on a step, and a call of simulate.
_OVERHEAD, _ALONE = 1_000, 20_000


class Batch:
    """After ``solve``, ``y`` holds the final states, with the integral of ``tally`` below them."""

    def __init__(
        self, members: Members, which: Indices, curves: list[sympy.Expr], tally: sympy.Expr | None
    ) -> None:
        model, count = members.model, len(which)
        extra = () if tally is None else (tally,)
        rates = (*model.rhs, *extra)
        arguments = (
            TIME,
            *model.states,
            *[sympy.Symbol("(tally)")] * len(extra),
            *model.parameters,
        )
        self.members, self.which, self.span = members, which, members.last - members.first
        self.rhs = numpy_function(arguments, rates)
        self.peaks = [Peaks(curve, arguments, self.rhs, count) for curve in curves]
        self.y = np.vstack([members.starts(which), np.zeros((len(extra), count))])
        self.population = np.where(self.y.any(axis=0), self.y.sum(axis=0), 1.0)
        formulas = sympy.Tuple(*rates, *curves)
        self.timed = formulas.has(TIME)
        # A rate that varies with t gives no warning, so look as often as simulate does.
        self.longest = self.span / (500 if self.timed else 4)
        # The error estimate is too hopeful at the corner of a min or max.
        self.tolerance = TOLERANCE * (1e-3 if formulas.has(sympy.Min, sympy.Max) else 1)
        self.h = np.full(count, self.span / 500)
        self.sunk = np.zeros(self.y.shape, dtype=bool)
        self.negative, self.diverged, self.aside = np.zeros((3, count), dtype=bool)

    def solve(self, report: Callable[[float], None]) -> None:
        count, pieces = self.members.pieces(self.which)
        for number, (begin, end) in enumerate(pieces):
            member = np.flatnonzero((end > begin) & ~self.aside)
            params = columns_of(self.members.params_at(begin, self.which), member)
            t, y = begin[member], self.y[:, member]
            front = Front(member, t, self.h[member], y, evaluate(self.rhs, t, y, params), params)
            for done in self._advance(front, end[member]):
                report((number + done) / count)
        self.y[self.sunk] = 0.0
        compartments = self.y[: len(self.members.start)]
        compartments[(compartments < 0) & ~self.negative] = 0.0  # Only rounding.

    def _advance(self, front: Front, end: Array) -> Iterator[float]:
        """Step until every member is at its end or set aside, yielding the fraction done."""
        for peaks in self.peaks:
            peaks.offer_front(front)
        whole, steps = float((end - front.t).sum()), 0
        while len(end):
            wanted, left = front.h, end - front.t
            front.h = np.minimum(wanted, left)
            y, slopes, before = step(self.rhs, front, self.timed)
            error = self._error(front, y, slopes)
            accepted = error <= 1
            leaving = accepted & (front.h == left)
            for peaks in self.peaks:
                peaks.watch(front, y, slopes[-1], accepted)
            if steps % _REVIEW_EVERY == 0:
                yield 1 - float(left.sum()) / whole
            steps += 1
            if steps % _REVIEW_EVERY == 0:
                fastest = _largest(slopes[-1] - slopes[-2]) / _largest(y - before)
                leaving |= self._review(front, steps, left, fastest)
            front = self._moved(front, y, slopes[-1], error)
            if not front.y.min() > FLOOR or self.sunk.any():
                leaving |= self._mind_the_floor(front)
            if leaving.any():
                gone, staying = front.take(np.flatnonzero(leaving)), np.flatnonzero(~leaving)
                gone.t = end[leaving]
                self.y[:, gone.member], self.h[gone.member] = gone.y, wanted[leaving]
                for peaks in self.peaks:
                    peaks.offer_front(gone)
                front, end = front.take(staying), end[staying]
        for peaks in self.peaks:
            peaks.climb()

    def _error(self, front: Front, y: Array, slopes: Array) -> Array:
        """Each member's error, where 1 is the most allowed. It is relative at any depth."""
        size = np.maximum(np.abs(front.y), np.abs(y))
        if not front.y.all():  # Nothing is accurate relative to nobody.
            size += (front.y == 0) * (_EMPTY * self.population[front.member])
        allowed = np.maximum(front.h * (self.tolerance / self.span), _FINEST)
        return relative_error(slopes, front.h, size) / allowed

    def _moved(self, front: Front, y: Array, slope: Array, error: Array) -> Front:
        """The front after a step. Members whose error was too great stay, and try a shorter one."""
        t, refused = front.t + front.h, np.flatnonzero(~(error <= 1))
        if len(refused):
            for new, old in ((t, front.t), (y, front.y), (slope, front.slope)):
                new[..., refused] = old[..., refused]
        # The error goes as the eighth power of h. fmax gives a NaN the sharpest cut.
        growth = np.minimum(np.fmax(0.85 / np.sqrt(np.sqrt(np.sqrt(error))), 0.2), 5)
        h = np.minimum(front.h * growth, self.longest)
        return Front(front.member, t, h, y, slope, front.params)

    def _review(self, front: Front, steps: int, left: Array, fastest: Array) -> Mask:
        """Set aside the members that are stuck, or that ``simulate`` would finish sooner."""
        height = _largest(front.y)
        to_go, cost = left / front.h, 1 + _OVERHEAD / len(left)
        stuck = (front.h < 1e-11 * self.span) & (to_go > 1) | ~(height < CEILING)
        stiff = (front.h * fastest > 4) & (to_go * cost > _ALONE)
        straggling = (len(left) <= 4) & (to_go > max(steps, 50))
        aside = stuck | stiff | straggling | (steps > _MOST_STEPS)
        huge = ~(height < 1e6 * self.population[front.member])
        self.diverged[front.member[stuck & huge]] = True
        self.aside[front.member[aside]] = True
        return np.asarray(aside)

    def _mind_the_floor(self, front: Front) -> Mask:
        """Note what went below zero, and hold what sank too low to follow, to see if it rises."""
        depth = front.y[: len(self.members.start)].min(axis=0)
        self.negative[front.member[depth < -NEGATIVE * self.population[front.member]]] = True
        sinking = (front.y < FLOOR) & (front.y > 0) & (front.slope < 0)
        if sinking.any():
            self.sunk[:, front.member] |= sinking
            front.y[sinking] = FLOOR
            front.slope = evaluate(self.rhs, front.t, front.y, front.params)
        if not self.sunk.any():
            return np.zeros(len(depth), dtype=bool)
        risen = (self.sunk[:, front.member] & (np.abs(front.y) > 1e10 * FLOOR)).any(axis=0)
        self.aside[front.member[risen]] = True
        return np.asarray(risen)


def _largest(columns: Array) -> Array:
    return np.asarray(np.abs(columns).max(axis=0))
