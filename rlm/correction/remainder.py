"""The part of a quantized series that is uncorrelated with the latent one, without a model."""

import functools
import math

import numpy as np

from rlm._core.checks import Floats
from rlm._core.fourier import lagged_products
from rlm.quantizers.hermite import SERIES_ORDER, SERIES_RADIUS
from rlm.quantizers.law import Law, SeriesLaw
from rlm.theory.expectations import periodogram_mean

# Even in arcsin(rho), in which the covariance map is smooth up to both ends.
_RHO = np.sin(np.linspace(-math.pi / 2, math.pi / 2, 1025))
_INNER = np.abs(_RHO) <= SERIES_RADIUS


@functools.cache
def _inner_powers() -> Floats:
    powers: Floats = np.vander(_RHO[_INNER], SERIES_ORDER + 1, increasing=True)
    return np.where(np.abs(powers) < 1e-30, 0.0, powers)


def _tabulate(law: Law, covariance: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the map over the range of `covariance`, with the correlation and the remainder.

    A covariance that the map cannot reach is read as the nearer end of its range.
    """
    rho = _RHO[_INNER]
    if isinstance(law, SeriesLaw):
        remainder = _inner_powers() @ law.remainder_series
    else:
        remainder = law.remainder(rho)
    table = law.gain**2 * rho + remainder
    if covariance.min() < table[0] or covariance.max() > table[-1]:
        rho, remainder = _RHO, law.remainder(_RHO)
        table = law.gain**2 * rho + remainder
    return np.maximum.accumulate(table), rho, remainder


def observed_autocovariance(centred: Floats, max_lag: int) -> Floats:
    """Return the autocovariance of demeaned series, each lag averaged over its own pairs."""
    pairs: Floats = centred.shape[-1] - np.arange(max_lag + 1.0)
    return lagged_products(centred, max_lag) / pairs


def latent_correlation(observed: Floats, law: Law) -> Floats:
    """Return the latent autocorrelation behind an observed autocovariance."""
    covariance = law.variance * (observed[1:] / observed[0])
    table, rho, _ = _tabulate(law, covariance)
    return np.append(1.0, np.interp(covariance, table, rho))


def remainder_autocovariance(observed: Floats, law: Law) -> Floats:
    """Return the remainder's part of observed autocovariances, which run along the last axis.

    Far lags hold little but sampling noise, so it is faded out over the second half of them.
    """
    variance, lags = observed[..., :1], observed.shape[-1]
    covariance = law.variance * (observed[..., 1:] / variance)
    table, _, remainder = _tabulate(law, covariance)
    remainder = np.interp(covariance, table, remainder)
    remainder = np.insert(remainder, 0, law.variance - law.gain**2, axis=-1)
    taper = np.minimum(np.linspace(2, 0, lags), 1.0)
    return remainder * taper * (variance / law.variance)


def remainder_lags(n: int) -> int:
    """Return the last lag at which the remainder of n points is estimated."""
    return 2 * math.isqrt(n)


def remainder_spectrum(remainder: Floats, n: int) -> Floats:
    """Return what a remainder of this autocovariance adds to the periodogram of n points."""
    return np.maximum(periodogram_mean(remainder, n), 0.0)
