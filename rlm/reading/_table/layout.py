"""Find where the table begins in a text file, and what its columns are called."""

import re
from statistics import mode
from typing import NamedTuple

from rlm._core.lattice import YEAR
from rlm.reading._base import check_size, head_rows, quoted
from rlm.reading._cells import ERROR, column_kind, counts_rows, folded, is_data, kind, limit
from rlm.reading._table.separator import JUDGED, NONE, SPACES, sample_size, split

#: A spreadsheet's error begins no comment, nor does a label such as #1.
is_comment = re.compile(
    rf"[ \t]*(?!{ERROR}(?:[\s,;|]|$)|##+ *[,;|\t])(?:#(?!\d)|```|//|%(?![,;\t]))", re.IGNORECASE
).match

# Units, and field formats such as 15s or F8.2.
_UNIT = re.compile(
    r"[(\[].*[)\]]|[^/]{1,4}/.{1,4}|.{0,3}[%°].{0,2}|[kcmµ]?[mgsl]|h?pa|deg ?\w?|k|-"
    r"|\d+[sdn]|[fe]\d+\.\d+|%[\d.]*[dfs]|string|u?int\d*|integer|float\d*|double|numeric"
)


class TextLayout(NamedTuple):
    """The shape of the table in a text file."""

    start: int  # lines above the first row of data
    names: list[list[str]]
    head: list[list[str]]
    kinds: list[str]  # of the first columns
    notes: list[str]


class _Row(NamedTuple):
    line: int
    cells: list[str]
    comment: bool


def find_layout(lines: list[str], separator: str, skipped: int) -> TextLayout:
    """Tell the preamble, the header and the data apart in the first lines of a file."""
    everything = [
        _row(number, line, separator) for number, line in enumerate(lines) if line.strip()
    ]
    rows = [row for row in everything if not row.comment]
    width, kinds = _shape([row.cells for row in rows[-sample_size(len(rows)) :]])
    if not any(map(is_data, kinds)):
        # The data may end early, above a long run of blanks or of notes.
        sample = [row.cells for row in rows if any(map(is_data, map(kind, row.cells[:JUDGED])))]
        width, kinds = _shape(sample) if sample else (width, kinds)

    rows = rows[_after_leading_block(rows, lines, kinds) :]
    first = _first_row(rows, kinds)
    if first is None:
        raise ValueError("the file holds no rows of numbers")
    notes = []
    if _is_numbered_header(rows[first].cells, [row.cells for row in rows[first + 1 :]]):
        notes.append(
            f"row {skipped + rows[first].line + 1} is read as a header that numbers the columns"
        )
        first += 1
    elif _is_header_of_numbers(rows, first, kinds):
        first += 1
    while first > 0 and _is_empty_record(rows[first - 1].cells, rows[first].cells, kinds):
        first -= 1

    body = [row.cells for row in rows[first:]]
    above = [row for row in everything if row.line < rows[first].line]
    names = _names(above, lines, separator, width, body)
    if first > 0 and rows[first - 1].cells:
        line, cells, _ = rows[first - 1]
        if len(names) == 1 and _may_be_a_value(cells[0], first > 1):
            notes.append(f"row {skipped + line + 1} ({quoted(cells[0])}) is read as a header")
        elif len(cells) < width and {*map(kind, cells)} <= {"number", "date"}:
            notes.append(
                f"row {skipped + line + 1} ({quoted(' '.join(cells))}) is left out as too short"
            )
    start = rows[first].line
    # Under a lone column's name, ### is a value that did not fit its cell, and no banner.
    while width == 1 and first and lines[start - 1][:2] == "##" and not lines[start - 1].strip("#"):
        start -= 1
    head = _columns(body[: head_rows(len(names))], len(names))
    return TextLayout(start, names, head, kinds, notes)


