"""`rlm.estimate` on prices that move in ticks: its bias and coverage, and its `changes` warning.

    python -m benchmarks.prices [--replicates 100] [--length 4096] [--seed 0]

It prints Markdown tables. A tick is measured in standard deviations of a change.
"""

import argparse
import itertools
import warnings
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import rlm
from benchmarks._timing import markdown

Floats = NDArray[np.float64]
Draw = Callable[[np.random.Generator], Floats]
Estimator = Callable[[Floats], rlm.Report]

HURSTS = (0.3, 0.5, 0.7)
TICKS = (1, 3, 6)

OF_PRICES: dict[str, Estimator] = {
    "`np.diff(price)`": lambda price: rlm.estimate(np.diff(price)),
    "`integrated`": partial(rlm.estimate, integrated=True),
}
OF_LOG_PRICES: dict[str, Estimator] = {
    "`np.diff(np.log(price))`": lambda price: rlm.estimate(np.diff(np.log(price))),
    "`integrated`, `log`": partial(rlm.estimate, integrated=True, log=True),
}

# The constants of the warning were chosen on the groups marked so, at other lengths and steps.
STATIONARY: dict[str, list[rlm.Process]] = {
    "tuned on: fGn, H = 0.2, 0.35, 0.7": [rlm.FGN(hurst) for hurst in (0.2, 0.35, 0.7)],
    "tuned on: fARIMA, one term": [
        rlm.FARIMA(0.7, ma=[-0.3]),
        rlm.FARIMA(0.7, ma=[-0.6]),
        rlm.FARIMA(0.5, ma=[-0.5]),
        rlm.FARIMA(0.7, ar=[-0.4]),
        rlm.FARIMA(0.6, ar=[0.5]),
    ],
    "fGn, H = 0.25, 0.5, 0.85, 0.95": [rlm.FGN(hurst) for hurst in (0.25, 0.5, 0.85, 0.95)],
    "fARIMA, AR term": [rlm.FARIMA(h, ar=[a]) for h in (0.4, 0.8) for a in (-0.7, -0.2, 0.3)],
    "fARIMA, MA term": [rlm.FARIMA(h, ma=[b]) for h in (0.6, 0.9) for b in (-0.8, -0.4, 0.5)],
    "fARIMA, both": [rlm.FARIMA(0.75, ar=[a], ma=[b]) for a, b in ((0.3, -0.6), (-0.5, 0.2))],
}


def price(rng: np.random.Generator, changes: Draw, tick: float) -> Floats:
    """A running sum in whole ticks."""
    return np.rint(changes(rng).cumsum() / tick + rng.random())


def log_price(rng: np.random.Generator, changes: Draw, tick: float) -> Floats:
    """A price whose highest is three times its lowest, with this `tick` at its median."""
    logs = changes(rng).cumsum()
    deviation = np.log(3) / np.ptp(logs)
    return np.rint(np.exp(deviation * (logs - np.median(logs))) / (tick * deviation))


def rounded(rng: np.random.Generator, among: list[rlm.Process], n: int, step: float) -> Floats:
    """A stationary series from one of these processes, in whole steps."""
    x = among[rng.integers(len(among))].simulate(n, rng=rng)
    return np.rint(x / x.std() / step)


def volatile(rng: np.random.Generator, n: int) -> Floats:
    """fGn with H = 0.65, times a spread that wanders."""
    spread = np.exp(0.4 * rlm.FARIMA(0.5, ar=[0.98]).simulate(n, rng=rng))
    return np.asarray(rlm.FGN(0.65).simulate(n, rng=rng) * spread / spread.mean())


def study(draw: Draw, estimators: Mapping[str, Estimator], count: int, seed: int) -> pd.DataFrame:
    """A row for each replicate and estimator. A series that is refused has NaN for its numbers."""
    with warnings.catch_warnings(action="ignore", category=rlm.RlmWarning):
        table = rlm.monte_carlo(draw, estimators=estimators, replicates=count, seed=seed)
    refusals = table["failure"].astype(object).dropna().astype(str)
    named = refusals.str.contains("changes of a rounded level").map(
        {True: "changes", False: "refused"}
    )
    return table.assign(flags=table["flags"].astype(object).fillna(named))


