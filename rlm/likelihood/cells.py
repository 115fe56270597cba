"""What each recorded value says of the latent one: that it lay between two bounds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from rlm._core.checks import Floats
from rlm.quantizers import Rounding

_NODES, _SAMPLE = 160, 600
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class Scale:
    """How latent values are recorded: on a `grid`, between `edges`, or else exactly.

    With `log`, the latent value is the logarithm of what the grid or the edges cut.
    """

    grid: Rounding | None = None
    edges: Floats | None = None
    log: bool = False

    def cells(self, values: Floats) -> Floats:
        """Return the latent bounds round each of `values`, in two rows. NaN is the whole line."""
        if self.edges is not None:
            index = np.searchsorted(self.edges, values, side="right")
            edges = np.concatenate([[-np.inf], self.edges, [np.inf]])
            bounds = np.array([edges[index], edges[index + 1]])
        elif self.grid is not None:
            bounds = self.grid(np.nan_to_num(values)) + np.array([[-0.5], [0.5]]) * self.grid.step
        else:
            bounds = np.array([values, values])
        if self.log:
            with np.errstate(divide="ignore"):
                bounds = np.log(np.maximum(bounds, 0.0))
        return np.where(np.isnan(values), [[-np.inf], [np.inf]], bounds)

    def cut(self, latent: Floats) -> Floats:
        """Return the cells that latent values fall in."""
        return self.cells(np.exp(np.minimum(latent, 700.0)) if self.log else latent)


class Ranks:
    """A record of which only the order counts. Its thresholds come from its values' shares."""

    def __init__(self, values: Floats) -> None:
        self.seen = ~np.isnan(values)
        self.levels, self._index, counts = np.unique(
            values[self.seen], return_inverse=True, return_counts=True
        )
        self._scores = special.ndtri(counts.cumsum()[:-1] / counts.sum())

    def thresholds(self, mean: Floats | None = None, spread: Floats | None = None) -> Floats:
        """Return the thresholds that give each value its share, under a mean and spread in time.

        The pooled law is then a mixture of normal laws. By default it is the standard one.
        """
        if mean is None or spread is None:
            return np.asarray(self._scores)
        # Times an irrational step apart sample every phase of any season.
        times = np.flatnonzero(self.seen)
        if len(times) > _SAMPLE:
            times = times[(np.arange(_SAMPLE) * _GOLDEN % 1 * len(times)).astype(np.intp)]
        mean, spread = mean[times], spread[times]
        nodes = np.linspace((mean - 6 * spread).min(), (mean + 6 * spread).max(), _NODES)
        z = (nodes[:, None] - mean) / spread
        below, above = special.ndtr(z).mean(axis=1), special.ndtr(-z).mean(axis=1)
        scores = np.where(below < above, special.ndtri(below), -special.ndtri(above))
        return np.asarray(np.interp(self._scores, np.clip(scores, -40, 40), nodes))

    def cells(self, thresholds: Floats) -> Floats:
        """Return the latent bounds of each value, in two rows."""
        edges = np.concatenate([[-np.inf], thresholds, [np.inf]])
        bounds = np.repeat([[-np.inf], [np.inf]], len(self.seen), axis=1)
        bounds[:, self.seen] = edges[self._index], edges[self._index + 1]
        return bounds
