"""Choose the columns that hold series."""

import re

import numpy as np

from rlm.reading._base import Table, listed, option, quoted
from rlm.reading._cells import column_kind, counts_rows, folded, is_data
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


def point_out_interleaving(table: Table, axis: int) -> None:
    """Note a table in long form, where several labelled series take turns at each date."""
    times = table.head[axis][:500]
    turns = next((row for row, time in enumerate(times) if time != times[0]), 0)
    if turns < 2 or len(times) < 4 * turns:
        return
    for position, cells in enumerate(table.head):
        labels = cells[: len(times)]
        cyclic = len(set(labels)) == turns and labels[turns:] == labels[:-turns]
        if cyclic and column_kind(labels) == "text":
            table.notes.append(
                f"each date has a row for each label in column {table.label(position)} "
                f"({listed([*map(quoted, labels[:turns])], limit=4)}), and all are read as one "
                "series; if these are different series, keep the rows of one"
            )
            return


def series_columns(table: Table, time: list[int], every: bool) -> list[int]:
    """The columns that could be series. Unless `every` one is wanted, there must be only one."""
    kinds = [table.kind(j) for j in range(len(table.head))]
    found = [j for j, kind in enumerate(kinds) if is_data(kind)]
    # A named column that begins empty may fill further down.
    late = [j for j, kind in enumerate(kinds) if kind == "missing" and table.names[j]]
    axes = {j for j in edges(table) if kinds[j] == "number" and is_axis(table, j)}
    if every or not {*found} - {*time}:
        found = sorted(found + late)
    if not found:
        raise ValueError(
            "no column holds numbers, or signs such as buy/sell or True/False; if the columns "
            f"were not told apart, give {option('separator')}"
        )
    constant = {j for j in found if not every and len({*table.head[j]} - {""}) == 1}
    for beside in (time, axes, {j for j in edges(table) if _is_part(table, j)}, constant):
        found = [j for j in found if j not in beside] or found
    if len(found) > 1 and not every:
        labels, advice = listed([*map(table.label, found)]), f"choose one with {option('column')}"
        names = [table.names[j][0] for j in found if table.names[j]]
        if len(found) > 11 or all(name[-1:].isdigit() for name in names):
            advice += f", or read one series along the rows with {option('along_rows', True)}"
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


def _without_unit(name: str) -> str:
    return re.sub(r" ?[(\[].*[)\]]$", "", folded(name))
