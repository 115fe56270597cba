"""One record, written in any layout and spelling, comes back whole or is refused."""

import io
import warnings

import numpy as np
import pandas as pd

import rlm

GERMAN = ["", "Jan", "Feb", "Mrz", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
# A bar parts the columns of a date.
DAILY = [
    *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y"),
    *("%d-%b-%y", "%d %B %Y", "%b %d, %Y", "%a %d %b %Y", "%Y-%m-%dT00:00:00Z", "%Y|%m|%d"),
    *("%d|%m|%Y", "%Y|%b|%d", "%Y|%j", "%Y-%j"),
]
SPELLINGS = {
    "YS": ["%Y", "%Y-%m-%d", "%d/%m/%Y"],
    "QS": ["%YQ{q}", "%Y-Q{q}", "Q{q} %Y", "%Y|Q{q}", "%Y-%m-%d", "{decimal:.2f}"],
    "MS": [
        *("%Y-%m", "%YM%m", "%Y%m", "%b %Y", "%B %Y", "%b-%y", "%m/%Y", "%Y %b", "{german} %Y"),
        *("%Y|%m", "%Y|%B", "{decimal:.3f}", "{middle:.2f}", "%Y.%m", *DAILY[:10]),
    ],
    "ME": DAILY[:10],
    "W": DAILY[:12],
    "D": DAILY,
    "B": DAILY,
    "h": [
        *("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S+01:00", "%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p"),
        *("%Y%m%d%H", "%Y-%m-%d|%H:%M", "%Y|%m|%d|%H", "%Y%m%d|%H"),
    ],
    "10min": ["%Y-%m-%d %H:%M:%S", "%d/%m/%Y|%H:%M", "%Y%m%d%H%M", "%Y|%m|%d|%H|%M"],
}
NAMES = {"%Y": "year", "%m": "month", "%b": "month", "%B": "month", "%d": "day", "%j": "doy"}
NAMES |= {"%H": "hour", "%M": "minute", "%H:%M": "time", "Q{q}": "quarter"}


def spell(date, form):
    decimal = date.year + (date.month - 1) / 12
    form = form.format(
        q=date.quarter, german=GERMAN[date.month], decimal=decimal, middle=decimal + 1 / 24
    )
    return date.strftime(form).split("|")


def write(seed):
    """A record with its gaps, and a file of it."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    step = pick(*SPELLINGS, "MS", "MS", "D")
    start = pd.Timestamp("1935-01-01") + pd.Timedelta(days=rng.integers(13_000))
    dates = pd.date_range(start, periods=rng.integers(60, 150), freq=step)
    record = pd.Series(rng.normal(pick(0, 12, 900), pick(3, 40), len(dates)).round(1), dates)
    # A few absent working days would be holidays.
    first, length = rng.integers(5, 30), pick(0, 6, 25) if step == "B" else pick(0, 1, 6, 25)
    absent = dates[first : first + length]
    record[absent.union(rng.choice(dates[1:-1], pick(0, 3)))] = np.nan
    separator, blank = pick(",", ";", "\t", "  "), pick("", "NA", "#NV", "########", "-999")
    blank = blank or "NaN" * (separator == "  ")
    cells = record.map(lambda v: blank if np.isnan(v) else f"{v}")
    cells = cells.str.replace(".", pick(".", ",") if separator == ";" else ".")

    if step in ("MS", "D") and rng.random() < 0.3:
        keys = [dates.year] if step == "MS" else [dates.year, dates.day]
        table = cells.set_axis(pd.MultiIndex.from_arrays([*keys, dates.month])).unstack()
        table = table.reindex(columns=range(1, 13), fill_value=blank).fillna(blank).reset_index()
        header = ["Year", "Day"][: len(keys)] + pick(GERMAN[1:], [*map(str, range(1, 13))])
        rows = table.astype(str).to_numpy().tolist()
    else:
        form = pick(*SPELLINGS[step])
        header = [NAMES.get(part, "date") for part in form.split("|")] + ["level"]
        rows = [[*spell(date, form), cell] for date, cell in cells.drop(absent).items()]
        if rng.random() < 0.3:
            header, rows = ["site", *header], [["Upper", *row] for row in rows]
        rows = pick(rows, rows, rows, [row for row in rows for _ in "12"])
    rows = [header] * (rng.random() < 0.8) + pick(rows, rows, rows[::-1])
    lines = [separator.join(f'"{c}"' if separator[0] in c else c for c in row) for row in rows]
    above = pick("", "", "Gauge 7, upper reach\n\n", "# made in 2020\n# unit: cm\n")
    return record, above + "\n".join(lines) + pick("", "\n", "\n\nSource: a gauge\n")


def outcome(seed):
    record, text = write(seed)
    with warnings.catch_warnings(action="ignore", category=rlm.ReadingWarning):
        try:
            series = rlm.read_series(io.StringIO(text), missing=-999, keep_gaps=True)
        except ValueError:
            return "refused"
    same = np.array_equal(series, record, equal_nan=True)
    if isinstance(series.index, pd.DatetimeIndex):
        return "whole" if same and (series.index == record.index).all() else "wrong"
    return "whole" if same and list(series.index) == list(record.index.year) else "wrong"


def test_a_record_comes_back_whole_or_is_refused():
    outcomes = {seed: outcome(seed) for seed in range(150)}
    assert [seed for seed, found in outcomes.items() if found == "wrong"] == []
    assert [*outcomes.values()].count("whole") >= 135
