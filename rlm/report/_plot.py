"""The five panels behind a report."""

from __future__ import annotations

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from scipy import special

from rlm._core.checks import Floats
from rlm._core.fourier import frequencies
from rlm.correction.record import Quantized
from rlm.estimators.dfa import NO_FLUCTUATION, fluctuations
from rlm.estimators.fluctuation import squared_fluctuation
from rlm.plots import Figure, figure, style
from rlm.plots.decorate import add_legend, set_scales
from rlm.quantizers import Rounding
from rlm.report._spectrum import Spectrum
from rlm.report.summary import printable

SEEN = style("unrounded")["color"]
FITTED = style(0.25)["color"]
_MOST_POINTS = 1000
_MOST_BARS = 60


def plot_report(
    x: Floats, name: str | None, spectrum: Spectrum, hurst: float, m: int, widening: float
) -> Figure:
    """Draw the series across the top, and four diagnostic panels below it."""
    fig, top, (levels, periodogram, fluctuation, bandwidth) = above_panels(name, 2)
    _series(top, x)
    entries = {
        "observed": SEEN,
        "fitted or corrected" if spectrum.noise.any() else "fitted": FITTED,
    }
    add_legend(fig, [(Line2D([], [], color=colour), text) for text, colour in entries.items()])
    _levels(levels, x, spectrum.record)
    _periodogram(periodogram, spectrum, hurst, m)
    _fluctuation(fluctuation, spectrum)
    _bandwidth(bandwidth, spectrum, hurst, m, widening)
    return fig


def above_panels(name: str | None, rows: int) -> tuple[Figure, Axes, list[Axes]]:
    """Return a figure, a panel across its top with the name, and `rows` pairs of panels below."""
    fig = figure(rows + 1, 2, height=2.2 * (rows + 1) + 0.6 * (rows == 1))
    top, spare, *panels = fig.axes
    spare.remove()
    top.set_subplotspec(top.get_gridspec()[0, :])  # type: ignore[index]
    top.set_title(_drawable(name or "Series"), fontsize=10, parse_math=False, usetex=False)
    return fig, top, panels


def thinned(x: Floats) -> tuple[np.ndarray, Floats]:
    """Return positions and values that draw the same picture as all the points."""
    if len(x) <= 2 * _MOST_POINTS:
        return np.arange(len(x)), x
    starts = np.linspace(0, len(x), _MOST_POINTS, endpoint=False).astype(int)
    extremes = [np.fmin.reduceat(x, starts), np.fmax.reduceat(x, starts)]
    return np.repeat(starts, 2), np.ravel(extremes, order="F")


def _series(ax: Axes, x: Floats) -> None:
    n, colour = len(x), SEEN
    if n > _MOST_POINTS:
        # So many points make a solid band; their local means show what happens inside it.
        starts = np.linspace(0, n, 200, endpoint=False).astype(int)
        widths = np.diff(starts, append=n)
        means = np.add.reduceat(x, starts) / widths
        ax.plot(starts + widths / 2, means, color=SEEN, linewidth=0.8, zorder=3)
        colour = "0.75"
    ax.plot(*thinned(x), color=colour, linewidth=0.4)
    ax.set(xlabel="position", xlim=(0, n))


def _drawable(name: str) -> str:
    """A name that fits the figure, with a question mark for any letter that the font lacks."""
    font = get_font(findfont(FontProperties()))
    name = "".join(c if font.get_char_index(ord(c)) else "?" for c in printable(name))
    return name if len(name) <= 50 else name[:47] + "..."


