"""The season and trend of a record, by interval regression that ignores the memory.

This gives the spread through the season, and the harmonics that are needed. Its mean is only a
first guess, which the filter then improves.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from rlm._core.checks import Floats
from rlm._core.errors import DegenerateSeriesError
from rlm.data.peaks import Peaks
from rlm.data.seasons import harmonics
from rlm.model.terms import Curve, Drivers, GrowingWaves, Polynomial, Spread, Waves
from rlm.statespace.truncated import Truncated, truncated

#: A harmonic is taken if chance would make it less often than this. A spare one costs little in
#: the mean, where the likelihood allows for it, and more in the spread.
_MEAN_LEVEL, _SPREAD_LEVEL = 0.01, 0.002
#: Likewise for a trend in one of the first so many waves of the mean.
_GROWTH_LEVEL, _MOST_GROWING = 0.01, 4
_FINE = 0.9  # A cell is fine if it shows this share of the variance.
#: Weak priors, in the record's own spread, hold the fit where a season has one value only.
_MEAN_PRIOR, _SPREAD_PRIOR = 10.0, 1.0


class Regression(NamedTuple):
    """A mean and a log spread through time, fitted to cells of about unit spread."""

    mean: Curve
    log_spread: Curve
    residuals: Truncated

    def restored(self, origin: float, unit: float) -> tuple[Curve, Spread]:
        """Return the mean and the spread of `origin` plus `unit` times what was fitted."""
        scaled = {name: unit * value for name, value in self.mean.coefficients.items()}
        level = self.log_spread.coefficients["constant"]
        return (
            Curve(self.mean.terms, scaled).plus({"constant": origin}),
            Spread(unit * math.exp(level), self.log_spread.plus({"constant": -level})),
        )


def with_seasons(
    solve: Callable[[Curve, Curve], Regression],
    mean: Curve,
    periods: Sequence[float],
    in_spread: bool = True,
) -> Regression:
    """Add each period to the mean, and then the harmonics that it and the log spread need.

    If the mean has a trend, so may each of its first waves.
    """
    n, wanted = mean.term(Polynomial).n, [each for p in periods for each in harmonics(p)]
    fit = solve(mean.with_term(Waves(_distinct(periods, n))), Curve((Polynomial(0, n), Waves())))

    def richer(
        curve: Curve, residuals: Floats, level: float, among: Sequence[float] = wanted
    ) -> Curve | None:
        peaks, taken = Peaks(residuals), curve.term(Waves).periods
        new = [period for period in among if period not in taken and peaks.chance(period) < level]
        more = _distinct([*taken, *new], n)
        return None if more == taken else curve.with_term(Waves(more))

    def growing() -> Curve | None:
        if not mean.term(Polynomial).degree or fit.mean.only(GrowingWaves).terms:
            return None
        peaks = Peaks(fit.residuals.mean * np.linspace(-1, 1, n))
        taken = fit.mean.term(Waves).periods[:_MOST_GROWING]
        new = tuple(period for period in taken if peaks.chance(period) < _GROWTH_LEVEL / len(taken))
        return fit.mean.with_term(GrowingWaves(Waves(new), n)) if new else None

    def uneven() -> Curve | None:
        more = richer(fit.log_spread, fit.residuals.square, _SPREAD_LEVEL)
        if more or (changes := _squared_changes(fit.residuals)) is None:
            return more
        return richer(fit.log_spread, changes, _SPREAD_LEVEL, periods)

    for _ in range(5 if periods else 0):
        # What is left of the mean looks like spread, so the mean is settled first.
        if more := richer(fit.mean, fit.residuals.mean, _MEAN_LEVEL) or growing():
            fit = solve(more, fit.log_spread)
        elif in_spread and (more := uneven()):
            fit = solve(fit.mean, more)
        else:
            break
    return fit


def _squared_changes(residuals: Truncated) -> Floats | None:
    """Memory gives the squares slow swings that hide a season. Those of the changes have few.

    Coarse cells show more of a change at some levels than at others, so for them there is None.
    """
    shown = residuals.curvature[0]
    pairs = (shown[1:] > 0) & (shown[:-1] > 0)
    if not pairs.any() or np.quantile(shown[1:][pairs], 0.1) < _FINE:
        return None
    squares = np.diff(residuals.mean) ** 2
    return np.where(pairs, squares, squares[pairs].mean())


def _distinct(periods: Sequence[float], n: int) -> tuple[float, ...]:
    """Drop each period that n steps cannot tell from an earlier one."""
    kept: list[float] = []
    for period in periods:
        if all(abs(n / period - n / other) > 0.25 for other in kept):
            kept.append(period)
    return tuple(kept)


def regress(
    cells: Floats, mean: Curve, log_spread: Curve, fixed_spread: bool = False
) -> Regression:
    """Improve two curves by Newton's method, with a curvature that is never of the wrong sign."""
    time = np.arange(float(cells.shape[1]))
    in_mean, in_spread = mean.columns(time), log_spread.columns(time)
    count, points = in_mean.shape[1], cells[0] == cells[1]
    guess = np.append(mean.vector, log_spread.vector)
    prior = np.repeat([_MEAN_PRIOR, _SPREAD_PRIOR], [count, in_spread.shape[1]]) ** -2.0
    prior[count] = 1e-4
    free = slice(count if fixed_spread else len(guess))

    def evaluate(guess: Floats) -> tuple[float, Floats, Truncated]:
        logs = in_spread @ guess[count:]
        precision = np.exp(-logs)
        law = truncated(*(cells - in_mean @ guess[:count]) * precision)
        return law.log_mass.sum() - logs @ points - prior @ guess**2 / 2, precision, law

    log_posterior, precision, law = evaluate(guess)
    for _ in range(100):
        shift, cross, stretch = law.curvature
        moved = in_mean * precision[:, None]
        score = np.append(law.mean @ moved, (law.square - 1) @ in_spread) - prior * guess
        mixed = (moved.T * cross) @ in_spread
        information = np.diag(prior) + np.block(
            [[(moved.T * shift) @ moved, mixed], [mixed.T, (in_spread.T * stretch) @ in_spread]]
        )
        step = np.zeros_like(guess)
        step[free] = np.linalg.solve(information[free, free], score[free])
        if step @ score < 0.01:
            break
        # The curvature is that of a stretch of the bounds, which carries the mean along.
        stretching = np.abs(step[count:]).sum()
        step[:count] /= max(1 - float(step[count]), 0.5)
        step[count:] /= max(stretching, 1.0)
        for _ in range(30):
            trial = evaluate(guess + step)
            if trial[0] > log_posterior:
                break
            step /= 2
        else:
            break
        guess, (log_posterior, precision, law) = guess + step, trial
        if guess[count] < -18:
            raise DegenerateSeriesError(
                "the record is a trend and a season and nothing else"
                + (", but for its covariates" if mean.only(Drivers).names else "")
                + ", so it has no Hurst exponent"
            )
    return Regression(
        Curve(mean.terms, dict(zip(mean.names, guess[:count], strict=True))),
        Curve(log_spread.terms, dict(zip(log_spread.names, guess[count:], strict=True))),
        law,
    )
