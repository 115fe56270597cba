"""The plain estimators against peers, definitions and their own sampling distribution."""

import sys
import warnings

import numpy as np
import pytest
from scipy import linalg, optimize, signal, stats

import rlm

OBSERVATIONS = {"Gaussian": np.asarray, "rounded": rlm.Rounding.from_chi(0.1), "signs": rlm.Sign()}


@pytest.fixture(params=OBSERVATIONS)
def x(request):
    return OBSERVATIONS[request.param](rlm.FGN(0.8).simulate(3001, rng=1))


def test_local_whittle_agrees_with_pyelw(x):
    pyelw = pytest.importorskip("pyelw")
    bands = [30, 200, 1400]
    expected = [pyelw.LW().fit(x, m=m).d_hat_ for m in bands]
    np.testing.assert_allclose(rlm.local_whittle(x, bands).d, expected, rtol=0, atol=1e-6)


def test_exact_local_whittle_agrees_with_pyelw(x):
    pyelw = pytest.importorskip("pyelw")
    expected = [pyelw.ELW().fit(x - x.mean(), m=m).d_hat_ for m in (50, 400)]
    np.testing.assert_allclose(rlm.exact_local_whittle(x, [50, 400]).d, expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("order", [1, 2])
def test_dfa_agrees_with_fathon(x, order):
    fathon = pytest.importorskip("fathon")
    ours = rlm.dfa(x, order=order)
    peer = fathon.DFA(fathon.fathonUtils.toAggregated(x))
    fluctuation = peer.computeFlucVec(ours.box_sizes, polOrd=order, revSeg=False)[1]
    np.testing.assert_allclose(ours.fluctuation, fluctuation, rtol=1e-9)
    assert ours.hurst == pytest.approx(peer.fitFlucVec()[0], abs=1e-9)


@pytest.mark.parametrize("order", [3, 5])
def test_dfa_of_high_order_agrees_with_a_fit_in_each_box(x, order):
    """fathon fits powers of the absolute time, and from the third on loses digits."""
    sizes, profile = [8, 50, 333], np.cumsum(x - x.mean())
    expected = []
    for m in sizes:
        boxes = profile[: len(x) // m * m].reshape(-1, m).T
        residuals = np.polynomial.legendre.legfit(np.linspace(-1, 1, m), boxes, order, full=True)
        expected.append(np.sqrt(residuals[1][0].mean() / m))
    found = rlm.dfa(x, box_sizes=sizes, order=order).fluctuation
    np.testing.assert_allclose(found, expected, rtol=1e-11)


def test_q_keeps_the_largest_sizes_rounded_up(x):
    result = rlm.dfa(x[:1024], q=0.3)
    assert len(result.box_sizes) == 44
    slope = np.polyfit(np.log(result.box_sizes[-14:]), np.log(result.fluctuation[-14:]), 1)[0]
    assert result.hurst == pytest.approx(slope)


def test_the_periodogram_and_autocovariance_agree_with_scipy(x):
    cycles, density = signal.periodogram(x, return_onesided=False)
    omega, power = rlm.periodogram(x)
    np.testing.assert_allclose(omega, 2 * np.pi * cycles[1:1501])
    np.testing.assert_allclose(power, density[1:1501] / (2 * np.pi), rtol=1e-8)
    direct = np.correlate(x - x.mean(), x - x.mean(), "full")[3000:] / 3001
    np.testing.assert_allclose(rlm.sample_autocovariance(x), direct, atol=1e-12)


def test_gph_is_the_regression(x):
    omega, power = (part[:60] for part in rlm.periodogram(x))
    fit = stats.linregress(2 * np.log(2 * np.sin(omega / 2)), np.log(power))
    assert rlm.gph(x, 60).d == pytest.approx(-fit.slope)


def test_the_noise_fit_recovers_an_exact_spectrum():
    omega = 2 * np.pi * np.arange(1, 513) / 1024
    x = np.fft.irfft(np.append(0, np.sqrt(omega**-0.7 + 3)))
    assert rlm.noise_local_whittle(x, 300).hurst == pytest.approx(0.85, abs=1e-5)
    assert rlm.local_whittle(x, 300).hurst < 0.7


def test_the_noise_fit_warns_without_long_memory():
    with pytest.warns(rlm.ModelFitWarning, match="bound"):
        rlm.noise_local_whittle(rlm.FGN(0.2).simulate(2048, rng=0))


def test_whittle_is_close_to_the_exact_likelihood():
    x = rlm.FGN(0.8).simulate(600, rng=0)

    def deviance(hurst):
        factor = linalg.cholesky(linalg.toeplitz(rlm.FGN(hurst).autocovariance(np.arange(600))))
        white = linalg.solve_triangular(factor, x - x.mean(), trans="T")
        return 600 * np.log(white @ white) + 2 * np.log(np.diag(factor)).sum()

    result = rlm.whittle(x)
    exact = optimize.minimize_scalar(deviance, bounds=(0.5, 0.99), options={"xatol": 1e-3}).x
    assert abs(result.hurst - exact) < result.standard_error


def test_whittle_recovers_a_farima_from_its_expected_periodogram():
    truth = rlm.FARIMA(0.7, ar=[0.5, -0.3], ma=[0.4])
    x = np.fft.irfft(np.append(0, np.sqrt(rlm.theory.expected_periodogram(truth, 512))))
    fitted = rlm.whittle(x, "farima", order=(2, 1)).process
    np.testing.assert_allclose(
        [fitted.hurst, *fitted.ar, *fitted.ma], [0.7, 0.5, -0.3, 0.4], atol=2e-3
    )


@pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
@pytest.mark.parametrize("estimator", [rlm.local_whittle, rlm.dfa, rlm.gph, rlm.whittle])
def test_the_standard_error_is_the_spread(estimator):
    size = 400
    result = estimator(rlm.FGN(0.7).simulate(2048, size, rng=0))
    # The variances of two sample deviations, ours and DFA's own, each of 400 values.
    tolerance = 4.5 * np.sqrt(2 / (2 * size))
    assert result.standard_error.mean() == pytest.approx(result.hurst.std(), rel=tolerance)


@pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
@pytest.mark.parametrize(
    ("estimator", "noise"), [(rlm.exact_local_whittle, 0), (rlm.noise_local_whittle, 0.7)]
)
def test_the_slower_estimators_errors_are_their_spread_too(estimator, noise):
    rng, size = np.random.default_rng(0), 150
    x = rlm.FARIMA(0.9).simulate(4096, size, rng) + noise * rng.standard_normal((size, 4096))
    result = estimator(x, 600)
    tolerance = 4 / np.sqrt(2 * size)
    assert np.median(result.standard_error) == pytest.approx(result.hurst.std(), rel=tolerance)


def test_the_true_model_is_rejected_as_often_as_the_level_says(monkeypatch):
    monkeypatch.setattr(sys.modules["rlm.estimators.whittle"], "_MISFIT_LEVEL", 0.3)
    with warnings.catch_warnings(record=True, action="always") as caught:
        for x in rlm.FGN(0.7).simulate(512, 150, rng=0):
            rlm.whittle(x)
    assert stats.binomtest(len(caught), 150, 0.3).pvalue > 1e-4