def _levels(ax: Axes, x: Floats, record: Quantized | None) -> None:
    """Draw the counts of the levels against the fitted law, or a histogram if there are none."""
    ax.set(xlabel="value", ylabel="count")
    ax.set_title("Level counts", fontsize=10)
    ax.xaxis.set_major_locator(ticker.MaxNLocator(4))
    seen = ~np.isnan(x)
    if record is None:
        ax.stairs(*np.histogram(x[seen], bins=40), fill=True, color="0.65")
        return

    standard, shares, below, through = record.shares()
    # Standard levels are an affine image of the user's, in either direction.
    ends = [np.nanargmin(record.values), np.nanargmax(record.values)]
    values = np.interp(standard, standard[[0, -1]], x[ends])
    fitted, width = through - below, np.abs(np.diff(values)).min()
    law = record.marginal
    if isinstance(law.quantizer, Rounding) and np.ptp(standard) > _MOST_BARS:
        # Whole numbers of levels to a bar, or the bars would alternate in height.
        merged = np.ceil(np.ptp(standard) / _MOST_BARS)
        bars = (standard - standard[0]) // merged
        first = np.flatnonzero(np.append(True, np.diff(bars) > 0))
        scale = (values[-1] - values[0]) / np.ptp(standard)
        shares = np.add.reduceat(shares, first)
        # The fitted share of a bar includes the levels that never occur.
        edges = standard[0] - 0.5 + merged * (bars[first] + [[0], [1]])
        fitted = np.diff(special.ndtr((edges - law.mean) / law.deviation), axis=0)[0]
        values, width = values[0] + scale * merged * (bars[first] + 0.5), abs(scale) * merged
    ax.bar(values, shares * seen.sum(), width=0.8 * width, color="0.65")
    ax.plot(values, fitted * seen.sum(), "o", color=FITTED, markersize=4 if len(values) < 15 else 2)
    if len(values) <= 5:
        ax.set_xticks(values, [ticker.Formatter.fix_minus(f"{v:.4g}") for v in values])


def _periodogram(ax: Axes, spectrum: Spectrum, hurst: float, m: int) -> None:
    """Shown relative to the variance, which keeps any units within the range of floats."""
    scale = 1 / spectrum.centred.var()
    omega = frequencies(spectrum.n, spectrum.n // 2)
    # Each of the lowest ordinates; further up, the greatest and the mean of narrow bands.
    starts = np.unique(np.geomspace(1, len(omega), 400).astype(int)) - 1
    means = np.add.reduceat(spectrum.power, starts) / np.diff(starts, append=len(omega))
    peaks = np.maximum.reduceat(spectrum.power, starts)
    ax.vlines(omega[starts], means * scale, peaks * scale, color="0.8", linewidth=0.6)
    ax.plot(omega[starts], means * scale, ".", color=SEEN, markersize=2)
    band = np.append(starts[starts < m], m - 1)
    signal = spectrum.amplitude(hurst, m) * omega[band] ** (1 - 2 * hurst)
    ax.plot(omega[band], (signal + spectrum.noise[band]) * scale, color=FITTED, linewidth=1.6)
    if spectrum.noise.any():
        ax.plot(omega[band], signal * scale, **style(0.25, "leading term"))
    ax.set(xlabel=r"frequency $\omega$", ylabel="power / variance")
    ax.set_title("Periodogram", fontsize=10)
    set_scales(ax, "xy")


def _fluctuation(ax: Axes, spectrum: Spectrum) -> None:
    sizes = np.unique(np.geomspace(4, spectrum.n // 4, 25).round().astype(int))
    if spectrum.record is None:
        curves = tuple(squared_fluctuation(spectrum.centred[None], sizes, 1))
    else:
        curves = fluctuations(spectrum.record, sizes, 1)
    for squares, colour in zip(curves, (SEEN, FITTED), strict=False):
        if (shown := squares > NO_FLUCTUATION * sizes**2.0).any():
            heights = np.sqrt(np.where(shown, squares, np.nan)) * spectrum.unit
            ax.plot(sizes, heights, ".-", color=colour, lw=1, ms=3)
    ax.set(xlabel="box size", ylabel="$F$")
    ax.set_title("Fluctuation function", fontsize=10)
    if ax.lines:
        set_scales(ax, "xy")


def _bandwidth(ax: Axes, spectrum: Spectrum, estimate: float, chosen: int, widening: float) -> None:
    counts = np.unique([*map(spectrum.bandwidth, np.linspace(0.45, 0.85, 17)), chosen])
    hurst, error = np.transpose([spectrum.fit(m) for m in counts])
    error *= widening
    ax.fill_between(counts, hurst - 2 * error, hurst + 2 * error, color=FITTED, alpha=0.15, lw=0)
    if spectrum.noise.any():
        plain = [spectrum.fit(m, corrected=False)[0] for m in counts]
        ax.plot(counts, plain, color=SEEN, linewidth=1.2)
    ax.plot(counts, hurst, color=FITTED, linewidth=1.2)
    ax.plot(chosen, estimate, "o", color=FITTED, markersize=5)
    ax.set(xlabel="bandwidth $m$", ylabel="$H$")
    ax.set_title("Estimate", fontsize=10)
    set_scales(ax, "x")
