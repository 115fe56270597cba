"""What `fit` models when it is not told: the seasons, and the marginal law."""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from rlm._core.checks import Floats
from rlm._core.fourier import lagged_products
from rlm.likelihood.peaks import Peaks
from rlm.likelihood.record import Record
from rlm.likelihood.regression import HARMONICS

#: The chance of a false alarm at a calendar's period in the mean, at each of its next two
#: harmonics, and in the spread; and anywhere in the rest of the spectrum.
_FUNDAMENTAL, _HARMONIC, _SPREAD, _ANYWHERE = 0.003, 0.0005, 0.001, 0.002
_MOST_UNDATED = 3
_LEAST_DISTANCE = 0.03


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
        tests += [(level, period / k, _HARMONIC) for k in (2, 3) if period / k >= 2]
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
    multiples = np.arange(1, min(int(period / 2), HARMONICS) + 1) * n / period
    return bool((np.abs(multiples - cycles) <= 1.5).any())


def _normal_scores(values: Floats) -> Floats:
    """Return the values' normal scores about a straight line, with zero in the gaps."""
    seen, scores = ~np.isnan(values), np.zeros(len(values))
    _, index, counts = np.unique(values[seen], return_inverse=True, return_counts=True)
    if len(counts) > 1:
        normal = special.ndtri((counts.cumsum() - counts / 2) / counts.sum())[index]
        line = legendre.legvander(np.linspace(-1, 1, len(values))[seen], 1)
        scores[seen] = normal - line @ np.linalg.solve(line.T @ line, line.T @ normal)
    return scores


def far_from_gaussian(record: Record) -> float | None:
    """Return the largest gap between the observed and the fitted shares, if chance does not do.

    Fitting a mean and a spread removes two Hermite terms, so the shares vary as the cube of the
    correlations does.
    """
    regression, seen = record.regression, np.flatnonzero(record.seen)
    low, high = np.sort(regression.cells[:, seen], axis=1)
    some = np.linspace(0, len(seen) - 1, 60).astype(int)
    edges = np.unique([low[some], high[some]])
    observed = np.searchsorted((low + high) / 2, edges, side="right") / len(seen)
    time = 1.0 * seen[(np.arange(600) * (5**0.5 - 1) / 2 % 1 * len(seen)).astype(int)]
    fitted = special.ndtr((edges[:, None] - regression.mean(time)) / regression.spread(time))
    distance = float(np.abs(fitted.mean(axis=1) - observed).max())
    if distance <= _LEAST_DISTANCE:
        return None
    products = lagged_products(regression.residuals.mean, min(record.n // 4, 2**14))
    dependence = 1 + 2 * float(np.sum(np.abs(products[1:] / products[0]) ** 3))
    return distance if distance > 1.1 * math.sqrt(dependence / len(seen)) else None
