"""Choose the columns that hold series."""

import re

import numpy as np

from rlm.reading._base import Table, listed, option, quoted
from rlm.reading._cells import counts_rows, folded, is_data, kind, limit
from rlm.reading._limits import holds_remarks
from rlm.reading._table.unfold import offer_along
from rlm.reading._time import PART, edges, is_axis


def named_column(table: Table, column: str | int) -> tuple[int, str | None]:
    """The position and the name of the column that was asked for."""
    wanted = str(column)
    for key in (str, folded, _without_unit):
        target = key(wanted)
        found = {
            position: name
            for position, names in enumerate(table.names)
            for name in reversed(names)
            if key(name) == target
        }
        # A whole number given from Python is always a position.
        if not found or not isinstance(column, str):
            continue
        if len(found) > 1:
            numbers = listed([str(position + 1) for position in found])
            raise ValueError(
                f"columns {numbers} are all called {quoted(wanted)}; "
                f"choose one by its number with {option('column')}"
            )
        return found.popitem()

    if wanted.isdecimal() and 1 <= int(wanted) <= len(table.names):
        return int(wanted) - 1, next(iter(table.names[int(wanted) - 1]), None)
    labels = listed([table.label(position) for position in range(len(table.names))])
    message = f"there is no column {quoted(wanted)}; the columns are {labels}"
    if wanted.lstrip("-").isdecimal():
        message += " (numbers count from 1)"
    elif not labels.isascii() and not wanted.isascii():
        message += f"; if these look garbled, give the file's code page with {option('encoding')}"
    raise ValueError(message)


def series_columns(table: Table, time: list[int], every: bool) -> list[int]:
    """The columns that could be series. Unless `every` one is wanted, there must be only one."""
    kinds = [table.kind(j) for j in range(len(table.head))]
    found = [j for j, name in enumerate(kinds) if is_data(name)]
    # A named column that begins empty may fill further down.
    late = [j for j, name in enumerate(kinds) if name == "missing" and table.names[j]]
    late = [j for j in late if not holds_remarks(table, j)]
    axes = {j for j in edges(table) if kinds[j] == "number" and is_axis(table, j)}
    if every or not {*found} - {*time}:
        found = sorted(found + late)
    if not found:
        raise ValueError(
            "no column holds numbers, or signs such as buy/sell or True/False; if the columns "
            f"were not told apart, give {option('separator')}"
        )
    constant = {j for j in found if not every and len({*table.head[j]} - {""}) == 1}
    parts = {j for j in edges(table) if _is_part(table, j)}
    unmeasured = {j for j in edges(table) if not every and _is_mostly_limits(table.head[j])}
    for beside in (time, axes, parts, constant, unmeasured):
        found = [j for j in found if j not in beside] or found
    if len(found) > 1 and not every:
        labels, advice = listed([*map(table.label, found)]), f"choose one with {option('column')}"
        if table.title:
            advice = "keep one in the file"
        if along := offer_along(table):
            advice += f", or {along}"
        raise ValueError(f"several columns could be the series: {labels}; {advice}")
    cells = table.head[found[0]][:200]
    if len(table.head) > 1 and len(cells) > 16 and counts_rows(cells) and found[0] in axes:
        raise ValueError(
            f"the only numbers are in column {table.label(found[0])}, which seems to count "
            f"the rows; choose a column with {option('column')}"
        )
    return found


def _is_part(table: Table, position: int) -> bool:
    """Whether a column is named as part of a date, and mostly repeats or counts up by one."""
    if not table.called(position, PART):
        return False
    steps = np.diff(table.numbers(position, 500))
    return len(steps) > 0 and bool(np.mean(np.isin(steps, (0, 1))) >= 0.7)


def _is_mostly_limits(cells: list[str]) -> bool:
    written = [cell for cell in cells[:: len(cells) // 200 + 1] if kind(cell) != "missing"]
    return 2 * sum(bool(limit(c)[0]) or kind(c) == "beyond" for c in written) > len(written)


def _without_unit(name: str) -> str:
    return re.sub(r" ?[(\[].*[)\]]$", "", folded(name))
