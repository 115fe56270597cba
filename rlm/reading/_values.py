"""The third step: read a column, piece by piece, into numbers."""

import math
import re
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rlm._core.checks import Floats
from rlm.reading._base import (
    HEAD_ROWS,
    LONGEST_FOOTER,
    Chunk,
    Options,
    Table,
    listed,
    option,
    quoted,
    tally,
)
from rlm.reading._cells import (
    NUMBER,
    SIDES,
    SIGN_WORDS,
    UNREADABLE,
    bare_number,
    column_kind,
    evident_mark,
    is_beyond,
    is_missing,
    kind,
    limit,
    marked,
    number_reader,
    plain,
    word,
)
from rlm.reading._limits import remarks_on
from rlm.reading._time import edges
from rlm.reading._words import WRITE_THE_LIMIT, refusal

_FIT = (
    "the command rlm fit reads such a file, and allows for its limits (in Python, give rlm.fit the "
    "numbers, and their limits as limits=)"
)


class Column:
    """What has been read of one column. `limits` says that the caller can allow for limits."""

    def __init__(
        self, table: Table, position: int, options: Options, time: list[int], limits: bool
    ) -> None:
        self.table, self.position, self.options, self.limits = table, position, options, limits
        self.notes: list[str] = []
        self._remarks = remarks_on(table, position, time)
        self._missing = {word(code) for code in options.missing if isinstance(code, str)}
        self._pieces, self._sides = [np.empty(0)], [np.empty(0, np.int8)]
        self._unreadable: dict[int, str] = {}
        #: The rows with a mark after the number, and the marks.
        self._marked: list[int] = []
        self._marks: dict[str, None] = {}
        #: The side and the number of each limit such as 0.5<, by its cell.
        self._reversed: dict[str, tuple[int, float]] = {}
        self._read: Callable[[str], float] | None = None

    def add(self, chunk: Chunk) -> None:
        """Convert the next rows, refusing a column that has many cells that are no numbers."""
        cells = chunk.column(self.position)
        if np.any(chunk.slipped):
            cells = np.where(chunk.slipped, "", cells)
        if cells.dtype.kind in "iuf":
            numbers, sides = np.asarray(cells).astype(float), np.zeros(len(cells), np.int8)
        else:
            numbers, sides = self._convert(np.asarray(cells, object), chunk.rows)
        numbers[_is_code(numbers, self.options.missing) & (sides == 0)] = np.nan
        for j, sure in self._remarks.items():
            codes, found = pd.factorize(np.asarray(chunk.column(j), object))
            signs = np.array([*(SIDES.get(plain(str(c)), 0) for c in found), 0], np.int8)[codes]
            sides = np.where(np.isfinite(numbers) & (sides == 0), signs, sides)
            if signs.any() and not (sure and self.limits):
                fate = "are read as its limits" if self.limits else f"are ignored; {_FIT}"
                beside = f"{self.table.label(j)}, beside {self.table.label(self.position)}"
                self.notes.append(f"the signs < or > in column {beside}, {fate}")
        self._pieces.append(numbers)
        self._sides.append(sides)
        for place in np.flatnonzero(np.isinf(numbers))[: LONGEST_FOOTER + 1]:
            self._unreadable.setdefault(int(chunk.rows[place]), str(cells[place]).strip())
        if len(self._unreadable) > LONGEST_FOOTER:
            raise refusal(self.table, self.position, self._unreadable, np.concatenate(self._pieces))

    def values(self, rows: NDArray[np.int32]) -> tuple[Floats, NDArray[np.int8] | None]:
        """The numbers down to any words below them, and if any is a limit, the side of each."""
        values, self._pieces = np.concatenate(self._pieces), []
        sides, self._sides = np.concatenate(self._sides), []
        if self._unreadable:
            stop = int(np.isinf(values).argmax())
            numeric = {"number", "beyond"} & {*map(kind, self._unreadable.values())}
            if numeric or np.isfinite(values[stop:]).any() or not np.isfinite(values[:stop]).any():
                raise refusal(self.table, self.position, self._unreadable, values)
            text = quoted(self._unreadable[int(rows[stop])])
            values, sides = values[:stop], sides[:stop]
            self.notes.append(f"the rows from {rows[stop]} on ({text}) are left out as a footer")
        if np.isnan(values).all():
            raise ValueError(f"every value in column {self.table.label(self.position)} is missing")
        for cell, (side, number) in self._reversed.items():
            # Some write 100< for "over 100", and then no value is measured above it.
            if not np.any(side * (number - values[sides == 0]) > 0):
                raise ValueError(
                    f"{quoted(cell)} could mean below or above {number:g}; put the sign first, "
                    "as in <0.5 or >100"
                )
        if self._marked:
            marks = listed([*map(quoted, self._marks)], limit=4)
            self.notes.append(
                tally(self._marked, f"with a mark ({marks}) read as the number alone")
            )
        self.notes = [*dict.fromkeys(self.notes)]
        return values, sides if self.limits and sides.any() else None

    def _convert(
        self, cells: NDArray[np.object_], rows: NDArray[np.int32]
    ) -> tuple[Floats, NDArray[np.int8]]:
        """Cells of text as numbers, and the side of each that is a limit."""
        # Rounded data has few distinct cells, and each is converted once.
        codes, found = pd.factorize(cells)
        distinct = [*map(str, found), ""]
        if self._read is None and any(kind(cell) != "missing" for cell in distinct):
            self._read = self._converter(distinct[:HEAD_ROWS])
        read = self._read or number_reader(".")
        numbers = np.fromiter(map(read, distinct), float)
        sides, marks = np.zeros(len(numbers), np.int8), {}
        for k in np.flatnonzero(~np.isfinite(numbers)).tolist():
            cell = distinct[k]
            (side, bound), (mark, number) = limit(cell), marked(cell)
            if word(cell) in self._missing:
                numbers[k] = np.nan
            elif side and not self.limits:
                row = rows[np.argmax(codes == k)]
                raise ValueError(f"row {row} holds {quoted(cell)}, a limit and no value; {_FIT}")
            elif side:
                # A limit is typed as text, so its decimal mark may not be that of the numbers.
                own = evident_mark([bound])
                numbers[k], sides[k] = (number_reader(own) if own else read)(bound), side
                if word(cell).startswith(bound):
                    self._reversed[cell] = side, numbers[k]
            elif mark and math.isfinite(value := read(number)):
                numbers[k], marks[k] = value, mark
            elif math.isnan(numbers[k]) and is_beyond(word(cell)):
                self.notes.append(
                    f"{quoted(cell.strip())} is read as missing; if it means not detected, "
                    + WRITE_THE_LIMIT
                )
        self._marks |= dict.fromkeys(marks.values())
        self._marked += rows[np.isin(codes, [*marks])].tolist()
        return numbers[codes], sides[codes]

    def _converter(self, cells: list[str]) -> Callable[[str], float]:
        """The function that reads the column, given distinct cells from its beginning."""
        cells = [cell for cell in cells if word(cell) not in self._missing]
        if (family := column_kind(cells)) in SIGN_WORDS:
            plus, minus = SIGN_WORDS[family]
            signs = dict.fromkeys(plus, 1.0) | dict.fromkeys(minus, -1.0)
            return lambda cell: signs.get(
                word(cell), math.nan if is_missing(word(cell)) else UNREADABLE
            )
        mark = self.options.decimal or evident_mark(cells)
        bare = (marked(limit(cell)[1])[1] for cell in cells)
        return number_reader(mark or _decimal_mark([*bare], self.table, self.notes))


