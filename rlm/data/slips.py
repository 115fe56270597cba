"""Values that are no measurements, as far as that shows without a model."""

from __future__ import annotations

import math
import re

import numpy as np
from scipy import special

from rlm._core.checks import Floats
from rlm.data.runs import runs_of

_HUGE = 1e3  # A value this many ranges from all the others is a code, even if it stands alone.
_MOST_DROPPED = 0.3  # A commoner value is a state of the quantity, as "off" is.
_LEAP = 3.0  # In mean absolute changes. Half the leaps to a dropout are longer than this.

_FIRST_LONG = 4  # So many values in line make a stretch.
_CHANCE = 1e-3  # Of a stretch where there is none. It is judged over all,
_NEIGHBOURS = 40  # and among so many values on either side.
_OFTEN = 0.25  # A record that falls in line more often than this is too smooth or coarse to tell.
_RESTS = 0.05  # A level that holds this share of the other values is one to rest on.
_EXCESS = 4.0  # Single values in line must be this many times as many as chance makes.


def codes(values: Floats, most: float = 0.2) -> np.ndarray:
    """Return the positions of codes, such as -999, that lie far from all the other values.

    A code that looks like any other number must recur, but make up no more than the share `most`.
    """
    levels, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    low, high = -np.inf, np.inf
    # Codes may hide each other, as -9999 does -999, so up to three are tried at either end.
    for first, cut in np.ndindex(4, 4):
        rest = levels[first : max(len(levels) - cut, 0)]
        if len(rest) < 2 or len(rest) == len(levels):
            continue
        outer = (levels < rest[0]) | (levels > rest[-1])
        own, often = levels[outer], counts[outer]
        beyond = np.maximum(rest[0] / 2 - own / 2, own / 2 - rest[-1] / 2)
        width = rest[-1] / 2 - rest[0] / 2
        nines = [bool(re.fullmatch(r"-?99+(\.9+)?", f"{each:.7g}")) for each in own]
        recurs = (often > 1) & (often <= most * counts.sum()) & (len(rest) > 3)
        huge = (beyond / _HUGE > width) & ((len(rest) > 10) | (np.abs(own) > _HUGE**3))
        if ((beyond > width) & (nines | recurs) | huge).all():
            low, high = max(low, rest[0]), min(high, rest[-1])
    return np.flatnonzero((values < low) | (values > high))


def dropouts(values: Floats, step: float | None) -> np.ndarray:
    """Return the positions of a value that the record often leaps to and back from.

    It must be far commoner than the levels beside it. The leaps are measured by size and by rank.
    `step` is that of the grid, if there is one.
    """
    places = np.flatnonzero(~np.isnan(values))
    levels, index, counts = np.unique(values[places], return_inverse=True, return_counts=True)
    beside = np.maximum(np.append(counts[1:], 0), np.append(0, counts[:-1]))
    piled = (counts >= np.maximum(4 * beside, 5)) & (counts <= _MOST_DROPPED * len(places))
    if len(levels) < 12 or not piled.any():
        return places[:0]
    at = int(np.argmax(counts * piled))
    own = index == at
    runs = runs_of(own)
    runs = runs[(runs[:, 0] > 0) & (runs[:, 1] < len(own))]
    # Leaps between piles are those of a coarser grid.
    if len(runs) < 4 or piled[index[runs[:, 1]]].mean() > 0.5:
        return places[:0]
    scores = special.ndtri((counts.cumsum() - counts / 2) / len(places))
    for scale, least in ((levels, step or 0.0), (scores, 0.0)):
        x = scale[index] / 2 - scale[at] / 2
        usual = max(np.abs(np.diff(x))[~own[1:] & ~own[:-1]].mean(), least / 2)
        before, after = x[runs[:, 0] - 1], x[runs[:, 1]]
        leaps = np.minimum(before * np.sign(after), np.abs(after))
        # This quantile is a lower bound for their median.
        if np.quantile(leaps, 0.5 - 0.9 / math.sqrt(len(runs))) > _LEAP * usual:
            return np.asarray(places[own])
    return places[:0]


