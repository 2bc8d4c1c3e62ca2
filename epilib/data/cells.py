"""Text to numbers and dates.

One cell cannot say whether 1.234 is about one or about a thousand, nor which month 01/02/2024
is in. So a whole column is read at once, under each convention, and only one may fit.
"""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from epilib.core.errors import EpilibError, brief
from epilib.data import words
from epilib.data.words import plain

MISSING = {"", "-", "--", ".", "..", "...", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "s/d"}
NUMBER = {
    mark: re.compile(
        rf"[-+]?([1-9]\d{{0,2}}([{groups} '’]\d{{3}})+|\d+|(?=[{mark}]\d))"
        rf"([{mark}]\d*)?(e[-+]?\d\d?)?"
    )
    for mark, groups in (".,", ",.")
}
MONTH_NAMES = "jan ene, feb, mar, apr abr, may, jun, jul, aug ago, sep set, oct, nov, dec dic"
MONTHS = {name: n for n, names in enumerate(MONTH_NAMES.split(","), 1) for name in names.split()}
CLOCK = re.compile(r"[t ,]+\d\d?:\d\d.*$")
FILLER = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|\b(del?|of)\b|(?<=\d)(st|nd|rd|th)\b")
NUMBERED = re.compile(r"^(day|dia|week|semana|se)[ _]*(?=\d)")


def tidy(text: str) -> str:
    return re.sub("[−–—]", "-", plain(text))


def is_number(text: str) -> bool:
    return any(pattern.fullmatch(tidy(text)) for pattern in NUMBER.values())


def is_text(text: str) -> bool:
    return not (tidy(text) in MISSING or is_number(text) or date_parts(text))


def numbers(cells: "pd.Series[str]", context: Iterable[str], decimal: str | None) -> np.ndarray:
    """Read `cells`, indexed by row. The rest of their column, `context`, settles any doubt."""
    texts = {cell: tidy(cell) for cell in cells.unique() if tidy(cell) not in MISSING}
    marks = [decimal] if decimal else list(NUMBER)
    for cell, text in texts.items():
        marks = [mark for mark in marks if NUMBER[mark].fullmatch(text)]
        if not marks:
            fault = (
                "is not a number"
                if not is_number(cell)
                else f"does not fit decimal={decimal!r}"
                if decimal
                else "uses points and commas differently from the rows above it"
            )
            raise EpilibError(
                f"Row {(cells == cell).idxmax()}: {brief(cell)} {fault}. "
                "Correct the cell, or empty it if the count is unknown."
            )
    doubtful = [text for text in texts.values() if "." in text or "," in text]
    mark = _decimal_mark(doubtful[0], context) if doubtful and len(marks) > 1 else marks[0]
    values = {
        cell: float(re.sub(rf"[^-+\de{mark}]", "", text).replace(",", "."))
        for cell, text in texts.items()
    }
    return np.array([values.get(cell, np.nan) for cell in cells], dtype=float)


def _decimal_mark(example: str, context: Iterable[str]) -> str:
    """The decimal mark of a column in which `example`, such as 1.234, could be read both ways."""
    used, other = (".", ",") if "." in example else (",", ".")
    largest_plain = 0.0
    for text in map(tidy, context):
        fits = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(text)]
        if len(fits) == 1:
            return fits[0]
        if text.isdecimal():
            largest_plain = max(largest_plain, float(text))
    # Whole numbers that reach the hundreds, then always three digits after the mark: thousands.
    if 100 <= largest_plain < 1000:
        return other
    raise EpilibError(
        f"{brief(example)} could be a decimal or a number of thousands. Pass decimal={other!r} "
        f"if it means {example.replace(used, '')}, or decimal={used!r} if it is a decimal."
    )


def date_parts(text: str) -> tuple[str, int, int, int] | None:
    """The three numbers of a date, and their order: "ymd", "ywd" (ISO week) or "??y"."""
    text = FILLER.sub(" ", CLOCK.sub("", tidy(text[:60])))
    if match := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:\.0+)?", text):
        return "ymd", int(match[1]), int(match[2]), int(match[3])
    if match := re.fullmatch(r"(\d{4})-?w(\d\d?)", text):
        return "ywd", int(match[1]), int(match[2]), 1
    if match := re.fullmatch(r"(\d{4})[-/](\d\d?)", text):
        return "ymd", int(match[1]), int(match[2]), 1
    parts = re.findall(r"\d+|[^\W\d_]+", text)
    digits = [part for part in parts if part.isdecimal()]
    names = [MONTHS.get(part[:3]) for part in parts if not part.isdecimal()]
    if len(digits) == 2 and len(names) == 1 and names[0]:
        year, day = digits if len(digits[0]) == 4 else digits[::-1]
        return ("ymd", int(year), names[0], int(day)) if len(year) in (2, 4) else None
    if re.fullmatch(r"\d{4}([-/.])\d\d?\1\d\d?", text):
        return "ymd", int(digits[0]), int(digits[1]), int(digits[2])
    if re.fullmatch(r"\d\d?([-/. ])\d\d?\1(\d\d|\d{4})", text):
        return "??y", int(digits[0]), int(digits[1]), int(digits[2])
    return None


