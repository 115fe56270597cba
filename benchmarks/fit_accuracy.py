"""How near `rlm.fit` comes to the truth, and how often its intervals, tests and flags are right.

    python -m benchmarks.fit_accuracy [PART ...] [--replicates 300] [--seed 0] [--update]

It prints the tables of book/likelihood.ipynb, and --update puts them there. All parts together
take about 35 minutes of one core, and use every core.
"""

import itertools
import zlib
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import rlm
from benchmarks import _records as r
from benchmarks._pages import run_parts
from benchmarks._records import Design, latent, percent, rmse, through
from benchmarks._timing import markdown
from rlm import FARIMA, FGN

GIVEN = {"order": (0, 0), "season": None, "marginal": "gaussian", "noise": False}
RANKS = GIVEN | {"marginal": "any"}
MEMORY = latent(FARIMA(0.8))

RECORDS = {
    "a season and a trend": Design(
        through(
            latent(FARIMA(0.75)), lambda x: x + r.wave(x, 2) + np.linspace(0, 1.5, len(x)), r.STEP
        ),
        0.75,
        GIVEN | {"season": r.YEAR},
        rise=1.5,
    ),
    "gaps": Design(r.with_gaps(through(MEMORY, r.STEP)), 0.8, GIVEN),
    "rain": Design(through(MEMORY, r.rain), 0.8, RANKS),
    "counts": Design(through(MEMORY, r.counts), 0.8, RANKS),
    "five classes": Design(
        through(MEMORY, lambda x: np.digitize(x, [-0.2, 0.9, 1.5, 2.2])), 0.8, RANKS
    ),
    "rain, a season and gaps": Design(
        r.with_gaps(through(MEMORY, lambda x: x + r.wave(x, 0.7), r.rain)),
        0.8,
        RANKS | {"season": r.YEAR},
    ),
    **{
        f"prices, H = {hurst}, tick {tick}": Design(
            r.prices(latent(FGN(hurst)), tick), hurst, GIVEN | {"model": "fgn", "integrated": True}
        )
        for hurst, tick in [(0.3, 3), (0.5, 3), (0.7, 3), (0.5, 10), (0.7, 10)]
    },
    "the paper's worst cell": Design(
        through(latent(FGN(0.85)), r.WORST), 0.85, GIVEN | {"model": "fgn"}, 2**14
    ),
}

ORDERS = {
    **{
        name: Design(through(latent(process), r.STEP), process.hurst)
        for name, process in {
            "fGn, H = 0.8": FGN(0.8),
            "H = 0.8": FARIMA(0.8),
            "H = 0.7, AR 0.3": FARIMA(0.7, ar=[0.3]),
            "H = 0.65, AR 0.7": FARIMA(0.65, ar=[0.7]),
            "H = 0.8, AR -0.5": FARIMA(0.8, ar=[-0.5]),
            "H = 0.5, AR 0.9": FARIMA(0.5, ar=[0.9]),
            "H = 0.7, MA 0.5": FARIMA(0.7, ma=[0.5]),
            "H = 0.85, MA -0.5": FARIMA(0.85, ma=[-0.5]),
        }.items()
    },
    "GARCH, as prices in cents": Design(
        through(r.garch, r.in_cents), 0.5, {"integrated": True, "log": True}
    ),
}

