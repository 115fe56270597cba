"""The covariances of DFA's F^2(m), for a Gaussian series with a given autocovariance.

F^2(m) is a quadratic form x'Ax, so two of them have covariance 2 tr(A S B S), where S is the
covariance matrix of x. Within a box the residual lies mostly along the first few polynomials that
are not removed, so A is close to a short sum of terms uu', and the trace is the sum of (Su)'B(Su).
"""

import numpy as np
from scipy import fft

from rlm._core.checks import Floats, Integers
from rlm.estimators.fluctuation import squared_fluctuation
from rlm.theory.expectations import fluctuation_means
from rlm.theory.fluctuation import sum_variance

_MODES = 16  # The k-th polynomial's share of the variance falls like k^(-4H-2).
_NEIGHBOURS = 3  # Boxes further apart than this are as good as independent.
_WINDOW = 16  # Boxes enough to average over how two sizes line up.
_REACH = 16  # Sizes further apart than this factor are as good as independent.
_RESOLUTION = 512  # Points enough to resolve a box.


def relative_variances(gamma: Floats, sizes: Integers, order: int) -> Floats:
    """Return Var F^2 / (E F^2)^2 at each size, for a series as long as `gamma`."""
    variances = np.empty(len(sizes))
    sums = sum_variance(gamma)
    for i, size in enumerate(sizes.tolist()):
        boxes, stride = len(gamma) // size, _stride(size)
        m, near = size // stride, min(boxes, _NEIGHBOURS + 1)
        coarse = _coarsen(gamma, sums, stride, near * m)
        modes = _modes(m, order)
        responses = _toeplitz_product(coarse, modes).reshape(len(modes), near, m)
        squares = ((responses @ modes.T) ** 2).sum(axis=(0, 2))
        pairs = np.append(boxes, 2 * (boxes - np.arange(1, near)))
        total = boxes * m * fluctuation_means(coarse, np.array([m]), order)[0]
        variances[i] = 2 * (pairs @ squares) / total**2
    return variances


def relative_covariances(gamma: Floats, sizes: Integers, order: int) -> Floats:
    """Return the matrix Cov(F^2(m), F^2(m')) / (E F^2(m) E F^2(m')), for rising sizes."""
    n, sums = len(gamma), sum_variance(gamma)
    covariances = np.zeros((len(sizes), len(sizes)))
    for i, size in enumerate(sizes.tolist()):
        stride = _stride(size)
        smaller = np.flatnonzero((sizes <= size) & (sizes * _REACH >= size))
        others = sizes[smaller] // stride
        m, boxes = size // stride, min(n // size, _WINDOW)
        length = n // stride if boxes == n // size else boxes * m
        coarse = _coarsen(gamma, sums, stride, length)
        modes = _modes(m, order)
        # Alternate boxes barely interact, so they share a row; the signs cancel the rest.
        rows = np.zeros((2, len(modes), boxes * m))
        for box in range(boxes):
            rows[box % 2, :, box * m : (box + 1) * m] = (-1) ** (box // 2) * modes
        responses = _toeplitz_product(coarse, rows.reshape(-1, boxes * m))
        row = 2 * squared_fluctuation(responses, others, order).sum(axis=0) / (boxes * m)
        # The rest of the series adds independent windows like this one.
        row *= length // others * others * stride / (n // sizes[smaller] * sizes[smaller])
        scale = fluctuation_means(coarse, others, order)
        covariances[i, smaller] = covariances[smaller, i] = row / (scale * scale[-1])
    return covariances


def _stride(size: int) -> int:
    return 1 << max((size // _RESOLUTION).bit_length() - 1, 0)


def _coarsen(gamma: Floats, sums: Floats, stride: int, length: int) -> Floats:
    """Return the autocovariance of sums of `stride` values, whose profile is a sample of x's."""
    if stride == 1:
        return gamma[:length]
    variances = sums[: length * stride + 1 : stride]
    return np.append(variances[1], np.diff(variances, 2) / 2)


def _modes(m: int, order: int) -> Floats:
    """Return the rows u for which u'x is the profile's component along each polynomial kept."""
    degree = min(order + _MODES, m - 1)
    basis = np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, m), degree))[0]
    return np.cumsum(basis[::-1, order + 1 :], axis=0)[::-1].T


def _toeplitz_product(gamma: Floats, rows: Floats) -> Floats:
    """Multiply rows, padded with zeros to the length of `gamma`, by the covariance matrix."""
    kernel = np.append(gamma[rows.shape[1] - 1 : 0 : -1], gamma)
    size = fft.next_fast_len(len(kernel), real=True)
    product: Floats = fft.irfft(fft.rfft(rows, size) * fft.rfft(kernel, size), size)
    return product[:, rows.shape[1] - 1 : len(kernel)]
