"""Whittle's likelihood for a pure power law, maximized for many periodograms at once."""

import functools
import math

import numpy as np

from rlm._core.checks import Floats, Integers

_BLOCK = 2**15
_BRACKET = 50.0
_START = 0.4
_LAST_STEP = 5e-4  # leaves an error near its fourth power
_MOST_CACHED = 2**16


def log_frequencies(m: int) -> Floats:
    """Return log j for j = 1 .. m, less its mean."""
    logs: Floats = _log_powers(m)[1] if m <= _MOST_CACHED else _logs(m)
    return logs


def _logs(m: int) -> Floats:
    logs: Floats = np.log(np.arange(1.0, m + 1))
    logs -= logs.mean()
    return logs


@functools.lru_cache(maxsize=16)
def _log_powers(m: int) -> Floats:
    """Return the log frequencies to the powers 0 to 4, one in each row."""
    powers = np.empty((5, m))
    powers[0], powers[1] = 1.0, _logs(m)
    for degree in (2, 3, 4):
        np.multiply(powers[degree - 1], powers[1], out=powers[degree])
    powers.flags.writeable = False
    return powers


def fit_power_law(power: Floats) -> Floats:
    """Return the local Whittle estimate of H from each row of periodogram ordinates.

    The objective is convex, so Householder's method inside a shrinking bracket finds its minimum,
    usually in two steps. Each row stops on its own, so that its result does not depend on the rest
    of the batch. A row whose objective has no minimum gives NaN.
    """
    m = power.shape[1]
    powers = (_log_powers if m <= _MOST_CACHED else _log_powers.__wrapped__)(m)
    stride = max(1, _BLOCK // m)
    slopes: list[float] = []
    for start in range(0, len(power), stride):
        slopes += _solve(power[start : start + stride], powers)
    return np.array([(1 + slope) / 2 for slope in slopes])


def _solve(power: Floats, log_powers: Floats) -> list[float]:
    """Find the slope 2H - 1 at which the weighted mean of the log frequencies is zero."""
    # The few numbers of each row are plain floats: a NumPy call would cost more than their sums.
    found = [math.nan] * len(power)
    searches = [(row, _START, -_BRACKET, _BRACKET) for row in range(len(power))]
    weights = power * np.exp(_START * log_powers[1])
    for _ in range(100):
        # Unlike BLAS, einsum sums in an order that does not depend on the number of threads.
        moments = np.einsum("rj,kj->rk", weights, log_powers).tolist()
        unfinished = []
        for (row, slope, low, high), sums in zip(searches, moments, strict=True):
            step = _step(*sums)
            low, high = (slope, high) if step > 0 else (low, slope)
            slope += step
            if abs(step) <= _LAST_STEP:
                found[row] = slope
            else:
                inside = low < slope < high
                unfinished.append((row, slope if inside else (low + high) / 2, low, high))
        if not unfinished:
            break
        searches = unfinished
        rows, slopes = [search[0] for search in searches], [search[1] for search in searches]
        weights = np.multiply.outer(slopes, log_powers[1])
        np.exp(weights, out=weights)
        weights *= power if len(rows) == len(power) else power[rows]
    return found


def _step(total: float, first: float, second: float, third: float, fourth: float) -> float:
    """Return a step of at most 1 towards the minimum, from weighted sums of the log powers."""
    if not total > 0:
        return math.nan
    # The objective's derivatives are the cumulants of the log frequencies under these weights.
    mean, second, third, fourth = first / total, second / total, third / total, fourth / total
    variance = second - mean * mean
    if variance <= abs(mean):
        return -math.copysign(1.0, mean)
    skew = third - mean * (3 * variance + mean * mean)
    excess = fourth - 3 * variance * variance - mean * (4 * skew + mean * (6 * variance + mean**2))
    newton = -mean / variance
    bend, twist = newton * skew / (2 * variance), newton * newton * excess / (6 * variance)
    above, below = 1 + bend, 1 + 2 * bend + twist
    # Far from the minimum the higher derivatives mislead, and Newton's step is the safer one.
    if 0 < below < 3 * above < 9 * below:
        return max(-1.0, min(1.0, newton * above / below))
    return newton


def standard_error(m: int) -> float:
    """Return the error from Whittle's information, which tends to 1 / (2 sqrt(m))."""
    return 0.5 / float(np.linalg.norm(log_frequencies(m)))


def standard_errors(rows: int, counts: Integers) -> Floats:
    """Return that error for each series and bandwidth."""
    return np.tile([standard_error(m) for m in counts.tolist()], (rows, 1))
