"""The benchmark's two models, written by hand for the other tools."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

import epilib as epi

Setting = TypeVar("Setting")

# From loose to tight, in steps of about three.
TOLERANCES = [factor * 10.0**-power for power in range(3, 12) for factor in (1, 0.3)]

SIR_BIRTHS = epi.Model(
    """
    N = S + I + R
      -> S : mu*N
    S -> I : beta*S*I/N
    I -> R : gamma*I
    S ->   : mu*S
    I ->   : mu*I
    R ->   : mu*R
    """,
    infected=["I"],
)
SIR_BIRTHS_ANTIMONY = """
      -> S; mu*(S + I + R)
    S -> I; beta*S*I/(S + I + R)
    I -> R; gamma_*I
    S ->  ; mu*S
    I ->  ; mu*I
    R ->  ; mu*R
    S = 0.9; I = 0.1; R = 0; mu = 1/60; beta = 1.05; gamma_ = 1/3
"""
MU, START, END = 1 / 60, {"S": 0.9, "I": 0.1, "R": 0.0}, 200.0

CLOSED_SIR = epi.Model("S -> I : beta*S*I/N \n I -> R : gamma*I", infected=["I"])
CLOSED_SIR_ANTIMONY = """
    S -> I; beta*S*I/N
    I -> R; gamma_*I
    S = 995; I = 5; R = 0; N = 1000; beta = 0.3; gamma_ = 0.1
"""


def sir_births(y: Any, t: float, beta: float, gamma: float) -> tuple[float, float, float]:
    """On plain floats, which is the fastest way to feed SciPy."""
    S, I, R = y.tolist()
    N = S + I + R
    infections = beta * S * I / N
    return MU * (N - S) - infections, infections - (gamma + MU) * I, gamma * I - MU * R


def roadrunner(text: str) -> Any:
    """A compiled libroadrunner model that reports S, I and R."""
    import antimony
    import roadrunner

    antimony.clearPreviousLoads()
    if antimony.loadAntimonyString(text) < 0:
        raise ValueError(antimony.getLastError())
    runner = roadrunner.RoadRunner(antimony.getSBMLString(antimony.getMainModuleName()))
    runner.timeCourseSelections = ["S", "I", "R"]
    return runner


def loosest(
    settings: Iterable[Setting], error: Callable[[Setting], float], allowed: float
) -> Setting:
    """The first setting that is accurate enough."""
    for setting in settings:
        if error(setting) <= allowed:
            return setting
    raise ValueError(f"No setting has an error within {allowed:g}.")


def worst(found: Sequence[Any] | Any, expected: Any) -> float:
    return float(np.abs(np.asarray(found) - expected).max())
