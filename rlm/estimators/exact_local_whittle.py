"""The exact local Whittle estimator of Shimotsu and Phillips."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from rlm._core.checks import Floats, Integers
from rlm._core.containers import as_batch
from rlm._core.fourier import frequencies, ordinates
from rlm.estimators.bandwidth import bandwidths
from rlm.estimators.periodogram import checked_ordinates
from rlm.estimators.power_law_fit import standard_errors
from rlm.estimators.result import Estimate, announced, estimate_of

# The objective can have several minima, so this grid of d is searched first.
_GRID = np.linspace(-1.2, 2.4, 19)


def exact_local_whittle(x: ArrayLike, m: ArrayLike | None = None, *, axis: int = -1) -> Estimate:
    r"""Estimate the Hurst exponent by finding the fractional difference that whitens the series.

    The arguments are those of :func:`rlm.local_whittle`. Shimotsu and Phillips (2005) minimize

    .. math:: \log\Big(\frac1m \sum_{j=1}^m I_{(1-B)^d x}(\omega_j)\Big)
        - \frac{2d}{m} \sum_{j=1}^m \log \omega_j,

    here over :math:`-1.2 < d < 2.4`, once the series' unknown level is removed. The sample mean
    serves as that level for :math:`d < 3/4`, and the first value for :math:`d > 1/2` (Shimotsu,
    2010). So the mean is tried first, and if it gives :math:`d > 3/4` the fit is made again with
    the first value.

    "Exact" refers to the differencing: rounding biases this estimator just as it does the plain
    one. It takes no ``quantizer``, because the correction assumes a stationary latent series.
    For one of those it has no advantage over :func:`rlm.local_whittle`, which can be corrected.

    Examples
    --------
    >>> import rlm
    >>> round(rlm.exact_local_whittle(rlm.FARIMA(0.7).simulate(2**14, rng=0)).hurst, 1)
    0.7
    """
    batch = as_batch(x, axis)
    counts, shown = bandwidths(m, batch.n)
    checked_ordinates(batch, counts.min(), counts.min())
    d = np.array([_fit(row, counts) for _, block in batch.blocks() for row in block])
    batch.refuse(
        (d < _GRID[0] + 1e-5) | (d > _GRID[-1] - 1e-5),
        f"has no best d between {_GRID[0]:g} and {_GRID[-1]:g}; sum or difference it first",
    )
    error = standard_errors(len(d), counts)
    return announced(estimate_of(batch, "exact local Whittle", d + 0.5, error, m=shown))


def _fit(centred: Floats, counts: Integers) -> Floats:
    d = _search(centred, counts)
    if (wandering := d > 0.75).any():
        d[wandering] = _search(centred - centred[0], counts[wandering])
    return d


def _search(x: Floats, counts: Integers) -> Floats:
    from scipy import optimize

    n, size = len(x), fft.next_fast_len(2 * len(x), real=True)
    transform, steps = fft.rfft(x, size), np.arange(1.0, n)
    mean_logs = np.cumsum(np.log(frequencies(n, counts.max())))[counts - 1] / counts

    def objectives(d: float) -> Floats:
        weights = np.append(1.0, np.cumprod((steps - 1 - d) / steps))
        differenced = fft.irfft(transform * fft.rfft(weights, size), size)[:n]
        power = np.cumsum(ordinates(differenced, counts.max()))[counts - 1] / counts
        values: Floats = np.log(np.maximum(power, math.ulp(0))) - 2 * d * mean_logs
        return values

    fits = [
        optimize.minimize_scalar(
            lambda d, column=column: objectives(d)[column],
            bounds=(_GRID[max(best - 1, 0)], _GRID[min(best + 1, len(_GRID) - 1)]),
            method="bounded",
            options={"xatol": 1e-8},
        )
        for column, best in enumerate(np.argmin([objectives(d) for d in _GRID], axis=0))
    ]
    return np.array([fit.x for fit in fits])
