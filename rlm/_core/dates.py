"""What a date or a time of day says, however it is spelled.

pandas wants one format for a column, English months and a century that turns at 1969, so it is
left the ISO dates, and the other spellings are taken apart here.
"""

import datetime
import functools
import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

ORDERS = ("dmy", "mdy", "ymd")
#: Times are counted in microseconds.
MINUTE, HOUR, DAY = 60e6, 3600e6, 86400e6

_NAMES = """january januar jänner janvier enero gennaio januari janeiro
february februar février fevrier febrero febbraio februari fevereiro
march märz maerz mrz mars marzo maart mrt março
april avril abril aprile
may mai mayo maggio mei maio maj
june juni juin junio giugno junho
july juli juillet julio luglio julho
august août aout agosto augustus
september septembre septiembre settembre setembro
october oktober octobre octubre ottobre outubro
november novembre noviembre novembro
december dezember décembre decembre diciembre dicembre dezembro"""
#: The number of a month, by its name or by the first three or more letters of it.
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_NAMES.splitlines(), 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_FILLER = re.compile(
    r"t|st|nd|rd|th|of|de|at|[年月日]|(mon|tue|wed|thu|fri|sat|sun)(s|rs|\w*day)?|mo|di|mi|do|fr|sa|so"
)
_TIME = re.compile(
    r"(?<![\d:])(\d{1,3}):(\d\d?)(?::(\d\d?(?:[.,]\d+)?))?(?: ?([ap])\.?m\.?)?"
    r"(?: ?(?:z|utc|gmt|uhr|[a-z]{1,2}[sde]t)\b)?(?: ?([+-])(\d\d):?(\d\d)?$)?"
)
_COMPACT = re.compile(r"(\d{8}|.*\d(?= \d{4}z))[t _]?(\d\d)(\d\d)?(\d\d)?z?")
#: A time of day or a duration, without a date.
CLOCK = re.compile(r"(\d+ days?,? )?\d+:[^/]{2,24}")
_SPAN = re.compile(r"(\d{1,5}) days?,? (?=\d+:)")
_ISO = re.compile(r"(?!00)\d{4}-\d\d-\d\d([T ][\d:.]+Z?)?")
#: Year, month and day in each of the ORDERS, for a time of day without a date.
NO_DAY = (1970, 1, 1) * 3


class AmbiguousDatesError(ValueError):
    """Dates that make as much sense in two of the ORDERS."""

    def __init__(self, message: str, orders: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.orders = orders


def stamp(text: str) -> tuple[float, ...] | None:
    """Year, month and day in each of the ORDERS, then seconds into the day and ahead of UTC.

    `text` is in lower case. None if it has not the shape of a date or a time.
    """
    if compact := _COMPACT.fullmatch(text):
        text = "{} {}:{}:{}".format(*compact.groups("00"))
    seconds = offset = 0.0
    if span := _SPAN.match(text):
        seconds, text = 86400 * int(span[1]), text[span.end() :]
    if time := _TIME.search(text):
        hour, minute, second, half, sign, ahead, more = time.groups("0")
        hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half == "p")
        seconds += 3600 * hours + 60 * int(minute) + float(second.replace(",", "."))
        offset = (3600 * int(ahead) + 60 * int(more)) * (-1 if sign == "-" else 1)
        text = text[: time.start()] + text[time.end() :]
    day = NO_DAY if time and not text else _day(text)
    return day and (*day, seconds, offset)


