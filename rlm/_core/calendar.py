"""Put a record on its own regular dates: what a step is, and where steps are absent."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

#: The names of a column or an index of years.
YEAR = re.compile(r"(.*[ _.])?(years?|yr|yyyy|yy|jahr|jaar|ann[eé]e|a[nñ]o|anno|år|год)( ?\(.*)?")

# Times are counted in microseconds.
_MINUTE, _HOUR, _DAY = 60e6, 3600e6, 86400e6
_YEAR = 365.25 * _DAY
_UNITS = {"week": 7 * _DAY, "day": _DAY, "hour": _HOUR, "minute": _MINUTE, "second": 1e6}
# One zone for each common rule on when the clocks change.
_ZONES = (
    "Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney",
    "Pacific/Auckland",
)  # fmt: skip
_LONGEST_HOLIDAY = 4

_Floats = NDArray[np.float64]
_Integers = NDArray[np.int64]
_Flags = NDArray[np.bool_]


class Step(NamedTuple):
    """What separates two neighbours in a record."""

    #: "year", "quarter", "month", "week", "day", "working day", "hour", "15 minutes" and so on;
    #: "event" where the times are uneven, and "step" where there is no unit.
    name: str
    #: How many steps make a year, if that is known.
    per_year: float | None = None


class Regular(NamedTuple):
    """A record in time order with NaN in each gap, and a sentence on each thing done to it."""

    series: pd.Series
    step: Step
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Timeline:
    """Where each row of a record stands in time."""

    #: The positions of the rows in time order, less those that only repeat another.
    order: _Integers
    #: For each of those, the number of steps since the first.
    slots: _Integers
    #: The places in `order` before which something is absent, or time turns back.
    breaks: _Integers
    step: Step
    #: Makes the label of every slot, absent ones too.
    labels: Callable[[], pd.Index]
    notes: tuple[str, ...] = ()
    #: A sentence, if different values share a date or a date is astray. The rows are not sorted.
    clash: str | None = None

    def fill(self, values: _Floats, name: Any = None) -> pd.Series:
        """Return the rows' `values` in their slots, with NaN in the others."""
        if self.clash:
            raise ValueError(f"{self.clash}; give each row a time of its own")
        if _too_sparse(self.slots):
            place = int(np.diff(self.slots).argmax())
            raise ValueError(
                f"the dates leap by {np.diff(self.slots)[place]:,} steps after value "
                f"{self.order[place] + 1:,} of {len(values):,}; correct the date, or cut there"
            )
        filled = np.full(self.slots[-1] + 1, np.nan)
        filled[self.slots] = values[self.order]
        return pd.Series(filled, self.labels(), name=name)


def regular(series: pd.Series) -> Regular:
    """Return a series of numbers in time order, on its own regular dates, with NaN in each gap.

    Weekends and holidays in a record of working days, the nights of a market and a change of the
    clocks are no gaps. Events at uneven times are one step each. A series whose index is not
    time comes back as it is. Different values at one date of a regular record are a ValueError.
    """
    values = series.to_numpy(dtype=float, na_value=np.nan)
    if (times := time_index(series.index)) is None:
        return Regular(pd.Series(values, series.index, name=series.name), Step("step"), ())
    line = timeline(times, values)
    return Regular(line.fill(values, series.name), line.step, line.notes)


def doubt(index: Any, values: _Floats) -> str | None:
    """Return a sentence if values at these times are not an unbroken record in time order."""
    steady = getattr(getattr(index, "freq", None), "n", 0) > 0 and index.dtype.kind in "Mm"
    if steady or (times := time_index(pd.Index(index))) is None:
        return None
    if times.hasnans:
        return "some dates are missing from the index, so gaps could not be checked"
    line = timeline(times, values)
    taken = "but the values are taken as they stand"
    if times.has_duplicates and (line.clash or line.step.name != "event"):
        return f"{show(times[times.duplicated()][0])} is repeated, {taken}; keep one row for each"
    if len(line.breaks) and line.step.name != "event":
        return (
            f"the dates have a gap after {show(times[line.order[line.breaks[0] - 1]])} "
            f"({line.slots[-1] + 1 - len(line.slots):,} absent in all), {taken}, which changes the "
            "correlations; use an unbroken stretch, or rlm.fit, which allows gaps"
        )
    if not times.is_monotonic_increasing:
        return f"the dates are not in time order, {taken}; sort them, as with sort_index()"
    return None


