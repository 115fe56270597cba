"""A fitted model, and what can be had from it. All is in the units of the latent series."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from rlm._core.checks import Floats
from rlm.inference import tuning
from rlm.inference.objective import Evaluation
from rlm.model.model import Model, Parameters
from rlm.model.parts import Arma
from rlm.model.terms import Curve
from rlm.processes import Process
from rlm.statespace.filter import filter_one
from rlm.statespace.smoother import smooth


@dataclass(frozen=True, eq=False)
class Candidate:
    """One maximum of the likelihood."""

    maximum: Evaluation
    converged: bool
    weight: float
    parameters: Parameters
    """Those of the maximum, less their bias."""
    covariance: Floats
    surcharge: float = 0.0
    """What it paid, in the log of its weight, so that H is not made less accurate."""

    @property
    def hurst(self) -> float:
        return self.parameters["hurst"]

    @property
    def order(self) -> tuple[int, int]:
        return self.parameters.model.order

    @property
    def error(self) -> float:
        """The standard error of H."""
        hurst = self.parameters.model.mask("hurst")
        return math.sqrt(hurst @ self.covariance @ hurst)

    @property
    def noise(self) -> float:
        """The share of the variance that is white noise."""
        system = self.parameters.system()
        return min(float(system.noise[0] / system.sample_variance(self.parameters.model.n)[0]), 1.0)

    @property
    def log_likelihood(self) -> float:
        """Of the values in their own units."""
        model = self.parameters.model
        return self.maximum.log_likelihood - model.observation.log_jacobian(model.spread.unit)

    @property
    def aic(self) -> float:
        """Akaike's criterion. The mean's coefficients are integrated out, and are not counted."""
        return 2 * (len(self.parameters.vector) - self.log_likelihood)

    def coefficient(self, index: int) -> tuple[float, float, float]:
        """Return one of the filter's coefficients, its error, and their degrees of freedom."""
        log_error, slopes = self.maximum.log_errors[0, index], self.maximum.log_errors[1:, index]
        log_error += slopes @ (self.parameters.vector - self.maximum.passed_at)
        # The error hangs on H, and is as uncertain as one found from so many independent values.
        freedom = 1 / max(2 * float(slopes @ self.covariance @ slopes), 1e-6)
        return float(self.maximum.coefficients[index]), math.exp(log_error), max(freedom, 2.0)


class Hidden(NamedTuple):
    """The H that white noise may hide, though the record does not prove that there is any."""

    hurst: float
    error: float
    handicap: float
    """What is taken off a squared standard score, for how much better other orders do."""

    @classmethod
    def of(cls, noisy: Evaluation, best: Evaluation, bias: float) -> Hidden:
        """`best` is the best maximum without noise, and `bias` is what was taken off its H."""
        hurst, at = noisy.parameters.model.mask("hurst"), noisy.parameters
        # At no noise the score may point on, to a negative variance: evidence against any.
        onward = min(float(hurst @ noisy.inverse_information @ noisy.score), 0.0)
        return cls(
            hurst=at["hurst"] + onward + bias,
            error=math.sqrt(hurst @ noisy.covariance @ hurst),
            handicap=2 * max(best.penalized - noisy.penalized - 1, 0.0),
        )


