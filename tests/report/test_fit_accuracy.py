"""The numbers of `rlm.fit`: against dense algebra, and against the truth of simulations."""

import math

import numpy as np
import pytest
from scipy import linalg, optimize, signal, stats

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
GIVEN = {"order": (0, 0), "season": None, "marginal": "gaussian", "noise": False}


def restricted(process, x, degree):
    """The dense restricted log-likelihood, with the slope, its error and the variance."""
    seen = np.flatnonzero(~np.isnan(x))
    root = np.linalg.cholesky(process.autocovariance(np.arange(len(x)))[abs(seen - seen[:, None])])
    columns = np.column_stack([np.vander(seen, degree + 1, increasing=True), x[seen]])
    upper = np.linalg.qr(linalg.solve_triangular(root, columns, lower=True), mode="r")
    freedom = len(seen) - degree - 1
    variance = upper[-1, -1] ** 2 / freedom
    height = -freedom * math.log(variance) / 2 - np.log(np.diag(root)).sum()
    height -= np.log(abs(np.diag(upper)[:-1])).sum()
    slope, error = upper[-2, -1] / upper[-2, -2], math.sqrt(variance) / abs(upper[-2, -2])
    return height, slope, error, variance


@pytest.mark.parametrize(
    ("family", "hurst"), [(rlm.FGN, 0.15), (rlm.FGN, 0.8), (rlm.FARIMA, 0.3), (rlm.FARIMA, 0.85)]
)
def test_unrounded_values_with_gaps_have_the_dense_restricted_maximum(family, hurst):
    rng = np.random.default_rng(0)
    x = 50 + 3 * family(hurst).simulate(500, rng=rng) + 0.01 * np.arange(500)
    x[1:-1][rng.random(498) < 0.15], x[200:240] = np.nan, np.nan
    best = optimize.minimize_scalar(lambda h: -restricted(family(h), x, 1)[0], bounds=(0.01, 0.99))
    _, slope, error, variance = restricted(family(best.x), x, 1)

    found = rlm.fit(x, model=family.__name__, **GIVEN)
    assert found.hurst == pytest.approx(best.x, abs=0.005)
    assert found.slope == pytest.approx(slope, abs=0.03 * error)
    assert np.ptp(found.slope_interval(0.6827)) / 2 == pytest.approx(error, rel=0.08)
    assert type(found.process) is family
    assert found.process.variance == pytest.approx(variance, rel=0.04)


def test_the_likelihood_compares_models_as_the_dense_one_does():
    x = rlm.FARIMA(0.7, ar=[0.5]).simulate(400, rng=1)
    fits = [rlm.fit(x, **GIVEN | {"order": order}) for order in [(1, 0), (0, 1)]]
    dense = [restricted(each.process, x, 1)[0] for each in fits]
    gain = fits[0].log_likelihood - fits[1].log_likelihood
    assert gain == pytest.approx(dense[0] - dense[1], abs=0.15)
    # A density falls by the factor for each value, and a logarithm brings its own slope.
    scaled = rlm.fit(np.exp(3 * x), log=True, **GIVEN | {"order": (1, 0)})
    expected = fits[0].log_likelihood - 400 * math.log(3) - 3 * x.sum()
    assert scaled.log_likelihood == pytest.approx(expected)


def test_least_squares_is_scipys():
    x = rlm.FGN(0.8).simulate(500, rng=0)
    line, fields = stats.linregress(np.arange(500), x), rlm.fit(x, **GIVEN).to_dict()
    assert fields["least_squares"] == pytest.approx(line.slope)
    assert fields["least_squares_high"] == pytest.approx(line.slope + 1.96 * line.stderr, 1e-3)


N = 1024
WAVE, RISE = np.sin(2 * np.pi * np.arange(N) / 52.18), np.linspace(0, 1, N)


def holes(y, rng):
    y[1:-1][rng.random(N - 2) < 0.2], y[300:350] = np.nan, np.nan
    return y


