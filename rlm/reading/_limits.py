"""Find the column of remarks, such as < and >, that says which values of a column are limits."""

from rlm.reading._base import Table
from rlm.reading._cells import SIDES, folded, kind, plain


def holds_remarks(table: Table, position: int) -> bool:
    """Whether some of a column's cells are < or >, and the rest are blank or short codes."""
    cells = {*map(plain, table.head[position])}
    rest = cells - SIDES.keys()
    short = all(kind(c) == "missing" or (len(c) < 3 and kind(c) != "number") for c in rest)
    return short and 0 < len(rest) < len(cells)


def remarks_on(table: Table, position: int, time: list[int]) -> dict[int, bool]:
    """The neighbours that may hold this column's remarks, and whether each surely does."""

    def has_values(j: int) -> bool:
        return 0 <= j < len(table.head) and j not in time and table.kind(j) == "number"

    def claim(remarks: int, side: int) -> tuple[bool, bool, int, int]:
        """By name, by the side that other remarks must take, and by how few limits it makes."""
        name, own = (folded("".join(table.names[j][:1])) for j in (remarks, remarks + side))
        others = (j for j in range(len(table.head))[:200] if holds_remarks(table, j))
        pairs = zip(table.head[remarks], table.head[remarks + side], strict=True)
        limits = {cell for remark, cell in pairs if plain(remark) in SIDES}
        usual = any(has_values(j + side) and not has_values(j - side) for j in others)
        return bool(own) and own in name, usual, -len(limits), side

    found = {}
    for side in (1, -1):
        j = position - side
        # A column that begins blank may have its first remark further down.
        if not 0 <= j < len(table.head) or not (holds_remarks(table, j) or not any(table.head[j])):
            continue
        if not has_values(j - side):
            found[j] = True
        elif (ours := claim(j, side)) > (theirs := claim(j, -side)):
            found[j] = ours[:2] > theirs[:2]
    return found
