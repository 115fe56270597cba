"""Each row of a fit's table and each sentence of its verdict, as text and as HTML."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
SEED = 0
N = 600
TIME = np.arange(N)
NOISE = rlm.FARIMA(0.75).simulate(N, rng=SEED)
STAIRS = rlm.Staircase([-1.0, 0.0, 1.0], [1, 2, 3, 5])


def fit(x, **options):
    return rlm.fit(x, **{"order": (0, 0), "season": None} | options)


def dated(x, frequency):
    return pd.Series(x, pd.date_range("1700", periods=len(x), freq=frequency))


def rows(found):
    """The table, which is the same in a notebook."""
    table = [(line[:17].strip(), line[17:]) for line in str(found).split("\n\n")[1].splitlines()]
    cells = re.findall(r"<th[^>]*>(.*?)</th><td[^>]*>(.*?)</td>", found._repr_html_())
    assert [(label, html.unescape(value)) for label, value in cells] == table
    return dict(table)


def with_estimate(hurst, n):
    """A record without a trend, whose estimate is `hurst` whatever the noise."""
    white = np.fft.rfft(np.random.default_rng(SEED).standard_normal(n))
    omega = 2 * np.pi * np.arange(1, len(white)) / n

    def record(d):
        return np.fft.irfft(np.append(0, white[1:] * np.sin(omega / 2) ** -d), n)

    return record(
        optimize.brentq(lambda d: fit(record(d), trend=0).hurst - hurst, -1, 1, xtol=1e-3)
    )


def test_the_rows_hold_the_numbers_of_the_fit():
    found = fit(np.rint(NOISE))
    table, (low, high) = rows(found), found.confidence_interval()
    assert list(table) == [
        *("H", "95% interval", "d = H - 1/2", "uncorrected H", "memory", "trend", "least squares"),
        *("record", "grid", "values", "season", "model", "AIC", "residuals"),
    ]
    assert table["d = H - 1/2"] == f"{found.d:.3f} ({low - 0.5:.3f} to {high - 0.5:.3f})"
    assert table["H"] == f"{found.hurst:.3f}"
    assert table["95% interval"] == f"{low:.3f} to {high:.3f}"
    assert table["uncorrected H"] == f"{found.uncorrected:.3f}, values taken as exact"
    assert table["memory"] == "p < 0.001 against short memory alone"
    assert found.verdict.startswith(
        f"H = {found.hurst:.2f} (95% interval {low:.2f} to {high:.2f})."
    )


WAVE, PRICES = 2 * np.sin(np.pi * TIME / 6), np.exp(NOISE.cumsum() / 100)


@pytest.mark.parametrize(
    ("x", "options", "expected"),
    [
        (NOISE, {}, {"uncorrected H": None, "grid": None, "variance": None, "season": "none"}),
        (
            NOISE,
            {},
            {"record": "none missing", "values": "Gaussian", "model": r"fARIMA\(0, d, 0\)"},
        ),
        (NOISE, {"trend": 0, "model": "fgn"}, {"least squares": None, "model": "fGn"}),
        (NOISE, {"order": (2, 1)}, {"model": r"fARIMA\(2, d, 1\)"}),
        (np.where(TIME % 100 == 50, np.nan, NOISE), {}, {"record": "6 missing"}),
        (dated(NOISE, "D"), {}, {"record": "a step is one day; none missing"}),
        (dated(NOISE, "15min"), {}, {"record": "a step is 15 minutes; none missing"}),
        (np.rint(NOISE) / 2 + 0.125, {}, {"grid": "step 0.5, offset 0.125"}),
        (NOISE > 0, {}, {"grid": r"two values \(signs\)", "values": "only their ranks count"}),
        (STAIRS(NOISE), {"quantizer": STAIRS}, {"grid": "a staircase of 4 levels"}),
        (np.exp(NOISE), {}, {"uncorrected H": ".*, values taken as exact and Gaussian"}),
        (np.exp(NOISE), {"log": True}, {"values": "Gaussian; in logarithms"}),
        (NOISE.cumsum(), {"integrated": True}, {"values": "levels; H is that of their changes"}),
        (PRICES, {"integrated": True, "log": True}, {"values": "levels; .* their log changes"}),
        (
            (NOISE * np.exp(1.5 * np.sin(TIME / 40))).cumsum(),
            {"integrated": True},
            {"variance": "changes, and is followed"},
        ),
        (NOISE + WAVE, {"season": [12, 7.25]}, {"season": "12 steps, 7.25 steps, in the mean"}),
        (
            dated(NOISE * np.exp(WAVE / 4), "MS"),
            {"season": 12},
            {"season": "a year, in the mean and the spread"},
        ),
        (dated(NOISE, "h"), {"season": [24, 168]}, {"season": "a day, a week, in the mean.*"}),
        (rlm.FARIMA(0.6, ma=[0.9]).simulate(2000, rng=SEED), {}, {"residuals": "not white: .*"}),
    ],
    ids=lambda value: ", ".join(value) if isinstance(value, dict) else "",
)
def test_a_row_says_what_was_fitted(x, options, expected):
    table = rows(fit(x, **options))
    for label, pattern in expected.items():
        assert label not in table if pattern is None else re.fullmatch(pattern, table[label])


def test_white_residuals_come_with_their_p_value():
    found = fit(NOISE)
    p = found.to_dict()["residual_p_value"]
    assert rows(found)["residuals"] == f"white as far as can be told (p = {p:.2g})"


def test_a_sure_but_slight_misfit_is_no_doubt():
    found = fit(rlm.FARIMA(0.5, ma=[0, 0, 0.07]).simulate(40_000, rng=SEED), order=(0, 0))
    assert rows(found)["residuals"].startswith("not white, but")
    assert "misfit" not in found.flags


@pytest.mark.parametrize(
    ("frequency", "unit", "steps"),
    [
        (None, "100 steps", 100),
        ("2QS", "century", 200),
        ("MS", "decade", 120),
        ("7D", "year", 365.25 / 7),
        ("h", "day", 24),
        ("min", "hour", 60),
    ],
)
@pytest.mark.parametrize("log", [False, True])
def test_slopes_are_printed_per_a_round_time(frequency, unit, steps, log):
    y = 50 + NOISE - TIME / 100
    found = fit(y if frequency is None else dated(y, frequency), log=log)
    table, fields = rows(found), found.to_dict()
    for label, kind in {"trend": "slope", "least squares": "least_squares"}.items():
        pattern = rf"(\S+){' in log' * log} per {unit} \((\S+) to (\S+)\)"
        printed = list(map(float, re.fullmatch(pattern, table[label]).groups()))
        centre, low, high = (steps * fields[kind + end] for end in ("", "_low", "_high"))
        assert printed == pytest.approx([centre, low, high], abs=(high - low) / 4)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_a_slope_of_extreme_size_has_an_exponent(unit):
    found = fit(unit * (NOISE + TIME / 100))
    assert rows(found)["trend"].startswith(f"{100 * found.slope:+.2e} per 100 steps")


@pytest.mark.parametrize(
    ("hurst", "n", "sentence"),
    [
        (0.51, 1000, r"Short memory is enough to explain the record \(p = 0\.\d\d\)"),
        (0.58, 100, r"The record cannot tell long memory from short \(p = 0\.\d\d\)"),
        (0.562, 1000, r"The memory is long: short memory alone is rejected \(p = 0\.0\d\d\)"),
        (0.3, 1000, r"The record is antipersistent: H = 1/2 is rejected \(p < 0\.001\)"),
    ],
    ids=["short", "unknown", "long", "antipersistent"],
)
def test_the_verdict_on_memory(hurst, n, sentence):
    found = fit(with_estimate(hurst, n), trend=0)
    assert re.search(sentence, found.verdict)
    assert "trend" not in found.verdict
    assert ("Read the warning" in found.verdict) == bool(found.flags)


@pytest.mark.parametrize("sign", [1, -1], ids=["rising", "falling"])
@pytest.mark.parametrize("word", ["trend", "drift"])
def test_a_trend_is_real_once_its_interval_leaves_zero(word, sign):
    x, options = (NOISE.cumsum(), {"integrated": True}) if word == "drift" else (NOISE, {})
    first = fit(x, **options)
    margin, naive = np.ptp(first.slope_interval()) / 2, first.to_dict()["least_squares"]

    real = fit(x + (sign * 1.2 * margin - first.slope) * TIME, **options)
    assert f"The {word} is real, given the memory: {rows(real)['trend']}." in real.verdict
    assert rows(real)["trend"][0] == "+-"[sign < 0]
    assert ("for the changes" in real.verdict) == (word == "drift")
    unproven = fit(x + (sign * 0.9 * margin - first.slope) * TIME, **options)
    assert f"No {word} is established, though least squares finds one." in unproven.verdict
    assert f"No {word} is established." in fit(x - naive * TIME, **options).verdict


def test_a_doubt_ends_the_verdict_and_follows_it():
    found = fit(np.exp(NOISE), marginal="gaussian")
    assert found.verdict.endswith(" Read the warning before you quote this.")
    text, page = " ".join(str(found).split()), html.unescape(found._repr_html_())
    assert f"{found.verdict} Warning: {found.warnings[0]}" in text
    assert found.verdict in page
    assert found.warnings[0] in page


def test_nothing_is_concluded_from_a_record_that_wanders():
    found = fit(rlm.FARIMA(0.25).simulate(N, rng=SEED).cumsum() + TIME)
    assert found.verdict.endswith("). The record does not look stationary: see below.")


def test_nothing_is_concluded_from_a_record_that_is_too_short():
    fits = [fit(x, order=(2, 0)) for x in rlm.FARIMA(0.5, ar=[0.3]).simulate(40, 30, SEED)]
    vague = [each for each in fits if each.flags == ("unsettled",)]
    assert vague
    for each in vague:
        assert each.verdict.endswith("settles neither the memory nor the trend: see below.")
        assert "The interval for H is wider than 1" in each.warnings[0]
    assert all(f.standard_error < 0.26 for f in fits if not f.flags)


def test_a_failed_fit_prints_no_answers():
    found = fit(np.diff(NOISE, 2))
    table = rows(found)
    assert table["H"] == "no estimate (the search stopped at 0.000)"
    assert not {"95% interval", "memory", "trend", "least squares"} & set(table)
    assert found.verdict == "There is no estimate to quote: see why below."


def test_the_fields_say_what_was_fitted():
    y = dated(np.round(20 * PRICES, 2), "MS").rename("price")
    y.iloc[100:103] = np.nan
    fields = fit(y, model="fgn", season=12, trend=2, integrated=True, log=True).to_dict()
    expected = {"name": "price", "n": N, "gaps": 3, "steps_per_year": 12, "season": [12]}
    expected |= {"quantizer": "rounding", "step": 0.01, "offset": 0, "marginal": "gaussian"}
    expected |= {"trend": 2, "integrated": True, "log": True, "model": "fgn", "order": [0, 0]}
    assert {key: fields[key] for key in expected} == expected
