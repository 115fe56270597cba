import pickle
import sys

import numpy as np
import pandas as pd
import pytest

import rlm
from rlm.reading import ReadingWarning

VALUES = np.round(np.random.default_rng(0).normal(300, 900, 60), 3)
FRAME = pd.DataFrame({"date": pd.date_range("2021-01-01", periods=60), "Flow": VALUES})
EXPECTED = pd.Series(VALUES, name="Flow")


def test_xlsx_under_a_title_and_behind_a_cover_sheet(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"about": ["Rivers"]}).to_excel(book, sheet_name="Cover")
        FRAME.to_excel(book, sheet_name="Data", startrow=3, startcol=2)
        book.sheets["Data"]["A1"] = "Daily flow, 2021"
    pd.testing.assert_series_equal(rlm.read_series(path), EXPECTED)


def test_xlsx_with_several_sheets(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        FRAME.to_excel(book, sheet_name="North", index=False)
        (-EXPECTED).to_excel(book, sheet_name="South", index=False, header=False)
    with pytest.warns(ReadingWarning, match="'North' is read; for 'South', give --sheet"):
        np.testing.assert_array_equal(rlm.read_series(path), VALUES)
    np.testing.assert_array_equal(rlm.read_series(path, sheet="south"), -VALUES)
    with pytest.raises(ValueError, match="no sheet 'East', only 'North', 'South'"):
        rlm.read_series(path, sheet="East")


@pytest.mark.parametrize("columns", [["Flow"], ["date", "Flow"]])
def test_an_empty_cell_in_a_sheet_is_a_gap_at_its_own_row(tmp_path, columns):
    path = tmp_path / "book.xlsx"
    FRAME.assign(Flow=EXPECTED.drop(8))[columns].to_excel(path, index=False)
    with pytest.raises(ValueError, match="row 10 has no value"):
        rlm.read_series(path)


@pytest.mark.parametrize("frame", [FRAME, FRAME.set_index("date")])
def test_parquet(tmp_path, frame):
    frame.to_parquet(tmp_path / "table")
    pd.testing.assert_series_equal(rlm.read_series(tmp_path / "table"), EXPECTED)


@pytest.mark.parametrize(
    "signs",
    [
        pd.Series(VALUES > 0),
        pd.Series(VALUES > 0, dtype="boolean"),
        pd.Series(np.where(VALUES > 0, "buy", "sell"), dtype="category"),
        pd.Series(np.sign(VALUES), dtype="Int8"),
    ],
)
def test_parquet_signs(tmp_path, signs):
    signs.to_frame("side").to_parquet(tmp_path / "table")
    np.testing.assert_array_equal(rlm.read_series(tmp_path / "table"), np.sign(VALUES))


def test_a_column_with_an_empty_name_is_one_among_several(tmp_path):
    pd.DataFrame({"": VALUES, "flow": VALUES[::-1]}).to_parquet(tmp_path / "table")
    with pytest.raises(ValueError, match="several columns"):
        rlm.read_series(tmp_path / "table")


def test_a_null_in_parquet_is_a_gap(tmp_path):
    FRAME.assign(Flow=EXPECTED.drop(8)).to_parquet(tmp_path / "table")
    with pytest.raises(ValueError, match="row 9 has no value"):
        rlm.read_series(tmp_path / "table")


@pytest.mark.parametrize(
    "array",
    [
        VALUES,
        VALUES.astype(">f8"),
        VALUES[:, None],
        VALUES[None, :],
        np.column_stack([np.arange(60) / 10, VALUES]),
        FRAME.to_records(index=False),
    ],
)
def test_npy(tmp_path, array):
    np.save(tmp_path / "array.npy", array)
    np.testing.assert_array_equal(rlm.read_series(tmp_path / "array.npy"), VALUES)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a pickle was loaded",)


def test_pickles_are_never_loaded(tmp_path):
    np.save(tmp_path / "array.npy", np.array([Trap()]), allow_pickle=True)
    (tmp_path / "series.csv").write_bytes(pickle.dumps(Trap()))
    for name in ("array.npy", "series.csv"):
        with pytest.raises(ValueError, match="never loaded"):
            rlm.read_series(tmp_path / name)


@pytest.mark.parametrize(
    ("write", "module", "package"),
    [(FRAME.to_excel, "openpyxl", "openpyxl"), (FRAME.to_parquet, "pyarrow.parquet", "pyarrow")],
)
def test_a_missing_engine_is_named_with_its_command(tmp_path, monkeypatch, write, module, package):
    write(tmp_path / "table.xlsx")
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"pip install {package}"):
        rlm.read_series(tmp_path / "table.xlsx")


@pytest.mark.parametrize(
    ("name", "write"),
    [("t.xlsx", FRAME.to_excel), ("t.parquet", FRAME.to_parquet), ("t.csv.gz", FRAME.to_csv)],
)
def test_half_a_download_is_called_damaged(tmp_path, name, write):
    path = tmp_path / name
    write(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(ValueError, match="damaged"):
        rlm.read_series(path)


def test_an_array_past_the_limit_is_refused_from_its_header_alone(tmp_path):
    with open(tmp_path / "huge.npy", "wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(ValueError, match="more than 67,108,864 rows"):
        rlm.read_series(tmp_path / "huge.npy")


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_a_decimal_mark_does_not_change_the_numbers_of_a_workbook(tmp_path, decimal):
    FRAME.to_excel(tmp_path / "book.xlsx", index=False)
    series = rlm.read_series(tmp_path / "book.xlsx", decimal=decimal, keep_gaps=True)
    assert series.to_dict() == FRAME.set_index("date").Flow.to_dict()


def test_a_hidden_sheet_is_read_only_by_name(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        (-EXPECTED).to_excel(book, sheet_name="Old", index=False)
        EXPECTED.to_excel(book, sheet_name="New", index=False)
        book.book.active = 1
        book.sheets["Old"].sheet_state = "hidden"
    np.testing.assert_array_equal(rlm.read_series(path), VALUES)
    np.testing.assert_array_equal(rlm.read_series(path, sheet="old"), -VALUES)


@pytest.mark.parametrize(
    ("start", "step"), [("1500-01", "M"), ("1990Q1", "Q"), ("2020-01-01", "D")]
)
def test_periods_in_parquet_are_time(tmp_path, start, step):
    periods = pd.period_range(start, periods=61, freq=step)
    EXPECTED.set_axis(periods.delete(9)).to_frame().to_parquet(tmp_path / "table")
    series = rlm.read_series(tmp_path / "table", keep_gaps=True)
    assert series.index.to_period(step).equals(periods)
    np.testing.assert_array_equal(series, np.insert(VALUES, 9, np.nan))


@pytest.mark.parametrize("form", ["xlsx", "parquet", "csv"])
@pytest.mark.parametrize("step", ["45min", "50h"])
def test_durations_are_time(tmp_path, form, step):
    spans, path = pd.timedelta_range(0, periods=61, freq=step), tmp_path / "table"
    frame = pd.DataFrame({"since": spans.delete(9), "Flow": VALUES})
    if form == "xlsx":
        book = pytest.importorskip("openpyxl").Workbook()
        for row in [[*frame], *([span.to_pytimedelta(), v] for span, v in frame.to_numpy())]:
            book.active.append(row)
        book.save(path)
    else:
        getattr(frame, f"to_{form}")(path, index=False)
    series = rlm.read_series(path, keep_gaps=True)
    assert list(series.index) == list(spans)
    np.testing.assert_array_equal(series, np.insert(VALUES, 9, np.nan))
