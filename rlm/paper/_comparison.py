"""Simulated tables beside the published ones."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rlm.paper._settings import DECIMALS, KEYS, STATISTICS, TABLES, check_table, label, published

_HEADINGS = {"mean": "mean", "se": "s.e.", "q025": "2.5%", "q500": "50%", "q975": "97.5%"}


def compare(reproduced: pd.DataFrame) -> pd.DataFrame:
    r"""Put the published statistics beside simulated ones.

    `reproduced` is from :func:`reproduce`. The result is its rows, with ``published_mean``,
    ``published_se``, ``published_q025``, ``published_q500``, ``published_q975`` and ``z``. These
    are NaN where the paper has no cell.

    The two studies are independent, so if they simulate the same thing,

    .. math:: z = \frac{\text{mean} - \text{published mean}}
                       {\sqrt{\text{se}^2 + \text{published se}^2}}

    is about standard normal. Cells of the same :math:`H` and :math:`n` share their latent series,
    so their :math:`z` move together.

    Examples
    --------
    >>> import rlm
    >>> reproduced = rlm.paper.reproduce(replicates=100, n_jobs=1, tables=[1])
    >>> cells = rlm.paper.compare(reproduced)
    >>> bool(cells.z.abs().max() < 4)
    True
    """
    columns = [*KEYS, *STATISTICS]
    if not isinstance(reproduced, pd.DataFrame) or not set(columns) <= set(reproduced.columns):
        raise ValueError("reproduced must be a table from rlm.paper.reproduce")
    paper = published().rename(columns={name: f"published_{name}" for name in STATISTICS})
    both = reproduced[columns].merge(paper, on=KEYS, how="left")
    both["z"] = (both["mean"] - both["published_mean"]) / np.hypot(both["se"], both["published_se"])
    return both


def cells_of(reproduced: pd.DataFrame, number: int) -> pd.DataFrame:
    """Return the comparison for one table."""
    both = compare(reproduced)
    cells = both[both["table"] == check_table(number)]
    if cells.empty:
        raise ValueError(f"Table {number} was not simulated: add it to the tables of reproduce")
    return cells


def table(
    reproduced: pd.DataFrame,
    number: int,
    *,
    n: int | None = None,
    statistics: Sequence[str] = STATISTICS,
) -> pd.DataFrame:
    """Lay out one table for reading, each simulated statistic beside the published one.

    The numbers are rounded for display, and the mean is followed by the z of `compare`.

    Parameters
    ----------
    reproduced : pandas.DataFrame
        From :func:`reproduce`.
    number : int
        The paper's number for the table, 1 to 4.
    n : int, optional
        Show only this length of series.
    statistics : sequence of str
        Which to show, of ``"mean"``, ``"se"``, ``"q025"``, ``"q500"`` and ``"q975"``. By
        default, all five.

    Examples
    --------
    >>> import rlm
    >>> cells = rlm.paper.reproduce(replicates=10, n_jobs=1, tables=[3])
    >>> shown = rlm.paper.table(cells, 3, n=1024, statistics=["mean"])
    >>> shown.columns.tolist()
    [('mean', 'ours'), ('mean', 'paper'), ('mean', 'z')]
    >>> float(shown.loc[("signs", "1"), ("mean", "paper")])
    0.6562
    """
    cells = cells_of(reproduced, number)
    statistics = [statistics] if isinstance(statistics, str) else list(statistics)
    if not statistics or not set(statistics) <= set(STATISTICS):
        raise ValueError(f"statistics must be among {STATISTICS}, not {statistics!r}")
    if n is not None:
        lengths = cells["n"].unique().tolist()
        if n not in lengths:
            raise ValueError(f"n must be one of the simulated lengths {lengths}, not {n!r}")
        cells = cells[cells["n"] == n]

    columns = {}
    for name in statistics:
        columns[_HEADINGS[name], "ours"] = cells[name].round(DECIMALS[name])
        columns[_HEADINGS[name], "paper"] = cells[f"published_{name}"].round(DECIMALS[name])
        if name == "mean":
            columns["mean", "z"] = cells["z"].round(1) + 0.0  # no minus sign on a zero
    parameter, prefix = ("m", "n^") if TABLES[number].estimator == "lw" else ("q", "")
    levels = {
        "n": cells["n"].tolist(),
        "series": [s.replace("chi", "χ") for s in map(label, cells["observation"], cells["chi"])],
        parameter: [f"{prefix}{value:g}" for value in cells["setting"]],
    }
    if n is not None:
        del levels["n"]
    index = pd.MultiIndex.from_arrays(list(levels.values()), names=list(levels))
    return pd.DataFrame(columns).set_axis(index)
