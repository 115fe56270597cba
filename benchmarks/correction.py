"""Accuracy, coverage and cost of the corrected estimators, printed as Markdown tables.

    python -m benchmarks.correction [grid] [elsewhere] [cost] [intervals] [--update]

`grid` and `elsewhere` take about 20 minutes together on two cores. `cost` needs pyelw.
"""

from __future__ import annotations

import argparse
import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import rlm
from benchmarks._pages import update_page
from benchmarks._timing import best_times, figures, markdown
from rlm.correction.calibration import forget
from rlm.estimators.bandwidth import power_bandwidth

POWERS = (0.6, 0.7, 0.8)
ESTIMATORS = {"LW": rlm.local_whittle, "DFA": rlm.dfa, "Whittle": rlm.whittle}


def estimates(latent: rlm.Process, n: int, **design: Any) -> pd.DataFrame:
    """Run a study; the columns are (estimate, low or high; observation, estimator, setting)."""
    with warnings.catch_warnings(action="ignore", category=rlm.RlmWarning):
        study = rlm.monte_carlo(latent, n, **design).fillna({"setting": 0})
    keys = ["observation", "estimator", "setting"]
    values = [name for name in ("estimate", "low", "high") if name in study]
    return study.pivot(index="replicate", columns=keys, values=values).sort_index(axis=1)


def grid_rows(hurst: float, n: int, replicates: int, seed: int) -> list[list[str]]:
    """One row for each observation. A replicate that gives no estimate counts as not covered."""
    bands = [power_bandwidth(n, power) for power in POWERS]
    estimators = {name: rlm.study.with_interval(f) for name, f in ESTIMATORS.items()}
    estimators["bands"] = partial(rlm.local_whittle, m=bands)
    table = estimates(
        rlm.FGN(hurst),
        n,
        quantizers=rlm.paper.observations(),
        estimators={name: rlm.study.corrected(f) for name, f in estimators.items()},
        replicates=replicates,
        seed=seed,
    )
    rows = []
    for label in [label for label in rlm.paper.observations() if label != "unrounded"]:
        seen = table["estimate", label]
        gaps, errors = (seen - table["estimate", "unrounded"]).mean(), seen - hurst
        rmse = (errors**2).mean() ** 0.5
        low, high = (table[end, label][list(ESTIMATORS)] for end in ("low", "high"))
        cover = ((low < hurst) & (hurst < high)).mean()
        rows.append(
            [
                f"{hurst}, {rlm.plots.label(label)}",
                f"{max(gaps['bands'], key=abs):+.4f}",
                f"{gaps['DFA'].item():+.4f}",
                f"{rmse['bands', bands[-1]]:.4f}",
                f"{errors['Whittle'].mean().item():+.4f}",
                f"{rmse['Whittle'].item():.4f}",
                *(f"{100 * cover[name].item():.1f}" for name in ESTIMATORS),
                str((seen.isna().any(axis=1) | low.isna().any(axis=1)).sum()),
            ]
        )
    return rows


def grid(replicates: int, seed: int) -> str:
    """The paper's grid, in one table for each length."""
    header = ["$H$, observed", "LW gap", "DFA gap", "LW RMSE", "Whittle bias", "Whittle RMSE"]
    header += [*(f"{name} coverage" for name in ESTIMATORS), "refused"]
    parts = []
    for power in 14, 10:
        rows = [row for h in (0.7, 0.85) for row in grid_rows(h, 2**power, replicates, seed)]
        parts += [f"At $n = 2^{{{power}}}$:", markdown(header, rows)]
    return "\n\n".join(parts)


