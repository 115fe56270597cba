"""Forecasts, filled gaps and simulated records, against dense algebra and other packages."""

import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, stats

import rlm
from tests.report.test_thresholds import has_rate

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")

N = 400
PLAIN = {"season": None, "marginal": "gaussian", "noise": False, "order": (0, 0)}
X = rlm.FARIMA(0.8).simulate(N, rng=0)
ONE_SD = 2 * stats.norm.cdf(1) - 1
COLUMNS = ["mean", "median", "low", "high"]


def rain(x):
    return np.round(4 * np.maximum(x, 0) ** 3, 1)


def kriged(y, covariance, design):
    """The mean and deviation of each NaN in y, with flat priors on the design's coefficients."""
    seen = ~np.isnan(y)
    inverse, cross = np.linalg.inv(covariance[np.ix_(seen, seen)]), covariance[~seen][:, seen]
    information = design[seen].T @ inverse @ design[seen]
    beta = np.linalg.solve(information, design[seen].T @ inverse @ y[seen])
    left = design[~seen] - cross @ inverse @ design[seen]
    variance = np.diag(covariance)[~seen] - np.einsum(
        "ij,jk,ik->i", cross, inverse, cross, optimize=True
    )
    variance += np.einsum("ij,ji->i", left, np.linalg.solve(information, left.T))
    return left @ beta + cross @ inverse @ y[seen], np.sqrt(variance)


@pytest.mark.parametrize("integrated", [False, True])
@pytest.mark.parametrize(("model", "hurst"), [("fgn", 0.2), ("fgn", 0.9), ("farima", 0.75)])
def test_forecasts_and_filled_values_are_those_of_the_dense_predictor(model, hurst, integrated):
    steps = 5 * N  # As far as is allowed.
    time, driver = np.arange(N + steps), np.random.default_rng(0).standard_normal(N + steps)
    x = {"fgn": rlm.FGN, "farima": rlm.FARIMA}[model](hurst).simulate(N, rng=1)
    y = 50 + 3 * (x.cumsum() if integrated else x) + 2 * driver[:N] + time[:N] / 100
    y[[5, 200, 202, *range(300, 340)]] = np.nan
    options = PLAIN | {"model": model, "hurst": hurst, "integrated": integrated}
    found = rlm.fit(y, exog=driver[:N], outliers="keep", **options)
    covariance = linalg.toeplitz(found.process.autocovariance(time))
    covariance = covariance.cumsum(axis=0).cumsum(axis=1) if integrated else covariance
    design = np.column_stack([time**0, time / N, driver])
    mean, deviation = kriged(np.append(y, np.full(steps, np.nan)), covariance, design)
    ours = pd.concat([found.fill(ONE_SD)[np.isnan(y)], found.forecast(steps, driver[N:], ONE_SD)])
    for name, score in zip(COLUMNS, (0, 0, -1, 1), strict=True):
        np.testing.assert_allclose((ours[name] - mean) / deviation, score, atol=0.02)


def test_without_long_memory_it_is_statsmodels_regression_with_arma_errors():
    n, rng = 3000, np.random.default_rng(0)
    drivers = rng.standard_normal((n + 20, 2))
    y = 3 + rlm.FARIMA(0.5, ar=[0.6], ma=[0.3]).simulate(n, rng=rng) + drivers[:n] @ [1.0, -2.0]
    y[1000:1010] = np.nan
    ours = rlm.fit(y, exog=drivers[:n], hurst=0.5, trend=0, **PLAIN | {"order": (1, 1)})
    theirs = sm.tsa.ARIMA(y, drivers[:n], order=(1, 0, 1)).fit()
    table = pd.concat([ours.coefficients, ours.parameters.loc[["ar1", "ma1"]]])
    np.testing.assert_allclose((table.estimate - theirs.params[1:5]) / theirs.bse[1:5], 0, atol=0.1)
    # Their errors come from the scores' outer product, which is as noisy as a variance of squares.
    np.testing.assert_allclose(table.standard_error, theirs.bse[1:5], rtol=4 * (8 / n) ** 0.5 / 2)
    assert ours.parameters.estimate["sigma"] ** 2 == pytest.approx(theirs.params[-1], rel=0.005)
    ahead, peer = ours.forecast(20, drivers[n:]), theirs.get_forecast(20, exog=drivers[n:])
    wanted = np.column_stack([peer.predicted_mean, peer.conf_int()])
    np.testing.assert_allclose(ahead[["mean", "low", "high"]], wanted, atol=0.02 * peer.se_mean[0])
    errors = theirs.standardized_forecasts_error[0]
    assert np.corrcoef(ours.residuals[1010:], errors[1010:])[0, 1] > 0.999


