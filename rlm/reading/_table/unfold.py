"""Tables that hold one series across their columns: calendars, and values wrapped over rows."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rlm._core.dates import MONTHS, days
from rlm._core.lattice import YEAR
from rlm.reading._base import ABSENT, HEAD_ROWS, Chunk, Table, as_numbers, option, tally
from rlm.reading._cells import counts_rows, folded, is_data, kind
from rlm.reading._table.labels import several_series
from rlm.reading._time import PART, like_years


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
        keys += [j for j in range(5) if j != year and _counts_parts(table.head[j])][:1]
    monthly = len(keys) == 2 and np.nanquantile(_parts(table.head[keys[1]]), 0.9) <= 12
    count, first = 31 if monthly else 12, max(keys) + 1
    first += first < width and table.kind(first) == "text"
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
    names = [folded(names[0]).rstrip(".") if names else "" for names in table.names[:200]]
    initials = "".join(name if len(name) == 1 else " " for name in names).find("jfmamjjasond")
    if count == 12 and initials >= 0:
        return [*range(initials, initials + 12)]
    # Days come beside a year and a month, which leave no doubt, so any word may go before them.
    words = [word[0] for name in names if (word := re.match(r"[a-z]+(?=[ _]?31$)", name))]
    stem = "|".join(["m|month|d|day", *(words[:1] if count == 31 else [])])
    numbers = _parts([re.sub(rf"^({stem})[ _]?(?=\d)", "", name) for name in names])
    found = np.flatnonzero(np.isfinite(numbers) & (numbers >= 1) & (numbers <= 100))
    if sorted(numbers[found]) != [*range(1, count + 1)]:
        return []
    return [int(j) for j in found[numbers[found].argsort()]]


def _parts(cells: Any) -> NDArray[np.float64]:
    numbers = as_numbers([MONTHS.get(folded(str(cell)).rstrip("."), cell) for cell in cells])
    return np.where(np.abs(numbers) < 1e4, numbers, np.nan)


def _counts_parts(cells: list[str]) -> bool:
    """Whether the cells count months or days, though each may stand in several rows."""
    steps = np.abs(np.diff(numbers := _parts(cells)))
    return bool(
        np.sum(steps == 1) > max(0.8 * np.sum(steps != 0), 0.05 * len(steps))
        and np.nanmedian(numbers) <= 31
    )


def by_date(table: Table, calendar: Calendar) -> Table:
    """A calendar as a column of dates and a column of values."""
    labels = [j for j in range(min(calendar.spread)) if j not in calendar.keys]
    rows, cells, slipped = _whole(table, calendar.keys + calendar.spread + labels)
    size, count = len(calendar.keys), len(calendar.spread)
    beside = dict(zip(labels, cells.T[size + count :], strict=True))
    if several := several_series(table, beside, [*cells.T[:size]]):
        raise ValueError(several)
    cells = cells[:, : size + count]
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
    """The cells of each row in turn, as one column, with their places if a column counts them."""
    labels, columns = _wrapped(table)
    if not columns:
        raise ValueError("the rows hold no numbers to read along")
    rows, cells, _ = _whole(table, columns + labels)
    cells, beside = (
        cells[:, : len(columns)],
        dict(zip(labels, cells.T[len(columns) :], strict=True)),
    )
    if several := _several(table, beside, columns):
        raise ValueError(several)
    there, rows = cells.ravel() != ABSENT, rows.repeat(len(columns))
    counter = _counter(table, labels, columns)
    if counter is None or (np.diff(as_numbers(beside[counter])) <= 0).any():
        if labels:
            passed = " or ".join(map(table.label, labels[:4]))
            table.notes.append(
                f"what is in column {passed} is passed over, so order and gaps could not be checked"
            )
        return _held(table, [[]], rows[there], [cells.ravel()[there]], False)
    places = np.add.outer(as_numbers(beside[counter]), np.arange(len(columns))).ravel()
    there &= np.array([kind(str(cell)) != "missing" for cell in cells.ravel()])
    rows, places, cells = rows[there], places[there], cells.ravel()[there]
    if len(cells) and re.fullmatch(r"-?999+(\.9+)?", last := str(cells[-1]).strip()):
        table.notes.append(f"the last value ({last}) is left out as a mark of the end")
        rows, places, cells = rows[:-1], places[:-1], cells[:-1]
    names = table.names[counter] if table.called(counter, YEAR) else ["time"]
    return _held(table, [names, []], rows, [places, cells], False)


def offer_along(table: Table) -> str | None:
    """The advice to read along the rows, if they run on into each other as one series would."""
    labels, columns = _wrapped(table)
    stems = [re.sub(r"\d+|^.$", "", "".join(table.names[j][:1])) for j in columns]
    yearly = any(table.called(j, YEAR) or like_years(table, j) for j in labels)
    # The names differ only in a number, but for those of months, or a last one of totals.
    alike = len({*stems[: max(len(stems) - yearly, 2)]}) == 1 or (yearly and len(stems) in (12, 13))
    if len(columns) < 2 or not alike:
        return None
    values = np.column_stack([table.numbers(j, 500) for j in columns[:500]])
    ranks = pd.Series(values.ravel()).rank().to_numpy()
    across = pd.DataFrame(np.abs(np.diff(ranks, append=np.nan)).reshape(values.shape)).mean()
    down = pd.DataFrame(ranks.reshape(values.shape)).diff().abs().mean().mean()
    # A season makes a value more like that of a year ago than like the last.
    seasonal = yearly or len(columns) in (12, 24)
    seam = 2 * across[:-1].max() if seasonal else 1.5 * across[:-1].mean()
    if across.mean() > (6 if seasonal else 1.25) * down or across.iloc[-1] > seam:
        return None
    advice = f"the rows with {option('along_rows', True)}"
    if several := _several(table, {j: table.head[j] for j in labels}, columns):
        raise ValueError(
            f"{several}, and read along {advice}" if "--column" in several else several
        )
    return f"if they are all one series, read along {advice}"


def _wrapped(table: Table) -> tuple[list[int], list[int]]:
    """The columns that name, date or count the rows, and those that hold values."""
    every = [j for j in range(len(table.head)) if any(table.head[j])]
    columns = [j for j in every if is_data(table.kind(j)) and not table.called(j, YEAR)]

    def regularity(position: int) -> float:
        steps = pd.Series(np.diff(table.numbers(position, 500))).dropna()
        return float(steps.value_counts(normalize=True).iloc[:3].sum()) if len(steps) > 7 else 0

    while len(columns) > 1:
        cells = table.head[first := columns[0]][:50]
        counts = counts_rows(cells) and len({*np.diff([*map(int, cells)])}) <= 3
        # Coarse values take few different steps too, but then they do so in every column.
        steady = regularity(first) >= 0.9 and regularity(columns[-1]) < 0.7
        if not (counts or steady or table.called(first, PART)):
            break
        del columns[0]
    return sorted({*every} - {*columns}), columns


def _counter(table: Table, labels: list[int], columns: list[int]) -> int | None:
    """The column that gives the place of each row's first value, if one does."""
    steps = {j: np.diff(table.numbers(j)) for j in labels}
    return next((j for j in labels if 2 * np.sum(steps[j] == len(columns)) > len(steps[j])), None)


def _several(table: Table, labels: dict[int, Any], columns: list[int]) -> str | None:
    """A sentence, if wrapped rows belong to several series."""
    names = {j: labels[j] for j in labels if table.kind(j) not in ("number", "date")}
    if (counter := _counter(table, [*labels], columns)) is None:
        return several_series(table, names, [labels[j] for j in labels if j not in names])
    # Before a counter, a number that is no part of a date is a name too.
    dated = {j for j in labels if table.called(j, PART) or like_years(table, j)}
    return several_series(
        table, {j: labels[j] for j in labels if j < counter and j not in dated}, []
    )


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
    return Table(names, head, [chunk], table.separator, table.notes, padded=True, title=table.title)
