"""One Runge-Kutta step for many members at once, each with a step length of its own.

SciPy's solvers share one step and one error among everything stacked into them, so only the
coefficients of its eighth-order method are borrowed. Arrays hold a column for each member.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from scipy.integrate import DOP853

from epilib.core.inputs import Array
from epilib.solvers.sweeps_members import Indices

Formulas = Callable[..., list[Any]]

_STAGES = DOP853.n_stages
_WEIGHTS = [DOP853.A[stage, :stage] for stage in range(1, _STAGES)] + [DOP853.B]
_FRACTIONS = [*DOP853.C[1:], 1.0]
_ERRORS = np.array([DOP853.E5, DOP853.E3])


@dataclass
class Front:
    """Where some members have got to, and the step that each will try next."""

    member: Indices
    t: Array
    h: Array
    y: Array
    slope: Array
    params: list[Any]

    def take(self, columns: Indices) -> "Front":
        arrays = (self.member, self.t, self.h, self.y, self.slope)
        member, t, h, y, slope = (array.take(columns, axis=-1) for array in arrays)
        return Front(member, t, h, y, slope, columns_of(self.params, columns))


def columns_of(params: list[Any], columns: Indices) -> list[Any]:
    return [value.take(columns) if value.ndim else value for value in params]


def joined(fronts: list[Front]) -> Front:
    arrays = [[getattr(front, field.name) for front in fronts] for field in fields(Front)[:-1]]
    member, t, h, y, slope = (np.concatenate(parts, axis=-1) for parts in arrays)
    by_parameter = zip(*(front.params for front in fronts), strict=True)
    params = [np.concatenate(parts) if parts[0].ndim else parts[0] for parts in by_parameter]
    return Front(member, t, h, y, slope, params)


def evaluate(formulas: Formulas, t: Array, y: Array, params: list[Any]) -> Array:
    """One row a formula, even for a formula that is constant."""
    rows = formulas(t, *y, *params)
    table = np.empty((len(rows), len(t)))
    for index, row in enumerate(rows):
        table[index] = row
    return table


def step(rhs: Formulas, front: Front, timed: bool) -> tuple[Array, Array, Array]:
    """The new state, the slopes met on the way, and the state at which the last but one was."""
    slopes = np.empty((_STAGES + 1, *front.y.shape))
    flat = slopes.reshape(_STAGES + 1, -1)
    slopes[0] = front.slope
    y = front.y
    for stage, (weights, fraction) in enumerate(zip(_WEIGHTS, _FRACTIONS, strict=True), 1):
        before, y = y, weights.dot(flat[:stage]).reshape(y.shape)
        y *= front.h
        y += front.y
        t = front.t + fraction * front.h if timed else front.t
        for index, row in enumerate(rhs(t, *y, *front.params)):
            slopes[stage, index] = row
    return y, slopes, before


def relative_error(slopes: Array, h: Array, size: Array) -> Array:
    """Each member's worst error as a share of ``size``, by Hairer's blend of two estimates."""
    estimates = _ERRORS.dot(slopes.reshape(_STAGES + 1, -1)).reshape(2, *size.shape)
    estimates /= size
    estimates *= estimates
    fifth, third = estimates.max(axis=1)
    return np.asarray(h * fifth / np.sqrt(fifth + 0.01 * third + 1e-300))