def time_index(index: pd.Index) -> pd.Index | None:
    """Return an index as dates, periods, durations or years, or None if it is not time.

    Other numbers are often left over from sorting or choosing rows, and say nothing of time.
    """
    if len(index) < 2 or index.nlevels > 1:
        return None
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        return index
    if index.dtype.kind in "iuf":
        if YEAR.fullmatch(str(index.name).casefold()):
            return index
        years = index.name is None and index.min() >= 1500 and index.max() <= 2200
        return index.rename("year") if years else None
    if re.match(r"\d{4}-\d\d", str(index[0])):
        try:
            return pd.DatetimeIndex(pd.to_datetime(index.astype(str), format="ISO8601"))
        except ValueError:
            return None
    return None


def timeline(index: pd.Index, values: _Floats) -> Timeline:
    """Place rows by their times: dates, periods, durations, or numbers in any unit."""
    if index.hasnans:
        raise ValueError(f"the date at position {index.isna().argmax()} is missing")
    if isinstance(index, pd.PeriodIndex):
        line, unit = timeline(index.to_timestamp(), values), cast(Any, index.freq)
        return replace(line, labels=lambda: pd.DatetimeIndex(line.labels()).to_period(unit))

    rows, notes, steps = np.arange(len(index)), [], np.diff(_ticks(index))
    if np.sum(steps < 0) > 4 * np.sum(steps > 0):
        rows, index, values = rows[::-1], index[::-1], values[::-1]
        notes.append("the rows run from newest to oldest, and are put in time order")
    clock, restore = _steady(index)
    ticks = _ticks(clock)
    first, rising = np.arange(len(ticks)), (ticks[1:] >= ticks[:-1]).all()
    if not (ticks[1:] > ticks[:-1]).all():
        first = np.unique(ticks, return_index=True)[1]
    grid = _grid(clock[first]) if len(first) > 1 else None

    clash = None
    if 1 < len(first) < len(ticks):
        group = np.searchsorted(ticks[first], ticks)
        sizes = np.bincount(group)
        differs = (values != values[first][group]) & ~np.isnan(values)
        repeats = f"{np.sum(sizes > 1):,} of the {len(first):,} times stand in more than one row"
        # Two trades may share a time and a sign, but not all of them alike.
        if not differs.any() and (grid is not None or sizes.min() == sizes.max()):
            notes.append(
                f"{repeats} with the same value (the first is {show(index[first[sizes > 1][0]])}), "
                "and each is kept once"
            )
            if grid is None:
                first.sort()
                rows, index, clock = rows[first], index[first], clock[first]
        elif grid is not None:
            repeats += f", with different values first at {show(index[differs.argmax()])}"
            # Busy trading fills every second too, but not with the same number of rows.
            if np.bincount(sizes).max() >= 0.7 * len(sizes) or not rising:
                clash = repeats
            elif grid[1].per_year is not None and grid[1].per_year <= _YEAR / _MINUTE:
                notes.append(f"{repeats}; each row is taken as one step")
            grid = None
    elif grid is not None and not rising and (stray := _stray(grid[0][first.argsort()])):
        before, odd, after = map(show, index[stray - 1 : stray + 2])
        clash, grid = f"{odd} stands between {before} and {after}, and may be mistyped", None
    if grid is None:
        breaks, doubts = _uneven(clock, len(first) == len(rows) and not clash)
        slots = np.arange(len(rows))
        return Timeline(rows, slots, breaks, Step("event"), lambda: index, (*notes, *doubts), clash)

    if (first[1:] < first[:-1]).any():
        notes.append("the rows are not in time order, and are sorted")
    clock, (places, step, size) = clock[first], grid
    every = None
    if isinstance(clock, pd.DatetimeIndex) and 0 < size <= 1.01 * _DAY and not _too_sparse(places):
        closed, working = _closed(places, ~np.isnan(values[first]), _ticks(clock[:1])[0], size)
        if closed.any():
            name = "working day" if working and step.name == "day" else step.name
            step = Step(name, float(_YEAR / size * (1 - closed.mean())))
            every = np.flatnonzero(~closed)
            first = first[~closed[places]]
    slots = places if every is None else np.searchsorted(every, places[~closed[places]])

    def labels() -> pd.Index:
        wanted = np.arange(places[-1] + 1) if every is None else every[slots[0] : slots[-1] + 1]
        return restore(_labels(clock, places, wanted, size)).rename(index.name)

    breaks = np.flatnonzero(np.diff(slots) > 1) + 1
    return Timeline(rows[first], slots - slots[0], breaks, step, labels, tuple(notes))


def show(label: Any) -> str:
    """Return a time as a message gives it."""
    return f"{label:.12g}" if isinstance(label, float) else str(label).removesuffix(" 00:00:00")


def keeps_local_time(local: pd.DatetimeIndex, universal: pd.DatetimeIndex) -> bool:
    """Return whether a record follows the clock on the wall, as a market does."""
    here, there = (len(pd.unique(_ticks(times) % _DAY)) for times in (local, universal))
    return here <= 1440 and here < there


