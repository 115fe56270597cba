"""The spread through time."""

import numpy as np
from scipy import stats

from rlm.model.terms import Curve, Drivers, Spread, Waves


def test_the_volatility_multiplies_the_season_and_keeps_its_ends():
    season = Curve((Waves((2,)),), {"cos 2": np.log(2)})
    spread = Spread(7.0, season, volatility=np.array([3.0, 5.0, 1.0]))
    np.testing.assert_allclose(spread(np.arange(-1.0, 4)), [1.5, 6, 2.5, 2, 0.5])


def test_a_sample_of_times_follows_a_covariate_more_closely_than_a_random_one_would():
    values = np.random.default_rng(0).exponential(size=(20000, 1))
    curve = Curve((Drivers(values, 0, np.zeros(1), np.ones(1)),), {"covariate 0": 1.0})
    sample = curve(curve.sample(np.ones(len(values), bool)))
    assert stats.ks_2samp(sample, values.ravel()).statistic < 4 / len(sample)