def elsewhere(replicates: int, seed: int) -> str:
    """Off the grid: the worst gap in mean local Whittle over three places of the latent mean."""
    n, chis = 2**14, (0.08, 0.25)
    latents = {f"fGn {hurst}": rlm.FGN(hurst) for hurst in (0.2, 0.35, 0.5, 0.6, 0.75, 0.95)}
    for hurst in 0.5, 0.75, 0.95:
        for part in "ar", "ma":
            for value in -0.5, 0.5:
                name = f"fARIMA {hurst}, {part.upper()} {value:+}"
                latents[name] = rlm.FARIMA(hurst, **{part: [value]})
    grids: dict[str, rlm.Quantizer | None] = {"unrounded": None}
    for chi in chis:
        grids |= {f"{chi} {at}": rlm.Rounding(chi**-0.5, at * chi**-0.5) for at in (0, 0.25, 0.5)}
    plain = partial(rlm.local_whittle, m=power_bandwidth(n, 0.7))
    columns = [("plain", chis[0])] + [("corrected", chi) for chi in chis]
    rows = []
    for name, latent in latents.items():
        table = estimates(
            latent,
            n,
            quantizers=grids,
            estimators={"plain": plain, "corrected": rlm.study.corrected(plain)},
            replicates=replicates,
            seed=seed,
        )["estimate"].droplevel("setting", axis=1)
        gaps = table.sub(table["unrounded", "plain"], axis=0)
        cells = [name, f"{table['unrounded', 'plain'].mean():.3f}"]
        for estimator, chi in columns:
            places = [gaps[label, estimator] for label in grids if label.startswith(f"{chi} ")]
            worst = max(places, key=lambda gap: abs(gap.mean()))
            cells.append(f"{worst.mean():+.3f}&nbsp;({worst.sem():.3f})")
        rows.append([*cells, str(table.isna().sum().max())])
    names = [f"{estimator} gap, χ&nbsp;=&nbsp;{chi}" for estimator, chi in columns]
    return markdown(["latent series, $H$", "unrounded mean", *names, "most refused"], rows)


def cost(replicates: int, seed: int) -> str:
    """One corrected local Whittle estimate, and its standard error with nothing cached."""
    from pyelw import LWLFC

    def with_error(y: np.ndarray, quantizer: rlm.Quantizer) -> object:
        forget()
        return rlm.local_whittle(y, quantizer=quantizer).standard_error

    rows = []
    for power, chi in [(14, 0.1), (14, 1), (14, 100), (14, 1e8), (20, 0.1)]:
        quantizer = rlm.Rounding.from_chi(chi)
        y = quantizer(rlm.FGN(0.85).simulate(2**power, rng=seed))
        plain, corrected = rlm.local_whittle(y), partial(rlm.local_whittle, y, quantizer=quantizer)
        rival = partial(LWLFC(noise=True).fit, y, plain.m)
        times = best_times(corrected, partial(with_error, y, quantizer), rival)
        change = corrected().hurst - plain.hurst
        cells = [f"$2^{{{power}}}$", f"{chi:,.9g}", f"{change:+.0e}"]
        rows.append([*cells, *(figures(1000 * seconds) for seconds in times)])
    header = ["$n$", "χ", "change in $H$", "estimate, ms", "with its interval, ms", "pyelw, ms"]
    return markdown(header, rows)


def intervals(replicates: int, seed: int) -> str:
    """Sixty unlike series of 4,096 points: their estimates, and standard errors computed afresh."""
    rng, grid = np.random.default_rng(seed), rlm.Rounding(1.0)
    designs = zip(rng.uniform(0.55, 0.95, 60), 0.1 * 20 ** rng.random(60), strict=True)
    y = [grid(rng.random() + rlm.FGN(*design).simulate(4096, rng=rng)) for design in designs]

    def run(estimator: Any, with_errors: bool) -> object:
        forget()
        result = estimator(y, quantizer=grid)
        return result.standard_error if with_errors else result.hurst

    rows = []
    for name, estimator in (ESTIMATORS | {"GPH": rlm.gph}).items():
        with warnings.catch_warnings(action="ignore", category=rlm.RlmWarning):
            alone, both = best_times(partial(run, estimator, False), partial(run, estimator, True))
        rows.append([name, figures(alone), figures(both), figures(both / alone)])
    return markdown(["60 series", "estimates, s", "with intervals, s", "ratio"], rows)


def main() -> None:
    studies = {study.__name__: study for study in (grid, elsewhere, cost, intervals)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("studies", nargs="*", help=f"any of {', '.join(studies)}; default: all")
    parser.add_argument("--replicates", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--update", action="store_true", help="put the tables in the book")
    arguments = parser.parse_args()
    if unknown := set(arguments.studies) - set(studies):
        parser.error(f"no such study: {', '.join(sorted(unknown))}")
    for name in arguments.studies or studies:
        table = studies[name](arguments.replicates, arguments.seed)
        print(table, end="\n\n", flush=True)
        if arguments.update:
            update_page("correction", {name: table})


if __name__ == "__main__":
    main()
