"""The log-periodogram regression with a quantizer."""

import numpy as np
import pytest

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")


@pytest.mark.parametrize("quantizer", [rlm.Rounding.from_chi(0.1), rlm.Sign()])
def test_the_correction_restores_the_unrounded_mean(quantizer):
    x = rlm.FGN(0.8).simulate(2**13, size=60, rng=0)
    unrounded = rlm.gph(x, 1000).hurst
    gap = rlm.gph(quantizer(x), 1000, quantizer=quantizer).hurst - unrounded
    allowed = 0.005 + 4 * gap.std() / np.sqrt(len(gap))
    assert abs(gap.mean()) < allowed < (unrounded - rlm.gph(quantizer(x), 1000).hurst).mean()


def test_the_corrected_error_is_the_spread():
    x = rlm.FGN(0.7).simulate(1024, 400, rng=0)
    result = rlm.gph(x > x.mean(axis=1, keepdims=True), 200, quantizer=rlm.Sign())
    # Two sample deviations of 400 values each: ours, and that behind the error.
    assert result.standard_error.mean() == pytest.approx(result.hurst.std(), rel=3.5 / 20)


def test_on_a_fine_grid_the_correction_fades():
    grid = rlm.Rounding.from_chi(1e4)
    y = grid(rlm.FGN(0.8).simulate(2048, rng=0))
    plain, corrected = rlm.gph(y, [50, 200]), rlm.gph(y, [50, 200], quantizer=grid)
    np.testing.assert_allclose(corrected.hurst, plain.hurst, atol=1e-5)
    np.testing.assert_allclose(corrected.standard_error, plain.standard_error, rtol=0.01)
