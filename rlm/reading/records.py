"""From a file to its series in three steps: find the table, find time, find the values."""

import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from rlm.reading._base import Options as Options
from rlm.reading._base import Table, check_size, option, tally
from rlm.reading._cells import SIGN_WORDS
from rlm.reading._columns import named_column, series_columns
from rlm.reading._gaps import arrange
from rlm.reading._table import find_table, unfold
from rlm.reading._table.labels import may_label, several_series, with_label
from rlm.reading._table.source import Source
from rlm.reading._time import edges, find_time
from rlm.reading._values import Column

_DAMAGE = EOFError, OSError, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, zlib.error


class Record(NamedTuple):
    """One series of a file, and the reader's remarks on it."""

    series: pd.Series
    notes: tuple[str, ...]
    #: Why the column could not be read. The series is then empty, but has its name.
    error: str | None = None
    #: On the series' index, x where a value was written as <x, and where as >x; elsewhere NaN.
    #: The series holds x there too. None if no value was so written.
    limits: tuple[pd.Series, pd.Series] | None = None
    #: The columns that were asked for beside it, on the series' index.
    covariates: pd.DataFrame | None = None


def read_records(
    path: Source,
    column: str | int | None,
    options: Options,
    all_columns: bool = False,
    limits: bool = True,
    beside: Sequence[str] = (),
) -> list[Record]:
    """Read one series, or all of them. Of all, a bad column gets an error and stops no other.

    A cell such as <0.5 is refused unless the gaps are kept and the caller can take `limits`.
    The columns `beside` are covariates, and no series.
    """
    several = all_columns or bool(beside) or (str(column).isdecimal() and int(str(column)) > 1)
    try:
        with ExitStack() as stack:
            table, column = _chosen(find_table(path, options, several, stack), column)
            table = _unfolded(table, column, options)
            others = {
                j: name or f"column {j + 1}"
                for j, name in map(partial(named_column, table), beside)
            }
            return _records(
                table, column, others, options, all_columns, limits and options.keep_gaps
            )
    except UnicodeError as error:
        raise ValueError(
            f"the text cannot be decoded ({error}); give its code page with {option('encoding')}"
        ) from error
    except _DAMAGE as error:
        # An unpacker's OSError has no number, where the system's has one.
        if getattr(error, "errno", None) not in (None, 22):
            raise
        raise ValueError(f"the file is damaged or cut short ({error})") from error


def _chosen(table: Table, column: str | int | None) -> tuple[Table, str | int | None]:
    """The rows and the column that were asked for: a name that heads no column may label rows."""
    try:
        if column is not None:
            named_column(table, column)
    except ValueError:
        if rows := with_label(table, str(column)):
            return replace(rows, title=str(column)), None
        raise
    return table, column


def _unfolded(table: Table, column: str | int | None, options: Options) -> Table:
    """The table with one series to a column."""
    if options.along_rows and column is not None:
        raise ValueError("a series runs along the rows or down a column: give one of the two")
    calendar = unfold.find_calendar(table, options.along_rows)
    if column is None and calendar:
        return unfold.by_date(table, calendar)
    if column is None:
        return unfold.along_rows(table) if options.along_rows else table
    position = named_column(table, column)[0]
    if position in (calendar.spread if calendar else unfold.named(table, 12)):
        part = (
            "day of each month" if calendar and len(calendar.spread) > 12 else "month of each year"
        )
        whole = "name no column" if calendar else f"give {option('along_rows', True)} instead"
        table.notes.append(
            f"column {table.label(position)} holds one {part}, and that is all that is read; "
            f"for the whole record, {whole}"
        )
    return table


