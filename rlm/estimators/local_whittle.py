"""The local Whittle estimator, plain and corrected for a quantizer."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from rlm._core.checks import Floats
from rlm._core.containers import Batch, as_batch
from rlm.correction.record import Quantized, check_correctable, read_record
from rlm.estimators import _above_noise, power_law_fit
from rlm.estimators.bandwidth import bandwidths
from rlm.estimators.periodogram import checked_ordinates
from rlm.estimators.result import Estimate, announced, estimate_of
from rlm.quantizers import Quantizer


def local_whittle(
    x: ArrayLike, m: ArrayLike | None = None, *, quantizer: Quantizer | None = None, axis: int = -1
) -> Estimate:
    r"""Estimate the Hurst exponent from the lowest frequencies of the periodogram.

    Parameters
    ----------
    x : array_like
        A series of at least 32 points, or a batch of them.
    m : int or sequence of int, optional
        The bandwidth: how many Fourier frequencies to use, from 2 to ``n // 2``. The default
        is :math:`\lfloor n^{0.65} \rfloor`.
    quantizer : Quantizer, optional
        The rounding, sign or staircase that produced `x`. Giving it corrects the bias that it
        causes in a stationary series. It does not suit the changes of a rounded price: give the
        price itself to `rlm.fit` or `rlm.estimate`, with ``integrated=True``.
    axis : int
        The axis of time.

    Notes
    -----
    The estimate minimizes, over :math:`H` and :math:`c`,

    .. math::
        \begin{gathered}
        \sum_{j=1}^m \Big(\log f_j + \frac{I(\omega_j)}{f_j}\Big), \\[4pt]
        f_j = c\,\omega_j^{1-2H} + N_j.
        \end{gathered}

    Without a quantizer :math:`N_j = 0`, and the standard error is
    :math:`(4 \sum_j \nu_j^2)^{-1/2} \approx 1/(2\sqrt m)`, where :math:`\nu_j` is
    :math:`\log j` less its mean.

    With one, :math:`N_j` is the noise floor, the spectrum of the remainder, computed from the
    sample autocovariance through the inverse of the covariance map. That assumes a stationary
    Gaussian latent series, but no model for its spectrum. A quarter of the log determinant of
    Whittle's information is taken off the objective, a penalty like Firth's (1993) against the
    small-sample bias that heavy noise causes. Half the squared distance of :math:`H` from the
    uncorrected estimate is added, a ridge penalty that matters only if the noise is nearly all of
    the spectrum. The standard error from the information is scaled by how far it falls short on
    simulated fGn, quantized alike.

    Examples
    --------
    >>> import rlm
    >>> grid = rlm.Rounding.from_chi(0.1)
    >>> y = grid(rlm.FGN(0.85).simulate(2**14, rng=0))
    >>> round(rlm.local_whittle(y, m=2352).hurst, 2)
    0.73
    >>> round(rlm.local_whittle(y, m=2352, quantizer=grid).hurst, 2)
    0.83
    """
    batch = as_batch(x, axis)
    if quantizer is None:
        return announced(plain_estimate(batch, m))
    checked = check_correctable(quantizer)
    return announced(corrected_estimate(batch, m, checked, lambda row: read_record(row, checked)))


def plain_estimate(batch: Batch, m: ArrayLike | None) -> Estimate:
    """Return the estimate without a correction, and without warning of its findings."""
    counts, shown = bandwidths(m, batch.n)
    power = checked_ordinates(batch, counts.max(), counts.min())
    hurst = np.transpose([power_law_fit.fit_power_law(power[:, :count]) for count in counts])
    batch.refuse(np.isnan(hurst), "has a periodogram that no power law fits")
    error = functools.partial(power_law_fit.standard_errors, len(power), counts)
    return estimate_of(batch, "local Whittle", hurst, error, m=shown)


def corrected_estimate(
    batch: Batch, m: ArrayLike | None, quantizer: Quantizer, read: Callable[[Floats], Quantized]
) -> Estimate:
    """Return the estimate from the record that `read` gives for each row, without warning."""
    counts, shown = bandwidths(m, batch.n)
    fits = batch.each(lambda row: _above_noise.fit_record(read(row), counts))
    hurst = np.array([[band.hurst for band in fit.bands] for fit in fits])
    error = functools.partial(_above_noise.errors, fits, batch.n)
    doubts = _above_noise.doubts(fits, batch.layout)
    return estimate_of(batch, "local Whittle", hurst, error, doubts, m=shown, quantizer=quantizer)
