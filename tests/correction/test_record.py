"""The one way into the correction."""

import numpy as np
import pytest
from scipy import stats

import rlm
from rlm.correction.grid import settle_quantizer
from rlm.correction.record import read_record

X = 0.4 + 1.5 * rlm.FGN(0.6).simulate(500, rng=0)
GAPS = np.arange(500) % 7 == 0
each_quantizer = pytest.mark.parametrize(
    "quantizer",
    [rlm.Rounding(0.7, 0.2), rlm.Sign(), rlm.Staircase([-1, 0.5, 3], [9, 8, 5, 0])],
)


@each_quantizer
def test_a_gap_says_nothing(quantizer):
    y = quantizer(X)
    record = read_record(np.where(GAPS, np.nan, y), quantizer)
    rest = read_record(y[~GAPS], quantizer)
    assert record.marginal == rest.marginal


def test_a_stray_value_is_named_by_its_position_gaps_included():
    y = np.where(GAPS, np.nan, np.rint(X))
    y[30] = 0.5
    with pytest.raises(ValueError, match="at position 30"):
        read_record(y, rlm.Rounding(1))


def test_the_grid_is_found_across_gaps():
    y = np.where(GAPS, np.nan, np.rint(X))
    values, found = settle_quantizer(y + 1e-12 * X, "auto")
    assert found == rlm.Rounding(1)
    np.testing.assert_array_equal(values, y)


def test_the_marginal_is_scipys_fit_to_the_cells():
    record = read_record(y := 2 * np.rint(X / 2), rlm.Rounding(2))
    mean, deviation = stats.norm.fit(stats.CensoredData.interval_censored(y - 1, y + 1))
    assert record.latent_origin + 2 * record.marginal.mean == pytest.approx(mean, abs=1e-3)
    assert 2 * record.marginal.deviation == pytest.approx(deviation, abs=1e-3)
