import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from rlm.estimators.power_law_fit import fit_power_law


@settings(derandomize=True, deadline=None, max_examples=80, database=None)
@given(
    m=st.sampled_from([2, 3, 8, 33, 500, 9001]),
    hurst=st.floats(-3, 4),
    wildness=st.sampled_from([0, 1, 5]),
    seed=st.integers(0, 99),
)
def test_the_root_is_the_one_that_bisection_finds(m, hurst, wildness, seed):
    j = np.arange(1.0, m + 1)
    noise = np.random.default_rng(seed).uniform(0.1, 3, (3, m)) ** wildness
    power = noise * j ** (1 - 2 * hurst)

    def gradient(h, row):
        return np.average(np.log(j), weights=row * j ** (2 * h - 1)) - np.log(j).mean()

    found = fit_power_law(power)
    expected = [optimize.bisect(gradient, -20, 20, args=(row,), xtol=1e-13) for row in power]
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-11)
    assert found.tolist() == [fit_power_law(row[None])[0] for row in power]


def test_an_objective_without_a_minimum_gives_nan():
    power = np.array([[0.0, 0.0, 1.0, 1.0], [1.0, 1.0, 1.0, 1.0], [0.0, 0.0, 0.0, 0.0]])
    np.testing.assert_allclose(fit_power_law(power), [np.nan, 0.5, np.nan])
