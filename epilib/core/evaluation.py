"""Formulas as NumPy functions."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import sympy


@lru_cache(maxsize=512)
def numpy_function(arguments: tuple[sympy.Symbol, ...], formulas: Any) -> Callable[..., Any]:
    """Compile a formula, a matrix or a tuple of formulas, once."""
    # Neutral names, because a user's lambda or numpy must not reach the generated code.
    neutral = neutral_names(arguments)
    renamed = (sympy.Tuple(*formulas) if isinstance(formulas, tuple) else formulas).xreplace(
        neutral
    )
    # NumPy treats an integer too long for 64 bits as an object, with no log or exp.
    renamed = renamed.xreplace(
        {n: sympy.Float(n, 17) for n in renamed.atoms(sympy.Integer) if abs(n) > 2**53}
    )
    body = list(renamed) if isinstance(formulas, tuple) else renamed
    function: Callable[..., Any] = sympy.lambdify(
        list(neutral.values()), body, "numpy", cse=isinstance(formulas, tuple), docstring_limit=0
    )
    return function


def neutral_names(symbols: Sequence[sympy.Symbol]) -> dict[sympy.Symbol, sympy.Symbol]:
    return {symbol: sympy.Symbol(f"v{index}") for index, symbol in enumerate(symbols)}
