"""The season and trend of a record, by interval regression that ignores the memory.

This gives the spread through the season, the thresholds of an unknown marginal law, and the
harmonics that are needed. Its mean is only a first guess, which the filter then improves.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from rlm._core.checks import Floats
from rlm._core.errors import DegenerateSeriesError
from rlm.likelihood.cells import Ranks
from rlm.likelihood.peaks import Peaks
from rlm.likelihood.truncated import Truncated, truncated

HARMONICS = 12
#: A harmonic is taken if chance would make it less often than this. A spare one costs little in
#: the mean, where the likelihood allows for it, and more in the spread.
_MEAN_LEVEL, _SPREAD_LEVEL = 0.01, 0.002
#: Weak priors, in the record's own spread, hold the fit where a season has one value only.
_MEAN_PRIOR, _SPREAD_PRIOR = 10.0, 1.0


@dataclass(frozen=True)
class Terms:
    """A polynomial over n steps, and the periods of sinusoids in the mean and the log spread."""

    n: int
    degree: int
    in_mean: tuple[float, ...] = ()
    in_spread: tuple[float, ...] = ()

    def mean(self, time: Floats) -> Floats:
        """Return the mean's regressors. The second runs from -1 to 1, if there is a trend."""
        polynomial = legendre.legvander(2 * time / (self.n - 1) - 1, self.degree)
        return np.column_stack([polynomial, *_sinusoids(time, self.in_mean)])

    def spread(self, time: Floats) -> Floats:
        return np.column_stack([np.ones_like(time), *_sinusoids(time, self.in_spread)])


def _sinusoids(time: Floats, periods: Sequence[float]) -> list[Floats]:
    columns = []
    for period in periods:
        angles = 2 * math.pi * (time / period % 1)
        columns += [np.cos(angles)] if period == 2 else [np.cos(angles), np.sin(angles)]
    return columns


@dataclass(frozen=True, eq=False)
class Regression:
    """A mean and a spread through time, fitted to cells."""

    terms: Terms
    coefficients: Floats
    log_spread: Floats
    cells: Floats
    thresholds: Floats | None
    """For an unknown marginal law, the thresholds that `cells` come from."""
    residuals: Truncated

    def mean(self, time: Floats) -> Floats:
        return self.terms.mean(time) @ self.coefficients

    def spread(self, time: Floats) -> Floats:
        return np.exp(self.terms.spread(time) @ self.log_spread)


def regress(record: Floats | Ranks, periods: Sequence[float], degree: int) -> Regression:
    """Fit cells of about unit spread, or ranks, with each period and the harmonics it needs."""
    two_valued = isinstance(record, Ranks) and len(record.levels) == 2
    n = len(record.seen if isinstance(record, Ranks) else record[0])
    harmonics = [
        period / k for period in periods for k in range(1, min(int(period / 2), HARMONICS) + 1)
    ]
    fit = _fit(record, Terms(n, degree, _distinct(periods, n)), two_valued)
    for _ in range(4 * bool(periods)):
        # What is left of the mean looks like spread, so the mean is settled first.
        terms = fit.terms
        more = _standing_out(fit.residuals.mean, harmonics, terms.in_mean, _MEAN_LEVEL)
        terms = dataclasses.replace(terms, in_mean=more)
        if terms == fit.terms and not two_valued:
            more = _standing_out(fit.residuals.square, harmonics, terms.in_spread, _SPREAD_LEVEL)
            terms = dataclasses.replace(terms, in_spread=more)
        if terms == fit.terms:
            break
        fit = _fit(record, terms, two_valued, fit)
    return fit


def _distinct(periods: Sequence[float], n: int) -> tuple[float, ...]:
    """Drop each period that n steps cannot tell from an earlier one."""
    kept: list[float] = []
    for period in periods:
        if all(abs(n / period - n / other) > 0.25 for other in kept):
            kept.append(period)
    return tuple(kept)


