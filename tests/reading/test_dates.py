"""Dates put the rows in order and show the gaps."""

import io

import numpy as np
import pandas as pd
import pytest

import rlm
from rlm.reading import ReadingWarning

VALUES = np.round(np.random.default_rng(0).normal(10, 5, 600), 1)


def file(times, header="date,x"):
    return "\n".join([header, *map("{},{}".format, times, VALUES)])


def read(text, **options):
    return rlm.read_series(io.StringIO(text), **{"keep_gaps": True} | options)


@pytest.mark.parametrize("form", ["%d-%b-%y", "%m/%d/%y", "%b-%y", "%y%m%d"])
def test_two_digit_years_do_not_jump(form):
    months = pd.date_range("1960-01-01", periods=600, freq="MS")
    assert list(read(file(months.strftime(form))).index) == list(months)


def test_day_or_month_first_is_settled_by_the_whole_column_or_asked():
    days = pd.date_range("2020-01-01", periods=13)
    for form in "%d/%m/%Y", "%m/%d/%Y":
        assert list(read(file(days.strftime(form))).index) == list(days)
    text = file(days[:12].strftime("%d/%m/%Y"))
    with pytest.raises(ValueError, match=r"2020-01-02 could be 2020-02-01.*--dates=dmy"):
        read(text)
    assert read(text, dates="dmy").index[-1] == pd.Timestamp("2020-01-12")
    assert read(text, dates="mdy").index[-1] == pd.Timestamp("2020-12-01")
    assert read(text, keep_gaps=False).tolist() == list(VALUES[:12])


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("timestamp,x", lambda t: int(t.timestamp())),
        ("time_ms,x", lambda t: int(t.timestamp() * 1000)),
        ("Date,x", lambda t: (t - pd.Timestamp("1899-12-30")).days),
        ("year,x", lambda t: f"{t.year + (t.day_of_year - 0.5) / (365 + t.is_leap_year):.4f}"),
    ],
)
def test_dates_that_are_written_as_numbers(header, spell):
    days = pd.date_range("2019-11-01", periods=200)
    series = read(file(map(spell, days.delete([50, 51])), header))
    assert list(series.index) == list(days)
    assert np.flatnonzero(series.isna()).tolist() == [50, 51]


@pytest.mark.parametrize(
    ("header", "form", "step"),
    [
        ("yy,mm", "%y,%m", "MS"),
        ("yy,mm,dd", "%y,%m,%d", "D"),
        ("week", "%G%V", "W-MON"),
        ("date,time", "%Y-%m-%d,%H%M", "30min"),
        ("date,time", "%d.%m.%Y,%H", "h"),
        ("year,doy,hhmm", "%Y,%j,%H%M", "30min"),
    ],
)
def test_parts_of_a_date_as_bare_numbers(header, form, step):
    times = pd.date_range("1990-01-01", periods=300, freq=step)
    series = read(file(times.delete([50, 51]).strftime(form), header + ",x"))
    assert list(series.index) == list(times)
    assert np.flatnonzero(series.isna()).tolist() == [50, 51]


def test_dates_that_are_not_the_time_of_a_row_do_not_move_it():
    days = pd.date_range("2020-01-01", periods=600)
    scattered = np.random.default_rng(0).permutation(pd.date_range("1950", periods=9000).date)
    for births in scattered, scattered[599::-1]:
        with pytest.warns(ReadingWarning, match="unevenly|turn back"):
            assert read(file(births)).tolist() == list(VALUES)
        both = map("{},{}".format, births, days.date)
        assert list(read(file(both, "born,seen,x")).index) == list(days)


def test_a_gap_that_is_closed_is_named_with_its_size():
    months = pd.date_range("1950-01-01", periods=400, freq="MS").delete([*range(200, 230), 300])
    note = r"row 202 \(a gap of 30 months after 1966-08-01\) and in 1 more place"
    with pytest.warns(ReadingWarning, match=note):
        read(file(months.strftime("%b %Y")), keep_gaps=False)


def test_times_of_day_run_past_midnight():
    times = pd.date_range("2020-01-01 22:00", periods=300, freq="min").delete(200)
    assert np.flatnonzero(read(file(times.strftime("%H:%M"))).isna()).tolist() == [200]


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M%z"])
@pytest.mark.parametrize("start", ["2021-03-12", "2021-10-25"])
@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Chicago"])
def test_a_change_of_the_clocks_is_no_gap(form, start, zone):
    hours = pd.date_range(start, periods=600, freq="h", tz=zone)
    for keep in True, False:
        assert read(file(hours.strftime(form)), keep_gaps=keep).tolist() == list(VALUES)


