"""Tables and labelled arrays of other libraries, dates in an index, and bad columns."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import rlm

X = rlm.FGN(0.8).simulate(400, size=40, rng=0)
DAYS = pd.date_range("2020-01-01", periods=400)
FRAME = pd.DataFrame(X.T, columns=[f"s{j}" for j in range(40)])
EXPECTED = rlm.local_whittle(X, m=100).hurst
pytestmark = pytest.mark.filterwarnings("ignore::rlm.NonStationaryWarning")


class Polars:
    """As much of a polars DataFrame as is used, for where polars is not installed."""

    def __init__(self, frame):
        self.frame, self.columns, self.shape = frame, list(frame), frame.shape

    def __getitem__(self, name):
        return self.frame[name].to_numpy()

    def __array__(self, dtype=None, copy=None):
        return self.frame.to_numpy()


class DataArray:
    """The same for an array of xarray."""

    def __init__(self, values, coords, dims):
        self.values, self.indexes, self.dims = values, coords, dims

    def __getitem__(self, name):
        return np.asarray(self.indexes.get(name, [0]))

    def __array__(self, dtype=None, copy=None):
        return self.values

    def transpose(self, first, rest):
        if first == self.dims[0]:
            return self
        return DataArray(self.values.T, self.indexes, self.dims[::-1])

    def to_pandas(self):
        return pd.DataFrame(self.values, self.indexes.get(self.dims[0]))


try:
    from polars import from_pandas as Polars
    from xarray import DataArray
except ImportError:
    pass

TABLES = [Polars, pa.Table.from_pandas, pa.RecordBatch.from_pandas]


@pytest.mark.parametrize("table", TABLES)
def test_the_columns_of_a_table_are_its_series(table):
    for x, axis in (table(FRAME), -1), (table(FRAME), 0), (table(FRAME.assign(day=DAYS)), -1):
        result = rlm.local_whittle(x, m=100, axis=axis)
        np.testing.assert_allclose(result.hurst, EXPECTED)
        assert result.hurst[0] == result.to_frame().set_index("series").hurst["s0"]
    assert rlm.local_whittle(table(FRAME), axis=1).hurst.shape == (400,)
    report = rlm.estimate(table(FRAME[["s3"]].assign(day=DAYS)), m=100)
    assert (report.name, report.hurst) == ("s3", pytest.approx(EXPECTED[3]))
    with pytest.raises(ValueError, match="column 's1' is constant"):
        rlm.dfa(table(FRAME.assign(s1=2)))
    with pytest.warns(rlm.RlmWarning, match="gap after 2020-01-09"):
        rlm.gph(table(FRAME.assign(day=DAYS).drop(9).reset_index(drop=True)))


@pytest.mark.parametrize(("name", "coords"), [("time", {}), ("valid", {"valid": DAYS})])
def test_a_dimension_of_time_is_time_wherever_it_stands(name, coords):
    cube = DataArray(X.T.reshape(400, 5, 8), coords, (name, "lat", "lon"))
    np.testing.assert_allclose(rlm.local_whittle(cube, m=100).hurst, EXPECTED.reshape(5, 8))
    assert rlm.gph(DataArray(X.T, coords, (name, "site")), axis=1).hurst.shape == (400,)
    for table in DataArray(X, coords, ("site", name)), DataArray(X.T, coords, (name, "site")):
        np.testing.assert_allclose(rlm.by_column(table, m=100).hurst, EXPECTED)


def test_a_list_of_masked_arrays_keeps_its_masks():
    rows = [np.ma.masked_array(row, np.arange(400) == 5) for row in X[:2]]
    for x in rows, [rows], list(rows[0]), [X[0], rows[1]]:
        with pytest.raises(ValueError, match=r"1 missing.*position 5"):
            rlm.local_whittle(x)


@pytest.mark.parametrize("function", [rlm.dfa, rlm.periodogram, rlm.sample_autocovariance])
@pytest.mark.parametrize("index", [DAYS, DAYS.to_period(), DAYS.astype(str)])
def test_absent_dates_are_said_to_be_a_gap(function, index):
    series = pd.Series(X[0], index)
    function(series)
    for x in series, series.to_frame():
        with pytest.warns(rlm.RlmWarning, match=r"gap after 2020-01-10 \(30 absent"):
            function(x.drop(index[10:40]))


def test_dates_out_of_order_or_repeated_are_named_but_working_days_and_events_pass():
    series = pd.Series(X[0], DAYS)
    for x, doubt in (series[::-1], "time order"), (series.repeat(2), "2020-01-01 is repeated"):
        with pytest.warns(rlm.RlmWarning, match=doubt):
            assert rlm.gph(x).hurst == rlm.gph(x.to_numpy()).hurst
    with pytest.warns(rlm.RlmWarning, match="gap"):
        assert "dates" in rlm.estimate(series.drop(DAYS[7])).flags
    ticks = np.random.default_rng(0).exponential(3, 400).cumsum().round()
    for index in pd.bdate_range("2020", periods=401).delete(12), pd.to_datetime(ticks, unit="s"):
        rlm.gph(pd.Series(X[0], index))


@pytest.mark.parametrize("table", [pd.DataFrame, *TABLES])
@pytest.mark.parametrize("estimator", [rlm.local_whittle, rlm.estimate])
def test_a_bad_column_gets_its_reason_and_stops_no_other(table, estimator):
    s0, s1 = FRAME.s0, FRAME.s1
    columns = {"flat": 1.0, "whole": s0, "young": s1[50:390], "holed": s1.drop(70), "none": np.nan}
    frame = pd.DataFrame(columns | {"text": "a", "day": DAYS})
    found = rlm.by_column(table(frame), estimator, m=100).set_index("series")
    expected = [EXPECTED[0], rlm.local_whittle(X[1, 50:390], m=100).hurst]
    np.testing.assert_allclose(found.hurst, [np.nan, *expected, np.nan, np.nan, np.nan])
    assert found.n.tolist() == [400, 400, 340, 400, 0, 400]
    reasons = {"flat": "constant", "holed": "1 missing", "none": "not 0", "text": "real numbers"}
    assert found.error.dropna().index.tolist() == [*reasons]
    assert all(word in found.error[name] for name, word in reasons.items())


def test_a_bad_option_is_no_fault_of_the_columns():
    with pytest.raises(ValueError, match="m must"):
        rlm.by_column(X.T, m=-1)
