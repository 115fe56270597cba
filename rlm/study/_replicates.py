"""A worker's share of a study: simulate, observe and estimate, one small batch at a time."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import numpy as np

from rlm._core import checks
from rlm._core.checks import Floats
from rlm._core.containers import date_findings
from rlm._core.errors import DegenerateSeriesError, SeveralSeriesError, announce
from rlm._core.recording import record_warnings
from rlm.quantizers import Quantizer
from rlm.study._answers import read_batch, read_one
from rlm.study._design import Design
from rlm.study._marks import Marked
from rlm.study._outcome import Cell, Outcome, join

_BATCH_POINTS = 2**18  # enough to hide the cost of a call, and little enough to stay in cache
_BATCH_ROWS = 32

_OF_BATCHES = "It was offered a batch. If it takes one series at a time, wrap it in rlm.study.each."


def batch_rows(n: int) -> int:
    """Return the replicates in a batch. It depends on n alone, so workers cannot affect a digit."""
    return max(1, min(_BATCH_ROWS, _BATCH_POINTS // n))


def run(design: Design, replicates: range) -> dict[Cell, Outcome]:
    """Compute some consecutive replicates. Either all the estimators take batches, or none does."""
    if design.single:
        parts = [_one(design, replicate) for replicate in replicates]
    else:
        rows = batch_rows(design.source.n)
        parts = [_batch(design, replicates[i : i + rows]) for i in range(0, len(replicates), rows)]
    return {cell: join([part[cell] for part in parts]) for cell in parts[0]}


def _one(design: Design, replicate: int) -> dict[Cell, Outcome]:
    latent = design.source(replicate)
    outcomes: dict[Cell, Outcome] = {}
    note = f"It was given one series, that of replicate {replicate}."
    for observation, quantizer in design.quantizers.items():
        estimate = partial(_estimate_one, _observe(latent, quantizer), quantizer)
        outcomes |= _cells(design, observation, estimate, note)
    return outcomes


def _batch(design: Design, replicates: range) -> dict[Cell, Outcome]:
    drawn = [design.source(replicate) for replicate in replicates]
    outcomes: dict[Cell, Outcome] = {}
    latent = np.array(drawn) if design.source.plain else None
    for observation, quantizer in design.quantizers.items():
        if latent is None:
            estimate = partial(
                _estimate_records, [_observe(x, quantizer) for x in drawn], quantizer
            )
        else:
            estimate = partial(_estimate_batch, _observe(latent, quantizer), quantizer)
        outcomes |= _cells(design, observation, estimate, _OF_BATCHES)
    return outcomes


def _observe(latent: Any, quantizer: Quantizer | None) -> Any:
    try:
        return latent if quantizer is None else quantizer(latent)
    except ValueError as error:
        raise ValueError(f"{quantizer!r} cannot observe what latent returned: {error}") from None


def _cells(
    design: Design, observation: Hashable, estimate: Callable[[Marked], Outcome], note: str
) -> dict[Cell, Outcome]:
    """Apply every estimator to one observation, and keep its warnings."""
    outcomes = {}
    for label, estimator in design.estimators.items():
        try:
            with record_warnings() as warnings:
                outcome = estimate(estimator)
        except Exception as error:
            error.add_note(f"In estimator {label!r} on observation {observation!r}.")
            error.add_note(note)
            raise
        outcome.warnings = warnings
        outcomes[observation, label] = outcome
    return outcomes


def _failure(error: DegenerateSeriesError) -> Outcome:
    return Outcome(1, texts={"failure": {(0, None): str(error)}})


def _estimate_one(series: Any, quantizer: Quantizer | None, estimator: Marked) -> Outcome:
    try:
        return read_one(estimator(series.copy(), quantizer), estimator.interval)
    except DegenerateSeriesError as error:
        return _failure(error)


def _estimate_batch(batch: Floats, quantizer: Quantizer | None, estimator: Marked) -> Outcome:
    batch.flags.writeable = False  # Estimators share it, so none may change it.
    try:
        return read_batch(estimator(batch, quantizer), len(batch), estimator.interval)
    except SeveralSeriesError:
        return Outcome(len(batch), declined=True)
    except DegenerateSeriesError as error:
        if len(batch) == 1:
            return _failure(error)
        return join([_estimate_batch(row[None], quantizer, estimator) for row in batch])


def _estimate_records(
    records: list[Any], quantizer: Quantizer | None, estimator: Marked
) -> Outcome:
    """Offer a function's series as a batch, which has only their values."""
    declined = Outcome(len(records), declined=True)
    try:
        batch = _stack(records)
    except ValueError:
        noise = np.random.default_rng(0).standard_normal((2, len(records[0])))
        if _takes(_observe(noise, quantizer), quantizer, estimator):
            raise
        return declined
    # A fit would take a lone row, and might then fail for want of its dates.
    if len(batch) == 1 and not _takes(batch[[0, 0]], quantizer, estimator):
        return declined
    for record, row in zip(records, batch, strict=True):
        announce(date_findings(getattr(record, "index", None), row[None]))
    try:
        return _estimate_batch(batch, quantizer, estimator)
    except AttributeError as error:
        if error.obj is batch and hasattr(records[0], error.name or ""):  # as in y.index
            return declined
        raise


def _stack(records: list[Any]) -> Floats:
    shapes = sorted({record.shape for record in records})
    if len(shapes[0]) > 1:
        raise ValueError("an estimator of batches needs series, but latent returned a table")
    if len(shapes) > 1:
        raise ValueError(
            "an estimator of batches needs series of one length, but latent returned "
            f"{shapes[0][0]:,} to {shapes[-1][0]:,} values"
        )
    return np.array([checks.floats("a series for an estimator of batches", x) for x in records])


def _takes(trial: Floats, quantizer: Quantizer | None, estimator: Marked) -> bool:
    """Whether an estimator takes a batch. An error that has another cause will come again."""
    try:
        with record_warnings():
            return not _estimate_batch(trial, quantizer, estimator).declined
    except Exception:
        return False
