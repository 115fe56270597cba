"""`rlm.fit` on records that say little of each value: ranks, two values and staircases."""

import numpy as np
import pytest
from scipy import stats

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
SEED = 0
GIVEN = {"order": (0, 0), "season": None}


def test_ranks_give_back_the_latent_series_under_a_strong_season():
    """The pooled law is far from normal here, and plain normal scores are off by 0.6."""
    n = 1024
    x = rlm.FARIMA(0.75).simulate(n, rng=SEED) + 4 * np.sin(2 * np.pi * np.arange(n) / 52.18)
    ranked = rlm.fit(np.exp(x), order=(0, 0), season=52.18, marginal="any")
    exact = rlm.fit(x, order=(0, 0), season=52.18, marginal="gaussian")
    # A quantile is known to about 3 sqrt(pi / 2n) = 0.12, as the pooled deviation is 3.
    latent = ranked.latent["mean"]
    assert np.std(x - np.polyval(np.polyfit(latent, x, 1), latent)) < 0.25
    assert ranked.hurst == pytest.approx(exact.hurst, abs=exact.standard_error)


def test_two_values_give_much_the_same_fit_backwards():
    """The exact likelihood is the same, but a filter that is thrown by its first steps is not."""
    gaps = []
    for y in rlm.FARIMA(0.7).simulate(400, 64, SEED) > 0:
        ahead, back = (rlm.fit(each, trend=3, **GIVEN) for each in (y, y[::-1]))
        gap = (ahead.hurst - back.hurst) / ahead.standard_error
        gaps.append([gap, ahead.log_likelihood - back.log_likelihood])
    hurst, height = np.abs(gaps).mean(axis=0)
    # The filter is approximate: its gaps have means 0.10 and 0.44, and deviations 0.13 and 0.43.
    assert hurst < 0.10 + 4 * 0.13 / 8
    assert height < 0.44 + 4 * 0.43 / 8


def test_tosses_of_a_coin_have_the_likelihood_of_a_probit_model():
    """Each coefficient costs the log of the ratio of its prior deviation, 2, to its error."""
    n, degree = 400, 3
    information = 2 / np.pi * n / (2 * np.arange(degree + 1) + 1)
    price = np.log(1 + 2**2 * information).sum() / 2
    tosses = np.random.default_rng(SEED).random((8, n)) < 0.5
    heights = np.array([rlm.fit(y, trend=degree, **GIVEN).log_likelihood for y in tosses])
    # Twice the gain of the fit is chi-squared, with one more degree of freedom for H.
    gains = 2 * (heights - n * np.log(0.5) + price)
    assert 1e-4 < stats.chi2(8 * (degree + 2)).cdf(gains.sum()) < 1 - 1e-4


EDGES = [9.0, 10.2, 10.5, 12.0]
RISING, FALLING = rlm.Staircase(EDGES, [1, 2, 3, 50, 51]), rlm.Staircase(EDGES, [7, 5, 2, 1, -9])
LATENT = 10 + rlm.FARIMA(0.7).simulate(600, rng=SEED) + np.linspace(-1, 1, 600)


@pytest.mark.parametrize("stairs", [RISING, FALLING], ids=["rising", "falling"])
def test_a_staircase_gives_the_latent_series_in_the_units_of_its_thresholds(stairs):
    found = rlm.fit(stairs(LATENT), stairs, **GIVEN)
    assert (found.marginal, found.quantizer) == ("gaussian", stairs)
    np.testing.assert_array_equal(stairs(found.latent["mean"].to_numpy()), stairs(LATENT))
    exact = rlm.fit(LATENT, marginal="gaussian", **GIVEN)
    # The cells keep most of the information, so the fits differ by half an error or so.
    assert found.hurst == pytest.approx(exact.hurst, abs=2 * found.standard_error)
    assert found.slope == pytest.approx(exact.slope, abs=np.ptp(exact.slope_interval()) / 4)
    assert found.process.variance == pytest.approx(exact.process.variance, rel=0.3)


@pytest.mark.parametrize("marginal", ["auto", "any"])
def test_the_labels_of_a_staircase_do_not_count(marginal):
    up, down = (rlm.fit(s(LATENT), s, marginal=marginal, **GIVEN) for s in (RISING, FALLING))
    assert up.hurst == pytest.approx(down.hurst, abs=1e-3)
    assert up.log_likelihood == pytest.approx(down.log_likelihood, abs=0.02)
    np.testing.assert_allclose(up.latent, down.latent, atol=0.01)


def test_a_staircase_in_logarithms_cuts_the_values_themselves():
    stairs = rlm.Staircase(np.exp(EDGES), [1, 2, 3, 50, 51])
    logged = rlm.fit(stairs(np.exp(LATENT)), stairs, log=True, **GIVEN)
    plain = rlm.fit(RISING(LATENT), RISING, **GIVEN)
    assert logged.hurst == pytest.approx(plain.hurst, abs=0.005)
    np.testing.assert_allclose(logged.latent, plain.latent, atol=0.01)


def test_ties_off_any_grid_are_ranked_unless_the_values_are_said_to_be_exact():
    rain = np.maximum(LATENT, np.quantile(LATENT, 0.3))
    assert rlm.fit(rain, **GIVEN).marginal == "any"
    assert rlm.fit(rain, None, **GIVEN).marginal == "gaussian"


@pytest.mark.parametrize("amplitude", [1, 2, 3, 6])
def test_a_season_in_which_all_values_are_equal_breaks_no_report(amplitude):
    """Taken as exact, for the uncorrected H, such a record has no spread in that season."""
    wave = amplitude * (np.cos(2 * np.pi * np.arange(560) / 12) - 1)
    found = rlm.fit(rlm.FGN(0.7).simulate(560, rng=0) + wave > 0, model="fgn", season=12)
    assert abs(found.hurst - 0.7) < 4 * found.standard_error and "nan" not in str(found)
    assert ("uncorrected H" in str(found)) == (found.to_dict()["uncorrected"] is not None)
