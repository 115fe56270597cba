"""Tables that hold one series across their columns: calendars, and values wrapped over rows."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rlm._core.calendar import YEAR
from rlm.reading._base import ABSENT, HEAD_ROWS, Chunk, Table, as_numbers, option, tally
from rlm.reading._cells import counts_rows, folded
from rlm.reading._dates import MONTHS, days
from rlm.reading._time import like_years


class Calendar(NamedTuple):
    """The columns of a table with a year to a row, or a year and a day, or a year and a month."""

    #: The year, and the day or the month if the rows have one.
    keys: list[int]
    #: The twelve months, or the 31 days.
    spread: list[int]


def find_calendar(table: Table, along: bool) -> Calendar | None:
    """Recognize a calendar by its header, or by its shape if it has none or is to be read along."""
    width = len(table.names)
    if (
        width > 3
        and len(down := table.head[0]) < 16
        and sum(c[:3].lower() in MONTHS for c in down) == 12
    ):
        raise ValueError(
            "the months run down and the years across; transpose the table, to a year in each row"
        )
    front = sorted({0, 1, 2, 3, width - 1}) if 13 <= width <= 100 else ()
    years = [j for j in front if table.called(j, YEAR) or like_years(table, j)]
    if not years:
        return None
    year = min(years, key=lambda j: len({*table.head[j][:-5]}) == 1)
    keys, numbers = [year], table.numbers(year)
    if repeats := np.mean(np.diff(numbers) == 0) > 0.4 if len(numbers) > 1 else False:
        keys += [j for j in range(5) if np.mean(np.abs(np.diff(_parts(table.head[j]))) == 1) > 0.8
                 and j != year and np.nanmedian(_parts(table.head[j])) <= 31][:1]  # fmt: skip
    monthly = len(keys) == 2 and np.nanquantile(_parts(table.head[keys[1]]), 0.9) <= 12
    count, first = 31 if monthly else 12, max(keys) + 1
    if spread := named(table, count):
        return Calendar(keys, spread)
    if any(table.names[first:]) and not along:
        return None
    spread = [*range(first, first + count)]
    extra = [j for j in range(first + count, width) if table.kind(j) != "missing"]
    if first + count > width or (repeats and len(keys) == 1):
        return None
    if extra:
        # More columns must begin with the year's mean or its total.
        total, last = np.sum([table.numbers(j) for j in spread], axis=0), table.numbers(extra[0])
        slack = 0.1 * np.nan_to_num(np.std([table.numbers(j) for j in spread], axis=0))
        if np.mean(np.minimum(abs(last - total / count), abs(last - total) / count) <= slack) < 0.7:
            return None
    return Calendar(keys, spread)


def named(table: Table, count: int) -> list[int]:
    """The columns that are headed as the twelve months or the 31 days, if each is there once."""
    names = [folded(names[0]).rstrip(".") if names else "" for names in table.names[:100]]
    initials = "".join(name if len(name) == 1 else " " for name in names).find("jfmamjjasond")
    if count == 12 and initials >= 0:
        return [*range(initials, initials + 12)]
    numbers = _parts([re.sub(r"^(m|month|d|day)[ _]?(?=\d)", "", name) for name in names])
    found = np.flatnonzero(np.isfinite(numbers) & (numbers >= 1) & (numbers <= 100))
    if sorted(numbers[found]) != [*range(1, count + 1)]:
        return []
    return [int(j) for j in found[numbers[found].argsort()]]


def _parts(cells: Any) -> NDArray[np.float64]:
    numbers = as_numbers([MONTHS.get(folded(str(cell)).rstrip("."), cell) for cell in cells])
    return np.where(np.abs(numbers) < 1e4, numbers, np.nan)


def by_date(table: Table, calendar: Calendar) -> Table:
    """A calendar as a column of dates and a column of values."""
    rows, cells, slipped = _whole(table, calendar.keys + calendar.spread)
    size, count = len(calendar.keys), len(calendar.spread)
    keys = np.column_stack([_parts(column) for column in cells.T[:size]])
    dated = ((keys >= 0) & (keys % 1 == 0)).all(axis=1)
    if not dated.all():
        table.notes.append(tally(rows[~dated], "without a date left out"))
    rows, cells, slipped, keys = rows[dated], cells[dated, size:], slipped[dated], keys[dated]
    # The newest year is short because it is not over. Of another, we cannot tell what is absent.
    slipped &= (keys[:, 0] < keys[:, 0].max(initial=0)) | (size > 1)
    year, across = keys[:, 0].repeat(count), np.tile(np.arange(1, count + 1), len(rows))
    down = keys[:, 1].repeat(count) if size > 1 else np.ones(len(year))
    month, day = (across, down) if count == 12 else (down, across)
    # A water year runs from October to September, and is named after its end.
    spread = np.array(calendar.spread)
    turned = count == 12 and spread[-1] < spread[0] and np.sum(np.diff(spread) < 0) == 1
    early = np.tile(turned & (spread < spread[0]), len(rows))
    dates = days(np.column_stack([year - early, month, day]))
    order = np.lexsort((day, month, ~early, np.cumsum(np.diff(year, prepend=0) != 0)))
    order = order[~np.isnat(dates[order])]
    what = "months" if size == 1 else "days, less those that no calendar has"
    if turned:
        what += ", those before January in the year before"
    first, last = (table.label(end(spread)) for end in (min, max))
    table.notes.append(
        f"columns {first} to {last} are read as one series of {what}; "
        f"for one column alone, give {option('column')}"
    )
    columns = [dates[order], cells.ravel()[order]]
    return _held(
        table, [["date"], []], rows.repeat(count)[order], columns, slipped.repeat(count)[order]
    )


def along_rows(table: Table) -> Table:
    """The cells of each row in turn, as one column."""
    columns = [
        j for j in range(len(table.head)) if table.kind(j) not in ("text", "missing", "date")
    ]
    columns = [j for j in columns if not table.called(j, YEAR)]
    labels = table.head[0][:50]
    if columns[:1] == [0] and counts_rows(labels) and len({*np.diff([*map(int, labels)])}) <= 3:
        columns = columns[1:]
    if not columns:
        raise ValueError("the rows hold no numbers to read along")
    if left := [
        table.label(j) for j in {*range(len(table.head))} - {*columns} if any(table.head[j])
    ]:
        table.notes.append(
            f"column {left[0]} is passed over, so order and gaps could not be checked"
        )
    rows, cells, _ = _whole(table, columns)
    there = cells.ravel() != ABSENT
    return _held(table, [[]], rows.repeat(len(columns))[there], [cells.ravel()[there]], False)


def _whole(table: Table, columns: list[int]) -> list[NDArray[Any]]:
    """The row numbers, the cells and the slipped rows of a whole table."""
    pieces = []
    for rows, column, slipped in table.chunks:
        # Equal cells share one string, which keeps a long file small.
        cells = np.column_stack([np.asarray(column(j), object) for j in columns])
        codes, distinct = pd.factorize(cells.ravel(), use_na_sentinel=False)
        pieces.append(
            (rows, distinct[codes].reshape(cells.shape), np.zeros(len(rows), bool) | slipped)
        )
    return [np.concatenate(part) for part in zip(*pieces, strict=True)]


def _held(
    table: Table, names: list[list[str]], rows: Any, columns: list[Any], slipped: Any
) -> Table:
    head = [[str(cell).strip() for cell in column[:HEAD_ROWS]] for column in columns]
    chunk = Chunk(rows, columns.__getitem__, slipped)
    return Table(names, head, [chunk], table.separator, table.notes, padded=True)
