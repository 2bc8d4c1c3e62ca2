"""What can be read off a model's flows without solving anything."""

from functools import lru_cache

import sympy

from epilib.core.formulas import TIME
from epilib.core.model import Model


@lru_cache(maxsize=64)
def carriers(model: Model) -> tuple[sympy.Symbol, ...]:
    """The infected compartments, or a guess at them if the model names none.

    The guess takes each compartment that drives a flow out of another, and that flow's target.
    """
    if model.infected:
        return model.infected
    found = set()
    for flow in model.flows:
        drivers = sympy.numer(flow.rate).free_symbols & set(model.states) - {flow.source}
        if flow.source is not None and flow.target is not None and drivers:
            found |= drivers | {flow.target}
    return tuple(state for state in model.states if state in found)


@lru_cache(maxsize=64)
def counters(model: Model) -> tuple[sympy.Symbol, ...]:
    """The compartments that only count, as deaths do: no rate depends on them."""
    used = set().union(*(flow.rate.free_symbols for flow in model.flows))
    return tuple(state for state in model.states if state not in used)


@lru_cache(maxsize=64)
def depends_on_time(model: Model) -> bool:
    return any(flow.rate.has(TIME) for flow in model.flows)
