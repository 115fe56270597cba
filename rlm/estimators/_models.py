"""What the parametric fit needs of a model: its bounds and its expected periodogram."""

import numpy as np

from rlm._core.checks import Floats
from rlm.processes.models import Family
from rlm.quantizers.law import Law
from rlm.theory.expectations import periodogram_mean

_HURST_BOUNDS = (0.005, 0.995)
_PARTIAL_BOUNDS = (-0.98, 0.98)


class WhittleFamily(Family):
    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [_HURST_BOUNDS] + [_PARTIAL_BOUNDS] * (self.p + self.q)

    def periodogram(self, parameters: Floats, n: int, law: Law | None) -> Floats:
        """Return the expected periodogram below the Nyquist frequency, up to a factor."""
        lags = np.arange(float(n))
        covariance = self.process(parameters).autocovariance(lags)
        if law is not None:
            # The law was fitted to the sample, so it needs correlations about the sample mean.
            of_mean = (2 * covariance @ (n - lags) - n) / n**2
            covariance = law.covariance(np.clip((covariance - of_mean) / (1 - of_mean), -1, 1))
        mean = periodogram_mean(covariance, n)[: (n - 1) // 2]
        floored: Floats = np.maximum(mean, 1e-14 * mean.max())
        return floored
