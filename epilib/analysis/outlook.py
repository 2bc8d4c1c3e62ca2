"""What can be said about a run quickly enough to keep up with a slider."""

from functools import lru_cache
from typing import Any, Protocol

import numpy as np
import sympy

from epilib.analysis.numeric import NumericSystem, numeric_system
from epilib.analysis.reduction import Pairs, conserved, switched_off, totals_from
from epilib.analysis.reproduction import disease_free, linearised, new_infections
from epilib.analysis.stability import SteadyState
from epilib.core.errors import EpilibError
from epilib.core.evaluation import numpy_function
from epilib.core.inputs import Array
from epilib.core.model import Model
from epilib.core.steps import Steps, values_at
from epilib.core.structure import carriers, counters, depends_on_time

_DIES_OUT = "The infection dies out."
_PASSES = "After a wave, the infection dies out."
_UNKNOWN = "Lengthen the run to see where it settles."


class Trajectory(Protocol):
    model: Model
    t: Array

    @property
    def params(self) -> dict[str, float | Steps]: ...

    def __getitem__(self, key: object) -> Array: ...


def reproduction_value(run: Trajectory) -> float | None:
    """The next-generation number for the run's first parameters, or None if it has none."""
    if not run.model.infected or depends_on_time(run.model):
        return None
    params = np.array(values_at(run.params.values(), run.t[0]))
    start = np.array([run[x.name][0] for x in run.model.states])
    invasion = _invasion(run.model, switched_off(run.model, params))
    if invasion is None or not invasion.has_number:
        return None
    gains, losses = invasion.matrices(params, invasion.all_susceptible(start))
    try:
        return float(np.abs(np.linalg.eigvals(gains @ np.linalg.inv(losses))).max())
    except np.linalg.LinAlgError:
        return None


def outlook(run: Trajectory) -> str:
    """One sentence on where the run is heading, if its last parameters stay as they are."""
    model = run.model
    if depends_on_time(model):
        return "The rates change with time, so there is no fixed state to head for."
    params = np.array(values_at(run.params.values(), run.t[-1]))
    path = np.array([run[x.name] for x in model.states])
    fixed = switched_off(model, params)
    try:
        totals = totals_from(model, path[:, -1], fixed)
        system = numeric_system(model, tuple(totals), fixed)
    except EpilibError:
        return _UNKNOWN
    infected = [model.states.index(x) for x in carriers(model)]
    invasion = _invasion(model, fixed) if infected else None
    if invasion and not path[infected, -1].any():
        return "The infection is gone." if path[infected].any() else "Nobody is infected."
    growth = invasion.growth(params, path[:, -1]) if invasion else np.nan
    can_leave = _can_leave(model, params, path[:, -1])
    load = path[infected].sum(axis=0)
    # "Dies out" alone would read as "no outbreak".
    dies_out = _PASSES if load.max() > 1.01 * load[0] else _DIES_OUT
    if invasion and invasion.burns_out and can_leave:
        return dies_out
    constants = np.array([*params, *totals.values()])
    resting = _stable_state(system, constants, path, endemic=invasion is not None)
    if resting is not None:
        shown = [x for x in carriers(model) or model.states if not np.isnan(resting[x])]
        level = ", ".join(f"{x} = {resting[x]:.3g}" for x in shown[:3])
        if invasion is None:
            gone = infected and not any(resting[x] for x in shown)
            return dies_out if gone else f"Heading for {level}."
        arrived = all(
            np.isclose(path[model.states.index(x), -1], resting[x], 0.01, 0) for x in shown
        )
        if growth < 0 and not arrived:
            return f"Both dying out and an endemic state ({level}) are stable. {_UNKNOWN}"
        return f"Heading for an endemic state: {level}."
    if growth <= 0 and can_leave:
        return dies_out
    if invasion and growth > 0 and invasion.isolated:
        return "The infection persists, with no steady level in sight."
    return _UNKNOWN


def _can_leave(model: Model, params: Array, end: Array) -> bool:
    """Whether the infected have any way out: without one, nothing dies out."""
    exits = tuple(
        flow.rate
        for flow in model.flows
        if flow.source in carriers(model) and flow.target not in carriers(model)
    )
    with np.errstate(all="ignore"):
        return any(numpy_function((*model.states, *model.parameters), exits)(*end, *params))


def _stable_state(
    system: NumericSystem, constants: Array, path: Array, endemic: bool
) -> SteadyState | None:
    """A stable state, found by Newton's method from points on the path."""
    model, states = system.model, system.reduced.states
    if not states or any(rate.has(sympy.nan, sympy.zoo) for rate in system.reduced.rhs):
        return None
    path = path[[model.states.index(x) for x in states]]
    infected = np.array([x in carriers(model) for x in states])
    positive = infected & endemic & (path[:, -1] > 0)
    attempts = [
        (path[:, -1], positive),
        (path.mean(axis=1), positive),
        (path.max(axis=1) / 2, positive),
    ]
    if positive.sum() > 1:
        attempts.append((path[:, -1], None))  # One strain may stay while another goes.
    for guess, kept_positive in attempts:
        point = system.polish(guess, constants, kept_positive)
        state = None if point is None else system.state(point, constants)
        if state is None or not (state.stable and state.feasible):
            continue
        if not endemic or any(state[x] > 0 for x in carriers(model)):
            return state
    return None


class _Invasion:
    """How a little infection fares at the disease-free state."""

    def __init__(self, model: Model, fixed: Pairs) -> None:
        self.model = model
        # Each total is written as its own sum, to be filled in from a state of the run.
        sizes = {sympy.Dummy(): law for law in conserved(model, fixed)}
        point = disease_free(model, tuple((law, size) for size, law in sizes.items()), {}, fixed)
        infections = new_infections(model, fixed)
        F, V = linearised(model, infections, point | dict(fixed))
        self.isolated = not any(
            point[x].has(*model.states) for x in model.states if x not in counters(model)
        )
        self.sources = {flow.source for flow in infections}
        self.free = F.has(*model.states) or V.has(*model.states)
        refilled = {f.target for f in model.flows if f.rate.xreplace(dict(fixed)) != 0}
        self.burns_out = None not in self.sources and not self.sources & refilled
        emptied = all(point.get(source) == 0 for source in self.sources)
        self.has_number = not emptied and not (self.free and len(self.sources) > 1)
        arguments = (*model.states, *model.parameters)
        self.functions = [numpy_function(arguments, part.xreplace(sizes)) for part in (F, V)]

    def matrices(self, params: Array, state: Array) -> Any:
        with np.errstate(all="ignore"):
            return [np.array(function(*state, *params), float) for function in self.functions]

    def growth(self, params: Array, state: Array) -> float:
        gains, losses = self.matrices(params, state)
        if not np.isfinite(gains - losses).all():
            return np.nan
        rate = float(np.linalg.eigvals(gains - losses).real.max())
        return rate if abs(rate) > 1e-13 * np.abs(losses).max() else 0.0

    def all_susceptible(self, start: Array) -> Array:
        """Where the equations leave S free, R0 is for everybody in it."""
        if not self.free:
            return start
        return np.array([start.sum() * (x in self.sources) for x in self.model.states])


@lru_cache(maxsize=64)
def _invasion(model: Model, fixed: Pairs) -> _Invasion | None:
    try:
        return _Invasion(Model(model.text, carriers(model)), fixed)
    except EpilibError:
        return None
