"""The rival of long memory: short memory about a mean that jumps now and then.

The jumps are placed by least squares. The filter then gives that model's likelihood with their
sizes integrated out, and each pays for the choice of its time, as a prior over all times has it.
"""

from __future__ import annotations

import dataclasses
import math

import numpy as np
from scipy import linalg

from rlm._core.checks import Floats
from rlm.likelihood.objective import Evaluation, Point, evaluate
from rlm.likelihood.record import Record
from rlm.likelihood.search import Climb
from rlm.processes.models import Model

_MOST, _BLOCKS = 12, 4096
#: The data fix the time of a jump to within about so many steps.
_BLUR = 4.0
#: A record that has jumped once may well jump again, so later jumps pay this share of the price,
#: and this one to be tried. Both were set by simulation, for about 2% of false alarms.
_LATER, _TRIED = 0.55, 0.7


def rival_shifts(memory: Evaluation) -> tuple[int, ...]:
    """Return the times of jumps that explain a record as well as `memory` does, or none."""
    record = memory.point.record
    price = math.log(record.n / _BLUR)
    times, left = _place(record, _TRIED * price)
    cost = price * (1 + _LATER * (len(times) - 1))
    model = Model("arma", max(memory.point.model.p, 1), 0)
    # Autoregressions stand in for both models, and spare the filter where the rival has no hope.
    gain = _autoregression(left, model.p + 2) - _autoregression(
        record.regression.residuals.mean, 32
    )
    if not times or record.seen.sum() * gain + 16 - cost < -10:
        return ()
    first = _correlation(left)
    parameters = np.array([0.5, first, *[0.0] * model.p])
    if not record.two_valued:
        parameters[-1] = (1 - record.coarseness) * math.log(1 - first**2) / 2
    # H is idle in the rival, and so is not charged for.
    target = memory.height - len(memory.gradient) + cost - 1
    climb = Climb(Point(dataclasses.replace(record, shifts=times), model, parameters))
    while climb.trial is not None:
        climb.take(*evaluate([(climb.trial, climb.trial.record.data)]))
        if climb.score >= target:
            return times
        if climb.damping <= 10 and climb.score + 2 * climb.promise + 5 < target:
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


def _place(record: Record, price: float) -> tuple[tuple[int, ...], Floats]:
    """Return the jumps that pay their price under AR(1) noise, and that noise."""
    residuals = np.where(record.seen, record.regression.residuals.mean, 0.0)
    width = -(-record.n // _BLOCKS)
    starts = np.arange(0, record.n, width)
    roots = np.sqrt(np.add.reduceat(1.0 * record.seen, starts))
    means = np.add.reduceat(residuals, starts) / np.maximum(roots, 1.0)
    trend = record.regression.terms.mean(record.time[starts] + (width - 1) / 2)
    trend = trend[:, : record.regression.terms.degree + 1] * roots[:, None]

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
        return np.asarray(residuals - record.seen * np.repeat(levels, width)[: record.n])

    def worth(known: Floats) -> float:
        height = record.seen.sum() * _autoregression(noise(known), 1)
        return float(height - (price + 1) * known.shape[1])

    # One end of a short excursion gains little without the other, so the search looks ahead.
    places: list[int] = []
    known = basis([])
    found = [worth(known)]
    while len(places) < _MOST and len(places) < np.argmax(found) + 3:
        place, known = one_more(known)
        places.append(place)
        found.append(worth(known))
    count = int(np.argmax(found))
    places = places[:count]
    if count < _MOST:  # Each jump is placed again, now that the others are known.
        for _ in range(count):
            places = [*places[1:], one_more(basis(places[1:]))[0]]
    return tuple(sorted({int(starts[place]) for place in places})), noise(basis(places))
