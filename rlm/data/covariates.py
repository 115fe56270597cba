"""Covariates from any container, put on the record's own steps or on those that follow it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rlm._core import checks
from rlm._core.checks import Floats
from rlm._core.containers import table_of
from rlm._core.errors import counted
from rlm.data import slips
from rlm.data.stated import label_of

MOST_COVARIATES = 50


@dataclass(frozen=True, eq=False)
class Covariates:
    """Series that may move the mean of a record."""

    names: tuple[Hashable, ...]
    values: Floats
    """A row for each step and a column for each name. In a gap of the record they may be NaN."""

    @classmethod
    def of(cls, exog: Any, times: Any, rows: np.ndarray, index: Any) -> Covariates:
        """Put `exog` on a record's `index`, at whose steps stand these `rows` of its `times`."""
        names, values, own = _unpack(exog)
        if own is None or times is None or own.equals(_as_index(times)):
            length = int(rows.max()) + 1 if times is None else len(times)
            if len(values) != length:
                raise ValueError(
                    f"exog must have a row for each of the {length:,} values, not {len(values):,}"
                )
        else:
            stated = np.where(rows < 0, -1, _find(own, _as_index(times))[rows])
            rows = np.where(stated < 0, _find(own, index), stated)
            if (rows < 0).all():
                raise ValueError(
                    f"the index of exog, which starts at {_first(own)}, has no time in common with "
                    f"the record's, which starts at {_first(index)}; give it the record's index, "
                    "or give an array with a row for each value"
                )
        names = names or tuple(f"x{k + 1}" for k in range(values.shape[1]))
        return cls(names, np.where(rows[:, None] < 0, np.nan, values[rows]))

    @property
    def known(self) -> np.ndarray:
        """The steps at which every covariate has a value."""
        return np.asarray(np.isfinite(self.values).all(axis=1))

    def _require(self, needed: np.ndarray, index: Any, where: str, advice: str) -> None:
        """Raise unless every covariate has a value at each of the `needed` steps."""
        for name, column in zip(self.names, self.values.T, strict=True):
            if (lacking := needed & ~np.isfinite(column)).any():
                raise ValueError(
                    f"the covariate {name!r} lacks {counted(int(lacking.sum()), 'value')} {where}, "
                    f"the first at {label_of(int(lacking.argmax()), index)}; {advice}"
                )

    def require_with(self, seen: np.ndarray, index: Any) -> None:
        """Raise unless every covariate has a value wherever the record has one."""
        advice = "fill them in, or make the record NaN there"
        if self.known[seen].mean() < 0.5:
            advice = (
                "if it is recorded less often, let each value hold until the next, as "
                "exog.reindex(x.index, method='ffill') does, or else cut the record to its times"
            )
        self._require(seen, index, "where the record has one", advice)

    def code(self, seen: np.ndarray) -> tuple[Hashable, float] | None:
        """Return a covariate's name and a value in it that looks like a code for a missing one."""
        for name, column in zip(self.names, self.values[seen].T, strict=True):
            if len(places := slips.codes(column, most=0.0)):
                return name, float(column[places[0]])
        return None

    def ahead(self, exog: Any, index: Any, before: Any) -> tuple[Floats, Any]:
        """Return the rows of `exog` for the steps that follow the labels `before`, and theirs.

        Those are `index`, unless `exog` has times of its own that follow as well.
        """
        import pandas as pd

        from rlm._core.future import next_among

        if not self.names:
            if exog is not None:
                raise ValueError("the fit has no covariates; drop exog, or fit again with it")
            return np.empty((len(index), 0)), index
        listed = ", ".join(map(repr, self.names))
        if exog is None:
            raise ValueError(
                f"a forecast needs the future values of {listed}; give exog a row for each step "
                f"after the record's index, from {_first(index)} on. For blank rows inside that "
                "index, use fill"
            )
        names, values, own = _unpack(exog)
        if names and (absent := [name for name in self.names if name not in names]):
            raise ValueError(f"exog has no column {absent[0]!r}; the fit has {listed}")
        if names:
            values = values[:, [names.index(name) for name in self.names]]
        if values.shape[1] != len(self.names):
            raise ValueError(f"exog must have a column for each of {listed}, not {values.shape[1]}")
        if own is not None and not own.equals(pd.RangeIndex(len(index))):
            if (_find(own, index) < 0).any() and (
                later := next_among(own, before, len(index))
            ) is not None:
                index = later
            rows = _find(own, index)
            values = np.where(rows[:, None] < 0, np.nan, values[rows])
        if len(values) != len(index):
            raise ValueError(
                f"exog must have a row for each of the {len(index):,} steps, not {len(values):,}"
            )
        advice = "give them, or forecast fewer steps"
        Covariates(self.names, values)._require(np.ones(len(index), bool), index, "ahead", advice)
        return values, index


