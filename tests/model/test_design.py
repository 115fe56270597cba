"""A new part, a new term or a fixed parameter needs no change to the filter or the search."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import linalg, optimize

import rlm
from rlm.data.series import take
from rlm.inference.average import fit_model
from rlm.model.assembly import Specification, assemble
from rlm.model.parts import Noise
from rlm.model.terms import Regressors
from rlm.processes.models import Family

N = 500
LAGS = np.arange(N)


@dataclass
class Driver(Regressors):
    values: np.ndarray
    names = ("driver",)

    def columns(self, time):
        return [self.values[time.astype(int)]]


def model_of(x, p=0):
    wanted = Specification(family=Family("farima", p, 0), degree=0, marginal="gaussian")
    return assemble(take(x, None), wanted)


def restricted(x, covariance):
    """The dense log-likelihood, with the mean integrated out and the scale at its best."""
    root = np.linalg.cholesky(covariance)
    y, ones = linalg.solve_triangular(root, np.column_stack([x, np.ones(N)]), lower=True).T
    left = y @ y - (y @ ones) ** 2 / (ones @ ones)
    return -np.log(np.diag(root)).sum() - (np.log(ones @ ones) + (N - 1) * np.log(left)) / 2


def test_white_noise_is_one_part():
    rng = np.random.default_rng(0)
    x = rlm.FARIMA(0.75).simulate(N, rng=rng) + 0.6 * rng.standard_normal(N)
    plain = model_of(x)
    fitted = fit_model(replace(plain, latent=(*plain.latent, Noise())))

    def dense(hurst, noise):
        gamma = rlm.FARIMA(hurst).autocovariance(LAGS)
        innovations = 2 * np.pi * rlm.FARIMA(hurst).spectral_density(np.pi / 3)
        return restricted(x, linalg.toeplitz(gamma / innovations) + noise * np.eye(N))

    share = fitted.best.parameters["noise"]
    best = optimize.minimize(lambda at: -dense(*at), [0.8, 0.5], bounds=[(0.5, 0.999), (0, 20)])
    assert dense(min(fitted.hurst, 0.999), share / (1 - share)) > -best.fun - 0.05
    without = optimize.minimize_scalar(lambda hurst: -dense(hurst, 0), bounds=(0.5, 0.999))
    gain = fitted.log_likelihood - fit_model(plain).log_likelihood
    assert gain == pytest.approx(without.fun - best.fun, abs=0.1)


def test_a_covariate_is_one_term():
    noise, driver = rlm.FARIMA(0.7).simulate(N, 2, rng=0)
    plain = model_of(x := noise + 0.5 * driver)
    fitted = fit_model(replace(plain, mean=plain.mean.with_term(Driver(driver))))
    covariance = linalg.toeplitz(fitted.process.autocovariance(LAGS))
    gls = sm.GLS(x, sm.add_constant(driver), covariance).fit()
    low, centre, high = (fitted.coefficient("driver", q) for q in (0.1587, 0.5, 0.8413))
    assert centre == pytest.approx(gls.params[1], abs=0.05 * gls.bse[1])
    assert (high - low) / 2 == pytest.approx(gls.bse[1], rel=0.02)


def test_any_parameter_can_be_held_fixed():
    x = rlm.FARIMA(0.5, ar=[0.6]).simulate(N, rng=0)
    short = fit_model(replace(model_of(x, p=1), fixed={"hurst": 0.5}))
    best = optimize.minimize_scalar(
        lambda ar: -restricted(x, linalg.toeplitz(ar**LAGS)), bounds=(0, 0.99)
    )
    assert (short.hurst, short.error) == (0.5, 0.0)
    assert short.best.parameters["ar_partial_1"] == pytest.approx(best.x, abs=0.1 / N**0.5)
    long = fit_model(replace(model_of(x, p=1), fixed={"ar_partial_1": 0.0}))
    assert long.hurst == pytest.approx(fit_model(model_of(x)).hurst, abs=0.1 * long.error)