def is_row(cells: list[str], kinds: list[str]) -> bool:
    """Whether the cells look like a row of the data."""
    right, wrong = _agreement(cells, kinds)
    # Among words, <2 is a name or a remark.
    right -= sum(bool(limit(cell)[0]) for cell in cells[:JUDGED]) if wrong else 0
    return right >= max(wrong, 1) and 2 * len(cells) >= len(kinds)


def _shape(sample: list[list[str]]) -> tuple[int, list[str]]:
    """The commonest width of these rows, and the kinds of the first columns."""
    width = mode(map(len, sample)) if sample else 0
    check_size(columns=width)
    return width, [column_kind(column) for column in _columns(sample, min(width, JUDGED))]


def _row(number: int, line: str, separator: str) -> _Row:
    comment = bool(is_comment(line))
    return _Row(number, split(_uncommented(line) if comment else line, separator), comment)


def _uncommented(line: str) -> str:
    return re.sub(r"^\s*(?:[#%]+|//|```.*) *", "", line)


def _columns(rows: list[list[str]], width: int) -> list[list[str]]:
    return [[row[j] if j < len(row) else "" for row in rows] for j in range(width)]


def _agreement(cells: list[str], kinds: list[str]) -> tuple[int, int]:
    """How many cells are of their column's kind and how many are not, text columns aside."""
    pairs = [
        (kind(cell), expected)
        for cell, expected in zip(cells, kinds, strict=False)
        if expected not in ("text", "missing")
    ]
    right = sum(found == expected for found, expected in pairs)
    return right, sum(found != "missing" for found, _ in pairs) - right


def _after_leading_block(rows: list[_Row], lines: list[str], kinds: list[str]) -> int:
    """Pass over a small table of settings, which ends at a blank line and a new header."""
    numeric = 0
    for index, row in enumerate(rows[:200]):
        numeric += _agreement(row.cells, kinds)[0] > 0
        if numeric > 3:
            break
        repeated = any(row.cells == earlier.cells for earlier in rows[:index])
        words = _agreement(row.cells, kinds)[0] == 0 and _is_header(row.cells, kinds)
        if numeric and words and not repeated and not lines[row.line - 1].strip(" \t,;"):
            return index if len(rows) - index > 16 else 0
    return 0


def _first_row(rows: list[_Row], kinds: list[str]) -> int | None:
    """The first row that looks like the data, passing over settings such as "Station,249"."""
    first = None
    labels: list[str] = []
    for index, row in enumerate(rows):
        right, wrong = _agreement(row.cells, kinds)
        if is_row(row.cells, kinds):
            first = index if first is None else first
            label = row.cells[0]
            if kind(label) != "text" or label in labels or len(labels) > 100:
                return first
            labels.append(label)
        elif first is not None and right == 0 and wrong and len(row.cells) >= len(kinds):
            if any(_is_header(earlier.cells, kinds) for earlier in rows[max(first - 1, 0) : first]):
                return first
            first, labels = None, []
    return first


def _is_header(cells: list[str], kinds: list[str]) -> bool:
    return len(cells) >= len(kinds) and {"number", "date", "missing"}.isdisjoint(map(kind, cells))


def _is_numbered_header(cells: list[str], below: list[list[str]]) -> bool:
    """pandas heads unnamed columns 0, 1, 2, which shows when the rows below are unlike that."""
    if cells != [str(j) for j in range(len(cells))] or len(below) <= 10:
        return False
    whole = {int(row[-1]) for row in below if re.fullmatch(r"[+-]?\d{1,18}", row[-1])}
    if not whole:
        return True
    distance = min(abs(value - int(cells[-1])) for value in whole)
    return distance > (0 if len(whole) == 2 else max(max(whole) - min(whole), 2) / 2)


