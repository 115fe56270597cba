"""Standard errors by a linearized parametric bootstrap, shared between series that are alike.

No replicate is refitted. All are measured at once, and each estimate is taken to first order
about the truth. The remainder is still estimated from each replicate: that cancels much of what
its non-Gaussian swings do, and without it the spread would come out up to twice too large.

The spread changes slowly with the parameters. So they are moved to the nearest node of a coarse
lattice, and the simulation at a node is run once. Its seed depends on the node alone: a series
always gets the same error, whatever was analysed before it.
"""

import functools
import math
import zlib
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rlm._core.checks import Floats
from rlm.correction._levels import UNIT_GRID
from rlm.correction.marginal import Marginal
from rlm.correction.remainder import (
    observed_autocovariance,
    remainder_autocovariance,
    remainder_lags,
)
from rlm.processes import FGN, Process
from rlm.quantizers.law import Law

_HURST_STEP = 0.05
_MEAN_STEP = 0.25  # In latent standard deviations.
_DEVIATION_STEP = 0.1  # On a logarithmic scale.
_NEGLIGIBLE_CHI = 25.0

_SHORTEST, _LONGEST = 2**11, 2**15
_ENOUGH_OFF_MODE = 150
_LONGEST_KEPT = 2**12
_BLOCK = 2**16
_NUDGE = 1e-3


@dataclass(frozen=True)
class Node:
    """A series to simulate: the latent process, summed or not, and how it is observed."""

    process: Process
    n: int
    marginal: Marginal | None = None
    integrated: bool = False
    count: int = 400


@dataclass(frozen=True, eq=False)
class Replicates:
    """What was measured on quantized series, with a row for each."""

    marginal: Marginal
    measured: Floats
    means: Floats
    autocovariances: Floats

    def at_own_law(self, function: Callable[[Law], Floats]) -> Floats:
        """Return `function` of the law that fits each row's mean and variance, to first order."""
        true, nudge = self.marginal, _NUDGE * self.marginal.deviation
        laws = [replace(true, mean=true.mean + nudge).law]
        if not true.two_valued:
            laws.append(replace(true, deviation=true.deviation + nudge).law)
        moments = np.array([true.law.mean, true.law.variance])
        slopes = ([(law.mean, law.variance) for law in laws] - moments)[:, : len(laws)]
        misses = np.column_stack([self.means, self.autocovariances[:, 0]]) - moments
        steps = misses[:, : len(laws)] @ np.linalg.pinv(slopes)
        value = base = function(true.law)
        for step, law in zip(steps.T, laws, strict=True):
            value = value + step[:, None] * (function(law) - base)
        return value

    def remainders(self) -> Floats:
        """Return the autocovariance of the remainder, as estimated from each row."""
        return self.at_own_law(lambda law: remainder_autocovariance(self.autocovariances, law))


def replicate(node: Node, measure: Callable[[Floats], Floats]) -> Replicates:
    """Simulate a node that has a marginal, and apply `measure` to rows of demeaned series."""
    marginal, parts = node.marginal, []
    assert marginal is not None
    for latent in latent_blocks(node):
        values = marginal.quantizer(marginal.mean + marginal.deviation * latent)
        means = values.mean(axis=1)
        values -= means[:, None]
        # Single precision halves the cost of the transforms, and is far finer than the noise.
        covariances = observed_autocovariance(values.astype(np.float32), remainder_lags(node.n))
        varying = covariances[:, 0] > 1e-20
        parts.append((measure(values)[varying], means[varying], covariances[varying]))
    return Replicates(marginal, *map(np.concatenate, zip(*parts, strict=True)))


def latent_blocks(node: Node) -> Iterator[Floats]:
    """Yield the latent series of a node, a few at a time. Every marginal sees the same ones."""
    latent = replace(node, marginal=None)
    for block in _kept(latent) if node.n <= _LONGEST_KEPT else _draw(latent):
        yield block.astype(np.float64)


def _draw(node: Node) -> Iterator[NDArray[np.float32]]:
    rng, stride = np.random.default_rng(zlib.crc32(repr(node).encode())), _BLOCK // node.n or 1
    for start in range(0, node.count, stride):
        x = node.process.simulate(node.n, min(stride, node.count - start), rng)
        if node.integrated:
            x = x.cumsum(axis=1)
        # The fit describes the sample and not the population, whose mean can be far away.
        x -= x.mean(axis=1, keepdims=True)
        yield (x / x.std(axis=1, keepdims=True)).astype(np.float32)


@functools.lru_cache(maxsize=12)  # Of at most 7 MB each.
def _kept(node: Node) -> list[NDArray[np.float32]]:
    return list(_draw(node))


def ratio_length(n: int, marginal: Marginal) -> int:
    """Return the length at which to measure a ratio of errors, which changes slowly with it."""
    wanted = max(n / 8, _ENOUGH_OFF_MODE * n / marginal.off_mode, _SHORTEST)
    return min(n, 1 << math.ceil(math.log2(wanted)), _LONGEST)


def nearest_hurst(hurst: float) -> float:
    """Return the lattice's nearest stationary Hurst exponent."""
    return min(max(round(round(hurst / _HURST_STEP) * _HURST_STEP, 2), 0.02), 0.98)


def nearest_marginal(marginal: Marginal | None) -> Marginal | None:
    """Return the lattice's nearest marginal, or None where rounding does not affect the spread."""
    if marginal is None:
        return None
    mean = marginal.mean
    if marginal.quantizer == UNIT_GRID:
        if marginal.deviation**2 > _NEGLIGIBLE_CHI:
            return None
        mean = abs(math.remainder(mean, 1.0))
    elif marginal.two_valued:
        mean = abs(mean)
    deviation = math.exp(round(math.log(marginal.deviation) / _DEVIATION_STEP) * _DEVIATION_STEP)
    step = _MEAN_STEP * deviation
    return Marginal(marginal.quantizer, round(round(mean / step) * step, 9), round(deviation, 9))


def nearest_node(hurst: float, n: int, marginal: Marginal | None) -> Node:
    """Return the node for a model-free estimate: fGn, summed once if H is clearly above 1."""
    integrated = bool(hurst > 1.1)  # The seed comes from the repr, which varies for a NumPy bool.
    process = FGN(nearest_hurst(hurst - integrated))
    return Node(process, n, nearest_marginal(marginal), integrated)


@functools.lru_cache(maxsize=4096)
def spread(statistic: Callable[..., Floats], node: Node, *settings: Hashable) -> float:
    """Return the standard deviation of ``statistic(node, *settings)``, a value a replicate.

    The observed series could be estimated from, so this is over the replicates that can, the
    others being NaN. If most cannot, nothing is known of the error, and it is infinite.
    """
    values = statistic(node, *settings)
    found = values[~np.isnan(values)]
    return float(found.std(ddof=1)) if 2 * len(found) >= len(values) > 3 else math.inf


def forget() -> None:
    """Drop every simulation that was kept, so that the next error is computed afresh."""
    spread.cache_clear()
    _kept.cache_clear()
