"""The three panels behind a fit."""

from __future__ import annotations

import math

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from scipy import special

from rlm._core.checks import Floats
from rlm.likelihood.average import Average
from rlm.plots import Figure, style
from rlm.plots.decorate import set_scales
from rlm.report._given import Given
from rlm.report._plot import FITTED, SEEN, above_panels, thinned
from rlm.report._residuals import Residuals

_SEASON = style(0.1)["color"]


def plot_fit(
    given: Given, average: Average, residuals: Residuals, latent: Floats, deviation: Floats
) -> Figure:
    """Draw the record across the top, and two diagnostic panels below it."""
    fig, top, (spectrum, orders) = above_panels(given.name, 1)
    _record(top, given, average, latent[given.span], deviation[given.span])
    _spectrum(spectrum, average, residuals)
    _orders(orders, average)
    fig.legend(*top.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return fig


def _record(ax: Axes, given: Given, average: Average, latent: Floats, deviation: Floats) -> None:
    record, time = average.record, np.arange(average.record.n) + given.span.start
    ax.set_xlabel("position")
    if given.per_year is not None:
        index = given.index[given.span]
        index = index.to_timestamp() if hasattr(index, "to_timestamp") else index
        if index.dtype.kind in "Miuf":
            time = np.asarray(index.tz_localize(None) if index.dtype.kind == "M" else index)
            ax.set_xlabel("")

    def recorded(values: Floats) -> Floats:
        """From the latent scale to the record's own."""
        if record.ranks is None:
            return np.exp(values) if record.scale.log else values
        assert record.scale.edges is not None
        if record.two_valued:  # The chance of the upper value says more than the likelier one.
            return np.asarray(np.interp(values, (0, 1), record.ranks.levels))
        between = record.ranks.levels[:-1] / 2 + record.ranks.levels[1:] / 2
        ends = 2 * record.scale.edges[[0, -1]] - record.scale.edges[[1, -2]]
        nodes = np.concatenate([ends[:1], record.scale.edges, ends[1:]])
        return np.asarray(
            np.interp(values, nodes, np.insert(record.ranks.levels[[0, -1]], 1, between))
        )

    terms, coefficients = record.regression.terms, average.best.top.coefficients[0]
    design = terms.mean(record.time)
    if record.integrated:
        mean = record.guess(record.time) + record.unit * design[:, 1:] @ coefficients
        mean += np.mean(latent - mean)
        season = record.unit * design[:, terms.degree + 1 :] @ coefficients[terms.degree :]
    else:
        coefficients = (
            record.unit * coefficients + record.regression_unit * record.regression.coefficients
        )
        mean = record.origin + design @ coefficients
        season = design[:, terms.degree + 1 :] @ coefficients[terms.degree + 1 :]
    curves = np.array([latent - 2 * deviation, latent + 2 * deviation, mean, mean - season])
    if record.two_valued:
        assert record.scale.edges is not None
        curves = special.ndtr((curves - record.scale.edges[0]) / record.unit)
    low, high, mean, trend = map(recorded, curves)

    places, values = thinned(given.values)
    ax.plot(time[places], values, color="0.72", linewidth=0.5, label="record")
    # In a long record the band would hide all else, so its two edges are averaged over stretches.
    starts = np.linspace(0, record.n, record.n if record.n <= 1000 else 250, False).astype(int)
    widths = np.diff(starts, append=record.n)
    low, high = np.add.reduceat([low, high], starts, axis=1) / widths
    label = "latent band" + ", local means" * (len(starts) < record.n)
    look = {"facecolor": (FITTED, 0.3), "edgecolor": FITTED, "linewidth": 0.4, "zorder": 3}
    ax.fill_between(time[starts + widths // 2], low, high, label=label, **look)
    if terms.in_mean:
        places, values = thinned(mean)
        ax.plot(time[places], values, color=_SEASON, linewidth=0.8, label="season")
    ax.plot(time[starts], trend[starts], color=SEEN, linewidth=1.4, label="trend", zorder=4)
    if time.dtype.kind == "M":
        ax.xaxis.set_major_locator(locator := dates.AutoDateLocator(minticks=3, maxticks=7))  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    ax.margins(x=0)
    if record.scale.log:
        set_scales(ax, "y")


def _spectrum(ax: Axes, average: Average, residuals: Residuals) -> None:
    """The model's spectrum, and that times the residuals' power in each band."""
    n, edges = average.record.n, residuals.edges
    system, counts = average.best.point.system(), np.diff(edges)
    omega = np.geomspace(2 * math.pi / n, math.pi, 200)
    centres = 2 * math.pi / n * np.sqrt((edges[:-1] + 1) * edges[1:])
    unit = system.sample_variance(n) * 2 * math.pi
    ax.plot(omega, system.spectrum(omega) / unit, color=FITTED, linewidth=1.6)
    heights = residuals.ratios * system.spectrum(centres) / unit
    low, high = (heights * counts / special.gammaincinv(counts, q) for q in (0.975, 0.025))
    ax.vlines(centres, low, high, color=SEEN, linewidth=0.8)
    ax.plot(centres, heights, "o", color=SEEN, markersize=3)
    ax.set(xlabel=r"frequency $\omega$", ylabel="power / variance")
    ax.set_title("Model and residuals", fontsize=10)
    set_scales(ax, "xy")


def _orders(ax: Axes, average: Average) -> None:
    """Each maximum with its interval, and an area that shows its weight."""
    orders = sorted({(each.point.model.p, each.point.model.q) for each in average.candidates})
    margin = 1.96 * average.error
    ax.axhspan(average.hurst - margin, average.hurst + margin, color=FITTED, alpha=0.15, lw=0)
    ax.axhline(average.hurst, color=FITTED, linewidth=1.2)
    ax.axhline(0.5, color="0.6", linewidth=0.8, linestyle=":")
    for each in average.candidates:
        place, hurst = orders.index((each.point.model.p, each.point.model.q)), each.point.hurst
        ax.vlines(place, hurst - 1.96 * each.error, hurst + 1.96 * each.error, color=SEEN, lw=0.8)
        ax.plot(place, hurst, "o", color=SEEN, markersize=2 + 8 * math.sqrt(each.weight))
    ax.set_xticks(range(len(orders)), [f"{p},{q}" for p, q in orders])
    ax.tick_params("x", labelrotation=90 * (len(orders) > 6))
    ax.set(xlabel="order $p, q$", ylabel="$H$", xlim=(-0.6, len(orders) - 0.4))
    ax.set_title("Estimate", fontsize=10)