def test_a_short_record_has_the_wider_band_of_students_law():
    y = np.random.default_rng(0).standard_normal(40)
    band = rlm.fit(y, hurst=0.5, trend=0, **PLAIN).forecast(1, confidence_level=0.99)
    scale = y.std(ddof=1) * (1 + 1 / 40) ** 0.5
    normal, student = stats.norm.ppf(0.995), stats.t.ppf(0.995, 39)
    # The doubt about the variance comes from the record's own fourth moment, so it is rough.
    assert (band.high.item() - y.mean()) / scale == pytest.approx(
        student, abs=(student - normal) * 0.8
    )


def test_the_doubt_about_h_moves_the_forecast():
    free = rlm.fit(X[:100], **PLAIN)
    lower, held, upper = (
        rlm.fit(X[:100], hurst=free.hurst + by, **PLAIN)._horizon(3, None).laws
        for by in (-0.01, 0, 0.01)
    )
    # A candidate's two laws are wider and narrower than its own by the same factor.
    ours, known = (np.prod(laws.deviations, axis=0) for laws in (free._horizon(3, None).laws, held))
    moved = (upper.mean - lower.mean) / 0.02 * free.standard_error / held.unit
    assert (ours - known).sum() == pytest.approx(moved @ moved, rel=0.2)


def test_not_knowing_h_widens_the_band():
    free = rlm.fit(X[:100], **PLAIN)
    held = rlm.fit(X[:100], hurst=free.hurst, **PLAIN)
    wide, narrow = (np.ptp(f.forecast(300).iloc[-1]) for f in (free, held))
    assert wide > 1.02 * narrow


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (lambda x: 2 * np.rint(x / 2), {}),
        (lambda x: np.round(x, 1), {}),
        (np.exp, {"log": True}),
        (lambda x: np.rint(3 * np.exp(x / 2)) + 1, {"log": True}),
        (rain, {"marginal": "any"}),
        (lambda x: np.clip(x, -0.5, None), {"limits": (-0.5, None)}),
        (lambda x: 1.0 * (x > 0), {"marginal": "auto"}),
    ],
)
def test_the_mean_is_that_of_the_quantiles(make, options):
    found, count = rlm.fit(make(X), **PLAIN | options), 100
    levels = (np.arange(count) + 0.5) / count
    bands = [found.forecast(2, confidence_level=level)[["low", "high"]] for level in levels]
    quantiles = np.hstack(bands)
    # The midpoint rule, on a function that only rises.
    slack = np.ptp(quantiles, axis=1) / count
    assert (np.abs(found.forecast(2)["mean"] - quantiles.mean(axis=1)) < slack).all()


def test_the_mean_of_a_rounded_value_is_exact():
    found = rlm.fit(2 * np.rint(X / 2), hurst=0.8, **PLAIN)
    laws, levels = found._horizon(3, None).laws, np.arange(-20, 21, 2)[:, None]
    shares = np.diff(stats.norm.cdf([levels - 1, levels + 1], laws.mean, laws.deviation), axis=0)[0]
    np.testing.assert_allclose(found.forecast(3)["mean"], (levels * shares).sum(axis=0), atol=1e-7)


@pytest.mark.parametrize("kind", ["rounded", "skewed", "prices"])
def test_bands_cover(kind):
    hits, options = [], PLAIN | {"marginal": "any" if kind == "skewed" else "gaussian"}
    make = {"rounded": lambda x: np.round(x, 1), "skewed": np.exp, "prices": np.cumsum}[kind]
    for y in map(make, rlm.FARIMA(0.8).simulate(230, 100, rng=0)):
        record = np.where(np.arange(200) == 100, np.nan, y[:200])
        found = rlm.fit(record, integrated=kind == "prices", **options)
        bands = pd.concat([found.fill(0.8), found.forecast(30, confidence_level=0.8)])
        hits.append(((bands.low <= y) & (y <= bands.high))[[100, 200, 229]])
    assert all(has_rate(each, 0.8, 0.84) for each in np.transpose(hits))


