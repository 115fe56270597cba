"""A spread for each change of a level, from the changes before it, if the record calls for one."""

from __future__ import annotations

import dataclasses
import itertools

import numpy as np
from scipy import signal

from rlm._core.checks import Floats
from rlm.likelihood.filter import filter_all
from rlm.likelihood.objective import Point, one_step
from rlm.likelihood.record import Record

_MEMORIES, _SHARES = (0.9, 0.97, 0.99), (0.6, 0.9, 0.99)
_WORTH = 12.0  # The gain in log-likelihood for which a changing spread is taken.


def with_volatility(point: Point) -> Record | None:
    """Return the record with the best of a few running means of squares, or None if none helps."""
    record, system = point.record, point.system()
    (plain,) = filter_all([(system, record.data)])
    law, height = one_step(plain, record.data)
    # Each prediction error holds the new shock and the rounding. Only the shock's part changes.
    own = system.innovation_variance * record.data.spread**2 / plain.variance
    current = 1.0 if record.volatility is None else record.volatility**2
    squares = current * (1 + (law.square - 1) / np.maximum(own, 0.1))

    best, least = None, height + (_WORTH if record.volatility is None else 1.0)
    for memory, share in itertools.product(_MEMORIES, _SHARES):
        trial = dataclasses.replace(record, volatility=_spread(squares, memory, share))
        (filtered,) = filter_all([(system, trial.data)])
        if (height := one_step(filtered, trial.data)[1]) > least:
            best, least = trial, height
    return best


def _spread(squares: Floats, memory: float, share: float) -> Floats:
    """Mix the overall mean with an exponential mean of the squares before each time."""
    start = squares[: round(2 / (1 - memory))].mean()
    running = signal.lfilter([0, 1 - memory], [1, -memory], squares, zi=[start])[0]
    spread: Floats = np.sqrt((1 - share) * squares.mean() + share * np.maximum(running, 0.0))
    return spread
