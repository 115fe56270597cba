"""The corrected fit to the lowest frequencies, on which local Whittle and GPH both rest."""

from typing import NamedTuple

import numpy as np

from rlm._core.checks import Floats, Integers
from rlm._core.containers import Layout
from rlm._core.errors import CorrectionWarning, DegenerateSeriesError, Finding
from rlm._core.fourier import NO_POWER, ordinates
from rlm.correction import calibration
from rlm.correction.marginal import Marginal, sparse
from rlm.correction.record import Quantized
from rlm.correction.remainder import remainder_spectrum
from rlm.estimators.noisy_power_law_fit import NoisyFit, fit_above_noise
from rlm.estimators.power_law_fit import log_frequencies, standard_error

_FRAGILE_LOSS = 4.0


class BandFits(NamedTuple):
    """One series' marginal law, and the fit at each bandwidth."""

    marginal: Marginal
    bands: list[NoisyFit]


def fit_record(record: Quantized, counts: Integers) -> BandFits:
    noise, power = record.noise, ordinates(record.centred, counts.max())
    if np.count_nonzero(power[: counts.min()] > NO_POWER) < 2:
        raise DegenerateSeriesError("there is no power at the lowest frequencies")
    return BandFits(record.marginal, [fit_above_noise(power[:m], noise[:m]) for m in counts])


def doubts(fits: list[BandFits], layout: Layout) -> list[Finding]:
    findings = sparse([fit.marginal for fit in fits], layout)
    loss = [max(band.error / standard_error(len(band.share)) for band in fit.bands) for fit in fits]
    if max(loss) > _FRAGILE_LOSS:
        sentence = (
            f"rounding noise drowns the spectrum of {layout.name(int(np.argmax(loss)))}: the "
            f"standard error is {max(loss):.0f} times that of unrounded data, and the estimate "
            "may be biased too. A larger m or a longer record would help."
        )
        findings.append(Finding("noise", sentence, CorrectionWarning))
    return findings


def errors(fits: list[BandFits], n: int) -> Floats:
    """Return the information's standard errors, scaled by how far they fall short in simulation."""
    return np.array([[_error(band, fit.marginal, n) for band in fit.bands] for fit in fits])


def _error(band: NoisyFit, marginal: Marginal, n: int) -> float:
    m, short = len(band.share), calibration.ratio_length(n, marginal)
    node = calibration.nearest_node(band.hurst, short, marginal)
    if node.marginal is None:
        return band.error
    # The same highest frequency, and so the same share of noise, in a shorter series.
    return band.error * calibration.spread(_studentized, node, max(m * short // n, min(m, 128)))


def _studentized(node: calibration.Node, m: int) -> Floats:
    """Return each replicate's one-step estimate less the true H, in nominal standard errors.

    The step is one of Fisher scoring from the true H, without the penalties, and its sign is
    reversed, which does not matter to a standard deviation.
    """
    replicates = calibration.replicate(node, lambda rows: ordinates(rows, m))
    noise = remainder_spectrum(replicates.remainders(), node.n)[:, :m]
    logs = log_frequencies(m)
    shape = np.exp((1 - 2 * (node.process.hurst + node.integrated)) * logs)
    power, noise = replicates.measured / shape, noise / shape
    # Each replicate's own amplitude, by a few rounds of Fisher scoring; noise may be all there is.
    level = power.mean(axis=1, keepdims=True)
    least = 1e-3 * level + NO_POWER
    for _ in range(4):
        weights = np.maximum(level + noise, least) ** -2.0
        level = np.maximum(np.average(power - noise, 1, weights, keepdims=True), least)
    share = level / (level + noise)
    weights = share * (logs - (share**2 @ logs / (share**2).sum(axis=1))[:, None])
    steps: Floats = (weights * (power / (level + noise) - 1)).sum(axis=1)
    steps /= np.linalg.norm(weights, axis=1)
    return steps
