"""The spectral density of an autocovariance that decays too slowly to be summed term by term.

A smooth window splits the sequence into a head, which is summed, and a tail. The tail is smooth
on the scale of one lag, so by Poisson's formula its sum equals its integral. That integral is in
turn unchanged, to double precision, if it is faded out smoothly over some twenty periods of the
cosine. No expansion of the tail is needed, so logarithms in it do no harm.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from rlm._core.checks import Floats

_HANDOVER = 64  # Lags over which the head gives way to the tail.
_TURN = 4.0  # Radians of the cosine that are integrated on a logarithmic scale.
_FADE = 144.0  # Radians over which the tail is faded out.
_BLOCK = 2**19
_LEAST_OMEGA = 1e-200


def _gauss(low: float, high: float, panels: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(16)
    half = (high - low) / panels / 2
    centres = low + half * (2 * np.arange(panels) + 1)
    return (centres[:, None] + half * nodes).ravel(), np.tile(half * weights, panels)


def _window(position: Floats) -> Floats:
    """Fall from 1 to 0 as `position` goes from 0 to 1."""
    window: Floats = special.erfc(12 * position - 6) / 2
    return window


def spectral_density(
    autocovariance: Callable[[Floats], Floats], smooth_from: int, omega: Floats
) -> Floats:
    """Return the density at frequencies in (0, pi].

    `autocovariance` must take whole lags, and any lag past `smooth_from`.
    """
    if omega.size and omega.min() < _LEAST_OMEGA:
        raise ValueError(f"omega must be 0 or at least {_LEAST_OMEGA:g} in size")
    end = smooth_from + _HANDOVER
    summed = np.arange(end + 1.0)
    integrated, weights = _gauss(smooth_from, end, _HANDOVER // 2)
    lags = np.append(summed, integrated)
    terms = autocovariance(lags) * np.append(
        _window((summed - smooth_from) / _HANDOVER),
        weights * _window((end - integrated) / _HANDOVER),
    )
    terms[0] /= 2
    total = np.empty_like(omega)
    stride = max(1, _BLOCK // len(lags))
    for start in range(0, len(omega), stride):
        w = omega[start : start + stride, None]
        head = np.cos(w * lags) @ terms
        total[start : start + stride] = head + _tail(autocovariance, end, w)
    return total / math.pi


def _tail(autocovariance: Callable[[Floats], Floats], start: int, omega: Floats) -> Floats:
    """Integrate gamma(t) cos(omega t) from `start` on, for a column of frequencies."""
    span = np.log1p(_TURN / (omega * start))
    position, near_weights = _gauss(0, 1, math.ceil(span.max() / 1.5))
    near = start * np.exp(span * position)
    phase, far_weights = _gauss(0, _FADE, 18)
    lags = np.hstack([near, start + (_TURN + phase) / omega])
    weights = np.hstack([near * span * near_weights, far_weights * _window(phase / _FADE) / omega])
    values = autocovariance(lags.ravel()).reshape(lags.shape)
    total: Floats = (values * weights * np.cos(omega * lags)).sum(axis=1)
    return total


def density_at_zero(
    autocovariance: Callable[[Floats], Floats], smooth_from: int, decay: float
) -> float:
    """Return the density at 0 of an autocovariance whose tail falls like k^-decay."""
    if decay <= 1 + 1e-12:
        return math.inf
    low, lower = spectral_density(autocovariance, smooth_from, np.array([1e-40, 1e-80]))
    # The density nears its limit like omega^(decay - 1), which is slow for a decay near 1.
    ratio = 1e-40 ** (decay - 1)
    return float(lower + (lower - low) * ratio / (1 - ratio))
