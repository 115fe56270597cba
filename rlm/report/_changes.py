"""What sets the changes of a price apart: the rounding is of its levels, and the variance moves."""

from __future__ import annotations

import math

import numpy as np
from scipy import fft

from rlm._core.checks import Floats
from rlm._core.fourier import frequencies
from rlm.estimators.power_law_fit import log_frequencies
from rlm.report._spectrum import Spectrum

#: A variance of the estimate that is less than this many times the usual one is left as it is.
_LEAST_INFLATION = 1.1
_MOST_STILL = 0.75
#: An estimate below this shows that a stationary series was differenced.
NEARLY_ZERO = 0.02


def chi_of(changes: Floats, step: float) -> float:
    """The variance of the latent changes over the squared step of the levels."""
    steps = changes / step
    chi = float(steps.var()) - 1 / 6
    if chi > 0.25:
        return chi
    # On a coarse grid the errors are no longer white, but they leave alone the mean distance of a
    # change from any whole number of steps.
    steps = steps - round(steps.mean())
    return float(math.pi / 2 * np.abs(steps).mean() ** 2 - steps.mean() ** 2)


def sticky(changes: Floats, ticks: Floats | float = 1.0) -> str | None:
    """A level that seldom moves keeps its rounding error from one step to the next.

    Each step counts as its error does, by the square of its tick. A drift of whole ticks is still.
    """
    usual = np.median(changes)
    still, weights = changes == usual, np.broadcast_to(np.square(ticks), changes.shape)
    if np.average(still, weights=weights) < _MOST_STILL:
        return None
    where = "" if still.mean() >= _MOST_STILL else ", and in more where it is low"
    return (
        f"The level {f'moves by {usual:g}' if usual else 'stands still'} in {still.mean():.0%} of "
        f"the steps{where}. On so coarse a grid the correction falls short, and H may be too low."
    )


def widening(spectrum: Spectrum, m: int) -> float:
    """The factor by which a changing variance widens the error of local Whittle's estimate.

    The score is a sum of a(k) e(t) e(t + k) over the whitened series e. If no e can be predicted
    from the earlier ones, its terms are uncorrelated, and the squares give its variance.
    """
    hurst = spectrum.fit(m, corrected=False)[0]
    if not 0 < hurst < 1:
        return 1.0
    # Sums over short blocks keep the fitted band, and shed most of what lies above it.
    width = max(spectrum.n // (8 * m), 1)
    n = spectrum.n // width
    sums = spectrum.centred[: n * width].reshape(n, width).sum(axis=1)
    gain = np.append(0.0, np.sin(frequencies(n, n // 2) / 2) ** (hurst - 0.5))
    squares = fft.irfft(fft.rfft(sums) * gain, n) ** 2
    products = fft.irfft(np.abs(fft.rfft(squares / squares.mean())) ** 2, n) / n
    weights = fft.irfft(np.append(0.0, log_frequencies(m)), n) ** 2
    inflation = float(weights[1:] @ products[1:] / weights[1:].sum())
    return math.sqrt(inflation) if inflation >= _LEAST_INFLATION else 1.0