def _is_header_of_numbers(rows: list[_Row], first: int, kinds: list[str]) -> bool:
    """A header such as "date,2019" or ",0" shows in its first cell, above dates or row numbers."""
    cells, below = rows[first].cells, [row.cells[0] for row in rows[first + 1 : first + 50]]
    if len(cells) < 2 or kind(cells[0]) not in ("text", "missing") or len(below) < 2:
        return False
    if first > 0 and _is_header(rows[first - 1].cells, kinds):
        return False
    return kinds[0] == "date" or counts_rows(below) or bool(YEAR.fullmatch(folded(cells[0])))


def _may_be_a_value(cell: str, headed: bool) -> bool:
    """Above a lone column, nothing tells a spoilt first value such as "about 1.5" from a name."""
    number = r"-?\d+([.,]\d+)?" if headed else r"-?\d+[.,]\d+"
    return bool(re.fullmatch(rf"([a-z]+ |~ ?){number}|{number} ?[^\d]{{1,3}}", cell))


def _is_empty_record(cells: list[str], below: list[str], kinds: list[str]) -> bool:
    """Whether a row just above the data belongs to it, with its values missing."""
    if len(cells) == len(below) > 2 and kind(cells[0]) == kinds[0]:
        # Its values may be words for missing, but its date or its number goes before the next.
        numbers = [
            int(cell) for cell in (cells[0], below[0]) if re.fullmatch(r"[1-9]\d{0,9}", cell)
        ]
        if kinds[0] == "date" or (len(numbers) == 2 and abs(numbers[0] - numbers[1]) <= 1):
            return True
    if _agreement(cells, kinds) != (0, 0) or (len(cells) > 1 and set(cells) <= {"", "-"}):
        return False
    return all(kind(cell) == "missing" or cell in below for cell in cells)


def _names(
    above: list[_Row], lines: list[str], separator: str, width: int, body: list[list[str]]
) -> list[list[str]]:
    """The names of each column, from the rows of names, groups and units above the data."""
    used = max((j + 1 for row in body for j, cell in enumerate(row[:width]) if cell), default=0)
    has_row_names = separator != "," and counts_rows([row[0] for row in body[:50]])
    headers: list[_Row] = []
    for row in reversed(above):
        cells = row.cells
        if all(re.fullmatch(r"[-=_:+ ]*", cell) for cell in cells):
            continue
        if separator == SPACES and len(cells) != width:
            cells = re.split(r"\s{2,}|\t", _uncommented(lines[row.line]).strip())
        # R leaves the row names unheaded. Over two columns, only its quotes rule out a title.
        from_r = has_row_names and (width > 2 or lines[row.line].startswith('"'))
        if from_r and len(cells) + 1 == width == used and not row.comment:
            cells = ["", *cells]
        exact = row.comment or separator in (SPACES, NONE)
        if len(cells) == width or (len(cells) >= used and not exact):
            headers.append(row._replace(cells=cells))
        elif separator == "," and not (headers or exact) and _is_header(cells, ["text"] * 2):
            if not lines[row.line + 1].strip():
                break
            # Too few names: the rows have split at an unquoted comma, which the body will report.
            return [[cell] for cell in cells]
        elif not row.comment:
            break
        if len(headers) == 3:
            break

    def merit(row: _Row) -> tuple[bool, int]:
        count = len({cell for cell in row.cells if cell and not _UNIT.fullmatch(cell.casefold())})
        return not row.comment and 2 * count > width, count

    # A comment can be the header, but not if it is a sentence or a setting.
    def prose(cells: list[str]) -> bool:
        joins = {"of", "the", "by", "for"} & {*cells[:-1]} | {"in", "from"} & {*cells[1:-1]}
        return bool(
            (separator == SPACES and joins) or re.search(r"[:=]( |$)|(\S+ ){4}", cells[0][:200])
        )

    headers = [row for row in headers if not (row.comment and prose(row.cells))]
    rows = [row.cells for row in sorted(headers, key=merit, reverse=True)]
    check_size(columns=(width := max(width, len(rows[0]) if rows else 0)))
    return [[name for name in column if name] for column in _columns(rows, width)]