def _ticks(index: pd.Index) -> _Floats:
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        return index.to_numpy(f"{index.dtype.kind}8[us]").view(np.int64).astype(float)
    return np.asarray(index, dtype=float)


def _stray(places: _Integers) -> int:
    """The first row that stands in another's place in an otherwise ordered record, or 0."""
    before, own, after = places[:-2], places[1:-1], places[2:]
    strays = np.flatnonzero((after - before == 2) & (own != before + 1)) + 1
    ordered = (np.diff(np.delete(places, strays)) > 0).all()
    return int(strays[0]) if len(strays) and ordered else 0


def _too_sparse(slots: _Integers) -> bool:
    """One mistyped year must not cost gigabytes."""
    return bool(slots[-1] > 20 * len(slots) + 100_000)


def _steady(index: pd.Index) -> tuple[pd.Index, Callable[[Any], pd.Index]]:
    """The times on a clock that does not jump, and the way back to the index's own zone."""
    if not isinstance(index, pd.DatetimeIndex):
        return index, lambda times: times
    if (zone := index.tz) is not None:
        local, universal = index.tz_localize(None), index.tz_convert(None)
        if keeps_local_time(local, universal):
            return local, lambda times: times.tz_localize(
                zone, ambiguous=np.ones(len(times), bool), nonexistent="shift_forward"
            )
        return universal, lambda times: times.tz_localize("UTC").tz_convert(zone)

    # Without a zone, a change of the clocks shows as an hour skipped or repeated on a Sunday.
    steps = np.diff(_ticks(index))
    usual = np.median(steps)
    odd = index[1:][(np.abs(steps - usual) == _HOUR) | (steps == 0)]
    clocks = [index]
    if usual <= _HOUR and ((odd.day_of_week == 6) & (odd.hour <= 4)).any():
        for name in _ZONES:
            aware = index.tz_localize(name, ambiguous=~index.duplicated(), nonexistent="NaT")
            if not aware.hasnans:
                universal = aware.tz_convert(None)
                clocks.append(universal + (index[0] - universal[0]))
    if len(clocks) > 1:
        index = min(clocks, key=lambda times: np.sum(np.diff(np.sort(_ticks(times))) != usual))
    return index, lambda times: times


def _grid(times: pd.Index) -> tuple[_Integers, Step, float] | None:
    """For rising times: the place of each, the step, and its size (negative in months)."""
    ticks = _ticks(times)
    steps = np.diff(ticks)
    usual = float(np.median(steps))
    if isinstance(times, pd.DatetimeIndex) and usual >= 26 * _DAY:
        months = np.asarray(times.year * 12 + times.month, dtype=float)
        in_weeks = len(steps) > 3 and usual < 365 * _DAY and np.mean(steps == usual) > 0.9
        if not in_weeks and np.diff(months).all() and (found := _lattice(months, 0.5)):
            size = round(found[1])
            name = _named(size, {"year": 12, "quarter": 3 if size == 3 else np.inf, "month": 1})
            return found[0], Step(name, 12 / size), -size

    timed = isinstance(times, pd.DatetimeIndex | pd.TimedeltaIndex)
    # Trades stamped to the second fall on a lattice too, so more is asked of short steps.
    if (found := _lattice(ticks, 0.7 if timed and usual < _MINUTE else 0.5)) is None:
        return None
    places, step = found
    if timed:
        return places, Step(_named(step, _UNITS), _YEAR / step), step
    if YEAR.fullmatch(str(times.name).casefold()):
        return places, Step(_named(step, {"year": 1}), 1 / step), step
    return places, Step("step"), step


def _lattice(ticks: _Floats, share: float) -> tuple[_Integers, float] | None:
    """The places of times on a lattice, and its step, if `share` of them are one step apart."""
    steps = np.diff(ticks)
    if steps.min() == steps.max():
        return np.arange(len(ticks)), float(steps[0])
    low = np.quantile(steps, 0.25, method="lower")
    single = steps[(steps > 0.6 * low) & (steps < 1.6 * low)]
    size = float(np.quantile(single, 0.5, method="lower"))
    exact = np.mean(np.abs(steps / size - np.rint(steps / size)) <= 0.02) >= 0.9
    if np.mean(steps == size) < share or not exact:
        size = float(single.mean())
    counts = np.rint(steps / size)
    if counts.min() < 1 or np.mean(counts == 1) < share or counts.sum() > 2**53:
        return None
    places = np.append(0, counts.cumsum())
    if not exact:
        # A late reading does not delay the next one, but a late heartbeat delays them all.
        size, start = np.polyfit(places, ticks - ticks[0], 1)
        if np.abs(ticks - ticks[0] - start - size * places).max() > 0.3 * size:
            return None
    return places.astype(np.int64), float(size)


