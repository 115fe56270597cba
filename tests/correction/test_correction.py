"""The estimators with `quantizer=`. The long studies are in benchmarks/correction.py."""

import warnings
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

import rlm
from rlm.correction import calibration
from rlm.estimators.noisy_power_law_fit import fit_above_noise

COARSE = rlm.Rounding.from_chi(0.1)
X = rlm.FGN(0.8).simulate(2048, rng=0)
each_estimator = pytest.mark.parametrize("estimator", [rlm.local_whittle, rlm.dfa, rlm.whittle])
quiet = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")


@quiet
@pytest.mark.parametrize(
    ("latent", "quantizer"),
    [
        (rlm.FGN(0.85), COARSE),
        (rlm.FGN(0.7), rlm.Sign()),
        (rlm.FGN(0.8), rlm.Rounding(3.0, 1.0)),
        (rlm.FGN(0.8), rlm.Staircase([0.8], [0, 1])),
        (rlm.FGN(0.8), rlm.Staircase([-1, 0, 0.3], [9, 8, 7, 0])),
        (rlm.FARIMA(0.8, ar=[-0.4]), rlm.Sign()),
    ],
)
@pytest.mark.parametrize(
    "estimator", [partial(rlm.local_whittle, m=891), rlm.dfa], ids=["LW", "DFA"]
)
def test_the_correction_restores_the_unrounded_mean(estimator, latent, quantizer):
    x = latent.simulate(2**14, size=60, rng=0)
    unrounded = estimator(x).hurst
    gap = estimator(quantizer(x), quantizer=quantizer).hurst - unrounded
    # The stated accuracy, and the sampling error of this test.
    allowed = 0.005 + 4 * gap.std() / np.sqrt(len(gap))
    assert abs(gap.mean()) < allowed < abs((estimator(quantizer(x)).hurst - unrounded).mean())


@quiet
def test_an_antipersistent_series_is_biased_upwards_and_corrected():
    x, grid = rlm.FGN(0.35).simulate(2**14, size=60, rng=0), rlm.Rounding(2.0)
    estimator = partial(rlm.local_whittle, m=891)
    unrounded = estimator(x).hurst
    gap = estimator(grid(x), quantizer=grid).hurst - unrounded
    allowed = 0.015 + 4 * gap.std() / np.sqrt(len(gap))
    assert abs(gap.mean()) < allowed < (estimator(grid(x)).hurst - unrounded).mean()


@quiet
@pytest.mark.parametrize(
    ("latent", "model"),
    [(rlm.FGN(0.85), {}), (rlm.FARIMA(0.8, ma=[0.4]), {"model": "farima", "order": (0, 1)})],
)
def test_the_parametric_fit_is_centred_on_the_truth(latent, model):
    y = COARSE(latent.simulate(2**13, size=16, rng=0))
    errors = rlm.whittle(y, quantizer=COARSE, **model).hurst - latent.hurst
    allowed = 0.003 + 4 * errors.std() / np.sqrt(len(y))
    assert abs(errors.mean()) < allowed < latent.hurst - rlm.whittle(y, **model).hurst.mean()


@quiet
@each_estimator
def test_intervals_cover(estimator):
    size = 300
    x = rlm.FGN(0.7).simulate(1024, size, rng=0)
    y = x > x.mean(axis=1, keepdims=True)  # Near-equal shares, so that few simulations serve all.
    low, high = estimator(y, quantizer=rlm.Sign()).confidence_interval(0.8)
    assert abs(np.mean((low < 0.7) & (high > 0.7)) - 0.8) < 4 * np.sqrt(0.8 * 0.2 / size)


@each_estimator
def test_an_error_does_not_depend_on_what_was_cached(estimator):
    first = estimator(COARSE(X), quantizer=COARSE).standard_error
    calibration.spread.cache_clear()
    assert (
        estimator(COARSE(X), quantizer=COARSE).standard_error == first > estimator(X).standard_error
    )


@each_estimator
@pytest.mark.parametrize("chi", [100, 1e4, 1e8])
def test_on_a_fine_grid_the_correction_fades(estimator, chi):
    grid = rlm.Rounding.from_chi(chi)
    plain, corrected = estimator(grid(X)), estimator(grid(X), quantizer=grid)
    # The remainder's share of the variance is 1 / (12 chi).
    assert corrected.hurst == pytest.approx(plain.hurst, abs=1 / (12 * chi) + 2e-6)
    assert corrected.standard_error == pytest.approx(plain.standard_error, rel=0.01)


@each_estimator
def test_any_two_valued_coding_gives_the_same_estimate(estimator):
    up = X > 0.4
    expected = estimator(up, quantizer=rlm.Sign()).hurst
    for y, quantizer in [
        (~up, rlm.Sign()),
        (np.where(up, 7.5, 2).astype(np.float32), rlm.Sign()),
        (up, rlm.Staircase([0.4], [0, 1])),
        (up * 3 + 1, rlm.Rounding(3, 1)),
    ]:
        assert estimator(y, quantizer=quantizer).hurst == pytest.approx(expected, abs=1e-5)


@settings(max_examples=20)
@given(st.floats(-150, 150), st.floats(-1e3, 1e3))
def test_the_units_of_the_grid_do_not_matter(exponent, shift):
    cells, step = np.rint(X / 2), 10.0**exponent
    grid = rlm.Rounding(step, shift * step)
    for estimator in rlm.local_whittle, rlm.dfa:
        expected = estimator(cells, quantizer=rlm.Rounding(1)).hurst
        assert estimator((cells + shift) * step, quantizer=grid).hurst == pytest.approx(expected)


