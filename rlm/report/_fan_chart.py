"""The end of a record, and the bands of its forecast."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from rlm._core.checks import Floats
from rlm.data.series import Data
from rlm.plots import Figure, figure
from rlm.plots.decorate import set_scales
from rlm.report._fit_plot import label_time, on_axis
from rlm.report._plot import FITTED, SEEN, _drawable, thinned

_BANDS = {0.95: 0.15, 0.8: 0.2, 0.5: 0.25}  # Each with the shade that it adds.
_FEW = 12
_SHOWN, _FEWEST_SHOWN = 3, 60  # Of the record, so many times the forecast's steps.


def fan_chart(
    data: Data,
    before: Any,
    labels: Any,
    quantile: Callable[[float], Floats],
    mean: Floats | None,
    log: bool,
) -> Figure:
    """Draw the median, and the bands that should hold 50, 80 and 95% of what is recorded.

    The steps `before` the forecast are the record's, and `labels` are its own. A `mean`
    takes the place of the median.
    """
    start = len(before)
    past = np.arange(max(data.span.stop - max(_SHOWN * len(labels), _FEWEST_SHOWN), 0), start)
    fig = figure()
    (ax,) = fig.axes
    time = on_axis(before[past].append(labels)) if labels.name == before.name else None
    # The nights of a market would fill the picture.
    if time is None or np.ptp(time) > 2 * len(time) * np.median(np.diff(time)):
        time = np.arange(past[0] - start, len(labels)) + 1
        ax.set_xlabel("steps ahead")
    elif time.dtype.kind != "M":
        ax.set_xlabel("position" if data.per_year is None else "")

    places, values = thinned(data.whole[past])
    dots = 2 * (len(past) <= 400)
    ax.plot(time[places], values, ".-", color=SEEN, linewidth=0.6, markersize=dots, label="record")
    later = time[len(past) :]
    few = len(later) <= _FEW
    if few:  # Each is drawn half a step to either side, so that a single one shows too.
        half = np.diff(time[len(past) - 1 :]).min() / 2
        later = np.column_stack([later - half, later + half]).ravel()

    def line(level: float) -> Floats:
        return quantile(level).repeat(1 + few)

    middle, label = (line(0.5), "median") if mean is None else (mean.repeat(1 + few), "mean")
    ax.plot(later, middle, color=FITTED, linewidth=1.4, label=label)
    for level, shade in _BANDS.items():
        band = line((1 - level) / 2), line((1 + level) / 2)
        ax.fill_between(later, *band, color=FITTED, alpha=shade, linewidth=0)
    for level, shade in zip(_BANDS, 1 - np.cumprod([1 - x for x in _BANDS.values()]), strict=True):
        ax.fill_between([], [], color=FITTED, alpha=shade, linewidth=0, label=f"{level:.0%}")
    if data.ordinal:
        names = [_drawable(str(name)) for name in data.classes.categories]
        ax.set_yticks(range(len(names)), names, parse_math=False)
    if log:
        set_scales(ax, "y")
    label_time(ax, time)
    ax.set_title(_drawable(data.name or "Forecast"), parse_math=False, usetex=False)
    fig.legend(
        loc="outside lower center", ncols=5, frameon=False, columnspacing=1, handlelength=1.2
    )
    return fig
