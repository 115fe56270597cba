"""Exact local Whittle on series that are not stationary, and whose level is unknown."""

import numpy as np
import pytest

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.NonStationaryWarning")


def integrated(d, size):
    x = rlm.FARIMA(d - round(d) + 0.5).simulate(512, size, rng=0)
    for _ in range(round(d)):
        x = x.cumsum(axis=-1)
    return x + 1000


@pytest.mark.parametrize("d", [0.7, 1.0, 1.4, 1.9])
def test_it_is_centred_on_the_truth(d):
    result = rlm.exact_local_whittle(integrated(d, 16))
    assert abs(result.d.mean() - d) < 4 * result.standard_error[0] / np.sqrt(16)


@pytest.mark.parametrize("d", [1.1, 1.4, 1.8])
def test_it_agrees_with_pyelws_two_step_version(d):
    pyelw, x = pytest.importorskip("pyelw"), integrated(d, None)
    expected = [pyelw.TwoStepELW().fit(x, m=m).d_hat_ for m in (50, 100)]
    np.testing.assert_allclose(rlm.exact_local_whittle(x, [50, 100]).d, expected, atol=1e-5)
