"""Rolling forecasts of real records: `rlm.fit` beside ARIMA, climatology and persistence.

    python -m benchmarks.real_forecasts [--replicates 300] [--update]

It prints a table of book/predictions.md, and --update puts it there. Each record is cut at as many
places in its later part as there are replicates, or at every place if it has fewer. Each method is
fitted anew to at most 1,500 values before the cut, and is scored on the 100 steps after it.
"""

import itertools
import warnings
from dataclasses import dataclass, field
from typing import Any

import joblib
import numpy as np
import pandas as pd
import statsmodels.api as sm
from arch.data import sp500, vix, wti
from scipy import stats
from vega_datasets import local_data

import rlm
from benchmarks._pages import run_parts
from benchmarks._records import Floats
from benchmarks._timing import figures, markdown

WINDOW, AHEAD, BLOCKS = 1500, 100, 8
LEVELS = (np.arange(20) + 0.5) / 20
HORIZONS = {"1": slice(0, 1), "2-10": slice(1, 10), "11-100": slice(10, 100)}


@dataclass(frozen=True)
class Case:
    series: pd.Series
    first: int
    """The fewest values before a cut."""
    year: float | None = None
    """The period of the season that the peers are told of."""
    options: dict[str, Any] = field(default_factory=dict)


def cases() -> dict[str, Case]:
    weather = local_data.seattle_weather().set_index("date")
    index, data = sp500.load(), sm.datasets
    sea = data.elnino.load_pandas().data.drop(columns="YEAR").to_numpy().ravel()
    months = pd.period_range("1950-01", periods=len(sea), freq="M")

    def steps(values: Any) -> pd.Series:
        return pd.Series(np.ravel(values)).dropna().reset_index(drop=True)

    return {
        "Seattle, lowest temperature": Case(weather.temp_min, 800, 365.25),
        "Seattle, wind": Case(weather.wind, 800, 365.25),
        "Seattle, rain": Case(weather.precipitation, 800, 365.25),
        "S&P 500, log range": Case(steps(np.log(np.log(index.High / index.Low))), WINDOW),
        "VIX": Case(steps(vix.load()), 500, options={"log": True}),
        "oil price": Case(steps(wti.load()), WINDOW, options={"log": True, "integrated": True}),
        "the sea off Peru, months": Case(pd.Series(sea, months), 300, 12),
        "sunspots, years": Case(steps(data.sunspots.load_pandas().data.SUNACTIVITY), 120),
    }


def by_fit(case: Case, past: pd.Series, **more: Any) -> Floats:
    """Quantiles at `LEVELS`, a row for each."""
    found = rlm.fit(past, **case.options, **more)
    bands = [found.forecast(AHEAD, confidence_level=2 * level - 1) for level in LEVELS[10:]]
    return np.array([band.low for band in bands[::-1]] + [band.high for band in bands])


def deseasoned(case: Case, past: pd.Series) -> tuple[Floats, Floats]:
    """The values, or their logarithms, less three harmonics of any year; and those ahead."""
    y = np.log(past.to_numpy()) if case.options.get("log") else past.to_numpy()
    angles = np.outer(np.arange(len(y) + AHEAD), [1, 2, 3]) * 2 * np.pi / (case.year or np.inf)
    waves = np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)])
    season = waves @ np.linalg.lstsq(waves[: len(y)], y, rcond=None)[0]
    return y - season[: len(y)], season[len(y) :]


def arima_order(case: Case, past: pd.Series) -> tuple[int, int, int]:
    """As Hyndman and Khandakar choose it: d by the KPSS test, and then p and q by AIC."""
    with warnings.catch_warnings(action="ignore"):
        y = deseasoned(case, past)[0]
        d = int(bool(case.options.get("integrated")) or sm.tsa.kpss(y)[1] < 0.05)
        orders = [(p, d, q) for p, q in itertools.product(range(4), range(3))]
        return min(orders, key=lambda order: sm.tsa.ARIMA(y, order=order).fit().aic)


