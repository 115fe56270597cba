"""A worker's share of a study: simulate, observe and estimate, one small batch at a time."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rlm._core.checks import Floats
from rlm._core.errors import DegenerateSeriesError
from rlm._core.recording import Recorded, record_warnings
from rlm.estimators.result import Estimate
from rlm.quantizers import Quantizer
from rlm.study._design import Corrected, Design, Estimator

Cell = tuple[Hashable, Hashable]  # the labels of an observation and an estimator

_BATCH_POINTS = 2**18  # enough to hide the cost of a call, and little enough to stay in cache
_BATCH_ROWS = 32


@dataclass
class Outcome:
    """What one estimator made of one observation, over consecutive replicates."""

    count: int
    settings: NDArray[Any] | None = None  # unknown until a replicate succeeds
    values: Floats | None = None  # (count, settings)
    failures: dict[int, str] = field(default_factory=dict)
    warnings: Recorded = field(default_factory=dict)


def batch_rows(n: int) -> int:
    """Return the replicates in a batch. It depends on n alone, so workers cannot affect a digit."""
    return max(1, min(_BATCH_ROWS, _BATCH_POINTS // n))


def run(design: Design, replicates: range) -> dict[Cell, Outcome]:
    """Compute some consecutive replicates."""
    rows = batch_rows(design.n)
    batches = [_batch(design, replicates[i : i + rows]) for i in range(0, len(replicates), rows)]
    return {cell: join([batch[cell] for batch in batches]) for cell in batches[0]}


def join(parts: list[Outcome]) -> Outcome:
    """Put outcomes end to end."""
    if len(parts) == 1:
        return parts[0]
    whole = Outcome(sum(part.count for part in parts))
    start = 0
    for part in parts:
        if part.settings is not None:
            if whole.settings is None or whole.values is None:
                whole.settings = part.settings
                whole.values = np.full((whole.count, len(part.settings)), np.nan)
            elif part.settings.tobytes() != whole.settings.tobytes():
                raise ValueError(
                    "an estimator must use the same settings on every replicate, but one gave "
                    f"{whole.settings} and then {part.settings}"
                )
            whole.values[start : start + part.count] = part.values
        whole.failures |= {start + row: reason for row, reason in part.failures.items()}
        whole.warnings = part.warnings | whole.warnings
        start += part.count
    return whole


def _batch(design: Design, replicates: range) -> dict[Cell, Outcome]:
    latent = np.empty((len(replicates), design.n))
    for row, index in enumerate(replicates):
        key = (*design.seed.spawn_key, index)
        rng = np.random.default_rng(np.random.SeedSequence(design.seed.entropy, spawn_key=key))
        latent[row] = design.latent.simulate(design.n, rng=rng)
    # Estimators share these arrays, so none may change them.
    latent.flags.writeable = False
    outcomes = {}
    for observation, quantizer in design.quantizers.items():
        observed = latent if quantizer is None else np.asarray(quantizer(latent))
        observed.flags.writeable = False
        for label, estimator in design.estimators.items():
            try:
                with record_warnings() as warnings:
                    outcome = _estimate(estimator, observed, quantizer)
            except Exception as error:
                error.add_note(f"In estimator {label!r} on observation {observation!r}.")
                raise
            outcome.warnings = warnings
            outcomes[observation, label] = outcome
    return outcomes


def _estimate(estimator: Estimator, batch: Floats, quantizer: Quantizer | None) -> Outcome:
    try:
        result = estimator(batch, quantizer) if type(estimator) is Corrected else estimator(batch)
    except DegenerateSeriesError as error:
        if len(batch) == 1:
            return Outcome(1, failures={0: str(error)})
        return join([_estimate(estimator, row[None], quantizer) for row in batch])

    settings = None
    if isinstance(result, Estimate):
        settings, result = (result.m if result.q is None else result.q), result.hurst
    values = np.array(result)
    if values.dtype.kind not in "biuf" or values.ndim > 2 or values.shape[:1] != (len(batch),):
        raise ValueError(
            f"given {len(batch)} series in the rows of an array, an estimator must return an "
            "rlm.Estimate or real numbers of shape (series,) or (series, settings), not "
            f"{type(result).__name__} of shape {values.shape}"
        )
    if settings is None:
        settings = np.nan if values.ndim == 1 else np.arange(values.shape[1])
    return Outcome(
        len(batch), np.atleast_1d(settings), values.reshape(len(batch), -1).astype(float)
    )