def test_heavy_tailed_changes_get_a_narrow_middle_and_wide_tails():
    law = stats.t(4)
    price = law.rvs(20000, random_state=0).cumsum()
    found = rlm.fit(price, integrated=True, hurst=0.5, trend=0, outliers="keep", **PLAIN)
    widths = [np.ptp(found.forecast(400, None, level), axis=1) for level in (0.5, 0.99)]
    first, last = np.asarray(widths[1] / widths[0])[[0, -1]]
    normal, student = (each.ppf(0.995) / each.ppf(0.75) for each in (stats.norm, law))
    assert abs(first - student) < (student - normal) / 2 and last == pytest.approx(normal, rel=0.01)


def test_a_few_years_show_that_the_band_has_a_season():
    wave = np.cos(2 * np.pi * np.arange(1200) / 365.25)
    records = rlm.FARIMA(0.7, ar=[0.5]).simulate(1200, 30, rng=0) * np.exp(0.3 * wave) + 2 * wave
    options = PLAIN | {"season": 365.25, "order": (1, 0)}
    widths = [np.ptp(rlm.fit(y, **options).forecast(400)[30:], axis=1) for y in records]
    assert has_rate([each.max() > 1.3 * each.min() for each in widths], 0.9, 1)


def test_after_a_wild_spell_a_band_starts_wide_and_then_grows_more_slowly():
    sizes = np.where(np.arange(2000) % 500 > 440, 5.0, 1.0)
    price = np.cumsum(sizes * np.random.default_rng(0).standard_normal(2000))
    band = rlm.fit(price, integrated=True, hurst=0.5, trend=0, **PLAIN).forecast(400, None, ONE_SD)
    added = np.diff(((band.high - band.low) / 2) ** 2, prepend=0)
    assert added[0] > 2 * np.mean(sizes**2) and added[-1] < added[0] / 2


@pytest.mark.parametrize("marginal", ["auto", "any", "gaussian"])
def test_rain_is_never_below_zero(marginal):
    y = rain(X)
    y[100:130] = np.nan
    found = rlm.fit(y, marginal=marginal, order=(0, 0), outliers="keep")
    for table in found.forecast(500, confidence_level=0.999), found.fill(), found.simulate(5, 0):
        assert np.nanmin(table) == 0
    tenths = 10 * found.simulate(rng=0).dropna()
    np.testing.assert_allclose(tenths, tenths.round(), atol=1e-9)


def test_a_band_below_zero_is_doubted_and_the_advice_mends_it():
    y = np.exp(X / 10 + np.linspace(2, 1, N))
    with pytest.warns(rlm.ModelFitWarning, match="below zero.*marginal='any' or log=True"):
        rlm.fit(y, **PLAIN).forecast(400)
    for cure in {"marginal": "any"}, {"log": True}, {"limits": (0, None)}:
        assert rlm.fit(y, **PLAIN | cure).forecast(400).low.min() >= 0


def test_under_ranks_a_trend_goes_past_the_greatest_value_and_says_so():
    y = X + np.linspace(0, 10, N)
    plain, ranked = (rlm.fit(y, **PLAIN | {"marginal": law}) for law in ("gaussian", "any"))
    with pytest.warns(rlm.ModelFitWarning, match="extrapolated.*marginal='gaussian'"):
        last = ranked.forecast(N).iloc[-1]
    assert (
        last["median"] > y.max() + 1 and last.low < plain.forecast(N)["median"].iloc[-1] < last.high
    )


def test_under_ranks_growth_by_a_steady_factor_goes_on_so():
    y = np.exp(0.3 * X + np.arange(N) / 100)
    logs, ranked = (rlm.fit(y, **PLAIN | own) for own in ({"log": True}, {"marginal": "any"}))
    with pytest.warns(rlm.ModelFitWarning, match="marginal='gaussian' and log=True"):
        last = ranked.forecast(150).iloc[-1]
    band = logs.forecast(150).iloc[-1]
    assert band.low < last["median"] < band.high


