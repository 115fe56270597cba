"""The record that `fit` is given: its values, gaps and dates, and the cells that it implies."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from rlm._core import checks
from rlm._core.checks import Floats
from rlm._core.containers import MIN_LENGTH, table_of
from rlm._core.errors import DegenerateSeriesError
from rlm.correction.record import read_record
from rlm.likelihood.cells import Scale
from rlm.quantizers import Quantizer, Rounding, Staircase

MAX_LENGTH = 2**22


@dataclass(frozen=True, eq=False)
class Given:
    """A record on its own regular dates, with NaN in each gap."""

    whole: Floats
    span: slice
    """From the first value to the last."""
    name: str | None = None
    index: Any = None
    step: str = "step"
    per_year: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def values(self) -> Floats:
        return self.whole[self.span]


def take(x: Any) -> Given:
    """Return one series of any container, or raise if it cannot be fitted."""
    # Ask for the length first: converting a huge array or range could take all the memory.
    shape = getattr(x, "shape", (len(x),) if isinstance(x, list | tuple | range) else ())
    _check_length(max(shape, default=0))
    name, times = getattr(x, "name", None), None
    if table := table_of(x):
        labels, columns, times = table
        if len(columns) != 1:
            raise ValueError(
                f"fit takes one series, not {len(columns)} columns; choose one, as in "
                "frame['name'], or use rlm.by_column"
            )
        name, x = labels[0], columns[0]
    elif hasattr(x, "iloc"):
        times = x.index
    elif len(getattr(x, "dims", ())) == 1:
        times = x.indexes.get(x.dims[0])
    whole, dates = checks.floats("x", x), ()
    if whole.ndim == 0 or whole.size != len(whole):
        raise ValueError(f"fit takes one series, not an array of shape {whole.shape}")
    whole = whole.flatten()
    if np.isinf(whole).any():
        raise ValueError(
            f"the value at position {np.isinf(whole).argmax()} is infinite; make it NaN if it is "
            "a gap"
        )
    _check_values(whole)
    if times is not None:
        import pandas as pd

        from rlm._core.calendar import regular

        series, step, notes = regular(pd.Series(whole, times))
        whole, dates = series.to_numpy(), (series.index, *step, notes)  # type: ignore[assignment]
        _check_length(len(whole))
        _check_values(whole)
    seen = np.flatnonzero(~np.isnan(whole))
    span = slice(int(seen[0]), int(seen[-1]) + 1)
    return Given(whole, span, None if name in (None, "") else str(name), *dates)


def _check_length(length: int) -> None:
    if length > MAX_LENGTH:
        raise ValueError(
            f"fit takes at most {MAX_LENGTH:,} points, not {length:,}; fit a stretch of the "
            "record, or use estimate"
        )


def _check_values(whole: Floats) -> None:
    seen = whole[~np.isnan(whole)]
    if len(seen) < MIN_LENGTH:
        gaps = f" (and {len(whole) - len(seen):,} gaps)" * (len(seen) < len(whole))
        raise ValueError(f"a fit needs at least {MIN_LENGTH} values, not {len(seen)}{gaps}")
    if seen.max() / 2 - seen.min() / 2 <= np.abs(seen).max() * 2.0**-51:
        raise DegenerateSeriesError(
            f"the record is constant (every value is {seen[0]:g}), so it has no Hurst exponent"
        )


def gaussian_scale(values: Floats, grid: Quantizer | None, log: bool) -> tuple[Floats, Scale]:
    """Return latent values that would have been recorded as `values` were, and how."""
    if not isinstance(grid, Staircase):
        return values, Scale(grid if isinstance(grid, Rounding) else None, log=log)
    edges = np.array(grid.thresholds)
    low, high = read_record(values, grid).cells
    width = min(np.diff(edges).min(initial=np.inf), abs(edges[0]) or 1.0)
    inside = np.where(np.isinf(low), high - width / 2, low + width / 2)
    return np.where(np.isnan(values), np.nan, inside), Scale(edges=edges, log=log)
