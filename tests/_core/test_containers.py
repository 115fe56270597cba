"""What people pass to an estimator, and what they get back."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rlm

X = rlm.FGN(0.75).simulate(512, size=3, rng=0)
ESTIMATORS = [
    rlm.local_whittle,
    rlm.dfa,
    rlm.whittle,
    rlm.gph,
    rlm.exact_local_whittle,
    rlm.noise_local_whittle,
]
each_estimator = pytest.mark.parametrize("estimator", ESTIMATORS)
pytestmark = pytest.mark.filterwarnings("ignore::rlm.ModelFitWarning")


@each_estimator
@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, None])
def test_a_gap_is_an_error_with_the_count_and_first_position(estimator, value):
    x = X[0].tolist()
    x[17] = x[90] = value
    with pytest.raises(ValueError, match=r"2 missing or infinite values.*position 17"):
        estimator(x)


def test_masked_and_nullable_gaps_are_gaps():
    masked = np.ma.masked_array(X[0], np.arange(512) == 5)
    nullable = pd.Series(X[0] > 0, dtype="boolean").mask(np.arange(512) == 5)
    for x in masked, nullable, nullable.astype("Int64"):
        with pytest.raises(ValueError, match=r"1 missing.*position 5"):
            rlm.local_whittle(x)


@each_estimator
@pytest.mark.parametrize("x", [[0.1] * 100, [0] * 100, [0.3, 0.1 + 0.2] * 50])
def test_a_constant_series_is_called_constant(estimator, x):
    with pytest.raises(rlm.DegenerateSeriesError, match="constant"):
        estimator(x)


@each_estimator
@pytest.mark.parametrize("n", [0, 2, 12, 31])
def test_a_short_series_is_told_the_minimum(estimator, n):
    with pytest.raises(ValueError, match="at least 32 points"):
        estimator(X[0, :n])


@pytest.mark.parametrize("x", [["1", "2"] * 50, X[0] + 1j, np.arange(99).astype("M8[D]"), 3.0])
def test_what_is_not_a_series_of_numbers_is_refused(x):
    with pytest.raises(ValueError, match="x must"):
        rlm.local_whittle(x)


@each_estimator
def test_units_do_not_matter(estimator):
    expected = estimator(X[0]).hurst
    for x in X[0] * 1e-150, X[0] * 1e150, X[0] + 1e6, -X[0] * 1e300, X[0] * 1e-300:
        assert estimator(x).hurst == pytest.approx(expected, abs=2e-6)


@settings(max_examples=30)
@given(st.integers(0, 999), st.integers(32, 300), st.floats(-100, 100), st.floats(-1e3, 1e3))
@pytest.mark.filterwarnings("ignore::rlm.NonStationaryWarning")
def test_any_affine_change_leaves_the_estimate(seed, n, exponent, shift):
    x = rlm.FGN(0.6).simulate(n, rng=seed)
    for estimator in rlm.local_whittle, rlm.dfa:
        changed = estimator((x + shift) * 10**exponent).hurst
        assert changed == pytest.approx(estimator(x).hurst, abs=1e-8)


@each_estimator
def test_codings_and_containers_do_not_matter(estimator):
    up = X[0] > 0
    expected = estimator(np.where(up, 1.0, -1.0)).hurst
    for x in (
        up,
        up.astype(int),
        np.where(up, 127, -128).astype(np.int8),
        up.astype(np.float32),
        up.tolist(),
        up[:, None],
        pd.Series(up, index=np.arange(512)[::-1]),
        pd.Series(up, index=pd.date_range("2000", periods=512)),
    ):
        hurst = estimator(x).hurst
        assert type(hurst) is float
        assert hurst == pytest.approx(expected, abs=2e-6)


@each_estimator
@pytest.mark.filterwarnings("ignore::rlm.NonStationaryWarning")
def test_a_batch_gives_one_estimate_a_series_and_is_not_changed(estimator):
    x = X.copy()
    expected = [estimator(row).hurst for row in X]
    np.testing.assert_allclose(estimator(x).hurst, expected, atol=1e-6)
    np.testing.assert_allclose(estimator(x.T, axis=0).hurst, expected, atol=1e-6)
    assert estimator(x[None]).hurst.shape == (1, 3)
    np.testing.assert_array_equal(x, X)


@each_estimator
def test_the_same_data_give_the_same_answer(estimator):
    first, second = estimator(X[0]), pickle.loads(pickle.dumps(estimator(X[0])))
    assert (first.hurst, first.standard_error) == (second.hurst, second.standard_error)
    assert first.confidence_interval()[0] < first.hurst == first.d + 0.5


@each_estimator
def test_levels_give_a_high_estimate_and_advice_to_difference(estimator):
    with pytest.warns(rlm.NonStationaryWarning, match="difference"):
        hurst = estimator(rlm.FGN(0.5).simulate(4096, rng=0).cumsum()).hurst
    assert hurst > (0.99 if estimator is rlm.whittle else 1.2)


def test_a_dataframe_keeps_its_labels():
    frame = pd.DataFrame(X.T, columns=["a", "b", "c"])
    result = rlm.local_whittle(frame, m=[20, 40])
    assert result.hurst.loc["b", 40] == pytest.approx(rlm.local_whittle(X[1], 40).hurst)
    assert list(result.confidence_interval()[0].index) == ["a", "b", "c"]
    assert rlm.dfa(frame).fluctuation.loc["c", 4] == pytest.approx(rlm.dfa(X[2]).fluctuation[0])
    with pytest.raises(ValueError, match="column 'b' is constant"):
        rlm.dfa(frame.assign(b=1.0))
    with pytest.raises(ValueError, match="column 'name'"):
        rlm.dfa(frame.assign(name="text"))


def test_a_sequence_of_settings_adds_a_last_axis():
    assert rlm.local_whittle(X, [20]).hurst.shape == (3, 1)
    both = rlm.dfa(X, q=[0.5, 1])
    np.testing.assert_allclose(both.hurst[:, 0], rlm.dfa(X, q=0.5).hurst)
    assert (
        repr(rlm.gph(X[0], 20))
        == f"Estimate('GPH', hurst={rlm.gph(X[0], 20).hurst:.4f}, m=20, n=512)"
    )


def test_a_series_with_nothing_to_fit_is_refused():
    with pytest.raises(rlm.DegenerateSeriesError, match="periodic"):
        rlm.local_whittle([1, -1] * 64)
    with pytest.raises(rlm.DegenerateSeriesError, match="no fluctuation"):
        rlm.dfa([1] + [0] * 127)
    with pytest.raises(rlm.DegenerateSeriesError, match="no fluctuation"):
        rlm.dfa(np.arange(1000.0), order=2)
