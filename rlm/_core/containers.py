"""Any ordinary container of numbers as a checked batch of series, and results back in its shape."""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rlm._core import checks
from rlm._core.checks import Floats
from rlm._core.errors import DegenerateSeriesError, Finding, counted

MIN_LENGTH = 32

_BLOCK = 2**16
_OTHERS = " (rlm.by_column trims missing ends, and goes on past a bad column)"
_AXIS = " (series run along the last axis, unless axis= says otherwise)"
_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class Layout:
    """How the series were arranged: the shape of the batch, a table's labels, doubts on dates."""

    shape: tuple[int, ...]
    labels: Any = None
    findings: tuple[Finding, ...] = ()

    def wrap(self, values: Floats, settings: Any = None) -> Any:
        """Arrange one value, or one row of them, for each series.

        A single number as `settings` stands for a last axis of length one, which is dropped.
        """
        if settings is not None and np.ndim(settings) == 0:
            values = values[:, 0]
        if self.labels is None or isinstance(self.labels, list):
            return checks.unwrap(values.reshape(self.shape + values.shape[1:]))
        pandas = sys.modules["pandas"]
        if values.ndim == 1:
            return pandas.Series(values, index=self.labels)
        return pandas.DataFrame(values, index=self.labels, columns=settings)

    def name(self, row: int) -> str:
        """Return what an error message calls this series."""
        if self.labels is not None:
            return f"column {self.labels[row]!r}"
        if not self.shape:
            return "the series"
        return "series " + ", ".join(str(i) for i in np.unravel_index(row, self.shape))


