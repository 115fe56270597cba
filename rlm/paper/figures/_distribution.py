"""Figure 1: what rounding does to the variance and to distant correlations."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from rlm import plots, theory
from rlm._core.checks import Floats
from rlm.paper._settings import CHIS
from rlm.plots.decorate import add_legend, set_scales
from rlm.processes import FGN, Discretized
from rlm.quantizers import Rounding

_LIMITS: dict[Literal["small", "large"], str] = {"small": "second order", "large": "leading term"}


def figure1() -> plots.Figure:
    r"""Draw Figure 1: the variance ratio and the autocorrelation's factor, against chi.

    The upper panel is :math:`D_d/D` with its two limiting forms, and its inset :math:`D_d/D - 1`.
    Markers show the three values of chi that the paper simulates. The lower panel is the factor of
    Corollary 1,

    .. math:: \lim_{k \to \infty} \frac{\rho_d(k)}{\rho(k)} = \frac{g_1^2}{D_d}.

    Examples
    --------
    >>> import rlm
    >>> rlm.paper.figure1()
    <Figure with 2 panels>
    """
    chi = np.geomspace(0.01, 100, 161)
    variance, share = np.transpose([_ratios(value) for value in chi])
    fig = plots.figure(2, 1, sharex=True, height=5.2)
    top, bottom = fig.axes
    (exact,) = top.plot(chi, variance, label="exact", **plots.style())
    bottom.plot(chi, share, label="exact", **plots.style())
    limits: list[Line2D] = []
    for regime, kind in _LIMITS.items():
        where = chi < 0.2 if regime == "small" else chi > 0.1
        form = theory.variance_ratio_asymptote(chi[where], regime)
        limits += top.plot(chi[where], form, label=f"{regime} χ", **plots.style("limit", kind))
    marks: list[Line2D] = []
    for value in CHIS:
        keywords = plots.style(value, "simulated")
        keywords.update(markersize=6, label=plots.label(value))
        top.plot(value, _ratios(value)[0], **keywords)
        marks += bottom.plot(value, _ratios(value)[1], **keywords)
    _inset(top, chi, variance)
    top.set_ylabel("variance ratio $D_d/D$")
    bottom.set(xlabel=r"$\chi = D/\delta^2$ (coarse to fine)", ylabel="linear share $g_1^2/D_d$")
    set_scales(top, "x", ylim=(-0.05, 1.6))
    rows = [exact, *limits], marks
    add_legend(fig, *([(line, str(line.get_label())) for line in row] for row in rows))
    return fig


def _ratios(chi: float) -> tuple[float, float]:
    # One value's distribution does not depend on the memory, so any process serves.
    seen = Discretized(FGN(0.5), Rounding.from_chi(chi))
    return seen.variance, seen.scaling_factor / seen.variance


def _inset(ax: Axes, chi: Floats, variance: Floats) -> None:
    inset = ax.inset_axes((0.6, 0.15, 0.38, 0.43))
    above = variance > 1
    excess = np.asarray(theory.variance_ratio_asymptote(chi[above], "large")) - 1
    inset.loglog(chi[above], variance[above] - 1, label="exact", **plots.style())
    inset.loglog(chi[above], excess, label="large χ", **plots.style("limit", "leading term"))
    inset.minorticks_off()
    inset.set_xticks([0.1, 1, 10, 100], ["0.1", "1", "10", "100"])
    inset.set_yticks([0.001, 0.01, 0.1], ["0.001", "0.01", "0.1"])
    inset.tick_params(labelsize=9, length=2, pad=2)
    inset.text(0.96, 0.92, "$D_d/D - 1$", transform=inset.transAxes, ha="right", va="top")
