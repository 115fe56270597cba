"""What the workers of a study send back."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rlm._core.checks import Floats
from rlm._core.recording import Recorded

Cell = tuple[Hashable, Hashable]  # the labels of an observation and an estimator
Place = tuple[int, int | None]  # a replicate, and the position of one setting or None for all


@dataclass
class Outcome:
    """What one estimator made of one observation, over consecutive replicates."""

    count: int
    settings: NDArray[Any] | None = None
    """Unknown until a replicate succeeds."""
    numbers: dict[str, Floats] = field(default_factory=dict)
    """The table's "estimate", and any "low" and "high", each of shape (count, settings)."""
    texts: dict[str, dict[Place, str]] = field(default_factory=dict)
    """Its "failure" and "flags", where there are any."""
    warnings: Recorded = field(default_factory=dict)
    declined: bool = False
    """Whether the estimator was offered a batch, and turned out to take one series."""


def join(parts: list[Outcome]) -> Outcome:
    """Put outcomes end to end."""
    if len(parts) == 1:
        return parts[0]
    whole = Outcome(sum(part.count for part in parts), declined=any(p.declined for p in parts))
    start = 0
    for part in [] if whole.declined else parts:
        if whole.settings is None:
            whole.settings = part.settings
        elif part.settings is not None and not _same(part.settings, whole.settings):
            raise ValueError(
                "an estimator must use the same settings on every replicate, but one gave "
                f"{whole.settings} and then {part.settings}"
            )
        for name, values in part.numbers.items():
            if name not in whole.numbers:
                whole.numbers[name] = np.full((whole.count, values.shape[1]), np.nan)
            whole.numbers[name][start : start + part.count] = values
        for name, texts in part.texts.items():
            moved = {(start + row, column): text for (row, column), text in texts.items()}
            whole.texts.setdefault(name, {}).update(moved)
        whole.warnings = part.warnings | whole.warnings
        start += part.count
    return whole


def _same(one: NDArray[Any], other: NDArray[Any]) -> bool:
    if object in (one.dtype, other.dtype):
        return bool(one.tolist() == other.tolist())
    return one.tobytes() == other.tobytes()
