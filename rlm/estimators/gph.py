"""The log-periodogram regression of Geweke and Porter-Hudak."""

from __future__ import annotations

import functools
import math

import numpy as np
from numpy.typing import ArrayLike

from rlm._core.checks import Floats
from rlm._core.containers import as_batch
from rlm._core.fourier import NO_POWER, frequencies
from rlm.correction.record import check_correctable, read_record
from rlm.estimators import _above_noise
from rlm.estimators.bandwidth import bandwidths
from rlm.estimators.periodogram import checked_ordinates
from rlm.estimators.power_law_fit import log_frequencies
from rlm.estimators.result import Estimate, announced, estimate_of
from rlm.quantizers import Quantizer


def gph(
    x: ArrayLike, m: ArrayLike | None = None, *, quantizer: Quantizer | None = None, axis: int = -1
) -> Estimate:
    r"""Estimate the Hurst exponent by regressing the log periodogram on the log frequency.

    The arguments are those of :func:`rlm.local_whittle`. Geweke and Porter-Hudak (1983) fit, by
    least squares over :math:`j = 1, \dots, m`,

    .. math:: \log I(\omega_j) = c - 2 d \log\big(2 \sin(\omega_j / 2)\big) + \text{error}.

    The standard error takes the errors to be independent, of variance :math:`\pi^2/6`.

    With a quantizer, each ordinate is first multiplied by the latent series' share of the
    spectrum there, as the corrected :func:`rlm.local_whittle` fits it. (Subtracting the noise
    would leave negative ordinates, which have no logarithm.) The standard error is that
    estimator's, with what the regression adds to it.

    Examples
    --------
    >>> import rlm
    >>> round(rlm.gph(rlm.FGN(0.7).simulate(2**16, rng=0)).hurst, 1)
    0.7
    """
    batch = as_batch(x, axis)
    counts, shown = bandwidths(m, batch.n)
    power = checked_ordinates(batch, counts.max(), counts.min())
    batch.refuse(power <= NO_POWER, "has a periodogram ordinate of zero; use local_whittle")
    fits = []
    if quantizer is not None:
        checked = check_correctable(quantizer)
        fits = batch.each(lambda row: _above_noise.fit_record(read_record(row, checked), counts))
    hurst, error = np.empty((2, len(power), len(counts)))
    for column, count in enumerate(counts):
        logs, weights = np.log(power[:, :count]), _weights(batch.n, count)
        if fits:
            logs += np.log([fit.bands[column].share for fit in fits])
        hurst[:, column] = 0.5 + (logs * weights).sum(axis=1)
        error[:, column] = math.pi * math.sqrt(weights @ weights / 6)
    if not fits:
        return announced(estimate_of(batch, "GPH", hurst, error, m=shown))
    later = functools.partial(_corrected_errors, fits, batch.n)
    doubts = _above_noise.doubts(fits, batch.layout)
    return announced(estimate_of(batch, "GPH", hurst, later, doubts, m=shown, quantizer=quantizer))


def _weights(n: int, m: int) -> Floats:
    """Return the weights that take the log ordinates to d."""
    regressor = -2 * np.log(2 * np.sin(frequencies(n, m) / 2))
    regressor -= regressor.mean()
    weights: Floats = regressor / (regressor @ regressor)
    return weights


def _corrected_errors(fits: list[_above_noise.BandFits], n: int) -> Floats:
    """The estimate is local Whittle's plus a regression on its residuals, uncorrelated with it."""

    def added(share: Floats) -> float:
        # A log ordinate has variance pi^2/6. Of that, 1 is the ordinate's own, which the fit uses.
        weights = _weights(n, len(share))
        scores = np.linalg.qr(np.transpose([share, share * log_frequencies(len(share))]))[0]
        return math.sqrt(math.pi**2 / 6 * weights @ weights - np.sum((weights @ scores) ** 2))

    extra = [[added(band.share) for band in fit.bands] for fit in fits]
    errors: Floats = np.hypot(_above_noise.errors(fits, n), extra)
    return errors
