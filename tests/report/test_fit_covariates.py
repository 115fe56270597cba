"""Covariates of the mean: their coefficients, how they meet the record, and what is refused."""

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
DAYS = pd.date_range("2001-01-01", periods=N + 30, name="date")
NOISE, *DRIVERS = rlm.FARIMA(0.8).simulate(N + 30, 3, rng=0)
WHOLE = pd.DataFrame(dict(zip(["rain", "heat"], DRIVERS, strict=True)), DAYS)
EXOG = WHOLE[:N]
Y = pd.Series(NOISE[:N], DAYS[:N], name="level") + EXOG @ [2.0, -1.0]
TIME = np.arange(N)


def estimates(y, exog, **options):
    return rlm.fit(y, exog=exog, **PLAIN | options).coefficients.estimate.to_numpy()


@pytest.mark.parametrize("integrated", [False, True])
def test_coefficients_are_those_of_generalized_least_squares(integrated):
    y, exog = (Y.cumsum(), EXOG.cumsum()) if integrated else (Y, EXOG)
    found = rlm.fit(y, exog=exog, hurst=0.8, integrated=integrated, **PLAIN)
    kept = TIME[integrated:]
    design = np.column_stack([kept**0, *([] if integrated else [kept]), EXOG.iloc[kept]])
    covariance = linalg.toeplitz(rlm.FARIMA(0.8).autocovariance(np.arange(len(kept))))
    gls, table = sm.GLS(Y.to_numpy()[kept], design, covariance).fit(), found.coefficients
    assert list(table.index) == ["rain", "heat"]
    assert list(table) == ["estimate", "standard_error", "low", "high"]
    np.testing.assert_allclose(table.standard_error, gls.bse[-2:], rtol=0.01)
    wanted = np.column_stack([gls.params, gls.conf_int()])[-2:]
    np.testing.assert_allclose(table[["estimate", "low", "high"]], wanted, atol=0.03 * gls.bse[-1])


def test_intervals_cover_where_least_squares_does_not():
    ours, theirs = [], []
    for noise, driver in rlm.FARIMA(0.9).simulate(300, 200, rng=0).reshape(100, 2, 300):
        y = np.rint(noise + 0.5 * driver)
        ((_, _, low, high),) = rlm.fit(y, exog=driver, trend=0, **PLAIN).coefficients.to_numpy()
        ours.append(low <= 0.5 <= high)
        low, high = sm.OLS(y, sm.add_constant(driver)).fit().conf_int()[1]
        theirs.append(low <= 0.5 <= high)
    assert has_rate(ours, 0.95, 0.95) and not has_rate(theirs, 0.95, 0.95)


@pytest.mark.parametrize("integrated", [False, True])
def test_an_intervention_is_no_jump_break_or_slip(integrated):
    exog = pd.DataFrame({"dam": TIME >= 250, "strike": TIME == 100}, Y.index)
    noise = NOISE[:N].cumsum() if integrated else NOISE[:N]
    found = rlm.fit(noise + exog @ [20.0, -9.0], exog=exog, integrated=integrated)
    table = found.coefficients
    assert not {"jump", "shifts", "breaks", "outliers", "curved"} & {*found.flags}
    assert (np.abs(table.estimate - [20, -9]) < 4 * table.standard_error).all()
    assert abs(found.simulate(rng=0).iloc[0] - noise[0]) < 5


def test_under_ranks_a_coefficient_is_in_latent_deviations_and_the_report_says_so():
    found = rlm.fit(np.exp(Y), exog=EXOG, **PLAIN | {"marginal": "any"})
    table, latent = found.coefficients, sm.OLS(Y, np.column_stack([TIME**0, TIME, EXOG])).fit()
    assert (
        np.abs(table.estimate - np.array([2, -1]) / latent.resid.std()) < 4 * table.standard_error
    ).all()
    assert table.attrs["scale"] == "latent standard deviations"
    assert table.attrs["scale"] in str(table)
    assert table.attrs["scale"] in str(found) and found.to_dict()["scale"] == "latent"
    logs = rlm.fit(np.exp(Y), exog=EXOG, log=True, **PLAIN).coefficients
    np.testing.assert_allclose(logs.estimate, estimates(Y, EXOG), rtol=1e-6)
    assert "logarithm" in logs.attrs["scale"]


def test_a_strong_skewed_covariate_leaves_the_record_gaussian():
    rng = np.random.default_rng(0)
    drivers = rng.exponential(10, (10, 4000))
    fits = [rlm.fit(x + rng.standard_normal(4000), exog=x, order=(0, 0)) for x in drivers]
    assert has_rate([each.marginal == "any" for each in fits], 0, 0.01)


