"""The squared fluctuation function of detrended fluctuation analysis.

The NumPy code here is the definition. If numba is installed, first-order DFA runs in a compiled
kernel instead, unless the environment variable ``RLM_NO_NUMBA`` is set to anything but ``0``.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from rlm._core.checks import Floats, Integers
from rlm._core.compiled import compiled

_POINTS = 2**15  # worked on at a time, so that temporaries stay in cache
_LONG_BOX = 2**12


def squared_fluctuation(rows: Floats, sizes: Integers, order: int) -> Floats:
    """Return F^2(m), of shape (series, sizes), for checked series in the rows of an array.

    Boxes run from the start, the tail is dropped, and flat boxes count. Where every box of a size
    is flat the result is exactly zero. A row's result does not depend on the other rows.
    """
    kernel = compiled("rlm.estimators._fluctuation_kernel", "all_series") if order == 1 else None
    if kernel is None:
        result = _from_profile(rows, sizes, order)
    else:
        result = kernel(np.ascontiguousarray(rows), np.ascontiguousarray(sizes))
    # Both leave NaN where the fluctuation is too small beside the profile to keep its digits.
    for row, column in zip(*np.nonzero(np.isnan(result)), strict=True):
        result[row, column] = _box_by_box(rows[row], int(sizes[column]), order)
    return result


def _from_profile(rows: Floats, sizes: Integers, order: int) -> Floats:
    """Integrate each series once, and detrend that profile in boxes of every size."""
    count, n = rows.shape
    result = np.zeros((count, len(sizes)))
    height = max(1, _POINTS // n)
    for first in range(0, count, height):
        group, out = rows[first : first + height], result[first : first + height]
        profile = group - group.mean(axis=1, keepdims=True)
        np.cumsum(profile, axis=1, out=profile)
        for column, size in enumerate(sizes.tolist()):
            basis = _basis(size, order)
            for boxes in _boxes(profile, size):
                out[:, column] += _residual(boxes, basis)
        out /= n // sizes * sizes
        reach = np.maximum(profile.max(axis=1), -profile.min(axis=1))
        out[out < (1e-6 * reach[:, None]) ** 2] = np.nan
    return result


def _box_by_box(series: Floats, size: int, order: int) -> float:
    """Integrate afresh in each box: slower, but no box inherits the rounding of another."""
    basis = _basis(size, order)
    total = 0.0
    for boxes in _boxes(series[None], size):
        # The first increment only sets the profile's level, and a constant only its slope.
        profile = boxes - boxes[..., 1:2]
        profile[..., 0] = 0.0
        total += _residual(np.cumsum(profile, axis=2, out=profile), basis)[0]
    return total / (len(series) // size * size)


def _boxes(rows: Floats, size: int) -> Iterator[Floats]:
    """Yield views of shape (series, boxes, size) that together hold all the whole boxes."""
    end = rows.shape[1] // size * size
    width = max(1, _POINTS // size) * size
    for start in range(0, end, width):
        yield rows[:, start : min(start + width, end)].reshape(len(rows), -1, size)


def _residual(boxes: Floats, basis: Floats) -> Floats:
    """Return, for each series, the sum of squares that is left by the fit in each box."""
    if boxes.shape[2] <= _LONG_BOX:
        misfit = (boxes @ basis.T) @ basis
    else:  # BLAS would share a long sum among threads, and the last digit would depend on them
        misfit = np.stack([np.einsum("bk,kt", np.einsum("bt,kt", b, basis), basis) for b in boxes])
    misfit -= boxes
    total: Floats = np.square(misfit, out=misfit).reshape(len(boxes), -1).sum(axis=1)
    return total


def _basis(size: int, order: int) -> Floats:
    """Return rows that are an orthonormal basis of the polynomials on a box."""
    return (_polynomials if size <= _LONG_BOX else _polynomials.__wrapped__)(size, order)


@lru_cache(maxsize=256)
def _polynomials(size: int, order: int) -> Floats:
    time = np.linspace(-1.0, 1.0, size)
    basis = np.empty((order + 1, size))
    basis[0] = size**-0.5
    for degree in range(1, order + 1):
        new = np.multiply(time, basis[degree - 1], out=basis[degree])
        for old in basis[:degree][::-1]:
            new -= np.einsum("t,t", new, old) * old
        new /= np.sqrt(np.einsum("t,t", new, new))
    return basis
