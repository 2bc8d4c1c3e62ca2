"""Sliders: their ranges, the values at which they stop, and how they are written."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import sympy
from sympy.printing.pretty.pretty_symbology import greek_unicode

from epilib.core.errors import EpilibError
from epilib.core.model import Model
from epilib.core.numbers import real_number
from epilib.core.steps import Steps

MAX_STOPS = 10_000


@dataclass(frozen=True)
class Slider:
    """One slider of an explorer.

    Args:
        low: The value at the left end.
        high: The value at the right end.
        label: A few plain words on what it means. The symbol is added for you.
        unit: Shown after the value, such as ``"per day"``.
        step: The gap between values. By default there are about a hundred round ones.
        log: Space the values by ratio, for a range of several powers of ten.
        value: The opening value. By default, the one in the parameters, the start or ``t``.
        group: Sliders with the same group share a tab.
    """

    low: float
    high: float
    _: KW_ONLY
    label: str | None = None
    unit: str = ""
    step: float | None = None
    log: bool = False
    value: float | None = None
    group: str | None = None

    def __post_init__(self) -> None:
        for field in ("low", "high", "step", "value"):
            if field in ("low", "high") or getattr(self, field) is not None:
                vars(self)[field] = real_number(getattr(self, field), f"A slider's {field}")
        span = self.high - self.low
        if not 1e-300 < span < 1e300:
            raise EpilibError(f"A slider cannot run from {self.low:g} up to {self.high:g}.")
        if self.log and self.low <= 0:
            raise EpilibError("A log slider cannot reach 0. Give it a low end above 0.")
        if self.step is not None and not span / MAX_STOPS <= self.step <= span:
            raise EpilibError(
                f"This slider's step must lie between {span / MAX_STOPS:g} and {span:g}."
            )


def stops(slider: Slider, exact: Iterable[float] = ()) -> list[float]:
    """The values that a slider can take: round ones, both ends, and the ``exact`` ones."""
    low, high = slider.low, slider.high
    if slider.log:
        grid = np.array([float(f"{x:.2g}") for x in np.geomspace(low, high, 101)])
        grid = np.round(grid / slider.step) * slider.step if slider.step else grid
    else:
        step = slider.step or round_up((high - low) / 200)
        first = low if slider.step else math.floor(low / step) * step
        grid = step * (first / step + np.arange(math.ceil((high - first) / step)))
    kept = {x for x in (low, high, *exact) if low <= x <= high}
    # Twelve digits turn 0.30000000000000004 into the 0.3 that the slider shows.
    rounded = {float(f"{x:.12g}") for x in grid if low < x < high}
    return sorted(kept | (rounded - {float(f"{x:.12g}") for x in kept}))


def round_up(number: float, leading: Iterable[float] = (1, 2, 5, 10)) -> float:
    """The next round number at or above a positive one."""
    power = math.floor(math.log10(number))
    return next(x for lead in leading if (x := float(f"{lead}e{power}")) >= number * (1 - 1e-12))


def default_sliders(model: Model, values: Mapping[str, Any]) -> dict[str, Slider]:
    """A slider for each of these values, with a range around it in which the model should run."""
    rates = sympy.Tuple(*(flow.rate for flow in model.flows))
    powers = [power for power in rates.atoms(sympy.Pow) if power.exp.is_negative]
    divisors = {symbol.name for power in powers for symbol in power.base.free_symbols}
    sums = rates.atoms(sympy.Add)
    states = [state.name for state in model.states]
    population = sum(values.get(name, 0) for name in states) or 1
    numbers = {name: value for name, value in values.items() if not isinstance(value, Steps)}
    sliders = {}
    for name, value in numbers.items():
        is_parameter = name not in (*states, "t")
        reach = round_up(3 * abs(value)) if value else 1
        low, high = (-reach, 0.0) if value < 0 else (0.0, reach)
        if name in states:
            high = min(population, round_up(50 * value)) if value else population
        elif 0 <= value <= 1 and 1 - sympy.Symbol(name) in sums:
            high = 1  # It splits a flow in two, so it is a probability.
        if value > 0 and (name == "t" or (is_parameter and name in divisors)):
            low = round_up(value / 20)
        group = "Parameters" if is_parameter else "Start and time"
        sliders[name] = Slider(low, high, group=group if len(numbers) > 9 else None)
    return sliders


def symbol_text(name: str) -> str:
    """A name as a textbook writes it, with _ before a subscript: γ_IR. A word gives nothing."""
    stem, subscript = re.findall(r"(?s)([^\d_]*)_?(.*)", name)[0]
    letter = greek_unicode.get(stem, stem)
    if len(letter) != 1:
        return ""
    return f"{letter}_{subscript}" if subscript else letter


def number_text(value: float, figures: int = 4) -> str:
    """A few figures, or a whole number below a million, in a form that can be typed back in."""
    if 10**figures - 1 < abs(value) < 1e6:
        return f"{value:.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value + 0.0:.{figures}g}")