def time_number(text: str) -> float | None:
    """A day or week number, written as 3, 0,5 or Day 3."""
    text = NUMBERED.sub("", tidy(text)).replace(",", ".")
    return float(text) if re.fullmatch(r"-?\d{1,15}(\.\d+)?(e[-+]?\d\d?)?", text) else None


def times(
    cells: Iterable[str], heading: str, dayfirst: bool | None
) -> dict[str, datetime] | dict[str, float]:
    """The date or number of each cell that has one. Notes and totals are left out."""
    texts = {cell: cell for cell in cells}
    if words.mentions(heading, words.WEEK):  # here 2021-05 is a week, not May
        texts = {cell: re.sub(r"^(20\d\d)-?(\d\d)$", r"\1-W\2", cell) for cell in texts}
    dated = {cell: parts for cell, text in texts.items() if (parts := date_parts(text))}
    if dated:
        return _dates(dated, dayfirst)
    numbered = {cell: value for cell in texts if (value := time_number(cell)) is not None}
    if numbered and all(20_000 < value < 60_000 for value in numbered.values()):
        # A spreadsheet's dates, saved without their format: days since the end of 1899.
        return {cell: datetime(1899, 12, 30) + timedelta(int(n)) for cell, n in numbered.items()}
    if any(value > 100_000 for value in numbered.values()):
        raise EpilibError(
            f"{brief(next(iter(numbered)))} is neither a date that can be read nor a likely day "
            "number. Write dates as 2024-01-31."
        )
    return numbered


def _dates(
    dated: dict[str, tuple[str, int, int, int]], dayfirst: bool | None
) -> dict[str, datetime]:
    examples = {parts[0]: cell for cell, parts in dated.items()}
    if len(examples) > 1:
        raise EpilibError(
            f"The dates are written in two ways ({words.listing(examples.values())}), as when a "
            "spreadsheet has swapped day and month in some. Write them all as 2024-01-31."
        )
    (shape,) = examples
    orders = {True: ["dmy"], False: ["mdy"], None: ["dmy", "mdy"]}[dayfirst]
    readings, impossible = [], []
    for order in orders if shape == "??y" else [shape]:
        reading = {cell: _date(order, parts[1:]) for cell, parts in dated.items()}
        impossible += [cell for cell, date in reading.items() if date is None][:1]
        if all(reading.values()):
            readings.append({cell: date for cell, date in reading.items() if date})
    if not readings:
        order = "" if dayfirst is None else f" with dayfirst={dayfirst}"
        raise EpilibError(
            f"No one order of day and month makes a date of {words.listing(impossible)}{order}. "
            "Correct the file, writing dates as 2024-01-31."
        )
    if shape == "??y" and dayfirst is None:
        # 20-03-15, 20-03-16 ... would pass for one date a year.
        firsts, lasts = {p[1] for p in dated.values()}, {p[3] for p in dated.values()}
        if max(lasts) <= 31 and len(lasts) > len(firsts):
            raise EpilibError(
                f"Dates such as {brief(examples[shape])} may begin with the year. Write the year "
                "in four digits; if it does come last, pass dayfirst=True or dayfirst=False."
            )
        if doubtful := [cell for cell in dated if readings[0][cell] != readings[-1][cell]]:
            one, other = (f"{reading[doubtful[0]]:%d %B %Y}" for reading in readings)
            raise EpilibError(
                f"{brief(doubtful[0])} could be {one} or {other}, and no other date settles it. "
                "Pass dayfirst=True for the first or dayfirst=False for the second."
            )
    return readings[0]


def _date(order: str, parts: tuple[int, ...]) -> datetime | None:
    part = dict(zip(order, parts, strict=True))
    year = part["y"] + (0 if part["y"] > 99 else 2000 if part["y"] < 69 else 1900)
    try:
        if "w" in part:
            return datetime.fromisocalendar(year, part["w"], part["d"])
        return datetime(year, part["m"], part["d"])
    except (ValueError, OverflowError):
        return None
