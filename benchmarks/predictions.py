"""How often the bands of forecasts and filled gaps hold, and the intervals of coefficients.

    python -m benchmarks.predictions [PART ...] [--replicates 300] [--seed 0] [--update]

It prints tables of book/predictions.md, and --update puts them there. Unless a row says otherwise,
`rlm.fit` has its defaults. It takes about 15 minutes on two cores.
"""

import functools
import math
import warnings
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import signal, stats

import rlm
from benchmarks import _records as r
from benchmarks._pages import run_parts
from benchmarks._records import Floats
from benchmarks._timing import best_times, markdown
from rlm import FARIMA, FGN

AHEAD, FUTURES = 100, 200
LEVELS = (0.8, 0.95)
PLACES = ("1 step", "10 steps", "100 steps", "short gaps", "long gap")
Map = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Kind:
    """`make` turns rows of standard normal shocks into records, with no look ahead."""

    make: Map
    options: dict[str, Any] = field(default_factory=dict)
    n: int = 1500


def of(process: rlm.Process, *steps: Map) -> Map:
    return lambda shocks: functools.reduce(
        lambda x, step: step(x), steps, shocks @ r.root(process, shocks.shape[1]).T
    )


def seasonal(x: Floats) -> Floats:
    """A year in the mean and in the spread, and a trend."""
    wave = r.wave(x[0], 1.0)
    return x * np.exp(0.3 * wave) + 2 * wave + np.arange(len(wave)) / 1000


def summed(x: Floats) -> Floats:
    return x.cumsum(axis=1)


def heavy(shocks: Floats, freedom: float) -> Floats:
    """Student's t, of unit variance."""
    return stats.t.ppf(stats.norm.cdf(shocks), freedom) * math.sqrt(1 - 2 / freedom)


def shared(step: Map) -> Map:
    """Apply a slow function of each value alone only once to the past, which all rows share."""
    return lambda x: np.hstack([step(x[:1, :-AHEAD]).repeat(len(x), 0), step(x[:, -AHEAD:])])


def garch_price(shocks: Floats) -> Floats:
    """GARCH(0.1, 0.89) with t(6) shocks, as a price in cents that moves by about 1% a step."""
    x, variance = shared(partial(heavy, freedom=6))(shocks), np.ones(len(shocks))
    for column in x.T:
        column *= np.sqrt(variance)
        variance = 0.01 + 0.1 * column**2 + 0.89 * variance
    return np.round(20 * np.exp(summed(x) / 100), 2)


MEMORY, PRICE = FARIMA(0.8), {"integrated": True}
BANDS = {
    "not rounded": Kind(of(MEMORY)),
    "step 0.1": Kind(of(MEMORY, rlm.Rounding(0.1))),
    "step 2": Kind(of(MEMORY, r.STEP)),
    "rain": Kind(of(MEMORY, r.rain)),
    "a season and a trend": Kind(of(MEMORY, seasonal)),
    "prices, H = 0.7, tick 0.1": Kind(of(FGN(0.7), summed, rlm.Rounding(0.1)), PRICE),
    "prices, H = 0.7, tick 3": Kind(of(FGN(0.7), summed, rlm.Rounding(3.0)), PRICE),
    "prices, GARCH, in cents": Kind(garch_price, PRICE | {"log": True}),
    "log-normal": Kind(of(MEMORY, np.exp)),
    "H = 0.5, AR 0.9": Kind(of(FARIMA(0.5, ar=[0.9]))),
    "H = 1.2": Kind(of(FARIMA(0.2), summed)),
    "200 values": Kind(of(MEMORY), n=200),
    "Student's t(3) shocks": Kind(lambda z: of(MEMORY)(shared(partial(heavy, freedom=3))(z))),
}


