"""The laws of the latent values that were not seen: after the record, and in its gaps.

Each candidate has its own, and they are mixed with the candidates' weights.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from rlm._core.checks import Floats
from rlm.inference import tuning
from rlm.inference.fitted import Fitted, mixed_deviation
from rlm.model.model import Model
from rlm.model.terms import Drivers
from rlm.statespace.filter import filter_all
from rlm.statespace.smoother import smooth


@dataclass(frozen=True, eq=False)
class Mixture:
    """For each of some steps, a mixture of normal laws. They have a row each, in `unit`."""

    time: np.ndarray
    weights: Floats
    means: Floats
    deviations: Floats
    origin: Floats
    """At each step, the latent value that the means are measured from."""
    unit: float

    @cached_property
    def _moments(self) -> tuple[Floats, Floats]:
        mean = self.weights @ self.means
        return mean, mixed_deviation(self.weights, self.means, self.deviations, mean)

    @property
    def mean(self) -> Floats:
        return self.origin + self.unit * self._moments[0]

    @property
    def deviation(self) -> Floats:
        return self.unit * self._moments[1]

    def quantile(self, level: float) -> Floats:
        """Find it by Newton's method, kept between the quantiles of the parts."""
        side, tail = (1, level) if level <= 0.5 else (-1, 1 - level)
        means, (mean, deviation) = side * self.means, self._moments
        own = means + self.deviations * special.ndtri(tail)
        low, high = own.min(axis=0), own.max(axis=0)
        x = np.clip(side * mean + deviation * special.ndtri(tail), low, high)
        for _ in range(60):
            z = (x - means) / self.deviations
            excess = self.weights @ special.ndtr(z) - tail
            low, high = np.where(excess < 0, [x, high], [low, x])
            density = self.weights @ (np.exp(-z * z / 2) / self.deviations) / math.sqrt(2 * math.pi)
            new = x - excess / np.maximum(density, 1e-100)
            x, before = np.where((low <= new) & (new <= high), new, (low + high) / 2), x
            if (np.abs(x - before) <= 1e-6 * deviation).all():
                break
        return np.asarray(self.origin + self.unit * side * x)


def ahead(fitted: Fitted, first: int, covariates: Floats) -> Mixture:
    """Return the laws from the time `first` on, for as many steps as `covariates` has rows.

    A forecast is a run of gaps, and the filter carries the doubt about the mean's coefficients.
    That about the other parameters is added by the delta method: it moves each forecast, and
    makes its deviation unsure, which two normal laws of unequal width stand for.
    """
    model, time = fitted.model, first + np.arange(len(covariates))
    drivers = model.mean.term(Drivers).continued(first, covariates)
    model = replace(model, mean=model.mean.with_term(drivers))
    record = model.extended(0, first + len(time) - model.n)
    jobs = ((each.parameters.finely().system(tuning.NUDGE), record) for each in fitted.candidates)
    means, deviations = [], []
    for each, passed in zip(fitted.candidates, filter_all(jobs), strict=True):
        mean, variance = passed.mean[:, first:].copy(), passed.variance[:, first:]
        slopes = np.array([mean[1:] - mean[0], (variance[1:] / variance[0] - 1) / 2]) / tuning.NUDGE
        moved, widened = np.maximum((slopes * (each.covariance @ slopes)).sum(axis=1), 0.0)
        factor = np.exp(np.minimum(np.sqrt(widened), tuning.MOST_UNSURE))
        deviation = np.sqrt(variance[0] + moved)
        means += [mean[0]] * 2
        deviations += [deviation * factor, deviation / factor]
    weights = np.repeat([each.weight / 2 for each in fitted.candidates], 2)
    return _mixed(fitted, model, time, weights, np.stack([means, deviations], axis=1))


def between(fitted: Fitted, time: np.ndarray) -> Mixture:
    """Return the laws at some rising times, in the record or beyond it, given all the cells."""
    model, before = fitted.model, max(-int(time[0]), 0)
    record = model.extended(before, max(int(time[-1]) + 1 - model.n, 0))
    weights = np.array([each.weight for each in fitted.candidates])
    weights = weights[weights.cumsum() - weights < tuning.SMOOTHED_WEIGHT]
    systems = [each.parameters.finely().system() for each in fitted.candidates[: len(weights)]]
    laws = np.array([smooth(system, record, time + before) for system in systems])
    return _mixed(fitted, model, time, weights / weights.sum(), laws)


def _mixed(
    fitted: Fitted, model: Model, time: np.ndarray, weights: Floats, laws: Floats
) -> Mixture:
    """Mix laws, a mean and a deviation each, and give them tails as heavy as the residuals have.

    Each becomes a narrow and a wide one with the same variance in all. A sum of many shocks is
    nearly normal, so the two differ less where one shock is a smaller share of the variance.
    """
    means, deviations = laws[:, 0], laws[:, 1]
    if fitted.unevenness:
        shock = (
            fitted.best.parameters.system().innovation_variance
            * model.spread(time.astype(float)) ** 2
        )
        apart = fitted.unevenness * np.sqrt(np.minimum(shock / deviations**2, 1.0))
        deviations = deviations / np.sqrt(np.cosh(2 * apart))
        deviations = np.vstack([deviations * np.exp(apart), deviations / np.exp(apart)])
        weights, means = np.tile(weights / 2, 2), np.tile(means, (2, 1))
    origin = model.mean(time.astype(float))
    return Mixture(time, weights, means, deviations, origin, model.spread.unit)
