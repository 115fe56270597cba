"""Exact finite-sample means of the statistics that the estimators are built on."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from rlm._core import checks
from rlm._core.checks import Floats, Integers
from rlm.processes.base import Process, check_process

MAX_ORDER = 20


def expected_periodogram(process: Process, n: int) -> Floats:
    r"""Return the periodogram's mean at the Fourier frequencies, :math:`0 < \omega_j \le \pi`.

    .. math:: E\,I(\omega_j) = \frac{1}{2\pi} \sum_{|k| < n}
        \Big(1 - \frac{|k|}{n}\Big) \gamma(k) e^{-ik\omega_j}.

    Examples
    --------
    >>> import rlm
    >>> rlm.theory.expected_periodogram(rlm.FGN(0.5), 6).round(6).tolist()
    [0.159155, 0.159155, 0.159155]
    """
    n = checks.integer("n", n, 2)
    return periodogram_mean(check_process(process).autocovariance(np.arange(n)), n)


def expected_squared_fluctuation(process: Process, box_sizes: ArrayLike, order: int = 1) -> Any:
    r"""Return the mean of DFA's :math:`F^2(m)`, exact at every box size from ``order + 2`` up.

    With :math:`P` the projection on polynomials of degree `order`, and :math:`V(k)` the variance
    of a sum of :math:`k` consecutive values,

    .. math:: E\,F^2(m) = \frac{1}{2m} \sum_{i,j=1}^m P_{ij} V(|i - j|).

    Examples
    --------
    >>> import rlm
    >>> mean = rlm.theory.expected_squared_fluctuation(rlm.FGN(0.5), 10)
    >>> round(mean, 9)  # (m^2 - 4) / 15m
    0.64
    """
    order = checks.integer("order", order, 1, MAX_ORDER)
    sizes = checks.integers("box_sizes", box_sizes, order + 2)
    gamma = check_process(process).autocovariance(np.arange(sizes.max()))
    return checks.unwrap(fluctuation_means(gamma, sizes.ravel(), order).reshape(sizes.shape))


def expected_sample_autocovariance(process: Process, n: int, lags: ArrayLike) -> Any:
    r"""Return the mean of :func:`rlm.sample_autocovariance`, which long memory biases downwards.

    With :math:`c_t` the covariance of the :math:`t`-th value with the sample mean, and
    :math:`v` the variance of that mean, at a lag from 0 to ``n - 1``

    .. math:: E\,\hat\gamma(k) = \frac{n - k}{n} (\gamma(k) + v) - \frac{2}{n} \sum_{t=1}^{n-k} c_t.

    Examples
    --------
    >>> import rlm
    >>> round(rlm.theory.expected_sample_autocovariance(rlm.FGN(0.75), 100, 0), 9)
    0.9
    """
    n = checks.integer("n", n, 2)
    k = checks.integers("lags", lags, 0, n - 1)
    gamma = check_process(process).autocovariance(np.arange(n))
    partial = np.cumsum(gamma)
    with_mean = (partial + partial[::-1] - gamma[0]) / n
    total = (n - k) * (gamma[k] + with_mean.mean()) - 2 * np.cumsum(with_mean)[n - k - 1]
    return checks.unwrap(np.asarray(total / n))


def periodogram_mean(autocovariance: Floats, n: int) -> Floats:
    """Return the expected periodogram for at most n autocovariances; later ones are zero."""
    weighted = autocovariance * (1 - np.arange(autocovariance.shape[-1]) / n)
    weighted[..., 0] /= 2
    mean: Floats = fft.rfft(weighted, n).real[..., 1:] / math.pi
    return mean


def fluctuation_means(gamma: Floats, sizes: Integers, order: int) -> Floats:
    """Return E F^2 at each size, for this autocovariance."""
    return np.array([fluctuation_weights(m, order) @ gamma[:m] for m in sizes.tolist()])


def fluctuation_weights(m: int, order: int) -> Floats:
    """Return w such that E F^2(m) = w @ (gamma(0), .., gamma(m - 1))."""
    k = np.arange(float(m))
    # The sums of P along its diagonals.
    if order == 1:
        diagonals = (m - k) / m * (1 + ((m - k) ** 2 - 1 - 3 * k**2) / (m**2 - 1))
    else:
        basis = np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, m), order))[0]
        size = fft.next_fast_len(2 * m, real=True)
        diagonals = fft.irfft((np.abs(fft.rfft(basis, size, axis=0)) ** 2).sum(axis=1), size)[:m]
    # V(j) = j gamma(0) + 2 sum (j - k) gamma(k) over 0 < k < j, so the weights are double sums.
    weights: Floats = np.append(np.cumsum(np.cumsum(diagonals[:0:-1]))[::-1], 0.0) * (2 / m)
    weights[0] /= 2
    return weights
