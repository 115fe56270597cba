"""The latent mean and standard deviation, fitted to the counts of the observed levels."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from rlm._core.checks import Floats
from rlm._core.containers import Layout
from rlm._core.errors import DegenerateSeriesError, Finding, SparseLevelsWarning
from rlm.quantizers import Quantizer, Sign, Staircase
from rlm.quantizers.base import law_of
from rlm.quantizers.grid_laws import FINE_CHI
from rlm.quantizers.law import Law

_FEWEST_OFF_MODE = 10
_FEW_OFF_MODE = 50


@dataclass(frozen=True)
class Marginal:
    """The normal law that, put through `quantizer`, best explains the counts."""

    quantizer: Quantizer
    mean: float
    deviation: float
    off_mode: float = math.inf
    """How many points lie off the commonest level."""

    @cached_property
    def law(self) -> Law:
        return law_of(self.quantizer, self.mean, self.deviation**2)

    @property
    def two_valued(self) -> bool:
        """Whether only the threshold is known, `deviation` being 1 by convention."""
        return isinstance(self.quantizer, Sign)

    @property
    def chi(self) -> float | None:
        """The latent variance in squared steps, if the counts tell it."""
        return None if self.two_valued else self.deviation**2


def fit_marginal(values: Floats, quantizer: Quantizer) -> Marginal:
    """Fit a series of standard levels by the likelihood of the cells that they stand for.

    With two neighbouring levels only, the result is for a Sign whatever the quantizer. The
    observed variance then differs from that of the result's law by a constant factor.
    """
    if isinstance(quantizer, Sign):
        cells, thresholds = (values > 0).astype(np.intp), np.zeros(1)
    elif isinstance(quantizer, Staircase):
        cells, thresholds = (
            np.searchsorted(quantizer.levels, values),
            np.array(quantizer.thresholds),
        )
    else:
        chi = values.var() - 1 / 12
        if chi >= FINE_CHI:
            # Sheppard's correction is exact here, and its cost does not grow with the levels.
            return Marginal(quantizer, float(values.mean()), math.sqrt(chi))
        cells = (values - values.min()).astype(np.intp)
        thresholds = np.arange(values.min() - 1, values.max() + 1) + 0.5
        cells += 1
    counts = np.bincount(cells, minlength=len(thresholds) + 1)
    off_mode = int(len(values) - counts.max())
    if off_mode < _FEWEST_OFF_MODE:
        raise DegenerateSeriesError(
            f"only {off_mode} of {len(values):,} points lie off the commonest level, "
            f"and the correction needs at least {_FEWEST_OFF_MODE}"
        )
    seen = np.flatnonzero(counts)
    shares = counts[seen] / len(values)
    if len(seen) == 2 and seen[1] == seen[0] + 1:
        return Marginal(Sign(), float(special.ndtri(shares[1])), 1.0, off_mode)
    if len(seen) == 2 and seen[0] == 0 and seen[1] == len(thresholds):
        raise DegenerateSeriesError("only the two outermost levels occur; use Sign() for such data")
    edges = np.concatenate([[-np.inf], thresholds, [np.inf]])
    return Marginal(quantizer, *_most_likely(edges[seen], edges[seen + 1], shares), off_mode)


def _most_likely(lower: Floats, upper: Floats, shares: Floats) -> tuple[float, float]:
    """Maximize the interval-censored normal likelihood.

    It is concave in (mean / deviation, 1 / deviation), where Newton's method is safe.
    """
    ends = np.array([lower, upper])
    bounded = np.isfinite(ends)
    middles = np.where(bounded, ends, 0).sum(axis=0) / bounded.sum(axis=0)
    centre = float(shares @ middles)
    scale = math.sqrt(shares @ (middles - centre) ** 2)
    ends = (ends - centre) / scale
    design = np.array([-np.ones_like(ends), np.where(bounded, ends, 0)])

    def log_mass(z: Floats) -> Floats:
        low, high = special.log_ndtr(np.where(z[0] > 0, -z[::-1], z))
        mass: Floats = high + np.log(-np.expm1(low - high))
        return mass

    shift, slope = 0.0, 1.0
    z, mass = ends, log_mass(ends)
    for _ in range(100):
        ratio = np.exp(-(z**2) / 2 - mass) * [[-1], [1]] / math.sqrt(2 * math.pi)
        scores = (design * ratio).sum(axis=1)
        bend = (np.where(bounded, z, 0) * ratio * shares).ravel()
        flat = design.reshape(2, -1)
        information = (flat * bend) @ flat.T + (scores * shares) @ scores.T
        step = np.linalg.solve(information, scores @ shares)
        if np.abs(step).max() < 1e-7:
            shift, slope = shift + step[0], slope + step[1]
            return float(centre + scale * shift / slope), float(scale / slope)
        previous = shares @ mass
        for _ in range(50):
            if slope + step[1] > 0:
                z = (slope + step[1]) * ends - (shift + step[0])
                mass = log_mass(z)
                if shares @ mass >= previous - 1e-13:
                    break
            step /= 2
        shift, slope = shift + step[0], slope + step[1]
    raise DegenerateSeriesError("no normal law fits the counts of the levels")


def sparse(marginals: Iterable[Marginal | None], layout: Layout) -> list[Finding]:
    """Find the first series whose fit rests on few points."""
    for row, marginal in enumerate(marginals):
        if marginal is not None and marginal.off_mode < _FEW_OFF_MODE:
            sentence = (
                f"{layout.name(row)} has only {marginal.off_mode} points off its commonest level, "
                "so the correction is unreliable. A longer or finer record would help."
            )
            return [Finding("sparse", sentence, SparseLevelsWarning)]
    return []
