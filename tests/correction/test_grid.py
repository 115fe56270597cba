import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rlm
from rlm.correction.grid import find_quantizer, snap, step_on

QUICK = settings(derandomize=True, deadline=None, max_examples=200, database=None)
NOISE = np.random.default_rng(0).normal(size=2000)
WHOLE = np.rint(8 * NOISE)


@pytest.mark.parametrize(
    ("values", "step", "offset"),
    [
        (WHOLE, 1, 0),
        (WHOLE * 0.1, 0.1, 0),
        (WHOLE / 128 + 0.75, 1 / 128, 0),
        (WHOLE / 3, 1 / 3, 0),
        (WHOLE * 5 + 2, 5, 2),
        (WHOLE + 0.5, 1, 0.5),
        (WHOLE * 0.1 + 273.15, 0.1, 0.05),
        (WHOLE * 0.01 + 1e6, 0.01, 0),
        (WHOLE * 1e-150, 1e-150, 0),
        (WHOLE * 1e150, 1e150, 0),
        (np.float32(WHOLE * 0.1), 0.1, 0),
        (np.float32(WHOLE * 0.01 + 1013), 0.01, 0),
        (np.diff(np.round(100 + 0.02 * NOISE.cumsum(), 2)), 0.01, 0),
        (np.diff(np.float32(np.round(128 + 0.02 * NOISE.cumsum(), 2))), 0.01, 0),
        (np.round((WHOLE + 100) / 128, 3), 1 / 128, 0),
        (np.round(WHOLE * 5 / 9, 1), 5 / 9, 0),
        (np.round(NOISE, 4), 1e-4, 0),
        (np.round(NOISE[:40], 3), 1e-3, 0),
        (np.float32([-0.1, 0, 0.1]), 0.1, 0),
        (np.array([0, 2, 5]), 1, 0),
        (np.append(WHOLE * 0.1, 1e7), 0.1, 0),
    ],
)
def test_known_grids(values, step, offset):
    assert find_quantizer(np.asarray(values, dtype=float)) == rlm.Rounding(step, offset)


@pytest.mark.parametrize("pair", [(-1, 1), (0, 1), (3.7, 1e9), (0.1 + 0.2, 0.3, 1.0)])
def test_two_values_in_any_coding(pair):
    x = np.tile(np.array(pair, dtype=float), 20)
    assert find_quantizer(x) == rlm.Sign()
    assert len(set(snap(x, rlm.Sign()))) == 2


@pytest.mark.parametrize(
    "values",
    [
        NOISE,
        np.float32(NOISE),
        np.exp(3 * NOISE),
        np.append(NOISE, -9999),
        np.append(NOISE, 1e20),
        np.sign(NOISE) + 0.001 * NOISE,
        np.log(WHOLE + 40),
        np.array([0, 1, np.pi]),
    ],
)
def test_no_grid(values):
    assert find_quantizer(np.asarray(values, dtype=float)) is None


@QUICK
@given(
    seed=st.integers(0, 10**6),
    n=st.integers(100, 2000),
    deviation=st.floats(0.5, 200),
    step=st.floats(1e-9, 1e9),
    shift=st.floats(-500, 500),
    dtype=st.sampled_from([np.float64, np.float32]),
)
def test_any_grid_is_recovered_level_for_level(seed, n, deviation, step, shift, dtype):
    index = np.rint(np.random.default_rng(seed).normal(0, deviation, n))
    index[:3] = -1, 0, 1
    x = ((index + shift) * step).astype(dtype).astype(float)
    grid = find_quantizer(x)
    assert grid.step == pytest.approx(step, rel=1e-3)
    found = snap(x, grid)
    np.testing.assert_array_equal(np.rint((found - found[1]) / grid.step), index)
    np.testing.assert_allclose(found, x, rtol=0, atol=1e-3 * step)


@QUICK
@given(seed=st.integers(0, 10**6), n=st.integers(8, 2000), power=st.integers(-100, 100))
def test_continuous_values_never_have_a_grid(seed, n, power):
    assert find_quantizer(np.random.default_rng(seed).normal(size=n) * 10.0**power) is None


def test_a_stated_step_finds_its_offset_or_names_a_value_that_is_off():
    assert step_on(WHOLE * 0.5 + 0.1, 0.5) == rlm.Rounding(0.5, 0.1)
    assert step_on(np.array([0.0, 1.0]), 1.0) == rlm.Rounding(1.0)
    x = np.append(WHOLE, 2.5)
    with pytest.raises(ValueError, match=r"2\.5 is not on the grid of step 1 \(1 of 2,001"):
        snap(x, step_on(x, 1.0))


@pytest.mark.parametrize(
    ("step", "message"),
    [(2.0, r"-?\d*[13579] is not on the grid of step 2"), (1e9, "wider than the series")],
)
def test_a_step_that_is_too_wide_is_refused_for_the_right_reason(step, message):
    x = np.rint(NOISE)
    with pytest.raises(ValueError, match=message):
        snap(x, step_on(x, step))


def test_rounded_values_less_their_monthly_means_have_no_grid():
    month = pd.date_range("2012-01-01", "2015-12-31").month
    for x in np.random.default_rng(1).normal(size=(40, len(month))).round(1):
        anomalies = x - pd.Series(x).groupby(month).transform("mean").to_numpy()
        assert find_quantizer(anomalies) is None


@QUICK
@given(seed=st.integers(0, 10**6), jitter=st.floats(0, 0.3), shift=st.floats(-50, 50))
def test_a_grid_that_is_found_holds_every_value_and_has_its_offset_near_zero(seed, jitter, shift):
    errors = np.random.default_rng(seed).uniform(-jitter, jitter, 100)
    x = WHOLE + errors[WHOLE.astype(int)] + shift
    if (grid := find_quantizer(x)) is not None:
        assert np.abs(snap(x, grid) - x).max() <= 0.2 * grid.step
        assert abs(grid.offset) <= grid.step / 2
