"""Find what separates the fields of a text file."""

import functools
import re
from statistics import mode

from rlm.reading._base import option, quoted
from rlm.reading._cells import counts_rows, is_data, kind, plain

#: Stands for "one column": a character that no text file contains.
NONE = "\x1f"
#: Stands for any run of spaces and tabs.
SPACES = " "
#: How many of a row's cells are looked at, to tell what kind of row it is.
JUDGED = 200
_STUCK = re.compile(r'(;|\t|",)-?\d[\d.,]{0,30}$').search


def spaced(line: str) -> str:
    """Keep a date with its time of day, and a limit with its sign, where spaces separate fields."""
    if any(sign in line for sign in "<>≤≥"):
        line = re.sub(r"(?<!\S)([<>≤≥]=?) (?=-?\.?\d)", r" \1", line)
    if ":" in line:
        line = re.sub(r"(\d[-/.]\d+) +(?=\d\d?:\d\d)", r"\1T", line)
        line = re.sub(r"(:\d\d) (?=[AP]M\b)", r"\1", line)
    return line.replace("\t", " ")


def fields(line: str, separator: str) -> list[str]:
    """The cells of one line. A quotation mark that does not enclose a cell is a character."""
    if separator == SPACES:
        line = spaced(line)
        if line.isascii() and '"' not in line:
            return line.split()
        line = line.strip(" ")
    elif '"' not in line:
        return line.split(separator)
    found = _field(separator).findall(separator + line)
    return [bare or inside.replace('""', '"') for inside, bare in found]


@functools.cache
def _field(separator: str) -> re.Pattern[str]:
    mark = re.escape(separator)
    # Quotes that each stand alone between separators are ditto marks.
    dittos = "" if separator == SPACES else rf'(?!{mark}(?:[^"]*{mark})?"(?!"))'
    return re.compile(rf'{mark} *(?:"{dittos}((?:[^"]++|"")*+)" *?(?={mark}|$)|([^{mark}]*))')


def split(line: str, separator: str) -> list[str]:
    """The cells of one line, unpadded."""
    return [*map(str.strip, fields(line, separator))]


def sample_size(lines: int) -> int:
    """How many of the last lines at hand to judge by: they are furthest from any preamble."""
    return min(max(lines // 2, 1), 50)


def find_separator(lines: list[str], decimal: str | None, several: bool) -> str:
    """Choose the separator that makes the most sense of these lines, none of them blank.

    `several` says that the caller asked for a column after the first.
    """
    sample = lines[-sample_size(len(lines)) :]
    scores = {
        separator: score
        for separator in ("\t", ";", "|", ",", SPACES)
        if (score := _score(lines, sample, separator))
    }
    best = max(scores, key=scores.__getitem__, default=NONE)
    if best in (",", SPACES) and _is_one_column(lines, sample, best, decimal, several):
        return NONE
    return best


def _score(lines: list[str], sample: list[str], separator: str) -> tuple[float, ...] | None:
    """Whether no number is stuck to text, whether a header fits, and the share understood."""
    rows = [row for line in sample if len(row := fields(line, separator)) > 1]
    kinds = [[kind(cell) for cell in row[:JUDGED]] for row in rows]
    if 2 * len(rows) <= len(sample) or 2 * sum({*row} != {"text"} for row in kinds) <= len(rows):
        return None
    width = mode(map(len, rows))
    header = _line_above(lines, separator)
    fits = header is not None and len(split(header, separator)) == width
    cells = [name for row in kinds for name in row]
    # Stray digits in free text do not make a table: nearly every row must be as wide.
    regular = sum(len(row) == width for row in rows) >= 0.8 * len(rows)
    stuck = sum(any(_STUCK(c) and kind(c) == "text" for c in row[:JUDGED]) for row in rows)
    return (
        stuck < 0.8 * len(rows),
        fits and regular,
        1 - cells.count("text") / len(cells) - (not regular),
    )


def _line_above(lines: list[str], separator: str) -> str | None:
    """The last line of words before the numbers begin."""
    above = None
    for line in lines[:200]:
        kinds = [kind(cell) for cell in fields(line, separator)[:JUDGED]]
        if any(map(is_data, kinds)) and "text" not in kinds:
            break
        if "text" in kinds and "number" not in kinds and "date" not in kinds:
            above = line
    return above


def _is_one_column(
    lines: list[str], sample: list[str], separator: str, decimal: str | None, several: bool
) -> bool:
    """Whether lines such as 12,5 or 1 234 are one number each, and not two."""

    def is_number(line: str) -> bool:
        return kind(line) == "number" and plain(line).strip(",") == plain(line)

    filled = [line for line in sample if kind(line) != "missing"]
    if several or not filled or sum(map(is_number, filled)) < 0.8 * len(filled):
        return False
    numbers = [plain(line) for line in lines[-500:] if is_number(line)]
    rows = [split(line, separator) for line in numbers]
    header = _line_above(lines, separator)
    if header is not None and len(split(header, separator)) == max(map(len, rows)):
        # "Level, cm" over lines such as 12,5 settles nothing; any other header of that width does.
        if separator == SPACES or ", " not in header:
            return separator == decimal
        header = None
    if all(len(row) > 1 for row in rows) and counts_rows([row[0] for row in rows]):
        return False
    padded = any(re.match(r"0\d", cell) for row in rows for cell in row[1:])
    ragged = len(set(map(len, rows))) > 1
    negative_zero = any(row[0] == "-0" for row in rows)
    if header is not None or padded or ragged or negative_zero:
        return True
    if separator == SPACES or any(", " in line for line in numbers):
        return False
    if decimal is not None:
        return decimal == "," or all(re.search(r",\d{3}(\.|$)", line) for line in numbers)
    raise ValueError(
        f"lines such as {quoted(numbers[0])} are ambiguous: for one number a line, give the "
        f"decimal mark with {option('decimal', ',')} or a point; for two columns, "
        f"give {option('separator', ',')}"
    )
