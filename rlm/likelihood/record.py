"""A record made ready for the filter, and the way back to its own units."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rlm._core.checks import Floats
from rlm._core.errors import DegenerateSeriesError
from rlm.likelihood.cells import Ranks, Scale
from rlm.likelihood.filter import Observations
from rlm.likelihood.regression import Regression, regress

#: The prior deviation of the coefficients, in the record's own spread. Where cells are half
#: lines a very wide prior throws the first steps far off, and the filter never quite recovers.
_WIDE, _HALF_LINES = 30.0, 2.0
_JUMP = 1.0  # Likewise, of a shift in the mean.


@dataclass(frozen=True, eq=False)
class Record:
    """Cells with a first guess at their mean and spread. The first and the last are no gaps."""

    cells: Floats
    scale: Scale
    regression: Regression
    """In `regression_unit` about `origin`; of the changes, if the record is `integrated`."""
    origin: float
    regression_unit: float
    integrated: bool
    ranks: Ranks | None
    volatility: Floats | None = None
    """A factor on the spread of each change, from the changes before it."""
    shifts: tuple[int, ...] = ()
    """The times at which the mean jumps."""

    @property
    def n(self) -> int:
        return int(self.cells.shape[1])

    @property
    def time(self) -> Floats:
        return np.arange(float(self.n))

    @cached_property
    def seen(self) -> np.ndarray:
        return np.asarray(np.isfinite(self.cells).any(axis=0))

    @property
    def two_valued(self) -> bool:
        """Whether the latent scale is hidden, and so fixed by convention."""
        return self.ranks is not None and len(self.ranks.levels) == 2

    @property
    def unit(self) -> float:
        """The spread about the mean, which is the filter's unit."""
        return self.regression_unit * math.exp(self.regression.log_spread[0])

    @cached_property
    def coarseness(self) -> float:
        """From 0 for points to 1 where the typical cell is two units wide or more."""
        return min(float(np.median(np.diff(self.cells[:, self.seen], axis=0))) / self.unit / 2, 1.0)

    def guess(self, time: Floats) -> Floats:
        """Return the first guess at the mean, which the filter's bounds are measured from."""
        if self.integrated:
            drift = self.regression.coefficients[0] * (self.regression.terms.degree > 0)
            return self.origin + self.regression_unit * float(drift) * time
        return self.origin + self.regression_unit * self.regression.mean(time)

    def slope(self, coefficient: float) -> float:
        """Return the slope per step, for the filter's coefficient of the linear term."""
        per_step = 2 / (self.n - 1)
        guess = self.regression.coefficients
        first = guess[0] if self.integrated else guess[1] * per_step
        return float(self.regression_unit * first + self.unit * coefficient * per_step)

    @cached_property
    def data(self) -> Observations:
        return self.extended(0, 0)

    def extended(self, before: int, after: int) -> Observations:
        """Return what the filter sees, with so many gaps at either end."""
        time, ends = np.arange(-before, self.n + after, dtype=np.float64), (before, after)
        low, high = (
            (np.pad(bound, ends, constant_values=infinity) - self.guess(time)) / self.unit
            for bound, infinity in zip(self.cells, (-np.inf, np.inf), strict=True)
        )
        spread = self.regression.spread(time) / math.exp(self.regression.log_spread[0])
        if self.volatility is not None:
            spread *= np.pad(self.volatility, ends, mode="edge")
        design = self.regression.terms.mean(time)
        if not self.integrated:
            open_ended = np.isinf(self.cells[:, self.seen]).any(axis=0).mean()
            width = _WIDE ** (1 - open_ended) * _HALF_LINES**open_ended
            prior = np.repeat([width, _JUMP], [design.shape[1], len(self.shifts)])
            if self.shifts:
                design = np.column_stack([design, (time[:, None] >= self.shifts) - 0.5])
            return Observations(low, high, spread, design, prior)
        design = np.ascontiguousarray((design - self.regression.terms.mean(time - 1))[:, 1:])
        start = (1 + before) * max(1.0, min(high[before] - low[before], 1e3))
        prior = _WIDE * np.append(1 / np.abs(design).max(axis=0, initial=0), start)
        return Observations(low, high, spread, design, prior)

    def recorded(self, latent: Floats) -> Observations:
        """Return what the filter would see of another latent series in its unit, gaps and all."""
        guess = self.guess(self.time)
        cells = self.scale.cut(np.where(self.seen, guess + self.unit * latent, np.nan))
        low, high = (cells - guess) / self.unit
        return dataclasses.replace(self.data, low=low, high=high)


def prepare(
    values: Floats, scale: Scale | None, periods: Sequence[float], degree: int, integrated: bool
) -> Record:
    """Fit the season and trend of `values`, which with no `scale` count only by their order."""
    if scale is None:
        ranks = Ranks(values)
        fit = regress(ranks, periods, degree)
        return Record(fit.cells, Scale(edges=fit.thresholds), fit, 0.0, 1.0, False, ranks)

    cells = scale.cells(values)
    finite = np.isfinite(cells)
    seen = finite.any(axis=0)
    middles = np.where(finite, cells / 2, 0.0).sum(axis=0)[seen] * (2 / finite.sum(axis=0)[seen])
    if not integrated:
        origin, unit = _centre_and_spread(middles)
        fit = regress((cells - origin) / unit, periods, degree)
        return Record(cells, scale, fit, origin, unit, False, None)

    # A change across a gap says less of the spread at any one time, but is better than nothing.
    steps = np.diff(np.flatnonzero(seen))
    drift = (middles[-1] - middles[0]) / steps.sum()
    changes = drift + (np.diff(middles) - drift * steps) / np.sqrt(steps)
    mean, unit = _centre_and_spread(changes)
    if unit <= 1e-9 * abs(mean):
        raise DegenerateSeriesError("the record is a straight line, which has no Hurst exponent")
    bounds = np.repeat([[-np.inf], [np.inf]], len(values), axis=1)
    bounds[:, np.flatnonzero(seen)[1:]] = (changes - drift) / unit
    fit = regress(bounds, periods, degree)
    coefficients = np.append(drift / unit, fit.coefficients[1:])
    fit = dataclasses.replace(fit, coefficients=coefficients)
    return Record(cells, scale, fit, float(middles[0]), unit, True, None)


def _centre_and_spread(values: Floats) -> tuple[float, float]:
    size = float(np.abs(values).max()) or 1.0  # So that no square overflows.
    return float((values / size).mean()) * size, float((values / size).std()) * size
