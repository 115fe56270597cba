"""The filter's loop for numba. `filter` holds the definition, with dense matrices."""

import math

import numpy as np
from numba.extending import register_jitable

from rlm._core.checks import Floats

# As in `truncated`. numba would not renew its cache for a change to a constant that is imported.
FAR, NARROW = 1e30, 2e-3
_ROOT_HALF = math.sqrt(0.5)
_ROOT_HALF_PI = math.sqrt(math.pi / 2)
_DEEP = 25.0  # Beyond this, erfc nears underflow.


@register_jitable
def _mills(x: float) -> float:
    """Return the normal tail beyond a large x, over the density at x."""
    u = 1 / (x * x)
    return (1 - u * (1 - 3 * u * (1 - 5 * u * (1 - 7 * u * (1 - 9 * u * (1 - 11 * u)))))) / x


@register_jitable
def _mean_and_variance(low: float, high: float) -> tuple[float, float]:
    low, high = max(low, -FAR), min(high, FAR)
    centre, half = (low + high) / 2, (high - low) / 2
    if half * (1 + abs(centre)) < NARROW:
        variance = half * half / 3
        return centre * (1 - variance), variance
    near, far = max(low, -high), max(high, -low)
    if near < -9:
        return 0.0, 1.0
    # Where the far bound adds less than rounding error, its two functions are not worth their time.
    bounded = far < 9 or (far - near) * (far + near) < 80
    if near > _DEEP:
        at_near, at_far = 1.0, math.exp((near - far) * (near + far) / 2)
        mass = _mills(near) - at_far * _mills(far)
    else:
        at_near = math.exp(-near * near / 2)
        at_far = math.exp(-far * far / 2) if bounded else 0.0
        beyond = math.erfc(far * _ROOT_HALF) if bounded else 0.0
        mass = (math.erfc(near * _ROOT_HALF) - beyond) * _ROOT_HALF_PI
    mean = (at_near - at_far) / mass
    variance = 1 + (near * at_near - far * at_far) / mass - mean * mean
    return math.copysign(mean, centre), min(max(variance, 0.0), 1.0)


def run(
    system: tuple[Floats, Floats, Floats, Floats, float],
    measurement: tuple[Floats, Floats, Floats, Floats, bool],
    state: Floats,
    covariance: Floats,
    predictions: Floats,
    gains: Floats,
) -> None:
    """Fill `predictions` and any rows of `gains`, and carry `state` and `covariance` to the end.

    Most states only decay. The few that do more, the ARMA part and the level, are `moving`.
    """
    poles, weights, ar, ma, white = system
    low, high, spread, design, integrated = measurement
    size, count, lags, terms = len(state), len(poles), len(ar), design.shape[1]
    first, level, moving = count + lags, count + lags + terms, lags + integrated
    floor = weights.sum() ** 2 + white
    decay, noise = np.ones(size), np.zeros(size)
    decay[:count], noise[:count] = poles, 1.0
    # Vectors that the transition acts on: the state, its covariance with the observation, and
    # its covariance with each moving state of the next step.
    rows, with_u = np.zeros((2 + moving, size)), np.zeros(size)
    rows[0] = state
    for i in range(count):
        for j in range(size):
            with_u[j] += weights[i] * covariance[i, j]

    for t in range(len(low)):
        scale = spread[t]
        for j in range(size):
            rows[1, j] = scale * (with_u[j] + (covariance[count, j] if lags else 0.0))
        for i in range(terms):
            regressor = design[t, i]
            for j in range(size):
                rows[1, j] += regressor * covariance[first + i, j]
        if integrated:
            for j in range(size):
                rows[1, j] += covariance[level, j]
                rows[2 + lags, j] = rows[1, j]
        for i in range(lags):
            for j in range(size):
                later = covariance[count + i + 1, j] if i + 1 < lags else 0.0
                rows[2 + i, j] = later + ar[i] * covariance[count, j] + (ar[i] + ma[i]) * with_u[j]

        for row in range(2 + moving):
            u = 0.0
            for i in range(count):
                u += weights[i] * rows[row, i]
                rows[row, i] *= poles[i]
            x = u + (rows[row, count] if lags else 0.0)
            y = scale * x + (rows[row, level] if integrated else 0.0)
            for i in range(terms):
                y += design[t, i] * rows[row, first + i]
            for i in range(lags):
                later = rows[row, count + i + 1] if i + 1 < lags else 0.0
                rows[row, count + i] = later + ar[i] * x + ma[i] * u
            if integrated:
                rows[row, level] = y
            if row < 2:
                predictions[row, t] = y

        added = white * scale * scale
        if integrated:
            rows[1, level] += added
            rows[2 + lags, level] += added
        variance = max(predictions[1, t] + added, floor * scale * scale)
        predictions[1, t] = variance
        precision = 1 / math.sqrt(variance)
        mean, kept = _mean_and_variance(
            (low[t] - predictions[0, t]) * precision, (high[t] - predictions[0, t]) * precision
        )
        pull, shrink = mean * precision, (1 - kept) * precision * precision
        for j in range(size):
            rows[0, j] += pull * rows[1, j]
            with_u[j] = 0.0
        if len(gains):
            for j in range(size):
                gains[t, j] = rows[1, j]

        for i in range(size):
            fade, loss, shock = decay[i], shrink * rows[1, i], noise[i]
            weight = weights[i] if i < count else 0.0
            for j in range(size):
                value = fade * decay[j] * covariance[i, j] - loss * rows[1, j] + shock * noise[j]
                covariance[i, j] = value
                with_u[j] += weight * value
        for row in range(moving):
            i = count + row if row < lags else level
            loss, total = shrink * rows[1, i], 0.0
            for j in range(size):
                covariance[i, j] = covariance[j, i] = rows[2 + row, j] - loss * rows[1, j]
            for j in range(count):
                total += weights[j] * covariance[i, j]
            with_u[i] = total

    state[:] = rows[0]
