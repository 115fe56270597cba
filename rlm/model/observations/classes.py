"""Records that say only which class each latent value fell in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from rlm._core.checks import Floats
from rlm.data.instrument import Instrument
from rlm.model.observations.base import FirstGuess, Observation, Traits
from rlm.model.regression import Regression, regress, with_seasons
from rlm.model.terms import Curve

_NODES, _TURNS, _POOLING = 160, 25, 100
#: The law goes on past an extreme that no more than this share of the values have. It does so
#: along the chord over this many latent standard deviations, in so many further levels.
_RARE, _CHORD, _FURTHER = 0.01, 1.0, 400


@dataclass(frozen=True, eq=False)
class Classes(Observation):
    """Values that name the classes between known thresholds."""

    levels: Floats
    """The value of each class, from the lowest latent one. They rise throughout, or fall."""
    thresholds: Floats
    """On the latent scale."""

    @property
    def traits(self) -> Traits:
        return super().traits._replace(
            uncorrected="exact", scale="log" if self.log else "thresholds"
        )

    def _bounds(self, values: Floats) -> Floats:
        direction = 1 if self.levels[-1] > self.levels[0] else -1
        index = np.searchsorted(direction * self.levels[:-1], direction * values)
        edges = np.concatenate([[-np.inf], self.thresholds, [np.inf]])
        return np.array([edges[index], edges[index + 1]])

    def to_units(self, latent: Floats) -> Floats:
        edges = np.maximum(self.thresholds, -1e300)  # The logarithm of a threshold at zero.
        nodes = np.pad(edges, 1, mode="reflect", reflect_type="odd")
        between = self.levels[:-1] / 2 + self.levels[1:] / 2
        return np.interp(latent, nodes, np.insert(self.levels[[0, -1]], 1, between))

    def record(self, latent: Floats) -> Floats:
        index = np.searchsorted(self.thresholds, latent, side="right")
        return np.where(self.seen, self.levels[index], np.nan)


@dataclass(frozen=True, eq=False)
class Ranks(Classes):
    """Values of which only the order counts. The thresholds give each level its share.

    They start as the normal scores of the shares, and `first_guess` allows for the season.
    """

    @property
    def traits(self) -> Traits:
        return Traits(
            values="only their ranks count" + ("; in logarithms" if self.log else ""),
            marginal="any",
            uncorrected="exact and Gaussian",
            scale="latent",
            unchecked=("gaussian",),
        )

    def first_guess(self, mean: Curve, periods: Sequence[float]) -> FirstGuess:
        settled = self

        def solve(mean: Curve, log_spread: Curve) -> Regression:
            # A season makes the pooled law a mixture, so the thresholds and the fit take turns.
            nonlocal settled
            for turn in range(1, _TURNS + 1):
                fit = regress(settled.cells, mean, log_spread, not self.shows_scale)
                mean, log_spread, _ = fit
                if len(self.thresholds) < 3 or turn == _TURNS:
                    break
                # Each fit absorbs a shift or a stretch of the thresholds. Only their bend matters.
                now, better = settled.thresholds, self._of_mixture(mean, log_spread)
                bend = better - np.polyval(np.polyfit(now, better, 1), now)
                if bend.std() < 2e-3 * np.exp(log_spread.coefficients["constant"]):
                    break
                settled = replace(self, thresholds=better)
            return fit

        fit = with_seasons(solve, mean, periods, in_spread=self.shows_scale)
        return FirstGuess(settled, *fit.restored(0.0, 1.0), fit.residuals.mean)

    def _of_mixture(self, mean: Curve, log_spread: Curve) -> Floats:
        """Return the thresholds that give the same shares to a mixture of normal laws in time."""
        times = mean.sample(self.seen)
        centre, spread = mean(times), np.exp(log_spread(times))
        nodes = np.linspace((centre - 6 * spread).min(), (centre + 6 * spread).max(), _NODES)
        z = (nodes[:, None] - centre) / spread
        below, above = special.ndtr(z).mean(axis=1), special.ndtr(-z).mean(axis=1)
        scores = np.where(below < above, special.ndtri(below), -special.ndtri(above))
        return np.asarray(np.interp(self.thresholds, np.clip(scores, -40, 40), nodes))

    def widened(self, step: float | None) -> Observation:
        if len(self.levels) < 4 or self.levels[0] > self.levels[-1]:
            return self
        levels, thresholds, seen = self.levels, self.thresholds, self.values[self.seen]
        for side in 1, -1:
            own, edges = side * levels[::side], side * thresholds[::side]
            if own[-1] and np.sum(side * seen >= own[-1]) <= max(_RARE * len(seen), 1):
                own, edges = _continued(own, edges, step)
                levels, thresholds = side * own[::side], side * edges[::side]
        return replace(self, levels=levels, thresholds=thresholds)

    def slope_unit(self, pulls: Floats) -> float:
        # By Stein's lemma, the mean slope of a transformation is its covariance with the pulls.
        values = self.modelled[self.seen]
        return float(np.mean((values - values.mean()) * pulls[self.seen]))


def _continued(levels: Floats, thresholds: Floats, step: float | None) -> tuple[Floats, Floats]:
    """Add levels and thresholds above the last, along a straight line or an exponential.

    Positive levels take whichever their upper half follows better. Negative ones never pass zero.
    """
    between, sign = levels[:-1] / 2 + levels[1:] / 2, 1 if levels[-1] > 0 else -1
    upper = np.flatnonzero((thresholds >= min(0.0, thresholds[-3])) & (between > 0))

    def straightness(heights: Floats) -> float:
        return float(np.corrcoef(thresholds[upper], heights)[0, 1])

    in_logs = sign < 0 or (
        len(upper) > 2
        and straightness(np.log(between[upper])) > straightness(between[upper] / levels[-1])
    )

    def height(values: Floats) -> Floats:
        return sign * np.log(sign * values) if in_logs else values

    first = int(np.searchsorted(thresholds, thresholds[-1] - _CHORD))
    first = min(max(first, upper[0]) if in_logs and sign > 0 else first, len(thresholds) - 2)
    start, end = height(between[[first, -1]])
    slope = (end - start) / max(thresholds[-1] - thresholds[first], 1e-3)
    rises = slope * np.geomspace(1e-2, 1e2, _FURTHER)
    more = levels[-1] * np.exp(sign * np.minimum(rises, 100)) if in_logs else levels[-1] + rises
    if step:
        more = levels[-1] + step * np.floor((more - levels[-1]) / step + 1e-6)
    more = np.unique(np.append(levels[-1], more[more > levels[-1]]))
    with np.errstate(divide="ignore", invalid="ignore"):
        edges = thresholds[-1] + (height(more[:-1] / 2 + more[1:] / 2) - end) / slope
    return np.append(levels, more[1:]), np.append(thresholds, np.nan_to_num(edges, nan=np.inf))


@dataclass(frozen=True, eq=False)
class PooledRanks(Ranks):
    """Ranks under one law that is seen through several grids or limits.

    A value then stands for a run of classes: those between all the bounds that the record has.
    """

    instrument: Instrument

    @classmethod
    def of(cls, values: Floats, log: bool, instrument: Instrument) -> PooledRanks:
        """Find the classes' shares by the self-consistency algorithm of Turnbull (1976)."""
        low, high = instrument.bounds(values)[:, ~np.isnan(values)]
        # Rounding error must not make neighbouring cells overlap, and a point needs some width.
        margin = 1e-4 * min((grid.step for grid in instrument.grids.values() if grid), default=0.0)
        cells = np.where(
            low < high, [low + margin, high - margin], [low, np.nextafter(low, np.inf)]
        )
        edges, index = np.unique(cells, return_inverse=True)
        pairs, counts = np.unique(np.dot([len(edges), 1], index.reshape(2, -1)), return_counts=True)
        first, last = np.divmod(pairs, len(edges))

        def covering(weights: Floats) -> Floats:
            opened, closed = (np.bincount(at, weights, len(edges)) for at in (first, last))
            return np.asarray(np.maximum((opened - closed).cumsum()[:-1], 0.0))

        # Slivers between two margins are covered by wide cells alone, and get nothing to start.
        shares = covering(counts / (last - first))
        shares[(np.diff(edges) < 3 * margin) & ~np.isin(edges[:-1], low)] = 0.0
        for _ in range(_POOLING):
            total = np.append(0.0, shares.cumsum())
            shares = shares * covering(counts / (total[last] - total[first]))
        kept = shares > 1e-4 / len(edges) ** 0.5
        # Each class is named by a value inside it: its middle, its point, or one near its end.
        ends = np.clip(edges, edges[1] - 2 * margin - 1e-9 * np.ptp(edges[1:-1]), None)
        ends = np.minimum(ends, edges[-2] + 2 * margin + 1e-9 * np.ptp(edges[1:-1]))
        levels = np.where(
            np.isin(edges[:-1], low[low == high]), ends[:-1], ends[:-1] / 2 + ends[1:] / 2
        )
        scores = special.ndtri(shares[kept].cumsum()[:-1] / shares[kept].sum())
        return cls(values, log, levels[kept], scores, instrument)

    def _bounds(self, values: Floats) -> Floats:
        low, high = self.instrument.bounds(values)
        edges = np.concatenate([[-np.inf], self.thresholds, [np.inf]])
        first = np.minimum(np.searchsorted(self.levels, low), len(self.levels) - 1)
        last = np.maximum(np.searchsorted(self.levels, high, side="right"), first + 1)
        return np.array([edges[first], edges[last]])

    def record(self, latent: Floats) -> Floats:
        levels = self.levels[np.searchsorted(self.thresholds, latent, side="right")]
        return np.where(self.seen, self.instrument.record(levels), np.nan)

    def at(self, time: np.ndarray) -> Observation:
        return replace(self, values=np.zeros(len(time)), instrument=self.instrument.at(time))


@dataclass(frozen=True, eq=False)
class TwoValues(Ranks):
    """A record of two values, which shows nothing of the latent scale or of its marginal law."""

    gaussian: bool = False
    """Whether the user calls that law Gaussian. It changes only the report."""
    shows_scale = False

    @property
    def traits(self) -> Traits:
        plain = self.exact().traits._replace(uncorrected="exact")
        return (plain if self.gaussian else super().traits)._replace(
            scale="latent",
            unchecked=("gaussian", "walk", "sizes"),
            too_high="See whether shorter stretches, with steadier shares, agree.",
        )

    def to_units(self, latent: Floats) -> Floats:
        # The expected value says more than the likelier one.
        return np.asarray(np.interp(special.ndtr(latent - self.thresholds[0]), (0, 1), self.levels))