def test_floor_is_the_same_as_rounding_or_as_a_staircase():
    y, staircase = np.floor(X / 1.5), rlm.Staircase(1.5 * np.arange(-9, 10), np.arange(-10, 10))
    expected = rlm.local_whittle(y, quantizer=staircase).hurst
    assert rlm.local_whittle(y, quantizer=rlm.Rounding(1)).hurst == pytest.approx(
        expected, abs=1e-6
    )


@each_estimator
@pytest.mark.parametrize(
    "quantizer", [rlm.Rounding(2), rlm.Sign(), rlm.Staircase([-1, 1], [-2, 0, 2])]
)
def test_a_value_off_the_levels_is_named(estimator, quantizer):
    y = quantizer(X)
    y[33] = 0.125
    with pytest.raises(ValueError, match=r"0\.125 at position 33"):
        estimator(y, quantizer=quantizer)


def test_single_precision_stays_on_its_grid():
    grid = rlm.Rounding(0.1)
    y = grid(X / 5 + 9000)
    expected = rlm.local_whittle(y, quantizer=grid).hurst
    assert rlm.local_whittle(y.astype(np.float32), quantizer=grid).hurst == expected


@pytest.mark.parametrize(
    ("quantizer", "cause"),
    [
        (rlm.Rounding(0.5), "use step = 2"),
        (rlm.Rounding(1e-20), "precision"),
        (rlm.Staircase([-1, 1], [2, 0, 2]), "rise throughout"),
        (rlm.Transformation(np.tanh), "needs a Rounding, Sign or Staircase"),
    ],
)
def test_a_quantizer_that_cannot_be_undone_is_refused(quantizer, cause):
    with pytest.raises(ValueError, match=cause):
        rlm.local_whittle(rlm.Rounding(2)(X), quantizer=quantizer)


@each_estimator
def test_too_few_points_off_the_commonest_level(estimator):
    ranks = X.argsort().argsort()
    with pytest.raises(rlm.DegenerateSeriesError, match="series 1: only 9 of 2,048"):
        estimator([ranks < 900, ranks < 9], quantizer=rlm.Sign())
    if estimator is rlm.dfa:  # Its largest boxes hold too few of such points to be corrected.
        estimator = partial(rlm.dfa, box_sizes=[8, 16, 32, 64])
    with warnings.catch_warnings(record=True, action="always") as caught:
        estimator(ranks < 45, quantizer=rlm.Sign())
    assert rlm.SparseLevelsWarning in [warning.category for warning in caught]


def test_a_fluctuation_that_is_not_positive_is_an_error():
    # Rare, evenly spaced events are more regular than any Gaussian series could make them.
    y = np.arange(4096) % 50 == 0
    with pytest.raises(rlm.DegenerateSeriesError, match="not positive at box size"):
        rlm.dfa(y, quantizer=rlm.Sign())


@pytest.mark.filterwarnings("ignore::rlm.NonStationaryWarning")
@pytest.mark.parametrize("quantizer", [None, rlm.Sign()])
def test_a_wrong_model_is_flagged_and_the_right_one_is_not(quantizer):
    y = (quantizer or np.asarray)(rlm.FARIMA(0.7, ar=[0.5]).simulate(2**13, rng=0))
    with pytest.warns(rlm.ModelFitWarning, match="does not fit"):
        rlm.whittle(y, quantizer=quantizer)
    right = rlm.whittle(y, "farima", order=(1, 0), quantizer=quantizer)
    assert abs(right.hurst - 0.7) < 4 * right.standard_error


def test_the_fit_above_noise_minimizes_its_objective():
    rng, logs = np.random.default_rng(0), np.log(np.arange(1, 301) / 100)
    noise = 1 + 0.2 * np.cos(logs)
    power = (np.exp(-0.6 * logs) + noise) * rng.exponential(size=300)
    plain = rlm.local_whittle(np.fft.irfft(np.append(0, np.sqrt(power))), 300).hurst

    def objective(parameters):
        signal = np.exp(parameters[0] + (1 - 2 * parameters[1]) * logs)
        scores = np.array([np.ones(300), logs]) * signal / (signal + noise)
        penalty = np.linalg.slogdet(scores @ scores.T)[1] / 4
        prior = (parameters[1] - plain) ** 2 / 2
        return np.sum(np.log(signal + noise) + power / (signal + noise)) - penalty + prior

    best = optimize.minimize(objective, [0, 0.5], method="Nelder-Mead", tol=1e-9).x
    assert fit_above_noise(power, noise)[0] == pytest.approx(best[1], abs=1e-6)


@quiet
@pytest.mark.parametrize(
    ("estimator", "hurst", "quantizer"),
    [
        (partial(rlm.local_whittle, m=1000), 0.3, rlm.Staircase([1.5], [0, 1])),
        (rlm.whittle, 0.9, rlm.Rounding.from_chi(0.06)),
    ],
    ids=["LW", "Whittle"],
)
def test_the_error_is_no_less_than_the_spread_where_the_information_alone_falls_short(
    estimator, hurst, quantizer
):
    """Without their calibration, these errors are two thirds and a half of the spread."""
    size = 250
    x = rlm.FGN(hurst).simulate(2048, size, rng=0)
    x = (x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, keepdims=True)
    result = estimator(quantizer(x), quantizer=quantizer)
    # Two sample deviations: ours, and that of the 400 series behind the error.
    tolerance = 4 * np.sqrt(1 / (2 * size) + 1 / 800)
    assert 1 - tolerance < np.median(result.standard_error) / result.hurst.std() < 2
