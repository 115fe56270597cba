"""Read a table from text: judge its layout on the first lines, then split the rest into rows."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import repeat
from typing import IO

import numpy as np
from numpy.typing import NDArray

from rlm._core.errors import counted
from rlm.reading._base import (
    ABSENT,
    HEAD_ROWS,
    LONGEST_FIELD,
    LONGEST_FOOTER,
    LONGEST_LINE,
    Chunk,
    Options,
    Table,
    check_size,
    option,
    quoted,
    tally,
)
from rlm.reading._cells import column_kind, is_data, kind, marked, unescaped, word
from rlm.reading._table.layout import TextLayout, find_layout, is_comment, is_row
from rlm.reading._table.separator import NONE, SPACES, fields, find_separator, spaced

_BLOCK = 2**20
_MOST_LINES_IN_A_CELL = 100
_SUMMARY = re.compile(r"(grand |sub)?(totals?|totaal|sum|summe|gesamt|mean|average|avg)\b:?")

_TAG = re.compile(r"#\S*$").match

_Rows = list[list[str]]


class _Slipped(list[str]):
    """A row among spaces that lacks a field."""


def text_table(stream: IO[str], options: Options, several: bool, stack: ExitStack) -> Table:
    """The table in a text stream; `several` says that a later column than the first is wanted."""
    lines: list[str] = []
    size, separator, skip = 0, options.separator, options.skip
    _go_to(stream, skip)
    while len(lines) < HEAD_ROWS and (
        size < 4 * _BLOCK or (len(lines) < 8 and size < LONGEST_LINE)
    ):
        if not (line := stream.readline(LONGEST_LINE + 1)):
            break
        lines.append(_clean(line).rstrip("\n"))
        size += len(line)
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\1*', lines[0])):
        separator, lines[0] = separator or declared[1], ""
    filled = [line for line in lines if line.strip() and not is_comment(line)]
    if not filled:
        raise ValueError(f"the file is empty below row {skip}" if skip else "the file is empty")
    if len(filled) == 1:
        _go_to(stream, skip + lines.index(filled[0]))
        if column := _row_as_column(stream, filled[0][:_BLOCK], separator, stack):
            return text_table(column, replace(options, separator=NONE, skip=0), several, stack)

    longest = max(lines, key=len)
    _check_length(longest, LONGEST_LINE, "line")
    if separator != SPACES:
        check_size(columns=max(map(longest.count, separator or ",;|\t")))
    separator = separator or find_separator(filled, options.decimal, several)
    layout = find_layout(lines, separator, skip)
    table = Table(layout.names, layout.head, (), separator, layout.notes)
    _go_to(stream, skip + layout.start)
    ends = _field_ends(filled[-50:], len(table.names)) if separator == SPACES else {}
    table.chunks = _chunks(_rows(stream, table, layout, skip + layout.start, ends), table, layout)
    return table


def _go_to(stream: IO[str], line: int) -> None:
    stream.seek(0)
    while line and (text := stream.readline(_BLOCK)):
        line -= text.endswith("\n")


def _clean(text: str) -> str:
    return unescaped(text).replace("\0", "").replace("\x1a", "").replace("\ufeff", "")


def _check_length(text: str, limit: int, what: str) -> None:
    if len(text) > limit:
        raise ValueError(
            f"the {what} that has {quoted(text[:41])} is longer than {limit:,} characters, which "
            "is the limit; save the series on its own, one value to a line"
        )


def _row_as_column(
    stream: IO[str], start: str, separator: str | None, stack: ExitStack
) -> IO[str] | None:
    """A series saved as one long row, copied to a file with a line for each value."""
    mark = separator or next((mark for mark in "\t;," if mark in start), SPACES)
    cells = fields(start.strip().strip("[]"), mark)
    if len(cells) < 16 or not any(is_data(kind(cell)) for cell in cells[:16]):
        return None
    column = stack.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8"))  # noqa: SIM115
    rest, count, last = "", 0, False
    while not last:
        more = stream.readline(_BLOCK)
        last, text = len(more) < _BLOCK or more.endswith("\n"), rest + _clean(more)
        cut = len(text) if last else text.rfind(mark + '"' if mark + '"' in text else mark)
        text, rest = text[: max(cut, 0)], text[cut + 1 :]
        _check_length(rest, LONGEST_FIELD, "field")
        text = text.strip("[] \n").removesuffix(mark if last else "")
        cells = [cell.strip() or "NA" for cell in fields(text, mark)] if text else []
        check_size(count := count + len(cells))
        column.write("\n".join([*cells, ""]))
    after = stream.read(_BLOCK).split("\n")
    return None if any(line.strip() and not is_comment(line) for line in after) else column


def _field_ends(lines: list[str], width: int) -> dict[int, int]:
    """The column that ends at each place in a line, if the columns are padded to line up."""
    found = [ends for line in lines if "  " in line and len(ends := _ends(line)) == width]
    if 2 * len(found) < len(lines) or found.count(found[-1]) < 0.8 * len(found):
        return {}
    return {end: position for position, end in enumerate(found[-1])}


def _ends(line: str) -> list[int]:
    return [cell.end() for cell in re.finditer(r"[^ ]+", spaced(line))]


def _rows(
    stream: IO[str], table: Table, layout: TextLayout, above: int, ends: dict[int, int]
) -> Iterator[Chunk | tuple[list[int], _Rows]]:
    """The rows, a block at a time, less comments and empty rows. A Chunk holds no footer."""
    width, separator, hidden = len(table.names), table.separator or NONE, []
    while text := stream.read(_BLOCK):
        text += stream.readline(LONGEST_LINE + 1)
        open_quote = text.count('"') % 2 and len(text) < 2 * _BLOCK
        for _ in range(_MOST_LINES_IN_A_CELL if open_quote else 0):
            text += (line := stream.readline(LONGEST_LINE + 1))
            if '"' in line or len(line) > _BLOCK:
                break
        lines = _clean(text).removesuffix("\n").split("\n")
        if len(longest := max(lines, key=len)) > LONGEST_FIELD:
            _check_length(longest, LONGEST_LINE, "line")
            _check_length(
                max(fields(longest, separator), key=len, default=""), LONGEST_FIELD, "field"
            )
        if len(plain := _plain(lines, separator, width)[:-LONGEST_FOOTER]):
            lines, above = lines[len(plain) :], above + len(plain)
            yield Chunk(np.arange(-len(plain), 0, dtype=np.int32) + above + 1, plain.T.__getitem__)
        numbers, rows = [], []
        for number, line in enumerate(lines, above + 1):
            cells = fields(line, separator)
            if len(cells) != width or cells[0][:1] in "#%`/ \t" or '"' in line:
                if line is ABSENT:
                    continue
                if is_comment(line) and (width > 1 or not re.fullmatch(r"\s*##+\s*", line)):
                    bare = fields(line.lstrip("#%/ \t"), separator)
                    if len(bare) == width and (is_row(bare, layout.kinds) or _TAG(line)):
                        hidden.append(number)
                    continue
                if not "".join(cells).strip() and (width > 1 or '"' not in line):
                    if width == 1 or len(cells) > 1:
                        table.empty.append(number)
                    continue
                if '"' in line:
                    cells = _quoted(cells, lines, number - above - 1, table, layout.kinds)
                if separator == SPACES and len(cells) < width:
                    placed = dict(zip(map(ends.get, _ends(line)), cells, strict=False))
                    cells = _Slipped(cells) if None in placed else [
                        placed.get(j, "") for j in range(max(j or 0 for j in placed) + 1)
                    ]  # fmt: skip
                elif separator == SPACES and marked(last := " ".join(cells[width - 1 :]))[0]:
                    cells[width - 1 :] = [last]
            numbers.append(number)
            rows.append(cells)
        above += len(lines)
        yield numbers, rows
    if hidden:
        note = tally(hidden, "left out as comments")
        table.notes.append(f"{note}; if one stands for a missing value, write NA in it")


def _plain(lines: list[str], separator: str, width: int) -> NDArray[np.object_]:
    """The cells of the lines, split at one stroke; none if any line needs to be judged."""
    text = "\n".join(["", *lines, ""])
    if '"' in text or re.search(rf"\n[ \t]*+[#%`/\n{re.escape(separator)}]", text):
        return np.empty(0, object)
    if separator == SPACES:
        text = spaced(text)
        widths = {*map(len, map(str.split, text[1:-1].split("\n")))}
        cells = text.split() if text.isascii() else []
    else:
        widths = {count + 1 for count in {*map(str.count, lines, repeat(separator))}}
        cells = text[1:-1].replace("\n", separator).split(separator)
    return np.array(cells if widths == {width} else [], object).reshape(-1, width)


def _quoted(
    cells: list[str], lines: list[str], at: int, table: Table, kinds: list[str]
) -> list[str]:
    """The row at a line with quotes. A cell may run over lines, but never swallows a row."""
    separator, line = table.separator or NONE, lines[at]
    if line.count('"') % 2 and any(cell.startswith('"') for cell in cells):
        ahead = range(at + 1, min(at + _MOST_LINES_IN_A_CELL, len(lines)))
        span = lines[at : next((k for k in ahead if lines[k].count('"') % 2), at) + 1]
        like_rows = [row for part in span if is_row(row := fields(part, separator), kinds)]
        if sum(len(row) >= len(cells) for row in like_rows) <= 1:
            lines[at + 1 : at + len(span)] = [ABSENT] * (len(span) - 1)
            return fields(" ".join(span), separator)
    # Two ditto marks in a row look like one quoted cell.
    dittos = len(cells) < len(table.names) == len(bare := line.split(separator))
    return bare if dittos and bare.count('"') == line.count('"') else cells


def _chunks(
    blocks: Iterator[Chunk | tuple[list[int], _Rows]], table: Table, layout: TextLayout
) -> Iterator[Chunk]:
    """The rows without their footer, which shows only when no more rows follow."""
    numbers: list[int] = []
    rows: _Rows = []
    for block in blocks:
        if isinstance(block, Chunk):
            yield from (_chunk(numbers, rows, table), block)
            numbers, rows = [], []
            continue
        numbers, rows = numbers + block[0], rows + block[1]
        yield _chunk(numbers[:-LONGEST_FOOTER], rows[:-LONGEST_FOOTER], table)
        numbers, rows = numbers[-LONGEST_FOOTER:], rows[-LONGEST_FOOTER:]
    kept = len(rows)
    for position, row in reversed(list(enumerate(rows))):
        cells = [cell for cell in row if cell.strip()]
        # A label that other rows have too belongs to a column of text.
        if not cells or sum(cells[0] in other for other in rows) > 1:
            continue
        prose = len(table.names) > 1 and all(kind(cell) == "text" for cell in cells)
        undated = layout.kinds[0] == "date" and kind(row[0]) == "text" and row[0][:3].isalpha()
        if _SUMMARY.fullmatch(word(cells[0])) or ((prose or undated) and kept == position + 1):
            kept, label = position, quoted(cells[0].strip())
    if kept < len(rows):
        table.notes.append(f"the rows from {numbers[kept]} on ({label}) are left out as a footer")
    yield _chunk(numbers[:kept], rows[:kept], table)


def _chunk(numbers: list[int], rows: _Rows, table: Table) -> Chunk:
    width = len(table.names)
    even = {*map(len, rows)} == {width}
    for number, row in zip(numbers, () if even else rows, strict=False):
        if len(row) > width and row[width].strip()[:1] not in "#":
            title = number < 20 and column_kind(row) == "text"
            hint = f"; if it is a title, give {option('skip', number)}" if title else ""
            raise ValueError(
                f"row {number} has more than the {counted(width, 'field')} of the table; "
                "put quotes round cells that contain the separator, "
                f"or give {option('separator')}{hint}"
            )
    return Chunk(
        np.array(numbers, np.int32),
        lambda j: np.array([row[j] if even or j < len(row) else ABSENT for row in rows], object),
        not even and np.array([isinstance(row, _Slipped) for row in rows], bool),
    )
