"""The true highest point of a curve, for every member, without keeping the curve."""

from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from epilib.core.evaluation import numpy_function
from epilib.core.inputs import Array
from epilib.solvers.sweeps_members import Indices
from epilib.solvers.sweeps_step import Formulas, Front, evaluate, joined, step

_CLOSE_ENOUGH = 1e-7
_MOST_TRIES = 40
_NUDGE = 1e-7


class Peaks:
    """Notes the steps that hold a summit, and climbs them later, all together."""

    def __init__(
        self, curve: sympy.Expr, arguments: tuple[sympy.Symbol, ...], rhs: Formulas, count: int
    ) -> None:
        self.times, self.values = np.full(count, np.nan), np.full(count, -np.inf)
        self.row = arguments.index(curve) - 1 if curve in arguments[1:] else None
        self.curve, self.rhs = numpy_function(arguments, (curve,)), rhs
        self.noted: list[tuple[Front, Array]] = []
        self.waiting = 0

    def read(self, t: Array, h: Array, y: Array, slope: Array, params: list[Any]) -> Any:
        """The curve's value and slope."""
        if self.row is not None and self.row < len(y):
            return y[self.row], slope[self.row]
        value, nudge = evaluate(self.curve, t, y, params)[0], _NUDGE * h
        ahead = evaluate(self.curve, t + nudge, y + nudge * slope, params)[0]
        return value, (ahead - value) / nudge

    def offer(self, member: Indices, times: Array, values: Array) -> None:
        """Keep each value that is its member's highest so far. Members may repeat."""
        higher = ~(values <= self.values[member])
        member, times, values = member[higher], times[higher], values[higher]
        np.maximum.at(self.values, member, values)
        highest = values == self.values[member]
        self.times[member[highest]] = times[highest]

    def offer_front(self, front: Front) -> None:
        value, _ = self.read(front.t, front.h, front.y, front.slope, front.params)
        self.offer(front.member, front.t, value)

    def watch(self, front: Front, y: Array, slope: Array, accepted: NDArray[np.bool_]) -> None:
        """Look at a step from ``front`` to ``y``."""
        v0, d0 = self.read(front.t, front.h, front.y, front.slope, front.params)
        v1, d1 = self.read(front.t + front.h, front.h, y, slope, front.params)
        # There is a summit inside if the higher end slopes up towards the middle.
        rose = v1 > v0
        columns = np.flatnonzero(accepted & ((rose & (d1 <= 0)) | (~rose & (d0 >= 0))))
        if not len(columns):
            return
        ends = np.array([v0[columns], d0[columns], v1[columns], d1[columns]])
        member, h = front.member[columns], front.h[columns]
        reach = ends[::2].max(axis=0) + h * np.abs(ends[1::2]).sum(axis=0)
        hopeful = reach > self.values[member]
        if hopeful.any():
            self.noted.append((front.take(columns[hopeful]), ends[:, hopeful]))
            self.waiting += int(hopeful.sum())
        if self.waiting >= len(self.values) or len(self.noted) > 200:
            self.climb()

    def climb(self) -> None:
        """Close in on each summit: guess it from a cubic, step there, and narrow the bracket."""
        if not self.noted:
            return
        front = joined([front for front, _ in self.noted])
        v0, d0, v1, d1 = np.hstack([ends for _, ends in self.noted])
        self.noted, self.waiting = [], 0
        # Each end of a bracket is (time into the step, value, slope).
        left, right = np.array([0 * front.h, v0, d0]), np.array([front.h, v1, d1])
        high, low = np.where(v1 > v0, right, left), np.where(v1 > v0, left, right)
        self.offer(front.member, front.t + high[0], high[1])
        for _ in range(_MOST_TRIES):
            whole, front.h = np.maximum(high[0], low[0]), _cubic_top(high, low)
            y, slopes, _ = step(self.rhs, front, timed=True)
            t = front.t + front.h
            new = np.array([front.h, *self.read(t, whole, y, slopes[-1], front.params)])
            self.offer(front.member, t, new[1])
            better = new[1] >= high[1]
            passed = better & (new[2] * (low[0] - high[0]) < 0)
            low = np.where(passed, high, np.where(better, low, new))
            high = np.where(better, new, high)
            gain = np.abs(high[2] * (_cubic_top(high, low) - high[0]))
            columns = np.flatnonzero(gain > _CLOSE_ENOUGH * np.abs(high[1]))
            if not len(columns):
                break
            front, high, low = front.take(columns), high[:, columns], low[:, columns]


def _cubic_top(high: Array, low: Array) -> Array:
    """When the cubic through two ends, with their slopes, is highest."""
    width = low[0] - high[0]
    rise, d0, d1 = low[1] - high[1], high[2] * width, low[2] * width
    scale = np.abs(rise) + np.abs(d0) + np.abs(d1)  # Squares of 1e-200 would vanish.
    rise, d0, d1 = rise / scale, d0 / scale, d1 / scale
    square, cube = 3 * rise - 2 * d0 - d1, d0 + d1 - 2 * rise
    share = d0 / (np.sqrt(square**2 - 3 * cube * d0) - square)
    return np.asarray(high[0] + width * np.where((share >= 0) & (share < 1), share, 0.5))
