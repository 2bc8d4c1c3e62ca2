"""From a table of text to one series: choose the column and the rows, then read their cells."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epilib.core.errors import EpilibError, brief, warn
from epilib.data import cells, places, words
from epilib.data.files import Table
from epilib.data.layout import Layout
from epilib.data.words import key, listing, mentions


def extract(
    table: Table,
    column: str | int | None,
    place: str | Mapping[str, object] | None,
    dayfirst: bool | None,
    decimal: str | None,
) -> "pd.Series[float]":
    layout = table.layout
    counted = layout.across or [_count_column(layout, column)]
    timed = [] if layout.across else _time_columns(layout)
    # Week 1 of one year must not be mistaken for week 1 of another.
    described = layout.labels() + layout.named(words.YEAR) * (not layout.across)
    names = {i: _unique_heading(layout, i) for i in described if i not in counted + timed}
    if isinstance(place, Mapping):
        chosen = {layout.find(name, "place", list(names)): value for name, value in place.items()}
        names |= {i: _unique_heading(layout, i) for i in chosen}
        place = {names[i]: value for i, value in chosen.items()}
    geography = [name for i, name in names.items() if layout.is_place(i)]

    body = table.read(sorted({*counted, *timed, *names}))
    labels = body[list(names)].rename(columns=names)
    if layout.across:
        when = _times_across(layout, dayfirst)
        has_count = body[counted].map(cells.is_number).any(axis=1)
        labels = _rows_named(labels[has_count], column)
    else:
        when = _times_down(body, timed, counted[0], layout.headings[timed[0]], dayfirst)
        labels = labels.loc[when.index]
    if not len(labels):
        raise EpilibError("The file has headings but no rows of data. Download or save it again.")
    try:
        rows = places.select(labels, geography, place)
    except EpilibError as error:
        if not table.encoding.startswith("utf"):
            error.args = (f"{error} If names look garbled, pass encoding= ({table.encoding}?).",)
        raise
    _check_widths(table, labels.index, rows)

    text = body.loc[rows, counted].stack().droplevel(1)
    counts = pd.DataFrame(
        {
            "time": np.tile(when, len(rows)) if layout.across else when[rows].to_numpy(),
            "value": cells.numbers(text, pd.unique(body[counted].to_numpy().ravel()), decimal),
        },
        index=text.index,
    )
    series = places.combine(counts, labels.loc[rows], geography).sort_index()
    series.name = None if layout.across else layout.headings[counted[0]]
    if isinstance(place, str) and not layout.across:
        elsewhen = labels.loc[~when.isin(series.index), geography]
        places.warn_of_respellings(place, elsewhen, labels.loc[when.isin(series.index), geography])
    return _finish(series, counts.time)


def _unique_heading(layout: Layout, column: int) -> str:
    heading = layout.headings[column]
    return heading if heading and layout.headings.count(heading) == 1 else f"column {column + 1}"


def _count_column(layout: Layout, column: str | int | None) -> int:
    offered = layout.counts()
    if column is not None:
        return layout.find(column, "column", offered)
    if len(offered) != 1:
        raise EpilibError(f"Choose the counts with column=. The file has {layout.offer(offered)}.")
    return offered[0]


def _time_columns(layout: Layout) -> list[int]:
    if len(layout.times) > 1:
        raise EpilibError(
            f"Choose the dates with date=. The file has {layout.offer(layout.times)}."
        )
    pieces = [i for part in (words.YEAR, words.MONTH, words.DAY) for i in layout.named(part)[:1]]
    in_pieces = len(pieces) == 3 and layout.times == pieces[2:]
    return pieces if in_pieces and cells.is_number(layout.cells(pieces[2])[-1]) else layout.times


def _times_across(layout: Layout, dayfirst: bool | None) -> pd.Series:
    headings = [layout.headings[i] for i in layout.across]
    for heading in layout.headings[layout.across[0] :]:
        if heading[:1].isdigit() and heading not in headings:
            raise EpilibError(f"The heading {brief(heading)} is not a date. Correct or remove it.")
    return pd.Series(headings).map(cells.times(headings, "", dayfirst))


def _times_down(
    body: pd.DataFrame, timed: list[int], counted: int, heading: str, dayfirst: bool | None
) -> pd.Series:
    """The time of each row that has one. A count without a time is never dropped in silence."""
    text = body[timed[0]]
    for piece in timed[1:]:
        text = text + "-" + body[piece]
    known = cells.times(text.unique(), heading, dayfirst)
    dated = text.isin(list(known))
    lost = body[~dated & ~text.str.match(r"[^\W\d]+:")]  # "Source: ..." is a note
    lost = lost[lost[counted].map(cells.is_number).astype(bool)]
    lost = lost[~lost.map(lambda cell: mentions(cell, words.TOTAL)).any(axis=1).astype(bool)]
    for row in lost.index:
        if any(c.isdigit() for c in text[row]):
            raise EpilibError(
                f"Row {row}: {brief(text[row])} is not a date or day number like the others. "
                "Correct it; 2024-01-31 is the safest way to write a date."
            )
    if len(lost):
        warn(f"Left out {len(lost)} count(s) with no date, the first in row {lost.index[0]}.")
    return text[dated].map(known)


def _rows_named(labels: pd.DataFrame, column: str | int | None) -> pd.DataFrame:
    """With dates across the top, what would be a column's heading is a row's label."""
    if column is None:
        return labels
    kinds = [name for name in labels if not mentions(str(name), words.PLACE)]
    for name in labels:
        if (hits := places.keys(labels[name]) == key(str(column))).any():
            return labels[hits]
    if varied := [name for name in kinds if labels[name].nunique() > 1]:
        offer = listing(labels[varied[0]])
        raise EpilibError(f"No row is labelled {column!r}. For column= the file offers {offer}.")
    warn(
        f"The dates run across the top and nothing is labelled {column!r}. Check that this is "
        "what the file counts: such files often hold running totals."
    )
    return labels


def _check_widths(table: Table, dated: pd.Index, chosen: pd.Index) -> None:
    """A stray separator moves every later cell of its row under the wrong heading."""
    if table.widths is None:
        return
    widths, expected = table.widths[dated], len(table.layout.headings)
    if widths.min() > expected and not any(any(row[expected:]) for row in table.layout.below):
        expected = widths.min()  # every row ends in a separator
    if (long := widths > expected).any():
        raise EpilibError(
            f"Row {long.idxmax()} has {widths[long].iloc[0]} cells under {expected} headings. If "
            'a name or number holds the separator, put it in quotation marks: "1,234".'
        )
    last_heading = max(i for i, heading in enumerate(table.layout.headings) if heading)
    if (short := widths[chosen] <= last_heading).any():
        warn(
            f"Row {short.idxmax()} has fewer cells than there are headings, and the last were "
            "taken as empty. Check that the row, or the download, was not cut short."
        )


def _finish(series: "pd.Series[float]", file_order: pd.Series) -> "pd.Series[float]":
    if series.isna().all():
        raise EpilibError("Every one of those counts is empty. Choose another column= or place=.")
    if isinstance(series.index, pd.DatetimeIndex):
        series.index.name = "date"
    else:
        jumps = abs(np.diff(file_order.unique()))
        if list(jumps[jumps > 1]) in ([51], [52]) and series.index[-1] <= 53:
            raise EpilibError(
                "The week numbers start again at 1, as at New Year. Write each with its "
                "year, as 2024-W01, or number the weeks straight through."
            )
        whole = (series.index.to_numpy() % 1 == 0).all()
        series.index = series.index.astype(int if whole else float).rename("time")
    if len(negative := series[series < 0]):
        warn(
            f"{len(negative)} count(s) are negative, the lowest {negative.min():,.10g} at "
            f"{places.show(negative.idxmin())}. Agencies correct earlier reports in this way. "
            "They are kept; counts.where(counts >= 0) marks them as missing."
        )
    return series