def test_a_year_that_passes_for_a_curve_is_doubted_in_the_fit_and_in_its_forecast():
    y = pd.Series(X / 5 + 8 * np.cos(np.arange(N) / 58), pd.date_range("2001-01-01", periods=N))
    found = rlm.fit(y, trend=4)
    assert "seasonal" in found.flags
    with pytest.warns(rlm.ModelFitWarning, match="degree 4.*runs wild"):
        found.forecast(100)


@pytest.mark.parametrize("days", [5, 10, 15])
def test_a_market_opens_again_on_monday(days):
    hours = pd.timedelta_range("9h30min", periods=26, freq="15min")
    index = pd.Index(
        [day + hour for day in pd.bdate_range("2024-03-04", periods=days + 7) for hour in hours]
    )
    found = rlm.fit(pd.Series(X[: 26 * days], index[: 26 * days]), **PLAIN)
    assert list(found.forecast(26 * 7).index) == list(index[26 * days :])
    assert found.plot_forecast(20).axes[0].get_xlabel() == "steps ahead"


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2010-01-01", periods=120, freq="BME"),
        pd.date_range("2024-01-01", periods=120, tz="Europe/Berlin"),
    ],
)
def test_a_rule_of_the_calendar_goes_on(index):
    found = rlm.fit(pd.Series(X[:60], pd.Index([*index[:60]])), **PLAIN)
    assert list(found.forecast(60).index) == list(index[60:])


def test_of_two_values_the_chart_draws_the_chance():
    found = rlm.fit(X > 0, order=(0, 0))
    np.testing.assert_allclose(
        found.plot_forecast(20).axes[0].lines[1].get_ydata(), found.forecast(20)["mean"]
    )


def test_the_latent_table_names_its_scale_and_a_filled_one_is_in_the_records():
    wind = np.round(4 * np.exp(X / 2), 1)
    wind[200] = np.nan
    found = rlm.fit(wind, marginal="any", order=(0, 0))
    assert "in normal scores" in str(found.latent) and abs(found.latent["mean"].mean()) < 0.2
    rank = stats.norm.cdf(found.latent["mean"][200])
    assert found.fill()["median"][200] == pytest.approx(np.nanquantile(wind, rank), abs=0.21)


def test_classes_keep_their_names():
    names = ["calm", "breeze", "gale", "storm"]
    codes = np.digitize(X, [-0.5, 0.5, 1.5])
    codes[50] = -1
    found = rlm.fit(pd.Series(pd.Categorical.from_codes(codes, names, ordered=True)), order=(0, 0))
    filled, ahead = found.fill(), found.forecast(5)
    assert list(filled["median"][:50]) == [names[code] for code in codes[:50]]
    assert filled["median"][50] in names and (ahead.low <= ahead.high).all()
    assert list(found.simulate(2, 0)[1].cat.categories) == names
    assert [tick.get_text() for tick in found.plot_forecast(5).axes[0].get_yticklabels()] == names


def test_the_grid_and_the_limit_of_the_time_hold():
    y = np.where(np.arange(N) < 200, 2 * np.rint(X / 2), np.round(X, 1))
    y[[100, 300]] = np.nan
    grids = {0: rlm.Rounding(2.0), 200: rlm.Rounding(0.1)}
    found = rlm.fit(y, grids, limits=(-4, 4), **PLAIN)
    filled, ahead = found.fill(), found.forecast(20, confidence_level=1 - 1e-12)
    assert not (filled.loc[100, "median":] % 2).any() and (filled.loc[300, "median":] % 1).any()
    assert (ahead.low.min(), ahead.high.max()) == (-4, 4)


@pytest.mark.parametrize("marginal", ["gaussian", "any"])
@pytest.mark.parametrize("y", [np.round(X, 1), np.round((np.rint(50 + 4 * X) - 32) / 1.8, 1)])
def test_levels_are_written_as_the_record_writes_them(y, marginal):
    found = rlm.fit(y, **PLAIN | {"marginal": marginal})
    new = np.append(found.forecast(50, None, 0.5)[COLUMNS[1:]], found.simulate(rng=0))
    low, high = np.quantile(y, [0.1, 0.9])
    assert np.isin(new[(low < new) & (new < high)], y).all()


