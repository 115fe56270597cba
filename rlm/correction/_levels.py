"""Observed values as levels of a quantizer, in units free of the user's scale and coding."""

import numpy as np

from rlm._core.checks import Floats
from rlm.quantizers import Quantizer, Rounding, Sign, Staircase

UNIT_GRID = Rounding(1.0)

_SLACK = 1e-3  # Of a step: enough for levels printed to a few digits.
_SINGLE_PRECISION = 1.2e-7


# The fields of a `Quantized`.
Levels = tuple[Floats, Quantizer, float, float, float]


def read_levels(x: Floats, quantizer: Quantizer) -> Levels:
    """Return a finite, non-constant series as levels, refusing one that is off them."""
    if isinstance(quantizer, Rounding):
        return _on_grid(x, quantizer)
    if isinstance(quantizer, Staircase):
        return _on_staircase(x, quantizer)
    low, high = x.min(), x.max()
    half = high / 2 - low / 2
    signs = np.where(x > low + half, 1.0, -1.0)
    distance = np.minimum(x - low, high - x) / half
    if distance.max() > _SLACK:
        where = int((distance > _SLACK).argmax())
        raise ValueError(
            f"Sign() needs a series with two values, but besides {low:.10g} and {high:.10g} "
            f"there is {x[where]:.10g} at position {where}"
        )
    return signs, Sign(), float(half), 0.0, 1.0


def _on_grid(x: Floats, grid: Rounding) -> Levels:
    if max(-x.min(), x.max(), abs(grid.offset)) > grid.step * 2.0**52:
        raise ValueError(f"step = {grid.step:g} is finer than the precision of these numbers")
    position = (x - grid.offset) / grid.step
    cells = np.rint(position)
    position -= cells
    _refuse_strays(x, np.abs(position, out=position), grid.step, f"on the grid {grid!r}")
    first = cells[0]
    cells -= first
    # Neighbouring levels usually turn up at once, which spares a pass over the whole series.
    spacing = np.gcd.reduce(cells[:256].astype(np.int64))
    if spacing != 1:
        spacing = np.gcd.reduce(cells.astype(np.int64))
    if spacing > 1 and np.count_nonzero(np.diff(cells)) >= 8:
        raise ValueError(
            f"the values lie on a grid {spacing} times as coarse as step = {grid.step:.10g}; "
            f"use step = {spacing * grid.step:.10g}"
        )
    return cells, UNIT_GRID, grid.step, grid.offset + first * grid.step, grid.step


def _on_staircase(x: Floats, staircase: Staircase) -> Levels:
    thresholds, levels = np.array(staircase.thresholds), np.array(staircase.levels)
    unit = (levels[-1] - levels[0]) / len(thresholds)
    rising, position = (levels - levels[0]) / unit, (x - levels[0]) / unit
    values = rising[np.searchsorted((rising[1:] + rising[:-1]) / 2, position)]
    gap = np.diff(rising).min()
    _refuse_strays(x, np.abs(position - values) / gap, abs(unit) * gap, "a level of the staircase")
    span = (thresholds[-1] - thresholds[0]) / max(len(thresholds) - 1, 1) or 1.0
    standard = Staircase(((thresholds - thresholds[0]) / span).tolist(), rising.tolist())
    return values, standard, abs(unit), thresholds[0], span


def _refuse_strays(x: Floats, distance: Floats, step: float, place: str) -> None:
    """Refuse values whose `distance` from a level, in steps, storage cannot explain."""
    if distance.max() <= _SLACK:
        return
    stray = np.flatnonzero(distance > np.minimum(_SLACK + _SINGLE_PRECISION * abs(x) / step, 0.25))
    if stray.size:
        raise ValueError(
            f"the value {x[stray[0]]:.10g} at position {stray[0]} is not {place} "
            f"({stray.size:,} of {x.size:,} values are off); state the quantizer that made the data"
        )
