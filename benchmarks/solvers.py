"""simulate, sweep and gillespie against other tools, each as loose as the accuracy allows."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy.integrate import odeint, solve_ivp

import epilib as epi
from benchmarks.measure import Row, interleave
from benchmarks.peers import (
    CLOSED_SIR,
    CLOSED_SIR_ANTIMONY,
    END,
    MU,
    SIR_BIRTHS,
    SIR_BIRTHS_ANTIMONY,
    START,
    TOLERANCES,
    loosest,
    roadrunner,
    sir_births,
    worst,
)

Y0 = list(START.values())
Solver = Callable[[Any, float, float, Any], Any]  # (setting, beta, gamma, times) -> S, I, R columns


def by_odeint(setting: tuple[float, float], beta: float, gamma: float, times: Any) -> Any:
    return odeint(sir_births, Y0, times, (beta, gamma), rtol=setting[0], atol=setting[1])


def by_solve_ivp(setting: tuple[float, float, str], beta: float, gamma: float, times: Any) -> Any:
    rtol, atol, method = setting
    return solve_ivp(
        lambda t, y: sir_births(y, t, beta, gamma), (0, END), Y0, method, times, rtol=rtol, atol=atol
    ).y.T


def by_roadrunner() -> Solver:
    runner, current = roadrunner(SIR_BIRTHS_ANTIMONY), None
    model = runner.model
    slots = np.array([model.getGlobalParameterIds().index(x) for x in ("beta", "gamma_")], np.int32)

    def solve(setting: tuple[float, float, bool], beta: float, gamma: float, times: Any) -> Any:
        nonlocal current
        if setting != current:
            current, solver = setting, runner.integrator
            solver.relative_tolerance, solver.absolute_tolerance, solver.stiff = setting
        runner.reset()
        model.setGlobalParameterValues(slots, np.array([beta, gamma]))
        return np.asarray(runner.simulate(0, END, len(times)))

    return solve


def quickest(
    work: Callable[[Any], Any], kinds: list[tuple[Any, ...]], error: Callable[[Any], float], allowed: float
) -> Any:
    """A peer's fastest setting: the loosest tolerance for each kind of method, then a race."""
    fit = []
    for kind, share in product(kinds, (1, 1e-3)):
        with suppress(ValueError):
            fit.append(loosest(((x, x * share, *kind) for x in TOLERANCES), error, allowed))
    seconds = interleave({repr(x): partial(lambda x, _: work(x), x) for x in fit}, rounds=5)
    return min(fit, key=lambda setting: seconds[repr(setting)])