def test_a_slip_is_filled_and_the_ends_are_too():
    y = pd.Series(np.r_[[np.nan] * 3, X, [np.nan] * 2], pd.date_range("2001-01-01", periods=N + 5))
    y.iloc[100] = -999
    found = rlm.fit(y, hurst=0.8, **PLAIN)
    filled, kept = found.fill(), y.notna() & (y != -999)
    assert filled.index.equals(y.index) and filled.abs().max(axis=None) < 6
    assert (
        filled[kept].eq(y[kept], axis=0).all(axis=None) and (filled.low < filled.high)[~kept].all()
    )
    trimmed = rlm.fit(y[:-2], hurst=0.8, **PLAIN).forecast(3)
    np.testing.assert_allclose(pd.concat([filled[-2:], found.forecast(1)]), trimmed, atol=0.01)


def working_hours():
    every = pd.date_range("2024-01-01", periods=24 * 120, freq="h")
    return every[(every.day_of_week < 5) & (every.hour >= 9) & (every.hour < 17)]


CALENDARS = {
    "days": pd.date_range("2001-01-01", periods=500, name="date"),
    "month ends": pd.date_range("1950-01-31", periods=500, freq="ME"),
    "mid-months": pd.date_range("1950-01-01", periods=500, freq="MS") + pd.Timedelta(days=14),
    "quarters": pd.period_range("1900Q1", periods=500, freq="Q"),
    "weeks": pd.date_range("2001-01-03", periods=500, freq="7D"),
    "working days": pd.bdate_range("2001-01-01", periods=500),
    "working hours": working_hours()[:500],
    "hours over a change of clocks": pd.date_range(
        "2024-03-14", periods=500, freq="h", tz="Europe/Berlin"
    ),
    "days over a change of clocks": pd.date_range("2023-02-01", periods=500, tz="Europe/Berlin"),
    "years": pd.Index(np.arange(622, 1122), name="year"),
    "durations": pd.timedelta_range(0, periods=500, freq="250ms"),
}


@pytest.mark.parametrize("lost", [[], [7, 8, 9, 10, 11, 12]])
@pytest.mark.parametrize("name", CALENDARS)
def test_a_forecast_is_on_the_dates_that_really_followed(name, lost):
    index = CALENDARS[name]
    y = pd.Series(X, pd.Index([*index[:N]], name=index.name))  # It has no stated frequency.
    found = rlm.fit(y.drop(y.index[lost]), **PLAIN)
    ahead = found.forecast(100)
    assert list(ahead) == COLUMNS and list(ahead.index) == list(index[N:])
    assert ahead.index.name == index.name
    assert found.plot_forecast(3).axes[0].lines


def test_without_dates_the_positions_go_on_and_events_count_the_steps():
    assert list(rlm.fit(X, **PLAIN).forecast(2).index) == [N, N + 1]
    waits = np.random.default_rng(0).exponential(1e9, N).cumsum().astype("m8[ns]")
    for index in pd.Timestamp("2020-01-01") + waits, [f"item {k}" for k in range(N)]:
        found = rlm.fit(pd.Series(X, index), **PLAIN)
        ahead = found.forecast(2).index
        assert (ahead.name, list(ahead)) == ("steps ahead", [1, 2])
        assert found.plot_forecast(2).axes[0].get_xlabel() == "steps ahead"


def test_the_fan_chart_draws_the_forecasts_own_bands():
    found = rlm.fit(X, **PLAIN)
    (ax,) = found.plot_forecast(40).axes
    for band, level in zip(ax.collections, (0.95, 0.8, 0.5), strict=False):
        heights, ahead = band.get_paths()[0].vertices[:, 1], found.forecast(40, None, level)
        assert (heights.min(), heights.max()) == (ahead.low.min(), ahead.high.max())
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), X[-120:])


