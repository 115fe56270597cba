"""Find where a record's grid changes, as it does with a new instrument or a new tick.

A stretch has a grid of its own if its values stay on that for longer than chance allows, while the
rest of the record comes onto it no more often than chance has it. Only a move to another value is
evidence, since a persistent series may rest on one level of any grid.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from rlm._core.checks import Floats
from rlm.correction.grid import find_quantizer
from rlm.data.instrument import Instrument
from rlm.data.runs import runs_of
from rlm.quantizers import Rounding, Sign

_WINDOW = 24  # So many moves are looked at together for a grid.
_WIDEST, _MISSES = 768, 4  # The window is doubled up to this, or till it has shown none so often.
_MOST_TRIED, _MOST_GRIDS = 8, 12
_EVIDENCE = 14.0  # Minus the log of the chance that a stretch is found where there is none.

Grids = dict[int, Rounding | None]
_Starts = list[tuple[int, Rounding | None]]


def find_grids(values: Floats, overall: Rounding | None) -> Grids:
    """Return each grid under its first position. `overall` holds all the values, if any does."""
    places = np.flatnonzero(~np.isnan(values))
    places = places[np.append(True, np.diff(values[places]) != 0)]
    # A return to a floor, such as a dry day, is on every grid.
    moves = places[values[places] > values[places].min()]
    found = _confirmed(values[moves], _split(values[moves], overall, _MOST_GRIDS), overall)
    starts = [(0, found[0][1])]
    for (at, grid), (stop, later) in zip(found[1:], [*found[2:], (len(moves), None)], strict=False):
        # A few values that a neighbour's grid holds need none of their own.
        if stop - at < _WINDOW and stop < len(moves):
            near = [each for each in (later, starts[-1][1]) if each is not None]
            grid = next((g for g in near if _held(values[moves[at:stop]], g) == stop - at), grid)
        if grid != starts[-1][1]:
            starts.append((int(moves[at]), grid))
    if not 1 < len(starts) <= _MOST_GRIDS or _by_size(values, starts):
        return {0: overall}
    grids: Grids = dict(starts[:1])
    for (first, earlier), (at, grid), (stop, _) in zip(
        starts, starts[1:], [*starts[2:], (len(values), None)], strict=False
    ):
        # Values that lie on both grids go to the coarser, which claims less for them.
        if grid is None or (earlier is not None and earlier.step > grid.step):
            at += _held(values[at : stop - 1], earlier)
        else:
            at -= _held(values[max(first, *grids) + 1 : at][::-1], grid)
        grids[at + int(np.isnan(values[at:]).argmin())] = grid
    parts = Instrument(grids).stretches(len(values))
    sound = all(_off(values[part], grid).max(initial=0) < 0.2 for part, grid in parts)
    return grids if sound else {0: overall}


def _confirmed(y: Floats, found: _Starts, overall: Rounding | None) -> _Starts:
    """Drop a roughly printed grid if the stretches that are said to lack it lie near it too.

    Hundredths of an inch, printed in tenths of a millimetre, show as a grid only here and there.
    """
    parts = np.split(y, [at for at, _ in found[1:]])
    plain = [own for own, (_, grid) in zip(parts, found, strict=True) if grid == overall]
    rest, kept = np.concatenate([y[:0], *plain]), []
    for own, (at, grid) in zip(parts, found, strict=True):
        everywhere = False
        if grid != overall and _held(own, grid) < len(own):
            near = _off(rest[(rest >= own.min()) & (rest <= own.max())], grid) < 0.25
            everywhere = near.sum() > 0.75 * len(near) + math.sqrt(len(near))
        kept.append((at, overall if everywhere else grid))
    return kept


def _by_size(values: Floats, starts: _Starts) -> bool:
    """Whether a grid comes back whenever the values are large, as with three figures."""
    grids = [grid for _, grid in starts]
    coarsest = max(grids, key=lambda grid: grid.step if grid else 0.0)
    parts = np.split(np.abs(values), [at for at, _ in starts[1:]])
    own = np.concatenate([x for x, grid in zip(parts, grids, strict=True) if grid == coarsest])
    finer = np.abs(values[_off(values, coarsest) > 1e-6])
    return len(set(grids)) < len(grids) and finer.max(initial=0) < np.nanquantile(own, 0.2)


def _off(values: Floats, grid: Rounding | None) -> Floats:
    """Each value's distance from a level, in steps; none in a gap."""
    if grid is None:
        return np.zeros(len(values))
    return np.nan_to_num(np.abs(((values - grid.offset) / grid.step + 0.5) % 1 - 0.5))


