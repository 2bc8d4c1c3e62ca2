"""Jacobians and equilibria, as formulas."""

from collections.abc import Iterator, Mapping
from typing import Any

import sympy

from epilib.analysis.closed_form import solve_all, vanishes
from epilib.analysis.reduction import (
    Formulas,
    Reduced,
    read_totals,
    reduce,
    require_autonomous,
    unreached,
)
from epilib.core.errors import unknown_name
from epilib.core.formulas import latex, name_of, tidy
from epilib.core.inputs import require_model
from epilib.core.model import Model


class ByCompartment(Mapping[sympy.Symbol, Any]):
    """A value for each compartment, looked up by name or by symbol."""

    def __init__(self, values: Mapping[sympy.Symbol, Any]) -> None:
        self._values = dict(values)

    def __getitem__(self, key: object) -> Any:
        if key not in self:
            raise unknown_name(name_of(key), self._values, "compartment")
        return self._values[sympy.Symbol(name_of(key))]

    def __contains__(self, key: object) -> bool:
        return isinstance(key, str | sympy.Symbol) and sympy.Symbol(name_of(key)) in self._values

    def get(self, key: object, default: Any = None) -> Any:
        """A compartment's value, or ``default`` if there is no such compartment."""
        return self[key] if key in self else default  # noqa: SIM401

    def __iter__(self) -> Iterator[sympy.Symbol]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


class Equilibrium(ByCompartment):
    """A formula for each compartment: ``eq["S"]``. ``formula.subs(eq)`` evaluates there."""

    def __repr__(self) -> str:
        return ", ".join(f"{state} = {value}" for state, value in self.items())

    def _latex(self) -> str:
        return r",\quad ".join(
            rf"{latex(state)} \text{{ free}}"
            if value == state
            else f"{latex(state)} = {latex(value)}"
            for state, value in self.items()
        )

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex()}$"


class _Equilibria(list[Equilibrium]):
    def __repr__(self) -> str:
        return "\n".join(map(repr, self)) or "no equilibria"

    def _repr_latex_(self) -> str:
        rows = r" \\[4pt] ".join(f"& {point._latex()}" for point in self) or r"\text{no equilibria}"
        return rf"$\displaystyle \begin{{aligned}} {rows} \end{{aligned}}$"


def jacobian(model: Model) -> sympy.ImmutableMatrix:
    """The matrix of derivatives of ``model.rhs`` by ``model.states``, with nothing dropped."""
    require_model(model)
    return model.rhs.jacobian(model.states)


def equilibria(model: Model, total: Any = None) -> list[Equilibrium]:
    """Every equilibrium as formulas, the disease-free ones first.

    Args:
        model: The model.
        total: The size of a conserved population, or ``{"S1 + I1": 0.3, ...}`` for several.

    A compartment that the equations leave free stays a symbol. So does one that only counts,
    such as deaths, unless ``total`` fixes it.
    """
    require_autonomous(model)
    reduced = reduce(model, read_totals(model, total))
    points = completed(model, reduced, solve_all(reduced.rhs, reduced.states))
    points.sort(
        key=lambda point: (
            sum(point[x] != 0 for x in model.infected),
            sum(value != 0 for value in point.values()),
            str(point),
        )
    )
    return _Equilibria(map(Equilibrium, points))


def completed(model: Model, reduced: Reduced, solutions: list[Formulas]) -> list[Formulas]:
    """Solutions of the reduced equations with every compartment filled in, and totals checked."""
    points = [
        {x: tidy(reduced.eliminated.get(x, x).xreplace(solution)) for x in model.states}
        for solution in solutions
    ]
    for group, value in reduced.expected:
        if not any(vanishes(group.xreplace(point) - value) for point in points):
            raise unreached(group, value)
    return points
