"""Checks on the values that a series takes. Each names the fault, or returns None."""

import numpy as np

from rlm._core.checks import Floats
from rlm.correction.record import Quantized
from rlm.data.series import MANY_TIES, Data
from rlm.data.shares import beyond_chance
from rlm.report._spectrum import Spectrum
from rlm.report.findings import Wording

#: On a grid this fine the correction is nil, whatever the shape of the distribution.
_FINE_CHI = 100.0
_LEAST_DISTANCE = 0.02


def not_gaussian(record: Quantized | None, matters: bool) -> str | None:
    """Measure the largest gap between the observed and the fitted distribution functions."""
    if record is None:
        return None
    _, shares, below, through = record.shares()
    if record.marginal.deviation**2 > _FINE_CHI and shares.max() < MANY_TIES:
        return None
    cumulative = shares.cumsum()
    distance = max(np.abs(cumulative - through).max(), np.abs(cumulative - shares - below).max())
    if distance <= _LEAST_DISTANCE or not beyond_chance(
        distance, record.centred, len(record.values)
    ):
        return None
    advice = (
        "The correction assumes one, so take its size as rough."
        if matters
        else "The correction is small here, but a skewed or clipped scale can itself lower H."
    )
    return (
        "The level counts are far from those of a rounded Gaussian (the cumulative shares differ "
        f"by up to {distance:.0%}). {advice}"
    )


def ties_without_grid(data: Data, noun: str) -> str:
    """Many equal values mean rounding of some kind, even where no even grid was found."""
    values, counts = data.levels
    return (
        f"No even grid holds the levels, yet {counts.max() / counts.sum():.0%} of the {noun} equal "
        f"{values[counts.argmax()]:.6g}, and nothing is corrected."
    )


def outliers(x: Floats, spectrum: Spectrum, say: Wording) -> str | None:
    """A few wild values add white noise to the periodogram, as rounding does."""
    squares = spectrum.centred**2
    wild = squares > 49 * squares.mean()
    # On a very coarse grid every value off the commonest level is far out, and that is allowed for.
    if spectrum.record is not None and (squares.max() < 4 or not spectrum.record.marginal.chi):
        return None
    share = squares[wild].sum() / squares.sum()
    if share < 0.2:
        return None
    return (
        f"Outliers hold {share:.0%} of the variance ({wild.sum():,} in all; the largest is "
        f"{x[squares.argmax()]:.6g}, at position {squares.argmax()}) and pull H towards 1/2. If "
        f"they are codes for missing values, make them gaps ({say.gap.format('CODE')})."
    )
