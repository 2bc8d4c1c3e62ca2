"""Where a rate written with min or max of t changes course."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations, islice
from typing import Any

import numpy as np
import sympy

from epilib.core.evaluation import numpy_function
from epilib.core.formulas import TIME
from epilib.core.model import Model
from epilib.core.steps import segments
from epilib.core.structure import depends_on_time


def corners(model: Model, params: Iterable[Any], first: float, last: float) -> list[float]:
    """Times at which a min or max of t may switch, so that a short pulse is never missed."""
    if not depends_on_time(model):
        return []
    crossings = numpy_function(model.parameters, _crossings(model))
    with np.errstate(all="ignore"):
        pieces = segments(params, first, last)
        found = [time for *_, values in pieces for time in crossings(*np.array(values))]
    return [float(time) for time in found if np.isfinite(time)]


@lru_cache(maxsize=64)
def _crossings(model: Model) -> tuple[sympy.Expr, ...]:
    crossings = []
    for switch in model.rhs.atoms(sympy.Min, sympy.Max):
        for left, right in combinations(switch.args, 2):
            for gap in islice(_branches(left - right), 64):
                slope = gap.diff(TIME)
                if slope != 0 and not slope.has(TIME) and not gap.has(*model.states):
                    crossings.append(-gap.subs(TIME, 0) / slope)
    return tuple(crossings)


def _branches(formula: sympy.Expr) -> Iterator[sympy.Expr]:
    """The formula with each min and max in it replaced by one of its sides, in every way."""
    switch = next(iter(sympy.ordered(formula.atoms(sympy.Min, sympy.Max))), None)
    if switch is None:
        yield formula
    else:
        for side in switch.args:
            yield from _branches(formula.xreplace({switch: side}))
