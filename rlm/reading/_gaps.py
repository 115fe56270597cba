"""Put values in time order, and deal with the gaps in the open: keep, trim, cut or refuse."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rlm._core.calendar import show, timeline
from rlm._core.checks import Floats
from rlm._core.errors import counted
from rlm.reading._base import Options, option

_RUN = f"take the longest unbroken run with {option('longest_run', True)}"
_KEEP = "keep the gaps with rlm fit (keep_gaps=True in Python)"
_CODE = re.compile(
    r"-9+(\.9+)?|99+(\.9+)?|-?32767|-32768|65535|-?[\d.]+e\+([2-9]\d|\d{3})|-[78]{4}"
)


def arrange(
    values: Floats,
    rows: Any,
    times: Any,
    *,
    sides: Any,
    options: Options,
    notes: list[str],
    padded: bool,
) -> tuple[pd.Series, tuple[pd.Series, pd.Series] | None, Any]:
    """The series: on its own dates with its gaps kept, or else unbroken and indexed from 0.

    With it come its low and high limits, if `sides` marks any, which needs the gaps kept,
    and the file's row for each value, or 0 if it has none.
    `padded` says that missing ends only fill out the table, and are no part of the record.
    """
    keep, series = options.keep_gaps, pd.Series(values, copy=False)
    breaks, gap = np.empty(0, np.intp), ""
    if times is not None and len(dated := np.flatnonzero(times.notna())) > 1:
        ignore = f"or take the rows as they stand with {option('dates', 'none')}"
        if len(lost := rows[times.isna() & ~np.isnan(values)]):
            message = f"row {lost[0]} has a value, but no time that can be read"
            if keep:
                raise ValueError(f"{message}; correct it, {ignore}")
            notes.append(f"{message}, so gaps could not be checked there")
        line = timeline(times[dated], values[dated])
        order, breaks, unit = dated[line.order], line.breaks, line.step.name
        if len(dated) < len(values) and not keep:
            # Rows without a time have no place but their own, so all keep theirs.
            broken = order[breaks][np.abs(order[breaks] - order[breaks - 1]) == 1]
            order = np.arange(len(values))[:: 1 if order[0] < order[-1] else -1]
            breaks = np.flatnonzero(np.isin(order, broken))
            notes += [note for note in line.notes if not re.search("are sorted|kept once", note)]
        else:
            notes += line.notes
            if len(order) < len(dated) and (blank := times.nunique() - len(order)) > 0:
                notes.append(f"{counted(blank, 'row')} without a value, such as weekends, left out")
            if len(breaks) and line.step.per_year:
                absent = int(np.diff(line.slots)[breaks[0] - 1]) - 1
                size = counted(absent, unit if unit[0].isalpha() else "step")
                gap = f" (a gap of {size} after {show(times[order[breaks[0] - 1]])})"
        rows = rows[order]
        if keep:
            try:
                series = line.fill(values[dated])
                sides = None if sides is None else line.fill(sides[dated]).to_numpy()
            except ValueError as error:
                raise ValueError(f"{error}, {ignore}") from None
            if unit == "step" and len(breaks):
                notes.append(
                    f"the row numbers or times skip at row {rows[breaks[0]]}, which is a gap"
                )
            rows, placed = np.zeros(len(series), np.int32), rows
            rows[line.slots], breaks = placed, breaks if unit == "event" else breaks[:0]
        else:
            series = pd.Series(values[order], copy=False)
            if line.clash:
                notes.append(f"{line.clash}; all are kept")

    values = np.asarray(series, dtype=np.float64)
    part = _unbroken(values, rows, breaks, options, notes, padded or not keep)
    if len(inside := breaks[(breaks > part.start) & (breaks < part.stop)]):
        first = f"row {rows[inside[0]]}{gap if inside[0] == breaks[0] else ''}"
        more = f" and in {counted(len(inside) - 1, 'more place')}" if len(inside) > 1 else ""
        advice = _RUN if keep else f"{_RUN}, or {_KEEP}"
        notes.append(
            f"the dates or row numbers skip or turn back at {first}{more}, and the values are "
            f"read as if evenly spaced; if rows are absent, {advice}"
        )
    exact = values if sides is None else np.where(sides == 0, values, np.nan)
    _point_out_codes(exact[part], rows[part], notes)
    series = series.iloc[part] if keep else series.iloc[part].reset_index(drop=True)
    if sides is None or not (np.abs(sides[part]) == 1).any():
        return series, None, rows[part]
    return series, (series.where(sides[part] < 0), series.where(sides[part] > 0)), rows[part]


def _unbroken(
    values: Floats, rows: Any, breaks: Any, options: Options, notes: list[str], trim: bool
) -> slice:
    """The stretch of `values` to keep. `breaks` are positions before which rows are absent."""
    present = ~np.isnan(values)
    start, stop = int(present.argmax()), len(values) - int(present[::-1].argmax())
    holes = start + np.flatnonzero(~present[start:stop])
    breaks = breaks[(breaks > start) & (breaks < stop)]

    if options.longest_run and (len(holes) or len(breaks)):
        starts = np.sort(np.concatenate([[start], holes + 1, breaks]))
        stops = np.sort(np.concatenate([holes, breaks, [stop]]))
        best = int(np.argmax(stops - starts))
        start, stop = int(starts[best]), int(stops[best])
        notes.append(
            f"the longest unbroken run is rows {rows[start]} to {rows[stop - 1]}: "
            f"{stop - start:,} of the {counted(int(present.sum()), 'value')}"
        )
        return slice(start, stop)

    if len(holes) and not options.keep_gaps:
        message = (
            f"row {rows[holes[0]]} has no value ({len(holes):,} missing inside the series), and "
            f"closing a gap would change the correlations; fill it, {_RUN}, or {_KEEP}"
        )
        # A note may say why the value is missing.
        raise ValueError("; ".join([message, *notes]))
    start, stop = (start, stop) if trim else (0, len(values))
    ends = {"start": start, "end": len(values) - stop}
    if trimmed := [f"{counted(k, 'missing value')} at the {end}" for end, k in ends.items() if k]:
        notes.append(f"trimmed {' and '.join(trimmed)}")
    return slice(start, stop)


def _point_out_codes(values: Floats, rows: NDArray[Any], notes: list[str]) -> None:
    """Note any extreme value that is spelled like a missing-value code and stands far apart."""
    rest = values[~np.isnan(values)]
    suspects: list[float] = []
    while len(rest) and len(suspects) < 4:
        # Six digits, because a code saved in single precision is off in the seventh.
        ends = [end for end in {rest.min(), rest.max()} if _CODE.fullmatch(f"{end:.6g}")]
        if not ends:
            break
        suspects += ends
        rest = rest[~np.isin(rest, ends)]
    if not suspects or len(rest) < 8 or (spread := np.ptp(rest)) == 0:
        return
    for code in sorted(suspects):
        if max(rest.min() - code, code - rest.max()) > 0.5 * spread:
            found = rows[values == code]
            notes.append(
                f"{code:.6g} ({counted(len(found), 'time')}, first in row {found[0]}) lies far "
                "from the other values and looks like a code for a missing value; if it is, "
                f"declare it with {option('missing', float(f'{code:.6g}'))}"
            )
