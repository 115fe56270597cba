"""An estimator on each column of a table, where one bad column stops no other."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from rlm._core import checks
from rlm._core.containers import table_of, time_of
from rlm.estimators.local_whittle import local_whittle

if TYPE_CHECKING:
    import pandas as pd


def by_column(
    table: Any, estimator: Callable[..., Any] = local_whittle, **options: Any
) -> pd.DataFrame:
    """Apply an estimator to each column of a table, less the column's missing ends.

    Parameters
    ----------
    table : DataFrame or other table
        A table of pandas, polars, Arrow or xarray, or an array with a series in each column.
    estimator : callable
        Such as :func:`rlm.dfa`; :func:`rlm.estimate`, to find each column's own grid; or
        :func:`rlm.fit`, for columns with gaps, seasons or covariates.
    **options
        Passed to the estimator.

    Returns
    -------
    pandas.DataFrame
        The rows of :meth:`Estimate.to_frame`, or a report's fields, with each column's length
        ``n``. A fit's covariate ``rain`` adds ``coefficient_rain``, and the same with ``_low``
        and ``_high``. A column that cannot be used has NaN, and the reason under ``error``. If
        none can be used, the first reason is raised.

    Examples
    --------
    >>> import pandas as pd, rlm
    >>> x = pd.Series(rlm.FGN(0.7).simulate(4096, rng=0))
    >>> found = rlm.by_column(pd.DataFrame({"old": x, "young": x[1000:], "dead": 0.0}))
    >>> found.n.tolist(), found.hurst.round(1).tolist()
    ([4096, 3096, 4096], [0.7, 0.7, nan])
    >>> found.error[2]
    "column 'dead' is constant (every value is 0), so it has no Hurst exponent"
    """
    import pandas as pd

    if hasattr(table, "dims") and not hasattr(table, "data_vars"):
        table = table.transpose(table.dims[max(time_of(table)[0], 0)], ...).to_pandas()
    labels, columns, times = table_of(table) or table_of(pd.DataFrame(table)) or ([], [], None)
    rows, errors = [], []
    for label, column in zip(labels, columns, strict=True):
        row = {"series": label, "n": len(column), "error": None}
        try:
            values = checks.floats(f"column {label!r}", column)
            there = ~np.isnan(values)
            kept = np.logical_or.accumulate(there) & np.logical_or.accumulate(there[::-1])[::-1]
            row["n"] = int(kept.sum())
            # Covariates and limits may come as arrays, a row for each of the table's. An estimator
            # that takes those allows for missing ends itself.
            kept |= any(options.get(name) is not None for name in ("exog", "limits"))
            result = estimator(pd.Series(values, times)[kept].to_frame(label), **options)
            framed = hasattr(result, "to_frame")
            found = result.to_frame().to_dict("records") if framed else [_flat(result.to_dict())]
        except ValueError as error:
            errors.append(error)
            found = [{"error": str(error)}]
        rows += [row | fields for fields in found]
    if len(errors) == len(columns):
        raise errors[0] if errors else ValueError("the table has no columns")
    frame = pd.DataFrame(rows)
    return frame[[*frame.columns.drop("error"), "error"]]


def _flat(fields: dict[str, Any]) -> dict[str, Any]:
    """A report's fields, with a column for each coefficient and for the ends of its interval."""
    ends = {"estimate": "", "low": "_low", "high": "_high"}
    return fields | {
        f"coefficient_{each['name']}{end}": each[key]
        for each in fields.get("coefficients", ())
        for key, end in ends.items()
    }
