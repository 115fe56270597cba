"""Each way in which a record is really made: mended in the model, or flagged by its cause."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, optimize, stats

import rlm
from benchmarks import _made as made
from benchmarks import _records as r
from rlm import FARIMA
from rlm.data.series import take
from rlm.model.observations.classes import PooledRanks
from tests.report.test_thresholds import has_rate

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
N = 1500
X = FARIMA(0.8).simulate(N, rng=0)
WHITE = np.random.default_rng(1).standard_normal(N)


def fit(x, **options):
    return rlm.fit(x, **{"order": (0, 0), "noise": False} | options)


def fits(design, count, **options):
    rng = np.random.default_rng(0)
    return [fit(design.draw(design.n, rng), **design.options | options) for _ in range(count)]


def covers(interval, truth):
    return interval[0] <= truth <= interval[1]


@pytest.mark.parametrize(
    "name",
    [
        "step 3, then 0.1",
        "tick 1/8, then 0.01",
        "a falling limit",
        "a share split",
        "a season that doubles",
        "Mondays, Wednesdays, Fridays",
    ],
)
def test_the_way_a_record_was_made_leaves_no_bias_and_no_trend(name):
    design = made.KINDS[name]
    found = fits(design, 12)
    hursts, errors = np.transpose([(f.hurst, f.standard_error) for f in found])
    assert abs(hursts.mean() - design.hurst) < 4 * errors.mean() / 12**0.5
    assert has_rate([covers(f.slope_interval(), 0) for f in found], 0.9, 1)


def test_the_slope_is_that_of_the_yearly_mean_though_winters_warm_faster():
    found = fits(made.KINDS["winters warm faster"], 16)
    assert has_rate([covers(f.slope_interval(), 0) for f in found], 0.9, 1)


def test_the_grids_that_are_found_are_reported_and_can_be_given_back():
    y = r.dated(made.on_steps(X, 2, 0.1))
    found = fit(y)
    first, second = found.grids
    assert first == y.index[0] and abs((second - y.index[750]).days) <= 3
    assert f"step 0.1 from {second.date()}" in str(found)
    assert [each["step"] for each in found.to_dict()["grids"]] == [2, 0.1]
    assert found.quantizer == rlm.Rounding(0.1)
    assert fit(y, quantizer=found.grids).hurst == found.hurst


def test_limits_on_white_noise_give_the_tobit_likelihood():
    limit = made.in_turn(N, 0.5, -0.5)
    found = fit(np.maximum(WHITE, limit), limits=(limit, None), marginal="gaussian", trend=0)
    cut = limit >= WHITE

    def tobit(at):
        law = stats.norm(at[0], np.exp(at[1]))
        return -law.logcdf(limit[cut]).sum() - law.logpdf(WHITE[~cut]).sum()

    mean, log_spread = optimize.minimize(tobit, [0, 0]).x
    model = found._fitted.model
    assert model.mean.coefficients["constant"] == pytest.approx(mean, abs=0.1 / N**0.5)
    assert np.log(model.spread.unit) == pytest.approx(log_spread, abs=0.1 / N**0.5)
    assert found.to_dict()["censored"] == cut.sum()
    assert found.marginal == fit(np.maximum(WHITE, limit), limits=(limit, None)).marginal


def test_pooled_ranks_under_limits_are_those_of_kaplan_and_meier():
    limit = made.in_turn(N, 1.0, 0.5, 0.2)
    y = np.maximum(np.exp(WHITE), limit)
    data = take(y, limits=(limit, None))
    cells = PooledRanks.of(data.values, False, data.instrument).cells
    free = y > limit
    law = stats.ecdf(stats.CensoredData(-y[free], right=-y[~free]))
    assert stats.norm.cdf(cells[0, free]) == pytest.approx(law.sf.evaluate(-y[free]), abs=1e-4)


def test_noise_is_found_with_its_share_and_left_out_of_the_process():
    signal = FARIMA(0.95).simulate(8000, rng=0)
    y = signal + signal.std() * np.random.default_rng(1).standard_normal(8000)
    found = fit(y, noise="auto")
    assert abs(found.hurst - 0.95) < 4 * found.standard_error < 4 * (0.95 - fit(y).hurst)
    assert 0.3 < found.noise == found.to_dict()["noise"] < 0.7
    assert f"{found.noise:.0%} of the variance" in str(found)
    assert fit(y).noise == 0


def test_the_noisy_likelihood_is_that_of_the_dense_covariance():
    y = (FARIMA(0.7).simulate(400, rng=0) + 0.7 * WHITE[:400]).copy()
    found = fit(y, noise=True, trend=0, marginal="gaussian")
    at, model = found._fitted.best.maximum.parameters, found._fitted.model
    unit = model.spread.unit
    gamma = found.process.autocovariance(np.arange(400))
    covariance = linalg.toeplitz(gamma) + at.system().noise[0] * unit**2 * np.eye(400)
    covariance += (model.measurement.prior[0] * unit) ** 2
    exact = stats.multivariate_normal(model.mean(model.time), covariance).logpdf(y)
    assert found.log_likelihood == pytest.approx(exact, abs=0.1)


def test_the_interval_reaches_the_memory_that_unproven_noise_hides():
    design = made.KINDS["noise as large as the signal"]
    found = [f for f in fits(design, 40, noise="auto") if not f.noise]
    assert has_rate([covers(f.confidence_interval(), 0.8) for f in found], 0.8, 1)
    assert has_rate([f.hurst + 2 * f.standard_error > 0.8 for f in found], 0, 0.2)


def test_white_noise_is_not_taken_for_hidden_memory():
    assert fit(WHITE, noise="auto").confidence_interval() == fit(WHITE).confidence_interval()


SEASONAL = r.dated((14 + 1.5 * X + r.wave(X, 8)).round(1))


@pytest.mark.parametrize(
    ("places", "value"),
    [
        ([80, 450, 830, 1190], 0.0),
        ([*range(85, 100)], 0.0),
        ([*range(3, N, 9)], 0.0),
        ([700], 60.0),
        ([0, 5, 6, N - 1], 9.96921e36),
        ([*range(0, N, 2)], -9999),
    ],
    ids=["dropouts", "a run", "many", "a spike", "fill values", "half of them"],
)
def test_slips_are_gaps_and_are_listed_by_date(places, value):
    y, gappy = SEASONAL.copy(), SEASONAL.copy()
    assert y.min() > 0
    y.iloc[places], gappy.iloc[places] = value, np.nan
    found = fit(y)
    pd.testing.assert_series_equal(found.outliers, y.iloc[places], check_freq=False)
    assert found.hurst == pytest.approx(fit(gappy).hurst, abs=1e-9)
    assert str(y.index[places[0]].date()) in found.warnings[found.flags.index("outliers")]
    assert len(json.loads(json.dumps(found.to_dict()))["outliers"]) == len(places)
    assert "set aside" in found.plot().axes[0].get_legend_handles_labels()[1]
    assert fit(y, outliers="keep").outliers.empty


@pytest.mark.parametrize(
    ("places", "slip"), [([700], 0.0), (sorted([*range(90, N, 365), *range(100, N, 365)]), 5)]
)
def test_slips_are_found_among_heavy_tails_and_in_a_season_of_the_spread(places, slip):
    shocks = np.random.default_rng(0).laplace(size=N) * np.exp(r.wave(X, 0.3))
    y = r.dated((30 + X + 0.7 * shocks + r.wave(X, 5)).round(1))
    y.iloc[places] = slip * np.linspace(1, 1.2, len(places))
    found = {*fit(y).outliers.index}
    # Once some are sure, the largest of the tail may go with them.
    assert found >= {*y.index[places]} and len(found) <= len(places) + 4


def test_a_code_past_a_limit_is_no_small_value():
    y = np.where(X < -1, 0, (5 + X).round(2))
    y[[10, 500]] = -9999
    found = fit(y, limits=(4, None))
    assert found.outliers.index.tolist() == [10, 500]
    assert found.to_dict()["censored"] == np.sum((y >= 0) & (y <= 4))


def test_a_label_stays_text_in_a_report():
    y = pd.Series(made.on_steps(X, 2, 0.1), [f"\x1b[2J\nrow {t}" for t in range(N)])
    y.iloc[100] = -9999
    assert "\x1b" not in str(fit(y)) and "row 100" in " ".join(str(fit(y)).split())


def test_a_fill_value_does_not_merge_the_two_values_of_a_record():
    y = 1.0 * (X > 0)
    y[[10, 500]] = 1e36
    assert fit(y).outliers.index.tolist() == [10, 500]


@pytest.mark.parametrize("name", ["H = 0.8, t(3) shocks", "rain", "GARCH, as prices in cents"])
def test_heavy_tails_are_no_slips(name):
    named = {"outliers", "breaks", "interpolated", "heaped", "bounce", "curved", "limits", "jump"}
    assert has_rate([bool(named & {*f.flags}) for f in fits(made.CLEAN[name], 25)], 0, 0.03)


def test_a_split_is_a_break_and_a_bad_tick_an_outlier():
    price = r.dated((100 * np.exp(X.cumsum() / 500)).round(2), "B")
    spoiled = price.where(np.arange(N) < 900, price / 2).round(2)
    spoiled.iloc[300] *= 10
    clean, found = (fit(y, integrated=True, log=True) for y in (price, spoiled))
    assert found.to_dict()["breaks"] == [str(price.index[900].date())]
    assert found.outliers.index.tolist() == [price.index[300]]
    assert abs(found.hurst - clean.hurst) < clean.standard_error / 2
    assert abs(found.slope - clean.slope) < np.ptp(clean.slope_interval()) / 20
    assert "breaks" not in fit(spoiled, integrated=True, log=True, outliers="keep").flags


def advised_degree(found):
    return int(re.search(r"trend=(\d)", found.warnings[0])[1])


@pytest.mark.parametrize(("power", "size"), [(2, 6), (3, 12)])
def test_a_curve_gives_no_estimate_but_the_degree_that_does(power, size):
    y = FARIMA(0.7).simulate(N, rng=0) + size * np.linspace(-1, 1, N) ** power
    found = fit(y)
    assert found.to_dict()["hurst"] is None
    assert found.flags == ("curved",) and advised_degree(found) >= power
    assert "integrated" not in str(found)
    mended = fit(y, trend=advised_degree(found))
    assert abs(mended.hurst - 0.7) < 4 * mended.standard_error and not mended.flags


def test_a_parabola_is_seldom_given_a_higher_degree():
    found = fits(made.KINDS["a parabola"], 16)
    assert has_rate([f.flags == ("curved",) and advised_degree(f) == 2 for f in found], 0.85, 1)


def test_the_degree_is_high_enough_for_an_s_shaped_rise():
    rise = 30 / (1 + np.exp(-8 * np.linspace(-0.5, 0.5, N)))
    found = [fit(x + rise) for x in FARIMA(0.7).simulate(N, 10, rng=0)]
    assert has_rate([f.flags == ("curved",) and advised_degree(f) == 5 for f in found], 0.9, 1)


def test_a_season_that_changes_is_reported():
    assert "; it changes" in str(fit(r.dated(made.growing_season(X, 1, 4, 12), "MS")))
    assert "; it changes" not in str(fit(r.dated(made.growing_season(X, 3, 3, 12), "MS")))


def test_a_jump_on_top_of_long_memory_is_dated_and_is_no_trend():
    paths = FARIMA(0.8).simulate(4000, 12, rng=0)
    found = [fit(made.stepped(x, 2.5, 0.5), marginal="gaussian") for x in paths]
    flagged = [f for f in found if f.flags[:1] == ("jump",)]
    assert has_rate([f.flags[:1] == ("jump",) for f in found], 0.8, 1)
    times = [re.search(r"position ([\d,]*\d)", f.warnings[0])[1] for f in flagged]
    assert abs(np.median([int(at.replace(",", "")) for at in times]) - 2000) <= 2
    assert not any(f.to_dict()["direction"] for f in flagged)


def test_a_new_instruments_zero_is_no_trend_and_a_real_rise_is():
    paths = FARIMA(0.6).simulate(N, 12, rng=0)
    moved = [fit(made.on_steps(made.stepped(x, 0.4, 0.5), 1, 0.1)) for x in paths]
    assert has_rate([f.to_dict()["direction"] for f in moved], 0, 0.1)
    assert any("step between two instruments" in " ".join(str(f).split()) for f in moved)
    risen = [fit(made.on_steps(x + np.linspace(0, 2, N), 1, 0.1)) for x in paths]
    assert has_rate([f.to_dict()["direction"] == "rises" for f in risen], 0.9, 1)


@pytest.mark.parametrize("process", [FARIMA(0.85, ma=[-0.5]), FARIMA(0.5, ar=[0.3, 0.4])])
def test_jumps_are_not_blamed_for_an_order_that_is_too_low(process):
    found = [fit(x) for x in process.simulate(4096, 12, rng=0)]
    assert has_rate([{"jump", "shifts"} & {*f.flags} for f in found], 0, 0.05)


def test_the_verdict_names_the_first_cause():
    x = FARIMA(0.5, ar=[-0.5]).simulate(N, rng=0) + made.in_turn(N, 0, 2, 0.5, -1)
    found = fit(x, marginal="gaussian")
    assert found.flags[:2] == ("shifts", "misfit")
    assert "Jumps in level explain" in found.to_dict()["verdict"]


def test_the_drift_is_that_of_the_whole_record_and_not_of_its_calm_spells():
    wild = np.arange(4000) % 1000 >= 800
    changes = np.where(wild, 5, 1) * np.random.default_rng(0).standard_normal(4000)
    changes += np.where(wild, -1.2, 0.3)
    low, high = fit(changes.cumsum(), integrated=True).slope_interval()
    assert abs((low + high) / 2 - changes.mean()) < (high - low) / 2


@pytest.mark.parametrize("flag", made.FLAWED)
def test_what_cannot_be_modelled_is_flagged_by_its_cause(flag):
    found = fits(made.FLAWED[flag], 8, noise="auto")
    assert has_rate([f.flags[:1] == (flag,) for f in found], 0.85, 1)


@pytest.mark.parametrize("digits", [2, 15])
def test_single_interpolated_values_are_set_aside(digits):
    lost = np.random.default_rng(0).random(N) < 0.2
    lost[[0, -1]] = False
    y = pd.Series(np.where(lost, np.nan, WHITE.round(digits))).interpolate().round(digits)
    found = fit(y.to_numpy())
    # At two decimals, about one value in a hundred is in line, or level with the next, by chance.
    assert len({*found.outliers.index} ^ {*np.flatnonzero(lost)}) <= (30 if digits == 2 else 0)
    assert abs(found.hurst - 0.5) < 4 * found.standard_error


@pytest.mark.parametrize("step", [1, 0.5, 0.1, 0.02])
@pytest.mark.parametrize("ar", [[0.5], [0.95], [1.7, -0.9]])
def test_a_smooth_record_on_a_grid_is_not_taken_for_interpolation(ar, step):
    paths = rlm.Rounding(step)(FARIMA(0.8, ar=ar).simulate(N, 12, rng=0))
    assert has_rate(["interpolated" in take(y, screen=True).aside for y in paths], 0, 0.02)


def test_the_steps_of_a_grid_make_no_gap_in_the_tail():
    paths = FARIMA(0.7, [0.5], [0.4]).simulate(2500, 12, rng=0).round(1)
    assert has_rate([len(fit(y).outliers) for y in paths], 0, 0.02)


def test_a_stuck_sensor_is_set_aside_and_a_dry_spell_is_not():
    y = X.round(2)
    y[400:460] = y[399]
    assert {*range(400, 459)} <= {*fit(y).outliers.index} <= {*range(395, 465)}
    assert fit(r.rain(X)).outliers.empty


def test_rounding_a_heaped_record_as_advised_mends_it():
    y = made.heaped(lambda n, rng: 50 + 6 * X, 0.6, 10)(N, np.random.default_rng(0))
    step = float(re.search(r"a step of (\d+)", fit(y).warnings[0])[1])
    mended = fit(rlm.Rounding(step)(y))
    assert step == 10 and not mended.flags
    assert abs(mended.hurst - 0.8) < 4 * mended.standard_error


@pytest.mark.parametrize(
    "x", [WHITE.cumsum().cumsum(), np.diff(WHITE), made.in_turn(N, 0, 9, 2) + WHITE, np.exp(3 * X)]
)
@pytest.mark.parametrize("order", ["auto", (0, 0), (1, 1)])
def test_a_report_does_not_contradict_itself(x, order):
    found = rlm.fit(x, order=order, marginal="gaussian")
    text, fields = " ".join(str(found).split()), found.to_dict()
    if fields["hurst"] is None or fields["residual_p_value"] < 0.002:
        assert "Otherwise quote" not in text
    assert ("no estimate" in text) == (fields["hurst"] is None)
    assert ("white as far" in text) == (fields["residual_p_value"] >= 0.05)
    assert ("trend is real" in text) == (fields["direction"] is not None)


def test_no_trend_is_claimed_in_a_record_that_wanders():
    found = fit(
        r.fractional(1.15, made.latent(FARIMA(0.5)))(N, np.random.default_rng(0)) + np.arange(N)
    )
    assert found.slope_interval()[0] > 0 and found.to_dict()["direction"] is None


def test_ordered_categories_are_classes():
    classes = pd.cut(X, [-9, -1, 0, 0.5, 9], labels=["calm", "breeze", "gale", "storm"])
    expected = fit(classes.codes, marginal="any").hurst
    assert fit(classes).hurst == fit(pd.DataFrame({"wind": classes})).hurst == expected
    with pytest.raises(ValueError, match="categories that have no order"):
        fit(classes.as_unordered())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": None}, r"order must be 'auto' or the pair \(p, q\), not None"),
        ({"noise": 0.5}, "noise must be 'auto', True or False"),
        ({"noise": True, "integrated": True}, r"give order=\(0, 1\)"),
        ({"outliers": False}, "outliers must be 'auto' or 'keep'"),
        ({"quantizer": rlm.Staircase([-1, 1], [1, 2, 3]), "log": True}, "positive thresholds"),
    ],
)
def test_a_bad_option_says_what_is_allowed(options, message):
    with pytest.raises(ValueError, match=message):
        fit(np.digitize(X, [-1, 1]) + 1, **options)


@pytest.mark.parametrize("unit", [1e200, 1e-200])
def test_extreme_units_give_the_same_estimate_and_a_clear_error_for_the_variance(unit):
    found = fit(unit * X)
    assert found.to_dict()["hurst"] == pytest.approx(fit(X).hurst, abs=1e-6)
    with pytest.raises(ValueError, match="change the units"):
        _ = found.process