@dataclass(frozen=True, eq=False)
class Batch:
    """Finite series as rows. They may be the caller's own memory, and are never written to."""

    rows: Floats
    layout: Layout
    units: Floats
    """For each row, a power of two near its range."""

    @property
    def n(self) -> int:
        return int(self.rows.shape[1])

    def blocks(self) -> Iterator[tuple[slice, Floats]]:
        """Yield a few rows at a time, demeaned and in their `units`, so no square overflows."""
        stride = max(1, _BLOCK // self.n)
        for start in range(0, len(self.rows), stride):
            part = slice(start, start + stride)
            block = np.multiply(self.rows[part], 1 / self.units[part, None], order="C")
            block -= block.mean(axis=1, keepdims=True)
            yield part, block

    def each(self, function: Callable[[Floats], _T]) -> list[_T]:
        """Apply `function` to every row, adding the row's name to an error."""
        results = []
        for index, row in enumerate(self.rows):
            try:
                results.append(function(row))
            except ValueError as error:
                if not self.layout.shape:
                    raise
                kind = type(error) if isinstance(error, DegenerateSeriesError) else ValueError
                raise kind(f"{self.layout.name(index)}: {error}") from None
        return results

    def refuse(self, degenerate: Any, reason: str, first_row: int = 0) -> None:
        """Raise for the first row with any flag set in `degenerate`."""
        if degenerate.any():
            row = first_row + int(np.nonzero(degenerate)[0][0])
            raise DegenerateSeriesError(f"{self.layout.name(row)} {reason}")


def as_batch(
    x: ArrayLike, axis: int = -1, minimum: int = MIN_LENGTH, allow_constant: bool = False
) -> Batch:
    """Check `x`, and return its series as rows."""
    rows, layout = _arrange(x, axis)
    n = rows.shape[1]
    if n < minimum:
        hint = _AXIS if layout.shape else ""
        raise ValueError(f"a series must have at least {minimum} points, not {n}{hint}")
    if n > checks.MAX_LENGTH:
        raise ValueError(f"a series may have at most {checks.MAX_LENGTH:,} points, not {n:,}")
    if len(rows) == 0:
        raise ValueError("x holds no series")
    low, high = rows.min(axis=1), rows.max(axis=1)
    size = np.maximum(-low, high)
    if not np.isfinite(size).all():
        row = int(np.flatnonzero(~np.isfinite(size))[0])
        bad = np.flatnonzero(~np.isfinite(rows[row]))
        raise ValueError(
            f"{layout.name(row)} has {counted(len(bad), 'missing or infinite value')}, "
            f"the first ({rows[row, bad[0]]}) at position {bad[0]}; use an unbroken stretch"
            + (_OTHERS if len(rows) > 1 else ", or rlm.fit, which allows gaps")
        )
    spread = high / 2 - low / 2
    constant = spread <= size * 2.0**-51
    if constant.any() and not allow_constant:
        row = int(constant.argmax())
        raise DegenerateSeriesError(
            f"{layout.name(row)} is constant (every value is {low[row]:g}), "
            f"so it has no Hurst exponent{_OTHERS if len(rows) > 1 else ''}"
        )
    exponents = np.frexp(np.where(constant, size, spread))[1]
    return Batch(rows, layout, np.ldexp(1.0, np.minimum(np.maximum(exponents, -1000), 1000)))


def table_of(x: Any) -> tuple[Any, list[Any], Any] | None:
    """Return the labels, columns and times of a table of pandas, polars, Arrow or xarray."""
    if hasattr(x, "columns") and hasattr(x, "iloc"):
        labels, columns, times = x.columns, [column for _, column in x.items()], x.index
    elif hasattr(x, "collect"):
        raise ValueError("x is a query that has not been run; give x.collect()")
    elif hasattr(x, "data_vars"):
        labels, columns = [*x.data_vars], [*x.data_vars.values()]
        times = time_of(columns[0])[1] if columns else None
    elif isinstance(labels := getattr(x, "column_names", getattr(x, "columns", None)), list):
        columns, times = x.columns if hasattr(x, "column_names") else [x[k] for k in labels], None
        columns = [np.asarray(column) for column in columns]
    else:
        return None
    if len(dated := [j for j, column in enumerate(columns) if column.dtype.kind == "M"]) == 1:
        times = columns.pop(j := dated[0])
        labels = labels[:j] + labels[j + 1 :] if isinstance(labels, list) else labels.delete(j)
    return labels, columns, times


def time_of(x: Any) -> tuple[int, Any]:
    """The axis of time and its labels: an xarray dimension of dates or named time, or the last."""
    if hasattr(x, "iloc") or not hasattr(x, "dims"):
        return -1, x.index if hasattr(x, "iloc") else None
    for axis, name in enumerate(x.dims):
        if str(name).casefold() in ("time", "t", "date", "year") or x[name].dtype.kind in "Mm":
            return axis, x.indexes.get(name)
    return -1, None


def _arrange(x: Any, axis: int) -> tuple[Floats, Layout]:
    try:
        axis = operator.index(axis)
    except TypeError:
        raise ValueError(f"axis must be a whole number, not {axis!r}") from None
    if axis in (-1, 0) and (table := table_of(x)):
        labels, columns, times = table
        found = [checks.floats(f"column {k!r}", c) for k, c in zip(labels, columns, strict=True)]
        if len({row.shape for row in found}) != 1 or found[0].ndim != 1:
            raise ValueError("x holds no series, or not one in each column; choose its columns")
        rows = np.array(found)
        if len(rows) == 1 and isinstance(labels, list) and axis == -1:
            return rows, Layout((), None, date_findings(times, rows))
        return rows, Layout((len(rows),), labels, date_findings(times, rows))
    if hasattr(x, "columns") and hasattr(x, "iloc"):
        raise ValueError("a DataFrame's columns are its series; transpose it instead of axis=")
    values = checks.floats("x", x)
    if values.ndim == 0:
        raise ValueError("x must be a series, not a single number")
    if not -values.ndim <= axis < values.ndim:
        raise ValueError(f"axis {axis} is out of range for x of shape {values.shape}")
    time, times = time_of(x)
    lone = values.ndim == 2 and values.shape[1] == 1 and axis == -1
    values = values[:, 0] if lone else np.moveaxis(values, time if axis == -1 else axis, -1)
    rows = values.reshape(math.prod(values.shape[:-1]), values.shape[-1])
    return rows, Layout(
        values.shape[:-1], None, date_findings(times, rows) if axis in (-1, time) else ()
    )


def date_findings(times: Any, rows: Floats) -> tuple[Finding, ...]:
    """What is amiss with the times of these rows, which are taken as they stand."""
    if times is None or not rows.size:
        return ()
    from rlm._core.calendar import doubt  # It loads pandas.

    sentence = doubt(times, rows[0])
    return (Finding("dates", sentence),) if sentence else ()
