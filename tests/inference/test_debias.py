"""The correction by simulation, where the filter's bias is a known straight line in H."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import rlm
from rlm.inference import debias, tuning


@pytest.fixture(scope="module")
def maximum():
    prices = rlm.Rounding(10.0)(rlm.FGN(0.6).simulate(2048, rng=0).cumsum())
    return rlm.fit(prices, model="fgn", integrated=True, season=None)._fitted.best.maximum


@pytest.mark.parametrize("slope", [1.0, 0.9, 0.8])
def test_the_variance_allows_for_a_bias_that_grows_with_h(monkeypatch, maximum, slope):
    bias, count = -0.1, 50

    def evaluate(trials):
        for found, truth in trials:
            error = bias + slope * (truth["hurst"] - found["hurst"])
            yield replace(maximum, score=np.array([1e9 * error, 0]), information=1e9 * np.eye(2))

    monkeypatch.setattr(debias, "_records", lambda truth, _, seeds: [truth] * len(seeds))
    monkeypatch.setattr(debias, "evaluate", evaluate)
    truth, factor = debias.unbiased(maximum, count, np.random.default_rng(0), lambda: None)
    # Two rounds leave the share (1 - slope)^2 of the way to the root.
    assert truth["hurst"] - maximum.parameters["hurst"] == pytest.approx(
        -bias * (2 - slope), rel=0.01
    )
    assert factor == pytest.approx((1 + 1 / count) / slope**2, rel=0.01)


def test_simulated_records_have_the_fitted_mean_and_spread():
    """Their own season and trend are the real record's exactly, whatever the memory drew."""
    time = np.arange(1200)
    wave = np.sin(2 * np.pi * time / 40)
    x = rlm.FGN(0.85).simulate(1200, rng=0) * np.exp(0.6 * wave) + 2 * wave + time / 400
    fitted = rlm.fit(x, None, model="fgn", season=40, marginal="gaussian")._fitted
    maximum, seeds = fitted.best.maximum, np.random.SeedSequence(0).spawn(30)
    ratios = []
    for record in debias._records(maximum.parameters, maximum, seeds):
        coefficients = np.linalg.lstsq(record.design, record.low, rcond=None)[0]
        np.testing.assert_allclose(coefficients, maximum.coefficients, atol=1e-9)
        steps = np.diff(record.low / record.spread, prepend=np.nan)
        ratios.append(np.log(steps[wave > 0.5].std() / steps[wave < -0.5].std()))
    assert abs(np.mean(ratios)) < 4 * stats.sem(ratios) + 0.02  # The mean leaves that much.


def test_the_simulations_noise_is_in_the_standard_error():
    prices = rlm.Rounding(10.0)(rlm.FGN(0.6).simulate(2048, rng=0).cumsum())
    found = rlm.fit(prices, model="fgn", integrated=True, season=None)
    factor = found.standard_error**2 / found._fitted.best.maximum.covariance[0, 0]
    assert 1 + 0.5 / 24 < factor < 4 * (1 + 1 / 24)


def test_a_bias_that_is_half_trusted_is_taken_off_by_half_in_any_round(monkeypatch, maximum):
    bias, count, variance = -0.2, 4, maximum.covariance[0, 0]
    odds = np.sqrt(variance / count) / tuning.BIAS_SIZE  # The bias expected is the noise.
    slight = replace(maximum, state_uncertainty=1.001 * odds / (1 + odds))

    def evaluate(trials):
        for found, truth in trials:
            error = bias + truth["hurst"] - found["hurst"]
            yield replace(maximum, score=np.array([1e9 * error, 0]), information=1e9 * np.eye(2))

    monkeypatch.setattr(debias, "_records", lambda truth, _, seeds: [truth] * len(seeds))
    monkeypatch.setattr(debias, "evaluate", evaluate)
    ticks = []
    truth, factor = debias.unbiased(
        slight, count, np.random.default_rng(0), lambda: ticks.append(1)
    )
    assert len(ticks) == 2 * count
    assert truth["hurst"] - maximum.parameters["hurst"] == pytest.approx(-bias / 2)
    assert factor == pytest.approx(1 + 0.25 / count)
