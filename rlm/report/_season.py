"""The seasons of a series, and whether they disturb an estimate from its lowest frequencies."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from rlm._core.checks import Floats
from rlm._core.fourier import ordinates
from rlm.data.peaks import Peaks
from rlm.data.seasons import calendar_periods, find_seasons, harmonics
from rlm.model.terms import Curve, Polynomial, Waves
from rlm.report._spectrum import Spectrum

#: A season that the estimate does not fit is harmless, unless it still moves H by this much.
_LEAST_SHIFT = 0.02
_BLOCK = 2**16


@dataclass(frozen=True, eq=False)
class Seasons:
    """What was found, and the spectrum that is left for the other checks."""

    #: For each season's name, the periods of the harmonics that it has in the mean.
    waves: dict[str, list[float]]
    whole: Spectrum
    rest: Spectrum

    @property
    def dominant(self) -> bool:
        """Whether they hold most of the variance."""
        return bool(self.rest.power.sum() < self.whole.power.sum() / 2)

    def harm(self, m: int) -> str | None:
        """Say what they do to the estimate at this bandwidth, if anything."""
        if not self.waves:
            return None
        whole, rest = self.whole, self.rest
        fitted = [name for name, own in self.waves.items() if whole.n <= m * max(own, default=0)]
        shift = whole.fit(m, corrected=False)[0] - rest.fit(m, corrected=False)[0]
        if fitted or abs(shift) >= _LEAST_SHIFT:
            names = fitted or [name for name, own in self.waves.items() if own]
            hurst = rest.fit(m)[0]
            without = f" Without it, H would be about {hurst:.2f}." if 0 < hurst < 1.5 else ""
            return (
                f"The series has a season of {' and of '.join(names)}, which the estimate takes "
                f"for memory or for noise.{without}"
            )
        # Otherwise only the correction can suffer, and only on a coarse grid.
        if whole.record is None or not whole.coarse:
            return None
        if whole.record.marginal.two_valued:
            names, what = [*self.waves] if self.dominant else [], "that decides most of its values"
        else:
            names, what = [name for name, own in self.waves.items() if not own], "in its spread"
        if not names:
            return None
        return (
            f"The series has a season of {' and of '.join(names)} {what}, which misleads the "
            "correction."
        )


def seasons_of(spectrum: Spectrum, per_year: float | None) -> Seasons:
    """Find the seasons that `fit` would, and take their mean off the spectrum."""
    x, n = spectrum.centred, spectrum.n
    peaks, names = Peaks(x), {p: name for name, p in calendar_periods(per_year, n).items()}
    # The search sorts the values, which a long series without dates or peaks can be spared.
    periods = find_seasons(x, per_year) if names or peaks.towering(0.01) else ()
    waves = {}
    for period in periods:
        name = f"a {names[period]}" if period in names else f"about {period:,.4g} points"
        # Taking off a harmonic that is not there would leave a hole in the spectrum.
        waves[name] = [each for each in harmonics(period) if peaks.chance(each) < 0.01]
    if not (found := [each for own in waves.values() for each in own]):
        return Seasons(waves, spectrum, spectrum)
    left = _less_waves(x, Curve((Polynomial(1, n), Waves(tuple(found)))))
    rest = dataclasses.replace(spectrum, centred=left, power=ordinates(left, n // 2))
    return Seasons(waves, spectrum, rest)


def _less_waves(x: Floats, curve: Curve) -> Floats:
    """Fit a line and the sinusoids, a block at a time, and subtract the sinusoids."""
    blocks = np.array_split(np.arange(len(x), dtype=np.float64), len(x) // _BLOCK + 1)
    tables = (np.column_stack([curve.columns(time), x[time.astype(int)]]) for time in blocks)
    products = np.sum([table.T @ table for table in tables], axis=0)
    weights = np.linalg.lstsq(products[:-1, :-1], products[:-1, -1], rcond=None)[0]
    left: Floats = x - np.concatenate([curve.columns(time)[:, 2:] @ weights[2:] for time in blocks])
    return left - float(left.mean())
