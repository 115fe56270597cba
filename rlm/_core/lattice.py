"""The lattice that times lie on: its step, and the places at which nothing is ever recorded."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rlm._core.dates import DAY, HOUR, MINUTE, ticks_of

#: The names of a column or an index of years.
YEAR = re.compile(r"(.*[ _.])?(years?|yr|yyyy|yy|jahr|jaar|ann[eé]e|a[nñ]o|anno|år|год)( ?\(.*)?")

YEAR_LENGTH = 365.25 * DAY
_UNITS = {"week": 7 * DAY, "day": DAY, "hour": HOUR, "minute": MINUTE, "second": 1e6}
_LONGEST_HOLIDAY = 4
# The median wait in a record that has a value at one place in 23, taken at random.
_LONGEST_WAIT = 16
# The same in days, for visits that keep to a rough schedule, as a river's monthly samples do.
_LONGEST_ROUND = 45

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


class Lattice(NamedTuple):
    """Rising times on a lattice."""

    places: _Integers
    step: Step
    #: The step in the times' own unit, or if negative, in months.
    size: float
    #: Whether most neighbours are more than one step apart.
    sparse: bool


def find_lattice(times: pd.Index, allow_sparse: bool) -> Lattice | None:
    """Return the lattice of rising times, or None if they are events."""
    ticks = ticks_of(times)
    steps = np.diff(ticks)
    usual = float(np.median(steps))
    timed = isinstance(times, pd.DatetimeIndex | pd.TimedeltaIndex)
    yearly = not timed and YEAR.fullmatch(str(times.name).casefold())
    allow_sparse &= len(times) >= 16
    if isinstance(times, pd.DatetimeIndex) and usual >= 26 * DAY:
        months = np.asarray(times.year * 12 + times.month, dtype=float)
        in_weeks = len(steps) > 3 and usual < 365 * DAY and np.mean(steps == usual) > 0.9
        if not in_weeks and np.diff(months).all():
            # Rare events miss each other's months too, unless there are many for their span.
            monthly = np.ptp(times.day) <= 3 or len(months) ** 2 >= 8 * np.ptp(months)
            dense = _dense(months, 0.5)
            if found := dense or (_thinned(months) if allow_sparse and monthly else None):
                size = round(found[1])
                units = {"year": 12, "quarter": 3 if size == 3 else np.inf, "month": 1}
                return Lattice(found[0], Step(_named(size, units), 12 / size), -size, not dense)

    # Trades stamped to the second fall on a lattice too, so more is asked of short steps.
    found = dense = _dense(ticks, 0.7 if timed and usual < MINUTE else 0.5)
    if allow_sparse and steps.min() < steps.max():
        sparse = _visits(ticks) if timed else _thinned(ticks) if yearly else None
        # Mondays, Wednesdays and Fridays are days with gaps, and not a late or early 56 hours.
        between = dense[1] / sparse[1] if dense and sparse else 0.0
        if not dense or (1 < between < 4.5 and abs(between - round(between)) > 0.05):
            found, dense = sparse, None
    if not found:
        return None
    places, length = found
    step = Step("step")
    if timed:
        step = Step(_named(length, _UNITS), YEAR_LENGTH / length)
    elif yearly:
        step = Step(_named(length, {"year": 1}), 1 / length)
    return Lattice(places, step, length, not dense)


def too_sparse(places: _Integers) -> bool:
    """One mistyped year must not cost gigabytes."""
    return bool(places[-1] > 25 * len(places) + 100_000)


def _thinned(ticks: _Floats) -> tuple[_Integers, float] | None:
    """The coarsest lattice that holds all these whole numbers, if it is not nearly empty."""
    steps = np.diff(ticks)
    if (steps % 1).any() or steps.min() <= 0 or np.ptp(ticks) > 2**62:
        return None
    size = np.gcd.reduce(steps.astype(np.int64))
    places = np.append(0, np.cumsum(steps.astype(np.int64) // size))
    short, usual = np.quantile(steps / size, [0.25, 0.5])
    # A quarter of the waits between chance events are below 0.42 of the median.
    longest = _LONGEST_ROUND if size == DAY and short > 0.6 * usual else _LONGEST_WAIT
    return None if usual > longest or too_sparse(places) else (places, float(size))


def _visits(ticks: _Floats) -> tuple[_Integers, float] | None:
    """The places and the step of times that fill few of the minutes, hours or days."""
    if (found := _thinned(ticks)) and found[1] % MINUTE == 0:
        places, size = found
        # Events that keep their distance, as eruptions do, are never at neighbouring places.
        if size >= DAY or np.mean(np.diff(places) == 1) >= 0.5 * len(places) / places[-1]:
            return found
    # At most one reading a day, at whatever time of the working day it was taken.
    by_day = np.ptp(np.quantile(ticks % DAY, [0.05, 0.95])) <= 12 * HOUR
    return _thinned(ticks // DAY * DAY) if by_day else None


def _dense(ticks: _Floats, share: float) -> tuple[_Integers, float] | None:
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


def closed_places(
    places: _Integers, valued: _Flags, start: float, size: float
) -> tuple[_Flags, bool]:
    """Return which places are nights, weekends or holidays, and whether weekends are among them.

    Only a record that is nearly whole in the rest of its time is closed in those.
    """
    never = np.zeros(places[-1] + 1, bool)
    per_day = round(DAY / size)
    if abs(per_day * size / DAY - 1) > 0.01 or valued.sum() in (0, len(never)):
        return never, False
    grid = np.arange(len(never))

    def shut(period: int) -> _Flags:
        seen = np.bincount(places[valued] % period, minlength=period)
        if 2 * period >= len(grid) or seen.max() < 3:
            return never
        rare = (seen <= 0.05 * seen.max())[grid % period]
        return np.asarray(rare & (_run_lengths(rare) * size >= 4 * HOUR))

    nights = shut(per_day)
    closed = nights | shut(7 * per_day)
    day = (grid + int(start % DAY // size)) // per_day
    weekday = (day + int(start // DAY) + 3) % 7
    if not (weekday[places[valued]] >= 5).any() and (closed.any() or per_day == 1):
        closed |= weekday >= 5
    weekdays = len(np.unique(weekday[~closed]))
    # Blank rows show when a record was open, unless they run on through the closed times.
    rows = places[valued] if closed[places[~valued]].any() else places
    if weekdays < min(4, day[-1]) or not _mostly_follow(rows, grid[~closed], 0.5):
        return never, False
    working = weekdays < len(np.unique(weekday))
    days = np.unique(day[~closed])
    if working and not _mostly_follow(day[rows], days, 0.8):
        closed, working = nights, False
    if working:
        absent = ~np.isin(days, day[places])
        holiday = absent & (_run_lengths(absent) <= _LONGEST_HOLIDAY)
        # No country takes a tenth of its working days off.
        if holiday.sum() <= max(0.1 * len(days), _LONGEST_HOLIDAY):
            closed |= np.isin(day, days[holiday])
    closed[places[valued]] = False
    return closed, working


def _mostly_follow(seen: _Integers, possible: _Integers, share: float) -> bool:
    """Whether this share of those seen come straight after another. A long outage counts once."""
    steps = np.diff(np.flatnonzero(np.isin(possible, seen)))
    return bool(np.sum(steps > 1) <= max((1 - share) * len(steps), 2))


def _run_lengths(flags: _Flags) -> _Integers:
    """For each flag, the length of the run of equal flags that it belongs to."""
    runs = np.append(0, np.cumsum(flags[1:] != flags[:-1]))
    return np.asarray(np.bincount(runs)[runs])
