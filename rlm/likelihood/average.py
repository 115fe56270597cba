"""From a record to an estimate: every maximum, freed of bias, and weighted as Akaike has it.

Choosing one order and then quoting its interval ignores that another might have been chosen. Here
the spread between the orders, and between the maxima of one order, is part of the error.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, special

from rlm._core.checks import Floats
from rlm.likelihood import debias
from rlm.likelihood.objective import Evaluation, Point
from rlm.likelihood.record import Record
from rlm.likelihood.search import Climb, search
from rlm.likelihood.volatility import with_volatility

#: The bias is simulated away where `Evaluation.haze` is above this.
_HAZY = 0.1
_LEAST_WEIGHT = 0.002


@dataclass(frozen=True, eq=False)
class Candidate:
    """One maximum of the likelihood."""

    top: Evaluation
    weight: float
    converged: bool
    point: Point
    """The maximum, less its bias."""
    inflation: float
    """The factor by which taking off the bias raises the variance."""

    @cached_property
    def covariance(self) -> Floats:
        return self.top.covariance * self.inflation

    @property
    def error(self) -> float:
        """The standard error of H."""
        return math.sqrt(self.covariance[0, 0])

    def coefficient(self, index: int) -> tuple[float, float, float]:
        """Return a coefficient of the mean, its standard error, and their degrees of freedom."""
        values, logs = self.top.coefficients[:, index], self.top.errors[:, index]
        moved = np.append(1.0, self.point.parameters - self.top.point.parameters)
        error = math.exp(logs @ moved)
        # The error hangs on H, and is as uncertain as one found from so many independent values.
        freedom = 1 / max(2 * float(logs[1:] @ self.covariance @ logs[1:]), 1e-6)
        return float(values[0]), error, max(freedom, 2.0)


@dataclass(frozen=True, eq=False)
class Average:
    """Candidates whose weights sum to 1, the heaviest first."""

    candidates: tuple[Candidate, ...]

    @property
    def best(self) -> Candidate:
        return self.candidates[0]

    @property
    def record(self) -> Record:
        return self.best.point.record

    @property
    def hurst(self) -> float:
        return sum(each.weight * each.point.hurst for each in self.candidates)

    @property
    def error(self) -> float:
        squares = [each.error**2 + (each.point.hurst - self.hurst) ** 2 for each in self.candidates]
        return math.sqrt(np.dot([each.weight for each in self.candidates], squares))

    def slope(self, quantile: float = 0.5) -> float:
        """Return a quantile of the trend's mean slope, per step and in the latent series' units."""
        record = self.record
        weights = np.array([each.weight for each in self.candidates])
        index = 0 if record.integrated else 1
        centres, errors, freedoms = np.transpose([c.coefficient(index) for c in self.candidates])
        own = centres + errors * special.stdtrit(freedoms, quantile)

        def beyond(value: float) -> float:
            return float(weights @ special.stdtr(freedoms, (value - centres) / errors) - quantile)

        margin = 1e-6 * errors.max()
        found = optimize.brentq(beyond, own.min() - margin, own.max() + margin, xtol=1e-14)
        return record.slope(found)


def fit_record(
    record: Record, name: str, order: tuple[int, int] | None, rng: np.random.Generator | None
) -> Average:
    """Fit "fgn" or "farima" of one order, or with None of every order that has weight.

    With no `rng`, nothing is simulated and any bias stays.
    """
    for _ in range(2 * record.integrated):
        first = search(record, name, order or (0, 0))[0]
        if (calmer := with_volatility(first.top.point)) is None:
            break
        record = calmer
    climbs = search(record, name, order)
    weights = _weights(climbs)
    kept = [(climb, w) for climb, w in zip(climbs, weights, strict=True) if w >= _LEAST_WEIGHT]
    kept.sort(key=lambda pair: -pair[1])
    total = sum(weight for _, weight in kept)
    wanted = _simulations(kept[0][0].top.haze, record.n) if rng else 0
    counts = [max(round(wanted * weight / total), 2) if wanted else 0 for _, weight in kept]

    from tqdm import tqdm

    candidates = []
    steps = debias.ROUNDS * sum(counts)
    # With disable=None the bar is drawn only on a terminal.
    quiet = None if wanted else True
    with tqdm(total=steps, desc="removing bias", delay=2, leave=False, disable=quiet) as bar:
        for (climb, weight), count in zip(kept, counts, strict=True):
            top = climb.top
            point, factor = top.point, 1.0
            if rng and count:
                point, factor = debias.unbiased(top, count, rng, bar.update)
            candidates.append(Candidate(top, float(weight / total), climb.converged, point, factor))
    return Average(tuple(candidates))


def _simulations(haze: float, n: int) -> int:
    """Each one costs a pass, and k of them add 1/k to the variance. A slight bias gets fewer."""
    if haze <= _HAZY:
        return 0
    return int(np.clip(2**19 // n, 8, 24) if haze > 0.3 else np.clip(2**16 // n, 4, 24))


def _weights(climbs: list[Climb]) -> Floats:
    """Akaike's weights. Where the variance changes, the likelihood overstates the evidence."""
    best = climbs[0].top
    dispersion = max(best.scatter[0, 0] / max(best.information[0, 0], 1e-300), 1.0)
    scores = np.array([each.top.height / dispersion - len(each.top.gradient) for each in climbs])
    weights: Floats = special.softmax(scores)
    return weights
