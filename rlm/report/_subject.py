"""What `estimate` analyses: a record, its logarithm or its changes, and how that was rounded."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rlm._core.checks import Floats
from rlm._core.containers import MIN_LENGTH
from rlm._core.errors import DegenerateSeriesError
from rlm.correction.grid import step_on
from rlm.correction.record import read_record
from rlm.data.series import Data, take
from rlm.quantizers import Quantizer, Rounding, Sign, Staircase
from rlm.report.findings import Wording

#: On more levels than this the errors of a logarithm are white, and a staircase is slow.
_MOST_STAIRS = 100


@dataclass(frozen=True, eq=False, kw_only=True)
class Subject:
    """The series whose Hurst exponent is wanted."""

    data: Data
    """That series, on its own grid if it has one."""
    grid: Quantizer | None
    """The grid to report, in the units of the record."""
    ticks: Floats | float | None = None
    """The step of each rounding error, if they are taken as white; with `integrated`, of a level's.

    An error e in a value v is one of e / v in its logarithm.
    """
    integrated: bool = False
    log: bool = False

    @property
    def tick(self) -> float | None:
        """The one step whose errors have the same spectrum."""
        if isinstance(self.ticks, np.ndarray):
            return math.sqrt(np.mean(self.ticks**2))
        return self.ticks


def subject_of(x: Any, quantizer: object, *, integrated: bool, log: bool, say: Wording) -> Subject:
    """Return what is to be analysed in `x`, or raise if it has no Hurst exponent."""
    for name, flag in ("integrated", integrated), ("log", log):
        if not isinstance(flag, bool | np.bool_):
            raise ValueError(f"{name} must be True or False, not {flag!r}")
    record = take(x, None if integrated or log else quantizer, unbroken=True)
    if log and (bad := record.given <= 0).any():
        raise ValueError(
            f"log needs positive values, but {bad.sum():,} are not (the first is "
            f"{record.given[bad][0]:g}, at position {bad.argmax()}); if they stand for missing "
            f"values, use a stretch without them, and otherwise drop {say.log}"
        )
    if not integrated:
        return _logarithm(record, quantizer) if log else Subject(data=record, grid=record.grid)
    if isinstance(quantizer, Staircase):
        raise ValueError(
            f"with {say.levels} the levels must lie on an even grid, and not on a staircase; state "
            "a Rounding, or let the grid be found"
        )
    _check_levels(record.given, log, say)
    return (_log_changes if log else _changes)(record, quantizer)


def _changes(record: Data, quantizer: object) -> Subject:
    """Levels on a grid have their changes on one through zero. Any other is the changes' own."""
    changes = np.diff(record.given)
    data = _derived(record, "the changes in", changes, _anchored(quantizer, changes))
    if not isinstance(data.grid, Rounding) or data.grid.offset:
        return Subject(data=data, grid=data.grid, integrated=True)
    step = data.grid.step
    return Subject(data=data, grid=step_on(record.given, step), ticks=step, integrated=True)


def _log_changes(record: Data, quantizer: object) -> Subject:
    signs = isinstance(quantizer, Sign)
    levels = _on_grid(record, None if signs else _anchored(quantizer, record.given))
    changes = np.diff(np.log(levels.whole))
    data = _derived(record, "the log changes in", changes, quantizer if signs else None)
    subject = Subject(data=data, grid=data.grid, integrated=True, log=True)
    if isinstance(levels.grid, Rounding):
        return replace(subject, grid=levels.grid, ticks=levels.grid.step / levels.whole[1:])
    return subject if signs else replace(subject, data=replace(data, stated=levels.stated))


def _logarithm(record: Data, quantizer: object) -> Subject:
    """The logarithm of a rounded value is a staircase of the logarithm of the latent one."""
    values = _on_grid(record, quantizer)
    grid, ticks = values.grid, None
    own = grid
    if isinstance(grid, Rounding):
        low, count = values.whole.min(), round(np.ptp(values.whole) / grid.step) + 1
        if count > _MOST_STAIRS:
            own, ticks = None, grid.step / values.whole
        else:
            # An empty level at each end closes the outer cells.
            levels = low + grid.step * np.arange(-1 if low > 1.001 * grid.step else 0, count + 1)
            own = Staircase((levels[1:] - grid.step / 2).tolist(), levels.tolist())
    if isinstance(own, Staircase):
        if (least := min(*own.thresholds, *own.levels)) <= 0:
            raise ValueError(
                f"log needs a staircase of positive thresholds and levels, but one is {least:g}"
            )
        own = Staircase(np.log(own.thresholds).tolist(), np.log(own.levels).tolist())
    data = _derived(record, "the logarithm of", np.log(values.whole), own)
    data = data if grid else replace(data, stated=quantizer)
    return Subject(data=data, grid=grid, ticks=ticks, log=True)


def _anchored(quantizer: object, values: Floats) -> object:
    """Of a stated grid only the step matters to the changes."""
    return step_on(values, quantizer.step) if isinstance(quantizer, Rounding) else quantizer


def _on_grid(record: Data, quantizer: object) -> Data:
    data = take(record.given, quantizer, unbroken=True)
    if data.whole.min() <= 0:
        least = record.given.min()
        raise ValueError(f"log needs positive values, but the grid rounds {least:g} to 0 or below")
    if isinstance(data.grid, Rounding):
        read_record(data.whole, data.grid)  # It refuses a step that is finer than the true one.
    return data


def _derived(record: Data, what: str, values: Floats, quantizer: object) -> Data:
    """Return a series that was computed from the record, with what is known of its dates."""
    name = f"{what} {record.name or 'a series'}"
    try:
        data = take(values, quantizer, unbroken=True)
    except ValueError as error:
        raise type(error)(f"for {name}, {error}") from None
    return replace(data, name=name, per_year=record.per_year, findings=record.findings)


def _check_levels(levels: Floats, log: bool, say: Wording) -> None:
    if len(levels) <= MIN_LENGTH:
        raise ValueError(f"{MIN_LENGTH} changes need {MIN_LENGTH + 1} levels, not {len(levels)}")
    if len(distinct := np.unique(levels)) == 2:
        raise DegenerateSeriesError(
            "the series has only two values, which are not the levels of a running sum; drop "
            f"{say.levels}"
        )
    size = np.abs(distinct).max()
    with np.errstate(over="ignore"):
        single = np.array_equal(np.float32(distinct), distinct)
    precision = size * (2.0**-22 if single else 2.0**-48)
    # The changes of a rounded line take two values a step apart, and it strays by half a step.
    changes = np.diff(levels)
    low, high = changes.min(), changes.max()
    rounded = (np.minimum(changes - low, high - changes) <= precision).all()
    if _is_line(levels, precision + 1.1 * (high - low) * rounded):
        shape = "is a straight line"
    elif log and _is_line(np.log(levels), precision / size * (1 + np.abs(np.log(distinct)).max())):
        shape = "grows or shrinks at a constant rate"
    else:
        return
    raise DegenerateSeriesError(f"the series {shape}, so its changes have no Hurst exponent")


def _is_line(values: Floats, tolerance: float) -> bool:
    time = np.linspace(-1, 1, len(values))
    rise = values - values[0]
    return bool(np.ptp(rise - time * (time @ rise / (time @ time))) <= tolerance)
