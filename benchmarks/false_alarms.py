"""How often `rlm.estimate` warns, on clean simulated series and on series with a known fault.

    python -m benchmarks.false_alarms [--replicates 500] [--seed 0]

It prints the Markdown tables of book/command-line.md.
"""

import argparse
import itertools
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import rlm
from benchmarks._timing import markdown

Floats = NDArray[np.float64]
Draw = Callable[[int, np.random.Generator], Floats]

LENGTHS = (2**10, 2**14)
HURSTS = (0.5, 0.7, 0.85)
OBSERVATIONS: dict[str, rlm.Quantizer | None] = {
    "unrounded": None,
    "χ = 0.5": rlm.Rounding.from_chi(0.5),
    "χ = 0.1": rlm.Rounding.from_chi(0.1),
    "signs": rlm.Sign(),
}


def noise(n: int, rng: np.random.Generator, hurst: float = 0.7) -> Floats:
    return rlm.FGN(hurst).simulate(n, rng=rng)


# For each flag, a fault that should raise it. These series are then rounded with step √2.
FAULTS: dict[str, tuple[str, Draw]] = {
    "nonstationary": ("summed fGn, H = 0.2", lambda n, rng: noise(n, rng, 0.2).cumsum()),
    "trend": ("a rise of 2", lambda n, rng: noise(n, rng) + np.linspace(-1, 1, n)),
    "seasonal": (
        "a cycle of 50 points, amplitude 0.7",
        lambda n, rng: noise(n, rng) + 0.7 * np.sin(2 * np.pi * np.arange(n) / 50),
    ),
    "bandwidth": (
        "FARIMA, H = 0.6, AR 0.8",
        lambda n, rng: rlm.FARIMA(0.6, ar=[0.8]).simulate(n, rng=rng),
    ),
    "levels": ("2 exp(x/2) for x", lambda n, rng: 2 * np.exp(noise(n, rng) / 2)),
    "outliers": (
        "one value of -99",
        lambda n, rng: np.where(np.arange(n) == n // 3, -99, noise(n, rng)),
    ),
}
FLAGS = [*FAULTS, "overdifferenced", "sparse", "noise", "changes", "refused"]


def flags(y: Floats) -> dict[str, bool]:
    """Whether the report has each flag; a series that is refused counts as warned of."""
    try:
        found = rlm.estimate(y).flags
    except rlm.DegenerateSeriesError:
        found = ("refused",)
    return {flag: flag in found for flag in FLAGS} | {"any": bool(found)}


def shares(latent: Any, n: int, quantizers: Any, **how: Any) -> pd.DataFrame:
    """The share of the series with each flag, in a row for each kind of observation."""
    with warnings.catch_warnings(action="ignore", category=rlm.RlmWarning):
        study = rlm.monte_carlo(
            latent, n, quantizers=quantizers, estimators=rlm.study.each(flags), **how
        )
    summary = rlm.study.summarize(study)
    return summary.pivot(index="observation", columns="setting", values="mean")[[*FLAGS, "any"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replicates", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    # Each study takes a seed of its own from this generator.
    how = {"replicates": arguments.replicates, "rng": np.random.default_rng(arguments.seed)}
    lengths = [f"n = {n:,}" for n in LENGTHS]

    clean = {
        (n, hurst): shares(rlm.FGN(hurst), n, OBSERVATIONS, **how)
        for n, hurst in itertools.product(LENGTHS, HURSTS)
    }
    cells = pd.concat(clean, names=["n", "H"])
    rates = cells.groupby("n").mean()
    rows = [[str(flag), *(f"{rate:.2%}" for rate in rates[flag])] for flag in rates]
    print(markdown(["False alarms", *lengths], rows), end="\n\n")

    warned = cells["any"].to_dict()
    rows = [
        [f"n = {n:,}, H = {hurst}", *(f"{warned[n, hurst, name]:.1%}" for name in OBSERVATIONS)]
        for n, hurst in itertools.product(LENGTHS, HURSTS)
    ]
    print(markdown(["Any false alarm", *OBSERVATIONS], rows), end="\n\n")

    grid = rlm.Rounding.from_chi(0.5)
    rows = [
        [f"{flag}: {fault}", *(f"{shares(draw, n, grid, **how)[flag].item():.0%}" for n in LENGTHS)]
        for flag, (fault, draw) in FAULTS.items()
    ]
    print(markdown(["Faults caught", *lengths], rows))


if __name__ == "__main__":
    main()
