"""Each check catches its fault, and long memory and rounding alone rarely set one off."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")

N = 8192
TIME = np.arange(N)
NOISE = rlm.FGN(0.7).simulate(N, rng=0)


@pytest.mark.parametrize(
    ("flag", "x", "words"),
    [
        ("nonstationary", NOISE.cumsum(), "add integrated=True (and log=True"),
        ("overdifferenced", np.diff(rlm.FGN(0.6).simulate(N, rng=0)), "cumulative sum"),
        ("trend", NOISE - 5 * TIME / N, "falls by"),
        ("trend", np.rint(NOISE + 5 * TIME / N), "rises by"),
        ("seasonal", np.rint(NOISE + 2 * np.sin(2 * np.pi * TIME / 24)), "about 24 points"),
        ("seasonal", np.sign(NOISE + 3 * np.sin(2 * np.pi * TIME / 7)), "about 7 points"),
        ("seasonal", NOISE + 9 * np.sin(2 * np.pi * TIME / 365), "about 365 points"),
        ("seasonal", NOISE + 90 * np.sin(2 * np.pi * TIME / 1000), "about 1,000 points"),
        ("bandwidth", np.sign(rlm.FARIMA(0.6, ar=[0.8]).simulate(N, rng=0)), "at m = 349"),
        ("levels", np.rint(np.exp(NOISE)), "rounded Gaussian"),
        ("levels", np.round(np.maximum(NOISE, 0), 2), "rounded Gaussian"),
        ("levels", np.log(np.rint(NOISE) + 9), "No even grid"),
        ("outliers", np.where(TIME == 100, -9999, NOISE), "-9999, at position 100"),
        ("sparse", np.sort(NOISE)[-30] < NOISE, "only 29 points"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named(flag, x, words):
    report = rlm.estimate(x)
    assert words in dict(zip(report.flags, report.warnings, strict=True))[flag]


@pytest.mark.parametrize("observe", [np.array, rlm.Sign(), rlm.Rounding(2.0), rlm.Rounding(0.3)])
def test_clean_series_rarely_raise_a_warning(observe):
    series = rlm.FGN(0.8).simulate(2048, size=80, rng=1)
    alarms = sum(bool(rlm.estimate(observe(x)).warnings) for x in series)
    # No more than a true rate of 2% would give once in ten thousand runs.
    assert alarms <= stats.binom.isf(1e-4, len(series), 0.02)


@pytest.mark.parametrize("period", [2, 7])
def test_a_peak_above_the_band_is_not_blamed(period):
    report = rlm.estimate(NOISE + 2 * np.cos(2 * np.pi * TIME / period))
    assert "seasonal" not in report.flags
    assert report.hurst == pytest.approx(rlm.estimate(NOISE).hurst, abs=0.002)


def test_a_season_is_not_taken_for_overdifferencing():
    report = rlm.estimate(NOISE[:480] + 12 * np.sin(2 * np.pi * TIME[:480] / 12))
    assert report.hurst < 0.1 and report.flags == ("seasonal",)
    assert report.warnings[0].endswith("\nrlm.fit(x)")


def test_dates_reveal_a_season_that_the_spectrum_alone_does_not():
    months = pd.date_range("2000-01-01", periods=120, freq="MS")
    series = rlm.FGN(0.6).simulate(120, size=60, rng=0) + 0.8 * np.sin(np.pi * TIME[:120] / 6)
    bare, dated = (
        sum("seasonal" in rlm.estimate(dress(x)).flags for x in series)
        for dress in (np.array, lambda x: pd.Series(x, months))
    )
    assert dated > 30 and dated > bare + 10


def test_subtracting_a_season_leaves_no_false_one():
    # Four whole years, so that the fit takes the ordinates of the season down to nothing.
    angles = 2 * np.pi * np.arange(1461)[:, None] / 365.25 * [1, 2]
    waves = np.hstack([np.cos(angles), np.sin(angles)])
    series = rlm.FGN(0.7).simulate(1461, size=40, rng=3).T
    anomalies = series - waves @ np.linalg.lstsq(waves, series, rcond=None)[0]
    alarms = sum("seasonal" in rlm.estimate(x).flags for x in anomalies.T)
    assert alarms <= stats.binom.isf(1e-4, 40, 0.01)


def test_differenced_signs_are_not_sent_to_be_differenced_again():
    flags = rlm.estimate(np.diff(np.sign(NOISE[:1500]))).flags
    assert "overdifferenced" in flags and "nonstationary" not in flags
