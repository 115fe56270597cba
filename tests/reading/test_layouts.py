"""Calendars, wrapped rows, wide tables, and rows that must not be lost."""

import io
import tarfile
import warnings

import numpy as np
import pandas as pd
import pytest

import rlm
from rlm.reading import ReadingWarning
from rlm.reading.records import Options, read_records

VALUES = np.round(np.random.default_rng(0).normal(10, 5, 240), 1)
MONTHS = pd.date_range("1950-01-01", periods=240, freq="MS")
BY_YEAR = pd.DataFrame(
    VALUES.reshape(20, 12), pd.Index(range(1950, 1970), name="Year"), MONTHS[:12].strftime("%b")
)
COLUMN = "level\n" + "".join(f"{v}\n" for v in VALUES)


def read(text, *column, **options):
    return rlm.read_series(io.StringIO(text), *column, **options)


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("annual", [None, "mean", "sum"])
def test_a_year_to_a_row(header, separator, annual):
    table = BY_YEAR.assign(Annual=BY_YEAR.agg(annual, axis=1).round(1)) if annual else BY_YEAR
    with pytest.warns(ReadingWarning, match="one series of months"):
        series = read(table.to_csv(sep=separator, header=header), keep_gaps=True)
    assert series.to_dict() == dict(zip(MONTHS, VALUES, strict=True))


@pytest.mark.parametrize("along_rows", [False, True])
def test_months_in_any_order_and_the_year_last(along_rows):
    table = BY_YEAR.assign(Annual=BY_YEAR.mean(axis=1)).reset_index()
    for columns in sorted(table), [*table][::-1]:
        with pytest.warns(ReadingWarning, match="one series of months"):
            series = read(table[columns].to_csv(index=False), along_rows=along_rows, keep_gaps=True)
        assert series.to_dict() == dict(zip(MONTHS, VALUES, strict=True))


def test_a_water_year_begins_in_the_year_before():
    table = BY_YEAR.set_axis(np.roll(BY_YEAR.columns, 3), axis=1)
    with pytest.warns(ReadingWarning, match="'Oct' to 'Sep'.*in the year before"):
        series = read(table.to_csv(), keep_gaps=True)
    assert series.to_dict() == dict(zip(MONTHS.shift(-3), VALUES, strict=True))


def test_the_offer_to_read_along_leaves_out_years_and_annual_means():
    unknown = BY_YEAR.set_axis([*"ABCDEFGHIJKL"], axis=1).assign(Z=BY_YEAR.mean(axis=1))
    quarters = pd.DataFrame(VALUES.reshape(60, 4)).add_prefix("Q").assign(year=range(1950, 2010))
    for text in unknown.to_csv(), quarters.to_csv(index=False):
        with pytest.raises(ValueError, match="--along-rows"):
            read(text)
        with pytest.warns(ReadingWarning, match="series of months|'year' is passed over"):
            assert read(text, along_rows=True).tolist() == list(VALUES)


def test_a_calendar_on_its_side_is_not_read_along_the_rows():
    with pytest.raises(ValueError, match="transpose"):
        read(BY_YEAR.T.to_csv(index_label="month"), along_rows=True)


def test_an_empty_column_beside_dates_is_named():
    with pytest.raises(ValueError, match="column 'flow' is missing"):
        read(pd.DataFrame({"flow": np.nan}, MONTHS).to_csv(index_label="date"))


@pytest.mark.parametrize("separator", [",", "\t", " "])
@pytest.mark.parametrize("odd", ["# 7|1.5", "|", "7", '7|"1.5"', "7|#NV", "7|1|2", "7|about"])
def test_plain_blocks_are_read_as_their_lines_would_be(monkeypatch, separator, odd):
    rows = [f"{k}|{v}" for k, v in enumerate(VALUES)]
    text = "\n".join(["n|x", *rows[:150], odd, *rows[151:], "Total|9"]).replace("|", separator)

    def outcome():
        try:
            (record,) = read_records(io.StringIO(text), "x", Options(keep_gaps=True, dates="none"))
        except ValueError as error:
            return str(error)
        return record.series.fillna(-1).tolist(), record.notes

    by_lines = outcome()  # The odd row spoils the one block.
    monkeypatch.setattr("rlm.reading._table.text._BLOCK", 500)
    assert outcome() == by_lines


def test_one_month_of_a_calendar_is_said_to_be_only_that():
    with pytest.warns(ReadingWarning, match="one month of each year, and that is all"):
        assert read(BY_YEAR.to_csv(), "jan").tolist() == list(VALUES[::12])


def test_a_calendar_whose_last_year_is_not_over():
    text = BY_YEAR.to_csv(sep=" ").rsplit(" ", 5)[0]
    with pytest.warns(ReadingWarning, match="months|trimmed 5"):
        assert read(text, keep_gaps=True).tolist() == list(VALUES[:-5])


@pytest.mark.parametrize("across", ["month", "day"])
@pytest.mark.parametrize("header", [True, False])
def test_days_that_no_calendar_has_are_no_gaps(across, header):
    days = pd.date_range("2019-01-01", "2020-12-31")
    long = pd.DataFrame({"year": days.year, "month": days.month, "day": days.day})
    table = long.assign(x=np.resize(VALUES, len(days))).set_index([*long]).x.unstack(across)
    with pytest.warns(ReadingWarning, match="one series of days"):
        series = read(table.to_csv(na_rep="-999", header=header), keep_gaps=True)
    assert series.to_dict() == dict(zip(days, np.resize(VALUES, len(days)), strict=True))


