"""What must not change a fit."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
SEEDS = st.integers(0, 2**32)
FEW = settings(max_examples=8)


def latent(seed, n=300):
    x = rlm.FARIMA(0.8).simulate(n, rng=seed) + np.sin(2 * np.pi * np.arange(n) / 12)
    x[40:50] = np.nan
    return x


def fit(y, **options):
    return rlm.fit(y, **{"order": (0, 0), "season": 12} | options)


def assert_same(first, second, tolerance=1e-6):
    assert second.hurst == pytest.approx(first.hurst, abs=tolerance)
    assert second.standard_error == pytest.approx(first.standard_error, abs=tolerance)
    assert second.flags == first.flags


@FEW
@given(SEEDS, st.sampled_from([None, 0.5, 2.5]), st.floats(-100, 100), st.booleans(), st.booleans())
def test_units(seed, step, power, turned, integrated):
    x = np.nan_to_num(latent(seed)).cumsum() if integrated else latent(seed)
    y = x if step is None else rlm.Rounding(step)(x)
    factor = (-1) ** turned * 10**power
    first, second = (fit(z, integrated=integrated) for z in (y, factor * (y + 31.7)))
    assert_same(first, second, 1e-4)
    low, high = first.slope_interval()
    assert second.slope / factor == pytest.approx(first.slope, abs=1e-3 * (high - low))


@FEW
@given(SEEDS, st.lists(st.integers(-50, 50), min_size=2, max_size=5, unique=True), st.booleans())
def test_the_coding_of_classes(seed, codes, falling):
    x = latent(seed)
    classes = np.digitize(x, np.nanquantile(x, np.linspace(0, 0.9, len(codes) + 1)[1:-1]))
    coded = np.array(sorted(codes, reverse=falling))[classes]
    first, second = (fit(np.where(np.isnan(x), x, y), marginal="any") for y in (classes, coded))
    assert_same(first, second, 1e-4)


@FEW
@given(SEEDS, st.sampled_from([np.exp, np.cbrt, np.arctan, np.sinh]), st.booleans())
def test_any_increasing_function(seed, function, rain):
    y = np.maximum(latent(seed), 0).round(1) if rain else latent(seed)
    options = {"marginal": "any", "season": "auto"}
    assert_same(fit(y, **options), fit(function(y), **options))


@FEW
@given(SEEDS, st.integers(0, 400), st.integers(0, 400), st.sampled_from(["gaussian", "any"]))
def test_missing_values_at_either_end(seed, before, after, marginal):
    y = rlm.Rounding(2.0)(latent(seed))
    first = fit(y, marginal=marginal)
    second = fit(np.pad(y, (before, after), constant_values=np.nan), marginal=marginal)
    assert_same(first, second, 0)
    assert second.slope == first.slope
    np.testing.assert_allclose(second.latent[before : before + len(y)], first.latent, atol=1e-5)


def test_a_gap_is_a_gap_in_every_container():
    x = latent(0)
    dated = pd.Series(x, pd.date_range("1990-01-01", periods=len(x), freq="MS"), name="rain")
    first = fit(x)
    masked = np.ma.masked_array(np.nan_to_num(x), np.isnan(x))
    for y in (masked, x[:, None], list(x), dated.astype("Float64"), dated.dropna()[::-1]):
        assert_same(first, fit(y), 0)
    table = fit(dated.dropna().rename_axis("date").reset_index())
    assert_same(first, table, 0)
    assert table.name == "rain"
    assert table.latent.index.equals(dated.index)


def test_the_seed_alone_sets_the_simulations():
    y = rlm.Rounding(6.0)(rlm.FGN(0.7).simulate(300, rng=0).cumsum())
    kept = y.copy()
    first, again, other = (fit(y, season=None, integrated=True, rng=rng) for rng in (1, 1, 2))
    assert first.hurst == again.hurst != other.hurst
    np.testing.assert_array_equal(y, kept)


def test_without_numba_the_numbers_are_the_same(monkeypatch):
    y = rlm.Rounding(2.5)(latent(3, 120))
    first = fit(y, order=(1, 0))
    monkeypatch.setenv("RLM_NO_NUMBA", "1")
    assert_same(first, fit(y, order=(1, 0)))
