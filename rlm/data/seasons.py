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
    """Return the periods that stand out of a series with gaps: the calendar's, then any others."""
    scores, seen, n = _normal_scores(values), ~np.isnan(values), len(values)
    if n < 16 or not scores.any():
        return ()
    level = Peaks(scores)
    spread = Peaks(np.where(seen, np.abs(scores) - np.abs(scores[seen]).mean(), 0.0))
    periods: list[float] = []
    for period in calendar_periods(per_year, n).values():
        tests = [(level, period, _FUNDAMENTAL), (spread, period, _SPREAD)]
        tests += [(level, each, _HARMONIC) for each in harmonics(period)[1:3]]
        if any(peaks.chance(at) < chance for peaks, at, chance in tests):
            periods.append(period)

    others: list[float] = []
    for peak in level.towering(_ANYWHERE)[:12]:
        if not any(_is_harmonic(peak, period, n) for period in periods + others):
            period = level.period(peak)
            others = [other for other in others if not _is_harmonic(n / other, period, n)]
            others.append(period)
    return (*periods, *(period for period in others[:_MOST_UNDATED] if period <= n / 2))


def _is_harmonic(cycles: float, period: float, n: int) -> bool:
    """Whether a peak lies at one of the harmonics that a fit of the period would take."""
    return any(abs(n / each - cycles) <= 1.5 for each in harmonics(period))


def _normal_scores(values: Floats) -> Floats:
    """Return the values' normal scores about a straight line, with zero in the gaps."""
    seen, scores = ~np.isnan(values), np.zeros(len(values))
    _, index, counts = np.unique(values[seen], return_inverse=True, return_counts=True)
    if len(counts) > 1:
        normal = special.ndtri((counts.cumsum() - counts / 2) / counts.sum())[index]
        line = legendre.legvander(np.linspace(-1, 1, len(values))[seen], 1)
        scores[seen] = normal - line @ np.linalg.solve(line.T @ line, line.T @ normal)
    return scores
