"""Forecasts and simulations of a fitted model."""

import pickle

import numpy as np
import pytest
from scipy import linalg, stats

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
N, STEPS = 300, 20
TIME = np.arange(N + STEPS)
X = 5 + 2 * rlm.FARIMA(0.7, ar=[0.3]).simulate(N, rng=0) + TIME[:N] / 100
WAVE = 4 * np.sin(2 * np.pi * TIME[:N] / 12)


def test_a_forecast_is_universal_kriging():
    found = rlm.fit(X, model="fgn", season=None, marginal="gaussian")
    line = np.vander(TIME / N, 2)
    covariance = linalg.toeplitz(found.process.autocovariance(TIME)) + 1e6 * line @ line.T
    gain = np.linalg.solve(covariance[:N, :N], covariance[:N, N:]).T
    exact = np.sqrt(np.diag(covariance[N:, N:] - gain @ covariance[:N, N:]))
    mean, deviation = found._fitted.forecast(STEPS)
    np.testing.assert_allclose((mean - gain @ X) / exact, 0, atol=0.02)
    np.testing.assert_allclose(deviation, exact, rtol=0.02)


def test_a_forecast_mixes_those_of_the_candidates():
    fitted = rlm.fit(X, season=None)._fitted
    weights = [each.weight for each in fitted.candidates]
    alone = [type(fitted)((each,)).smooth(after=STEPS) for each in fitted.candidates]
    means, deviations = np.transpose(alone, (1, 0, 2))[..., N:]
    mean, deviation = fitted.forecast(STEPS)
    assert len(weights) > 1
    np.testing.assert_allclose(mean, weights @ means)
    np.testing.assert_allclose(mean**2 + deviation**2, weights @ (means**2 + deviations**2))


@pytest.mark.parametrize("integrated", [False, True])
def test_a_simulated_record_has_the_grid_gaps_trend_and_memory_of_the_fit(integrated):
    y = np.rint((X.cumsum() if integrated else X) + WAVE)
    y[100:120] = np.nan
    options = {"model": "fgn", "season": 12, "marginal": "gaussian", "integrated": integrated}
    found, rng = rlm.fit(y, **options), np.random.default_rng(0)
    records = np.array([found._fitted.simulate(rng) for _ in range(40)])
    assert (np.isnan(records) == np.isnan(y)).all() and not np.nanmax(records % 1)
    refits = [rlm.fit(each, **options) for each in records]
    for name in "hurst", "slope":
        again = [getattr(each, name) for each in refits]
        assert np.mean(again) == pytest.approx(getattr(found, name), abs=4 * stats.sem(again))


def test_a_fit_can_be_sent_to_another_process():
    found = rlm.fit(np.rint(X + WAVE))
    assert str(pickle.loads(pickle.dumps(found))) == str(found)
