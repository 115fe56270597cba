"""A study as a tidy table. pandas is loaded late, so workers go without."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rlm._core.checks import Floats
from rlm.study._design import Design
from rlm.study._outcome import Cell, Outcome

if TYPE_CHECKING:
    import pandas as pd

_NOT_FINITE = "the estimate is not finite"


def tidy(design: Design, outcomes: dict[Cell, Outcome], replicates: int) -> "pd.DataFrame":
    """Return one row for each replicate, observation, estimator and setting, in that order."""
    import pandas as pd

    # An observation on which every replicate failed still gets a row for each setting.
    known = {label: o.settings for (_, label), o in outcomes.items() if o.settings is not None}
    settings = [
        known.get(label, np.array([np.nan])) if outcome.settings is None else outcome.settings
        for (_, label), outcome in outcomes.items()
    ]
    widths = [len(values) for values in settings]
    spans = list(zip(outcomes.values(), np.cumsum([0, *widths]), np.cumsum(widths), strict=False))
    shape = replicates, sum(widths)

    def numbers(name: str) -> Floats:
        whole = np.full(shape, np.nan)
        for outcome, start, stop in spans:
            whole[:, start:stop] = outcome.numbers.get(name, np.nan)
        return whole

    def texts(name: str, codes: dict[str, int]) -> NDArray[np.int32]:
        whole = np.full(shape, -1, dtype=np.int32)
        for outcome, start, stop in spans:
            for (row, column), text in outcome.texts.get(name, {}).items():
                place = slice(start, stop) if column is None else start + column
                whole[row, place] = codes.setdefault(text, len(codes))
        return whole

    reasons = {_NOT_FINITE: 0}
    failures, found = texts("failure", reasons), {"estimate": numbers("estimate")}
    failures[~np.isfinite(found["estimate"]) & (failures < 0)] = 0
    if any("low" in outcome.numbers for outcome in outcomes.values()):
        found |= {"low": numbers("low"), "high": numbers("high")}
    for values in found.values():
        values[failures >= 0] = np.nan

    def categorical(codes: Any, labels: list[Any]) -> Any:
        return pd.Categorical.from_codes(codes, pd.Index(labels, tupleize_cols=False))

    cell = np.repeat(np.arange(len(widths), dtype=np.int32), widths)
    observation, estimator = np.divmod(cell, len(design.estimators))
    columns = {
        "replicate": np.repeat(np.arange(replicates), len(cell)),
        "observation": categorical(np.tile(observation, replicates), list(design.quantizers)),
        "estimator": categorical(np.tile(estimator, replicates), list(design.estimators)),
        "setting": np.tile(np.concatenate(settings), replicates),
        **{name: values.ravel() for name, values in found.items()},
    }
    if any("flags" in outcome.texts for outcome in outcomes.values()):
        flags: dict[str, int] = {}
        columns["flags"] = categorical(texts("flags", flags).ravel(), list(flags))
    columns["failure"] = categorical(failures.ravel(), list(reasons))
    return pd.DataFrame(columns, copy=False)
