"""Fractional Gaussian noise."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from rlm._core.checks import Floats
from rlm.processes.base import Latent


@dataclass(frozen=True)
class FGN(Latent):
    r"""Fractional Gaussian noise: the increments of fractional Brownian motion.

    Parameters
    ----------
    hurst : float
        :math:`H`, strictly between 0 and 1. Above 1/2 the memory is long.
    variance : float
        :math:`D`.

    Notes
    -----
    .. math:: \rho(k) = \tfrac12 \left(|k+1|^{2H} - 2|k|^{2H} + |k-1|^{2H}\right).

    Written like this it loses two digits for each digit of :math:`k`, so it is summed as a
    series in :math:`1/k^2`.

    Examples
    --------
    >>> import rlm
    >>> round(rlm.FGN(hurst=0.85).autocorrelation(10**7), 8)
    0.00472625
    """

    hurst: float
    variance: float = 1.0
    _smooth_from = 16

    def __post_init__(self) -> None:
        self._check_parameters()

    @property
    def tail_amplitude(self) -> float:
        return self.variance * self.hurst * (2 * self.hurst - 1)

    def _autocovariance(self, lags: Floats) -> Floats:
        power = 2 * self.hurst
        j = np.arange(60.0)
        series = np.cumprod((power - j) / (j + 1))[1::2]  # binomial(2H, 2), binomial(2H, 4), ...
        k = np.maximum(lags, 2.0)
        x = (1 / k) ** 2
        total = series[0] + x * (series[1] + x * (series[2] + x * series[3]))
        near = k < 100
        total[near] = np.vander(x[near], len(series), increasing=True) @ series
        rho: Floats = total * k ** (power - 2)
        rho[lags == 1] = math.expm1((power - 1) * math.log(2))
        rho[lags == 0] = 1.0
        return self.variance * rho

    def _spectral_density(self, omega: Floats) -> Floats:
        # The aliased power law: its own term, and Hurwitz zeta sums for the rest.
        power, cycles = 2 * self.hurst + 1, omega / (2 * math.pi)
        aliases = special.zeta(power, 1 + cycles) + special.zeta(power, 1 - cycles)
        with np.errstate(divide="ignore"):
            shape = np.sinc(cycles) ** 2 * omega ** (2 - power)
        shape += 4 * np.sin(omega / 2) ** 2 * aliases / (2 * math.pi) ** power
        scale = math.sin(math.pi * self.hurst) * math.gamma(power) / (2 * math.pi)
        return self.variance * scale * shape
