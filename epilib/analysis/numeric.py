"""A reduced model as functions of numbers, compiled once and reused as parameters change."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy
from scipy.optimize import root

from epilib.analysis.reduction import Pairs, reduce
from epilib.analysis.stability import SteadyState
from epilib.core.evaluation import numpy_function
from epilib.core.inputs import Array
from epilib.core.model import Model


class NumericSystem:
    """``constants`` are the parameters followed by the totals of ``groups``, in order."""

    def __init__(self, model: Model, groups: tuple[sympy.Expr, ...], fixed: Pairs) -> None:
        sizes = tuple(sympy.Dummy() for _ in groups)
        self.model = model
        self.totals = tuple(zip(groups, sizes, strict=True))
        self.constants = (*model.parameters, *sizes)
        self.reduced = reduce(model, self.totals, fixed)
        self.arguments = (*self.reduced.states, *self.constants)

    @cached_property
    def rhs(self) -> Any:
        return numpy_function(self.arguments, self.reduced.rhs)

    @cached_property
    def _describe(self) -> tuple[Any, Any, Any]:
        states, eliminated = self.reduced.states, self.reduced.eliminated
        slopes = tuple(_slope(rate, x) for rate in self.reduced.rhs for x in states)
        # The terms that cancel in an eigenvalue set the size of its rounding error.
        diagonal = slopes[:: len(states) + 1]
        terms = tuple(term for slope in diagonal for term in sympy.Add.make_args(slope))
        values = [eliminated.get(x, x) for x in self.model.states]
        known = [v if v.free_symbols <= set(self.arguments) else sympy.nan for v in values]
        slopes_at, terms_at, values_at = (
            numpy_function(self.arguments, part) for part in (slopes, terms, tuple(known))
        )
        return slopes_at, terms_at, values_at

    def state(self, point: Array, constants: Array) -> SteadyState | None:
        """The steady state at a solution, or None where the rates have no derivative."""
        with np.errstate(all="ignore"):
            slopes, terms, values = (np.array(f(*point, *constants), float) for f in self._describe)
        if not np.isfinite(slopes).all():
            return None
        for index, x in enumerate(self.model.states):
            if x in self.reduced.eliminated and abs(values[index]) < 1e-15 * np.abs(point).sum():
                values[index] = 0.0  # 1 - S - I, to within rounding.
        return SteadyState(
            dict(zip(self.model.states, (values + 0.0).tolist(), strict=True)),
            slopes.reshape(len(point), len(point)),
            1e-13 * float(np.abs(terms).max(initial=0)),
        )

    def polish(self, guess: Array, constants: Array, positive: Any = None) -> Array | None:
        """Newton's method from a guess. Entries marked ``positive`` are kept away from zero."""
        logged = np.zeros(len(guess), bool) if positive is None else positive

        def unpack(y: Array) -> Array:
            return np.where(logged, np.exp(y), y)

        def residual(y: Array) -> Array:
            point = unpack(y)
            return np.array(self.rhs(*point, *constants) / np.where(logged, point, 1.0))

        with np.errstate(all="ignore"):
            begin = np.where(logged, np.log(guess), guess)
            found = root(residual, begin, tol=1e-12, options={"maxfev": 25 * len(guess) + 25}).x
            found[~logged & (np.abs(found) < 1e-14 * np.abs(guess).max())] = 0
            # Each equation must be far closer to zero than a small nudge would leave it.
            nudges = np.diag(1e-3 * np.where(logged, 1.0, np.abs(found)))
            reach = np.max([np.abs(residual(found + nudge)) for nudge in nudges], axis=0)
            solved = np.isfinite(reach).all() and (np.abs(residual(found)) <= 1e-6 * reach).all()
            return unpack(found) if solved else None


def _slope(rate: sympy.Expr, state: sympy.Symbol) -> sympy.Expr:
    return rate.diff(state).replace(sympy.Heaviside, lambda x, *_: (1 + sympy.sign(x)) / 2)


numeric_system = lru_cache(maxsize=64)(NumericSystem)