@dataclass(frozen=True, eq=False)
class Fitted:
    """Candidates whose weights sum to 1, the heaviest first. Curves and residuals come from it."""

    candidates: tuple[Candidate, ...]
    hidden: Hidden | None = None

    @property
    def best(self) -> Candidate:
        return self.candidates[0]

    @property
    def heaviest(self) -> Fitted:
        """The fit that has `best` alone."""
        return Fitted((replace(self.best, weight=1.0),))

    @property
    def model(self) -> Model:
        return self.best.parameters.model

    @property
    def hurst(self) -> float:
        held = self.model.fixed.get("hurst")
        return held or sum(each.weight * each.hurst for each in self.candidates)

    @property
    def error(self) -> float:
        laws = [(each.weight, each.hurst, each.error) for each in self.candidates]
        weights, hursts, errors = np.transpose(laws)
        return float(mixed_deviation(weights, hursts, errors, self.hurst))

    def interval(self, score: float) -> tuple[float, float]:
        """Return H less and plus `score` errors, or up to the H that noise could hide."""
        low, high = self.hurst - score * self.error, self.hurst + score * self.error
        if self.hidden and (room := score**2 - self.hidden.handicap) > 0:
            high = max(high, self.hidden.hurst + math.sqrt(room) * self.hidden.error)
        return low, high

    @property
    def noise(self) -> float:
        """The share of the variance that is white noise, in the heaviest candidate."""
        return self.best.noise

    def _laws(self, name: str) -> Floats:
        """For a coefficient, the candidates' weights, centres, errors and degrees of freedom."""
        # A coefficient is much the same in all of them, and only its error is at stake.
        weights = special.softmax([math.log(c.weight) + c.surcharge for c in self.candidates])
        index = self.model.observation.estimated(self.model.mean).index(name)
        return np.vstack([weights, np.transpose([c.coefficient(index) for c in self.candidates])])

    def coefficient_error(self, name: str) -> float:
        """Return the standard error of a coefficient, with the candidates' disagreement."""
        weights, centres, errors, _ = self._laws(name)
        return self.model.spread.unit * float(
            mixed_deviation(weights, centres, errors, weights @ centres)
        )

    def coefficient(self, name: str, quantile: float = 0.5) -> float:
        """Return a quantile of a coefficient of the mean, under the mixture of the candidates."""
        model, (weights, centres, errors, freedoms) = self.model, self._laws(name)
        own = centres + errors * special.stdtrit(freedoms, quantile)

        def beyond(value: float) -> float:
            return float(weights @ special.stdtr(freedoms, (value - centres) / errors) - quantile)

        margin = 1e-6 * errors.max()
        found = optimize.brentq(beyond, own.min() - margin, own.max() + margin, xtol=1e-14)
        return float(model.mean.coefficients.get(name, 0.0) + model.spread.unit * found)

    @cached_property
    def walks(self) -> bool:
        """Whether what the mean leaves cannot be told from a random walk."""
        observation = self.model.observation
        errors = self.model.anomalies[observation.seen]
        restless = len(errors) * np.diff(errors).var() / (2 * errors.var())
        apt = "walk" not in observation.traits.unchecked
        return apt and restless <= min(tuning.UNIT_ROOT, 0.05 * len(errors))

    def is_sure(self, name: str, chance: float = 0.05) -> bool:
        """Return whether a coefficient of the mean differs from zero, at this level."""
        return self.coefficient(name, chance / 2) > 0 or self.coefficient(name, 1 - chance / 2) < 0

    @property
    def mean(self) -> Curve:
        """The season and the trend. A constant that cannot be estimated is that of the record."""
        model, names = self.model, self.model.observation.estimated(self.model.mean)
        changes = model.spread.unit * self.best.maximum.coefficients
        mean = model.mean.plus(dict(zip(names, changes, strict=True)))
        if "constant" in names:
            return mean
        left = model.observation.middles - mean(model.time[model.observation.seen])
        return mean.plus({"constant": float(left.mean())})

    @property
    def process(self) -> Process | None:
        """The latent process, or None if it is not stationary."""
        model, parameters = self.model, self.best.parameters
        partials = [parameters[each.name] for each in model.part(Arma).parameters]
        try:
            process = model.family.process(np.array([self.best.hurst, *partials]))
        except ValueError:
            return None
        system, unit = parameters.system(), model.spread.unit
        power = float(system.spectrum(np.ones(1))[0, 0] - system.noise[0])
        variance = float(power / (2 * math.pi * process.spectral_density(1.0))) * unit * unit
        if not 0 < variance < math.inf:
            raise ValueError(
                f"the record's spread is {unit:.3g}, and its square is beyond floating point; "
                "change the units, and fit again"
            )
        return replace(process, variance=variance)

    @property
    def log_likelihood(self) -> float:
        return self.best.log_likelihood

    @cached_property
    def _errors(self) -> Floats:
        law = filter_one(self.best.maximum.parameters.system(), self.model.measurement).innovations
        return np.array([law.mean, law.square])

    @property
    def innovations(self) -> Floats:
        """The mean of each standardized one-step error, given its cell."""
        return np.asarray(self._errors[0])

    @cached_property
    def unevenness(self) -> float:
        """How heavy the tails of those errors are; 0 unless they surely are.

        An even mixture of normal laws with the deviations exp(s) and exp(-s) has their mean size
        over their root mean square, which is Geary's ratio. This is that s.
        """
        squares = self._errors[1, self.model.observation.seen]
        ratio = np.sqrt(squares).mean() / math.sqrt(squares.mean() * 2 / math.pi)
        if ratio > 1 - tuning.HEAVY_TAILS * math.sqrt((math.pi - 3) / 2 / len(squares)):
            return 0.0
        return math.atanh(min(math.sqrt(ratio**-2 - 1), math.tanh(tuning.MOST_UNEVEN)))

    def smooth(self, before: int = 0, after: int = 0) -> tuple[Floats, Floats]:
        """Return each value's mean and deviation given the whole record, and so many beyond it."""
        model, unit = self.model, self.model.spread.unit
        mean, deviation = smooth(
            self.best.parameters.finely().system(), model.extended(before, after)
        )
        return model.mean(
            np.arange(float(-before), model.n + after)
        ) + unit * mean, unit * deviation

    def simulate(self, rng: np.random.Generator) -> Floats:
        """Return a new record in the record's own units, with its season, trend, grid and gaps."""
        x = self.best.parameters.system().simulate(self.model.n, rng)
        if self.best.hurst >= 1:  # It has no mean of its own, so it gets the record's.
            x -= x[self.model.observation.seen].mean()
        return self.model.record(x, self.best.maximum.coefficients, rng.uniform(-0.5, 0.5))


def mixed_deviation(weights: Floats, means: Floats, deviations: Floats, mean: Any) -> Any:
    """Return the deviation of a mixture, whose parts run along the first axis, about its `mean`."""
    return np.sqrt(weights @ (deviations**2 + (means - mean) ** 2))
