"""The law of g(X) for a Gaussian X: all that the rest of the package asks of a quantizer."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from rlm._core.checks import Floats
from rlm.quantizers.hermite import SERIES_ORDER, SERIES_RADIUS, power_series


class Law(ABC):
    """Y = g(X), split as its mean, `gain` times the standardized X, and a remainder."""

    mean: float
    variance: float

    @abstractmethod
    def hermite(self, order: int) -> Floats:
        """Return g_0 .. g_order."""

    @abstractmethod
    def moment(self, order: int, about: float = 0.0) -> float:
        """Return E (Y - about)^order."""

    @abstractmethod
    def remainder(self, rho: Floats) -> Floats:
        """Return G(rho) - g_1^2 rho for a flat array, without forming the difference."""

    def mass_function(self) -> tuple[Floats, Floats]:
        """Return the levels and their probabilities."""
        raise ValueError("a Transformation has no list of levels; use a Staircase")

    def zero_fraction(self) -> float:
        """Return P(Y = 0)."""
        levels, probabilities = self.mass_function()
        return float(probabilities[levels == 0].sum())

    @cached_property
    def gain(self) -> float:
        """g_1."""
        return float(self.hermite(1)[1])

    def covariance(self, rho: Floats) -> Floats:
        """Return G(rho) for a flat array."""
        covariance = self.gain**2 * rho + self.remainder(rho)
        covariance[rho == 1] = self.variance
        return covariance


class SeriesLaw(Law):
    """A law whose remainder is its Hermite series wherever that converges quickly."""

    @abstractmethod
    def _remainder_near_ends(self, rho: Floats) -> Floats:
        """Return the remainder for abs(rho) beyond SERIES_RADIUS."""

    @cached_property
    def _coefficients(self) -> Floats:
        return self.hermite(SERIES_ORDER)

    @cached_property
    def gain(self) -> float:
        return float(self._coefficients[1])

    @cached_property
    def remainder_series(self) -> Floats:
        """The coefficients of the remainder in powers of rho."""
        return np.concatenate([[0.0, 0.0], self._coefficients[2:] ** 2])

    def remainder(self, rho: Floats) -> Floats:
        inner = np.abs(rho) <= SERIES_RADIUS
        remainder = power_series(self.remainder_series, np.where(inner, rho, 0.0))
        remainder[rho == 1] = self.variance - self.gain**2
        outer = ~inner & (rho != 1)
        if outer.any():
            remainder[outer] = self._remainder_near_ends(rho[outer])
        return remainder
