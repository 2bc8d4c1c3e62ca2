"""Parameters that change at given times."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from epilib.core.errors import EpilibError, brief
from epilib.core.numbers import real_number


@dataclass(frozen=True, init=False, repr=False)
class Steps:
    """A parameter that jumps: ``Steps({0: 1.0, 30: 0.2, 35: 1.0})`` is a five-day lockdown.

    Each value holds from its time until the next. Runs are split at every change, so that
    none is stepped over however short it is.

    Attributes:
        times: The times of the changes, in order.
        values: The value that begins at each.
    """

    times: tuple[float, ...]
    values: tuple[float, ...]

    def __init__(self, changes: Mapping[float, float]) -> None:
        if not isinstance(changes, Mapping) or not changes:
            raise EpilibError(
                f"Steps takes times and values, as in {{0: 1.0, 30: 0.2}}, not {brief(changes)}."
            )
        pairs = sorted(
            (
                real_number(time, "A time in Steps"),
                real_number(value, "A value in Steps"),
            )
            for time, value in changes.items()
        )
        times, values = zip(*pairs, strict=True)
        vars(self).update(times=times, values=values)

    def __call__(self, time: float) -> float:
        """The value at a time."""
        if time < self.times[0]:
            raise EpilibError(
                f"{self} gives no value at time {time:g}. Add one, as in {{{time:g}: ...}}."
            )
        return self.values[bisect_right(self.times, time) - 1]

    def __repr__(self) -> str:
        pairs = zip(self.times, self.values, strict=True)
        return "Steps({" + ", ".join(f"{time:g}: {value:g}" for time, value in pairs) + "})"


def values_at(values: Iterable[Any], time: float) -> list[Any]:
    return [value(time) if isinstance(value, Steps) else value for value in values]


def segments(
    values: Iterable[Any], start: float, end: float, cuts: Iterable[float] = ()
) -> list[tuple[float, float, list[Any]]]:
    """Split a time span into (from, to, values), with every Steps constant on each piece."""
    values = list(values)
    changes = {time for value in values if isinstance(value, Steps) for time in value.times}
    edges = [
        start,
        *sorted(time for time in changes.union(cuts) if start < time < end),
        end,
    ]
    return [(begin, finish, values_at(values, begin)) for begin, finish in pairwise(edges)]
