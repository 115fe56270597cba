"""Find the grid on which a series lies, through the noise of floating point and of printing."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from rlm._core.checks import Floats
from rlm.correction.record import check_correctable
from rlm.quantizers import Quantizer, Rounding, Sign

#: The furthest that a value may lie from its level, in steps. Whole degrees Fahrenheit that
#: were converted to Celsius and printed to one decimal are off by up to 0.09.
_SLACK = 0.2
#: The search allows a little less, so that no grid that it finds is then refused.
_SEARCH_SLACK = 0.199
#: A grid is believed if values with no grid would come as close to one less often than this.
_CHANCE = 1e-6
#: A grid with more levels than this between its quartiles is as good as none.
_FINEST = 1e5


def settle_quantizer(x: Floats, quantizer: object) -> tuple[Floats, Quantizer | None]:
    """Find the quantizer if it is "auto", and put the values on its levels. NaN stays NaN."""
    seen = ~np.isnan(x)
    found: Quantizer | None = None
    if isinstance(quantizer, str):
        if quantizer != "auto":
            raise ValueError(f"quantizer must be 'auto', None or a Quantizer, not {quantizer!r}")
        found = find_quantizer(x[seen])
    elif quantizer is not None:
        found = check_correctable(quantizer)
    values = x.copy()
    if isinstance(found, Rounding | Sign):
        values[seen] = snap(x[seen], found)
    return values, found


def find_quantizer(x: Floats) -> Rounding | Sign | None:
    """The coarsest grid that holds every value; `Sign` for two values; None for neither."""
    values = np.unique(x)
    if len(values) < 3:
        return Sign() if len(values) == 2 else None
    gaps = np.diff(values)
    spread = values[3 * len(values) // 4] - values[len(values) // 4]
    if np.count_nonzero(gaps > spread / _FINEST / 2) > 40 * _FINEST:
        return None

    for cut in _noise_cuts(gaps):
        first = np.flatnonzero(np.append(True, gaps > cut))
        low, high = values[first], values[np.append(first[1:], len(values)) - 1]
        if len(first) == 2:
            if _is_two_valued(values, low, high):
                return Sign()
        elif grid := _grid(low, high, tight=len(values) <= 5 * len(first)):
            return grid
    return None


def step_on(x: Floats, step: float) -> Rounding:
    """The grid of a known step that lies closest to the values."""
    values, counts = np.unique(x, return_counts=True)
    turns = np.exp(2j * np.pi * ((values - values[0]) / step % 1))
    anchor = values[0] + step * np.angle(turns.mean()) / (2 * np.pi)
    residuals = values - Rounding(step, anchor)(values)
    if np.abs(residuals).max() > _SLACK * step:
        # No grid holds them all. One through the commonest value shows which are to blame.
        anchor, residuals = values[counts.argmax()], np.zeros(1)
    noise = 2 * float(np.median(np.abs(residuals))) + _resolution(values)
    return Rounding(step, _offset(anchor, step, min(noise, 0.05 * step)))


def snap(x: Floats, quantizer: Rounding | Sign) -> Floats:
    """Put each value exactly on its level, refusing any that is not near one."""
    if isinstance(quantizer, Sign):
        values = np.unique(x)
        upper = values > values[0] / 2 + values[-1] / 2
        low, high = values[[0, upper.argmax()]], values[[upper.argmax() - 1, -1]]
        if len(values) > 2 and _is_two_valued(values, low, high):
            return np.asarray(np.where(x >= low[1], values[-1], values[0]), dtype=np.float64)
        return x
    snapped: Floats = quantizer(x)
    off = np.abs(x - snapped) > _SLACK * quantizer.step
    if off.any():
        raise ValueError(
            f"the value {x[off.argmax()]:.10g} is not on the grid of step {quantizer.step:.10g} "
            f"({off.sum():,} of {len(x):,} are not); correct the step, or let it be found"
        )
    if snapped.min() == snapped.max() and x.min() < x.max():
        raise ValueError(
            f"the step {quantizer.step:.10g} is wider than the series, which runs from "
            f"{x.min():.10g} to {x.max():.10g}; correct the step, or let it be found"
        )
    return snapped


def _noise_cuts(gaps: Floats) -> list[float]:
    """Sizes that may part the gaps within a level from those between levels, largest first."""
    ordered = np.sort(gaps)
    jumps = np.flatnonzero(ordered[1:] / 2.5 > ordered[:-1])
    return [*ordered[jumps][::-1][:12].tolist(), 0.0]


def _is_two_valued(values: Floats, low: Floats, high: Floats) -> bool:
    """Two clusters fit any grid, so they count only when they are as tight as rounding error."""
    return len(values) <= 32 and bool((high - low).max() <= 1e-5 * (low[1] - high[0]))


def _grid(low: Floats, high: Floats, tight: bool) -> Rounding | None:
    """The grid through clusters of values that run from `low` to `high`, if there is one.

    `tight` says that each cluster holds only a few distinct values.
    """
    centres = low + (high - low) / 2
    gaps = np.diff(centres)
    middle = centres[len(centres) // 4 : 3 * len(centres) // 4 + 1]
    for tried, guess in enumerate(_steps(gaps), 1):
        if guess < max(np.ptp(middle) / _FINEST, 16 * _resolution(middle)):
            return None
        index = _indices(gaps, guess)
        step, start = _line(index, centres)
        levels = start + step * index
        worst = float(np.maximum(high - levels, levels - low).max())
        noise = worst + _resolution(centres)
        # Two clusters fix the grid; each further one falls near it by chance 2 * noise / step.
        log_chance = (len(centres) - 2) * math.log(min(2 * noise / step, 1.0))
        # A handful of adjacent levels cannot beat those odds, and need only be evenly spaced.
        adjacent = tight and index[-1] < 2 * len(index) and worst < 0.005 * step
        # Rounded data less a few different means come near some very fine grid, and by no chance.
        # Most of its levels are empty, so a grid like that must fit closely.
        slack = _SEARCH_SLACK if np.median(np.diff(index)) <= 2 else 0.01
        if adjacent or (worst <= slack * step and log_chance < math.log(_CHANCE / tried**2)):
            tolerance = min(2 * noise + 1e-7 * step, _SEARCH_SLACK * step)
            return _simplest(Rounding(step, start), index, low, high, tolerance)
    return None


def _simplest(
    fitted: Rounding, index: Floats, low: Floats, high: Floats, tolerance: float
) -> Rounding:
    """The grid with the simplest step and offset that fits as well as the fitted one."""

    def fits(grid: Rounding) -> bool:
        levels = np.asarray(grid(low))
        same = np.array_equal(np.rint((levels - levels[0]) / grid.step), index)
        return same and bool(np.maximum(high - levels, levels - low).max() <= tolerance)

    def grids() -> Iterator[Rounding]:
        steps = list(dict.fromkeys(_simpler(fitted.step)))
        # Far from zero, a long enough decimal always puts zero on the grid; that proves nothing.
        reach = np.abs(low).max() / (high[-1] - low[0])
        yield from (Rounding(step) for step in steps[: 8 if reach < 10 else 4])
        for step in [*steps, fitted.step]:
            anchor = float(np.mean(low + (high - low) / 2 - step * index))
            yield Rounding(step, _offset(anchor, step, tolerance / 2))

    plain = Rounding(fitted.step, math.remainder(fitted.offset, fitted.step))
    return next(filter(fits, grids()), plain)


def _steps(gaps: Floats) -> Iterator[float]:
    """The smallest gap, then those whole parts of it that also divide the next smallest."""
    smallest = np.sort(np.partition(gaps, min(5, len(gaps) - 1))[:6])
    yield float(smallest[0])
    parts = np.arange(2, 2000)
    multiples = parts[:, None] * (smallest / smallest[0])
    fits = np.abs(multiples - np.rint(multiples)).max(axis=1) < 0.01
    yield from (smallest[0] / parts[fits][:10]).tolist()


def _indices(gaps: Floats, step: float) -> Floats:
    """Count the steps to each level, sharpening the step on short gaps before the long ones."""
    limit = 1.45 * gaps.min()
    while True:
        short = gaps[gaps <= limit]
        step = short.sum() / np.maximum(np.rint(short / step), 1).sum()
        if len(short) == len(gaps):
            return np.append(0.0, np.cumsum(np.maximum(np.rint(gaps / step), 1)))
        limit = max(1.5 * limit, gaps[gaps > limit].min())


def _line(index: Floats, centres: Floats) -> tuple[float, float]:
    """Least squares, from the first centre so that a large offset costs no digits."""
    centred, rise = index - index.mean(), centres - centres[0]
    step = float(np.sum(centred / np.sum(centred * centred) * rise))
    return step, float(centres[0] + np.mean(rise - step * index))


def _simpler(value: float) -> Iterator[float]:
    """Numbers near `value`, the simplest first: 0.1 and 1/128 come before their neighbours."""
    for digits in range(1, 13):
        fraction = Fraction(value).limit_denominator(2 * 10**digits)
        yield float(f"{value:.{digits}g}")
        if 0 < abs(fraction.numerator) <= 10**digits:
            yield float(fraction)


def _offset(anchor: float, step: float, noise: float) -> float:
    """The level nearest zero, as simply as the noise allows."""
    offset = math.remainder(anchor, step)
    if abs(offset) >= step / 2 - noise:
        return step / 2
    return next((c for c in (0.0, *_simpler(offset)) if abs(c - offset) <= noise), offset)


def _resolution(values: Floats) -> float:
    """The error that a few operations in double precision leave in values of this size."""
    return 4 * float(np.spacing(np.abs(values).max()))