@functools.lru_cache(maxsize=1024)
def _day(text: str) -> tuple[int, ...] | None:
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not _FILLER.fullmatch(word)]
    digits, word = re.findall(r"\d+", text), "".join(words)
    if len(words) > 1 or not re.fullmatch(r"[\w /.'-]+", text.replace(", ", " ")):
        return None
    if len(digits) == 1 and not word:
        run = digits[0]
        if len(run) == 6:
            return (int(run[:4]), int(run[4:]), 1) * 2 + (int(run[:2]), int(run[2:4]), int(run[4:]))
        digits, word = ([run[:4], run[4:]], "d") if len(run) == 7 else (digits, word)
        digits = [run[:4], run[4:6], run[6:]] if len(run) == 8 else digits
    if not digits or not 2 <= max(map(len, digits)) <= 4:
        return None
    if word in MONTHS and len(digits) == 1:
        return (int(digits[0]), MONTHS[word], 1) * 3
    if word in MONTHS and len(digits) == 2:
        digits.insert(1, str(MONTHS[word]))
    elif len(digits) == 2:
        year, part = map(int, sorted(digits, key=len, reverse=True))
        if word in ("q", "qtr", "quarter"):
            return (year, min(3 * part - 2, 13), 1) * 3
        if word in ("w", "d") or (not word and [*map(len, digits)] == [4, 3]):
            return _counted(year, part, word) * 3
        monthly = word == "m" or (not word and max(map(len, digits)) == 4)
        return (year, part, 1) * 3 if monthly else None
    if len(digits) != 3 or (word and word not in MONTHS):
        return None
    a, b, c = map(int, digits)
    if len(digits[0]) > 2:
        return (a, b, c) * 3
    dmy = (c, b, a)
    return dmy + (dmy if word else (c, a, b)) + (dmy if len(digits[2]) > 2 else (a, b, c))


def _counted(year: int, count: int, unit: str) -> tuple[int, int, int]:
    """The date of an ISO week, or of a day of the year."""
    try:
        if unit == "w":
            return datetime.date.fromisocalendar(year, count, 1).timetuple()[:3]
        date = datetime.date(year, 1, 1) + datetime.timedelta(count - 1)
        return (year, date.month if date.year == year else 0, date.day)
    except (ValueError, OverflowError):
        return (year, 0, 0)


def days(parts: NDArray[Any]) -> NDArray[np.datetime64]:
    """The dates for rows of year, month and day, with NaT where there is no such date."""
    year, month, day = parts.T.astype(np.int64)
    valid = (month >= 1) & (month <= 12)
    if (short := valid & (year < 100)).any():
        # Two-digit years run on from row to row, and end no later than next year.
        years = np.unwrap(year[short], period=100)
        year[short] = years + (datetime.date.today().year + 1 - years.max()) // 100 * 100
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    dates = months.astype("M8[D]") + (day - 1).astype("m8[D]")
    return np.where(valid & (dates.astype("M8[M]") == months), dates, np.datetime64("NaT", "D"))


def whole(cell: str) -> str:
    """A whole number that was saved as 1950.0 or 1.95e+03, in plain digits."""
    cell = cell.strip()
    if "." in cell and re.fullmatch(r"\d+\.\d*([eE][+-]?\d+)?", cell) and float(cell) % 1 == 0:
        return f"{float(cell):.0f}"
    return cell


def _tidy(cell: Any) -> str:
    text = whole(str(cell))
    if not text.isascii():
        text = re.sub("[\u2212\u2013\u2014]", "-", unicodedata.normalize("NFKC", text))
    return text.replace("\u2019", "'").strip().casefold().rstrip(".")


def stamps(cells: Any) -> tuple[NDArray[Any], ...]:
    """The three readings of each date, its microseconds from then, and its seconds ahead of UTC."""
    iso = cells.dtype.kind == "O" and len(cells) and _ISO.fullmatch(str(cells[0]).strip())
    if cells.dtype.kind == "M" or (iso and len({*map(len, map(str, cells))}) == 1):
        times = pd.DatetimeIndex(
            pd.to_datetime(cells, format="ISO8601", errors="coerce", utc=bool(iso))
        )
        if not (iso and times.hasnans):
            local = times.tz_localize(None).to_numpy("M8[us]")
            ahead = (local - times.to_numpy("M8[us]")) / np.timedelta64(1, "s")
            parts = np.broadcast_to(np.array(NO_DAY, np.int16).reshape(3, 3), (len(cells), 3, 3))
            return parts, local - np.datetime64(0, "us"), np.nan_to_num(ahead).astype(np.int32)
    codes, distinct = pd.factorize(np.asarray(cells, object), use_na_sentinel=False)
    found = np.array([stamp(_tidy(cell)) or (0,) * 11 for cell in distinct]).reshape(-1, 11)
    since = np.rint(found[:, 9] * 1e6).astype("m8[us]")
    parts = found[:, :9].astype(np.int16).reshape(-1, 3, 3)
    return parts[codes], since[codes], found[:, 10].astype(np.int32)[codes]


