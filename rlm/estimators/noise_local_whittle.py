"""Local Whittle with a fitted floor of white noise, after Hurvich, Moulines and Soulier."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from rlm._core.checks import Floats
from rlm._core.containers import as_batch
from rlm._core.errors import Finding, ModelFitWarning
from rlm.estimators.bandwidth import bandwidths
from rlm.estimators.periodogram import checked_ordinates
from rlm.estimators.power_law_fit import log_frequencies
from rlm.estimators.result import Estimate, announced, estimate_of

# The slope 2H - 1, and the noise's share of the spectrum in the middle of the band.
_BOUNDS = [(0.002, 2.5), (0.0, 0.999)]
_STARTS = [(0.4, 0.0), (0.8, 0.6)]


def noise_local_whittle(x: ArrayLike, m: ArrayLike | None = None, *, axis: int = -1) -> Estimate:
    r"""Estimate the Hurst exponent of a long-memory signal under white noise of unknown level.

    The arguments are those of :func:`rlm.local_whittle`, with `m` at least 4. Hurvich, Moulines
    and Soulier (2005) maximize Whittle's likelihood for

    .. math:: f(\omega) = c\,\omega^{1-2H} + \theta, \qquad \theta \ge 0.

    At :math:`H = 1/2` signal and noise are alike, so the search runs from 0.501 to 1.75 and
    warns if it ends on a bound. Fitting :math:`\theta` is costly: the variance is about
    :math:`(H / d)^2` times that of the plain estimator.

    Examples
    --------
    >>> import rlm
    >>> x = rlm.FGN(0.9).simulate(2**18, rng=0) + rlm.FGN(0.5).simulate(2**18, rng=1)
    >>> round(rlm.noise_local_whittle(x, m=2**14).hurst, 1)
    0.9
    """
    batch = as_batch(x, axis)
    counts, shown = bandwidths(m, batch.n, minimum=4)
    power = checked_ordinates(batch, counts.max(), counts.min())
    fits = np.array([[_fit(row[:count]) for count in counts] for row in power])
    hurst, error = fits[..., 0], fits[..., 1]
    stuck = np.isclose(2 * hurst[..., None] - 1, _BOUNDS[0], rtol=0, atol=1e-6).any(axis=(1, 2))
    sentence = (
        f"the fit to {batch.layout.name(int(stuck.argmax()))} ended on a bound of H. Noise can "
        "only be told from a signal with long memory; compare local_whittle."
    )
    doubts = [Finding("bound", sentence, ModelFitWarning)] if stuck.any() else []
    return announced(estimate_of(batch, "local Whittle with noise", hurst, error, doubts, m=shown))


def _fit(power: Floats) -> tuple[float, float]:
    from scipy import optimize

    logs = log_frequencies(len(power))

    def shape(parameters: Floats) -> tuple[Floats, Floats]:
        """Return the spectrum up to a factor, and the derivatives of its logarithm."""
        slope, share = parameters
        law = np.exp(-slope * logs)
        spectrum = (1 - share) * law + share
        return spectrum, np.array([(share - 1) * law * logs, 1 - law]) / spectrum

    def objective(parameters: Floats) -> tuple[float, Floats]:
        spectrum, derivatives = shape(parameters)
        ratio = power / spectrum
        value = math.log(ratio.mean()) + np.log(spectrum).mean()
        return value, derivatives @ (1 - ratio / ratio.mean()) / len(power)

    options = {"ftol": 1e-14, "gtol": 1e-9}
    fits = [
        optimize.minimize(objective, start, jac=True, bounds=_BOUNDS, options=options)
        for start in _STARTS
    ]
    best = min(fits, key=lambda fit: fit.fun).x
    (a, b), (_, c) = np.cov(shape(best)[1], bias=True) * len(power)
    return (1 + best[0]) / 2, 0.5 / math.sqrt(max(a - b * b / c, 1e-300))
