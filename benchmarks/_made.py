"""Records as they are really made: by instruments that change, with noise, and with slips.

`KINDS` were used while the methods were built. `UNSEEN` were written afterwards.
"""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

import rlm
from benchmarks import _records as r
from benchmarks._records import Design, Draw, Floats, latent, through
from rlm import FARIMA, FGN

MEMORY = latent(FARIMA(0.8))
PRICES = {"integrated": True, "log": True}


def in_turn(n: int, *values: float) -> Floats:
    """Each value for an equal part of n steps."""
    return np.array(values)[np.arange(n) * len(values) // n]


def on_steps(x: Floats, *steps: float) -> Floats:
    step = in_turn(len(x), *steps)
    return np.round(np.rint(x / step) * step, 10)


def uneven_rise(x: Floats, rise: float, uneven: float, period: float = 12) -> Floats:
    """The spread has a season, and where it is greatest the rise is greater by `uneven`."""
    season = r.wave(x, 1, period)
    return (
        x * np.exp(0.4 * season) + 3 * season + np.linspace(0, 1, len(x)) * (rise + uneven * season)
    )


def curved(draw: Draw, hurst: float, n: int, mean: Callable[[Floats], Floats]) -> Design:
    """A record about a mean that is given from 0 to 1. Its true rise is that of the best line."""
    time = np.linspace(0, 1, n)
    rise = float(np.polyfit(time, mean(time), 1)[0])
    return Design(through(draw, lambda x: x + mean(time)), hurst, n=n, rise=rise)


def growing_season(x: Floats, first: float, last: float, period: float) -> Floats:
    return x + np.linspace(first, last, len(x)) * r.wave(x, 1, period)


def on_weekdays(x: Floats, *days: int) -> pd.Series:
    series = r.dated(x)
    return series[series.index.day_of_week.isin(days)]


def stepped(x: Floats, size: float, at: float) -> Floats:
    return x + size * (np.arange(len(x)) >= at * len(x))


def noisy(signal: Draw, variance: float) -> Draw:
    return lambda n, rng: signal(n, rng) + math.sqrt(variance) * rng.standard_normal(n)


def with_slips(draw: Draw, count: int, slip: float | None, run: int = 1) -> Draw:
    """So many runs of values become `slip`, or else spikes of 8 to 20 standard deviations."""

    def spoiled(n: int, rng: np.random.Generator) -> Floats:
        x = draw(n, rng)
        for start in rng.choice(n - run, count, replace=False):
            spike = x[start] + np.round(rng.choice([-1, 1]) * rng.uniform(8, 20), 1)
            x[start : start + run] = spike if slip is None else slip
        return x

    return spoiled


def with_split(changes: Draw, factor: float, size: float = 0.01) -> Draw:
    def price(n: int, rng: np.random.Generator) -> Floats:
        x = 200 * np.exp(size * changes(n, rng).cumsum())
        x[rng.integers(n // 5, 4 * n // 5) :] /= factor
        return np.maximum(x.round(2), 0.01)

    return price


def visited(draw: Draw, share: float, frequency: str = "D") -> Draw:
    """Only a share of the dates are there at all."""
    return lambda n, rng: r.dated(draw(n, rng), frequency)[rng.random(n) < share]


def filled(draw: Draw, stretches: int, length: int, digits: int) -> Draw:
    def record(n: int, rng: np.random.Generator) -> Floats:
        x = draw(n, rng).round(digits)
        for start in rng.integers(1, n - length - 1, size=stretches):
            x[start : start + length] = np.nan
        return pd.Series(x).interpolate().round(digits).to_numpy()

    return record


def heaped(draw: Draw, share: float, step: float) -> Draw:
    def record(n: int, rng: np.random.Generator) -> Floats:
        x = draw(n, rng)
        return np.where(rng.random(n) < share, np.rint(x / step) * step, np.rint(x))

    return record


def bouncing(n: int, rng: np.random.Generator) -> Floats:
    """A random walk with steps of 2 cents, traded a cent and a half to either side."""
    return np.round(50 + 0.02 * rng.standard_normal(n).cumsum() + rng.choice([-0.015, 0.015], n), 2)


def returns(n: int, rng: np.random.Generator) -> Floats:
    """Their log variance has H = 0.85 and unit variance."""
    return np.exp(FARIMA(0.85).simulate(n, rng=rng) / 2) * rng.standard_normal(n)


def student(freedom: int) -> Draw:
    return lambda n, rng: rng.standard_t(freedom, n)


def months(draw: Draw, step: float | None = None) -> Draw:
    grid = np.asarray if step is None else rlm.Rounding(step)
    return through(draw, lambda x: r.dated(grid(x + r.wave(x, 2, 12)), "MS"))


FALLING = in_turn(3000, 1.0, 0.5, 0.2)
SATURATING = in_turn(2000, 0.5, 1.5)

KINDS = {
    "winters warm faster": Design(
        through(latent(FARIMA(0.7)), lambda x: r.dated(uneven_rise(x, 0, 0.8).round(1), "MS")),
        0.7,
        n=1800,
    ),
    "noise as large as the signal": Design(noisy(MEMORY, 1), 0.8),
    "step 3, then 0.1": Design(through(MEMORY, lambda x: on_steps(x, 3, 0.1)), 0.8, n=2000),
    "tick 1/8, then 0.01": Design(
        through(latent(FARIMA(0.5)), lambda x: on_steps(40 + 0.05 * x.cumsum(), 1 / 8, 0.01)),
        0.5,
        {"integrated": True},
        2000,
    ),
    "a falling limit": Design(
        through(MEMORY, lambda x: np.maximum(np.exp(x).round(2), FALLING)),
        0.8,
        {"limits": (FALLING, None)},
        3000,
    ),
    "dropouts to 0": Design(
        with_slips(through(MEMORY, lambda x: (10 + 1.5 * x + r.wave(x, 8)).round(1)), 20, 0.0),
        0.8,
        n=2000,
    ),
    "a share split": Design(with_split(latent(FARIMA(0.7)), 2, 0.004), 0.7, PRICES, 2000),
    "35% of the days": Design(
        visited(through(latent(FARIMA(0.7)), lambda x: (x + r.wave(x, 2)).round(1)), 0.35),
        0.7,
        n=4000,
    ),
    "a parabola": Design(
        through(latent(FARIMA(0.7)), lambda x: x + 4 * np.linspace(-1, 1, len(x)) ** 2), 0.7, n=720
    ),
    "an exponential rise": curved(MEMORY, 0.8, 1000, lambda t: np.exp(3 * t)),
    "flat, then a straight rise": curved(MEMORY, 0.8, 1000, lambda t: 20 * np.maximum(t - 0.6, 0)),
    "steps 0.25, 1, 2.5 and 0.1": Design(
        through(latent(FARIMA(0.85)), lambda x: on_steps(x, 0.25, 1, 2.5, 0.1)), 0.85, n=2400
    ),
    "a season that doubles": Design(
        through(MEMORY, lambda x: r.dated(growing_season(x, 2, 4, 12).round(1), "MS")), 0.8, n=720
    ),
    "ticks 1/8, 1/16, 0.01, in cents": Design(
        through(
            latent(FARIMA(0.5)),
            lambda x: on_steps(40 + 0.08 * x.cumsum(), 1 / 8, 1 / 16, 0.01).round(2),
        ),
        0.5,
        {"integrated": True},
        2400,
    ),
    "Mondays, Wednesdays, Fridays": Design(
        through(MEMORY, lambda x: on_weekdays(x.round(1), 0, 2, 4)), 0.8, n=3000
    ),
}

UNSEEN = {
    "days, summers warm slower": Design(
        through(MEMORY, lambda x: r.dated(np.rint(uneven_rise(x, 1, 1, r.YEAR)))),
        0.8,
        n=3000,
        rise=1,
    ),
    "H = 0.9 under twice the noise, step 1": Design(
        through(noisy(latent(FARIMA(0.9)), 2), np.rint), 0.9, n=3000
    ),
    "steps 1.2, 0.4, 2 and 0.05": Design(
        through(latent(FARIMA(0.75)), lambda x: on_steps(x + 7, 1.2, 0.4, 2, 0.05)), 0.75, n=2000
    ),
    "log-normal, step 1, then 0.1": Design(
        through(MEMORY, lambda x: on_steps(2 * np.exp(x), 1, 0.1)), 0.8, n=2000
    ),
    "saturation that rises": Design(
        through(latent(FARIMA(0.75)), lambda x: np.minimum(x, SATURATING)),
        0.75,
        {"limits": (None, SATURATING)},
        2000,
    ),
    "spikes, and runs of 9.96921e36": Design(
        with_slips(with_slips(through(MEMORY, lambda x: x.round(1)), 8, None), 3, 9.96921e36, 5),
        0.8,
        n=1500,
    ),
    "GARCH, split 3 for 2": Design(with_split(r.garch, 1.5), 0.5, PRICES, 2000),
    "15% of the hours": Design(
        visited(through(MEMORY, lambda x: x + r.wave(x, 1, 24)), 0.15, "h"), 0.8, n=6000
    ),
    "Mondays and Saturdays, step 1": Design(
        through(latent(FARIMA(0.7)), lambda x: on_weekdays(np.rint(x + r.wave(x, 2)), 0, 5)),
        0.7,
        n=5000,
    ),
    "a daily cycle that fades": Design(
        through(latent(FARIMA(0.7)), lambda x: r.dated(growing_season(x, 3, 1, 24), "h")),
        0.7,
        n=2000,
    ),
    "a rise that levels off": curved(
        latent(FARIMA(0.75)), 0.75, 1500, lambda t: -10 * np.exp(-2.5 * t)
    ),
    "a fall and a recovery": curved(
        latent(FARIMA(0.65)), 0.65, 800, lambda t: -4 * np.exp(-(((t - 0.6) / 0.3) ** 2))
    ),
}

CLEAN = {
    "white noise": Design(latent(FGN(0.5)), 0.5, n=2000),
    "H = 0.6": Design(latent(FARIMA(0.6)), 0.6),
    "H = 0.8": Design(MEMORY, 0.8),
    "H = 0.8, step 2": Design(through(MEMORY, rlm.Rounding(2.0)), 0.8, n=2000),
    "H = 0.9, a season, step 0.1": Design(
        through(latent(FARIMA(0.9)), lambda x: r.dated((x + r.wave(x, 3, 12)).round(1), "MS")),
        0.9,
        n=600,
    ),
    "H = 0.8, t(3) shocks": Design(r.fractional(0.8, student(3)), 0.8, n=2000),
    'the same, `marginal="gaussian"`': Design(
        r.fractional(0.8, student(3)), 0.8, {"marginal": "gaussian"}, 2000
    ),
    "rain": Design(through(MEMORY, r.rain), 0.8, n=2000),
    "GARCH returns": Design(r.garch, 0.5, n=2000),
    "GARCH, as prices in cents": Design(through(r.garch, r.in_cents), 0.5, PRICES, 2000),
}

#: Twenty years. The weights of the orders were set on the first five, and not on the others.
SHORT = {
    "H = 0.75": Design(months(latent(FARIMA(0.75))), 0.75, n=240),
    "H = 0.75, step 2": Design(months(latent(FARIMA(0.75)), 2), 0.75, n=240),
    "H = 0.7, AR 0.3": Design(months(latent(FARIMA(0.7, ar=[0.3]))), 0.7, n=240),
    "H = 0.5, AR 0.9": Design(months(latent(FARIMA(0.5, ar=[0.9]))), 0.5, n=240),
    "H = 0.5, AR 0.8, MA -0.4": Design(months(latent(FARIMA(0.5, [0.8], [-0.4]))), 0.5, n=240),
    "H = 0.15": Design(months(latent(FARIMA(0.15))), 0.15, n=240),
    "H = 0.6, AR 0.5 and -0.3": Design(months(latent(FARIMA(0.6, [0.5, -0.3]))), 0.6, n=240),
    "H = 1.2": Design(months(r.fractional(1.2, latent(FGN(0.5)))), 1.2, n=240),
}

#: What the model cannot hold, under the flag that should name it.
FLAWED = {
    "interpolated": Design(filled(latent(FGN(0.5)), 10, 20, 2), 0.5, n=2000),
    "heaped": Design(heaped(through(MEMORY, lambda x: 50 + 4 * x), 0.5, 10), 0.8, n=2000),
    "bounce": Design(bouncing, 0.5, PRICES, 2000),
    "sizes": Design(through(returns, np.abs), 0.85),
    "limits": Design(KINDS["a falling limit"].draw, 0.8, n=3000),
    "jump": Design(through(MEMORY, lambda x: stepped(x, 2, 0.4)), 0.8, n=2000),
}
