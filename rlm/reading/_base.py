"""What the reader's three steps share: the options, the table, the limits and some wording."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rlm._core.checks import MAX_LENGTH, Floats, integer
from rlm._core.errors import counted
from rlm._core.shell import quote
from rlm.reading._cells import column_kind, evident_mark, folded, number_reader

#: A file's layout is judged on its first rows, and on fewer of them if they are wide.
HEAD_ROWS, HEAD_CELLS = 5000, 2**19
MOST_COLUMNS, LONGEST_FIELD, LONGEST_LINE = 2**18, 2**20, 2**24
LONGEST_FOOTER = 30
#: Stands for a cell beyond the end of a short row. It strips to nothing, so it reads as missing.
ABSENT = "\x1e"


@dataclass
class Options:
    """How to read a file. `read_series` describes each field."""

    missing: Any = ()
    longest_run: bool = False
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    keep_gaps: bool = False
    dates: str | None = None
    along_rows: bool = False
    skip: int = 0

    def __post_init__(self) -> None:
        several = isinstance(self.missing, Iterable) and not isinstance(self.missing, str)
        self.missing = list(self.missing) if several else [self.missing]
        if not all(isinstance(code, str | Real) for code in self.missing):
            raise ValueError(f"missing must be numbers or words, not {quoted(self.missing)}")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.' or ',', not {quoted(self.decimal)}")
        if self.dates not in (None, "dmy", "mdy", "ymd", "none"):
            raise ValueError(f"dates must be dmy, mdy, ymd or none, not {quoted(self.dates)}")
        self.skip = integer("skip", self.skip)
        if (mark := self.separator) is not None:
            self.separator = mark = {"tab": "\t", "\\t": "\t", "space": " "}.get(mark, mark)
            if len(mark) != 1 or not mark.isascii() or mark in '"\r\n':
                raise ValueError(
                    f"separator must be one character, 'tab' or 'space', not {quoted(mark)}"
                )


class Chunk(NamedTuple):
    """Some rows of a table."""

    #: Where each row stands in the file, counting from 1.
    rows: NDArray[np.int32]
    #: Gives the cells of a column, as text or in the file's own type.
    column: Callable[[int], Any]
    #: Which rows lack a field, with no way to tell which.
    slipped: Any = False


@dataclass
class Table:
    """A table whose first rows are known and whose body can be read, once, piece by piece."""

    #: The names of each column, the main one first; none where there is no header.
    names: list[list[str]]
    #: The first cells of each column, as text.
    head: list[list[str]]
    chunks: Iterable[Chunk]
    separator: str | None = None
    #: Remarks for the user, and the rows with nothing in them. Reading the body adds to both.
    notes: list[str] = field(default_factory=list)
    empty: list[int] = field(default_factory=list)
    #: Whether missing cells at the ends only fill out the rows, as in a calendar.
    padded: bool = False
    #: The label by which the rows were chosen.
    title: str | None = None

    def label(self, position: int) -> str:
        """A column's name in quotes, or else its number."""
        return quoted(self.names[position][0]) if self.names[position] else str(position + 1)

    def called(self, position: int, pattern: Any) -> bool:
        """Whether a name of the column matches a compiled pattern."""
        return any(pattern.fullmatch(folded(name)) for name in self.names[position])

    def kind(self, position: int) -> str:
        return column_kind(self.head[position])

    def numbers(self, position: int, rows: int = HEAD_ROWS) -> Floats:
        """The first cells of a column, with NaN for each that is no number."""
        return as_numbers(self.head[position][:rows])


def as_numbers(cells: Any) -> Floats:
    """Cells of time or of labels as numbers, with NaN for each that is none or is absurd."""
    try:
        found = np.array(cells, dtype=float)
    except (TypeError, ValueError):
        read = number_reader(evident_mark(map(str, cells[:50])) or ".")
        found = np.array([*map(read, map(str, cells))])
    return np.where(np.abs(found) < 1e100, found, np.nan)


def head_rows(width: int) -> int:
    return min(max(HEAD_CELLS // max(width, 1), 8), HEAD_ROWS)


def check_size(rows: int = 0, columns: int = 0) -> None:
    """Refuse a table that is longer than the longest series, or too wide."""
    for size, limit, what in ((rows, MAX_LENGTH, "rows"), (columns, MOST_COLUMNS, "columns")):
        if size > limit:
            raise ValueError(
                f"the file has more than {limit:,} {what}, which is the limit; split it into parts"
            )


def quoted(text: object) -> str:
    """Text from a file, made short and safe to print on one line."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listed(items: Sequence[str], limit: int = 45) -> str:
    """Items joined by commas, cut off after `limit`."""
    rest = f" and {len(items) - limit} more" if len(items) > limit else ""
    return ", ".join(items[:limit]) + rest


def tally(rows: Any, fate: str, noun: str = "row") -> str:
    """A note of how many rows met this fate, and of which was the first."""
    return f"{counted(len({*rows}), noun)} {fate} (the first is row {rows[0]})"


def option(name: str, value: object = None) -> str:
    """An option as the command line and as Python spell it."""
    flag = "--" + name.replace("_", "-")
    if value is None:
        return f"{flag} ({name}= in Python)"
    typed = flag if value is True else f"{flag}={quote(str(value))}"
    return f"{typed} ({name}={value!r} in Python)"
