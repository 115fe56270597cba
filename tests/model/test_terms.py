"""The spread through time."""

import numpy as np

from rlm.model.terms import Curve, Spread, Waves


def test_the_volatility_multiplies_the_season_and_keeps_its_ends():
    season = Curve((Waves((2,)),), {"cos 2": np.log(2)})
    spread = Spread(7.0, season, volatility=np.array([3.0, 5.0, 1.0]))
    np.testing.assert_allclose(spread(np.arange(-1.0, 4)), [1.5, 6, 2.5, 2, 0.5])
