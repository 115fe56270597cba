"""The rival of long memory: short memory about a mean that jumps now and then.

The jumps are placed by least squares. The filter then gives that model's likelihood with their
sizes integrated out, and each pays for the choice of its time, as a prior over all times has it.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import linalg

from rlm._core.checks import Floats
from rlm.inference import tuning
from rlm.inference.ascent import Ascent
from rlm.inference.objective import Evaluation, evaluate
from rlm.model.model import Model
from rlm.model.parts import Arma
from rlm.model.terms import Jumps, Polynomial


def rival_shifts(memory: Evaluation, margin: float = 0.0) -> tuple[int, ...]:
    """Return the times of jumps that beat the log-likelihood of `memory` by `margin`, or none."""
    model = memory.parameters.model
    price, p = math.log(model.n / tuning.BLUR), max(model.order[0], 1)
    times, left = _place(model, tuning.TRIED_JUMP * price)
    cost = margin + price * (1 + tuning.LATER_JUMP * (len(times) - 1))
    # Autoregressions stand in for both models, and spare the filter where the rival has no hope.
    gain = _autoregression(left, p + 2) - _autoregression(model.anomalies, tuning.STAND_IN_ORDER)
    if not times or model.observation.seen.sum() * gain - cost < -tuning.NO_HOPE:
        return ()
    rival = replace(model, latent=(Arma(p, 0),), mean=model.mean.with_term(Jumps(times)))
    ascent = Ascent[Evaluation](rival.at({"ar_partial_1": _correlation(left)}).standardized())
    while ascent.trial is not None:
        ascent.take(*evaluate([(ascent.trial, rival.measurement)]))
        if (shortfall := memory.penalized + cost - ascent.best.penalized) <= 0:
            return times
        hope = tuning.RIVAL_OPTIMISM * ascent.predicted_gain + tuning.RIVAL_HOPELESS
        if ascent.going_well and hope < shortfall:
            break
    return ()


def _correlation(x: Floats) -> float:
    return float(np.clip(x[1:] @ x[:-1] / (x @ x + 1e-300), -0.95, 0.95))


def _autoregression(x: Floats, order: int) -> float:
    """Return the Gaussian log-likelihood a step, up to a constant."""
    products = np.array([x[lag:] @ x[: len(x) - lag] for lag in range(min(order, len(x) // 2) + 1)])
    products[0] = products[0] * (1 + 1e-9) + 1e-300
    return (
        -math.log(products[0] - linalg.solve_toeplitz(products[:-1], products[1:]) @ products[1:])
        / 2
    )


def _place(model: Model, price: float) -> tuple[tuple[int, ...], Floats]:
    """Return the jumps that pay their price under AR(1) noise, and that noise."""
    seen, n = model.observation.seen, model.n
    residuals, width = np.where(seen, model.anomalies, 0.0), -(-n // tuning.JUMP_PLACES)
    starts = np.arange(0, n, width)
    roots = np.sqrt(np.add.reduceat(1.0 * seen, starts))
    means = np.add.reduceat(residuals, starts) / np.maximum(roots, 1.0)
    trend = np.transpose(
        model.mean.term(Polynomial).columns(model.time[starts] + (width - 1) / 2) * roots
    )

    def basis(places: list[int]) -> Floats:
        steps = (np.arange(len(starts))[:, None] >= places) * roots[:, None]
        return np.asarray(np.linalg.qr(np.column_stack([trend, steps]))[0])

    def one_more(known: Floats) -> tuple[int, Floats]:
        """The best place for a further jump, and the basis with it."""
        left = means - known @ (known.T @ means)
        sums = (np.column_stack([left, roots, known]) * roots[:, None])[::-1].cumsum(axis=0)[::-1]
        norms = sums[:, 1] - np.einsum("ij,ij->i", sums[:, 2:], sums[:, 2:])
        place = int(np.argmax(sums[:, 0] ** 2 / np.where(norms > 0.25, norms, np.inf)))
        new = roots * (np.arange(len(roots)) >= place) - known @ sums[place, 2:]
        return place, np.column_stack([known, new / (np.linalg.norm(new) + 1e-300)])

    def noise(known: Floats) -> Floats:
        levels = known @ (known.T @ means) / np.maximum(roots, 1.0)
        return np.asarray(residuals - seen * np.repeat(levels, width)[:n])

    def worth(known: Floats) -> float:
        return float(seen.sum() * _autoregression(noise(known), 1) - (price + 1) * known.shape[1])

    places: list[int] = []
    known = basis([])
    found = [worth(known)]
    while len(places) < tuning.MOST_JUMPS and len(places) < np.argmax(found) + tuning.LOOK_AHEAD:
        place, known = one_more(known)
        places.append(place)
        found.append(worth(known))
    count = int(np.argmax(found))
    places = places[:count]
    if count < tuning.MOST_JUMPS:  # Each jump is placed again, now that the others are known.
        for _ in range(count):
            places = [*places[1:], one_more(basis(places[1:]))[0]]
    return tuple(sorted({int(starts[place]) for place in places})), noise(basis(places))