def with_futures(kind: Kind, rng: np.random.Generator) -> pd.DataFrame:
    """One record with many futures, a column each. The last column marks the gaps."""
    shocks = rng.standard_normal((FUTURES, kind.n + AHEAD))
    shocks[:, : kind.n] = shocks[0, : kind.n]
    lost = 1.0 * (rng.random(kind.n + AHEAD) < 0.05)
    start = rng.integers(kind.n // 4, kind.n // 2)
    lost[start : start + kind.n // 30] = 2.0
    lost[0] = lost[kind.n - 1 :] = 0.0
    days = pd.date_range("1980-01-01", periods=len(lost))
    return pd.DataFrame(np.vstack([kind.make(shocks), lost]).T, days)


def hits(kind: Kind, table: pd.DataFrame) -> dict[str, float]:
    """The shares of the hidden values in each band, with its ends and without them."""
    paths, lost = table.to_numpy()[:, :-1], table.to_numpy()[:, -1]
    found, shares = rlm.fit(table[0].mask(lost > 0)[: kind.n], **kind.options), {}
    places = [kind.n + np.array([step - 1]) for step in (1, 10, 100)] + [lost == 1, lost == 2]
    for level in LEVELS:
        bands = pd.concat([found.fill(level), found.forecast(AHEAD, confidence_level=level)])
        above, below = paths - bands[["low"]].to_numpy(), bands[["high"]].to_numpy() - paths
        margin = np.minimum(above, below)
        for name, at in zip(PLACES, places, strict=True):
            shares[f"{level} {name}"] = np.mean(margin[at] > -1e-9)
            shares[f"{level} {name} inside"] = np.mean(margin[at] > 1e-9)
    return shares


def study(name: str, draw: Any, answers: Any, replicates: int, seed: int) -> pd.DataFrame:
    key = np.random.SeedSequence([seed, zlib.crc32(name.encode())])
    with warnings.catch_warnings(action="ignore", category=rlm.RlmWarning):
        return rlm.monte_carlo(
            draw, estimators=rlm.study.each(answers), replicates=replicates, seed=key
        )


@functools.cache
def coverages(name: str, replicates: int, seed: int) -> pd.DataFrame:
    kind = BANDS[name]
    table = study(name, partial(with_futures, kind), partial(hits, kind), replicates, seed)
    summary = rlm.study.summarize(table).set_index("setting")
    print(f"{name}: largest s.e. {100 * summary.se.max():.1f}, {summary.failures.max()} failed")
    return summary


def bands(level: float, replicates: int, seed: int) -> str:
    rows = []
    for name in BANDS:
        shares = 100 * coverages(name, replicates, seed)["mean"]
        pairs = [(shares[f"{level} {at}"], shares[f"{level} {at} inside"]) for at in PLACES]
        rows.append([name, *(f"{a:.0f}" + (f" ({b:.0f})" if a - b > 2 else "") for a, b in pairs)])
        print(*rows[-1], sep="  ", flush=True)
    return markdown([f"{level:.0%} bands", *PLACES], rows, 2)


@dataclass(frozen=True)
class Regression:
    """The record is `see` of the noise plus `EFFECT` times the covariate."""

    covariate: r.Draw
    noise: r.Draw = field(default_factory=lambda: r.latent(MEMORY))
    see: Map = np.asarray
    options: dict[str, Any] = field(default_factory=dict)
    n: int = 1500
    latent: bool = False
    """Whether the coefficient is in standard deviations of the latent series."""


EFFECT, SLOW = 0.5, r.latent(FARIMA(0.9))
REGRESSIONS = {
    "white covariate": Regression(r.latent(FGN(0.5))),
    "covariate with H = 0.9": Regression(SLOW),
    "the same, step 2": Regression(SLOW, see=r.STEP),
    "the same, as rain": Regression(SLOW, see=r.rain, latent=True),
    "the same, as two values": Regression(SLOW, see=np.sign, latent=True),
    "the same, 200 values": Regression(SLOW, n=200),
    "the same, AR 0.9 for the memory": Regression(SLOW, r.latent(FARIMA(0.5, ar=[0.9]))),
    "an intervention, step 1": Regression(
        lambda n, rng: 1.0 * (np.arange(n) > 0.6 * n), see=np.rint
    ),
    "a random walk": Regression(lambda n, rng: rng.standard_normal(n).cumsum() / 10),
    "a seasonal covariate": Regression(
        r.through(SLOW, lambda x: x + r.wave(x, 2)),
        r.through(r.latent(MEMORY), lambda x: x + r.wave(x, 1)),
    ),
    "a price on an index, tick 1": Regression(
        lambda n, rng: r.garch(n, rng).cumsum(),
        r.through(r.latent(FGN(0.6)), np.cumsum),
        np.rint,
        PRICE,
    ),
    "noise with H = 1.2": Regression(
        SLOW, r.fractional(1.2, lambda n, rng: rng.standard_normal(n))
    ),
    'Student\'s t(3) shocks, `marginal="gaussian"`': Regression(
        SLOW,
        r.fractional(0.8, lambda n, rng: rng.standard_t(3, n)),
        options={"marginal": "gaussian"},
    ),
}


def regression(design: Regression, rng: np.random.Generator) -> pd.DataFrame:
    x, noise = design.covariate(design.n, rng), design.noise(design.n, rng)
    unit = signal.detrend(noise).std() if design.latent else 1.0
    columns = {"y": design.see(noise + EFFECT * x), "x": x, "truth": EFFECT / unit}
    return pd.DataFrame(columns, pd.date_range("1980-01-01", periods=design.n))


def effects(design: Regression, table: pd.DataFrame) -> dict[str, Any]:
    """Each estimate and interval over the truth: the fit's, and that of least squares."""
    truth = table.truth.iloc[0]
    row = rlm.fit(table.y, exog=table.x, **design.options).coefficients.iloc[0] / truth
    time = np.linspace(-1, 1, design.n)
    year = [wave(2 * np.pi * np.arange(design.n) / r.YEAR) for wave in (np.cos, np.sin)]
    columns, y = np.column_stack([table.x, time**0, time, *year]), table.y.to_numpy()
    if design.options.get("integrated"):
        columns, y = np.diff(columns[:, [0, 2]], axis=0), np.diff(y)
    beta, squares, *_ = np.linalg.lstsq(columns, y, rcond=None)
    error = math.sqrt(squares[0] / (len(y) - len(beta)) * np.linalg.inv(columns.T @ columns)[0, 0])
    plain = (beta[0] + error * np.array([0, -1.96, 1.96])) / truth
    return {"fit": (row.estimate, row.low, row.high), "least squares": tuple(plain)}


def coefficients(replicates: int, seed: int) -> str:
    rows = []
    for name, design in REGRESSIONS.items():
        table = study(name, partial(regression, design), partial(effects, design), replicates, seed)
        ours, theirs = (row for _, row in rlm.study.summarize(table, truth=1.0).iterrows())
        rows.append([name, f"{100 * ours.bias:+.1f}", f"{100 * ours.rmse:.1f}"])
        rows[-1] += [
            f"{100 * ours.coverage:.0f}",
            "" if design.latent else f"{100 * theirs.coverage:.0f}",
        ]
        print(*rows[-1], ours.failures, sep="  ", flush=True)
    return markdown(["record", "bias, %", "RMSE, %", "covered, %", "by least squares, %"], rows, 2)


def cost(replicates: int, seed: int) -> str:
    """The time of a forecast of 100 steps and of a fill, over that of the fit."""
    rng, rows = np.random.default_rng(seed), []
    given = {"order": (0, 0), "season": None, "marginal": "gaussian", "noise": False}
    for n, share in (256, 0.2), (4096, 0.2), (4096, 0.9), (65536, 0.2):
        y = r.with_gaps(r.through(r.latent(MEMORY), np.rint), share)(n, rng)
        rows.append([f"{n:,} steps, {share:.0%} missing"])
        for options in {}, given:
            with warnings.catch_warnings(action="ignore", category=rlm.RlmWarning):
                found = rlm.fit(y, **options)
                fit, *others = best_times(
                    partial(rlm.fit, y, **options), partial(found.forecast, AHEAD), found.fill
                )
            rows[-1] += [f"{each / fit:.2f}" for each in others]
    return markdown(
        ["record", "forecast", "fill", "forecast, all given", "fill, all given"], rows, 2
    )


def main() -> None:
    parts = {f"bands-{100 * level:.0f}": partial(bands, level) for level in LEVELS}
    run_parts(__doc__, "predictions", {**parts, "coefficients": coefficients, "cost": cost})


if __name__ == "__main__":
    main()