def _held(values: Floats, grid: Rounding | None) -> int:
    """How many values, from the first on, lie exactly on a grid."""
    return 0 if grid is None else int(np.append(_off(values, grid) < 1e-6, False).argmin())


def _split(y: Floats, base: Rounding | None, depth: int) -> _Starts:
    """The grids of a series of moves, each with the move at which it starts."""
    for grid, slack in sorted(_candidates(y, base), key=lambda each: each[0].step):
        on = _off(y, grid) <= slack
        chance = max(2 * slack, base.step / grid.step if base else 0.0, 0.02)
        edges = runs_of(on)
        runs = edges[-math.log(chance) * np.diff(edges)[:, 0] > math.log(len(y)) + _EVIDENCE]
        if not 0 < len(runs) <= depth or on.all():
            continue
        inside = np.searchsorted(runs.ravel(), np.arange(len(y)), side="right") % 2 == 1
        # Heaping, and a fixed number of figures, favour the same levels in the rest of the record.
        # So may another coarse grid, which shows in the middle of that rest.
        low, high = np.quantile(y[inside], [0.2, 0.8]) + np.array([-0.5, 0.5]) * grid.step
        rest = on[~inside & (y >= low) & (y <= high)]
        favoured = rest.sum() > 1.25 * chance * len(rest) + 4 * math.sqrt(chance * len(rest)) + 2
        if favoured and not _coarser(np.array_split(y[~inside], 3)[1], base):
            continue
        found = []
        for start, stop in itertools.pairwise(sorted({0, *runs.ravel().tolist(), len(y)})):
            own = find_quantizer(y[start:stop]) if stop - start >= _WINDOW else Sign()
            known = (grid if inside[start] else base) if isinstance(own, Sign) else own
            found += [(start + at, each) for at, each in _split(y[start:stop], known, depth // 2)]
        return found
    return [(0, base)]


def _candidates(y: Floats, base: Rounding | None) -> Iterator[tuple[Rounding, float]]:
    """Yield the grids of some windows that look coarser than `base`, and how closely they fit."""
    windows = np.sort(y[: len(y) // _WINDOW * _WINDOW].reshape(-1, _WINDOW))
    gaps = np.diff(windows)
    least, ties = np.where(gaps > 0, gaps, np.inf).min(axis=1), (gaps == 0).sum(axis=1)
    coarse = (ties > 1) & (least > (1.5 * base.step if base else 0.0)) & np.isfinite(least)
    left = np.flatnonzero(coarse)[np.argsort(-ties[coarse], kind="stable")]
    for _ in range(_MOST_TRIED):
        if not len(left):
            return
        grid, slack = _widest(y, _WINDOW * int(left[0]), base)
        left = left[1:]
        if grid is not None:
            yield grid, slack
            left = left[(_off(windows[left], grid) > slack).any(axis=1)]


def _widest(y: Floats, start: int, base: Rounding | None) -> tuple[Rounding | None, float]:
    """The grid of the widest stretch round a window that has one coarser than `base`.

    A few levels can mislead: sixteenths that are printed in cents look like a step of 0.06.
    """
    found, slack, width, misses = None, 0.0, _WINDOW, 0
    while misses < _MISSES and width <= _WIDEST:
        misses += 1
        for first in sorted({start, max(start + _WINDOW - width, 0)}):
            if grid := _coarser(own := y[first : first + width], base):
                misses = 0
                # Values of the next stretch that lie near this grid must not blur it.
                if not found or not math.isclose(grid.step, found.step, rel_tol=0.005):
                    found, slack = grid, min(1.5 * float(_off(own, grid).max()) + 1e-6, 0.199)
        width *= 2
    return found, slack


def _coarser(y: Floats, base: Rounding | None) -> Rounding | None:
    grid = find_quantizer(y)
    if isinstance(grid, Sign):
        step = float(f"{np.ptp(y):.12g}")
        grid = Rounding(step, round(math.remainder(y[0], step) / step, 9) * step)
    return grid if grid is not None and (base is None or grid.step > 1.5 * base.step) else None
