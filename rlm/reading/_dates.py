"""What a date or a time of day says, however it is spelled.

pandas wants one format for a column, English months and a century that turns at 1969, so it is
left the ISO dates, and the other spellings are taken apart here.
"""

import datetime
import functools
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

ORDERS = ("dmy", "mdy", "ymd")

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
#: Year, month and day in each of the ORDERS, for a time of day without a date.
NO_DAY = (1970, 1, 1) * 3


def stamp(text: str) -> tuple[float, ...] | None:
    """Year, month and day in each of the ORDERS, then seconds into the day and ahead of UTC.

    `text` is in lower case. None if it has not the shape of a date or a time.
    """
    if compact := _COMPACT.fullmatch(text):
        text = "{} {}:{}:{}".format(*compact.groups("00"))
    seconds = offset = 0.0
    if time := _TIME.search(text):
        hour, minute, second, half, sign, ahead, more = time.groups("0")
        hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half == "p")
        seconds = 3600 * hours + 60 * int(minute) + float(second.replace(",", "."))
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
