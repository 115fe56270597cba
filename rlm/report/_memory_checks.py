"""Checks that the low frequencies follow one power law: no trend, and no drift.

Long memory itself makes apparent trends, so each check measures the departure against the fitted
spectrum and not against independent noise. Each names the fault, or returns None.
"""

import dataclasses
import itertools
import math

import numpy as np
from scipy import special

from rlm._core.fourier import NO_POWER, ordinates
from rlm.report._spectrum import Spectrum

#: The nominal chance that one check raises a false alarm.
_LEVEL = 0.002
#: Differences in H smaller than this are not worth a warning, however sure they are.
_LEAST_DRIFT = 0.05


def less_line(spectrum: Spectrum, m: int) -> tuple[float, Spectrum]:
    """The rise of the least-squares line, and the lowest `m` ordinates without that line."""
    time = (np.arange(spectrum.n) - (spectrum.n - 1) / 2) / spectrum.n
    rise = float(time @ spectrum.centred / (time @ time))
    return rise, dataclasses.replace(spectrum, power=ordinates(spectrum.centred - rise * time, m))


def trend(spectrum: Spectrum) -> str | None:
    """Compare the least-squares slope with the slopes that long memory makes by chance."""
    n, m = spectrum.n, spectrum.bandwidth(0.6)
    rise, residual = less_line(spectrum, m)
    moment = rise * (n - 1 / n) / 12
    if residual.power.max() <= NO_POWER:
        return "The series is a straight line, which has no Hurst exponent."
    hurst, error = residual.fit(m)
    if not hurst < 1.4:
        return None

    # For a spectrum c omega^(1-2H), Var(sum t x) / n^2 tends to c n^(2H) times this factor.
    hurst = max(hurst, 0.05)
    factor = 1 / (2 * (1 + hurst) * np.sinc(1 - hurst) * math.gamma(2 * hurst + 1))
    variance = residual.amplitude(hurst, m) * n ** (2 * hurst) * factor
    variance += 2 * math.pi * spectrum.noise[0] * n / 12
    # That variance is extrapolated from the fit, and as uncertain as one on so many degrees.
    freedom = 2 / (1 / m + (2 * error * math.log(m)) ** 2)
    if 2 * special.stdtr(freedom, -abs(moment) / math.sqrt(variance)) >= _LEVEL:
        return None
    return (
        f"The series {'rises' if rise > 0 else 'falls'} by {abs(rise) * spectrum.unit:.3g} from "
        "start to end, more than long memory explains, and a trend inflates H."
    )


def drift(spectrum: Spectrum, widening: float) -> str | None:
    """Compare the estimates at three bandwidths, two at a time."""
    fits = [(m, *spectrum.fit(m)) for m in map(spectrum.bandwidth, (0.5, 0.65, 0.8))]
    critical = -special.ndtri(_LEVEL / 6)
    for (_, first, wide), (_, second, narrow) in itertools.combinations(fits, 2):
        # Nested efficient estimates differ by the difference of their variances (Hausman).
        error = widening * math.sqrt(max(wide**2 - narrow**2, 0.25 * wide**2))
        if abs(first - second) > max(critical * error, _LEAST_DRIFT):
            shown = [f"{h:.2f} at m = {m:,}" for m, h, _ in fits if not math.isnan(h)]
            return (
                f"The estimate depends on the bandwidth: H is {', '.join(shown)}. Short-range "
                "dependence, noise or level shifts are at work, and the interval does not allow "
                "for them."
            )
    return None
