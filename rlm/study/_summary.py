"""A study's table, condensed over its replicates."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from rlm._core import checks

if TYPE_CHECKING:
    import pandas as pd


def summarize(
    study: "pd.DataFrame", truth: float | Mapping[Any, float] | None = None
) -> "pd.DataFrame":
    """Summarize a study over its replicates.

    Parameters
    ----------
    study : pandas.DataFrame
        From `rlm.monte_carlo`. Columns that you add, such as the length of each of several
        concatenated studies, are kept and grouped by.
    truth : float or mapping, optional
        The value that is being estimated, or that of each ``setting``, such as the names of
        `rlm.study.each`. A setting that the mapping leaves out is compared with nothing.

    Returns
    -------
    pandas.DataFrame
        One row for each observation, estimator and setting, with the ``mean``, its standard error
        ``se``, the standard deviation ``sd`` of one estimate, and the quantiles ``q025``, ``q500``
        and ``q975``. These describe the ``replicates`` that gave an estimate; ``failures`` counts
        the rest. With ``truth`` there are also ``bias`` and ``rmse``, the root mean square error.

        If the study has intervals, ``width`` is their mean width. With ``truth``, ``coverage`` is
        the share of those ``replicates`` whose interval holds it, so a failure counts neither way.
        Both are NaN for an estimator without intervals.

    Examples
    --------
    >>> import rlm
    >>> study = rlm.monte_carlo(rlm.FGN(0.85), 1024, quantizers={"signs": rlm.Sign()},
    ...                         estimators=rlm.dfa, replicates=200, n_jobs=1)
    >>> summary = rlm.study.summarize(study, truth=0.85)
    >>> summary[["observation", "bias", "failures"]].round(2)
      observation  bias  failures
    0       signs -0.08         0
    """
    import pandas as pd

    if not isinstance(study, pd.DataFrame) or not {"replicate", "estimate"} <= set(study.columns):
        raise ValueError(
            "study must be a table from rlm.monte_carlo, with the columns replicate and estimate"
        )
    intervals = _has_intervals(study)
    results = ["replicate", "estimate", "failure", *(["low", "high", "flags"] if intervals else [])]
    keys = [name for name in study.columns if name not in results]
    if not keys:
        raise ValueError("study has no column to group by, such as observation or estimator")

    def grouped(values: Any) -> Any:
        table = study.assign(estimate=values)
        return table.groupby(keys, observed=True, sort=False, dropna=False)["estimate"]

    groups = grouped(study["estimate"])
    count, deviation = groups.count(), groups.std()
    if len(count) == len(study) > study["replicate"].nunique() > 1:
        raise ValueError(
            f"no two replicates agree in the columns {keys}: drop those that vary by replicate"
        )
    summary = pd.DataFrame({"mean": groups.mean(), "se": deviation / count**0.5, "sd": deviation})
    for name, level in {"q025": 0.025, "q500": 0.5, "q975": 0.975}.items():
        summary[name] = groups.quantile(level).to_numpy()
    if truth is not None:
        each = grouped(_truths(study, truth)).first() if isinstance(truth, Mapping) else None
        summary["bias"] = summary["mean"] - (truth if each is None else each.to_numpy())
        summary["rmse"] = (summary["bias"] ** 2 + groups.var(ddof=0).to_numpy()) ** 0.5
    if intervals:
        width = grouped((study["high"] - study["low"]).to_numpy()).mean().to_numpy()
        if truth is not None:
            truths = _truths(study, truth)
            held = (study["low"] <= truths) & (truths <= study["high"])
            share = grouped(held.to_numpy()).sum().to_numpy() / count.where(count > 0).to_numpy()
            summary["coverage"] = np.where(np.isnan(width) | summary["bias"].isna(), np.nan, share)
        summary["width"] = width
    summary["replicates"] = count.to_numpy()
    summary["failures"] = groups.size().to_numpy() - count.to_numpy()
    return summary.reset_index()


def _has_intervals(study: "pd.DataFrame") -> bool:
    """Whether ``low`` and ``high`` are a study's own, and not labels that the caller added."""
    names = list(study.columns)
    if not {"low", "high"} <= set(names):
        return False
    if "failure" in names[names.index("low") :]:
        return True
    # Joining studies may have moved them. A label is shared by replicates, and an interval is not.
    shared = study.groupby(["low", "high"], observed=True)["replicate"].nunique() > 1
    return shared.empty or not shared.all()


def _truths(study: "pd.DataFrame", truth: Any) -> Any:
    """Return the truth for each row of the study; NaN for a setting that a mapping leaves out."""
    if not isinstance(truth, Mapping):
        return checks.real("truth", truth)
    settings = study["setting"].unique().tolist() if "setting" in study else []
    if not truth or any(name not in settings for name in truth):
        raise ValueError(
            f"truth must name some of the study's settings, {settings}, not {list(truth)}"
        )
    known = {name: checks.real(f"truth[{name!r}]", value) for name, value in truth.items()}
    return study["setting"].astype(object).map(known.get).astype(float).to_numpy()