def test_a_season_goes_to_the_covariate_only_if_that_brings_it():
    wave = np.sin(TIME * np.pi / 6)
    driver = 2 * wave + DRIVERS[0][:N]
    assert rlm.fit(NOISE[:N] + driver, exog=driver, order=(0, 0)).season == ()
    assert rlm.fit(NOISE[:N] + 3 * wave, exog=wave.round(2), order=(0, 0)).season == ()
    own = rlm.fit(NOISE[:N] + 2 * wave, exog=driver, order=(0, 0))
    ((estimate, error, _, _),) = own.coefficients.to_numpy()
    assert own.season == pytest.approx([12], abs=0.05) and abs(estimate) < 4 * error


@pytest.mark.parametrize(
    "form",
    [
        lambda: (Y, WHOLE),
        lambda: (np.append([np.nan] * 3, Y), np.vstack([np.ones((3, 2)), EXOG])),
        lambda: (Y, WHOLE.sample(frac=1, random_state=0)),
        lambda: (Y[::-1], EXOG),
        lambda: (Y[::-1], EXOG[::-1].to_numpy()),
        lambda: (Y.to_numpy(), EXOG),
        lambda: (Y, EXOG.to_numpy().tolist()),
        lambda: (Y, {name: column.to_numpy() for name, column in EXOG.items()}),
        lambda: (Y, dict(WHOLE[::-1].items())),
        lambda: (Y, WHOLE.set_axis(DAYS.strftime("%Y-%m-%d"))),
        lambda: (Y, WHOLE.reset_index()),
        lambda: (Y, EXOG.astype("Float64")),
        lambda: (Y.reset_index(drop=True), WHOLE.reset_index(drop=True)[::-1]),
    ],
)
def test_covariates_meet_the_record_in_any_form(form):
    np.testing.assert_allclose(estimates(*form()), estimates(Y, EXOG), rtol=1e-9)


def test_where_the_record_has_a_gap_a_covariate_is_needed_only_to_fill_it():
    y = Y.drop(Y.index[100:110])
    whole, lacking = (
        rlm.fit(y, exog=exog, **PLAIN) for exog in (EXOG, EXOG.loc[y.index].to_numpy())
    )
    np.testing.assert_allclose(lacking.coefficients, whole.coefficients, rtol=1e-6)
    assert whole.fill().notna().all(axis=None)
    with pytest.warns(rlm.RlmWarning, match="10 gaps cannot be filled.*2001-04-11"):
        assert lacking.fill()["mean"].isna().sum() == lacking.latent["mean"].isna().sum() == 10


def test_the_future_covariates_are_found_by_date_and_by_name():
    found = rlm.fit(Y, exog=EXOG, **PLAIN)
    later = WHOLE[N : N + 10]
    wanted = found.forecast(10, later.to_numpy())
    for exog in (
        WHOLE,
        later[::-1],
        later[["heat", "rain"]].assign(spare=1),
        later.reset_index(drop=True),
    ):
        pd.testing.assert_frame_equal(found.forecast(10, exog), wanted)
    wetter = found.forecast(10, later + np.array([1, 0]))["mean"] - wanted["mean"]
    estimate, error = found.coefficients.loc["rain", :"standard_error"]
    np.testing.assert_allclose(wetter, estimate, atol=0.01 * error)


@settings(max_examples=10)
@given(st.sampled_from([1e-150, 1e-3, -1.0, 1e150]), st.floats(-1e4, 1e4))
def test_a_covariates_units_change_only_its_coefficient(factor, shift):
    np.testing.assert_allclose(
        estimates(Y, factor * (EXOG + shift)) * factor, estimates(Y, EXOG), 1e-5
    )


def test_a_code_in_a_covariate_is_pointed_out():
    with pytest.warns(rlm.RlmWarning, match="-999 in the covariate 'rain'"):
        rlm.fit(Y, exog=EXOG.rain.mask(TIME == 9, -999), **PLAIN)


def test_months_meet_whichever_day_names_them_and_days_are_told_what_to_do():
    months = pd.period_range("1980-01", periods=N, freq="M")
    y, starts = Y.set_axis(months.to_timestamp(how="end").normalize()), months.to_timestamp()
    for index in months, starts:
        np.testing.assert_allclose(estimates(y, EXOG.set_axis(index)), estimates(Y, EXOG))
    monthly = EXOG.resample("MS").mean()
    with pytest.raises(ValueError, match=r"reindex\(x.index, method='ffill'\)"):
        estimates(Y, monthly)
    assert len(estimates(Y, monthly.reindex(Y.index, method="ffill"))) == 2


