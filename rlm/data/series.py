"""One series of any container, checked, on its dates and on its grid."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rlm._core import checks
from rlm._core.checks import Floats
from rlm._core.containers import MIN_LENGTH, as_batch, date_findings, table_of
from rlm._core.errors import DegenerateSeriesError, Finding
from rlm.correction.grid import settle_quantizer
from rlm.quantizers import Quantizer

LONGEST_FIT = 2**22
"""The most steps that are laid out on dates, and so the most that are fitted."""
MANY_TIES = 0.1
"""The share of equal values that shows a record to be coarse."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Data:
    """A record, with NaN in each gap."""

    given: Floats
    """The values as they came."""
    whole: Floats
    """The same, moved onto the levels of `grid`."""
    grid: Quantizer | None
    searched: bool
    """Whether the grid was looked for, and not stated."""
    name: str | None
    index: Any = None
    step: str = "step"
    per_year: float | None = None
    findings: tuple[Finding, ...] = ()
    """What is amiss with the dates, or was done about them."""

    @cached_property
    def span(self) -> slice:
        """From the first value to the last."""
        seen = np.flatnonzero(~np.isnan(self.whole))
        return slice(int(seen[0]), int(seen[-1]) + 1)

    @property
    def values(self) -> Floats:
        return self.whole[self.span]

    @cached_property
    def levels(self) -> tuple[Floats, np.ndarray]:
        """The distinct values in rising order, and how often each occurs."""
        return np.unique(self.whole[~np.isnan(self.whole)], return_counts=True)

    @property
    def tied(self) -> bool:
        """Whether so many values are equal that they were rounded, though no grid holds them."""
        if self.grid is not None:
            return False
        counts = self.levels[1]
        return bool(counts.max() >= max(MANY_TIES * counts.sum(), 10))


def take(x: Any, quantizer: object = "auto", *, unbroken: bool = False) -> Data:
    """Return the record in `x`, or raise if it has no Hurst exponent to find.

    Absent dates become gaps. An `unbroken` record may have no gaps, and its rows stay as they are.
    """
    # Ask for the length first: converting a huge array or range could take all the memory.
    shape = getattr(x, "shape", (len(x),) if isinstance(x, list | tuple | range) else ())
    _check_length(max(shape, default=0), unbroken)
    name, values, times = _unpack(x)
    calendar: dict[str, Any] = {}
    if unbroken:
        as_batch(values)
        calendar["findings"] = date_findings(times, values[None])
        if times is not None and len(values) <= LONGEST_FIT:
            with contextlib.suppress(ValueError):
                calendar["per_year"] = _on_dates(values, times)[1]["per_year"]
    else:
        _check_values(values)
        if times is not None:
            values, calendar = _on_dates(values, times)
    whole, grid = settle_quantizer(values, quantizer)
    searched = isinstance(quantizer, str)
    return Data(given=values, whole=whole, grid=grid, searched=searched, name=name, **calendar)


def _unpack(x: Any) -> tuple[str | None, Floats, Any]:
    """Return the name, a copy of the values, and any labels of time."""
    name, times = getattr(x, "name", None), None
    if table := table_of(x):
        labels, columns, times = table
        if len(columns) != 1:
            raise ValueError(
                f"x must be one series, not {len(columns)} columns; choose one, as in "
                "frame['name'], or use rlm.by_column"
            )
        name, x = labels[0], columns[0]
    elif hasattr(x, "iloc"):
        times = x.index
    elif getattr(x, "dims", ()):
        times = x.indexes.get(x.dims[np.argmax(x.shape)])
    values = checks.floats("x", x)
    if values.size != max(values.shape, default=0):
        raise ValueError(
            f"x must be one series, not an array of shape {values.shape}; choose one, or use "
            "rlm.by_column"
        )
    return None if name is None else str(name) or None, values.flatten(), times


def _on_dates(values: Floats, times: Any) -> tuple[Floats, dict[str, Any]]:
    """Return the values in time order with NaN for each absent date, and the fields on time."""
    import pandas as pd

    from rlm._core.calendar import regular

    series, (step, per_year), notes = regular(pd.Series(values, times))
    _check_length(len(series), unbroken=False)
    _check_values(values := series.to_numpy())
    findings = tuple(Finding("dates", note) for note in notes)
    return values, {"index": series.index, "step": step, "per_year": per_year, "findings": findings}


def _check_length(length: int, unbroken: bool) -> None:
    if length > checks.MAX_LENGTH and unbroken:
        raise ValueError(f"a series may have at most {checks.MAX_LENGTH:,} points, not {length:,}")
    if length > LONGEST_FIT and not unbroken:
        raise ValueError(
            f"fit takes at most {LONGEST_FIT:,} points, not {length:,}; fit a stretch of the "
            "record, or use estimate"
        )


def _check_values(values: Floats) -> None:
    if np.isinf(values).any():
        raise ValueError(
            f"the value at position {np.isinf(values).argmax()} is infinite; make it NaN if it is "
            "a gap"
        )
    seen = values[~np.isnan(values)]
    if len(seen) < MIN_LENGTH:
        gaps = f" (and {len(values) - len(seen):,} gaps)" if len(seen) < len(values) else ""
        raise ValueError(f"a fit needs at least {MIN_LENGTH} values, not {len(seen)}{gaps}")
    if seen.max() / 2 - seen.min() / 2 <= np.abs(seen).max() * 2.0**-51:
        raise DegenerateSeriesError(
            f"the record is constant (every value is {seen[0]:g}), so it has no Hurst exponent"
        )
