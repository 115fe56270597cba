"""The one way in: recorded values and their quantizer, as levels and a marginal law."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from rlm._core.checks import Floats
from rlm.correction._levels import read_levels
from rlm.correction.marginal import Marginal, fit_marginal
from rlm.correction.remainder import (
    observed_autocovariance,
    remainder_autocovariance,
    remainder_lags,
    remainder_spectrum,
)
from rlm.quantizers import Quantizer, Rounding, Sign, Staircase
from rlm.quantizers.base import check_quantizer


@dataclass(frozen=True, eq=False)
class Quantized:
    """What one series says about the latent one. Each part is computed when it is first used.

    A gap is NaN in `values`. The marginal allows for gaps; the remainder does not.
    """

    values: Floats
    """The series as exact output of `quantizer`."""
    quantizer: Quantizer
    """The user's quantizer in standard units, free of their scale and coding."""
    unit: float = 1.0
    """The size of one unit of `values`."""
    latent_origin: float = 0.0
    latent_unit: float = 1.0
    """A standard latent value times this, plus `latent_origin`, is in the user's units."""

    @cached_property
    def marginal(self) -> Marginal:
        """The latent normal law, in standard units; a DegenerateSeriesError if none fits."""
        return fit_marginal(self.values[~np.isnan(self.values)], self.quantizer)

    @cached_property
    def centred(self) -> Floats:
        return self.values - float(self.values.mean())

    @cached_property
    def remainder(self) -> Floats:
        """The first autocovariances of the part that is uncorrelated with the latent series."""
        observed = observed_autocovariance(self.centred, remainder_lags(len(self.values)))
        return remainder_autocovariance(observed, self.marginal.law)

    @cached_property
    def noise(self) -> Floats:
        """The remainder's part of the periodogram."""
        return remainder_spectrum(self.remainder, len(self.values))

    def shares(self) -> tuple[Floats, Floats, Floats, Floats]:
        """For each level seen: its value, its share, and the fitted law below it and up to it."""
        levels, counts = np.unique(self.values[~np.isnan(self.values)], return_counts=True)
        marginal = self.marginal
        edges = _bounds(np.array([-1, 1]) if marginal.two_valued else levels, marginal.quantizer)
        below, through = special.ndtr((edges - marginal.mean) / marginal.deviation)
        return levels, counts / counts.sum(), below, through


def read_record(x: Floats, quantizer: Quantizer) -> Quantized:
    """Read a series that is not constant and has NaN in any gap, refusing one off the levels."""
    gaps = np.isnan(x)
    # Filled and not cut out, so that an error gives a value's position in the user's series.
    record = Quantized(*read_levels(np.where(gaps, x[gaps.argmin()], x), quantizer))
    record.values[gaps] = np.nan
    return record


def _bounds(levels: Floats, quantizer: Quantizer) -> Floats:
    """Return the low and the high end of each standard level's cell, in two rows."""
    if isinstance(quantizer, Rounding):
        return np.array([levels - 0.5, levels + 0.5])
    staircase = quantizer if isinstance(quantizer, Staircase) else Staircase([0], [-1, 1])
    cells = np.searchsorted(staircase.levels[:-1], levels)
    return np.array([-np.inf, *staircase.thresholds, np.inf])[np.array([cells, cells + 1])]


def check_correctable(quantizer: object) -> Quantizer:
    """Return `quantizer` if the correction can undo it."""
    checked = check_quantizer(quantizer)
    if isinstance(checked, Staircase):
        jumps = np.diff(checked.levels)
        if not ((jumps > 0).all() or (jumps < 0).all()):
            raise ValueError("the correction needs levels that rise throughout, or fall throughout")
    elif not isinstance(checked, Rounding | Sign):
        raise ValueError(f"the correction needs a Rounding, Sign or Staircase, not {checked!r}")
    return checked
