"""The labels of the steps that follow a record."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from rlm._core import dates
from rlm._core.calendar import _labels, _steady
from rlm._core.dates import DAY
from rlm._core.lattice import find_lattice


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
    return pd.RangeIndex(1, steps + 1, name="steps ahead") if found is None else found


def _continued(index: Any, steps: int) -> pd.Index | None:
    counts = np.arange(1, steps + 1)
    if isinstance(index, pd.PeriodIndex):
        later = _continued(dates.starts(index), steps)
        unit: Any = index.freq
        return None if later is None else pd.DatetimeIndex(later).to_period(unit)
    if isinstance(index, pd.DatetimeIndex) and index.freq is not None:
        later = pd.date_range(index[-1], periods=steps + 1, freq=index.freq, unit=index.unit)
        return later[1:].rename(index.name)
    if index.dtype.kind in "iuf":
        ticks = np.asarray(index, float if index.dtype.kind == "f" else np.int64)
        step = np.diff(ticks).mean().astype(ticks.dtype)
        even = step > 0 and np.allclose(np.diff(ticks), step, rtol=0.1 * (ticks.dtype.kind == "f"))
        return pd.Index(np.asarray(ticks[-1] + counts * step), name=index.name) if even else None
    if index.dtype.kind not in "Mm":
        return None
    clock, restore = _steady(index)
    if (lattice := find_lattice(clock, allow_sparse=True)) is None:
        return None
    places, size = lattice.places, lattice.size
    if size < 0:
        wanted = np.append(places, places[-1] + counts)
        return restore(_labels(clock, places, wanted, size)[-steps:]).rename(index.name)
    if places[-1] >= len(places):
        week = round(7 * DAY / size)
        if places[-1] < 2 * week:  # Too few weeks to show their own pattern.
            week = max(round(DAY / size), 1) if size < DAY / 2 else week
        seen = np.bincount(places % week, minlength=week)
        usual = np.flatnonzero(seen > 0.25 * seen.max())
        rounds = np.arange(places[-1] // week, places[-1] // week + steps // len(usual) + 2)
        opened = (week * rounds[:, None] + usual).ravel()
        counts = opened[opened > places[-1]][:steps] - places[-1]
    spans = pd.to_timedelta(np.rint(counts * size).astype(np.int64).view("m8[us]"))
    return restore((clock[-1] + spans).astype(clock.dtype)).rename(index.name)
