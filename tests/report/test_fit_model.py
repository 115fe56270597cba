"""The fitted model in full: parameters, orders, AIC, residuals, a held H, and a table of fits."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")

N = 600
PLAIN = {"season": None, "marginal": "gaussian", "noise": False, "order": (0, 0)}
X = rlm.FARIMA(0.8).simulate(N, rng=0)


def test_parameters_centre_on_the_truth_and_their_errors_are_their_spread():
    process, n = rlm.FARIMA(0.7, ar=[0.5, -0.4], ma=[0.4]), 2000
    omega = (np.arange(2**16) + 0.5) * np.pi / 2**16
    sigma = np.exp(np.log(2 * np.pi * process.spectral_density(omega)).mean() / 2)  # Kolmogorov.
    truth = {"hurst": 0.7, "d": 0.2, "ar1": 0.5, "ar2": -0.4, "ma1": 0.4, "sigma": 3 * sigma}
    truth |= {"mean": 10.0, "slope": 0.001}
    records = 10 + 3 * process.simulate(n, 60, rng=0) + 0.001 * (np.arange(n) - (n - 1) / 2)
    tables = [rlm.fit(y, **PLAIN | {"order": (2, 1)}).parameters for y in records]
    assert list(tables[0].index) == list(truth)
    scores = np.array([(t.estimate - [*truth.values()]) / t.standard_error for t in tables])
    np.testing.assert_allclose(scores.mean(axis=0), 0, atol=4 / 60**0.5)
    np.testing.assert_allclose(scores.std(axis=0), 1, atol=4 / 120**0.5)


def test_the_table_of_orders_gives_the_estimate_and_each_rows_own_fit():
    found = rlm.fit(X, season=None, noise=False)
    table = found.orders
    assert list(table) == ["p", "q", "noise", "hurst", "standard_error", "aic", "weight"]
    assert table.weight @ table.hurst == pytest.approx(found.hurst) and table.aic[0] == found.aic
    assert table.weight.sum() == pytest.approx(1) and table.weight.is_monotonic_decreasing
    row = table.query("p == 0 and q == 1").iloc[0]
    alone = rlm.fit(X, **PLAIN | {"order": (0, 1)})
    assert row.aic == pytest.approx(alone.aic, abs=0.05)
    assert alone.aic == pytest.approx(2 * 3 - 2 * alone.log_likelihood)


def test_differences_in_aic_are_those_of_the_dense_restricted_likelihood():
    design = np.vander(np.arange(N) / N, 2)

    def deviance(hurst):
        root = np.linalg.cholesky(linalg.toeplitz(rlm.FARIMA(hurst).autocovariance(np.arange(N))))
        y, columns = (linalg.solve_triangular(root, each, lower=True) for each in (X, design))
        left = np.linalg.lstsq(columns, y, rcond=None)[1].item()
        determinants = 2 * np.log(np.diag(root)).sum() + np.linalg.slogdet(columns.T @ columns)[1]
        return determinants + (N - 2) * np.log(left)

    free, held = rlm.fit(X, **PLAIN), rlm.fit(X, hurst=0.6, **PLAIN)
    assert held.aic - free.aic == pytest.approx(deviance(0.6) - deviance(free.hurst) - 2, abs=0.1)


def test_residuals_are_the_dense_one_step_errors_on_the_records_index():
    y = pd.Series(X, pd.date_range("2001-01-01", periods=N)).mask(np.arange(N) % 50 == 0)
    found = rlm.fit(y, trend=0, **PLAIN)
    seen = y.notna().to_numpy()
    covariance = linalg.toeplitz(found.process.autocovariance(np.arange(N)))[np.ix_(seen, seen)]
    exact = linalg.solve_triangular(np.linalg.cholesky(covariance + 1e6), X[seen], lower=True)
    assert found.residuals.isna().equals(y.isna())
    np.testing.assert_allclose(found.residuals.dropna()[1:], exact[1:], atol=0.02)


@pytest.mark.parametrize("hurst", [0.1, 0.5, 0.8, 1.0, 1.3])
@pytest.mark.parametrize("y", [X, np.rint(X / 2), X > 0, np.exp(X)], ids=range(4))
def test_a_held_h_is_reported_as_held(y, hurst):
    found = rlm.fit(y[:200], hurst=hurst, order=(0, 0))
    fields = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert (found.hurst, found.standard_error, found.confidence_interval()) == (
        hurst,
        0,
        (hurst, hurst),
    )
    assert fields["held"] and fields["p_value"] is None and "rejected" not in found.verdict
    assert f"held at {hurst:g}" in str(found) and found.plot().axes
    assert np.isfinite(found.forecast(3)).all(axis=None)


def test_with_h_held_the_orders_are_still_averaged():
    found = rlm.fit(X, hurst=0.5)
    assert (found.orders.hurst == 0.5).all() and len(found.orders) > 1 and found.order != (0, 0)
    assert found.parameters.loc["hurst"].tolist() == [0.5, 0, 0.5, 0.5]


@pytest.mark.parametrize("hurst", [0, -0.2, 1.5, 3, np.nan, "0.7", True])
def test_a_held_h_out_of_range_is_refused(hurst):
    with pytest.raises(
        ValueError, match=r"hurst must (be a number|lie strictly between 0 and 1.5)"
    ):
        rlm.fit(X, hurst=hurst)


def test_noise_is_a_parameter():
    y = rlm.FARIMA(0.9).simulate(4000, rng=0) + stats.norm.rvs(size=4000, random_state=0)
    found = rlm.fit(y, **PLAIN | {"noise": True})
    share = found.parameters.loc["noise"]
    assert share.estimate == pytest.approx(found.noise) == found.orders.noise[0]
    assert abs(share.estimate - 1 / y.var()) < 4 * share.standard_error


@pytest.mark.parametrize("labelled", [True, False])
def test_a_table_of_fits_has_a_row_for_each_column(labelled):
    driver = np.random.default_rng(0).standard_normal(N)
    table = pd.DataFrame({"old": X + driver, "young": X - driver, "dead": 1.0})
    table.loc[[*range(100), 300], "young"] = np.nan
    exog = pd.Series(driver, name="x1") if labelled else driver
    fits = rlm.by_column(table if labelled else table.to_numpy(), rlm.fit, exog=exog, **PLAIN)
    for row, name in enumerate(["old", "young"]):
        alone = rlm.fit(table[name], exog=driver, **PLAIN)
        assert fits.loc[row, ["hurst", "d", "aic", "n"]].tolist() == [
            alone.hurst,
            alone.d,
            alone.aic,
            alone.n,
        ]
        assert (
            fits.loc[row, ["coefficient_x1", "coefficient_x1_low", "coefficient_x1_high"]].tolist()
            == alone.coefficients.loc["x1", ["estimate", "low", "high"]].tolist()
        )
    assert np.isnan(fits.hurst[2]) and "constant" in fits.error[2]
