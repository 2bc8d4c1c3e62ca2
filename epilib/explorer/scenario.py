"""From the values of an explorer's sliders to a run of its model."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import sympy

from epilib.core.errors import EpilibError, brief, unknown_name
from epilib.core.evaluation import numpy_function
from epilib.core.formulas import as_formula, name_of
from epilib.core.inputs import (
    DEFAULT_POINTS,
    Values,
    by_name,
    output_times,
    parameter_values,
    require_model,
    start_values,
)
from epilib.core.model import Model
from epilib.core.numbers import real_number
from epilib.core.steps import Steps
from epilib.explorer.controls import Slider, default_sliders, number_text, symbol_text
from epilib.solvers.run import Run
from epilib.solvers.simulation import simulate
from epilib.solvers.stochastic import Runs, gillespie

MAX_RUNS = 200
_RANDOM_POINTS = 501

# One value for each parameter, compartment (its start) and new slider name, and for "t".
Settings = dict[str, Any]
# The names that something is worked out from, and the function that takes their values.
Rule = tuple[list[str], Callable[..., Any]]


def as_dict(given: Any, argument: str, example: str) -> dict[Any, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise EpilibError(f"{argument} must be a dict like {example}, not {brief(given)}.")
    return dict(given or {})


class Scenario:
    """A model with its opening settings, its sliders, its presets and what is derived from them."""

    def __init__(
        self, model: Model, params: Values, start: Values, t: Any,
        sliders: Values | None, derive: Values | None, presets: Values | None, runs: int = 0,
    ) -> None:  # fmt: skip
        require_model(model)
        self.model = model
        self.times = output_times(t)
        self.states = [state.name for state in model.states]
        self.inputs = [*(symbol.name for symbol in model.parameters), *self.states, "t"]
        given = by_name(params, model.parameters, "parameter") | dict.fromkeys(self.states, 0)
        given |= by_name(start, model.states, "compartment") | {"t": self.times[-1]}
        self.opening: Settings = {
            name: value if isinstance(value, Steps) else real_number(value, f"The value of {name}")
            for name, value in given.items()
        }
        self.runs = self._count_runs(runs)
        if self.runs:
            self.inputs.append("seed")
            self.opening["seed"] = 1.0
        self.sliders: dict[str, Slider] = {}
        for key, slider in as_dict(sliders, "sliders", '{"beta": epi.Slider(0, 2)}').items():
            self._add_slider(name_of(key), slider)
        self.rules: dict[str, Rule] = {}
        self.free = list(self.opening)  # The names whose values make a difference.
        for key, how in as_dict(derive, "derive", '{"mu": "1/lifetime"}').items():
            self._add_rule(name_of(key), how)
        if sliders is None:
            self.sliders = default_sliders(model, {name: self.opening[name] for name in self.free})
            if self.runs:
                self._count_in_ones()
        self._check_sliders()
        self.presets = {
            str(title): self.opening | self.checked(as_dict(changes, "A preset", '{"beta": 2}'))
            for title, changes in as_dict(presets, "presets", '{"Fast": {"beta": 2}}').items()
        }
        self._arguments(self.derived(self.opening))  # A missing parameter is refused now.

    def _count_runs(self, runs: object) -> int:
        count = real_number(runs, "runs")
        if not (count.is_integer() and 0 <= count <= MAX_RUNS):
            raise EpilibError(f"runs must be a whole number from 0 to {MAX_RUNS}, not {count:g}.")
        if count and "seed" in self.inputs:
            raise EpilibError("Random runs need the name seed. Rename the seed in the model.")
        return int(count)

    def _count_in_ones(self) -> None:
        """Default sliders stop at fractions, which neither a start nor a seed may be."""
        for name, slider in self.sliders.items():
            if name in self.states:
                self.sliders[name] = replace(slider, step=math.ceil(slider.high / 200))
            elif name == "seed":
                self.sliders[name] = Slider(1, 100, step=1, group=slider.group)

    def _add_slider(self, name: str, slider: object) -> None:
        if not isinstance(slider, Slider):
            raise EpilibError(f"The slider for {name} must be an epi.Slider(low, high).")
        if slider.value is not None:
            self.opening[name] = slider.value
        elif name not in self.opening:
            slip = "" if name in self.inputs else unknown_name(name, self.inputs, "name")
            raise EpilibError(f"The slider {name} needs value=... to open at. {slip}".strip())
        elif isinstance(self.opening[name], Steps):
            raise EpilibError(f"{name} is a Steps. To vary it, build it in a derive function.")
        self.sliders[name] = slider

    def _add_rule(self, name: str, how: object) -> None:
        if name not in self.inputs:
            raise unknown_name(name, self.inputs, "parameter or compartment")
        known = [*self.opening, *self.rules]
        if callable(how) and not isinstance(how, sympy.Basic):
            wanted = inspect.signature(how).parameters.values()
            names = [p.name for p in wanted if p.name in known or p.default is p.empty]
            for missing in set(names) - set(known):
                raise unknown_name(missing, known, f"value to pass to the function for {name} as")
            function = how
            self.rules[name] = names, lambda *xs: function(**dict(zip(names, xs, strict=True)))
        else:
            self.rules[name] = self.formula(how)
        if name in self.free and name not in self._needed():
            self.free.remove(name)

    def _needed(self) -> set[str]:
        return {name for names, _ in self.rules.values() for name in names}

    def _check_sliders(self) -> None:
        for name in self.sliders:
            if name not in self.free:
                raise EpilibError(f"{name} is derived, so a slider cannot set it. Remove one.")
            if name not in self.inputs and name not in self._needed():
                slip = unknown_name(name, self.inputs, "name")
                raise EpilibError(f"The slider {name} changes nothing: use it in derive. {slip}")

    def formula(self, written: object) -> Rule:
        """A formula in the settings. A compartment, or a Steps, stands for its starting value."""
        known = [*self.opening, *self.rules]

        def meaning(name: str) -> sympy.Expr:
            try:
                return sympy.Symbol(name) if name in known else self.model.formula(name)
            except EpilibError:
                raise unknown_name(name, known, "value") from None

        formula = as_formula(written, meaning)
        symbols = tuple(sorted(formula.free_symbols, key=str))
        for missing in {symbol.name for symbol in symbols} - set(known):
            raise EpilibError(f"{brief(written)} needs {missing}. Give it, or derive it earlier.")
        function = numpy_function(symbols, formula)

        def evaluate(*values: Any) -> float:
            numbers = [x(self.times[0]) if isinstance(x, Steps) else x for x in values]
            with np.errstate(all="ignore"):
                return float(function(*np.array(numbers, dtype=float)))

        return [symbol.name for symbol in symbols], evaluate

    def checked(self, changes: Values) -> Settings:
        """New values from a user, refused unless each is a number that makes a difference."""
        settings = {}
        for key, value in changes.items():
            name = name_of(key)
            if name in self.rules and name not in self.free:
                sources = ", ".join(self.rules[name][0])
                raise EpilibError(f"{name} is worked out from {sources}. Set one of those.")
            if name not in self.free:
                raise unknown_name(name, self.free, "setting")
            steps = isinstance(value, Steps) and name not in self.sliders
            settings[name] = value if steps else real_number(value, f"The value of {name}")
        return settings

    def derived(self, settings: Settings) -> Settings:
        values = dict(settings)
        for name, (sources, function) in self.rules.items():
            values[name] = function(*(values[source] for source in sources))
        return values

    def _arguments(self, values: Settings) -> tuple[Values, Values]:
        params = {p.name: values[p.name] for p in self.model.parameters if p.name in values}
        start = {name: values[name] for name in self.states}
        start_values(self.model, start)
        return parameter_values(self.model, params), start

    def run(self, values: Settings, times: Any = None) -> Run:
        """The run for derived values: at the times first asked for, unless the span has changed."""
        first, last = self.times[[0, -1]]
        if times is None:
            if not values["t"] > first:
                raise EpilibError(f"The time span must end after {first:g}.")
            same = values["t"] == last
            times = self.times if same else np.linspace(first, values["t"], DEFAULT_POINTS)
        return simulate(self.model, *self._arguments(values), times)

    def random_runs(self, values: Settings) -> Runs | None:
        if not self.runs:
            return None
        times = np.linspace(self.times[0], values["t"], _RANDOM_POINTS)
        arguments = self._arguments(values)
        return gillespie(self.model, *arguments, times, runs=self.runs, seed=values["seed"])

    def wording(self, name: str) -> tuple[str, str]:
        """A setting's symbol and its words. Either may be empty."""
        label = str(self.sliders[name].label or "") if name in self.sliders else ""
        if name == "t":
            return "", label or "time span"
        symbol = symbol_text(name)
        if name in self.states:
            return f"{symbol or name}(0)", label
        return symbol, label or ("" if symbol else name.replace("_", " "))

    def describe(self, settings: Settings, names: list[str]) -> list[str]:
        """Settings in words, such as "γ = 0.25 per day"."""
        phrases = []
        for name in names:
            symbol, words = self.wording(name)
            value = settings[name]
            amount = repr(value) if isinstance(value, Steps) else number_text(value)
            unit = self.sliders[name].unit if name in self.sliders else ""
            phrases.append(f"{symbol or words} = {amount} {unit}".strip())
        return phrases
