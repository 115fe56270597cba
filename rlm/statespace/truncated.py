"""The standard normal law inside a cell, which may be a point, a half line or the whole line."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from rlm._core.checks import Floats

NARROW = 2e-3
"""Below this half width, scaled by the density's slope, a series beats a difference of tails."""
FAR = 1e30
"""Stands in for an infinite bound, so that no product of zero and infinity arises."""

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
_ROOT_HALF = math.sqrt(0.5)


class Truncated(NamedTuple):
    """The law of a standard normal z, given its cell."""

    log_mass: Floats
    """The log of the cell's probability; of its density, for a point."""
    mean: Floats
    square: Floats
    """The mean of z squared."""
    curvature: tuple[Floats, Floats, Floats]
    """Minus the second derivatives of `log_mass` in (a, b), as the bounds t become t - a - b t."""


def truncated(low: Floats, high: Floats) -> Truncated:
    """Return the law between `low` and `high`."""
    return law_of(*moments(low, high))


def law_of(
    log_mass: Floats, mean: Floats, square: Floats, with_square: Floats, of_square: Floats
) -> Truncated:
    """Return the law that has these `moments`."""
    shift = np.clip(1 - square + mean * mean, 0.0, 1.0)
    stretch = np.clip(1 + square - of_square, 0.0, 1 + square)
    limit = np.sqrt(shift * stretch)  # Rounding error far in a tail must not break concavity.
    cross = np.clip(mean - with_square, -limit, limit)
    return Truncated(log_mass, mean, square, (shift, cross, stretch))


def mean_and_variance(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Return the mean and the variance between `low` and `high`."""
    _, mean, square, _, _ = moments(low, high)
    return mean, np.minimum(np.maximum(square - mean * mean, 0.0), 1.0)


def update(law: tuple[Any, ...], moved: Any, widened: Any) -> tuple[Any, Any]:
    """Return the pull on a prediction's mean, and the share of its variance that a cell removes.

    `law` holds the `moments` for a prediction whose mean is lower by `moved` and whose deviation
    is smaller by `widened`, both tiny. That deviation is the unit of all four. The kernel runs
    this function too.
    """
    _, mean, square, with_square, of_square = law
    kept = np.minimum(np.maximum(square - mean * mean, 0.0), 1.0)
    # The derivatives of what is kept are of its own size, whatever rounding error says.
    by_move = np.minimum(np.maximum(with_square - 2 * mean * kept, -4 * kept), 4 * kept)
    by_width = np.minimum(np.maximum(of_square - 2 * mean * with_square, -2 * kept), 6 * kept)
    pull = mean - (1 - kept) * moved + (with_square - 2 * mean) * widened
    return pull, 1 - kept - by_move * moved - (by_width + 2 - 4 * kept) * widened


def moments(low: Floats, high: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Return the log mass, the means of z and of z^2, and the covariances of those two with z^2."""
    # Reflect each cell into the upper half, where erfc keeps its digits.
    low, high = np.maximum(low, -FAR), np.minimum(high, FAR)
    near, far = np.maximum(low, -high), np.maximum(high, -low)
    centre, half = (low + high) / 2, (high - low) / 2
    sign, narrow = np.copysign(1.0, centre), half * (1 + np.abs(centre)) < NARROW
    with np.errstate(all="ignore"):
        # The density at the near bound, or at zero if the cell holds it, is the unit.
        nearest = np.maximum(near, 0.0)
        at_near = np.exp((nearest * nearest - near * near) / 2)
        at_far = np.exp((nearest - far) * (nearest + far) / 2)
        tail = special.erfcx(np.abs(near) * _ROOT_HALF) * at_near
        mass = np.where(near < 0, 2 - tail, tail) - special.erfcx(far * _ROOT_HALF) * at_far
        mass *= math.sqrt(math.pi / 2)
        at_near, at_far = at_near / mass, at_far / mass
        variance = half * half / 3
        mean = np.where(narrow, centre * (1 - variance), sign * (at_near - at_far))
        square = np.where(narrow, mean * mean + variance, 1 + near * at_near - far * at_far)
        width = np.where(narrow, np.where(half > 0, 2 * half, 1.0), mass)
        exponent = np.where(narrow, centre * mean + variance, nearest * nearest)
        at_near, at_far = near * near * at_near, far * far * at_far
        with_square = np.where(narrow, 0.0, (2 - square) * mean + sign * (at_near - at_far))
        of_square = np.where(narrow, 0.0, (3 - square) * square + near * at_near - far * at_far)
        return np.log(width) - exponent / 2 - _LOG_ROOT_TWO_PI, mean, square, with_square, of_square
