"""What a fitted model says of the values that were not seen."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import rlm
from rlm.inference.fitted import Fitted
from rlm.inference.prediction import Mixture, between

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
N = 300
TIME = np.arange(N)
X = 5 + 2 * rlm.FARIMA(0.7, ar=[0.3]).simulate(N, rng=0) + TIME / 100
WAVE = 4 * np.sin(2 * np.pi * TIME / 12)


def test_a_filled_value_mixes_those_of_the_candidates():
    y = np.where(TIME % 20 == 7, np.nan, X)
    fitted, gaps = rlm.fit(y, season=None)._fitted, np.flatnonzero(np.isnan(y))
    laws = between(fitted, gaps)
    kept = fitted.candidates[: len(laws.weights)]
    means, deviations = np.transpose([Fitted((each,)).smooth() for each in kept], (1, 0, 2))[
        ..., gaps
    ]
    weights = np.array([each.weight for each in kept])
    assert len(kept) > 1 and weights.sum() >= 0.95
    for level in 0.001, 0.3, 0.975:
        below = weights @ stats.norm.cdf(laws.quantile(level), means, deviations) / weights.sum()
        np.testing.assert_allclose(below, level, rtol=1e-6)


@given(st.floats(-30, 30), st.floats(0.01, 10), st.floats(0.01, 0.99), st.floats(1e-9, 1 - 1e-9))
def test_the_quantile_of_a_mixture_inverts_its_distribution(apart, ratio, weight, level):
    weights, means, deviations = np.array([[weight, 1 - weight], [0, apart], [1, ratio]])
    laws = Mixture(np.arange(1), weights, means[:, None], deviations[:, None], np.zeros(1), 1.0)
    found = weights @ stats.norm.cdf(laws.quantile(level), means, deviations)
    assert found == pytest.approx(level, abs=1e-3 * min(level, 1 - level))


def test_a_fit_can_be_sent_to_another_process():
    found = rlm.fit(np.rint(X + WAVE))
    assert str(pickle.loads(pickle.dumps(found))) == str(found)