def by_arima(case: Case, past: pd.Series, order: tuple[int, int, int]) -> Floats:
    y, season = deseasoned(case, past)
    ahead = sm.tsa.ARIMA(y, order=order).fit().get_forecast(AHEAD)
    quantiles = season + ahead.predicted_mean + np.outer(stats.norm.ppf(LEVELS), ahead.se_mean)
    return np.exp(quantiles) if case.options.get("log") else quantiles


def by_climatology(case: Case, past: pd.Series) -> Floats:
    """The past values, or with a season those within a twenty-fourth of a year of the date."""
    y, year = past.to_numpy(), case.year or 0
    lags = len(y) + np.arange(AHEAD)[:, None] - np.arange(len(y))
    near = np.abs((lags / year + 0.5) % 1 - 0.5) <= 1 / 24 if year else lags > 0
    return np.transpose([np.quantile(y[own], LEVELS) for own in near])


def by_persistence(case: Case, past: pd.Series) -> Floats:
    """The last value, plus the past changes over as many steps, up or down."""
    y = np.log(past.to_numpy()) if case.options.get("log") else past.to_numpy()
    changes = (y[step:] - y[:-step] for step in range(1, AHEAD + 1))
    quantiles = y[-1] + np.transpose([np.quantile([c, -c], LEVELS) for c in changes])
    return np.exp(quantiles) if case.options.get("log") else quantiles


def scores(case: Case, cut: int, order: tuple[int, int, int]) -> Floats:
    """For each method and step, the CRPS; in a last row, whether the fit's 95% band holds."""
    past, future = case.series[:cut][-WINDOW:], case.series[cut : cut + AHEAD].to_numpy()
    with warnings.catch_warnings(action="ignore"):
        ours = [by_fit(case, past), by_fit(case, past, trend=0)]
        peers = [
            by_arima(case, past, order),
            by_climatology(case, past),
            by_persistence(case, past),
        ]
    # The peers are told that a record which was never negative will not be.
    errors = future - np.array([*ours, *np.maximum(peers, 0 if past.min() >= 0 else -np.inf)])
    crps = 2 * (errors * (LEVELS[:, None] - (errors < 0))).mean(axis=1)
    return np.vstack([crps, (errors[0, 0] > -1e-9) & (errors[0, -1] < 1e-9)])


def table(replicates: int, seed: int) -> str:
    rows = []
    for name, case in cases().items():
        cuts = np.unique(np.linspace(case.first, len(case.series) - AHEAD, replicates).astype(int))
        blocks, run = np.array_split(cuts, BLOCKS), joblib.Parallel(-1)
        orders = run(
            joblib.delayed(arima_order)(case, case.series[: b[0]][-WINDOW:]) for b in blocks
        )
        jobs = [(cut, order) for block, order in zip(blocks, orders, strict=True) for cut in block]
        found = np.array(run(joblib.delayed(scores)(case, *job) for job in jobs))
        for label, steps in HORIZONS.items():
            own = found[..., steps].mean(axis=2)
            fit, *others, covered = own.mean(axis=0)
            # Neighbouring cuts share their futures, so the error is that of the blocks' means.
            gaps = own[:, 2] - own[:, 0] * others[1] / fit
            error = stats.sem([block.mean() for block in np.array_split(gaps, BLOCKS)]) / fit
            ratios = [f"{each / fit:.2f}" for each in others]
            ratios[1] += f"&nbsp;({error:.2f})"
            first = name if label == "1" else ""
            rows.append([first, label, figures(fit), *ratios, f"{100 * covered:.0f}"])
            print(*rows[-1], sep="  ", flush=True)
    head = ["record", "steps", "CRPS", "`trend=0`", "ARIMA", "climatology", "persistence"]
    return markdown([*head, "95% band holds, %"], rows, 2)


if __name__ == "__main__":
    run_parts(__doc__, "predictions", {"real": table})