def _named(size: float, units: dict[str, float]) -> str:
    for name, unit in units.items():
        count = round(size / unit)
        if count and abs(size / unit - count) < 0.005 * min(count, 4):
            return name if count == 1 else f"{count} {name}s"
    name = next((name for name, unit in units.items() if unit <= size), [*units][-1])
    return f"{size / units[name]:.3g} {name}s"


def _uneven(times: pd.Index, distinct: bool) -> tuple[_Integers, list[str]]:
    """Where events turn back or pause, and a doubt if they might be a regular record after all."""
    ticks = _ticks(times)
    steps = np.diff(ticks)
    broken = steps < 0
    if len(steps) < 8 or not distinct:
        return np.flatnonzero(broken) + 1, []
    usual = np.median(steps)
    if usual > 0 and np.mean(np.abs(steps - usual) <= 0.15 * usual) >= 0.7:
        broken |= steps > 2.5 * usual
    timed = isinstance(times, pd.DatetimeIndex | pd.TimedeltaIndex)
    often = np.unique(steps, return_counts=True)[1].max() >= 0.3 * len(steps)
    doubtful = (often and (usual >= _MINUTE or not timed)) or (timed and not (ticks % _HOUR).any())
    note = "the times are unevenly spaced, so each row is one step and gaps could not be checked"
    return np.flatnonzero(broken) + 1, [note] * bool(doubtful)


def _closed(places: _Integers, valued: _Flags, start: float, size: float) -> tuple[_Flags, bool]:
    """Which places are nights, weekends or holidays, and whether only working days are kept."""
    closed = np.zeros(places[-1] + 1, bool)
    per_day = round(_DAY / size)
    if abs(per_day * size / _DAY - 1) > 0.01 or valued.sum() in (0, len(closed)):
        return closed, False
    grid = np.arange(len(closed))
    for period in (per_day, 7 * per_day):
        if 2 * period < len(grid):
            seen = np.bincount(places[valued] % period, minlength=period)
            rare = (seen <= 0.05 * seen.max())[grid % period]
            if seen.max() >= 3:
                closed |= rare & (_run_lengths(rare) * size >= 4 * _HOUR)

    day = (grid + int(start % _DAY // size)) // per_day
    weekday = (day + int(start // _DAY) + 3) % 7
    if not (weekday[places[valued]] >= 5).any() and (closed.any() or per_day == 1):
        closed |= weekday >= 5
    weekdays = len(np.unique(weekday[~closed]))
    if weekdays < min(4, day[-1]):
        return np.zeros_like(closed), False
    working = weekdays < len(np.unique(weekday))
    if working:
        days = np.unique(day[~closed])
        absent = ~np.isin(days, day[places])
        holiday = absent & (_run_lengths(absent) <= _LONGEST_HOLIDAY)
        # No country takes a tenth of its working days off.
        if holiday.sum() <= max(0.1 * len(days), _LONGEST_HOLIDAY):
            closed |= np.isin(day, days[holiday])
    closed[places[valued]] = False
    return closed, working


def _run_lengths(flags: _Flags) -> _Integers:
    """For each flag, the length of the run of equal flags that it belongs to."""
    runs = np.append(0, np.cumsum(flags[1:] != flags[:-1]))
    return np.asarray(np.bincount(runs)[runs])


def _labels(times: pd.Index, places: _Integers, wanted: _Integers, size: float) -> pd.Index:
    """The times at the `wanted` places: the record's own, and in the gaps others like them."""
    if len(wanted) == len(places) and (wanted == places).all():
        return times
    if size < 0:
        stamps = times.to_numpy().astype("M8[us]")
        months = stamps[0].astype("M8[M]") + (wanted * round(-size)).astype("m8[M]")
        offsets = stamps - stamps.astype("M8[M]")
        last = (months + np.timedelta64(1, "M")).astype("M8[us]") - np.timedelta64(1, "D")
        made = np.minimum(months + offsets.max(), last)
        made[places] = stamps
        return pd.DatetimeIndex(made).astype(times.dtype)
    ticks = np.interp(wanted, places, _ticks(times))
    if times.dtype.kind in "Mm":
        stamps = np.rint(ticks).astype(np.int64).view(f"{times.dtype.kind}8[us]")
        return cast(pd.Index, pd.Index(stamps).astype(times.dtype))
    return pd.Index(np.asarray(ticks if times.dtype.kind == "f" else np.rint(ticks).astype(int)))