def dated(read: list[NDArray[Any]], given: str | None, exact: bool) -> pd.Index | None:
    """Settle the order of day, month and year on the whole column."""
    parts, since, ahead = read
    firsts = np.flatnonzero(np.append(True, (parts[1:] != parts[:-1]).any(axis=(1, 2))))
    parts, lengths = parts[firsts], np.diff(firsts, append=len(since))
    readings = {order: days(parts[:, k]) for k, order in enumerate(ORDERS)}
    scores = {order: _oddness(dates, bool(since.any())) for order, dates in readings.items()}
    best = given or min(scores, key=scores.__getitem__)
    dates, year = readings[best], parts[:, ORDERS.index(best), 0]
    for rival in (order for order in ORDERS if not given and scores[order] == scores[best]):
        differs = np.flatnonzero((readings[rival] != dates) & ~np.isnat(dates))
        if len(differs) and (exact or (readings[rival].argsort() != dates.argsort()).any()):
            one, other = dates[differs[0]], readings[rival][differs[0]]
            message = f"the dates are ambiguous: {one} could be {other}"
            raise AmbiguousDatesError(message, (best, rival))
    if (year[~np.isnat(dates)] < 100).any() and turns(dates):
        return None  # Out of order, two digits name no century, and may be no year at all.
    local = pd.DatetimeIndex(dates.repeat(lengths) + since)
    if len(np.unique(ahead[local.notna()])) < 2:
        return local
    universal = pd.DatetimeIndex(local - ahead.astype("m8[s]"), tz="UTC")
    return local if keeps_local_time(local.dropna(), universal.dropna()) else universal


def elapsed(since: NDArray[Any], parts: NDArray[Any]) -> pd.Index:
    """Times of day alone: a fall of over an hour, against the run of the rows, is a new day."""
    since = np.where(parts[:, 0, 1] > 0, since, np.timedelta64("NaT", "us"))
    steps = np.nan_to_num(np.diff(since) / np.timedelta64(1, "h"))
    way = -1 if np.sum(steps < 0) > 1.5 * np.sum(steps > 0) else 1
    passed = way * np.append(0, np.cumsum(way * steps < -1))
    return pd.TimedeltaIndex(since + passed.astype("m8[D]"))


def read_dates(cells: NDArray[np.object_]) -> pd.Index | None:
    """Text or objects as dates or durations, NaT where unreadable; None if they are ambiguous."""
    read = stamps(cells)
    if all(CLOCK.fullmatch(_tidy(cell)) for cell in cells[:20]):
        return elapsed(read[1], read[0])
    try:
        return dated([*read], None, exact=True)
    except AmbiguousDatesError:
        return None


def starts(periods: pd.PeriodIndex) -> pd.DatetimeIndex:
    """When each period begins. `to_timestamp` stops at 1677 on pandas 2."""
    ordinals = periods.asfreq("us", how="START").astype("int64").to_numpy()
    return pd.DatetimeIndex(ordinals.view("M8[us]"), name=periods.name)


def turns(dates: NDArray[np.datetime64]) -> int:
    steps = np.diff(dates[~np.isnat(dates)].astype(np.int64))
    return int(min(np.sum(steps < 0), np.sum(steps > 0)))


def _oddness(dates: NDArray[np.datetime64], timed: bool) -> tuple[int, int, float]:
    """How unlikely a reading is: its impossible dates, then its turns and its uneven steps."""
    steps = np.diff(np.unique(dates[~np.isnat(dates)]).astype(np.int64))
    usual = np.median(steps) if len(steps) else 0
    uneven = np.sum(np.abs(steps - usual) > 0.15 * usual)
    # Days with times in them follow each other, where months do not.
    return int(np.isnat(dates).sum()), turns(dates) + int(uneven), bool(timed and usual > 1)


def keeps_local_time(local: pd.DatetimeIndex, universal: pd.DatetimeIndex) -> bool:
    """Return whether a record follows the clock on the wall, as a market does."""
    here, there = (len(pd.unique(ticks_of(times) % DAY)) for times in (local, universal))
    return here == 1 or (here <= 1440 and here < there)


def ticks_of(index: pd.Index) -> NDArray[np.float64]:
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        return index.to_numpy(f"{index.dtype.kind}8[us]").view(np.int64).astype(float)
    return np.asarray(index, dtype=float)
