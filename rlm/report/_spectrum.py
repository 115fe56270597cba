"""One series in the frequency domain, as the checks and the plot need it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from rlm._core.checks import Floats
from rlm._core.errors import DegenerateSeriesError
from rlm._core.fourier import frequencies, ordinates
from rlm.correction.record import Quantized
from rlm.estimators.bandwidth import power_bandwidth
from rlm.estimators.noisy_power_law_fit import fit_above_noise


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A periodogram and the part of it that rounding explains, in units of `unit` squared."""

    centred: Floats
    unit: float
    power: Floats
    noise: Floats
    record: Quantized | None

    @property
    def n(self) -> int:
        return len(self.centred)

    @property
    def coarse(self) -> bool:
        """Whether the values were rounded to a step above their spread, or to two values."""
        return self.record is not None and (self.record.marginal.chi or 0) < 1

    def with_white_errors(self, step: float, *, differenced: bool) -> Spectrum:
        """Give it the noise of white rounding errors, or of their changes, which fades at zero."""
        omega = frequencies(self.n, self.n // 2)
        gain = 2 * np.sin(omega / 2) if differenced else np.ones_like(omega)
        return replace(self, noise=(gain * step / self.unit) ** 2 / (24 * math.pi))

    def bandwidth(self, exponent: float) -> int:
        """The bandwidth n to this power, or the widest there is."""
        return min(power_bandwidth(self.n, exponent), self.n // 2)

    def fit(self, m: int, *, corrected: bool = True) -> tuple[float, float]:
        """Local Whittle's H, and its error from the information alone; NaN if there is no fit."""
        try:
            return fit_above_noise(self.power[:m], self.noise[:m] if corrected else np.zeros(m))[:2]
        except DegenerateSeriesError:
            return math.nan, math.nan

    def amplitude(self, hurst: float, m: int) -> float:
        """The most likely c in c omega^(1 - 2H) + noise, over the lowest `m` frequencies."""
        shape = frequencies(self.n, m) ** (1 - 2 * hurst)
        power, noise = self.power[:m] / shape, self.noise[:m] / shape

        def objective(log_c: float) -> float:
            fitted = math.exp(log_c) + noise
            return float(np.mean(np.log(fitted) + power / fitted))

        plain = math.log(power.mean())
        return math.exp(optimize.minimize_scalar(objective, bounds=(plain - 12, plain + 1)).x)


def spectrum_of(x: Floats, record: Quantized | None) -> Spectrum:
    """Transform a series that the estimator has accepted."""
    n = len(x)
    if record is None:
        unit = float(x.max() / 2 - x.min() / 2)
        centred = x / unit
        centred -= centred.mean()
        return Spectrum(centred, unit, ordinates(centred, n // 2), np.zeros(n // 2), None)
    return Spectrum(
        record.centred, record.unit, ordinates(record.centred, n // 2), record.noise, record
    )
