"""From a model to its fit: every maximum, freed of bias, and weighted as Akaike has it.

Choosing one order and then quoting its interval ignores that another might have been chosen. Here
the spread between the orders, and between the maxima of one order, is part of the error.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np
from scipy import special

from rlm._core.checks import Floats
from rlm.inference import debias, tuning
from rlm.inference.fitted import Candidate, Fitted, Hidden
from rlm.inference.objective import Evaluation
from rlm.inference.search import search, with_noise
from rlm.inference.volatility import with_volatility
from rlm.model.model import Model, Parameters


def fit_model(
    model: Model,
    all_orders: bool = False,
    rng: np.random.Generator | None = None,
    progress: Callable[[int, int], object] = lambda done, most: None,
    *,
    try_noise: bool = False,
) -> Fitted:
    """Fit a model, or with `all_orders` every ARMA order from its own up that has weight.

    With `try_noise`, the model with white noise added is a candidate too.

    With no `rng`, nothing is simulated and any bias stays. Otherwise `progress` is told how many
    simulated records are done, and how many there may be.
    """
    ascents = search(with_volatility(model), all_orders)
    plain, costs = ascents[0].best, [_oddness(each.best.parameters) for each in ascents]
    noisy = with_noise(model, ascents) if try_noise else None
    surcharge = tuning.NOISE_COST if all_orders else tuning.NOISE_COST_BESIDE_ONE
    if noisy and noisy.best.parameters["noise"] > 0:
        ascents.append(noisy)
        costs.append(surcharge + _oddness(noisy.best.parameters))
    weighted = zip(_weights([each.best for each in ascents], costs).tolist(), ascents, strict=True)
    kept = sorted((p for p in weighted if p[0] >= tuning.LEAST_WEIGHT), key=lambda pair: -pair[0])
    weights = [weight / sum(weight for weight, _ in kept) for weight, _ in kept]
    uncertainty = kept[0][1].best.state_uncertainty
    wanted, done = debias.simulations(uncertainty, model.n), itertools.count(1)
    counts = [max(round(wanted * weight), tuning.FEWEST_SIMULATIONS) for weight in weights]

    def tick() -> None:
        progress(next(done), tuning.BIAS_ROUNDS * sum(counts))

    candidates = []
    for (_, ascent), weight, count in zip(kept, weights, counts, strict=True):
        parameters, inflation = ascent.best.parameters, 1.0
        if rng and wanted:
            parameters, inflation = debias.unbiased(ascent.best, count, rng, tick)
        covariance = inflation * ascent.best.covariance
        paid = surcharge if ascent is noisy else 0.0
        candidates.append(
            Candidate(ascent.best, ascent.converged, weight, parameters, covariance, paid)
        )
    if noisy is None:
        return Fitted(tuple(candidates))
    bias = sum(each.weight * (each.hurst - each.maximum.parameters["hurst"]) for each in candidates)
    return Fitted(tuple(candidates), Hidden.of(noisy.best, plain, bias))


def _oddness(at: Parameters) -> float:
    """What a maximum pays for roots that stand in for memory, or memory that stands in for them."""
    values, (low, high) = at.by_name, tuning.USUAL_HURST
    beyond = max(low - values["hurst"], values["hurst"] - high, 0.0) / tuning.UNUSUAL_DEVIATION
    ar, ma = values.get("ar_partial_1", 0.0), values.get("ma_partial_1", 0.0)
    cancels = min(ar, ma) > tuning.SLOW and abs(ar - ma) < tuning.CANCELLED
    return min(beyond**2 / 2, tuning.MOST_UNUSUAL) + (tuning.CANCELLING_COST if cancels else 0.0)


def _weights(maxima: list[Evaluation], costs: list[float]) -> Floats:
    """Akaike's weights. Where the variance changes, the likelihood overstates the evidence."""
    best, hurst = maxima[0], maxima[0].parameters.model.mask("hurst")
    observed, expected = hurst @ best.outer_product @ hurst, hurst @ best.information @ hurst
    dispersion = max(observed / max(expected, 1e-300), 1.0)
    penalized = [each.log_likelihood / dispersion - len(each.score) for each in maxima]
    return np.asarray(special.softmax(np.subtract(penalized, costs)))
