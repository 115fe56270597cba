"""The labels of the steps that follow a record."""

from __future__ import annotations

import contextlib
from itertools import pairwise
from typing import Any, cast

import numpy as np
import pandas as pd

from rlm._core import dates
from rlm._core.calendar import _labels, _steady, regular, time_index
from rlm._core.dates import DAY, MINUTE, ticks_of
from rlm._core.lattice import find_lattice

STEPS_AHEAD = "steps ahead"


def following(index: Any, steps: int, events: bool = False) -> pd.Index:
    """Return labels for so many steps after an index on its own regular dates.

    Nights and weekends that the record leaves out are left out again. Future holidays cannot be
    known. Uneven `events`, and labels that follow no rule, go on as "steps ahead" from 1.
    """
    try:
        found = None if events else _continued(index, steps)
        if found is not None and not (found.is_monotonic_increasing and found[0] > index[-1]):
            raise OverflowError
    except (OverflowError, pd.errors.OutOfBoundsDatetime, pd.errors.OutOfBoundsTimedelta):
        raise ValueError(
            f"{steps:,} steps lead past the last time that an index of {index.dtype} can hold; "
            "forecast fewer steps"
        ) from None
    if found is None:
        return pd.RangeIndex(1, steps + 1, name=STEPS_AHEAD)
    return found.rename(index.name)


def next_among(times: pd.Index, index: Any, steps: int) -> pd.Index | None:
    """Return the first `times` after an index, if they go on from it for `steps` without a gap.

    Whoever gives them knows the holidays to come.
    """
    if (known := time_index(times.rename(index.name))) is None or time_index(index) is None:
        return None
    with contextlib.suppress(TypeError, ValueError):  # They are times of another kind.
        later = known[known > index[-1]].sort_values()[:steps]
        whole = regular(pd.Series(0.0, index.append(later))).series
        if len(later) == steps and len(whole) == len(index) + steps:
            return cast(pd.Index, later)
    return None


def _continued(index: Any, steps: int) -> pd.Index | None:
    if isinstance(index, pd.PeriodIndex):
        later, unit = _continued(dates.starts(index), steps), getattr(index, "freq", None)
        return None if later is None else pd.DatetimeIndex(later).to_period(unit)
    if index.dtype.kind in "iuf":
        ticks = np.asarray(index, float if index.dtype.kind == "f" else np.int64)
        step = np.diff(ticks).mean().astype(ticks.dtype)
        even = step > 0 and np.allclose(np.diff(ticks), step, rtol=0.2 * (ticks.dtype.kind == "f"))
        return pd.Index(np.asarray(ticks[-1] + np.arange(1, steps + 1) * step)) if even else None
    if index.dtype.kind not in "Mm":
        return None
    clock, restore = _steady(index)
    if rule := index.dtype.kind == "M" and (index.freq or _rule(clock)):
        return restore(pd.date_range(clock[-1], periods=steps + 1, freq=rule, unit=index.unit)[1:])
    if (lattice := find_lattice(clock, allow_sparse=True)) is None:
        return None
    places, size, counts = lattice.places, lattice.size, np.arange(1, steps + 1)
    if size < 0:
        wanted = np.append(places, places[-1] + counts)
        return restore(_labels(clock, places, wanted, size)[-steps:])
    ticks = ticks_of(clock)
    if places[-1] >= len(places):
        counts = _open_after(places, ticks, size, steps) - places[-1]
    # Times that were late or early give a step with more digits than any of them has.
    unit = next((each for each in (DAY, MINUTE, 1e6, 1e3) if not (np.diff(ticks) % each).any()), 1)
    spans = (unit * np.rint(counts * size / unit)).astype(np.int64).view("m8[us]")
    return restore((clock[-1] + pd.to_timedelta(spans)).astype(clock.dtype))


def _rule(times: Any) -> Any:
    """The rule that the last dates follow, among those that no lattice has."""
    rules = pd.offsets.BMonthEnd(), pd.offsets.BMonthBegin(), pd.offsets.SemiMonthBegin()
    last = times[-24:]
    return next((rule for rule in rules if all(a + rule == b for a, b in pairwise(last))), None)


def _open_after(places: np.ndarray, ticks: np.ndarray, size: float, steps: int) -> np.ndarray:
    """The next places at the times of the week at which the record is mostly open."""
    day = max(round(DAY / size), 1)
    period = 7 * day if places[-1] >= 14 * day else day
    seen = np.bincount(places % period, minlength=period)
    usual = np.flatnonzero(seen > 0.25 * seen.max())
    rounds = places[-1] // period + np.arange(2 * (steps // len(usual)) + 5)
    opened = (period * rounds[:, None] + usual).ravel()
    opened = opened[opened > places[-1]]
    # A few days show the hours alone. If none of them is at a weekend, it is taken to be closed.
    had, coming = ((t // DAY + 3) % 7 >= 5 for t in (ticks, ticks[0] + opened * size))
    return np.asarray(opened if had.any() else opened[~coming])[:steps]