def covers(results: pd.DataFrame, hurst: float) -> pd.Series:
    return (results["low"] < hurst) & (hurst < results["high"])


def flagged(results: pd.DataFrame) -> pd.Series:
    return results["flags"].map(lambda flags: "changes" in flags)


def share(flags: pd.Series) -> str:
    return f"{flags.mean():.0%}" if len(flags) else "-"


def accuracy(
    make: Callable[..., Floats], estimators: Mapping[str, Estimator], n: int, count: int, seed: int
) -> str:
    """The bias, the coverage of the 95% interval, and how often there is any warning."""
    rows = []
    for cell, (hurst, tick) in enumerate(itertools.product(HURSTS, TICKS)):
        draw = partial(make, changes=partial(simulate, process=rlm.FGN(hurst), n=n), tick=tick)
        row = [str(hurst), str(tick)]
        for _, own in study(draw, estimators, count, seed + cell).groupby(
            "estimator", observed=True
        ):
            bias, warned = own["estimate"].mean() - hurst, own["flags"].map(bool)
            row += [f"{bias:+.3f}", share(covers(own, hurst)), share(warned)]
        rows.append(row)
    header = [text for name in estimators for text in (f"{name}: bias", "covers", "warns")]
    return markdown(["H", "tick", *header], rows)


def simulate(rng: np.random.Generator, process: rlm.Process, n: int) -> Floats:
    return process.simulate(n, rng=rng)


def false_alarms(n: int, count: int, seed: int) -> str:
    """How often a rounded stationary series is taken for changes."""
    rows, steps = [], (0.7, 1.5, 2.5, 3.5)
    seeds = itertools.count(seed + 100)
    for name, processes in STATIONARY.items():
        row = [name]
        for step in steps:
            draw = partial(rounded, among=processes, n=n, step=step)
            row.append(f"{flagged(study(draw, {'': rlm.estimate}, count, next(seeds))).mean():.1%}")
        rows.append(row)
    return markdown(["False alarms", *(f"step {step}" for step in steps)], rows)


def caught(n: int, count: int, seed: int) -> str:
    """How often the changes of a price are named, and how often the interval misses unwarned."""
    designs: dict[str, tuple[float, Draw]] = {
        f"tuned on: fGn, H = {h}": (h, partial(simulate, process=rlm.FGN(h), n=n)) for h in HURSTS
    }
    for name, process in {
        "fGn, H = 0.4": rlm.FGN(0.4),
        "fARIMA, H = 0.8": rlm.FARIMA(0.8),
        "fARIMA, H = 0.6, AR 0.3": rlm.FARIMA(0.6, ar=[0.3]),
    }.items():
        designs[name] = process.hurst, partial(simulate, process=process, n=n)
    designs["H = 0.65, changing variance"] = 0.65, partial(volatile, n=n)
    designs["H = 0.65, with drift"] = 0.65, lambda rng: simulate(rng, rlm.FGN(0.65), n) + 0.3
    rows, ticks, plain = [], (1.5, 2.5, 4), {"": OF_PRICES["`np.diff(price)`"]}
    seeds = itertools.count(seed + 200)
    for name, (hurst, changes) in designs.items():
        row = [name]
        for tick in ticks:
            results = study(partial(price, changes=changes, tick=tick), plain, count, next(seeds))
            silent = ~covers(results, hurst) & ~results["flags"].map(bool)
            row.append(f"{share(flagged(results))} ({share(silent)})")
        rows.append(row)
    header = ["Caught (wrong with no warning)", *(f"tick {tick}" for tick in ticks)]
    return markdown(header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replicates", type=int, default=100)
    parser.add_argument("--length", type=int, default=4096)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    sizes = arguments.length, arguments.replicates, arguments.seed
    print(accuracy(price, OF_PRICES, *sizes), end="\n\n", flush=True)
    print(accuracy(log_price, OF_LOG_PRICES, *sizes), end="\n\n", flush=True)
    print(false_alarms(*sizes), end="\n\n", flush=True)
    print(caught(*sizes))


if __name__ == "__main__":
    main()
