"""The third step: read a column, piece by piece, into numbers."""

import math
import re
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rlm.reading._base import HEAD_ROWS, LONGEST_FOOTER, Chunk, Options, Table, option, quoted
from rlm.reading._cells import (
    NUMBER,
    SIGN_WORDS,
    UNREADABLE,
    bare_number,
    column_kind,
    evident_mark,
    is_missing,
    kind,
    number_reader,
    word,
)
from rlm.reading._time import edges


class Column:
    """What has been read of one column."""

    def __init__(self, table: Table, position: int, options: Options) -> None:
        self.table, self.position, self.options = table, position, options
        self.notes: list[str] = []
        self._pieces = [np.empty(0)]
        self._unreadable: dict[int, str] = {}
        self._read: Callable[[str], float] | None = None

    def add(self, chunk: Chunk) -> None:
        """Convert the next rows, refusing a column that has many cells that are no numbers."""
        cells = chunk.column(self.position)
        if np.any(chunk.slipped):
            cells = np.where(chunk.slipped, "", cells)
        if cells.dtype.kind in "iuf":
            numbers = np.array(cells, dtype=float)
        else:
            # Rounded data has few distinct cells, and each is converted once.
            codes, found = pd.factorize(np.asarray(cells, object))
            distinct = [*map(str, found)]
            if self._read is None and any(kind(cell) != "missing" for cell in distinct):
                self._read = self._converter(distinct[:HEAD_ROWS])
            converted = np.fromiter(map(self._read or number_reader("."), distinct), float)
            numbers = np.append(converted, np.nan)[codes]
        _blank_codes(numbers, self.options.missing)
        for place in np.flatnonzero(np.isinf(numbers))[: LONGEST_FOOTER + 1]:
            self._unreadable.setdefault(int(chunk.rows[place]), str(cells[place]))
        if len(self._unreadable) > LONGEST_FOOTER:
            raise _not_a_number(self._unreadable)
        self._pieces.append(numbers)

    def values(self, rows: NDArray[np.int32]) -> NDArray[np.float64]:
        """The numbers, with NaN for a missing one, down to any words below the last of them."""
        values, self._pieces = np.concatenate(self._pieces), []
        if self._unreadable:
            stop = int(np.isinf(values).argmax())
            numeric = any(kind(cell) == "number" for cell in self._unreadable.values())
            if numeric or np.isfinite(values[stop:]).any() or not np.isfinite(values[:stop]).any():
                raise _not_a_number(self._unreadable)
            text, values = quoted(self._unreadable[int(rows[stop])].strip()), values[:stop]
            self.notes.append(
                f"the rows from {rows[stop]} on ({text}) are left out as a footer; if the word "
                f"stands for a missing value, declare it with {option('missing')}"
            )
        if np.isnan(values).all():
            label = self.table.label(self.position)
            raise ValueError(f"every value in column {label} is missing")
        return values

    def _converter(self, cells: list[str]) -> Callable[[str], float]:
        """The function that reads the column, given distinct cells from its beginning."""
        missing = frozenset(word(code) for code in self.options.missing if isinstance(code, str))
        cells = [cell for cell in cells if word(cell) not in missing]
        if (family := column_kind(cells)) in SIGN_WORDS:
            plus, minus = SIGN_WORDS[family]
            signs = (
                dict.fromkeys(missing, math.nan)
                | dict.fromkeys(plus, 1.0)
                | dict.fromkeys(minus, -1.0)
            )
            return lambda cell: signs.get(
                word(cell), math.nan if is_missing(word(cell)) else UNREADABLE
            )
        mark = self.options.decimal or _decimal_mark(cells, self.table, self.notes)
        return number_reader(mark, missing)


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
            f"decimals; say which is the decimal mark with {option('decimal', '.')} or ','"
        )
    return "."


def _blank_codes(numbers: NDArray[np.float64], missing: Iterable[str | float]) -> None:
    for code in missing:
        value = number_reader(evident_mark([code]) or ".")(code) if isinstance(code, str) else code
        if np.isfinite(value):
            # A code that went through single precision is the same code.
            with np.errstate(over="ignore"):
                numbers[(numbers == value) | (numbers == float(np.float32(value)))] = np.nan
            if abs(value) >= 1e20:
                numbers[np.isclose(numbers, value, rtol=1e-5, atol=0)] = np.nan
        elif word(str(code)).lstrip("+-") in ("inf", "infinity"):
            numbers[np.isinf(numbers) & (numbers == float(code))] = np.nan


def _not_a_number(unreadable: dict[int, str]) -> ValueError:
    row, cell = next(iter(unreadable.items()))
    cell = cell.strip()
    start = f"row {row} holds {quoted(cell)}"
    if kind(cell) == "number" and evident_mark([cell]):
        return ValueError(
            f"{start}, which does not fit the decimal mark in use; correct it, "
            f"or give {option('decimal', evident_mark([cell]))}"
        )
    return ValueError(
        f"{start}, which is not a finite number or a sign like the others; correct it, "
        f"or declare it missing with {option('missing')}"
    )
