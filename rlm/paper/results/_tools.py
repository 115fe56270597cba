"""The processes that the checks use, and ways to simulate them and to measure a limit."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rlm._core.checks import Floats
from rlm.processes import Discretized, GaussianProcess, PowerLaw
from rlm.processes.base import Latent
from rlm.quantizers import Quantizer, Rounding, Sign
from rlm.study import monte_carlo

# A latent variance other than 1 shows up a misplaced D.
VARIANCE = 2.0


def rounded(latent: Latent, chi: float = 0.1) -> Discretized:
    return Discretized(latent, Rounding.from_chi(chi, latent.variance))


def observed(latent: Latent) -> dict[str, Discretized]:
    return {"χ = 0.1": rounded(latent), "signs": Discretized(latent, Sign())}


@functools.cache
def two_powers(hurst: float, beta: float) -> PowerLaw:
    """Return a process with the given beta_1."""
    return PowerLaw(hurst, [0.4 * VARIANCE, 0.1 * VARIANCE], [0, beta], VARIANCE)


@functools.cache
def logarithmic() -> GaussianProcess:
    """Return a process with H = 0.7 whose L(k) grows like a logarithm."""
    return GaussianProcess(lambda k: np.log(k + 9) / (k + 1) ** 0.6, hurst=0.7)


def simulated(
    estimator: Any, latent: Latent, n: int, count: int, *quantizers: Quantizer | None
) -> Floats:
    """Return a row of estimates for each quantizer, all from the same latent series."""
    ways = dict(enumerate(quantizers))
    rows = monte_carlo(latent, n, quantizers=ways, estimators=estimator, replicates=count, n_jobs=1)
    return np.asarray(rows["estimate"], dtype=float).reshape(count, -1).T


def slope(function: Callable[[Floats], Any], low: float, high: float) -> float:
    """Return the exponent of the power that agrees in size with `function` at two points."""
    first, second = np.abs(function(np.array([low, high], dtype=float)))
    return float(np.log(second / first) / np.log(high / low))


def limit(ratio: Callable[[Floats], Any], points: ArrayLike, small: ArrayLike) -> float:
    """Extrapolate to where `small`, the size of the next term at each point, is zero."""
    values = ratio(np.asarray(points, dtype=float))
    sizes = np.asarray(small, dtype=float)
    return float(np.polyfit(sizes / sizes.max(), values, len(sizes) - 1)[-1])


def farthest(values: ArrayLike) -> float:
    """Return the value that is farthest from 1, or NaN if there is one."""
    array = np.ravel(values)
    return float(array[np.abs(array - 1).argmax()])