def test_holidays_are_no_gap_but_a_month_of_working_days_is():
    days = pd.bdate_range("2020-01-01", periods=300).delete([30, 99, 100])
    series = read(file(days.delete(range(200, 220))))
    assert (list(series.index), series.isna().sum()) == (list(days), 20)


def test_events_stay_in_their_order_one_step_each():
    seconds = np.random.default_rng(0).exponential(2, 600).cumsum().round()
    for times in pd.to_datetime(seconds, unit="s"), np.abs(VALUES).cumsum().round(1):
        assert read(file(times, "time,x")).tolist() == list(VALUES)


@pytest.mark.parametrize("keep", [True, False])
@pytest.mark.parametrize("seconds", [np.arange(600) * 86400, VALUES.clip(1).cumsum()])
def test_newest_first_and_doubled_rows_are_mended_with_a_note(keep, seconds):
    times = pd.Timestamp("2020-01-01") + pd.to_timedelta(seconds, "s")
    header, *rows = file(times).split("\n")
    for changed, note in (
        (rows[::-1], "newest to oldest"),
        (sorted(2 * rows), "first is 2020-01-01"),
    ):
        with pytest.warns(ReadingWarning, match=note):
            assert read("\n".join([header, *changed]), keep_gaps=keep).tolist() == list(VALUES)


def test_different_values_at_one_date_are_named():
    text = file(pd.date_range("2020-01-01", periods=599).insert(9, pd.Timestamp("2020-01-09")))
    with pytest.raises(ValueError, match=r"different values first at 2020-01-09.*--dates=none"):
        read(text)
    assert read(text, dates="none").tolist() == list(VALUES)


def test_a_time_that_cannot_be_read_is_said_to_be():
    with pytest.warns(ReadingWarning, match="'date' looks like time.*gaps could not be checked"):
        assert read(file(f"moon {k} of Ur" for k in range(600))).tolist() == list(VALUES)
    days = pd.date_range("2020-01-01", periods=600)
    with pytest.warns(ReadingWarning, match="'date' looks like time"):
        read(file(days.strftime("%d%m%y")), column="x")
    hours = pd.date_range("2020-01-01", periods=600, freq="h")
    once = (f"{t.date() if t.hour == 0 else ''},{t:%H:%M}" for t in hours)
    with pytest.warns(ReadingWarning, match="'date' looks like time"):
        read(file(once, "date,time,x"))
    text = file(days.date).replace("2020-02-03", "2020-02-30")
    with pytest.raises(ValueError, match="row 35 has a value, but no time"):
        read(text)
    with pytest.warns(ReadingWarning, match="row 35 has a value, but no time"):
        assert read(text, keep_gaps=False).tolist() == list(VALUES)


def test_a_mistyped_year_is_refused_and_not_filled():
    hours = pd.date_range("2020-01-01", periods=600, freq="h")
    with pytest.raises(ValueError, match="the dates leap"):
        read(file(hours).replace("2020-01-25 23", "2200-01-25 23"))


def test_a_date_astray_does_not_carry_its_value_off():
    text = file(pd.date_range("2020-01-01", periods=600).date).replace("2020-02-20", "2002-02-20")
    with pytest.raises(ValueError, match="2002-02-20 stands between 2020-02-19 and 2020-02-21"):
        read(text)
    with pytest.warns(ReadingWarning, match="may be mistyped|turn back"):
        assert read(text, keep_gaps=False).tolist() == list(VALUES)


def test_dated_rows_at_the_ends_are_kept_as_gaps():
    series = read(
        "date,x\n2020-03-13,\n2020-03-14,1.5\n2020-03-15,0.5\n2020-03-16,Ice", missing="Ice"
    )
    np.testing.assert_array_equal(series, [np.nan, 1.5, 0.5, np.nan])


@pytest.mark.parametrize("start", ["1500", "2000"])
@pytest.mark.parametrize(
    ("header", "form", "step"),
    [
        ("date", "{0.year}-{0.month:02}-{0.day:02}", "D"),
        ("date", "{0.day}/{0.month}/{0.year}", "D"),
        ("year,month", "{0.year},{0.month}", "M"),
        ("year", "{0.year}", "Y"),
    ],
)
def test_sparse_dates_are_gaps(start, header, form, step):
    kept = np.unique([0, 599, *np.random.default_rng(0).choice(600, 100)])
    times = pd.period_range(start, periods=600, freq=step)[kept]
    series = read(file(map(form.format, times), header + ",x"))
    assert np.flatnonzero(series.notna()).tolist() == kept.tolist()
