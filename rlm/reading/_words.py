"""What a word among the numbers is, and so what to advise."""

import re
from collections import Counter

import numpy as np

from rlm._core.checks import Floats
from rlm._core.containers import MIN_LENGTH
from rlm.reading._base import LONGEST_FOOTER, Table, option, quoted
from rlm.reading._cells import evident_mark, kind, word

WRITE_THE_LIMIT = "write the limit, as in <0.5, since a gap in its place would bias the result"
_LIKE_A_LIMIT = re.compile(r"t|tr|trace|[<>≤≥].*\d.*|[\d.,]+\+")
_HEADING = re.compile(r"\[.*\]|.*:|\w+ ?=.*|[-=_]{4,}.*")


def refusal(table: Table, position: int, words: dict[int, str], values: Floats) -> ValueError:
    """The error for a column's `words`, given by row. In `values` they are infinite."""
    row, cell = next(iter(words.items()))
    if kind(cell) == "beyond":
        advice = f"which names no limit; {WRITE_THE_LIMIT}"
    elif _LIKE_A_LIMIT.fullmatch(word(cell)):
        advice = f"which may stand for a value past a limit; if so, {WRITE_THE_LIMIT}"
    elif kind(cell) == "number" and (mark := evident_mark([cell])):
        advice = (
            f"which does not fit the decimal mark in use; correct it, or give "
            f"{option('decimal', mark)}"
        )
    elif not (advice := _on_a_heading(table, position, words, values)):
        advice = "which is not a finite number or a sign like the others; correct it"
        # A code has no number in it, and is one of a few among many values.
        few = len({*words.values()}) <= 8 and np.isfinite(values).any()
        if few and cell.isprintable() and re.fullmatch(r"\D{1,40}", cell):
            advice += f", or if nothing was measured there, give {option('missing', cell)}"
    return ValueError(f"row {row} holds {quoted(cell)}, {advice}")


def _on_a_heading(table: Table, position: int, words: dict[int, str], values: Floats) -> str:
    """The advice if the first word heads a part of the file, and nothing if it does not."""
    numbers = np.cumsum(np.isfinite(values))
    above, counts = (
        dict(zip(words, numbers[np.isinf(values)], strict=False)),
        Counter(words.values()),
    )

    def is_heading(row: int) -> bool:
        cell, own = words[row], table.head[position]
        beside = [cells[own.index(cell)] for cells in table.head] if cell in own else []
        if {"number", "date"} & {*map(kind, beside)} and len(beside) > 1:
            return False
        early = above[row] < MIN_LENGTH <= numbers[-1] - above[row] and counts[cell] == 1
        openings = [name.split()[:1] for name in table.names[position]]  # As "Run A" and "Run B".
        titled = _HEADING.fullmatch(cell) or cell.split()[:1] in openings
        return bool(early or titled or (row - 1 in table.empty and counts[cell] == 1))

    headings = [*filter(is_heading, words)]
    if headings[:1] != [*words][:1]:
        return ""
    last, advice = headings[-1], "a heading among the numbers; "
    below = numbers[-1] - above[last]
    # A column that was given up early has not shown its last heading.
    whole = len(words) <= LONGEST_FOOTER or above[last] < MIN_LENGTH
    if not (whole and table.separator) or below < max(above[last], MIN_LENGTH):
        return advice + "keep one part of the file, or delete the headings if all are one series"
    skip = option("skip", last - (len(table.head) > 1))
    return f"{advice}for the values under row {last} ({quoted(words[last])}), give {skip}"
