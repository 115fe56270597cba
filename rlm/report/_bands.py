"""How well simple models of memory, above a known noise, explain a whole periodogram."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from rlm._core.checks import Floats
from rlm._core.fourier import NO_POWER, frequencies
from rlm.report._spectrum import Spectrum

_BANDS = 48
#: The deviance that an AR or an MA term costs.
_TERM = 6.0


def _fgn(omega: Floats, hurst: float) -> Floats:
    turns, power = omega / (2 * math.pi), 2 * hurst + 1
    aliases = special.zeta(power, turns) + special.zeta(power, 1 - turns)
    return np.asarray(np.sin(omega / 2) ** 2 * aliases)


def _farima(omega: Floats, hurst: float) -> Floats:
    return np.asarray(np.sin(omega / 2) ** (1 - 2 * hurst))


def _with_ma(omega: Floats, hurst: float, term: float) -> Floats:
    return _farima(omega, hurst) * (1 + term**2 + 2 * term * np.cos(omega))


def _with_ar(omega: Floats, hurst: float, term: float) -> Floats:
    return _farima(omega, hurst) / (1 + term**2 - 2 * term * np.cos(omega))


#: Each spectrum, up to a factor, and its number of ARMA terms.
_SHAPES: dict[Callable[..., Floats], int] = {_fgn: 0, _farima: 0, _with_ma: 1, _with_ar: 1}


@dataclass(frozen=True, eq=False)
class Bands:
    """A periodogram and its noise, averaged over bands that widen with the frequency."""

    counts: Floats
    omega: Floats
    power: Floats
    noise: Floats

    @classmethod
    def of(cls, spectrum: Spectrum, noise: Floats) -> Bands:
        """Average the periodogram of `spectrum`, with this `noise` for its own."""
        size = len(noise)
        edges = np.unique(np.rint(size * np.linspace(0, 1, _BANDS + 1) ** 2).astype(int))
        counts = np.diff(edges)
        logs, power, floor = (
            np.add.reduceat(row, edges[:-1]) / counts
            for row in (np.log(frequencies(spectrum.n, size)), spectrum.power, noise)
        )
        return cls(counts, np.exp(logs), np.maximum(power, NO_POWER), floor)

    @property
    def most_deviance(self) -> float:
        """Beyond this a model is wrong by more than chance, and by over a tenth in each band."""
        return float(2 * len(self.counts) + 0.1**2 * self.counts.sum())

    def least_deviance(self) -> float:
        """Whittle's deviance of the best model, with the cost of its terms."""
        return min(self._deviance(shape, terms) + _TERM * terms for shape, terms in _SHAPES.items())

    def _deviance(self, shape: Callable[..., Floats], terms: int) -> float:
        def residuals(free: Floats) -> Floats:
            level, hurst, *arma = np.clip(free, -15, 15)
            signal = shape(self.omega, 1.5 * special.expit(hurst), *np.tanh(arma))
            signal *= math.exp(level) * self.power.mean() / signal.mean()
            ratio = self.power / (signal + self.noise)
            squares = 2 * self.counts * np.maximum(ratio - 1 - np.log(ratio), 0)
            return np.asarray(np.sign(ratio - 1) * np.sqrt(squares))

        start = [-0.5, -0.5, *[0.1] * terms]
        return float(2 * optimize.least_squares(residuals, start, method="lm", ftol=1e-4).cost)
