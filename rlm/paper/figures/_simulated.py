"""Figures 2 to 4: a simulated fGn and its discretization, against their theory."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from rlm import plots, theory
from rlm._core.checks import Floats, Integers, Seed, seed_sequence
from rlm.estimators.autocovariance import sample_autocovariance
from rlm.estimators.dfa import dfa
from rlm.estimators.periodogram import periodogram
from rlm.paper._settings import HURSTS, LENGTHS
from rlm.processes import FGN, Discretized, Process
from rlm.quantizers import Quantizer, Rounding

_Curves = dict[Any, tuple[Any, Any]]

_SHORTEST = 32
_POINTS = 36


def figure2(
    seed: int = 0,
    *,
    quantizer: float | Quantizer = 0.1,
    hursts: Sequence[float] = HURSTS,
    lengths: Sequence[int] = LENGTHS,
    replicates: int = 1,
    rng: Seed = None,
) -> plots.Figure:
    r"""Draw Figure 2: sample autocovariances, the leading term and Hosking's bias.

    Lags run to n/16, and a sample autocovariance that is not positive is left out. The dotted curve
    is `rlm.theory.leading_autocovariance` plus `rlm.theory.hosking_bias`.

    Parameters
    ----------
    seed, rng
        Either seeds one generator, from which the panels draw their series in reading order.
    quantizer : float or Quantizer
        A value of chi, or any quantizer: ``rlm.Sign()`` draws the figure for signs.
    hursts : sequence of float
        The Hurst exponent, above 1/2, of each column of panels.
    lengths : sequence of int
        The length of the series in each row.
    replicates : int
        The number of series over which the simulated points are averaged. The paper shows one.

    Examples
    --------
    >>> import rlm
    >>> rlm.paper.figure2(quantizer=rlm.Sign(), lengths=[1024])
    <Figure with 2 panels>
    """

    def curves(process: Process, series: Floats) -> _Curves:
        n = series.shape[-1]
        lags = _log_spaced(n // 16)
        sample = sample_autocovariance(series, n // 16).mean(axis=0)
        leading = theory.leading_autocovariance(process, lags)
        return {
            "simulated": (lags, sample[lags]),
            "exact": (lags, process.autocovariance(lags)),
            "leading term": (lags, leading),
            "second order": (lags, leading + theory.hosking_bias(process, n)),
        }

    content = _simulate(curves, quantizer, hursts, lengths, replicates, seed=seed, rng=rng)
    # Sample values near zero would otherwise stretch the logarithmic axis without limit.
    exact = [y for c in content.values() for (_, kind), (_, y) in c.items() if kind == "exact"]
    return _draw(
        content,
        len(hursts),
        xlabel="lag $k$",
        ylabel="autocovariance",
        ylim=(min(map(np.min, exact)) / 3, max(map(np.max, exact)) * 1.5),
        labels={"second order": "Hosking's bias"},
    )


def figure3(
    seed: int = 0,
    *,
    quantizer: float | Quantizer = 0.1,
    hursts: Sequence[float] = HURSTS,
    lengths: Sequence[int] = LENGTHS,
    replicates: int = 1,
    raw: bool = False,
    rng: Seed = None,
) -> plots.Figure:
    r"""Draw Figure 3: periodograms, the exact spectral densities and their leading terms.

    The leading term is `rlm.theory.leading_spectral_density`.

    Parameters
    ----------
    seed, quantizer, hursts, lengths, replicates, rng
        As for :func:`figure2`.
    raw : bool
        Whether to draw every ordinate. By default the periodogram is averaged over bands of equal
        logarithmic width, which leaves the lowest frequencies as they are.

    Examples
    --------
    >>> import rlm
    >>> rlm.paper.figure3(quantizer=0.25, hursts=[0.85], lengths=[1024])
    <Figure with 1 panel>
    """

    def curves(process: Process, series: Floats) -> _Curves:
        omega, ordinates = periodogram(series)
        sample = omega, ordinates.mean(axis=0)
        grid = np.geomspace(omega[0], np.pi, 80)
        return {
            "simulated": sample if raw else (_band_means(sample[0]), _band_means(sample[1])),
            "exact": (grid, process.spectral_density(grid)),
            "leading term": (grid, theory.leading_spectral_density(process, grid)),
        }

    content = _simulate(curves, quantizer, hursts, lengths, replicates, seed=seed, rng=rng)
    return _draw(
        content,
        len(hursts),
        xlabel=r"frequency $\omega$",
        ylabel="spectral density",
        labels={"simulated": "periodogram"},
    )


def figure4(
    seed: int = 0,
    *,
    quantizer: float | Quantizer = 0.1,
    hursts: Sequence[float] = HURSTS,
    lengths: Sequence[int] = LENGTHS,
    replicates: int = 1,
    scaled: bool = False,
    rng: Seed = None,
) -> plots.Figure:
    r"""Draw Figure 4: DFA's fluctuation function, its exact level and its leading term.

    The curves are the square roots of `~rlm.theory.expected_squared_fluctuation` and
    `~rlm.theory.leading_squared_fluctuation`. Markers show every third box size.

    Parameters
    ----------
    seed, quantizer, hursts, lengths, replicates, rng
        As for :func:`figure2`. Replicates are averaged in :math:`F^2`.
    scaled : bool
        Whether to divide every curve by :math:`m^H`, which levels the leading terms and
        magnifies the departures from them.

    Examples
    --------
    >>> import rlm
    >>> rlm.paper.figure4(hursts=[0.85], lengths=[1024])
    <Figure with 1 panel>
    """

    def curves(process: Process, series: Floats) -> _Curves:
        estimate = dfa(series)
        sizes, squared = np.asarray(estimate.box_sizes), np.asarray(estimate.fluctuation) ** 2
        unit = sizes**process.hurst if scaled else 1.0
        exact = theory.expected_squared_fluctuation(process, sizes)
        leading = theory.leading_squared_fluctuation(process, sizes)
        return {
            "simulated": (sizes[::3], (np.sqrt(squared.mean(axis=0)) / unit)[::3]),
            "exact": (sizes, np.sqrt(exact) / unit),
            "leading term": (sizes, np.sqrt(leading) / unit),
        }

    content = _simulate(curves, quantizer, hursts, lengths, replicates, seed=seed, rng=rng)
    ylabel, sharey = ("$F(m) / m^H$", "col") if scaled else ("fluctuation $F(m)$", "row")
    return _draw(content, len(hursts), xlabel="box size $m$", ylabel=ylabel, sharey=sharey)


def _simulate(
    curves: Callable[[Process, Floats], _Curves],
    quantizer: float | Quantizer,
    hursts: Sequence[float],
    lengths: Sequence[int],
    replicates: int,
    *,
    seed: int,
    rng: Seed,
) -> dict[str, _Curves]:
    """The curves of each panel, for a latent series and for the same series discretized."""
    if len(hursts) == 0 or len(lengths) == 0 or min(lengths) < _SHORTEST:
        raise ValueError(f"give at least one Hurst exponent, and lengths of at least {_SHORTEST}")
    if len(set(hursts)) < len(hursts) or len(set(lengths)) < len(lengths):
        raise ValueError("hursts and lengths must not repeat a value")
    if replicates < 1:
        raise ValueError(f"replicates must be at least 1, got {replicates}")
    if not isinstance(quantizer, Quantizer):
        quantizer = Rounding.from_chi(quantizer)
    rng = np.random.default_rng(seed if rng is None else seed_sequence(seed, rng))
    content = {}
    for n in lengths:
        for hurst in hursts:
            latent = FGN(hurst)
            x = latent.simulate(n, size=replicates, rng=rng)
            both = (latent, x), (Discretized(latent, quantizer), quantizer(x))
            content[f"H = {hurst:g}, n = {n:,}"] = {
                (plots.label(process), kind): points
                for process, series in both
                for kind, points in curves(process, series).items()
            }
    return content


def _draw(content: dict[str, _Curves], columns: int, **options: Any) -> plots.Figure:
    height = None if len(content) == 1 else 0.9 + 2.3 * len(content) / columns
    options.setdefault("sharey", "row")
    return plots.panels(content, log="xy", columns=columns, sharex="row", height=height, **options)


def _log_spaced(largest: int) -> Integers:
    return np.unique(np.geomspace(1, largest, _POINTS).round().astype(np.int64))


def _band_means(values: Floats) -> Floats:
    edges = _log_spaced(values.size + 1) - 1
    return np.asarray(np.add.reduceat(values, edges[:-1]) / np.diff(edges))
