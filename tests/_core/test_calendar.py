"""A series with a time index comes back on its own regular dates."""

import datetime

import numpy as np
import pandas as pd
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar

from rlm._core.calendar import doubt, regular


def numbered(index):
    return pd.Series(np.arange(len(index), dtype=float), index, name="x")


def dates(frequency, n=400, start="2019-01-01", **options):
    return pd.date_range(start, periods=n, freq=frequency, **options)


GRIDS = [
    (dates("D"), "day", 365.25),
    (dates("D", tz="Europe/Paris"), "day", 365.25),
    (dates("h", 9000, tz="America/Chicago"), "hour", 8766),
    (dates("15min"), "15 minutes", 35064),
    (dates("100ms"), "0.1 seconds", 315576000),
    (dates("W"), "week", 365.25 / 7),
    (dates("28D"), "4 weeks", 365.25 / 28),
    (dates("MS"), "month", 12),
    (dates("ME"), "month", 12),
    (dates("MS") + pd.Timedelta(days=14), "month", 12),
    (dates("QE"), "quarter", 4),
    (dates("YS", 200, "1800"), "year", 1),
    (pd.period_range("1950-01", periods=400, freq="M"), "month", 12),
    (pd.period_range("1950Q1", periods=200, freq="Q"), "quarter", 4),
    (pd.timedelta_range(0, periods=400, freq="s"), "second", 31557600),
    (pd.Index(np.arange(622, 1285), name="Year"), "year", 1),
    (pd.Index(np.arange(1800, 2000)), "year", 1),
    (pd.Index(np.arange(0, 2000, 5), name="year"), "5 years", 0.2),
]


@pytest.mark.parametrize(("index", "name", "per_year"), GRIDS)
@pytest.mark.parametrize("arrange", ["rising", "falling", "shuffled", "doubled"])
def test_absent_dates_become_gaps(index, name, per_year, arrange):
    whole = numbered(index)
    whole.iloc[[7, *range(60, 125)]] = np.nan
    given = whole.dropna()
    given = {
        "rising": given,
        "falling": given.iloc[::-1],
        "shuffled": given.sample(frac=1, random_state=0),
        "doubled": given.repeat(2),
    }[arrange]
    series, step, notes, _ = regular(given)
    np.testing.assert_array_equal(series, whole)
    assert list(series.index) == list(index)
    assert step == (name, pytest.approx(per_year))
    assert bool(notes) == (arrange != "rising")
    assert regular(series)[1:3] == (step, ())


def test_weekends_and_holidays_are_no_gaps_but_a_fortnight_is():
    days = dates(pd.offsets.CustomBusinessDay(calendar=USFederalHolidayCalendar()), 1000)
    whole = numbered(days)
    whole.loc["2019-08-05":"2019-08-16"] = np.nan
    series, step, _, _ = regular(whole.dropna())
    pd.testing.assert_series_equal(series, whole, check_freq=False)
    assert step == ("working day", pytest.approx(251, abs=1))
    assert regular(series).step == step


def test_blank_weekends_are_no_gaps():
    working = numbered(dates("B"))
    pd.testing.assert_series_equal(regular(working.asfreq("D")).series, working, check_freq=False)


def test_the_nights_of_a_market_are_no_gaps():
    times = dates("5min", 20_000, "2019-02-20", tz="America/New_York")
    whole = numbered(times[times.day_of_week < 5]).between_time("09:30", "16:00")
    whole.iloc[100:103] = np.nan
    pd.testing.assert_series_equal(regular(whole.dropna()).series, whole)


@pytest.mark.parametrize("zone", ["Europe/Madrid", "Europe/Dublin", "America/Denver"])
@pytest.mark.parametrize("frequency", ["h", "30min"])
def test_a_change_of_the_clocks_is_no_gap(zone, frequency):
    whole = numbered(dates(frequency, 16_000, tz=zone).tz_localize(None))
    series, _, notes, _ = regular(whole)
    np.testing.assert_array_equal(series, whole)
    assert not notes


def test_an_hour_lost_on_another_sunday_is_a_gap():
    series = numbered(dates("h", 4000)).drop(pd.Timestamp("2019-03-17 02:00"))
    assert regular(series).series.isna().sum() == 1


def test_late_readings_are_still_regular():
    late = pd.to_timedelta(np.random.default_rng(0).integers(0, 90, 400), "s")
    series, step, _, _ = regular(numbered(dates("10min") + late).iloc[np.r_[:50, 70:400]])
    assert (len(series), series.isna().sum(), step.name) == (400, 20, "10 minutes")


