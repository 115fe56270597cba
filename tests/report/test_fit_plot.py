"""The curves that a fit draws, which are in the units of the record."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, special

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
SEED = 0
N = 600
TIME = np.arange(N)
NOISE = rlm.FARIMA(0.6).simulate(N, rng=SEED)
TREND, WAVE = TIME / 300 - 1, np.sin(2 * np.pi * TIME / 3 + 1)
LATENT = NOISE + TREND + WAVE


def fit(x, **options):
    return rlm.fit(x, **{"order": (0, 0), "season": 3} | options)


def curves(found):
    """The top panel's lines by their labels, and the two edges of its band."""
    axes = found.plot().axes[0]
    (band,) = axes.collections
    edges = pd.DataFrame(band.get_paths()[0].vertices).groupby(0)[1]
    lines = {line.get_label(): np.asarray(line.get_ydata()) for line in axes.lines}
    return lines | {"low": edges.min().to_numpy(), "high": edges.max().to_numpy()}


def least_squares(x, process, trend=(TIME**0, TIME), season=None):
    """The trend, and that with the season, by generalized least squares."""
    season = season or (np.cos(2 * np.pi * TIME / 3), np.sin(2 * np.pi * TIME / 3))
    design = np.column_stack([*trend, *season])
    weighted = linalg.solve_toeplitz(process.autocovariance(TIME), design)
    terms = design * np.linalg.solve(weighted.T @ design, weighted.T @ x)
    return terms[:, : len(trend)].sum(axis=1), terms.sum(axis=1)


@pytest.mark.parametrize("log", [False, True])
def test_trend_and_season_are_those_of_generalized_least_squares(log):
    x, recorded = 3 + LATENT / 2, np.exp if log else np.asarray
    found = fit(recorded(x), log=log, marginal="gaussian")
    drawn, (trend, season) = curves(found), least_squares(x, found.process)
    np.testing.assert_allclose(drawn["trend"], recorded(trend), rtol=2e-3)
    np.testing.assert_allclose(drawn["season"], recorded(season), rtol=2e-3)
    assert found.plot().axes[0].get_yscale() == ("log" if log else "linear")


@pytest.mark.parametrize("log", [False, True])
def test_on_a_grid_the_band_is_two_deviations_about_the_latent_mean(log):
    recorded = np.exp if log else np.asarray
    y = rlm.Rounding(2.0)(np.exp(3 + LATENT / 5) if log else 40 + 2 * LATENT)
    y[:30] = y[200:220] = np.nan
    found = fit(y, log=log, marginal="gaussian")
    drawn, (mean, deviation) = curves(found), found.latent.to_numpy()[30:].T
    np.testing.assert_allclose(drawn["low"], recorded(mean - 2 * deviation))
    np.testing.assert_allclose(drawn["high"], recorded(mean + 2 * deviation))
    np.testing.assert_array_equal(drawn["record"], y[30:])
    trend = np.log(drawn["trend"]) if log else drawn["trend"]
    np.testing.assert_allclose(np.diff(trend), found.slope, rtol=1e-3)
    axes = found.plot().axes[0]
    assert axes.get_xlabel() == "position"
    assert all(np.array_equal(line.get_xdata(), TIME[30:]) for line in axes.lines)


def test_for_ranks_the_curves_are_medians_of_the_values():
    y = np.exp(LATENT)
    drawn = curves(fit(y, marginal="any"))
    trend, season = least_squares(LATENT, rlm.FARIMA(0.6))
    # The transformation is known as well as a quantile is: to about 0.07, and less in the tails.
    assert np.abs(np.log(drawn["trend"]) - trend).mean() < 0.15
    assert np.abs(np.log(drawn["season"]) - season).mean() < 0.15
    for edge in ("low", "high"):
        assert np.median(abs(np.log(drawn[edge] / y))) < 0.02


def test_for_two_values_the_curves_are_their_expected_value():
    y = np.where(LATENT > 0, 7.0, 2.0)
    drawn = curves(fit(y))
    trend, season = least_squares(LATENT, rlm.FARIMA(0.6))
    # Four coefficients leave a chance with an error of about sqrt(4 / 4N) = 0.04.
    assert np.abs((drawn["trend"] - 2) / 5 - special.ndtr(trend)).mean() < 0.1
    assert np.abs((drawn["season"] - 2) / 5 - special.ndtr(season)).mean() < 0.1
    assert 2 <= drawn["low"].min() < drawn["high"].max() <= 7
    np.testing.assert_array_equal(drawn["low"] + drawn["high"] > 9, y == 7)


def test_for_levels_the_trend_runs_through_them_at_the_slope_of_the_fit():
    y = 100 + (NOISE + 0.5).cumsum() + 5 * WAVE
    found = fit(y, integrated=True)
    drawn = curves(found)
    np.testing.assert_allclose(np.diff(drawn["trend"]), found.slope, rtol=1e-3)
    assert np.mean(drawn["season"]) == pytest.approx(y.mean(), abs=0.01)
    np.testing.assert_allclose(drawn["season"] - drawn["trend"], 5 * WAVE, atol=8 / np.sqrt(N))


def test_a_long_record_has_local_means_for_its_band_and_dates_on_its_axis():
    x = np.rint(rlm.FARIMA(0.7).simulate(2000, rng=SEED))
    y = pd.Series(x, pd.date_range("2001", periods=2000, tz="UTC"))
    found = fit(y, season=None, marginal="gaussian")
    figure, (mean, deviation) = found.plot(), found.latent.to_numpy().T
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert labels == ["record", "latent band, local means", "trend"]
    np.testing.assert_allclose(curves(found)["low"], (mean - 2 * deviation).reshape(-1, 8).mean(1))
    assert figure.axes[0].lines[0].get_xdata()[0] == np.datetime64("2001-01-01")


def test_the_spectrum_is_that_of_the_process_with_the_residuals_about_it():
    found = fit(5 * rlm.FARIMA(0.6, ma=[0.6]).simulate(2000, rng=SEED), order=(0, 1), season=None)
    axes, process = found.plot().axes[1], found.process
    (omega, model), (centres, heights) = (line.get_data() for line in axes.lines)
    assert (omega[0], omega[-1]) == pytest.approx((2 * np.pi / 2000, np.pi))
    np.testing.assert_allclose(model, process.spectral_density(omega) / process.variance, rtol=0.05)
    low, high = np.array(axes.collections[0].get_segments())[:, :, 1].T
    expected = np.interp(centres, omega, model)
    assert ((low < heights) & (heights < high)).all()
    # Each 95% bar is about four errors long.
    assert (abs(np.log(heights / expected)) < np.log(high / low)).all()


def test_the_last_panel_shows_the_estimate_and_its_interval():
    found = fit(NOISE, season=None, noise=False)
    axes = found.plot().axes[2]
    assert [line.get_ydata()[0] for line in axes.lines[:2]] == [found.hurst, 0.5]
    ((_, low), (_, high)), *_ = axes.collections[0].get_segments()
    assert (low, high) == pytest.approx(found.confidence_interval(), abs=1e-4)