def _unpack(exog: Any) -> tuple[tuple[Hashable, ...], Floats, Any]:
    """Return the names if there are any, the values in columns, and the index if there is one."""
    import pandas as pd

    if isinstance(exog, Mapping) and not hasattr(exog, "data_vars"):
        try:
            exog = pd.DataFrame(dict(exog))
        except ValueError:
            raise ValueError("the covariates in exog must be series of one length") from None
        if isinstance(exog.index, pd.RangeIndex) and not exog.index.start:
            return *_unpack(exog)[:2], None
    if table := table_of(exog):
        labels, columns, times = table
    elif hasattr(exog, "iloc") or len(getattr(exog, "dims", ())) == 1:
        labels, columns = [] if exog.name is None else [exog.name], [exog]
        times = exog.index if hasattr(exog, "iloc") else exog.indexes.get(exog.dims[0])
    else:
        array = checks.floats("exog", exog)
        if array.ndim not in (1, 2):
            raise ValueError(
                "exog must have a row for each step and a column for each covariate, not shape "
                f"{array.shape}"
            )
        labels, columns, times = [], list(np.atleast_2d(array.T)), None
    names = tuple(labels)
    if not 0 < len(columns) <= MOST_COVARIATES or not len(columns[0]):
        raise ValueError(
            f"exog must have from 1 to {MOST_COVARIATES} columns and a row for each step, not "
            f"{counted(len(columns), 'column')} of {len(columns[0]) if columns else 0:,}"
        )
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"exog has two columns called {twice[0]!r}; rename or drop one")
    for name, column in zip(names or ["x1"] * len(columns), columns, strict=True):
        array = np.asarray(column)
        text = array.dtype.kind in "OUT" and any(isinstance(cell, str) for cell in array)
        if text or hasattr(column, "cat"):
            raise ValueError(
                f"the covariate {name!r} holds text or categories; make it numbers, or a column of "
                "0 and 1 for each label but one, as pandas.get_dummies(exog, drop_first=True) does"
            )
    values = np.column_stack([checks.floats("exog", column) for column in columns])
    return names, values, None if times is None else _as_index(times)


def _as_index(times: Any) -> Any:
    import pandas as pd

    return times if isinstance(times, pd.Index) else pd.Index(times)


def _first(index: Any) -> str:
    return label_of(0, index)


def _find(own: Any, wanted: Any) -> np.ndarray:
    """The row of `own` at each `wanted` label, or -1. Dates may be written as text in either."""
    from rlm._core.calendar import show, time_index

    own, wanted = (each if (t := time_index(each)) is None else t for each in (own, wanted))
    own, wanted = _by_period(own, wanted)
    if not own.is_unique:
        raise ValueError(
            f"{show(own[own.duplicated()][0])} is repeated in the index of exog; keep one row for "
            "each time, or give it the very index of the record"
        )
    return np.asarray(own.get_indexer(wanted))


def _by_period(*indexes: Any) -> tuple[Any, ...]:
    """Months, quarters and years are the same ones, whichever of their days names them."""
    stamps = [each.to_timestamp() if hasattr(each, "to_timestamp") else each for each in indexes]
    if any(each.dtype.kind != "M" or each.hasnans for each in stamps):
        return indexes
    stamps = [each.tz_localize(None) for each in stamps]
    steps = np.concatenate([np.diff(np.sort(each)) / np.timedelta64(1, "D") for each in stamps])
    for unit, days in {"Y": 365, "Q": 89, "M": 28}.items():
        if len(steps) and steps.min() >= days:
            periods = tuple(each.to_period(unit) for each in stamps)
            return periods if all(each.is_unique for each in periods) else indexes
    return indexes