@pytest.mark.parametrize("integrated", [False, True])
def test_a_simulated_record_has_the_grid_gaps_effects_and_memory_of_the_fit(integrated):
    time, driver = np.arange(N), np.random.default_rng(0).standard_normal(N)
    y = np.rint(
        2 * (X.cumsum() if integrated else X) + 4 * np.sin(time * np.pi / 6) + driver + time / 50
    )
    y[100:120] = np.nan
    options = PLAIN | {"season": 12, "integrated": integrated, "exog": driver}
    found = rlm.fit(y, **options)
    records = found.simulate(40, rng=0)
    assert records.isna().eq(np.isnan(y), axis=0).all(axis=None) and not (records % 1).max(
        axis=None
    )
    assert records[0].equals(found.simulate(rng=0)) and not records[0].equals(records[1])
    refits = [rlm.fit(records[k], **options) for k in records]
    for get in lambda f: f.hurst, lambda f: f.slope, lambda f: f.coefficients.estimate.item():
        again = [*map(get, refits)]
        assert np.mean(again) == pytest.approx(get(found), abs=4 * stats.sem(again))


def test_all_is_there_when_the_record_wanders():
    y = 100 + rlm.FARIMA(0.2).simulate(N, rng=0).cumsum()
    y[200] = np.nan
    found = rlm.fit(y, **PLAIN)
    assert found.hurst > 1 and found.process is None
    for table in found.parameters, found.orders, found.forecast(50), found.fill():
        assert np.isfinite(table.to_numpy(float)).all()
    assert found.forecast(1)["mean"].item() == pytest.approx(y[-1], abs=2)
    np.testing.assert_allclose(
        found.simulate(5, 0).mean(), found.parameters.estimate["mean"], atol=0.1
    )


@settings(max_examples=10)
@given(st.sampled_from([1e-150, 1e-3, -1.0, 7.0, 1e150]), st.floats(-100, 100))
def test_other_units_give_the_same_forecast(factor, shift):
    plain, moved = (rlm.fit(y, None, **PLAIN).forecast(5) for y in (X, factor * (X + shift)))
    back = moved[COLUMNS if factor > 0 else ["mean", "median", "high", "low"]] / factor - shift
    np.testing.assert_allclose(back, plain, atol=1e-4)


def test_numba_and_numpy_give_the_same_tables(monkeypatch):
    pytest.importorskip("numba")
    y = np.where(np.arange(150) % 7 == 3, np.nan, np.rint(X[:150].cumsum()))
    found = rlm.fit(y, integrated=True)
    fast = pd.concat([found.fill(), found.forecast(9)])
    monkeypatch.setenv("RLM_NO_NUMBA", "1")
    np.testing.assert_allclose(pd.concat([found.fill(), found.forecast(9)]), fast, atol=1e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f: f.forecast(5 * N + 1), "at most 2,000 steps ahead, not 2,001"),
        (lambda f: f.forecast(10**15), "at most 2,000 steps ahead"),
        (lambda f: f.plot_forecast(0), "steps must be a whole number from 1"),
        (lambda f: f.forecast(2.5), "steps must be a whole number"),
        (lambda f: f.forecast(3, 0.8), "the fit has no covariates"),
        (lambda f: f.forecast(3, confidence_level=95), "confidence_level must lie"),
        (lambda f: f.fill(1), "confidence_level must lie"),
        (lambda f: f.simulate(0), "size must be a whole number"),
        (lambda f: f.simulate(rng="a"), "rng must be"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call(rlm.fit(X, **PLAIN))


def test_dates_that_an_index_cannot_hold_are_refused():
    years = pd.date_range("1800-01-01", periods=N, freq="YS", unit="ns")
    for index in years, years + pd.Timedelta(days=3):
        with pytest.raises(ValueError, match="past the last time"):
            rlm.fit(pd.Series(X, index), **PLAIN).forecast(100)


def test_a_sound_forecast_warns_of_nothing_and_one_from_a_failed_fit_does():
    sound, failed = rlm.fit(X, **PLAIN), rlm.fit(X.cumsum().cumsum(), **PLAIN)
    with warnings.catch_warnings(action="error"):
        sound.forecast(10), sound.fill()
    with pytest.warns(rlm.ModelFitWarning, match="no estimate"):
        failed.forecast(10)
