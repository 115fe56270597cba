"""The settings of the paper's Monte Carlo study, and the numbers that it published."""

from collections.abc import Sequence
from importlib.resources import files
from typing import NamedTuple

import pandas as pd

from rlm.quantizers import Quantizer, Rounding, Sign

HURSTS = (0.7, 0.85)
LENGTHS = (2**10, 2**14)
CHIS = (0.1, 0.25, 0.5)

KEYS = ["table", "estimator", "hurst", "n", "observation", "chi", "setting"]
DECIMALS = {"mean": 4, "se": 4, "q025": 3, "q500": 3, "q975": 3}  # to which each is shown
STATISTICS = tuple(DECIMALS)


class TableSettings(NamedTuple):
    """What one of the paper's tables holds."""

    estimator: str
    hurst_index: int
    settings: tuple[float, ...]  # the exponent a of m = floor(n^a), or q


TABLES = {
    1: TableSettings("lw", 0, (0.5, 0.6, 0.7, 0.8)),
    2: TableSettings("lw", 1, (0.5, 0.6, 0.7, 0.8)),
    3: TableSettings("dfa", 0, (0.25, 0.5, 0.75, 1.0)),
    4: TableSettings("dfa", 1, (0.25, 0.5, 0.75, 1.0)),
}


def check_table(number: int) -> int:
    """Return the number of one of the four tables."""
    if isinstance(number, bool) or number not in list(TABLES):
        raise ValueError(f"the paper's tables are numbered 1, 2, 3 and 4, not {number!r}")
    return int(number)


def label(observation: str, chi: float) -> str:
    """Return the book's name for a row of the published tables."""
    return {"sign": "signs", "continuous": "unrounded"}.get(observation, f"chi = {chi:g}")


def observations(chis: Sequence[float] = CHIS) -> dict[str, Quantizer | None]:
    r"""Return the paper's ways of observing a series, as the quantizers of `rlm.monte_carlo`.

    They are, by label: signs, rounding of a unit variance at each of `chis`, and None for the
    unrounded series.

    Examples
    --------
    >>> import rlm
    >>> list(rlm.paper.observations())
    ['signs', 'chi = 0.1', 'chi = 0.25', 'chi = 0.5', 'unrounded']
    """
    grids = [Rounding.from_chi(chi) for chi in chis]
    rounded = {label("round", chi): grid for chi, grid in zip(chis, grids, strict=True)}
    if len(rounded) < len(grids):
        raise ValueError(f"chis must differ from one another, but they are {chis!r}")
    return {"signs": Sign(), **rounded, "unrounded": None}


def published() -> pd.DataFrame:
    r"""Return Tables 1 to 4 of La Spada and Lillo (2014), for comparison.

    Each of the 160 rows is a cell, named by its ``table``, ``estimator`` ("lw" or "dfa"),
    ``hurst``, ``n``, ``observation`` ("sign", "round" or "continuous"), ``chi`` and
    ``setting``: DFA's :math:`q`, or the :math:`a` in local Whittle's :math:`m = \lfloor n^a
    \rfloor`. Over 1,000 replicates it has a ``mean``, the mean's standard error ``se``, and the
    quantiles ``q025``, ``q500`` and ``q975``.

    Examples
    --------
    >>> import rlm
    >>> cells = rlm.paper.published()
    >>> cells.query("table == 2 and n == 2**14 and chi == 0.1")["mean"].tolist()
    [0.8143, 0.7971, 0.7735, 0.7484]
    """
    with (files("rlm.paper") / "published.csv").open("rb") as stream:
        return pd.read_csv(stream)