def _decimal_mark(cells: list[str], table: Table, notes: list[str]) -> str:
    if mark := evident_mark(cells):
        return mark
    numbers = [cell for cell in map(bare_number, cells) if NUMBER["."].fullmatch(cell)]
    commas = [cell for cell in numbers if "," in cell]
    points = [cell for cell in numbers if "." in cell]
    if not commas and table.separator == ",":
        return "."

    # Every mark, if there is one, has three digits behind it. Ask the other columns.
    others = {evident_mark(table.head[j][:200]) for j in edges(table)} - {None}
    if len(others) == 1:
        return others.pop() or "."
    if not commas and not points:
        return "."

    # Three fixed decimals would leave no whole numbers, so these are the values below 1000.
    whole = sum(bool(re.fullmatch(r"[+-]?\d{1,3}", cell)) for cell in numbers) >= 3
    if commas and whole:
        notes.append(
            f"the comma in {quoted(commas[0])} is read as separating thousands; "
            f"if it is a decimal comma, give {option('decimal', ',')}"
        )
        return "."
    if commas or (whole and (table.separator == ";" or len(points) >= 20)):
        raise ValueError(
            f"{quoted((commas or points)[0])} is ambiguous: its mark may separate thousands or "
            f"decimals; say which is the decimal mark with {option('decimal', '.')} or a comma"
        )
    return "."


def _is_code(numbers: Floats, missing: Iterable[str | float]) -> NDArray[np.bool_]:
    found = np.zeros(len(numbers), bool)
    for code in missing:
        value = number_reader(evident_mark([code]) or ".")(code) if isinstance(code, str) else code
        if np.isfinite(value):
            # A code that went through single precision is the same code.
            with np.errstate(over="ignore"):
                found |= (numbers == value) | (numbers == float(np.float32(value)))
            if abs(value) >= 1e20:
                found |= np.isclose(numbers, value, rtol=1e-5, atol=0)
        elif word(str(code)).lstrip("+-") in ("inf", "infinity"):
            found |= numbers == float(code)
    return found
