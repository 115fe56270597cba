"""What the corrections take off, against the arcsine law."""

import numpy as np
from scipy import linalg

import rlm
from rlm.correction.record import read_record
from rlm.correction.remainder import remainder_autocovariance, remainder_lags
from rlm.estimators._models import WhittleFamily

SIGNS = read_record(np.tile([-1.0, 1.0], 50), rlm.Sign()).marginal.law


def test_the_first_half_of_the_lags_is_kept_whole_and_the_rest_fades_out():
    lags = np.arange(remainder_lags(2500) + 1)
    rho = 0.99**lags
    observed = 2 / np.pi * np.arcsin(rho)
    kept = remainder_autocovariance(observed, SIGNS) / (observed - 2 / np.pi * rho)
    np.testing.assert_allclose(kept, np.interp(lags, [0, 50, 100], [1, 1, 0]), atol=1e-3)


def test_the_parametric_fit_maps_correlations_about_the_sample_mean():
    n, lags = 64, np.arange(64)
    latent = linalg.toeplitz(rlm.FGN(0.9).autocovariance(lags))
    signs = 2 / np.pi * np.arcsin((latent - latent.mean()) / (1 - latent.mean()))
    waves = np.exp(2j * np.pi * np.outer(lags[1:32], lags) / n)
    expected = np.einsum("ij,jk,ik->i", waves, signs, waves.conj()).real / (2 * np.pi * n)
    found = WhittleFamily("fgn", 0, 0).periodogram(np.array([0.9]), n, SIGNS)
    np.testing.assert_allclose(found, expected, rtol=1e-6)
