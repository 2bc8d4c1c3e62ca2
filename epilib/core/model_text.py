"""Reading the lines of a model: flows and named expressions."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import sympy

from epilib.core.errors import EpilibError, brief
from epilib.core.formulas import TIME
from epilib.core.parsing import FUNCTIONS, NAME, names_in, normalise, parse

MAX_TEXT = 100_000
MAX_EXPANDED_NAMES = 5000
MAX_CHAIN = 6


@dataclass(frozen=True)
class Flow:
    """People moving from ``source`` to ``target``. None is the outside world.

    ``written`` is the rate as typed, and ``rate`` has its named expressions filled in.
    """

    source: sympy.Symbol | None
    target: sympy.Symbol | None
    rate: sympy.Expr
    written: sympy.Expr


@dataclass(frozen=True)
class _Line:
    number: int
    text: str
    formula: str = ""

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except EpilibError as error:
            if str(error).startswith("Line "):
                raise
            raise EpilibError(f"Line {self.number}, {brief(self.text)}: {error}") from None


class ModelText:
    """A model's text, sorted into flows and named expressions."""

    def __init__(self, text: str) -> None:
        if not isinstance(text, str):
            raise EpilibError(f"A model is text, such as 'S -> I : beta*S*I', not {brief(text)}.")
        if len(text) > MAX_TEXT:
            raise EpilibError(f"The model has over {MAX_TEXT:,} characters. Make it smaller.")
        self.arrows: list[tuple[str, str, _Line]] = []
        self.definitions: dict[str, _Line] = {}
        self.used: list[str] = []
        self.expanded: dict[str, tuple[sympy.Expr, int]] = {}
        self.open_names: list[str] = []
        for number, raw in enumerate(text.strip().splitlines(), start=1):
            if content := raw.partition("#")[0].strip():
                with _Line(number, content).blamed():
                    self.add_line(number, content)
        if not self.arrows:
            raise EpilibError("The model has no flows. Write one a line: S -> I : beta*S*I")
        self.states = list(dict.fromkeys(end for *ends, _ in self.arrows for end in ends if end))
        for name in self.definitions.keys() & self.states:
            with self.definitions[name].blamed():
                raise EpilibError(f"{name} is a compartment. Its start goes to simulate().")
        taken = {*self.states, *self.definitions, "t"}
        self.parameters = [name for name in dict.fromkeys(self.used) if name not in taken]

    def add_line(self, number: int, content: str) -> None:
        head, colon, rate = (part.strip() for part in normalise(content).partition(":"))
        if colon and head.count("->") == 1:
            source, target = (end.strip() for end in head.split("->"))
            if source == target:
                raise EpilibError("A flow needs two different ends. One of them may be empty.")
            names, formula = [end for end in (source, target) if end], rate
            self.arrows.append((source, target, _Line(number, content, formula)))
        elif not colon and "=" in head and "->" not in head:
            name, _, formula = (part.strip() for part in head.partition("="))
            if name in self.definitions:
                raise EpilibError(f"{name} is defined twice. Keep one of the two lines.")
            names = [name]
            self.definitions[name] = _Line(number, content, formula)
        else:
            raise EpilibError("Write a flow as 'S -> I : rate', or a name as 'N = S + I + R'.")
        for name in names:
            if not re.fullmatch(NAME, name):
                raise EpilibError(
                    f"{brief(name)} is not a name. Use letters without accents, digits and _, "
                    "and write the model as flows, such as 'S -> I : rate'."
                )
            if name in (*FUNCTIONS, "pi", TIME.name):
                raise EpilibError(f"{name} already has a meaning. Choose another name.")
        self.used += names_in(formula)

    def flows(self) -> tuple[Flow, ...]:
        def end(name: str) -> sympy.Symbol | None:
            return sympy.Symbol(name) if name else None

        return tuple(
            Flow(end(source), end(target), self.expand(line)[0], parse(line.formula))
            for source, target, line in self.arrows
        )

    def expand(self, line: _Line) -> tuple[sympy.Expr, int]:
        """A line's formula with named expressions filled in, and how many names that takes."""
        with line.blamed():
            size = sum(self.resolve(name)[1] for name in names_in(line.formula))
            if size > MAX_EXPANDED_NAMES:
                raise EpilibError("The formula is too long once its names are filled in.")
            return parse(line.formula, self.meaning), size

    def resolve(self, name: str) -> tuple[sympy.Expr, int]:
        if name not in self.definitions:
            return sympy.Symbol(name), 1
        if name not in self.expanded:
            if name in self.open_names:
                raise EpilibError(f"{name} is defined in terms of itself.")
            if len(self.open_names) >= MAX_CHAIN:
                raise EpilibError(f"Names are defined over {MAX_CHAIN} deep. Merge some of them.")
            self.open_names.append(name)
            self.expanded[name] = self.expand(self.definitions[name])
            self.open_names.pop()
        return self.expanded[name]

    def meaning(self, name: str) -> sympy.Expr:
        return self.resolve(name)[0]