@pytest.mark.parametrize("kind", ["trades", "busy trades", "heartbeats"])
def test_events_are_one_step_each(kind):
    rng = np.random.default_rng(0)
    seconds = {
        "trades": rng.exponential(3, 2000).cumsum().round(),
        "busy trades": rng.exponential(0.2, 2000).cumsum().round(),
        "heartbeats": (rng.normal(0.8, 0.04, 2000) * rng.choice([1] * 99 + [2], 2000)).cumsum(),
    }[kind]
    given = numbered(pd.Timestamp("2020-01-01") + pd.to_timedelta(seconds, "s"))
    series, step, notes, _ = regular(given)
    pd.testing.assert_series_equal(series, given)
    assert (step, notes) == (("event", None), ())


def test_very_sparse_dates_are_doubted():
    given = numbered(dates("D", 20_000)).sample(300, random_state=0).sort_index()
    assert "gaps could not be checked" in regular(given).notes[0]


def thinned(index, share, seed=0):
    return numbered(index).sample(frac=share, random_state=seed).sort_index()


@pytest.mark.parametrize("share", [0.06, 0.15, 0.35, 0.48])
@pytest.mark.parametrize(
    ("index", "name"),
    [
        (dates("D", 2000), "day"),
        (dates("D", 2000, tz="Europe/Paris"), "day"),
        (dates("h", 2000), "hour"),
        (dates("10min", 2000), "10 minutes"),
        (dates("W", 2000), "week"),
        (dates("ME", 2000), "month"),
        (pd.period_range("1000", periods=1000, freq="Y"), "year"),
        (pd.Index(np.arange(2000), name="year"), "year"),
    ],
)
def test_sparse_dates_are_a_record_with_gaps(index, name, share):
    given = thinned(index, share)
    series, step, notes, _ = regular(given)
    assert (step.name, notes) == (name, ())
    assert list(series.index) == list(index[int(given.iloc[0]) : int(given.iloc[-1]) + 1])
    assert series.dropna().to_dict() == given.to_dict()
    assert regular(series).step == step
    assert "have a gap" in doubt(given.index, given.to_numpy())


@pytest.mark.parametrize("days", [(0, 2, 4), (1, 4), (0, 3)])
def test_fixed_days_of_the_week_are_days_with_gaps(days):
    given = numbered(dates("D", 2000))
    given = given[given.index.day_of_week.isin(days)]
    series, step, _, _ = regular(given)
    assert (step.name, len(series)) == ("day", np.ptp(given) + 1)
    assert series.dropna().to_dict() == given.to_dict()


def test_visits_on_a_rough_schedule_keep_their_dates():
    waits = np.random.default_rng(0).integers(14, 36, 200)
    given = numbered(pd.Timestamp("2000-01-01") + pd.to_timedelta(waits.cumsum(), "D"))
    series, step, _, _ = regular(given)
    assert step.name == "day" and series.dropna().to_dict() == given.to_dict()


def test_visits_at_any_time_of_the_day_or_month():
    rng = np.random.default_rng(0)
    for index, late, name in (
        (dates("D", 2000), pd.to_timedelta(rng.integers(8 * 60, 17 * 60, 2000), "min"), "day"),
        (dates("MS", 2000), pd.to_timedelta(rng.integers(0, 28, 2000), "D"), "month"),
    ):
        given = thinned(index + late, 0.3)
        series, step, _, _ = regular(given)
        assert (step.name, len(series)) == (name, np.ptp(given) + 1)
        assert series.dropna().to_dict() == given.to_dict()
        assert regular(series).series.equals(series)


@pytest.mark.parametrize(("share", "name"), [(0.2, "day"), (0.67, "day"), (0.9, "working day")])
def test_only_a_nearly_whole_record_is_of_working_days(share, name):
    given = thinned(dates("B", 1500), share)
    for series in given, given.asfreq("D"):
        found, step, _, _ = regular(series)
        assert step.name == name
        assert (found.index.day_of_week > 4).any() == (name == "day")
    assert regular(given.reindex(dates("B", 1500))).step.name == "working day"


def test_sparse_hours_of_daylight_keep_their_nights():
    hours = dates("h", 9000)
    assert regular(thinned(hours[(hours.hour > 5) & (hours.hour < 19)], 0.3)).step == ("hour", 8766)