def _records(
    table: Table,
    column: str | int | None,
    others: dict[int, str],
    options: Options,
    every: bool,
    limits: bool,
) -> list[Record]:
    names = dict([] if column is None else [named_column(table, column)])
    notes = len(table.notes)
    clock = find_time(table, [*names, *others])
    if not names:
        found = series_columns(table, [*(clock.columns if clock else []), *others], every)
        numbered = len(found) > 1
        names = {j: [*table.names[j], f"column {j + 1}" if numbered else None][0] for j in found}
        if table.title and not numbered:
            names = {found[0]: table.title}
        if clock and found[0] in clock.columns:
            del table.notes[notes:]
            clock = find_time(table, [found[0], *others])
    if words := [j for j in others if table.kind(j) in ("date", "text")]:
        raise ValueError(
            f"column {table.label(words[0])} holds dates or words, and a covariate needs numbers; "
            "for labels, add a column of 0 and 1 for each but one"
        )
    if both := names.keys() & others.keys():
        raise ValueError(
            f"column {table.label(both.pop())} cannot be both the series and a covariate"
        )
    time = clock.columns if clock else []
    if options.dates == "none":
        del table.notes[notes:]
        clock = None
    labels = {j: table.head[j] for j in edges(table) if j not in [*time, *names, *others]}
    labels = {j: cells for j, cells in labels.items() if may_label(table, j, timed=bool(clock))}
    offer = column is None and len(names) == 1
    if several := several_series(table, labels, [table.head[j] for j in time if clock], offer):
        if clock and options.keep_gaps:
            raise ValueError(several)
        table.notes.append(f"all rows are read as one, but {several}")

    columns = {j: Column(table, j, options, time, limits) for j in names}
    columns |= {j: Column(table, j, options, time, False) for j in others}
    errors: dict[int, ValueError] = {}
    numbering, slipped = [], []
    for chunk in table.chunks:
        numbering.append(chunk.rows)
        slipped += chunk.rows[chunk.slipped].ravel().tolist()
        if clock:
            clock.add(chunk)
        for j in columns.keys() - errors.keys():
            try:
                columns[j].add(chunk)
            except ValueError as error:
                if not every or j in others:
                    raise
                errors[j] = error
    rows = np.concatenate(numbering)
    check_size(len(rows))
    times = clock.times(options.dates, options.keep_gaps) if clock and len(rows) else None
    if slipped:
        table.notes.append(tally(slipped, "with too few fields read as missing"))
    empty = _empty_rows(table, rows, times is None and options.keep_gaps)

    covariates = pd.DataFrame({name: _covariate(columns[j], rows) for j, name in others.items()})
    table.notes += [note for j in others for note in columns[j].notes]

    records = []
    for j, name in names.items():
        try:
            if j in errors:
                raise errors[j]
            values, sides = columns[j].values(rows)
            own, remarks = rows[: len(values)], [*table.notes, *columns[j].notes]
            if len(empty):
                places = np.searchsorted(own, empty)
                values, own = np.insert(values, places, np.nan), np.insert(own, places, empty)
                sides = None if sides is None else np.insert(sides, places, 0)
            when = None if times is None else times[: len(own)]
            padded = every or table.padded
            series, bounds, own = arrange(
                values, own, when, sides=sides, options=options, notes=remarks, padded=padded
            )
            beside = covariates.reindex(own).set_axis(series.index) if others else None
            records.append(Record(series.rename(name), tuple(remarks), None, bounds, beside))
        except ValueError as error:
            if not every:
                raise
            records.append(
                Record(pd.Series(dtype=float, name=name), tuple(table.notes), str(error))
            )
    return records


def _covariate(column: Column, rows: np.ndarray) -> pd.Series:
    """A column under the numbers of its rows. Yes and no are 1 and 0, as for an intervention."""
    values = column.values(rows)[0]
    if (words := SIGN_WORDS.get(column.table.kind(column.position))) is not None:
        values, label = (values + 1) / 2, column.table.label(column.position)
        column.notes.append(f"in column {label}, {words[0][0]!r} is 1 and {words[1][0]!r} is 0")
    return pd.Series(values, rows[: len(values)])


def _empty_rows(table: Table, rows: np.ndarray, as_gaps: bool) -> list[int]:
    """Note the empty rows inside the table, and return those that are to be gaps."""
    inside = [row for row in table.empty if len(rows) and row < rows[-1]]
    double_spaced = len(inside) > 2 and inside == [*range(rows[0] + 1, rows[-1], 2)]
    if not inside or double_spaced:
        return []
    fate = "read as missing" if as_gaps else "skipped"
    advice = "" if as_gaps else "; if an empty row stands for a missing value, write NA in it"
    table.notes.append(tally(inside, fate, "empty row") + advice)
    return inside if as_gaps else []
