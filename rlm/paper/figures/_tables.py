"""One of Tables 1 to 4 as a picture: our simulation against the published numbers."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from rlm import plots
from rlm.paper._comparison import cells_of
from rlm.plots.decorate import add_legend, add_references

_PUBLISHED: dict[str, Any] = {
    "color": "black",
    "linestyle": "none",
    "marker": "_",
    "markersize": 6.5,
}


def table_figure(reproduced: pd.DataFrame, table: int) -> plots.Figure:
    r"""Draw a reproduced table against the published one.

    `reproduced` is from :func:`rlm.paper.reproduce`, and may hold only some of the rows; one that
    the paper lacks is drawn without a comparison. `table` is the paper's number for it, 1 to 4.

    Each length has a column of panels. Above, each bar runs from our 2.5% quantile to our 97.5%
    quantile with a marker at our mean, and black dashes show the same three numbers as published.
    Below is the z of `compare`, shaded within two standard errors.

    Examples
    --------
    Any table with the published columns serves, here the published one itself.

    >>> import rlm
    >>> rlm.paper.table_figure(rlm.paper.published(), 1)
    <Figure with 4 panels>
    """
    rows = cells_of(reproduced, table).copy()
    rows["name"] = [
        plots.label(chi if np.isfinite(chi) else observation)
        for observation, chi in zip(rows["observation"], rows["chi"], strict=True)
    ]
    lengths = sorted(rows["n"].unique())
    fig = plots.figure(2, len(lengths), height=5.2, sharex=True, sharey="row")
    fig.axes[0].get_gridspec().set_height_ratios([5, 2])  # type: ignore[union-attr]
    above, below = fig.axes[: len(lengths)], fig.axes[len(lengths) :]
    for n, top, bottom in zip(lengths, above, below, strict=True):
        _draw_length(top, bottom, rows[rows["n"] == n])
        top.set_title(f"H = {rows['hurst'].iloc[0]:g}, n = {n:,}", fontsize=10)
    above[0].set_ylabel("estimate of $H$")
    below[0].set_ylabel("gap in means\n(standard errors)")
    below[0].set_ylim(min(-4.5, below[0].get_ylim()[0]), max(4.5, below[0].get_ylim()[1]))
    below[0].locator_params(axis="y", nbins=5, steps=[1, 2, 5, 10])
    entries: list[tuple[Artist, str]] = [
        (Line2D([], [], **plots.style(name, "stems")), name) for name in rows["name"].unique()
    ]
    add_legend(fig, [*entries, (Line2D([], [], **_PUBLISHED), "published")])
    return fig


def _draw_length(top: Axes, bottom: Axes, rows: pd.DataFrame) -> None:
    settings, names = np.unique(rows["setting"]), rows["name"].unique()
    for index, name in enumerate(names):
        part = rows[rows["name"] == name]
        x = np.searchsorted(settings, part["setting"]) + 0.17 * (index - (len(names) - 1) / 2)
        keywords = plots.style(name, "stems")
        keywords.update(markersize=4.2, label=name)
        top.vlines(x, part["q025"], part["q975"], color=keywords["color"], linewidth=2, alpha=0.5)
        theirs = part[["published_q025", "published_mean", "published_q975"]].to_numpy()
        top.plot(x.repeat(3), theirs.ravel(), label=f"{name}, published", **_PUBLISHED)
        top.plot(x, part["mean"], **keywords)
        bottom.plot(x, part["z"], **keywords)
    add_references(top, float(rows["hurst"].iloc[0]), across=True)
    bottom.axhspan(-2, 2, color="0.92", zorder=0)
    bottom.set_xticks(range(len(settings)), [f"{setting:g}" for setting in settings])
    whittle = rows["estimator"].iloc[0] == "lw"
    bottom.set_xlabel("$a$ in bandwidth $m = n^a$" if whittle else "share of box sizes $q$")
    for ax in top, bottom:
        ax.grid(visible=False, axis="x")