@pytest.mark.parametrize("kind", ["quiet trades", "quakes by day", "eruptions", "slow eruptions"])
def test_sparse_events_are_no_record_with_gaps(kind):
    rng = np.random.default_rng(0)
    seconds = {
        "quiet trades": rng.geometric(0.2, 2000).cumsum(),
        "quakes by day": 86400 * rng.exponential(4, 2000).cumsum().round(),
        "eruptions": 60 * rng.integers(6, 15, 2000).cumsum(),
        "slow eruptions": rng.integers(100_000, 300_000, 2000).cumsum(),
    }[kind]
    given = numbered(pd.Timestamp("2020-01-01") + pd.to_timedelta(seconds, "s"))
    series, step, _, _ = regular(given)
    assert series.equals(given) and step.name == "event"


@pytest.mark.parametrize(
    "index",
    [
        range(50),
        [5, 3, 9, *range(10, 57)],
        [f"a{i}" for i in range(50)],
        [*map(str, range(200101, 200151))],
        pd.Index(np.arange(50) ** 1.5, name="time"),
    ],
)
def test_an_index_that_is_not_time_is_left_alone(index):
    series, step, notes, _ = regular(numbered(pd.Index(index)))
    assert (series.tolist(), step, notes) == (list(range(50)), ("step", None), ())


SUMMER = dates("h", start="2021-03-20", tz="Europe/Berlin")
OLD = [datetime.date(1500, 1, 1) + datetime.timedelta(k) for k in range(400)]


@pytest.mark.parametrize(
    ("labels", "name"),
    [
        (dates("D").strftime("%Y-%m-%d"), "day"),
        (dates("D").strftime("%d/%m/%Y"), "day"),
        (dates("D").strftime("%Y%m%d"), "day"),
        (dates("MS").strftime("%b %Y"), "month"),
        (pd.CategoricalIndex(dates("MS").strftime("%Y-%m")), "month"),
        (dates("D").date, "day"),
        (dates("min").time, "minute"),
        ([time.isoformat() for time in SUMMER], "hour"),
        ([datetime.datetime.fromisoformat(time.isoformat()) for time in SUMMER], "hour"),
        (OLD, "day"),
        ([*map(str, OLD)], "day"),
        (pd.Index([datetime.datetime(*day.timetuple()[:3]) for day in OLD], dtype=object), "day"),
        (pd.period_range("1500-01", periods=400, freq="M"), "month"),
        (pd.period_range("1500-01", periods=400, freq="M").astype(object), "month"),
        (pd.timedelta_range(0, periods=400, freq="h").astype(object), "hour"),
        (pd.timedelta_range(0, periods=400, freq="h").astype(str), "hour"),
        ([*map(str, range(1600, 2000))], "year"),
    ],
)
def test_dates_kept_as_text_or_objects(labels, name):
    given = numbered(labels if isinstance(labels, pd.Index) else pd.Index(labels)).iloc[
        np.r_[:9, 10:400]
    ]
    series, step, notes, _ = regular(given)
    assert (np.flatnonzero(series.isna()).tolist(), step.name, notes) == ([9], name, ())
    assert "have a gap" in doubt(given.index, given.to_numpy())


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([f"moon {k} of Ur" for k in range(50)], name="date"),
        pd.Index([f"winter {year}" for year in range(1900, 1950)]),
        dates("D").strftime("%Y-%m-%d").insert(400, "Total"),
        dates("D", 12).strftime("%d/%m/%Y"),
        dates("D").strftime("%Y%m%d").astype(int).rename("date"),
        pd.MultiIndex.from_product([["Upper"], dates("D")]),
    ],
)
def test_an_index_that_only_looks_like_time_is_doubted(index):
    series, _, (note,), _ = regular(numbered(index))
    assert series.equals(numbered(index)) and "gaps could not be checked" in note
    assert doubt(index, series.to_numpy()) == note


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (dates("D").insert(5, pd.Timestamp("2019-01-05")), "different values first at 2019-01-05"),
        (dates("min").insert(400, pd.Timestamp("2091-01-01")), "leap by .* after value 400"),
        (dates("D", 900)[[0, *sorted({k * k % 887 for k in range(300)})]], "different values"),
        (dates("D").insert(5, pd.NaT), "position 5 is missing"),
    ],
)
def test_refusals(index, message):
    with pytest.raises(ValueError, match=message):
        regular(numbered(index))
