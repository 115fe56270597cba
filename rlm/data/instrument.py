"""How each value of a record was taken: on which grid, and between which limits."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rlm._core.checks import Floats
from rlm.quantizers import Rounding

_OPEN = np.array([[-np.inf], [np.inf]])


@dataclass(frozen=True, eq=False)
class Instrument:
    """What turns a quantity into a record. It may change along the way."""

    grids: Mapping[int, Rounding | None]
    """Each grid under the position at which it starts, from 0 up. None rounds nothing."""
    limits: Floats | None = None
    """In two rows, the least and the greatest value that could be recorded at each step."""
    edges: Floats | None = None
    """Likewise, where the cell of a value at a limit ends."""

    @classmethod
    def between(
        cls, grids: Mapping[int, Rounding | None], limits: Floats | None, values: Floats
    ) -> Instrument:
        """Return the instrument that left these `values`, which lie on its grids or at `limits`."""
        if limits is None:
            return cls(grids)
        edges, free = limits.copy(), values[~censored(values, limits)]
        for part, grid in cls(grids).stretches(len(values)):
            for side, own in zip((1, -1), edges[:, part], strict=True):
                # The levels up to a limit are recorded as that limit. But if 0.5 is written as well
                # as <0.5, the limit was applied before the rounding.
                merged = np.isfinite(own) & ~np.isin(own, free)
                if grid is not None:
                    last = np.floor(side * (own[merged] - grid.offset) / grid.step + 1e-6)
                    own[merged] = grid.offset + side * (last + 0.5) * grid.step
        return cls(grids, limits, edges)

    @cached_property
    def steady(self) -> bool:
        """Whether equal values always stand for the same cell, and no two cells overlap."""
        return len(self.grids) == 1 and self.limits is None

    def stretches(self, n: int) -> Iterator[tuple[slice, Rounding | None]]:
        """Yield each grid with the steps that it holds for."""
        for (start, grid), stop in zip(self.grids.items(), [*self.grids, n][1:], strict=True):
            yield slice(start, stop), grid

    def within(self, span: slice) -> Instrument:
        """Return the instrument of a part of the record."""
        return self.at(np.arange(span.start, span.stop))

    def at(self, time: np.ndarray) -> Instrument:
        """Return the instrument at some steps, in order. Beyond the ends it stays as it was."""
        starts = np.searchsorted(np.maximum(time, 0), [*self.grids]).tolist()
        grids = dict(zip(starts, self.grids.values(), strict=True))
        grids.pop(len(time), None)
        if self.limits is None or self.edges is None:
            return Instrument(grids)
        return Instrument(grids, *(x.take(time, 1, mode="clip") for x in (self.limits, self.edges)))

    def bounds(self, values: Floats) -> Floats:
        """Return, in two rows, the bounds on the quantity behind each value."""
        bounds = np.array([values, values])
        for part, grid in self.stretches(len(values)):
            bounds[:, part] += np.array([[-0.5], [0.5]]) * (grid.step if grid else 0.0)
        if self.limits is not None and self.edges is not None:
            bounds = np.where(values <= self.limits[0], [_OPEN[0] + values, self.edges[0]], bounds)
            bounds = np.where(values >= self.limits[1], [self.edges[1], _OPEN[1] + values], bounds)
        return bounds

    def record(self, quantity: Floats) -> Floats:
        """Return what would be recorded of a quantity."""
        parts = self.stretches(len(quantity))
        values = np.concatenate(
            [grid(quantity[at]) if grid else quantity[at] for at, grid in parts]
        )
        return values if self.limits is None else np.clip(values, *self.limits)


def censored(values: Floats, limits: Floats | None) -> np.ndarray:
    """Return which values are at or past a limit."""
    if limits is None:
        return np.zeros(len(values), dtype=bool)
    return np.asarray((values <= limits[0]) | (values >= limits[1]))


def in_force(values: Floats, stated: Floats) -> Floats:
    """Return limits that are NaN where none is stated, with the latest one carried into there.

    A file shows a limit only where it was reached, but a simulated record may reach it anywhere.
    No value is censored that was not so before.
    """
    limits = np.empty_like(stated)
    for row, side in enumerate((-1, 1)):
        own, known = stated[row], ~np.isnan(stated[row])
        latest = np.maximum.accumulate(np.where(known, np.arange(len(own)), known.argmax()))
        inside = (side * values < side * own[latest]) | (np.isnan(values) & known.any())
        carried = np.where(inside, own[latest], side * np.inf)
        limits[row] = np.where(known, own, carried)
    return limits