# Nothing in `rlm.fit` was tuned on these, and each is fitted with the defaults.
OTHERS = {
    "300 months with a season, step 1": Design(
        through(latent(FARIMA(0.75)), lambda x: r.dated(np.rint(x + r.wave(x, 3, 12)), "MS")),
        0.75,
        n=300,
    ),
    "the same, with order (0, 0) given": Design(
        through(latent(FARIMA(0.75)), lambda x: r.dated(np.rint(x + r.wave(x, 3, 12)), "MS")),
        0.75,
        {"order": (0, 0)},
        300,
    ),
    "300 values, one in five of them 1": Design(through(MEMORY, lambda x: x > 0.84), 0.8, n=300),
    "H = 0.2, step 1": Design(through(latent(FARIMA(0.2)), np.rint), 0.2, n=1500),
    "H = 1.25, Student's t(4) shocks": Design(
        r.fractional(1.25, lambda n, rng: rng.standard_t(4, n)), 1.25, n=1500
    ),
    "log-normal, 40% under a limit": Design(
        through(latent(FGN(0.7)), lambda x: np.exp(np.maximum(x, -0.25))), 0.7, n=1500
    ),
    "hours, a daily cycle in the spread": Design(
        through(MEMORY, lambda x: r.dated(np.rint(x * np.exp(r.wave(x, 0.6, 24))), "h")),
        0.8,
        n=1500,
    ),
    "60% missing": Design(r.with_gaps(latent(FARIMA(0.9)), 0.6, 0), 0.9, n=1500),
    "AR(2) that nearly cycles": Design(latent(FARIMA(0.65, ar=[1.2, -0.7])), 0.65, n=1500),
    "fGn under equal white noise": Design(
        lambda n, rng: FGN(0.85).simulate(n, rng=rng) + rng.standard_normal(n), 0.85, n=1500
    ),
}

KINDS = {
    "white noise": (latent(FGN(0.5)), r.STEP),
    "AR 0.5": (latent(FARIMA(0.5, ar=[0.5])), r.STEP),
    "AR 0.9": (latent(FARIMA(0.5, ar=[0.9])), r.STEP),
    "GARCH returns": (r.garch, rlm.Rounding(0.5)),
    "fARIMA, H = 0.75": (latent(FARIMA(0.75)), r.STEP),
    "fGn, H = 0.85": (latent(FGN(0.85)), r.WORST),
    "noise with six shifts": (r.shifts, r.STEP),
}


def answers(design: Design, y: Any) -> dict[str, Any]:
    found = rlm.fit(y, **design.options)
    (low, high), (least, most) = found.confidence_interval(), found.slope_interval()
    return {
        "error": found.hurst - design.hurst,
        "covers": low <= design.hurst <= high,
        "slope": least <= design.rise / (design.n - 1) <= most,
        "rejects": found.p_value < 0.05,
        "shifts": "shifts" in found.flags,
        "season": bool(found.season),
        "warned": bool(found.flags),
    }


def study(name: str, design: Design, replicates: int, seed: int) -> pd.DataFrame:
    """A refusal is a warning, which covers nothing and rejects nothing."""
    key = [seed, zlib.crc32(name.encode()), design.n]
    return r.study(design, partial(answers, design), key, replicates).fillna({"warned": 1})


def centred(header: list[str], rows: list[list[str]]) -> str:
    """Centre the last three columns, so that a phone's scroll cue does not cover the first."""
    return markdown(header, rows, centred=3)


def accuracy(designs: dict[str, Design], replicates: int, seed: int) -> str:
    rows = []
    for name, design in designs.items():
        results = study(name, design, replicates, seed)
        shares = [percent(results[column]) for column in ("covers", "slope", "warned")]
        rows.append([name, f"{results.error.mean():+.4f}", f"{rmse(results):.4f}", *shares])
        print(*rows[-1], sep="  ", flush=True)
    return centred(
        ["record", "bias", "RMSE", "H coverage, %", "slope coverage, %", "warned, %"], rows
    )


def tests(replicates: int, seed: int) -> str:
    """The test of memory and the checks, on daily records: unrounded / rounded."""
    rows = []
    for (name, (draw, grid)), n in itertools.product(KINDS.items(), (1024, 4096)):
        designs = [Design(through(draw, step, r.dated), 0.5, n=n) for step in (np.asarray, grid)]
        pair = [study(name, design, replicates, seed) for design in designs]
        columns = ("rejects", "shifts", "season")
        rows.append([name, f"{n:,}", *("/".join(percent(p[c]) for p in pair) for c in columns)])
        print(*rows[-1], sep="  ", flush=True)
    return centred(["series", "n", "p < 0.05, %", "`shifts`, %", "a season, %"], rows)


def main() -> None:
    parts = {
        "records": lambda *how: accuracy(RECORDS, *how),
        "orders": lambda *how: accuracy(ORDERS, *how),
        "others": lambda *how: accuracy(OTHERS, *how),
        "tests": tests,
    }
    run_parts(__doc__, "likelihood", parts)


if __name__ == "__main__":
    main()
