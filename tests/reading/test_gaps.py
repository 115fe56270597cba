import io

import numpy as np
import pandas as pd
import pytest

import rlm
from rlm.reading import ReadingWarning

VALUES = np.round(np.random.default_rng(0).normal(10, 5, 40), 1)


def read(text, **options):
    return rlm.read_series(io.StringIO(text), **options).tolist()


def table(changes, template="{i},{v}"):
    """A header, then the values in rows 2 to 41, but for `changes` by row."""
    cells = dict(enumerate(VALUES, 2)) | changes
    rows = [template.format(i=i, v=v) for i, v in cells.items()]
    return "\n".join([template.format(i="n", v="x"), *rows]) + "\n"


def dated(dates, form="%Y-%m-%d"):
    return "".join(f"{d:{form}},{v}\n" for d, v in zip(dates, VALUES, strict=False))


@pytest.mark.parametrize("template", ["{i},{v}", "{i}\t{v}", "{i} {v}", "{v}"])
@pytest.mark.parametrize("blank", ['""', "NA", "nan", "#N/A", "#DIV/0!", "null", "."])
def test_ends_are_trimmed_and_the_inside_is_an_error(template, blank):
    with pytest.warns(ReadingWarning, match="2 missing values at the start and 1 .* at the end"):
        assert read(table({2: blank, 3: blank, 41: blank}, template)) == list(VALUES[2:-1])
    with pytest.raises(ValueError, match=r"row 12 has no value \(2 missing.*--longest-run"):
        read(table({12: blank, 30: blank}, template))


def test_the_row_counts_titles_comments_and_blank_lines():
    text = "Title\n\n" + table({12: " "}).replace("\n5,", "\n# remark\n\n5,")
    with pytest.raises(ValueError, match="row 16 has no value"):
        read(text)


def test_the_longest_run():
    with pytest.warns(ReadingWarning, match="rows 13 to 29: 17 of the 38 values"):
        assert read(table({12: "", 30: ""}), longest_run=True) == list(VALUES[11:28])


def test_a_blank_line_in_a_lone_column_is_skipped_with_a_note():
    with pytest.warns(ReadingWarning, match=r"1 empty row skipped \(the first is row 12\)"):
        assert read(table({12: ""}, "{v}")) == list(np.delete(VALUES, 10))


def test_a_short_row_among_spaces_does_not_slip_into_another_column():
    with pytest.raises(ValueError, match="row 12 has no value"):
        read(table({12: ""}, "{i} {v} {i}"), column="x")


@pytest.mark.parametrize("code", [-99.9, -9999, 999.9, -32768, 9.96921e36])
def test_a_code_is_pointed_out_and_can_be_declared(code):
    text = table({12: code, 30: code})
    with pytest.warns(ReadingWarning, match=r"2 times, first in row 12\).*--missing="):
        assert read(text).count(code) == 2
    for declared in (code, str(code), ["M", code]):
        with pytest.raises(ValueError, match="row 12 has no value"):
            read(text, missing=declared)


def test_nines_among_their_neighbours_are_no_code():
    assert max(read("\n".join(map(str, [*range(60, 100), 75, 80])))) == 99


def test_a_declared_word_and_a_code_in_single_precision(tmp_path):
    with pytest.warns(ReadingWarning, match="trimmed"):
        assert read(table({2: "M", 41: "M"}), missing="M") == list(VALUES[1:-1])
    np.save(tmp_path / "x.npy", np.append(VALUES, -99.9).astype(np.float32))
    with pytest.warns(ReadingWarning, match="trimmed"):
        assert len(rlm.read_series(tmp_path / "x.npy", missing=-99.9)) == 40


def test_a_column_with_nothing_in_it():
    with pytest.raises(ValueError, match="every value"):
        read("a,b\n1.5,\n0.5,\n", column="b")


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%d-%b-%Y"])
@pytest.mark.parametrize("frequency", ["D", "MS"])
def test_absent_dates_are_pointed_out(form, frequency):
    dates = pd.date_range("2020-01-01", periods=41, freq=frequency)
    assert read(dated(dates, form)) == list(VALUES)
    with pytest.warns(ReadingWarning, match="skip or turn back at row 11"):
        assert read(dated(dates.delete(10), form)) == list(VALUES)
    with pytest.warns(ReadingWarning, match="rows 11 to 40"):
        assert read(dated(dates.delete(10), form), longest_run=True) == list(VALUES[10:])


def test_weekends_holidays_and_irregular_times_are_no_gaps():
    seconds = np.random.default_rng(0).exponential(60, 40).cumsum()
    for dates in (
        pd.bdate_range("2020-01-01", periods=41).delete(12),
        pd.Timestamp("2020-01-01") + pd.to_timedelta(seconds, "s"),
    ):
        assert read(dated(dates, "%Y-%m-%d %H:%M:%S")) == list(VALUES)


def test_two_stations_stacked_in_one_column_are_pointed_out():
    dates = pd.date_range("2020-01-01", periods=20)
    with pytest.warns(ReadingWarning, match="turn back at row 21|20 times stand in more") as caught:
        read(dated(dates.append(dates)))
    assert len(caught) == 2


def test_two_stations_that_take_turns_are_pointed_out_but_hours_and_weekdays_are_not():
    dates = pd.date_range("2020-01-01", periods=20).repeat(2)
    turns = pd.DataFrame({"date": dates, "site": ["Upper", "Lower"] * 20, "x": VALUES})
    with pytest.warns(ReadingWarning) as caught:
        read(turns.to_csv(index=False))
    assert "column 'site' ('Upper', 'Lower')" in str(caught[0].message)
    hours = turns.assign(site=["06:00", "18:00"] * 20, weekday=dates.day_name())
    assert read(hours.to_csv(index=False)) == list(VALUES)