@pytest.mark.parametrize(
    "index",
    [
        pd.bdate_range("2020-01-01", periods=N + 31).delete(N + 3),
        pd.date_range("1990-01-01", periods=N + 30, freq="SMS"),
        pd.Index(np.round(1980 + np.arange(N + 30) / 12, 2), name="year"),
    ],
)
def test_the_dates_of_future_covariates_are_those_of_the_forecast(index):
    whole, y = WHOLE.set_axis(index), Y.set_axis(pd.Index([*index[:N]], name=index.name))
    found = rlm.fit(y, exog=whole, **PLAIN)
    ahead = found.forecast(30, whole.iloc[N:])
    assert list(ahead.index) == list(index[N:])
    np.testing.assert_allclose(ahead, found.forecast(30, WHOLE[N:].to_numpy()))


def test_behind_a_staircase_a_coefficient_is_on_the_scale_of_its_thresholds():
    stairs = rlm.Staircase([-1, 0, 1.5], [10, 5, 2, 1])
    table = rlm.fit(
        stairs(NOISE + 0.5 * DRIVERS[0]), stairs, exog=DRIVERS[0], order=(0, 0)
    ).coefficients
    assert abs(table.estimate.item() - 0.5) < 4 * table.standard_error.item()
    assert "the units of the thresholds" in str(table)


def test_a_name_stays_text():
    found = rlm.fit(Y, exog=EXOG.rain.rename("<b>\x1b[2J"), **PLAIN)
    assert "<b>" not in found._repr_html_() and "\x1b" not in str(found)


MONTHS = pd.get_dummies(TIME % 12, drop_first=True).set_axis(Y.index)


@pytest.mark.parametrize(
    ("exog", "message"),
    [
        (EXOG.mask(TIME[:, None] == [-1, 31]), "'heat' lacks 1 value where .* 2001-02-01"),
        (EXOG.replace(EXOG.rain.iloc[0], np.inf), "'rain' lacks 1 value"),
        (WHOLE[5:], "'rain' lacks 5 values"),
        (EXOG.to_numpy()[1:], "a row for each of the 400 values, not 399"),
        (EXOG.to_numpy().T, "from 1 to 50 columns"),
        (EXOG.reset_index(drop=True), "no time in common"),
        (EXOG.tz_localize("UTC"), "no time in common"),
        (pd.concat([EXOG, EXOG[:1]]), "2001-01-01 is repeated"),
        (EXOG.assign(one=1), r"'one' is constant \(1\)"),
        (EXOG.assign(both=EXOG.sum(axis=1) + 3), "'both' is collinear with 'rain' and 'heat'"),
        (EXOG.assign(f=(1.8 * EXOG.heat + 32).round(2)), "'f' is collinear with 'heat',"),
        (
            EXOG.assign(year=2001 + TIME / 365),
            "'year' is collinear with the trend.*lower the trend",
        ),
        (EXOG.assign(site="a"), "'site' holds text"),
        (EXOG.assign(site=pd.Categorical(TIME % 3)), "get_dummies"),
        (EXOG[["rain", "rain"]], "two columns called 'rain'"),
        (EXOG[[]], "from 1 to 50 columns"),
        (3.0, "a column for each covariate"),
        (Y, "nothing else, but for its covariates"),
        ({"a": [1, 2], "b": [1]}, "of one length"),
    ],
)
def test_bad_covariates_are_refused_by_name(exog, message):
    with pytest.raises(ValueError, match=message):
        rlm.fit(Y, exog=exog, **PLAIN)


def test_the_advice_on_collinear_covariates_works():
    with pytest.raises(ValueError, match=r"collinear with the season.*fit no season"):
        rlm.fit(Y, exog=MONTHS, **PLAIN | {"season": 12})
    assert len(estimates(Y, MONTHS, season=None)) == 11
    line = rlm.fit(Y, **PLAIN).slope
    assert estimates(Y, TIME, trend=0) == pytest.approx(line, abs=1e-3 * stats.sem(Y) / 10)


@pytest.mark.parametrize(
    ("exog", "message"),
    [
        (None, "future values of 'rain', 'heat'.*from 2002-02-05"),
        (EXOG, "'rain' lacks 10 values ahead"),
        (EXOG[-10:], "'rain' lacks 10 values ahead"),
        (WHOLE[: N + 7], "lacks 3 values ahead, the first at 2002-02-12"),
        (WHOLE.drop(DAYS[N + 2]), "lacks 1 value ahead, the first at 2002-02-07"),
        (WHOLE[["rain"]], "no column 'heat'"),
        (np.zeros(10), "a column for each of 'rain', 'heat', not 1"),
        (np.zeros((9, 2)), "a row for each of the 10 steps, not 9"),
    ],
)
def test_a_forecast_needs_the_future_covariates(exog, message):
    with pytest.raises(ValueError, match=message):
        rlm.fit(Y, exog=EXOG, **PLAIN).forecast(10, exog)
