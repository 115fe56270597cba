"""The second step: find the columns that say when each row was seen, and read them."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rlm._core.calendar import WHEN
from rlm._core.checks import Floats
from rlm._core.dates import (
    CLOCK,
    MONTHS,
    AmbiguousDatesError,
    dated,
    days,
    elapsed,
    stamps,
    turns,
    whole,
)
from rlm._core.lattice import YEAR
from rlm.reading._base import Chunk, Table, as_numbers, option
from rlm.reading._cells import word

_DATE = re.compile("date|datum|fecha")
_COUNTER = re.compile(r"(.*[ _])?(index|id|row|seq)([ _(].*)?|n|no|nr|unnamed: 0|__index_level_0__")
# For each part of a date in a column of its own: its names, the least and the most that its
# largest value can be, what it may follow, and how it is written after that.
_PARTS = {
    "month": ("month|mon|mo|mm|mn|monat|maand|mois|mes|mese", 12, 12, "year", "-{}"),
    "quarter": ("quarter|qtr|q|quartal", 4, 4, "year", "-q{}"),
    "week": ("week|wk", 99, 53, "year", "-w{}"),
    "doy": ("doy|day|yday|jday|day.of.year", 300, 366, "year", "-d{}"),
    "day": ("day|dd|dy|da|tag|dag|jour|d[ií]a|giorno", 28, 31, "month", "-{}"),
    "hour": ("hour|hr|hh|time|stunde|uur|heure|hora", 12, 24, "day doy", " {}"),
    "hhmm": ("hhmm|hrmn|hour.?minute|time|zeit", 1200, 2400, "day doy", " {:0>4}z"),
    "minute": ("minute|min|mm|mi|mn", 30, 59, "hour", ":{}"),
    "second": ("second|sec|ss", 30, 59, "minute", ":{}"),
}
PART = re.compile("|".join([YEAR.pattern, *(part[0] for part in _PARTS.values())]))


@dataclass
class Clock:
    """The columns that give the time, and what has been read of them."""

    table: Table
    columns: list[int]
    #: Joins the columns' cells to a date. None for one column of plain numbers.
    template: str | None
    #: Whether the cells are times of day alone.
    dateless: bool = False
    pieces: list[tuple[NDArray[Any], ...]] = field(default_factory=list)

    def add(self, chunk: Chunk) -> None:
        """Read the next rows."""
        columns = [chunk.column(j) for j in self.columns]
        if np.any(chunk.slipped) and self.columns != [0]:
            columns = [np.where(chunk.slipped, "", cells) for cells in columns]
        if self.template is None:
            self.pieces.append((as_numbers(columns[0]),))
        elif len(columns) == 1:
            self.pieces.append(stamps(columns[0]))
        else:
            rows = zip(*(map(whole, map(str, cells)) for cells in columns), strict=True)
            texts = [self.template.format(*row) if row[0] else "" for row in rows]
            self.pieces.append(stamps(np.array(texts, object)))

    def times(self, order: str | None, exact: bool) -> pd.Index | None:
        """The time of every row, or None and a note if too many cannot be read.

        Unless they must be `exact`, dates may be ambiguous in ways that leave their order alone.
        """
        read = [np.concatenate(part) for part in zip(*self.pieces, strict=True)]
        self.pieces.clear()
        table, first = self.table, self.columns[0]
        if len(read) == 1:
            times: pd.Index | None = _scaled(read[0], table, first)
        elif self.dateless:
            times = elapsed(read[1], read[0])
        else:
            try:
                times = dated(read, order, exact)
            except AmbiguousDatesError as error:
                best, rival = error.orders
                raise ValueError(
                    f"{error}; give the order of day, month and year with "
                    f"{option('dates', best)} or {rival}"
                ) from None
        if times is None or np.sum(times.isna()) > max(0.1 * len(times), 2):
            table.notes.append(_unchecked(table, first))
            return None
        name = table.names[first][0] if table.names[first] and len(self.columns) == 1 else "time"
        return times.rename(times.name or ("time" if YEAR.fullmatch(name.casefold()) else name))


def find_time(table: Table, series: list[int]) -> Clock | None:
    """Dates if there are any, or else years and their parts, or else times or row numbers."""
    kinds = {j: table.kind(j) for j in edges(table) if j not in series}
    numeric = [j for j in kinds if kinds[j] == "number"]
    dates = [j for j in kinds if kinds[j] == "date" or (j in numeric and _is_compact(table, j))]
    dates.sort(key=lambda j: _unlike_time(table.head[j][:200]))
    clocks = [j for j in dates if CLOCK.fullmatch(max(map(word, table.head[j][:20])))]
    axes = sorted(
        (j for j in numeric if is_axis(table, j)), key=lambda j: not table.called(j, WHEN)
    )
    if day := [j for j in dates if j not in clocks][:1]:
        clock = _with_parts(Clock(table, day, "{}"), "day", [*kinds], clocks)
        if len(clock.columns) > 1 or len({*table.head[day[0]]}) > 1 or not axes:
            return clock
    for year in (j for j in numeric if _is_year(table, j)):
        clock = _with_parts(Clock(table, [year], "{:0>4}"), "year", [*kinds], clocks)
        if len(clock.columns) > 1:
            return clock
        # A year that repeats says less than any other axis, and one that does not says more.
        coarse = _repeats(table, [year]).mean() > 0.6
        axes.sort(key=lambda j: (j == year) == coarse)
    if clocks:
        return Clock(table, clocks[:1], "{}", dateless=True)
    if not any(table.called(j, WHEN) or _is_year(table, j) for j in axes):
        suspects = (j for j in kinds if _looks_like_time(table, j, kinds[j]))
        table.notes += [_unchecked(table, j) for j in suspects][:1]
    return Clock(table, axes[:1], None) if axes else None


def edges(table: Table) -> list[int]:
    """The columns that may hold time: all of them, unless the table is very wide."""
    columns = range(len(table.head))
    return sorted({*columns[:200], *columns[-20:]})


def is_axis(table: Table, position: int) -> bool:
    """Whether a column runs one way, in even steps or under a name such as "time"."""
    numbers = table.numbers(position, 500)
    steps = np.diff(numbers[~np.isnan(numbers)])
    if len(steps) < max(2, len(numbers) // 2) or not steps.any() or steps.min() < 0 < steps.max():
        return False
    if any(table.called(position, names) for names in (WHEN, _COUNTER, PART)):
        return True
    typical = np.median(steps)
    even = typical != 0 and np.mean(np.abs(steps - typical) <= 0.15 * abs(typical)) >= 0.7
    return bool(even or (position == 0 and not table.names[0] and len(steps) >= 16))


def _unlike_time(cells: list[str]) -> tuple[bool, ...]:
    """Whether dates are all one, or out of order in every reading, or mostly repeat."""
    (parts, since, _), distinct = stamps(np.array(cells, object)), len({*cells})
    fewest = min(turns(days(parts[:, k]) + since) for k in range(3))
    return distinct == 1, fewest > len(cells) / 10, distinct < len(cells) / 2


def _looks_like_time(table: Table, position: int, kind: str) -> bool:
    cells = table.head[position][:200]
    if kind != "text" or len({*cells}) <= 2:
        return kind == "number" and table.called(position, _DATE)
    years = np.mean([bool(re.search(r"\b(1[6-9]|20)\d\d\b", cell)) for cell in cells])
    return bool(years > 0.9 or table.called(position, WHEN) or table.called(position, PART))


def _unchecked(table: Table, position: int) -> str:
    return (
        f"column {table.label(position)} looks like time but cannot be read, so gaps could not "
        "be checked; write the dates as 2024-03-31"
    )


def _is_year(table: Table, position: int) -> bool:
    return table.called(position, YEAR) if table.names[position] else like_years(table, position)


def like_years(table: Table, position: int) -> bool:
    """Whether the numbers could be years that follow each other."""
    numbers = table.numbers(position, 500)
    steady = len(numbers) > 1 and np.mean(np.abs(np.diff(numbers)) <= 1) > 0.7
    return bool(steady and np.mean((numbers >= 1000) & (numbers <= 2300)) > 0.7)


def _is_compact(table: Table, position: int) -> bool:
    """Whether the numbers are dates such as 19990323 or 199903."""
    cells = [whole(cell) for cell in table.head[position][:500] if cell[:1].isdigit()]
    if not cells or not re.fullmatch(r"\d{6}|(1[6-9]|20)\d{5,12}", cells[0]):
        return False
    parts = stamps(np.array(cells, object))[0]
    valid = max(np.mean(~np.isnat(days(parts[:, order]))) for order in (0, 2)) > 0.98
    runs = len(cells[0]) >= 8 and sorted(cells) in (cells, cells[::-1]) and cells[0] != cells[-1]
    return bool(valid and (runs or table.called(position, WHEN) or is_axis(table, position)))


def _repeats(table: Table, columns: list[int]) -> NDArray[np.bool_]:
    """For each of the first rows, whether an earlier one has the same cells in these columns."""
    return pd.DataFrame({j: table.head[j] for j in columns}).duplicated().to_numpy()


def _with_parts(clock: Clock, last: str, others: list[int], clocks: list[int]) -> Clock:
    """Add columns of months, days, hours and so on, for as long as the times repeat."""
    table, template = clock.table, str(clock.template)
    for role, (names, least, most, after, form) in _PARTS.items():
        if last not in after.split() or not (again := _repeats(table, clock.columns)).any():
            continue
        if role == "hour" and clocks:
            return Clock(table, [*clock.columns, clocks[0]], template + " {}")
        for j in (j for j in others if j not in clock.columns):
            cells = pd.Series([*map(word, table.head[j][:200])])
            if (
                role == "month"
                and (cells.isin(MONTHS) | cells.str.fullmatch(r"[mq]\d\d?")).mean() > 0.9
            ):
                break
            called = table.called(j, re.compile(names))
            if not called and (table.names[j] or min(abs(j - k) for k in clock.columns) > 1):
                continue
            numbers = table.numbers(j)
            fits = (numbers >= 0) & (numbers <= most) & (numbers % 1 == 0)
            fits &= (role != "hhmm") | (numbers % 100 < 60)
            # With no name, it must count one way between changes of the larger parts.
            steps, changes = np.diff(numbers)[again[1:]], np.sum(~again)
            counts = np.any(steps > 0) != np.any(steps < 0) or np.ptp(numbers) == 0
            if fits.mean() > 0.9 and (
                called or (counts and (changes < 3 or numbers[fits].max() >= least))
            ):
                break
        else:
            continue
        clock.columns.append(j)
        template, last = template + form, role
    clock.template = template + ":00" if last == "hour" else template
    return clock


def _scaled(numbers: Floats, table: Table, position: int) -> pd.Index:
    """Numbers as the dates that they stand for, or as years, or else as they are."""
    known = numbers[~np.isnan(numbers)]
    low, high = known.min(initial=np.inf), known.max(initial=-np.inf)
    steps = np.diff(known)
    step = np.median(steps[steps != 0]) if steps.any() else 0
    timed = table.called(position, WHEN)
    if table.called(position, YEAR) or (1500 <= low <= high <= 2200 and (timed or abs(step) <= 1)):
        return _years(numbers, abs(step))
    for unit in (1e6, 1e3, 1, 1e-3):
        if timed and 1e14 < low * unit <= high * unit < 4e15:  # Unix time, from 1973 to 2096
            return pd.DatetimeIndex(np.rint(numbers * unit).astype("M8[us]"))
    if table.called(position, _DATE) and 1e4 < low <= high < 8e4:
        return pd.DatetimeIndex(np.rint((numbers - 25569) * 86400).astype("M8[s]"))  # Excel's days
    weeks = known % 100
    if 1.6e5 < low < high - 100 < 2.1e5 and 1 <= weeks.min() < 52 <= weeks.max() <= 53:  # 199952
        parts = stamps(np.array([f"{k // 100:.0f}w{k % 100:.0f}" for k in numbers], object))[0]
        return pd.DatetimeIndex(days(parts[:, 0]).astype("M8[s]"))
    # Falling row numbers, depths and ages do not say that the newest row is first.
    numbers = high - numbers if step < 0 and not timed else numbers
    return _index(numbers)


def _index(numbers: Floats, name: str | None = None) -> pd.Index:
    whole = np.all((numbers % 1 == 0) & (np.abs(numbers) < 2**53))
    return pd.Index(numbers.astype(np.int64) if whole else numbers, name=name)


def _years(numbers: Floats, step: float) -> pd.Index:
    """Decimal years as months or days, where that is their step."""
    if not (numbers % 1).any() or not np.all((numbers > 0) & (numbers < 9999)):
        return _index(numbers, "year")
    year, share = (numbers // 1 - 1970).astype("M8[Y]"), numbers % 1
    if np.isin(np.round(share * 100, 4), range(1, 13)).all() and 0.009 < step < 0.011:
        return pd.DatetimeIndex(year + np.rint(share * 100 - 1).astype("m8[M]"))  # 1950.12
    length = ((year + np.timedelta64(1, "Y")).astype("M8[D]") - year).astype(float)
    for unit, count in (("m8[M]", 12), ("m8[D]", length)):
        # The fraction may stand for the start of the month or the day, or for its middle.
        dates = year + np.floor(share * count + 0.25).astype(unit)
        steady = abs(step * np.mean(count) - 1) < 0.15 or (step == 0.25 and unit == "m8[M]")
        if steady and len(np.unique(dates)) == len(np.unique(numbers)):
            return pd.DatetimeIndex(dates.astype("M8[s]"))
    return pd.Index(numbers, name="year")