def _standing_out(
    residuals: Floats, harmonics: list[float], taken: tuple[float, ...], level: float
) -> tuple[float, ...]:
    peaks = Peaks(residuals)
    new = [period for period in harmonics if period not in taken and peaks.chance(period) < level]
    return _distinct([*taken, *new], len(residuals))


def _fit(
    record: Floats | Ranks, terms: Terms, two_valued: bool, earlier: Regression | None = None
) -> Regression:
    time = np.arange(float(terms.n))
    in_mean, in_spread = terms.mean(time), terms.spread(time)
    count = in_mean.shape[1]
    guess = np.zeros(count + in_spread.shape[1])
    if earlier is not None:
        guess[: len(earlier.coefficients)] = earlier.coefficients
        guess[count : count + len(earlier.log_spread)] = earlier.log_spread
    if not isinstance(record, Ranks):
        guess, residuals = _maximize(record, in_mean, in_spread, guess, False)
        return Regression(terms, guess[:count], guess[count:], record, None, residuals)

    thresholds = record.thresholds() if earlier is None else earlier.thresholds
    assert thresholds is not None
    # A season makes the pooled law a mixture, so the thresholds and the fit take turns.
    for turn in range(25):
        cells = record.cells(thresholds)
        guess, residuals = _maximize(cells, in_mean, in_spread, guess, two_valued)
        mean, spread = in_mean @ guess[:count], np.exp(in_spread @ guess[count:])
        better = record.thresholds(mean, spread)
        # Each fit absorbs a shift or a stretch of the thresholds, so only their bend matters.
        change = better - thresholds
        if len(change) < 3 or turn == 24:
            break
        change -= np.polyval(np.polyfit(thresholds, change, 1), thresholds)
        if change.std() < 2e-3 * math.exp(guess[count]):
            break
        thresholds = better
    return Regression(terms, guess[:count], guess[count:], cells, thresholds, residuals)


def _maximize(
    cells: Floats, in_mean: Floats, in_spread: Floats, guess: Floats, fixed_spread: bool
) -> tuple[Floats, Truncated]:
    """Climb by Newton's method, with a curvature that is never of the wrong sign."""
    count, points = in_mean.shape[1], cells[0] == cells[1]
    prior = np.repeat([_MEAN_PRIOR, _SPREAD_PRIOR], [count, in_spread.shape[1]]) ** -2.0
    prior[count] = 1e-4
    free = slice(count if fixed_spread else len(guess))

    def evaluate(guess: Floats) -> tuple[float, Floats, Truncated]:
        log_spread = in_spread @ guess[count:]
        precision = np.exp(-log_spread)
        law = truncated(*(cells - in_mean @ guess[:count]) * precision)
        return law.log_mass.sum() - log_spread @ points - prior @ guess**2 / 2, precision, law

    height, precision, law = evaluate(guess)
    for _ in range(100):
        shift, cross, stretch = law.curvature
        moved = in_mean * precision[:, None]
        gradient = np.append(law.mean @ moved, (law.square - 1) @ in_spread) - prior * guess
        mixed = (moved.T * cross) @ in_spread
        information = np.diag(prior) + np.block(
            [[(moved.T * shift) @ moved, mixed], [mixed.T, (in_spread.T * stretch) @ in_spread]]
        )
        step = np.zeros_like(guess)
        step[free] = np.linalg.solve(information[free, free], gradient[free])
        if step @ gradient < 0.01:
            break
        # The curvature is that of a stretch of the bounds, which carries the mean along.
        stretching = np.abs(step[count:]).sum()
        step[:count] /= max(1 - float(step[count]), 0.5)
        step[count:] /= max(stretching, 1.0)
        for _ in range(30):
            trial = evaluate(guess + step)
            if trial[0] > height:
                break
            step /= 2
        else:
            break
        guess, (height, precision, law) = guess + step, trial
        if guess[count] < -18:
            raise DegenerateSeriesError(
                "the record is a trend and a season and nothing else, so it has no Hurst exponent"
            )
    return guess, law