def interpolated(values: Floats, step: float | None) -> np.ndarray:
    """Return the positions of values on a straight line between others, beyond what chance does.

    `step` is that of the grid, if there is one.
    """
    if np.nanmin(values) == np.nanmax(values):
        return np.arange(0)
    step = step or _last_decimal(values)
    x = values / (step or 1e-12 * np.nanmax(np.abs(values)))
    straight = np.pad(np.abs(np.diff(x, 2)) <= 1.01, 1)
    found = _stretches(x, straight) | _scattered(x, straight, lattice=step is not None)
    # A record that is nearly all straight is a formula's, and nothing would be left of it.
    return np.flatnonzero(found & (found.sum() < 0.95 * np.sum(~np.isnan(x))))


def _last_decimal(values: Floats) -> float | None:
    """The place of the last digit, if the values were printed with fewer than ten."""
    seen = values[~np.isnan(values)]
    top = math.floor(math.log10(np.abs(seen).max()))
    for step in 10.0 ** np.arange(top, max(top - 9, -300), -1):
        if all(np.abs(x - x.round()).max() < 1e-4 for x in (seen[:20] / step, seen / step)):
            return float(step)
    return None


def _stretches(x: Floats, straight: np.ndarray) -> np.ndarray:
    """Mark the long runs in line. The unit of x is the least difference that it can show."""
    found = np.zeros(len(x), dtype=bool)
    # The chance of falling in line is taken after values that did not, which no stretch inflates.
    after = np.append(False, ~straight[:-1] & ~np.isnan(x[:-1] + x[1:]))
    usual = (straight[after].sum() + 1) / (after.sum() + 2)
    edges = runs_of(straight)
    long = edges[(np.diff(edges)[:, 0] >= _FIRST_LONG) & (usual < _OFTEN)]
    ordered = np.sort(x[~np.isnan(x)]) if len(long) else x
    for start, stop in long:
        own = x[start - 1 : stop + 1]
        # A floor, such as no rain, is flat by right: the record rests near it at other times too.
        low, high = np.searchsorted(ordered, np.median(own) + np.array([-1.1, 1.1]))
        rests = low == 0 or high == len(ordered) or high - low - len(own) > _RESTS * len(ordered)
        bent = np.ptp(own - np.linspace(own[0], own[-1], len(own))) > 2.02
        if bent or (np.ptp(own) <= 2.02 and rests):
            continue
        near = slice(max(start - _NEIGHBOURS, 0), stop + _NEIGHBOURS)
        chance = max(usual, np.sum(straight[near] & after[near]) / (after[near].sum() + 1))
        # Calm spells make one value in line likelier after another, so each counts for less.
        if chance < _OFTEN and 0.7 * (stop - start) * math.log(chance) < math.log(_CHANCE / len(x)):
            found[start:stop] = True
    return found


def _scattered(x: Floats, straight: np.ndarray, lattice: bool) -> np.ndarray:
    """Mark every value in line, if there are far more than are nearly so, or so out of turn."""
    first, second = np.pad(np.diff(x), (1, 0)), np.pad(np.diff(x), (0, 1))
    apt = (np.abs(first) > 1.01) & (np.abs(second) > 1.01)
    if np.sum(straight & apt) < max(10, 0.01 * apt.sum()):
        return np.zeros(len(x), dtype=bool)
    if lattice:  # Where the values happen to lie on a coarser grid, they fall in line more easily.
        moves = np.pad(np.nan_to_num(first).round().astype(np.int64), (2, 3))
        apt &= np.gcd.reduce(np.lib.stride_tricks.sliding_window_view(moves, 6), axis=1) == 1
    nearly = np.sum(apt & ~straight & (np.abs(second - first) <= 4.01)) / 2
    # In a smooth record few values are far out of line, and then the rest prove nothing.
    if np.sum(apt & ~straight) < max(8 * nearly, np.sum(apt & straight) / 4, 30):
        return np.zeros(len(x), dtype=bool)
    turned = np.sum(apt & (np.abs(first + 2 * second) <= 1.01))
    return np.asarray(
        straight & apt & (np.sum(straight & apt) > _EXCESS * max(nearly, turned) + 10)
    )