STAIRS = rlm.Staircase([-1.0, 0.2, 0.5], [7, 5, 2, 1])
#: What is recorded of a latent series with H = 0.75, the options, and the true rise.
KINDS = {
    "season in the mean and spread, trend, gaps": (
        lambda x, rng: holes(rlm.Rounding(1.5)(x * np.exp(WAVE / 2) + 2 * WAVE + RISE), rng),
        {"season": 52.18},
        1.0,
    ),
    "rain with a season": (
        lambda x, rng: np.round(np.maximum(x + WAVE, 0) ** 3, 1),
        {"season": 52.18, "marginal": "any"},
        0.0,
    ),
    # The mean of exp(x/2 + t) rises by exp(1/8) (e - 1).
    "log-normal with a trend": (
        lambda x, rng: np.exp(x / 2 + RISE),
        {"marginal": "any"},
        math.exp(1 / 8) * (math.e - 1),
    ),
    "two values": (lambda x, rng: x > 0.3, {}, 0.0),
    "falling staircase": (lambda x, rng: STAIRS(x + RISE), {"quantizer": STAIRS}, 1.0),
    "log prices with gaps": (
        lambda x, rng: holes(np.round(3 * np.exp(x.cumsum() / 1000 + RISE / 4), 2), rng),
        {"integrated": True, "log": True},
        0.25,
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_estimates_centre_on_the_truth_and_spread_as_their_errors_say(kind):
    record, options, rise = KINDS[kind]
    rng, count = np.random.default_rng(0), 16
    paths = rlm.FARIMA(0.75).simulate(N, count, rng)
    fits = [rlm.fit(record(x, rng), **GIVEN | options) for x in paths]
    of_hurst = [(each.hurst - 0.75) / each.standard_error for each in fits]
    of_slope = [(f.slope - rise / (N - 1)) / np.ptp(f.slope_interval(0.6827)) * 2 for f in fits]
    for scores in np.array([of_hurst, of_slope]):
        assert abs(scores.mean()) < 4 / math.sqrt(count)
        assert 1e-4 < stats.chi2(count).cdf(scores @ scores) < 1 - 1e-4


def test_the_bias_of_long_stays_is_taken_off():
    """The single pass is about 0.04 too low here, and the mean of six fits has an error of 0.01."""
    from rlm.inference.average import fit_model

    rng = np.random.default_rng(0)
    paths = rlm.Rounding(10.0)(rlm.FGN(0.7).simulate(2048, 6, rng).cumsum(axis=1))
    fits = [rlm.fit(y, model="fgn", integrated=True, season=None) for y in paths]
    single = [fit_model(each._fitted.model).hurst for each in fits]
    hurst, error = np.transpose([(each.hurst, each.standard_error) for each in fits])
    assert 0.02 < np.mean(hurst - single) < 0.08
    assert abs(hurst.mean() - 0.7) < 4 * error.mean() / math.sqrt(6)
    assert fits[0].uncorrected < 0.55


@pytest.mark.parametrize("hurst", [0.05, 1.4])
def test_the_ends_of_the_range(hurst):
    lags = np.arange(1, 8192)
    weights = np.append(1, np.cumprod((lags + hurst - 1.5) / lags))
    x = signal.fftconvolve(np.random.default_rng(0).standard_normal(8192), weights)[4096:8192]
    found = rlm.fit(x, **GIVEN)
    assert found.standard_error == pytest.approx(math.sqrt(6 / 4096) / math.pi, rel=0.25)
    assert abs(found.hurst - hurst) < 4 * found.standard_error
    assert (found.process is None) == (hurst > 1)


@pytest.mark.parametrize(
    "process", [rlm.FARIMA(0.5, ar=[0.9]), rlm.FARIMA(0.85, ma=[-0.5]), rlm.FARIMA(0.7, [1, -0.5])]
)
def test_the_average_over_orders_allows_for_short_memory(process):
    x = process.simulate(4096, rng=0)
    found, plain = rlm.fit(x, season=None), rlm.fit(x, **GIVEN)
    assert abs(found.hurst - process.hurst) < 4 * found.standard_error < 0.6
    assert abs(plain.hurst - process.hurst) > 10 * plain.standard_error
    assert "misfit" in plain.flags or "nonstationary" in plain.flags
    assert "misfit" not in found.flags


def test_a_changing_variance_is_followed_and_allowed_for():
    rng, count = np.random.default_rng(0), 16
    spread = np.exp(1.2 * np.sin(np.arange(N) / 40))
    returns = spread * rng.standard_normal((count, N))
    followed = [rlm.fit(x.cumsum(), integrated=True, **GIVEN) for x in returns]
    ignored = [rlm.fit(x, **GIVEN) for x in returns]
    steady = math.sqrt(6 / N) / math.pi
    widening = math.sqrt(np.mean(spread**4)) / np.mean(spread**2)
    assert np.mean([f.standard_error for f in ignored]) == pytest.approx(steady * widening, 0.15)
    assert np.mean([f.standard_error for f in followed]) < 1.2 * steady < 0.8 * steady * widening


def test_the_latent_series_is_recovered_with_an_honest_band():
    rng = np.random.default_rng(0)
    x = 10 + rlm.FARIMA(0.7, ar=[0.7]).simulate(N, rng=rng) + WAVE
    y = holes(rlm.Rounding(2.0)(x), rng)
    y[:20] = y[-20:] = np.nan
    latent = rlm.fit(y, order=(1, 0), season=52.18).latent
    seen, scores = ~np.isnan(y), (latent["mean"] - x) / latent["deviation"]
    assert (abs(latent["mean"] - y)[seen] < 1).all()
    assert (latent["mean"] - x)[seen].std() < 0.8 * (y - x)[seen].std()
    # Neighbouring errors are correlated: count one in eight.
    assert scores.std() == pytest.approx(1, abs=4 / math.sqrt(2 * N / 8))
    assert latent["deviation"][325] > 1.5 * latent["deviation"][seen].median()
