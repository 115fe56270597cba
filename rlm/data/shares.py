"""Whether the values of a record are shared out as a fitted Gaussian law has them."""

import math

import numpy as np

from rlm._core.checks import Floats
from rlm._core.fourier import lagged_products

_CRITICAL = 1.1  # Of Kolmogorov's statistic for a fitted law, a little above Lilliefors' 1% point.
_SAMPLE = 600


def beyond_chance(distance: float, residuals: Floats, count: int) -> bool:
    """Whether the observed and fitted distribution functions of `count` values lie too far apart.

    Fitting a mean and a variance removes two Hermite terms, so the shares vary as the cube of the
    correlations of the `residuals` does. A test for independent values would cry wolf.
    """
    products = lagged_products(residuals, min(len(residuals) // 4, 2**14))
    dependence = 1 + 2 * float(np.sum(np.abs(products[1:] / products[0]) ** 3))
    return distance > _CRITICAL * math.sqrt(dependence / count)


def some_times(times: np.ndarray) -> Floats:
    """Return some of these times, an irrational step apart, which sample any season evenly."""
    if len(times) > _SAMPLE:
        times = times[(np.arange(_SAMPLE) * (5**0.5 - 1) / 2 % 1 * len(times)).astype(np.intp)]
    return times.astype(np.float64)
