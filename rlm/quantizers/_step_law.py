"""The law of a staircase of a Gaussian variable, from sums over its thresholds."""

import math
from functools import cached_property

import numpy as np
from scipy import special

from rlm._core.checks import Floats
from rlm.quantizers._price import CovarianceDrop
from rlm.quantizers.hermite import hermite_sums
from rlm.quantizers.law import SeriesLaw


def cell_probabilities(thresholds: Floats) -> Floats:
    """Return the standard normal mass of each cell, accurate far into both tails."""
    edges = np.concatenate([[-np.inf], thresholds, [np.inf]])
    below, above = special.ndtr(edges), special.ndtr(-edges)
    masses: Floats = np.where(edges[:-1] > 0, -np.diff(above), np.diff(below))
    return masses


class StepLaw(SeriesLaw):
    """A staircase whose thresholds are given in latent standard deviations from the mean."""

    def __init__(self, thresholds: Floats, levels: Floats) -> None:
        self._thresholds, self._levels = thresholds, levels
        self._jumps = np.diff(levels)
        self._probabilities = cell_probabilities(thresholds)
        self._odd = bool(
            (thresholds == -thresholds[::-1]).all() and (levels == -levels[::-1]).all()
        )
        commonest = levels[self._probabilities.argmax()]
        self.mean = float(commonest) + self.moment(1, commonest) if not self._odd else 0.0
        self.variance = self.moment(2, self.mean)

    def mass_function(self) -> tuple[Floats, Floats]:
        levels, cells = np.unique(self._levels, return_inverse=True)
        return levels, np.bincount(cells, self._probabilities).astype(np.float64)

    def moment(self, order: int, about: float = 0.0) -> float:
        if self._odd and order % 2 and about == 0:
            return 0.0
        return float(self._probabilities @ (self._levels - about) ** order)

    def hermite(self, order: int) -> Floats:
        # Integration by parts turns each jump into a point mass, and H_j into H_(j-1) / sqrt(j).
        weights = self._jumps * np.exp(-(self._thresholds**2) / 2) / math.sqrt(2 * math.pi)
        sums = hermite_sums(self._thresholds, weights, order)[:-1]
        coefficients = np.append(self.mean, sums / np.sqrt(np.arange(1, order + 1)))
        if self._odd:
            coefficients[::2] = 0.0
        return coefficients

    def _remainder_near_ends(self, rho: Floats) -> Floats:
        covariance = np.empty_like(rho)
        positive = rho > 0
        if positive.any():
            covariance[positive] = self.variance - self._drop(rho[positive])
        if not positive.all():
            covariance[~positive] = self.least_covariance - self._mirrored_drop(-rho[~positive])
        return covariance - self.gain**2 * rho

    @cached_property
    def least_covariance(self) -> float:
        """G(-1), the covariance of g(U) and g(-U)."""
        merged = np.union1d(self._thresholds, -self._thresholds)
        lower, upper = np.append(-np.inf, merged), np.append(merged, np.inf)
        direct = self._levels[np.searchsorted(self._thresholds, lower, side="right")]
        mirrored = self._levels[np.searchsorted(self._thresholds, -upper, side="right")]
        return float(cell_probabilities(merged) @ ((direct - self.mean) * (mirrored - self.mean)))

    @cached_property
    def _drop(self) -> CovarianceDrop:
        return CovarianceDrop(self._thresholds, self._jumps, self._thresholds, self._jumps)

    @cached_property
    def _mirrored_drop(self) -> CovarianceDrop:
        a, jumps = self._thresholds, self._jumps
        return CovarianceDrop(a, jumps, -a[::-1], -jumps[::-1])
