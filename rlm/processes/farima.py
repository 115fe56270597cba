"""Fractionally integrated ARMA processes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from scipy import special

from rlm._core import checks
from rlm._core.checks import Floats
from rlm.processes.base import Latent

_LONGEST_RESPONSE = 2**20
_ASYMPTOTIC_LAG = 32
_BERNOULLI = special.bernoulli(11)


@dataclass(frozen=True)
class FARIMA(Latent):
    r"""The Gaussian fARIMA(p, d, q) process, with :math:`d = H - 1/2`.

    Parameters
    ----------
    hurst : float
        :math:`H`, strictly between 0 and 1.
    ar, ma : sequence of float
        The coefficients :math:`a_i` and :math:`c_i`. The AR part must be stationary.
    variance : float
        :math:`D`, the variance of :math:`X` itself and not of the innovations.

    Notes
    -----
    With :math:`B` the lag operator and :math:`\varepsilon` white noise,

    .. math:: \Big(1 - \sum_i a_i B^i\Big)(1 - B)^d X = \Big(1 + \sum_i c_i B^i\Big)\varepsilon.

    Examples
    --------
    >>> import rlm
    >>> rlm.FARIMA(hurst=0.5, ar=[0.5]).autocorrelation([1, 2, 3]).round(6).tolist()
    [0.5, 0.25, 0.125]
    """

    hurst: float
    ar: Sequence[float] = ()
    ma: Sequence[float] = ()
    variance: float = 1.0

    def __post_init__(self) -> None:
        self._check_parameters()
        object.__setattr__(self, "ar", checks.sequence("ar", self.ar))
        object.__setattr__(self, "ma", checks.sequence("ma", self.ma))
        if self._persistence >= 1 - 1e-12:
            raise ValueError(
                f"ar = {list(self.ar)} is not stationary: "
                "its polynomial has a root on or inside the unit circle"
            )
        if self._persistence > 1 - 64 / _LONGEST_RESPONSE:
            raise ValueError(f"ar = {list(self.ar)} is too close to non-stationary to compute with")
        if abs(1 + sum(self.ma)) < 1e-8:
            raise ValueError(
                f"ma = {list(self.ma)} has a root at 1, which would change the Hurst exponent"
            )

    @cached_property
    def _ar_polynomial(self) -> Floats:
        return np.append(1.0, -np.array(self.ar))

    @cached_property
    def _persistence(self) -> float:
        """The rate at which the slowest part of the AR response dies away."""
        return float(np.abs(np.roots(self._ar_polynomial)).max(initial=0.0))

    @cached_property
    def _kernel(self) -> Floats:
        """The autocovariance of the ARMA filter at lags -J .. J, past which it is below 1e-18."""
        response = np.append(1.0, self.ma)
        if not self.ar:
            return np.correlate(response, response, "full")
        from scipy import signal

        # 64 e-foldings, where 42 would do for a simple root, leave room for repeated ones.
        length = math.ceil(-64 / math.log(max(self._persistence, 1e-3))) + len(self.ar)
        response = signal.lfilter([1.0], self._ar_polynomial, np.pad(response, (0, length)))
        response = response[: np.flatnonzero(abs(response) > 1e-18 * abs(response).max())[-1] + 1]
        kernel: Floats = signal.convolve(response, response[::-1])
        return kernel

    @property
    def _smooth_from(self) -> int:
        return 2 * len(self._kernel) + _ASYMPTOTIC_LAG

    @cached_property
    def _head(self) -> Floats:
        """The filtered fractional correlations, up to the lag `_smooth_from`."""
        reach = len(self._kernel) // 2
        lags = np.abs(np.arange(-reach, self._smooth_from + reach + 1.0))
        noise = _fractional_correlation(self.hurst - 0.5, lags)
        if reach < 4096:
            return np.convolve(noise, self._kernel, "valid")
        from scipy import signal

        head: Floats = signal.fftconvolve(noise, self._kernel, "valid")
        return head

    @cached_property
    def _slowly_varying(self) -> Floats:
        """L(k) past `_smooth_from`, where it is analytic in (`_smooth_from` / k)^2."""
        shifts = np.arange(len(self._kernel)) - len(self._kernel) // 2
        nodes = chebyshev.chebpts1(10)
        lags = self._smooth_from / np.sqrt((nodes + 1) / 2)
        noise = _fractional_correlation(self.hurst - 0.5, lags[:, None] + shifts)
        values = noise @ self._kernel * lags ** (2 - 2 * self.hurst)
        coefficients: Floats = np.linalg.solve(chebyshev.chebvander(nodes, 9), values).astype(float)
        return coefficients

    @property
    def tail_amplitude(self) -> float:
        amplitude = _fractional_amplitude(self.hurst - 0.5) * self._kernel.sum() / self._head[0]
        return float(self.variance * amplitude)

    def _autocovariance(self, lags: Floats) -> Floats:
        k = np.maximum(lags, self._smooth_from)
        values = chebyshev.chebval(2 * (self._smooth_from / k) ** 2 - 1, self._slowly_varying)
        values *= k ** (2 * self.hurst - 2)
        near = lags <= self._smooth_from
        values[near] = self._head[lags[near].astype(np.intp)]
        autocovariance: Floats = values / self._head[0] * self.variance
        return autocovariance

    def _spectral_density(self, omega: Floats) -> Floats:
        d, z = self.hurst - 0.5, np.exp(-1j * omega)
        transfer = polynomial.polyval(z, [1.0, *self.ma]) / polynomial.polyval(
            z, self._ar_polynomial
        )
        innovations = self.variance / self._head[0] * math.gamma(1 - d) ** 2 / math.gamma(1 - 2 * d)
        with np.errstate(divide="ignore"):
            density: Floats = np.abs(transfer) ** 2 * (2 * np.sin(omega / 2)) ** (-2 * d)
        return density * float(innovations) / (2 * math.pi)


def _fractional_amplitude(d: float) -> float:
    return math.gamma(1 - d) * float(special.rgamma(d))


def _fractional_correlation(d: float, lags: Floats) -> Floats:
    """Return the autocorrelation of fARIMA(0, d, 0), a ratio of gamma functions."""
    # Stirling's series for the ratio; a difference of two log-gammas loses digits as k grows.
    k = np.maximum(lags, _ASYMPTOTIC_LAG)
    logarithm = np.zeros_like(k)
    for j in range(10, 0, -2):
        bernoulli = sum(
            math.comb(j + 1, i) * _BERNOULLI[i] * d ** (j + 1 - i) for i in range(j + 2)
        )
        logarithm = (logarithm - 2 * bernoulli / (j * (j + 1))) / k**2
    rho: Floats = _fractional_amplitude(d) * k ** (2 * d - 1) * np.exp(logarithm)
    steps = np.arange(1.0, _ASYMPTOTIC_LAG)
    first = np.append(1.0, np.cumprod((steps - 1 + d) / (steps - d)))
    near = lags < _ASYMPTOTIC_LAG
    rho[near] = first[lags[near].astype(np.intp)]
    return rho
