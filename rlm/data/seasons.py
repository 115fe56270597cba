"""The seasons of a series, from its dates and its spectrum."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from rlm._core.checks import Floats
from rlm.data.peaks import Peaks

#: The chance of a false alarm at a calendar's period in the mean, at each of its next two
#: harmonics, and in the spread; and anywhere in the rest of the spectrum.
_FUNDAMENTAL, _HARMONIC, _SPREAD, _ANYWHERE = 0.003, 0.0005, 0.001, 0.002
_DATED = 0.0002  # In place of the last, once a dated record has a season.
_DRIFT = 0.015
_MOST_UNDATED = 3
_MOST_HARMONICS = 12


def harmonics(period: float) -> list[float]:
    """Return the periods of the sinusoids that a season may need, its own first."""
    return [period / k for k in range(1, min(int(period / 2), _MOST_HARMONICS) + 1)]


def calendar_periods(per_year: float | None, n: int) -> dict[str, float]:
    """Return the lengths in steps of the year, week and day, where n steps can show them."""
    if per_year is None:
        return {}
    periods = {"year": per_year}
    if abs((per_day := per_year / 365.25) - round(per_day)) < 1e-6 * per_day:
        periods |= {"week": 7.0 * round(per_day), "day": 1.0 * round(per_day)}
    return {name: period for name, period in periods.items() if 2 <= period <= n / 2}


def find_seasons(values: Floats, per_year: float | None) -> tuple[float, ...]:
    """Return the periods that stand out of a series with gaps: the calendar's, then any others.

    Each is looked for in what the stronger ones leave, or their sidebands would pass for seasons.
    """
    scores, n = _normal_scores(values), len(values)
    if n < 16 or not np.nan_to_num(scores).any():
        return ()
    calendar = list(calendar_periods(per_year, n).values())
    found: list[float] = []
    while True:
        left = _less_seasons(scores, found)
        level = Peaks(_bridged(left))
        chances = {
            period: min(
                level.chance(each) / (_HARMONIC if k else _FUNDAMENTAL)
                for k, each in enumerate(harmonics(period)[:3])
                if not any(_is_harmonic(n / each, other, n, 0.25) for other in found) or not k
            )
            for period in calendar
            if period not in found
        }
        if chances and min(chances.values()) < 1:
            found.append(min(chances, key=lambda period: chances[period]))
            continue
        period = _other(level, found, calendar)
        if period is None or len(set(found) - set(calendar)) == _MOST_UNDATED:
            break
        found = [p for p in found if p in calendar or not _is_harmonic(n / p, period, n)] + [period]
    spread = Peaks(_bridged(np.abs(left)))
    dated = [period for period in calendar if period in found or spread.chance(period) < _SPREAD]
    return (*dated, *(period for period in found if period not in calendar))


def _other(level: Peaks, found: list[float], calendar: list[float]) -> float | None:
    """The tallest peak that is not yet explained. One at a calendar's period is that period."""
    n = level.n
    for peak in level.towering(_DATED if found and calendar else _ANYWHERE)[:12]:
        if any(belongs(peak, period, n) for period in found):
            continue
        for period in calendar[::-1]:
            if belongs(peak, period, n) and period not in found:
                return period
        # The top of a peak may lie nearer to a known period than its ordinate does.
        period = level.period(peak)
        if period <= n / 2 and not any(abs(n / period - n / each) <= 1.5 for each in found):
            return period
    return None


def belongs(cycles: float, period: float, n: int) -> bool:
    """Whether a peak is a season's. If its shape drifts, its power lies a little to either side."""
    return _is_harmonic(cycles, period, n, max(1.5, _DRIFT * cycles))


def _is_harmonic(cycles: float, period: float, n: int, near: float = 1.5) -> bool:
    """Whether a peak lies at one of the harmonics that a fit of the period would take."""
    return any(abs(n / each - cycles) <= near for each in harmonics(period))


def _less_seasons(scores: Floats, periods: list[float]) -> Floats:
    """Take off the first harmonics of each period."""
    time = np.flatnonzero(~np.isnan(scores))
    waves = [each for period in periods for each in harmonics(period)[:3]]
    if not waves or 6 * len(waves) > len(time):
        return scores
    angles = 2 * np.pi * (time[:, None] / waves % 1)
    design = np.column_stack([np.cos(angles), np.sin(angles), np.ones(len(time)), time / time[-1]])
    left = scores.copy()
    left[time] -= design @ np.linalg.lstsq(design.T @ design, scores[time] @ design, 1e-9)[0]
    return left


def _bridged(x: Floats) -> Floats:
    """Join the values across each gap. Zeros in regular gaps would chop a swing into a cycle."""
    time = np.flatnonzero(~np.isnan(x))
    return np.interp(np.arange(len(x)), time, x[time])


def _normal_scores(values: Floats) -> Floats:
    """Return the values' normal scores about a straight line, with NaN in the gaps."""
    seen, scores = ~np.isnan(values), 0 * values
    _, index, counts = np.unique(values[seen], return_inverse=True, return_counts=True)
    if len(counts) > 1:
        normal = special.ndtri((counts.cumsum() - counts / 2) / counts.sum())[index]
        line = legendre.legvander(np.linspace(-1, 1, len(values))[seen], 1)
        scores[seen] = normal - line @ np.linalg.solve(line.T @ line, line.T @ normal)
    return scores
