"""Legends, logarithmic axes and reference lines that stay readable in a narrow figure."""

import math
import threading
from collections.abc import Mapping, Sequence

from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D

from rlm.plots._figure import WIDTH, Figure

Limits = tuple[float | None, float | None] | None
_Entry = tuple[Artist, str]

# All threads share one parser of formulas. matplotlib locks it to draw, but not to measure.
_DRAWING = getattr(Figure, "_render_lock", None) or threading.RLock()


def add_legend(fig: Figure, *groups: Sequence[_Entry]) -> None:
    """Put one legend above the panels, in reading order, each group starting a new row."""
    for columns in range(max(map(len, groups)), 0, -1):
        rows = [list(g[i : i + columns]) for g in groups for i in range(0, len(g), columns)]
        for row in rows:
            row += [(Line2D([], [], linestyle="none"), "")] * (columns - len(row))
        # matplotlib fills a legend column by column.
        handles, texts = zip(*(row[j] for j in range(columns) for row in rows), strict=True)
        legend = fig.legend(
            handles,
            texts,
            loc="outside upper center",
            ncols=columns,
            frameon=False,
            fontsize=9.5,
            handlelength=1.9,
            handletextpad=0.5,
            columnspacing=1.1,
            labelspacing=0.3,
            borderpad=0.1,
        )
        with _DRAWING:
            if columns == 1 or legend.get_window_extent().width < 0.98 * WIDTH * fig.dpi:
                return
        legend.remove()


def set_scales(ax: Axes, log: str, xlim: Limits = None, ylim: Limits = None) -> None:
    """Make the named axes logarithmic. Call it after drawing: the ticks depend on the range."""
    if log not in ("", "x", "y", "xy"):
        raise ValueError(f"log must be '', 'x', 'y' or 'xy'; got {log!r}")
    if "x" in log:
        ax.set_xscale("log", nonpositive="mask")
    if "y" in log:
        ax.set_yscale("log", nonpositive="mask")
    if xlim is not None:
        ax.set_xlim(*xlim)
    if ylim is not None:
        ax.set_ylim(*ylim)
    if "x" in log:
        _log_ticks(ax.xaxis, *ax.get_xlim())
    if "y" in log:
        _log_ticks(ax.yaxis, *ax.get_ylim())


def _log_ticks(axis: Axis, low: float, high: float) -> None:
    decades = abs(math.log10(high / low))
    # Minor ticks cost more time to draw than all the rest of a figure.
    axis.set_minor_locator(ticker.NullLocator())
    if decades < 0.8:
        axis.set_major_locator(ticker.MaxNLocator(4))
    elif decades < 2:
        steps = (1.0, 2.0, 5.0) if decades < 1.5 else (1.0, 3.0)
        axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=9))
    else:
        axis.set_major_locator(ticker.LogLocator(numticks=7))
    if decades < 2 or (min(low, high) > 1e-4 and max(low, high) < 1e4 and decades < 5):
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))


def add_references(ax: Axes, marks: float | Mapping[str, float] | None, *, across: bool) -> None:
    """Draw thin grey lines, horizontal if ``across``, each with its name if it has one."""
    if marks is None:
        return
    for text, value in (marks if isinstance(marks, Mapping) else {"": marks}).items():
        (ax.axhline if across else ax.axvline)(value, color="0.5", linewidth=0.8, zorder=1.5)
        ax.annotate(
            text,
            (1, value) if across else (value, 1),
            xycoords=ax.get_yaxis_transform() if across else ax.get_xaxis_transform(),
            xytext=(-2, 2) if across else (3, -2),
            textcoords="offset points",
            horizontalalignment="right" if across else "left",
            verticalalignment="bottom" if across else "top",
            color="0.3",
            fontsize=9,
        )
