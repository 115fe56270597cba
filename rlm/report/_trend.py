"""A fitted trend in the record's own units and time, and what least squares would say of it."""

from __future__ import annotations

import math

import numpy as np

from rlm._core.checks import Floats
from rlm.likelihood.record import Record

_YEARS = {"century": 100, "decade": 10, "year": 1, "day": 1 / 365.25, "hour": 1 / 8766}


def units_per_latent(record: Record, values: Floats) -> float:
    """Return how far the mean of the values moves as the latent series moves by one.

    Under an unknown marginal law that is the mean slope of the transformation, which by Stein's
    lemma is the covariance of the values with the latent errors.
    """
    if record.ranks is None:
        return 1.0
    pulls = record.regression.residuals.mean / record.regression.spread(record.time)
    seen = values[record.seen]
    return float(np.mean((seen - seen.mean()) * pulls[record.seen]))


def least_squares(record: Record, values: Floats) -> tuple[float, float]:
    """Return the slope per step and its standard error, were the errors independent."""
    design = record.regression.terms.mean(record.time[record.seen])
    size = float(np.abs(values[record.seen]).max())
    seen = values[record.seen] / size
    inverse = np.linalg.pinv(design.T @ design)
    coefficients = inverse @ (design.T @ (seen - seen.mean()))
    left = seen - seen.mean() - design @ coefficients
    variance = left @ left / (len(seen) - len(coefficients)) * inverse[1, 1]
    per_step = 2 * size / (record.n - 1)
    return float(coefficients[1]) * per_step, math.sqrt(variance) * per_step


def time_unit(per_year: float | None, n: int) -> tuple[str, float]:
    """Return the name, and the length in steps, of the longest round time that fits twice."""
    for name, years in _YEARS.items():
        if per_year is not None and 2 <= 2 * years * per_year <= n:
            return name, years * per_year
    steps = 10 ** int(math.log10(n / 2))
    return f"{steps:,} steps", float(steps)
