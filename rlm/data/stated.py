"""What a user states of the instrument, checked and put on the record's own positions."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from rlm._core import checks
from rlm._core.checks import Floats
from rlm.quantizers import Rounding


def label_of(position: int, index: Any) -> str:
    """Return the time of a position as a message gives it, or the position if there is no index."""
    if index is None:
        return f"position {position:,}"
    text = str(index[position]).removesuffix(" 00:00:00")
    return text if text.isprintable() else ascii(text)


def position_of(time: Any, index: Any, name: str) -> int:
    """Return the first position at or after a label of `index`, or a position if there is none."""
    if index is None:
        if not isinstance(time, numbers.Integral) or int(time) < 0:
            raise ValueError(
                f"x has no index, so a time in {name} must be a position from 0 up, not {time!r}"
            )
        return int(time)
    try:
        if isinstance(time, numbers.Number) and index.dtype.kind not in "iuf":
            raise TypeError
        return int(index.slice_indexer(time, None).start)
    except (TypeError, KeyError, ValueError):
        raise ValueError(
            f"the time {time!r} in {name} is not like those in the index of x, such as "
            f"{str(index[0])!r}"
        ) from None


def stated_grids(
    grids: Mapping[Any, Any], index: Any, values: Floats
) -> dict[int, Rounding | None]:
    """Return the grids of a mapping from times, under their first positions."""
    seen, starts = np.flatnonzero(~np.isnan(values)), dict[int, Any]()
    for time, grid in grids.items():
        if grid is not None and not isinstance(grid, Rounding):
            raise ValueError(f"the grid from {time} must be a Rounding or None, not {grid!r}")
        at = int(np.searchsorted(seen, position_of(time, index, "quantizer")))
        if at == len(seen):
            raise ValueError(f"the grid from {time} starts after the last value; drop it")
        if at in starts:
            raise ValueError(
                f"the grids from {starts[at]} and from {time} overlap: both start at the same "
                "value. Keep one of them"
            )
        starts[at] = time
    if 0 not in starts:
        raise ValueError(
            f"quantizer has no grid for the first value, at {label_of(int(seen[0]), index)}; "
            "add one, or None if it is not rounded"
        )
    return {int(seen[at]) if at else 0: grids[starts[at]] for at in sorted(starts)}


def stated_limits(limits: Any, times: Any, n: int) -> Floats:
    """Return the two limits of each of n rows, as they came. NaN is no limit."""
    if not isinstance(limits, tuple | list) or len(limits) != 2:
        raise ValueError(
            "limits must be the pair (low, high), each a number, a series or None, as in "
            "limits=(0.5, None)"
        )
    rows = np.full((2, n), np.nan)
    for row, name, limit in zip(rows, ("the low limit", "the high limit"), limits, strict=True):
        if limit is None:
            continue
        own = checks.floats(name, limit)
        if hasattr(limit, "iloc") and times is not None and not limit.index.equals(times):
            try:
                own = checks.floats(name, limit.sort_index().reindex(times, method="ffill"))
            except (TypeError, ValueError):
                raise ValueError(
                    f"the index of {name} must hold distinct times like those of x"
                ) from None
        if own.shape not in ((), (n,)):
            raise ValueError(
                f"{name} must be one number, or one for each of the {n:,} values, not {own.size:,}"
            )
        row[:] = own
    _check_limits(rows, times)
    return rows


def _check_limits(limits: Floats, times: Any) -> None:
    if (crossed := (limits[0] >= limits[1]) | (limits == [[np.inf], [-np.inf]]).any(axis=0)).any():
        at = int(crossed.argmax())
        raise ValueError(
            f"the limits cross at {label_of(at, times)}: the low one is {limits[0, at]:g} and the "
            f"high one {limits[1, at]:g}; give them as (low, high)"
        )
