"""Axis limits that hold every curve, and change seldom: a change is slow, and hides the effect."""

import math

import numpy as np

from epilib.core.inputs import Array
from epilib.explorer.controls import round_up

Range = tuple[float, float]


def fitted(values: Array, old: Range | None) -> Range:
    """Round limits around the values and 0. The old ones stay while a fifth of them is used."""
    values = values[np.isfinite(values)]
    low, high = values.min(initial=0), values.max(initial=0)
    if high - low < 1e-200:
        return old or (0, 1)
    rounding = 1e-6 * (high - low)
    low, high = min(low + rounding, 0), max(high - rounding, 0)
    if old and old[0] <= low and high <= old[1] and high - low > (old[1] - old[0]) / 5:
        return old
    # A curve that has outgrown its axis is likely to go on growing, so give it more room.
    leading = (1, 2, 5, 10) if old else (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
    return -round_up(-low, leading) if low else 0, round_up(high, leading) if high else 0


def fitted_log(values: Array, old: Range | None) -> Range:
    """The same for a log scale."""
    powers = np.log10(values[np.isfinite(values)])
    if not len(powers):
        return old or (1e-3, 1)
    low, high = powers.min(), powers.max()
    depth = high - low
    if old:
        bottom, top = np.log10(old)
        if bottom <= low and high < top and depth + 1.5 > (top - bottom) / 2:
            return old
    return 10.0 ** max(math.floor(low - depth / 5), -323), 10.0 ** (high + 0.3 + depth / 30)


def fitted_plane(
    traces: Array, determinants: Array, old: tuple[Range, Range] | None
) -> tuple[Range, Range]:
    """Both signs of both, so that every region of the trace–determinant plane stays in view."""
    wide, tall = (1.1 * np.abs(x).max(initial=0) for x in (traces, determinants))
    # Where a determinant is 0, the trace gives the scale on which spirals part from nodes.
    tall = max(tall, wide**2 / 50)
    x, y = old or (None, None)
    return fitted(np.array([-wide, wide]), x), fitted(np.array([-tall, tall]), y)
