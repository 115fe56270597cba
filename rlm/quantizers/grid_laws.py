"""The law of a rounded Gaussian variable, helped by the Fourier series of the rounding error.

In units of the step the error is the sawtooth sum of (-1)^k sin(2 pi k x) / (pi k), and under a
Gaussian law its k-th term is damped by exp(-2 pi^2 k^2 chi).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from rlm._core.checks import MAX_LENGTH, Floats
from rlm.quantizers._step_law import StepLaw, cell_probabilities
from rlm.quantizers.law import Law

FINE_CHI = 2.0
"""From here on exp(-2 pi^2 chi) is below double precision."""

_FOURIER_CHI = 0.1


@dataclass(frozen=True)
class Grid:
    """A grid of levels, and the Gaussian variable that is rounded to it."""

    step: float
    offset: float
    mean: float
    deviation: float

    @property
    def chi(self) -> float:
        return (self.deviation / self.step) ** 2

    @property
    def phase(self) -> float:
        """The distance of the mean above its nearest level, in steps."""
        return math.remainder((self.mean - self.offset) / self.step, 1.0)

    def staircase(self) -> tuple[Floats, Floats]:
        """Return the standardized thresholds that count in double precision, and the levels."""
        spread = self.deviation / self.step
        nearest = (0.5 - abs(self.phase)) / spread
        reach = math.ceil(spread * math.sqrt(2 * nearest**2 + 160) + abs(self.phase))
        if 2 * reach > MAX_LENGTH:
            raise ValueError(f"at chi = {self.chi:g} there are too many levels to list")
        cells = np.arange(-reach, reach + 1.0)
        centre = round((self.mean - self.offset) / self.step - self.phase)
        return (cells[1:] - 0.5 - self.phase) / spread, self.offset + (centre + cells) * self.step

    def hermite(self, order: int) -> Floats:
        """Return g_0 .. g_order, each to full relative accuracy however small."""
        frequency = 2 * math.pi * self.deviation / self.step
        k = np.arange(1.0, (math.sqrt(order) + 10) / frequency + 2)[:, None]
        j = np.arange(order + 1)
        size = np.exp(
            j * np.log(k * frequency) - (k * frequency) ** 2 / 2 - special.gammaln(j + 1) / 2
        )
        sine, cosine = special.sindg(360 * k * self.phase), special.cosdg(360 * k * self.phase)
        turn = np.hstack([sine, cosine, -sine, -cosine])[:, j % 4]
        coefficients: Floats = self.step / math.pi * ((-1) ** k / k * turn * size).sum(axis=0)
        coefficients[:2] += [self.mean, self.deviation][: order + 1]
        return coefficients + 0.0

    def zero_fraction(self) -> float:
        """Return the mass of the level 0, if it is one."""
        if abs(math.remainder(self.offset / self.step, 1.0)) > 1e-12:
            return 0.0
        edges = (np.array([-0.5, 0.5]) * self.step - self.mean) / self.deviation
        if edges[0] < 0 < edges[1]:
            return float(special.erf(np.abs(edges) / math.sqrt(2)).mean())
        return float(cell_probabilities(edges)[1])


class CoarseGridLaw(StepLaw):
    """Rounding to few enough levels to sum over them."""

    def __init__(self, grid: Grid) -> None:
        super().__init__(*grid.staircase())
        self._grid = grid

    def hermite(self, order: int) -> Floats:
        # Each sum cancels where the other does not.
        if self._grid.chi < _FOURIER_CHI:
            return super().hermite(order)
        return self._grid.hermite(order)

    def zero_fraction(self) -> float:
        return self._grid.zero_fraction()


class FineGridLaw(Law):
    """Rounding at chi >= FINE_CHI, at a cost that does not depend on chi."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.mean = grid.mean
        self.variance = grid.deviation**2 + grid.step**2 / 12

    def hermite(self, order: int) -> Floats:
        return self._grid.hermite(order)

    def zero_fraction(self) -> float:
        return self._grid.zero_fraction()

    def mass_function(self) -> tuple[Floats, Floats]:
        thresholds, levels = self._grid.staircase()
        return levels, cell_probabilities(thresholds)

    def moment(self, order: int, about: float = 0.0) -> float:
        # Sheppard: the moments are those of X plus an independent uniform error.
        shift, grid = self.mean - about, self._grid
        normal = [1.0, shift]
        for j in range(2, order + 1):
            normal.append(shift * normal[-1] + (j - 1) * grid.deviation**2 * normal[-2])
        return sum(
            math.comb(order, j) * (grid.step / 2) ** j / (j + 1) * normal[order - j]
            for j in range(0, order + 1, 2)
        )

    def remainder(self, rho: Floats) -> Floats:
        # Only equal harmonics of the two errors correlate, and only for rho near 1 or -1.
        damping = 4 * math.pi**2 * self._grid.chi * (1 - np.abs(rho))
        remainder = np.zeros_like(rho)
        turn = 2 * math.pi * abs(math.remainder(2 * self._grid.phase, 1.0))
        for sign, angle in (1, 0.0), (-1, turn):
            near = (sign * rho > 0) & (damping < 50)
            if near.any():
                remainder[near] = sign * _damped_parabola(damping[near], angle)
        return remainder * self._grid.step**2 / (2 * math.pi**2)


def _damped_parabola(damping: Floats, angle: float) -> Floats:
    """Return the sum over k >= 1 of cos(k angle) exp(-damping k^2) / k^2, for angle in [0, pi]."""
    total = np.zeros_like(damping)
    for k in range(26, 0, -1):
        total += math.cos(k * angle) / k**2 * np.exp(-damping * k**2)
    # Where that converges slowly, it is the undamped parabola blurred by a narrow Gaussian.
    slow = damping < 0.06
    blur = np.sqrt(2 * np.maximum(damping[slow], 1e-200))
    distance = angle * special.erf(angle / blur / math.sqrt(2))
    distance += blur * math.sqrt(2 / math.pi) * np.exp(-((angle / blur) ** 2) / 2)
    total[slow] = math.pi**2 / 6 - math.pi / 2 * distance + (angle**2 + blur**2) / 4
    return total
