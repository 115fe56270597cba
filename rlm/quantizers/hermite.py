"""Sums of orthonormal Hermite polynomials, and power series in a correlation."""

import math

import numpy as np

from rlm._core.checks import Floats

# 0.87^256 is below the spacing of doubles at 1.
SERIES_ORDER = 256
SERIES_RADIUS = 0.87

_BLOCK = 2**18


def hermite_sums(points: Floats, weights: Floats, order: int) -> Floats:
    """Return the sum of weights * H_j(points) for j = 0 .. order.

    The recurrence sqrt(j) H_j = x H_(j-1) - sqrt(j-1) H_(j-2) is a banded triangular system,
    so LAPACK runs it. Starting from the weights keeps far points from overflowing.
    """
    from scipy.linalg.lapack import dtbtrs

    roots = np.sqrt(np.arange(order + 1.0))
    total = np.zeros(order + 1)
    stride = max(1, _BLOCK // (order + 1))
    for start in range(0, len(points), stride):
        x = points[start : start + stride]
        bands = np.zeros((len(x), order + 1, 3))
        bands[:, :, 0] = np.maximum(roots, 1.0)
        bands[:, :-1, 1] = -x[:, None]
        bands[:, :-2, 2] = roots[1:-1]
        first = np.zeros((len(x), order + 1))
        first[:, 0] = weights[start : start + stride]
        values, _ = dtbtrs(bands.reshape(-1, 3).T, first.reshape(-1, 1), uplo="L")
        total += values.reshape(len(x), order + 1).sum(axis=0)
    return total


def terms_needed(radius: float) -> int:
    """Return how many powers of a correlation up to `radius` count in double precision."""
    # Four more, so that a remainder which starts at rho^3 keeps its relative accuracy.
    return 4 + math.ceil(-36 / math.log(max(radius, 1e-16)))


def power_series(coefficients: Floats, rho: Floats) -> Floats:
    """Sum a series with bounded coefficients, spending few terms on small abs(rho) < 1."""
    size = np.abs(rho)
    total = np.zeros_like(rho)
    for low, high in (0.0, 0.02), (0.02, 0.25), (0.25, 1.0):
        band = (size > low) & (size <= high)
        x = rho[band]
        if x.size == 0:
            continue
        kept = coefficients[: terms_needed(np.abs(x).max())]
        if x.size <= 256:
            total[band] = np.vander(x, len(kept), increasing=True) @ kept
        else:
            value = np.zeros_like(x)
            for coefficient in kept[::-1]:
                value *= x
                value += coefficient
            total[band] = value
    total[size == 0] = coefficients[0]
    return total
