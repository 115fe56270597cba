"""fGn and fARIMA as a few linear states, for any H from 0 to 3/2.

The transfer function of the fractional part is fitted by a weighted sum of AR(1) filters that share
one innovation. Their poles are fixed, and crowd towards 1 until the slowest outlasts the record, so
their number grows only as log n. The ARMA part filters that sum.
"""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from scipy import special

from rlm._core.checks import Floats

_POLE_RATIO = 3.5
_CEPSTRUM = 128


@dataclass(frozen=True, eq=False)
class System:
    """The states s and a of x, driven by standard normal innovations e:

    ``u = weights @ s`` and ``x = u + a[0]``, and then
    ``s <- poles * s + e`` and ``a[i] <- a[i + 1] + ar[i] * x + ma[i] * u``.
    """

    poles: Floats
    weights: Floats
    ar: Floats
    ma: Floats

    @property
    def size(self) -> int:
        return len(self.poles) + len(self.ar)

    @property
    def innovation_variance(self) -> float:
        """What remains unknown of the next value when the whole past is known exactly."""
        return float(self.weights.sum() ** 2)

    def matrices(self) -> tuple[Floats, Floats, Floats]:
        """Return the transition matrix, and the vectors that feed e in and read x out."""
        count, lags = len(self.poles), len(self.ar)
        driver = np.append(self.weights, np.zeros(lags))
        output = driver + (np.arange(self.size) == count)
        transition = np.diag(np.append(self.poles, np.zeros(lags)))
        transition[count:] = np.outer(self.ar, output) + np.outer(self.ma, driver)
        transition[count:, count:] += np.eye(lags, k=1)
        return transition, np.repeat([1.0, 0.0], [count, lags]), output

    def covariance(self) -> Floats:
        """Return the stationary covariance of the states."""
        if not len(self.ar):
            return 1 / (1 - np.outer(self.poles, self.poles))
        # Doubling only adds positive terms. A Lyapunov solver loses digits to poles so near 1.
        transition, noise, _ = self.matrices()
        covariance: Floats = np.outer(noise, noise)
        for _ in range(math.ceil(math.log2(4000 + 40 / (1 - self.poles[-1])))):
            covariance += transition @ covariance @ transition.T
            transition = transition @ transition
        return (covariance + covariance.T) / 2

    def spectrum(self, omega: Floats) -> Floats:
        """Return the spectral density of x, times 2 pi."""
        z = np.exp(-1j * omega)
        transfer = (1 / (1 - np.outer(z, self.poles))) @ self.weights
        transfer *= polynomial.polyval(z, [1, *self.ma]) / polynomial.polyval(z, [1, *-self.ar])
        power: Floats = np.abs(transfer) ** 2
        return power

    def sample_variance(self, n: int) -> float:
        """Return, roughly, the variance of n values about their own mean."""
        omega = _frequencies(n)
        power = self.spectrum(omega) / (1 + 12 / (n * omega) ** 2)
        return float((power[1:] + power[:-1]) @ np.diff(omega) / (2 * math.pi))

    def simulate(self, n: int, rng: np.random.Generator) -> Floats:
        """Draw n values, from a stationary start."""
        from scipy import signal

        # The symmetric root is unique, so that a seed gives the same draw on every machine.
        covariance = self.covariance()
        scales = np.sqrt(np.diag(covariance)) + 1e-300
        values, vectors = np.linalg.eigh(covariance / scales / scales[:, None])
        root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
        start = scales * (root @ rng.standard_normal(self.size))
        shocks, u = np.append(0.0, rng.standard_normal(n - 1)), np.zeros(n)
        for pole, weight, first in zip(self.poles, self.weights, start, strict=False):
            shocks[0] = first
            u += signal.lfilter([weight], [1, -pole], shocks)
        if len(self.ar):
            u = signal.lfilter([1, *self.ma], [1, *-self.ar], u, zi=start[len(self.poles) :])[0]
        return u


def system(name: str, hurst: float, ar: Floats, ma: Floats, n: int) -> System:
    """Return "fgn" or "farima" with innovations of about unit variance, for n points.

    "arma" has no fractional part, and ignores `hurst`.
    """
    lags = np.zeros((2, max(len(ar), len(ma))))
    lags[0, : len(ar)], lags[1, : len(ma)] = ar, ma
    if name == "arma":
        return System(np.zeros(1), np.ones(1), lags[0], lags[1])
    return System(_poles(n), _weights(name, hurst, n), lags[0], lags[1])


@functools.lru_cache(maxsize=16)
def _poles(n: int) -> Floats:
    count = 1 + round(math.log(0.5 * n / 0.05) / math.log(_POLE_RATIO))
    # The fast poles are close together for the sake of a low H, whose spectrum they must raise.
    return np.array([-0.3, 0.0, 0.2, *(1 - np.geomspace(0.5, 0.05 / n, count))])


@functools.lru_cache(maxsize=16)
def _frequencies(n: int) -> Floats:
    low = np.geomspace(0.3 / n, 0.5, 90, endpoint=False)
    return np.append(low, np.linspace(0.5, math.pi, 40))


@functools.lru_cache(maxsize=16)
def _responses(n: int) -> tuple[np.ndarray, np.ndarray]:
    """Return log(1 - z), and the transfer function of each pole, on the frequencies."""
    z = np.exp(-1j * _frequencies(n))
    return np.log(1 - z), 1 / (1 - np.outer(z, _poles(n)))


@functools.lru_cache(maxsize=64)
def _weights(name: str, hurst: float, n: int) -> Floats:
    """Fit the poles' weights by least squares on the relative error of the transfer function."""
    log_difference, responses = _responses(n)
    log_target = (0.5 - hurst) * log_difference
    if name == "fgn":
        log_target = log_target + _fgn_phases(n) @ _fgn_cepstrum(hurst)
    # The nodes crowd at low frequencies, where a record has few ordinates and says least.
    emphasis = _frequencies(n) ** 0.25
    relative = responses * (emphasis * np.exp(-log_target))[:, None]
    design = np.vstack([relative.real, relative.imag])
    norms = np.linalg.norm(design, axis=0)
    wanted = np.append(emphasis, 0 * emphasis)
    weights: Floats = np.linalg.lstsq(design / norms, wanted, rcond=None)[0] / norms
    return weights


@functools.lru_cache(maxsize=16)
def _fgn_phases(n: int) -> np.ndarray:
    return np.exp(-1j * np.outer(_frequencies(n), np.arange(1, _CEPSTRUM)))


def _fgn_cepstrum(hurst: float) -> Floats:
    """Return the power series of the log of the causal filter that turns fARIMA into fGn."""
    cycles, power = np.arange(1, _CEPSTRUM + 1) / (2 * _CEPSTRUM), 2 * hurst + 1
    aliases = special.zeta(power, cycles) + special.zeta(power, 1 - cycles)
    log_ratio = np.log(aliases) + power * np.log(np.sin(math.pi * cycles) / math.pi)
    return np.fft.irfft(np.append(0.0, log_ratio))[1:_CEPSTRUM]
