"""The periodogram and the lagged products of plain arrays."""

import math

import numpy as np
from scipy import fft

from rlm._core.checks import Floats

# Far above the transform's rounding error, for series in units of their range.
NO_POWER = 1e-28


def frequencies(n: int, count: int) -> Floats:
    """Return the first `count` Fourier frequencies."""
    return np.arange(1, count + 1, dtype=np.float64) * (2 * math.pi / n)


def ordinates(rows: Floats, count: int) -> Floats:
    """Return the periodogram along the last axis, at the first `count` Fourier frequencies."""
    transform = fft.rfft(rows)[..., 1 : count + 1]
    power: Floats = (transform.real**2 + transform.imag**2) / (2 * math.pi * rows.shape[-1])
    return power


def lagged_products(rows: Floats, max_lag: int) -> Floats:
    """Return the sums of x(t) x(t + k) along the last axis, for k = 0 .. max_lag."""
    size = fft.next_fast_len(rows.shape[-1] + max_lag, real=True)
    transform = fft.rfft(rows, size)
    products: Floats = fft.irfft(transform.real**2 + transform.imag**2, size)[..., : max_lag + 1]
    return products.copy()
