"""Simulated records whose truth is known, for the studies of `rlm.fit`.

Each is a function of the length and a generator. Latent series have unit variance.
"""

import functools
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import linalg, signal, special

import rlm

Floats = NDArray[np.float64]
Draw = Callable[[int, np.random.Generator], Any]

YEAR = 365.25
STEP = rlm.Rounding(2.0)
WORST = rlm.Rounding.from_chi(0.1)


@dataclass(frozen=True)
class Design:
    """A kind of record, the options that it is fitted with, and its true H and rise."""

    draw: Draw
    hurst: float
    options: dict[str, Any] = field(default_factory=dict)
    n: int = 4096
    rise: float = 0.0


def study(
    design: Design, answers: Callable[[Any], dict[str, Any]], key: list[int], replicates: int
) -> pd.DataFrame:
    """A row for each record, and a column for each of its `answers`: NaN if it was refused."""

    def record(rng: np.random.Generator) -> Any:
        # The book's tables rest on these streams, which no seed of a study gives.
        (replicate,) = rng.bit_generator.seed_seq.spawn_key
        return design.draw(design.n, np.random.default_rng([*key, replicate]))

    with warnings.catch_warnings(action="ignore", category=rlm.RlmWarning):
        table = rlm.monte_carlo(record, estimators=rlm.study.each(answers), replicates=replicates)
    return table.pivot(index="replicate", columns="setting", values="estimate")


def percent(hits: pd.Series) -> str:
    """A record that was refused is no hit."""
    return f"{100 * hits.eq(1).mean():.0f}"


def rmse(results: pd.DataFrame) -> float:
    return math.sqrt((results.error**2).mean())


def latent(process: rlm.Process) -> Draw:
    return lambda n, rng: process.simulate(n, rng=rng)


@functools.lru_cache(maxsize=2)
def root(process: rlm.Process, n: int) -> Floats:
    """The matrix that makes n values of a process out of their innovations."""
    return np.linalg.cholesky(linalg.toeplitz(process.autocovariance(np.arange(n))))


def through(draw: Draw, *steps: Callable[[Floats], Any]) -> Draw:
    """The same record, passed through each of `steps`."""

    def changed(n: int, rng: np.random.Generator) -> Any:
        x = draw(n, rng)
        for step in steps:
            x = step(x)
        return x

    return changed


def wave(x: Floats, amplitude: float, period: float = YEAR) -> Floats:
    return amplitude * np.sin(2 * np.pi * np.arange(len(x)) / period)


def with_gaps(draw: Draw, share: float = 0.2, blocks: int = 4) -> Draw:
    """A share missing at random, and some blocks of n/40."""

    def broken(n: int, rng: np.random.Generator) -> Floats:
        x = np.where(rng.random(n) < share, np.nan, draw(n, rng))
        for start in rng.integers(n - n // 40, size=blocks):
            x[start : start + n // 40] = np.nan
        return x

    return broken


def rain(x: Floats) -> Floats:
    return np.round(4 * np.maximum(x, 0) ** 3, 1)


def counts(x: Floats) -> Floats:
    """Geometric, with 60% zeros."""
    return np.floor(special.log_ndtr(-x) / math.log(0.4))


def prices(changes: Draw, tick: float) -> Draw:
    return lambda n, rng: rlm.Rounding(tick)(changes(n, rng).cumsum() + tick * rng.random())


def garch(n: int, rng: np.random.Generator) -> Floats:
    """GARCH(0.1, 0.89) with Student's t(6) shocks."""
    x, variance = rng.standard_t(6, n + 500) / math.sqrt(1.5), 1.0
    for t in range(len(x)):
        x[t] *= math.sqrt(variance)
        variance = 0.01 + 0.1 * x[t] ** 2 + 0.89 * variance
    return x[500:]


def in_cents(returns: Floats) -> Floats:
    """A price that starts at 20, and moves by 1% for each unit of the returns."""
    return np.round(20 * np.exp(returns.cumsum() / 100), 2)


def shifts(n: int, rng: np.random.Generator) -> Floats:
    """White noise whose mean takes a new value, of s.d. 0.5, at six random times."""
    stretch = np.searchsorted(np.sort(rng.integers(n, size=6)), np.arange(n))
    return rng.standard_normal(n) + 0.5 * rng.standard_normal(7)[stretch]


def fractional(hurst: float, shocks: Draw) -> Draw:
    """Fractional noise that starts from rest, for any H and any shocks."""

    def draw(n: int, rng: np.random.Generator) -> Floats:
        lags = np.arange(1, 2 * n)
        weights = np.append(1, np.cumprod((lags + hurst - 1.5) / lags))
        return signal.fftconvolve(shocks(2 * n, rng), weights)[n : 2 * n]

    return draw


def dated(x: Floats, frequency: str = "D") -> pd.Series:
    return pd.Series(x, pd.date_range("1980-01-01", periods=len(x), freq=frequency))
