"""Whoever follows the advice in a message gets the right values."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import rlm
from rlm.cli._parser import parser
from rlm.cli._reading import read

RNG = np.random.default_rng(0)
A, B = np.rint(1000 + 200 * rlm.FARIMA(0.8).simulate(731, size=2, rng=0)).astype(int)
DAYS = pd.date_range("2019-01-01", "2020-12-31")


def refusal(text, *column):
    with pytest.raises(ValueError) as caught:
        rlm.read_series(io.StringIO(text), *column, keep_gaps=True)
    return str(caught.value)


@pytest.fixture
def followed(tmp_path):
    """The record that `rlm fit` reads, once given each option that its refusal spells out."""

    def followed(text, *column):
        (tmp_path / "x").write_text(text)
        flags = re.findall(r"(--along-rows|--\w+=.*?) \(", refusal(text, *column))
        flags += [f"--column={name}" for name in column]
        assert flags
        arguments = parser().parse_args(["fit", str(tmp_path / "x"), *shlex.split(" ".join(flags))])
        return read(arguments, keep_gaps=True)[0]

    return followed


def lines(rows, mark=" "):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


def decades(label, values, first):
    """Ten values to a row behind a label and a year, and a mark at the end."""
    years = pd.Series([*values, 999], np.arange(len(values) + 1) + first)
    return [[label, part.index[0], *part] for _, part in years.groupby(years.index // 10)]


@pytest.mark.parametrize("mark", [" ", ","])
@pytest.mark.parametrize("first", [1800, 1803])
def test_wrapped_series_are_offered_by_label_and_dated_by_their_counter(followed, mark, first):
    rows = decades("elm1", A[:200], first)
    for text in lines(rows, mark), lines(rows + decades("elm2", B[:200], 1750), mark):
        found = followed(text)
        assert found.series.to_dict() == dict(enumerate(A[:200], first))
        assert "(999) is left out" in found.notes[-1]


def test_series_that_are_labelled_by_number_are_refused():
    text = lines(decades(101, A[:200], 1800) + decades(102, B[:200], 1800))
    assert refusal(text).endswith("column 1 ('101', '102'); keep the rows of one")


def months(**series):
    long = pd.DataFrame(series, pd.MultiIndex.from_arrays([DAYS.year, DAYS.month, DAYS.day]))
    wide = long.stack().unstack(2, fill_value=-9999).add_prefix("v")
    return wide.rename_axis(["year", "month", "what"])


@pytest.mark.parametrize("header", [True, False])
def test_a_calendar_of_two_quantities_offers_each(followed, header):
    text = months(high=A, low=B).to_csv(header=header)
    assert "('high', 'low')" in refusal(text)
    series = followed(text).series
    assert (series.name, series.to_dict()) == ("high", dict(zip(DAYS, A, strict=True)))
    with pytest.warns(rlm.reading.ReadingWarning, match="one series of days"):
        assert rlm.read_series(io.StringIO(text), "LOW").tolist() == list(B)
    with pytest.raises(ValueError, match="several series"):
        rlm.read_series(io.StringIO(text), along_rows=True)


@pytest.mark.parametrize("order", ["date", "site"])
def test_a_long_table_offers_each_label(followed, order):
    wide = pd.DataFrame({"High Weir": A, "Mill": B}, DAYS).rename_axis(index="date", columns="site")
    long = wide.stack().rename("x").reset_index().sort_values(order, kind="stable")
    assert followed(long.to_csv(index=False)).series.to_dict() == wide["High Weir"].to_dict()
    two = long.assign(y=-long.x).to_csv(index=False)
    assert refusal(two, "x").endswith("keep the rows of one")


def test_columns_that_count_the_rows_are_no_data(followed):
    rows = [[7, 50 + k // 12, k % 12 + 1, *A[6 * k : 6 * k + 6]] for k in range(120)]
    assert followed(lines(rows)).series.tolist() == list(A[:720])


def test_twelve_to_a_row_are_offered_despite_a_season(followed):
    x = A[:720] + np.rint(900 * np.sin(np.arange(720) * np.pi / 6))
    assert followed(lines(x.reshape(-1, 12))).series.tolist() == list(x)


def test_columns_with_names_of_their_own_are_not_offered_along_the_rows():
    assert "--along" not in refusal(lines([["rain", "snow"], *A[:720].reshape(-1, 2)]))


def test_quarters_are_time_and_not_labels():
    rows = [[1950 + k // 4, f"Q0{k % 4 + 1}", A[k]] for k in range(200)]
    series = rlm.read_series(io.StringIO(lines(rows, ",")), keep_gaps=True)
    assert (series.tolist(), series.index[1].month) == (list(A[:200]), 4)


def test_coarse_values_are_not_taken_for_labels(followed):
    signs = np.sign(A[:720] - 1000.5)
    assert followed(lines(signs.reshape(-1, 8))).series.tolist() == list(signs)


@pytest.mark.parametrize(
    "table",
    [
        RNG.normal([10, 1000, 70], 5, (300, 3)),
        RNG.normal(size=(300, 14)).cumsum(axis=0),
        RNG.normal(size=(300, 1)) + RNG.normal(0, 0.1, (300, 14)),
    ],
    ids=["quantities", "prices", "sensors"],
)
def test_series_side_by_side_are_not_offered_along_the_rows(table):
    for header in False, True:
        text = pd.DataFrame(table).add_prefix("s").to_csv(index=False, header=header)
        assert refusal(text).endswith("choose one with --column (column= in Python)")


@pytest.mark.parametrize(
    "above",
    [
        "[Setup]\nRate=5\n\n[Zones]\n190\n180\n0\n0\n\n[Beats]\n",
        "patient 4\n02-Feb-2020\n09:15\n 2\n00\nV123\nF\n",
        "warm-up\n" + "70\n71\n" * 40 + "\nexercise\n",
    ],
)
def test_a_heading_among_the_numbers_calls_for_skipping(followed, above):
    text = above + lines(A[:, None])
    assert "--missing" not in refusal(text)
    assert followed(text).series.tolist() == list(A)


def test_the_header_of_a_later_table_is_not_skipped(followed):
    text = lines([["low", "high"], *[[3, 9]] * 9, ["a", "b"], *zip(A, B, strict=True)], ",")
    assert followed(text, "2").series.to_frame().to_dict("list") == {"b": list(B)}


def test_skipping_is_not_advised_where_it_would_lose_most_values():
    message = refusal(lines([["x"], *A[:600, None], ["x"], *A[600:, None]]))
    assert "delete the headings" in message and "--" not in message


@pytest.mark.parametrize("places", [[5], [5, 6, 300], range(100, 200)])
def test_a_word_in_a_dated_row_is_offered_as_missing(followed, places):
    cells = pd.Series(A, DAYS, dtype=object, name="x")
    cells.iloc[[*places]] = "no read"
    assert np.flatnonzero(followed(cells.to_csv()).series.isna()).tolist() == [*places]


@pytest.mark.parametrize("cell", ["about 3", "1.2.3", "12-15"])
def test_a_spoilt_number_is_not_offered_as_missing(cell):
    assert refusal(lines([*A[:99, None], [cell], *B[:, None]])).endswith("correct it")


def test_a_row_of_numbers_is_not_called_a_title():
    assert "--skip" not in refusal("n,x\n1,999.5\n2,1,234.5\n3,12.5\n4,13.5\n5,1.5\n")


def test_a_counter_that_starts_again_each_year_is_passed_over(followed):
    rows = [[2001 + k // 36, k % 36 * 10 + 1, *A[10 * k : 10 * k + 10]] for k in range(72)]
    found = followed(lines(rows))
    assert found.series.tolist() == list(A[:720]) and "could not be checked" in found.notes[0]


def test_trades_that_share_a_time_are_not_several_series():
    times = pd.to_datetime(RNG.exponential(1, 731).cumsum().round(), unit="s")
    trades = pd.DataFrame({"by": [f"firm{k % 300}" for k in range(731)], "x": A}, times)
    assert rlm.read_series(io.StringIO(trades.to_csv()), keep_gaps=True).tolist() == list(A)


@pytest.mark.parametrize("time", [DAYS, np.arange(731)], ids=["dates", "trials"])
@pytest.mark.parametrize("order", ["time", "station"])
def test_stations_that_are_numbered_are_not_joined(time, order):
    wide = pd.DataFrame({1001: A, 1002: B}, time).rename_axis(index="time", columns="station")
    long = wide.stack().rename("x").reset_index().sort_values(order, kind="stable")
    message = refusal(long.to_csv(index=False), "x")
    assert "several series" in message
    assert order == "time" or message.endswith("('1001', '1002'); keep the rows of one")


def test_blocks_of_labels_without_times_get_a_note_and_a_column_of_marks_does_not():
    text = pd.DataFrame({"who": ["ann"] * 731 + ["bo"] * 731, "x": [*A, *B]}).to_csv(index=False)
    with pytest.warns(rlm.reading.ReadingWarning, match="may belong to several.*--column=ann"):
        assert rlm.read_series(io.StringIO(text)).tolist() == [*A, *B]
    assert rlm.read_series(io.StringIO(text), "bo").tolist() == list(B)
    marks = pd.DataFrame({"state": np.where(B > 1000, "fine", "poor"), "x": A})
    assert rlm.read_series(io.StringIO(marks.to_csv(index=False))).tolist() == list(A)


def test_a_second_run_is_not_joined_to_the_first():
    message = refusal(lines([["Run A"], *A[:, None], ["Run B"], *B[:600, None]]))
    assert "a heading among the numbers" in message and "--missing" not in message
