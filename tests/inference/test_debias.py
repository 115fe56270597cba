"""The correction by simulation, where the filter's bias is a known straight line in H."""

from dataclasses import replace

import numpy as np
import pytest

import rlm
from rlm.inference import debias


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
