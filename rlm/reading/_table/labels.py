"""Rows that belong to several series, told apart by a label."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from rlm._core.dates import MONTHS
from rlm.reading._base import HEAD_ROWS, Chunk, Table, listed, option, quoted
from rlm.reading._cells import folded

_SHORTEST_BLOCK = 50


def may_label(table: Table, position: int, timed: bool) -> bool:
    """Whether a column is of words beside times that may repeat, or runs in long blocks."""
    kind, cells = table.kind(position), table.head[position]
    if kind == "text" and timed:
        return True
    if kind != ("number" if timed else "text"):
        return False
    blocks = [len([*block]) for _, block in itertools.groupby(cells)]
    return len(blocks) == len({*cells}) and min(blocks[:-1], default=0) >= _SHORTEST_BLOCK


def several_series(
    table: Table, labels: dict[int, Any], times: list[Any], offer: bool = True
) -> str | None:
    """A sentence, if the rows' `times` repeat and one column of `labels` is the reason.

    Where the rows have no times, any labels that repeat are taken to name series.
    """
    when = pd.DataFrame(dict(enumerate(times)))
    for position, cells in labels.items():
        names = [*dict.fromkeys(str(cell).strip() for cell in cells)]
        if not 1 < len(names) <= len(cells) / 2 or all(folded(name) in MONTHS for name in names):
            continue
        # Trades share a time now and then, and differ in whichever of many traders made them.
        shared = when.duplicated().mean() if times else 1
        if shared < max(0.2, 1 - 10 / len(names)) or (
            times and when.assign(of=cells).duplicated().any()
        ):
            continue
        advice = "keep the rows of one"
        if offer and table.kind(position) != "number" and names[0].isprintable():
            advice = f"choose one, as with {option('column', names[0])}"
        return (
            f"the rows {'belong' if times else 'may belong'} to several series, named in column "
            f"{table.label(position)} ({listed([*map(quoted, names)], limit=8)}); {advice}"
        )
    return None


def with_label(table: Table, label: str) -> Table | None:
    """The rows that have this label in a column of words, if any has. This reads the body."""
    every = range(len(table.head))
    worded = [j for j in every[:20] if table.kind(j) not in ("number", "date", "missing")]
    chunks = []
    for rows, column, slipped in table.chunks if worded else ():
        own = np.zeros(len(rows), bool)
        for j in worded:
            codes, distinct = pd.factorize(np.asarray(column(j), object), use_na_sentinel=False)
            own |= np.array([folded(str(cell)) == folded(label) for cell in distinct], bool)[codes]
        if own.any():
            cells = [column(j)[own] for j in every]
            chunks.append(Chunk(rows[own], cells.__getitem__, (own & slipped)[own]))
    if not chunks:
        return None
    head = [
        [str(cell).strip() for chunk in chunks[:50] for cell in chunk.column(j)[:HEAD_ROWS]]
        for j in every
    ]
    return Table(
        table.names, [cells[:HEAD_ROWS] for cells in head], chunks, table.separator, table.notes
    )
