"""The covariance of two staircases near a correlation of 1, by Price's formula."""

import math

import numpy as np
from numpy.polynomial import chebyshev

from rlm._core.checks import Floats
from rlm.quantizers.hermite import SERIES_RADIUS

# Panels in the angle arccos(rho) halve towards 0, where each pair of thresholds a distance
# apart has a boundary layer of that width. No double below 1 has an angle under 1.4e-8.
_EDGES = np.append(0.0, math.acos(SERIES_RADIUS) * 2.0 ** np.arange(-40, 1))
_NODES = chebyshev.chebpts1(20)
_INTEGRATE = chebyshev.chebint(np.linalg.inv(chebyshev.chebvander(_NODES, 19)), lbnd=-1)
_BLOCK = 2**15


class CovarianceDrop:
    """G(1) - G(rho) for rho from SERIES_RADIUS to 1, between two staircases.

    In the angle u = arccos(rho), Price's formula makes this the integral from 0 of
    sum J_a J_b exp(-(a - b)^2 / (2 sin^2 u) - a b / (1 + cos u)) / (2 pi),
    over thresholds a of one staircase and b of the other, with jumps J.
    """

    def __init__(self, a: Floats, jumps_a: Floats, b: Floats, jumps_b: Floats) -> None:
        half = np.diff(_EDGES) / 2
        angles = (_EDGES[:-1] + half)[:, None] + half[:, None] * _NODES
        rate = np.array([_rate(row, a, jumps_a, b, jumps_b) for row in angles])
        self._panels = _INTEGRATE @ (rate * half[:, None]).T
        self._panels[0, 1:] += np.cumsum(self._panels.sum(axis=0))[:-1]

    def __call__(self, rho: Floats) -> Floats:
        angle = np.arccos(rho)
        drop = np.zeros_like(angle)
        panels = np.clip(np.searchsorted(_EDGES, angle) - 1, 0, len(_EDGES) - 2)
        for panel in np.unique(panels[angle > 0]):
            low, high = _EDGES[panel : panel + 2]
            inside = panels == panel
            position = (2 * angle[inside] - low - high) / (high - low)
            drop[inside] = chebyshev.chebval(position, self._panels[:, panel])
        return drop


def _rate(angles: Floats, a: Floats, jumps_a: Floats, b: Floats, jumps_b: Floats) -> Floats:
    """Return the integrand on one panel, from the pairs close enough to count there."""
    reach = 10 * math.sin(angles.max())
    first = np.searchsorted(b, a - reach)
    counts = np.searchsorted(b, a + reach, side="right") - first
    left = np.repeat(np.arange(len(a)), counts)
    right = np.arange(len(left)) - np.repeat(np.cumsum(counts) - counts - first, counts)
    rate = np.zeros_like(angles)
    for start in range(0, len(left), _BLOCK):
        i, j = left[start : start + _BLOCK], right[start : start + _BLOCK]
        exponent = np.outer(0.5 / np.sin(angles) ** 2, (a[i] - b[j]) ** 2)
        exponent += np.outer(1 / (1 + np.cos(angles)), a[i] * b[j])
        rate += np.exp(-exponent) @ (jumps_a[i] * jumps_b[j])
    return rate / (2 * math.pi)
