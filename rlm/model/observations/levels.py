"""A record of levels, such as prices, whose changes are the latent process."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rlm._core.checks import Floats
from rlm._core.errors import DegenerateSeriesError
from rlm.model.observations.base import (
    GAP,
    WIDE,
    FirstGuess,
    Observation,
    Traits,
    centre_and_spread,
)
from rlm.model.regression import regress, with_seasons
from rlm.model.terms import Curve, Drivers, Jumps, Polynomial, Spread, VolatileDrift

_WIDEST_CELL = 1e3  # In the spread of the changes. It stands in for a half line.


@dataclass(frozen=True, eq=False)
class Levels(Observation):
    """The mean describes the levels, and the spread describes their changes."""

    each: Observation
    """How each level was recorded."""

    @property
    def traits(self) -> Traits:
        return self.each.traits._replace(
            values=f"levels; H is that of their {'log changes' if self.log else 'changes'}",
            subject=" for the changes",
            slope="drift",
            unchecked=("gaussian", "walk", "shifts", "year", "curve", "noise", "sizes"),
            restarts=True,
            too_low="The record looks stationary: drop {say.levels}.",
            too_high="Even the changes are not stationary, so fit shorter stretches.",
        )

    def cells_of(self, values: Floats) -> Floats:
        return self.each.cells_of(values)

    def to_units(self, latent: Floats) -> Floats:
        return self.each.to_units(latent)

    def record(self, latent: Floats) -> Floats:
        return self.each.record(latent)

    def at(self, time: np.ndarray) -> Observation:
        return self.each.at(time)

    def exact(self) -> Observation:
        return replace(self, each=self.each.exact())

    def first_guess(self, mean: Curve, periods: Sequence[float]) -> FirstGuess:
        # A change across a gap says less of the spread at any one time, but is better than nothing.
        middles, times = self.middles, np.flatnonzero(self.seen)
        # Breaks and covariates come off first, by least squares on the changes.
        apart = mean.only(Jumps, Drivers)
        columns = np.column_stack([middles, times, *apart.each_column(times.astype(float))])
        steps = np.diff(columns, axis=0) / np.sqrt(np.diff(times))[:, None]
        sizes = np.linalg.lstsq(steps[:, 1:], steps[:, 0], rcond=None)[0][1:]
        middles = np.asarray(middles - columns[:, 2:] @ sizes)
        drift = (middles[-1] - middles[0]) / times[-1]
        changes = (np.diff(middles) - drift * np.diff(times)) / np.sqrt(np.diff(times))
        centre, unit = centre_and_spread(drift + changes)
        if unit <= 1e-9 * abs(centre):
            raise DegenerateSeriesError(
                "the record is a straight line, which has no Hurst exponent"
            )
        cells = GAP.repeat(len(self.values), axis=1)
        cells[:, times[1:]] = changes / unit
        fit = with_seasons(partial(regress, cells), mean.only(Polynomial), periods)
        half_rise = (middles[-1] - middles[0]) / 2 if mean.term(Polynomial).degree else 0.0
        guess = {"constant": middles[0] + half_rise, "slope": half_rise}
        line = Curve(
            fit.mean.terms + apart.terms, guess | dict(zip(apart.names, sizes, strict=True))
        )
        spread = replace(fit.restored(0.0, unit)[1], volatile=True)
        return FirstGuess(self, line, spread, fit.residuals.mean)

    def nuisance(self, mean: Curve, spread: Spread) -> Curve:
        # A drift is a constant in the changes, so the waves already allow for a season's spread.
        if spread.volatility is None or not mean.term(Polynomial).degree:
            return mean
        return mean.with_term(VolatileDrift(spread.volatility))

    def correlation(self, anomalies: Floats) -> float:
        # Rounding the levels makes their changes alternate.
        return max(float(anomalies[1:] @ anomalies[:-1] / (anomalies @ anomalies)), 0.0)

    def estimated(self, mean: Curve) -> list[str]:
        return [name for name in mean.names if name != "constant"]

    def design(self, mean: Curve, time: Floats, unit: float) -> tuple[Floats, Floats]:
        changes = np.diff(mean.columns(np.append(time[0] - 1, time)), axis=0)
        design = np.delete(changes, mean.names.index("constant"), axis=1)
        start = (1 - time[0]) * max(1.0, self._first_width(unit))
        sizes = np.abs(design[(time >= 0) & (time < len(self.values))]).max(axis=0, initial=0)
        return design, WIDE * np.append(1 / sizes, start)

    def accumulate(self, steps: Floats, phase: float, unit: float) -> Floats:
        return np.asarray(steps.cumsum() - steps[0] + phase * self._first_width(unit))

    def _first_width(self, unit: float) -> float:
        return min(float(np.ptp(self.cells[:, 0])) / unit, _WIDEST_CELL)
