"""Grids that change and limits: found, stated, and turned into cells."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rlm
from benchmarks import _records as r
from benchmarks._made import in_turn, on_steps
from rlm import FARIMA, Rounding
from rlm.data.instrument import Instrument, in_force
from rlm.data.series import take
from tests.report.test_thresholds import has_rate

N = 1800
X = FARIMA(0.8).simulate(N, rng=0)
WALK = 40 + 0.1 * np.random.default_rng(0).standard_normal(N).cumsum()
DAYS = pd.date_range("2001", periods=N)


def steps(data):
    return [grid and round(grid.step, 6) for grid in data.instrument.grids.values()]


@pytest.mark.parametrize(
    ("y", "expected"),
    [
        (on_steps(X, 2, 0.1), [2, 0.1]),
        (on_steps(X, 0.1, 2), [0.1, 2]),
        (on_steps(X, 0.5, 0.2), [0.5, 0.2]),
        (on_steps(X, 0.1, 1, 0.1), [0.1, 1, 0.1]),
        (on_steps(WALK, 1 / 8, 1 / 16, 0.01), [0.125, 0.0625, 0.01]),
        (np.where(np.arange(N) < N / 2, X, np.rint(X)), [None, 1]),
        (on_steps(4 * np.maximum(X, 0) ** 2, 1, 0.1), [1, 0.1]),
    ],
)
def test_each_grid_and_its_start_are_found(y, expected):
    data = take(y)
    assert steps(data) == expected
    # Values on both grids leave the start open for as long as they last.
    starts, true = np.array([*data.instrument.grids]), np.arange(len(expected)) * N // len(expected)
    for start, at in zip(starts, true, strict=True):
        assert len(set(y[min(start, at) : max(start, at)])) <= 8
    assert data.whole == pytest.approx(y, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("ticks", [0.125, 0.0625, 0.01]), ("steps", [0.5, 2, 0.2]), ("shared", [0.25, 1, 2.5, 0.1])],
)
def test_grids_are_found_though_printed_roughly_or_sharing_levels(name, expected):
    paths = FARIMA(0.5 if name == "ticks" else 0.7).simulate(2400, 20, rng=0)
    paths = 40 + 0.08 * paths.cumsum(axis=1) if name == "ticks" else paths
    found = [steps(take(on_steps(x, *expected).round(2))) for x in paths]
    assert has_rate([each == pytest.approx(expected, rel=0.005) for each in found], 0.95, 1)


@pytest.mark.parametrize(
    "record",
    [
        np.rint,
        r.rain,
        r.counts,
        lambda x: rlm.Rounding(0.254)(6 * np.maximum(x, 0) ** 2).round(1),
        lambda x: np.rint(x.cumsum() / 30),
        lambda x: np.where(np.arange(N) % 5, 10 * np.rint(x), np.rint(10 * x)),
        lambda x: np.array(
            [float(f"{v:.3g}") for v in 800 * np.exp(np.convolve(x, np.ones(20) / 15, "same"))]
        ),
    ],
    ids=["coarse", "rain", "counts", "inches in mm", "resting", "heaped", "three figures"],
)
def test_one_grid_is_not_taken_for_several(record):
    found = [len(steps(take(record(x)))) > 1 for x in FARIMA(0.8).simulate(N, 20, rng=1)]
    assert sum(found) <= 3


def test_one_stray_value_does_not_make_the_whole_grid_fine():
    y = np.rint(2 * X)
    y[900] += 0.3
    widths = np.diff(take(y).instrument.bounds(y), axis=0)[0]
    assert widths[900] < 0.2 and np.sum(widths < 0.9) == 1


@pytest.mark.parametrize(
    ("index", "time"),
    [
        (None, 900),
        (DAYS, str(DAYS[900].date())),
        (DAYS.tz_localize("Europe/Rome"), str(DAYS[900].date())),
        (pd.period_range("1850-01", periods=N, freq="M"), "1925"),
        (pd.Index(np.arange(200, 200 + N), name="year"), 1100),
    ],
)
def test_grids_may_be_stated_from_any_kind_of_time(index, time):
    y = on_steps(X, 2, 0.1)
    first = 0 if index is None else index[0]
    data = take(
        y if index is None else pd.Series(y, index), {time: Rounding(0.1), first: Rounding(2)}
    )
    assert data.instrument.grids == {0: Rounding(2), 900: Rounding(0.1)}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"quantizer": {"2001": None, "2001-01-01": None}},
            "from 2001 and from 2001-01-01 overlap",
        ),
        ({"quantizer": {"2002": None}}, "no grid for the first value, at 2001-01-01"),
        ({"quantizer": {}}, "no grid for the first value"),
        ({"quantizer": {"2001": None, "2030": None}}, "from 2030 starts after the last value"),
        ({"quantizer": {"2001": 0.1}}, "from 2001 must be a Rounding or None"),
        ({"quantizer": {0: None}}, "the time 0 in quantizer is not like"),
        ({"quantizer": {"soon": None}}, "the time 'soon' in quantizer is not like"),
        (
            {"quantizer": {"2001": None, "2003": Rounding(1)}},
            "from 2003-01-01 on, the value .* not on",
        ),
        ({"limits": (in_turn(N, -1, 3), 2)}, "cross at 2003-06-20: the low one is 3"),
        ({"limits": 0.5}, r"the pair \(low, high\)"),
        ({"limits": ([1, 2], None)}, "one for each of the 1,800 values, not 2"),
        ({"limits": (pd.Series([1.0], ["a"]), None)}, "times like those of x"),
        ({"limits": (None, "high")}, "the high limit must hold real numbers"),
        ({"limits": (in_turn(N, 8, 9), None)}, "every value is at or past a limit"),
        ({"limits": (0, None), "quantizer": rlm.Sign()}, "drop the limits"),
    ],
)
def test_a_bad_instrument_is_named_with_its_place(options, message):
    with pytest.raises(ValueError, match=message):
        rlm.fit(pd.Series(X, DAYS), **options)


def test_limits_follow_their_values_onto_the_dates():
    limit = pd.Series(in_turn(N, 0.0, -1.0), DAYS)
    y = np.maximum(pd.Series(X, DAYS), limit).drop(DAYS[100:200])
    starts = pd.Series([-1.0, 0.0], DAYS[[900, 0]])
    plain = take(y, limits=(limit, None))
    low = plain.instrument.bounds(plain.whole)[0]
    assert np.flatnonzero(np.isneginf(low)).tolist() == [
        t for t in np.flatnonzero(limit >= X) if not 100 <= t < 200
    ]
    for x, own in [(y, starts), (y[::-1], limit[y.index][::-1].to_numpy())]:
        other = take(x, limits=(own, None))
        assert np.array_equal(other.instrument.bounds(other.whole)[0], low, equal_nan=True)


def test_a_limit_takes_in_its_level_unless_that_is_recorded_too():
    values, low = np.array([1.0, 1.0, 2.0, 5.0]), np.array([1.0, np.nan, np.nan, np.nan])
    for marked, edge in [(low, 1.0), (np.ones(4), 1.5)]:
        limits = in_force(values, np.array([marked, np.full(4, 5.0)]))
        bounds = Instrument.between({0: Rounding(1)}, limits, values).bounds(values)
        assert bounds.T[[0, 2, 3]].tolist() == [[-np.inf, edge], [1.5, 2.5], [4.5, np.inf]]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(*[st.floats(0.05, 3)] * 2, st.floats(-2, 0), st.floats(0.1, 2))
def test_every_quantity_lies_in_the_cell_of_its_record(first, second, low, high):
    grids = {0: Rounding(first), 300: None, 700: Rounding(second, 0.3)}
    limits = np.array([np.full(N, low), np.full(N, high)])
    values = Instrument(grids, limits).record(X)
    bounds = Instrument.between(grids, limits, values).bounds(values)
    assert (bounds[0] <= X + 1e-5).all() and (bounds[1] >= X - 1e-5).all()
