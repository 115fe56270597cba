"""One series out of any container."""

from typing import Any

import numpy as np

from rlm._core import checks
from rlm._core.checks import Floats
from rlm._core.containers import table_of
from rlm._core.errors import SeveralSeriesError


def unpack(x: Any, classes: bool) -> tuple[str | None, Floats, Any, Any]:
    """Return the name, a copy of the values, any labels of time, and the dtype of any `classes`."""
    name, times = getattr(x, "name", None), None
    if table := table_of(x):
        labels, columns, times = table
        if len(columns) != 1:
            raise SeveralSeriesError(
                f"x must be one series, not {len(columns)} columns; choose one, as in "
                "frame['name'], or use rlm.by_column"
            )
        name, x = labels[0], columns[0]
    elif hasattr(x, "iloc"):
        times = x.index
    elif getattr(x, "dims", ()):
        times = x.indexes.get(x.dims[np.argmax(x.shape)])
    ordered = getattr(getattr(x, "dtype", None), "ordered", None)
    dtype = None
    if classes and ordered:
        numbers = np.asarray(getattr(x, "cat", x).codes)
        # Classes that are rising numbers were taken as those numbers, and keep their units.
        names = np.asarray(x.dtype.categories)
        ordinal = names.dtype.kind not in "iuf" or bool((np.diff(names.astype(float)) < 0).any())
        if ordinal:
            x, dtype = np.where(numbers < 0, np.nan, numbers), x.dtype
    elif (
        classes and ordered is not None and np.asarray(x.dtype.categories).dtype.kind not in "biuf"
    ):
        raise ValueError(
            "x holds categories that have no order; give them one, as with "
            "pandas.Categorical(x, categories=[...], ordered=True)"
        )
    values = checks.floats("x", x)
    if values.size != max(values.shape, default=0):
        raise SeveralSeriesError(
            f"x must be one series, not an array of shape {values.shape}; choose one, or use "
            "rlm.by_column"
        )
    return None if name is None else str(name) or None, values.flatten(), times, dtype
