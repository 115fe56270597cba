"""Whatever an estimator returns, read as an outcome."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from rlm.estimators.result import Estimate
from rlm.study._outcome import Outcome

_NUMBERS = ("estimate", "low", "high")


def read_batch(answer: Any, count: int, interval: bool) -> Outcome:
    """Read the answer to `count` series in the rows of an array. `interval` asks for one."""
    if isinstance(answer, Mapping) or _is_report(answer):
        return Outcome(count, declined=True)
    values = np.array(answer.hurst if isinstance(answer, Estimate) else answer)
    real, rows = values.dtype.kind in "biuf", values.shape[:1] == (count,)
    if real and rows and values.ndim <= 2:
        return _demanded(_read_rows(answer, values, interval), interval)
    # A function of one series may well take an array of one row for that series.
    if (real and values.ndim == 0) or (count == 1 and not rows):
        return Outcome(count, declined=True)
    raise ValueError(
        f"given {count} series in the rows of an array, an estimator must return an "
        "rlm.Estimate or real numbers of shape (series,) or (series, settings), not "
        f"{type(answer).__name__} of shape {values.shape}"
    )


def read_one(answer: Any, interval: bool) -> Outcome:
    """Read the answer to one series."""
    if hasattr(answer, "iloc") and set(_NUMBERS) <= set(getattr(answer, "columns", ())):
        rows = answer[list(_NUMBERS)].itertuples(index=False, name=None)
        outcome = _read_named(list(zip(answer.index, rows, strict=True)), interval)
    elif isinstance(answer, Mapping) or (hasattr(answer, "iloc") and answer.ndim == 1):
        outcome = _read_named(list(answer.items()), interval)
    else:
        outcome = _read_unnamed(answer, interval)
    return _demanded(outcome, interval)


def _demanded(outcome: Outcome, interval: bool) -> Outcome:
    if interval and "low" not in outcome.numbers:
        raise ValueError("with_interval needs an estimator that returns an rlm.Estimate")
    return outcome


def _is_report(answer: Any) -> bool:
    """The reports lie in a layer above, so they are known by their shape."""
    return hasattr(answer, "confidence_interval") and hasattr(answer, "flags")


def _read_rows(answer: Any, values: Any, interval: bool) -> Outcome:
    settings, columns = None, [values]
    if isinstance(answer, Estimate):
        settings = answer.m if answer.q is None else answer.q
        columns += answer.confidence_interval() if interval else ()
    if settings is None:
        settings = np.nan if values.ndim == 1 else np.arange(values.shape[1])
    shaped = [np.asarray(column, dtype=float).reshape(len(values), -1) for column in columns]
    return Outcome(len(values), np.atleast_1d(settings), dict(zip(_NUMBERS, shaped, strict=False)))


def _read_unnamed(answer: Any, interval: bool) -> Outcome:
    if _is_report(answer):
        failed = getattr(answer, "failed", False)
        outcome = _read_triple(
            (None,) * 3 if failed else (answer.hurst, *answer.confidence_interval())
        )
        outcome.texts["flags"] = {(0, None): " ".join(answer.flags)}
        if failed:
            reason = " ".join(["the fit has no estimate.", *answer.warnings])
            outcome.texts["failure"] = {(0, None): reason}
        return outcome
    values = np.array(answer.hurst if isinstance(answer, Estimate) else answer)
    if values.dtype.kind not in "biuf" or values.ndim > 1 or not values.size:
        raise ValueError(
            "given one series, an estimator must return real numbers, the result of one of rlm's "
            "estimators, or a mapping of those, not "
            f"{type(answer).__name__} of shape {values.shape}"
        )
    return _read_rows(answer, values[None], interval)


def _read_triple(triple: tuple[Any, ...]) -> Outcome:
    values = np.array(triple, dtype=float).reshape(3, 1, 1)
    if values[1] > values[2]:
        raise ValueError(f"in (estimate, low, high), low must not be above high, as in {triple}")
    return Outcome(1, np.array([np.nan]), dict(zip(_NUMBERS, values, strict=True)))


def _read_named(items: list[tuple[Any, Any]], interval: bool) -> Outcome:
    names = [name for name, _ in items]
    if not names or len(set(names)) < len(names) or any(k is None or k != k for k in names):
        raise ValueError(f"an estimator must give each number a name of its own, not {names}")
    numeric = all(isinstance(name, int | float | np.number) for name in names)
    whole = Outcome(1, np.array(names) if numeric else np.fromiter(names, object))
    for column, (name, value) in enumerate(items):
        part = _read_entry(name, value, interval)
        for key, values in part.numbers.items():
            row = whole.numbers.setdefault(key, np.full((1, len(names)), np.nan))
            row[0, column] = values.item()
        for key, texts in part.texts.items():
            whole.texts.setdefault(key, {})[0, column] = texts[0, None]
    return whole


def _read_entry(name: Any, value: Any, interval: bool) -> Outcome:
    if isinstance(value, tuple) and len(value) == 3 and all(map(_is_number, value)):
        return _read_triple(value)
    if _is_number(value):
        return _read_unnamed(np.nan if value is None else float(value), interval)
    if _is_report(value) or (isinstance(value, Estimate) and np.ndim(value.hurst) == 0):
        return _read_unnamed(value, interval)
    raise ValueError(
        f"under {name!r}, an estimator must give one number, a tuple (estimate, low, high) or the "
        f"result of one of rlm's estimators, not {value!r}"
    )


def _is_number(value: Any) -> bool:
    value = value[()] if isinstance(value, np.ndarray) else value
    return value is None or isinstance(value, numbers.Real | np.bool_)