@pytest.mark.parametrize("width", [7, 9, 12])
@pytest.mark.parametrize("separator", [" ", ","])
def test_wrapped_values_are_offered_and_read_along_the_rows(width, separator):
    text = "\n".join(separator.join(map(str, VALUES[k : k + width])) for k in range(0, 240, width))
    with pytest.raises(ValueError, match="--along-rows"):
        read(text)
    assert read(text, along_rows=True).tolist() == list(VALUES)


def test_lines_at_the_top_can_be_skipped():
    assert read("1\n2\n3\n" + COLUMN, skip=3).tolist() == list(VALUES)


@pytest.mark.parametrize("error", ["#NV", "########", "***", "#WERT!", "#¡DIV/0!", "#Н/Д", "#NOM?"])  # noqa: RUF001
@pytest.mark.parametrize("rest", ["", ";a", "\t2"])
def test_spreadsheet_errors_are_gaps_and_not_comments(error, rest):
    cells = [error if k in (9, 99) else str(v) for k, v in enumerate(VALUES)]
    series = read("".join(f"{cell}{rest}\n" for cell in cells), 1, keep_gaps=True)
    assert (len(series), np.flatnonzero(series.isna()).tolist()) == (240, [9, 99])


def test_a_row_that_is_commented_out_is_noted():
    with pytest.warns(ReadingWarning, match=r"1 row left out as comments \(the first is row 5\)"):
        assert len(read(COLUMN.replace(f"\n{VALUES[3]}", f"\n# {VALUES[3]}", 1))) == 239


def test_lone_quotes_far_apart_swallow_nothing():
    rows = [f"{v},{chr(34) if k in (20, 60) else 'ok'}" for k, v in enumerate(VALUES)]
    assert read("\n".join(["x,remark", *rows])).tolist() == list(VALUES)


@pytest.mark.parametrize("mode", ["w", "w:gz", "w:xz"])
def test_a_tar_archive_is_opened_or_refused_by_name(tmp_path, mode):
    (tmp_path / "a.csv").write_text(COLUMN)
    for names in ["a.csv"], ["a.csv", "b.csv"]:
        with tarfile.open(tmp_path / str(len(names)), mode) as archive:
            for name in names:
                archive.add(tmp_path / "a.csv", name)
    pd.testing.assert_series_equal(rlm.read_series(tmp_path / "1"), pd.Series(VALUES, name="level"))
    with pytest.raises(ValueError, match="tar archive holds 2 files"):
        rlm.read_series(tmp_path / "2")


@pytest.mark.parametrize(
    ("above", "name"),
    [
        ("site\tflow\n15s\t14n\n", "flow"),
        ("# river\tgauge\nsite\tflow\n", "flow"),
        ("# unit: cm\n", None),
        ("# made in Bern\n# by us\n", None),
    ],
)
def test_a_name_comes_from_the_header(above, name):
    text = above + "".join(f"Upper\t{v}\n" for v in VALUES)
    for mark in "\t ,":
        pd.testing.assert_series_equal(read(text.replace("\t", mark)), pd.Series(VALUES, name=name))


def test_every_column_is_read_and_a_bad_one_gives_its_reason():
    table = pd.DataFrame({"young": VALUES, "spoilt": VALUES.astype(str), "empty": np.nan}, MONTHS)
    table.iloc[[0, 1, 50], 0], table.iloc[70, 1] = np.nan, "about 3"
    text = io.StringIO(table.to_csv(index_label="date"))
    young, spoilt, empty = read_records(text, None, Options(keep_gaps=True), all_columns=True)
    assert young.series.to_dict() == pytest.approx(table.young[2:].to_dict(), nan_ok=True)
    assert (young.error, young.notes) == (None, ("trimmed 2 missing values at the start",))
    assert spoilt.series.name == "spoilt" and "row 72 holds 'about 3'" in spoilt.error
    assert "column 'empty' is missing" in empty.error


@pytest.mark.parametrize(
    ("limit", "text", "message"),
    [
        ("_base.MOST_COLUMNS", ("1," * 200 + "1\n") * 40, "more than 100 columns"),
        ("_base.MAX_LENGTH", "1," * 200, "more than 100 rows"),
        ("_table.text.LONGEST_LINE", COLUMN + "1" * 200, "line that has '111.*longer than 100"),
        ("_table.text.LONGEST_FIELD", COLUMN + "a" * 200, "field that has 'aaa.*longer than 100"),
    ],
    ids=["columns", "one row", "line", "field"],
)
def test_limits(monkeypatch, limit, text, message):
    monkeypatch.setattr(f"rlm.reading.{limit}", 100)
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize("name", ["t.xlsx", "t.parquet", "t.csv.gz", "t.csv.xz", "t.zip", "t.npy"])
def test_damage_anywhere_gives_numbers_or_a_value_error(tmp_path, name):
    path, table = tmp_path / name, pd.DataFrame({"x": VALUES[:40]})
    writers = {
        "xlsx": table.to_excel,
        "parquet": table.to_parquet,
        "npy": lambda p: np.save(p, table),
    }
    writers.get(path.suffix[1:], table.to_csv)(path)
    whole, refused = path.read_bytes(), 0
    for place in range(4, len(whole), len(whole) // 25):
        path.write_bytes(whole[:place] + b"\xff" * 4 + whole[place + 4 :])
        with warnings.catch_warnings(action="ignore", category=ReadingWarning):
            try:
                assert np.isfinite(rlm.read_series(path)).all()
            except ValueError:
                refused += 1
    assert refused
