"""A model, written once as its flows."""

from collections.abc import Iterable, Mapping
from functools import cached_property

import sympy

from epilib.core.errors import EpilibError, unknown_name
from epilib.core.formulas import as_formula, latex, name_of
from epilib.core.model_text import Flow, ModelText
from epilib.core.parsing import parse


class Model:
    """A compartmental model. It shows in a notebook as its differential equations.

    Args:
        text: One flow a line, as ``S -> I : beta*S*I/N``. Leave an end empty for births or
            deaths. ``N = S + I + R`` names an expression, ``t`` is time, ``#`` starts a
            comment, and every other name is a parameter.
        infected: The compartments that carry the infection.

    Attributes:
        states: The compartments, as SymPy symbols, in order of first appearance.
        parameters: The parameters, likewise.
        infected: The infected compartments.
        flows: Each flow's ``source``, ``target`` and ``rate``.
        text: The text that the model was made from.
    """

    text: str
    states: tuple[sympy.Symbol, ...]
    parameters: tuple[sympy.Symbol, ...]
    infected: tuple[sympy.Symbol, ...]
    flows: tuple[Flow, ...]
    _written: Mapping[sympy.Symbol, sympy.Expr]
    _meanings: Mapping[str, sympy.Expr]

    def __init__(self, text: str, infected: Iterable[str | sympy.Symbol] = ()) -> None:
        source = ModelText(text)
        flows = source.flows()
        if isinstance(infected, str):
            infected = infected.replace(",", " ").split()
        chosen = [name_of(x) for x in (infected if isinstance(infected, Iterable) else [infected])]
        for name in chosen:
            if name not in source.states:
                raise unknown_name(name, source.states, "compartment")
        known = [*source.states, *source.parameters, *source.definitions, "t"]
        vars(self).update(
            text=text,
            flows=flows,
            states=tuple(map(sympy.Symbol, source.states)),
            parameters=tuple(map(sympy.Symbol, source.parameters)),
            infected=tuple(sympy.Symbol(name) for name in source.states if name in chosen),
            _meanings={name: source.meaning(name) for name in known},
            _written={
                sympy.Symbol(name): parse(line.formula) for name, line in source.definitions.items()
            },
        )

    @cached_property
    def stoichiometry(self) -> sympy.ImmutableMatrix:
        """What each flow (a column) adds to each compartment (a row): 1, -1 or 0."""
        return sympy.ImmutableMatrix(
            [[(flow.target == x) - (flow.source == x) for flow in self.flows] for x in self.states]
        )

    @cached_property
    def rhs(self) -> sympy.ImmutableMatrix:
        """The right-hand sides of the equations, as a column in the order of ``states``."""
        terms: dict[sympy.Symbol | None, list[sympy.Expr]] = {x: [] for x in (*self.states, None)}
        for flow in self.flows:
            terms[flow.source].append(-flow.rate)
            terms[flow.target].append(flow.rate)
        return sympy.ImmutableMatrix([sympy.Add(*terms[x]) for x in self.states])

    def symbols(self, names: str) -> sympy.Expr | tuple[sympy.Expr, ...]:
        """The model's own symbols: ``S, I = model.symbols("S I")``.

        A named expression gives its formula.
        """
        if not isinstance(names, str):
            raise EpilibError('Give the names as one string, such as "S I beta".')
        found = tuple(self._meaning(name_of(name)) for name in names.replace(",", " ").split())
        return found[0] if len(found) == 1 else found

    def formula(self, formula: object) -> sympy.Expr:
        """Text or a SymPy expression, as a formula in the model's own symbols."""
        return as_formula(formula, self._meaning)

    def _meaning(self, name: str) -> sympy.Expr:
        if name not in self._meanings:
            raise unknown_name(name, self._meanings, "compartment or parameter")
        return self._meanings[name]

    @cached_property
    def _identity(self) -> tuple[object, ...]:
        flows = tuple((flow.source, flow.target, flow.rate) for flow in self.flows)
        return self.states, self.parameters, self.infected, flows

    @cached_property
    def _hash(self) -> int:
        return hash(self._identity)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._identity == other._identity

    def __reduce__(self) -> tuple[object, ...]:
        return Model, (self.text, self.infected)

    def __setattr__(self, name: str, value: object) -> None:
        raise EpilibError("A model cannot be changed. Edit its text and make a new one.")

    def __repr__(self) -> str:
        return "\n".join(f"{x}' = {rate}" for x, rate in zip(self.states, self.rhs, strict=True))

    def _repr_latex_(self) -> str:
        rows = [rf"\frac{{d{latex(x)}}}{{dt}} &= {self._balance(x)}" for x in self.states]
        rows += [f"{latex(name)} &= {latex(value)}" for name, value in self._written.items()]
        return r"$\displaystyle \begin{aligned}" + r" \\[4pt] ".join(rows) + r"\end{aligned}$"

    def _balance(self, state: sympy.Symbol) -> str:
        """One term for each flow, in the order written, so that the reader can match them up."""
        terms = []
        for flow in self.flows:
            if state in (flow.source, flow.target):
                term = latex(flow.written)
                if flow.written.is_Add or term.startswith("-"):
                    term = rf"\left({term}\right)"
                terms.append(("+ " if flow.target == state else "- ") + term)
        return " ".join(terms).removeprefix("+ ")
