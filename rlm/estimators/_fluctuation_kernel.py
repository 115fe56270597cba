"""The fluctuation function of first-order DFA in one pass over the series, compiled by numba.

Prefix sums of the profile give the least-squares line of any box in constant time, but over a
whole series they cancel away most digits of a small box. So the series is cut into short blocks,
and each block measures its profile from its own chord. A box that crosses blocks is fitted piece by
piece, and the pieces are joined by a formula that only adds squares.
"""

import math

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

_Array = NDArray[np.float64]
_Line = tuple[float, float, float, float]  # points, mean, slope, residual sum of squares

_BLOCK = 512  # its three prefix sums stay in the first-level cache
_CENTRE = _BLOCK / 2  # time is counted from here, which keeps the sum of t y small
_EPSILON = 2.0**-52
_TOLERANCE = 2e-9

# One read-only signature serves writable arrays too, so nothing is compiled twice.
SIGNATURE = (
    numba.types.Array(numba.float64, 2, "C", readonly=True),
    numba.types.Array(numba.int64, 1, "C", readonly=True),
)
_inlined = register_jitable(error_model="numpy", forceinline=True)


@_inlined
def _accumulate(block: _Array, sums: _Array) -> tuple[float, float, float]:
    """Fill the prefix sums of y, t y and y^2; return the chord's slope, y's end and sum(dy^2)."""
    # Any slope near the mean will do, but a sum in four lanes is not held up by its own latency.
    a = b = c = d = 0.0
    quarter = len(block) // 4
    for i in range(quarter):
        a += block[4 * i]
        b += block[4 * i + 1]
        c += block[4 * i + 2]
        d += block[4 * i + 3]
    chord = (a + b + c + d) / (4 * quarter) if quarter else block[0]
    y = plain = timed = squared = roughness = 0.0
    time = -_CENTRE
    for i in range(len(block)):
        step = block[i] - chord
        roughness += step * step
        y += step
        plain += y
        timed += time * y
        squared += y * y
        time += 1.0
        sums[0, i + 1] = plain
        sums[1, i + 1] = timed
        sums[2, i + 1] = squared
    return chord, y, roughness


@_inlined
def _spread(points: float) -> float:
    """Return the sum of squared deviations of consecutive integers from their mean."""
    return points * (points * points - 1.0) * (1.0 / 12.0)


@_inlined
def _fit(sums: _Array, start: int, stop: int) -> _Line:
    """Fit a line to the profile on the points from start up to stop of the current block."""
    points = float(stop - start)
    total = sums[0, stop] - sums[0, start]
    moment = sums[1, stop] - sums[1, start] - (0.5 * (start + stop - 1) - _CENTRE) * total
    mean = total / points
    slope = moment / _spread(points) if points > 1 else 0.0
    return points, mean, slope, sums[2, stop] - sums[2, start] - mean * total - slope * moment


@_inlined
def _join(left: _Line, right: _Line) -> _Line:
    """Fit a line to two adjacent pieces, given the fit to each.

    Its slope is a weighted mean of three: those of the pieces, and that between their centres.
    The weighted squares by which they miss it are what the residual gains.
    """
    points = left[0] + right[0]
    between = 2.0 * (right[1] - left[1]) / points
    u, v, w = _spread(left[0]), _spread(right[0]), 0.25 * left[0] * right[0] * points
    slope = (u * left[2] + v * right[2] + w * between) / (u + v + w)
    gain = u * (left[2] - slope) ** 2 + v * (right[2] - slope) ** 2 + w * (between - slope) ** 2
    return points, left[1] + 0.5 * right[0] * between, slope, left[3] + right[3] + gain


@_inlined
def _whole_boxes(sums: _Array, start: int, length: int, size: int) -> tuple[float, int]:
    """Return the residual of the boxes that fit between start and length, and where they end."""
    levels = tilts = 0.0
    centre = start + 0.5 * (size - 1) - _CENTRE
    # Unsigned indices spare the inner loop its checks for negative ones.
    edge, stride, last = np.uint64(start), np.uint64(size), np.uint64(length - size)
    plain, timed = sums[0, edge], sums[1, edge]
    while edge <= last:
        edge += stride
        total = sums[0, edge] - plain
        moment = sums[1, edge] - timed - centre * total
        plain, timed = sums[0, edge], sums[1, edge]
        levels += total * total
        tilts += moment * moment
        centre += size
    squares = sums[2, edge] - sums[2, start]
    return squares - levels / size - tilts / _spread(float(size)), int(np.int64(edge))


@_inlined
def _one_series(series: _Array, sizes: NDArray[np.int64], result: _Array) -> None:
    sums = np.zeros((3, _BLOCK + 1))
    unfinished = np.zeros((len(sizes), 4))  # for each size, the line of the box still open
    result[:] = 0.0
    old_chord, old_end, doubt = series[0], 0.0, 0.0
    for first in range(0, len(series), _BLOCK):
        length = min(_BLOCK, len(series) - first)
        chord, end, roughness = _accumulate(series[first : first + length], sums)
        turn = chord - old_chord if first else 0.0
        # The rounding of the sum of t y, times the slope of a box, is the largest error made.
        doubt += math.sqrt(sums[2, length]) * math.sqrt(roughness * _spread(float(_BLOCK)))
        doubt += (turn * _BLOCK) ** 2
        whole = _fit(sums, 0, length)
        for j in range(len(sizes)):
            size, start = sizes[j], 0
            points = unfinished[j, 0]
            line = (0.0, 0.0, 0.0, 0.0)
            if points > 0:
                mean = unfinished[j, 1] - old_end + 0.5 * turn * (points - 1)
                line = (points, mean, unfinished[j, 2] - turn, unfinished[j, 3])
                start = min(size - int(points), length)
                line = _join(line, whole if start == length else _fit(sums, 0, start))
                if line[0] == size:
                    result[j] += line[3]
                    line = (0.0, 0.0, 0.0, 0.0)
            if start + size <= length:
                residual, start = _whole_boxes(sums, start, length, size)
                result[j] += residual
            if start < length:
                line = _fit(sums, start, length)
            unfinished[j, 0], unfinished[j, 1], unfinished[j, 2], unfinished[j, 3] = line
        old_chord, old_end = chord, end
    for j in range(len(sizes)):
        trusted = result[j] * _TOLERANCE > doubt * _EPSILON
        result[j] = result[j] / (len(series) // sizes[j] * sizes[j]) if trusted else np.nan


def all_series(rows: _Array, sizes: NDArray[np.int64]) -> _Array:
    """Return F^2(m) for each row and size, or NaN where rounding may have cost a billionth."""
    result = np.empty((len(rows), len(sizes)))
    for i in range(len(rows)):
        _one_series(rows[i], sizes, result[i])
    return result
