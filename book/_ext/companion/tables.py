"""Offer each table that a notebook displays as a CSV file."""

import csv
from pathlib import Path, PurePosixPath

from bs4 import BeautifulSoup, Tag
from docutils import nodes
from sphinx.application import Sphinx

from rlm._core.spreadsheet import inert


def rows_of(table: Tag) -> list[list[str]]:
    """The text of an HTML table as a rectangle, repeating a cell wherever it spans."""
    grid: dict[tuple[int, int], str] = {}
    for row, line in enumerate(table.find_all("tr")):
        column = 0
        for cell in line.find_all(["th", "td"]):
            while (row, column) in grid:
                column += 1
            for down in range(int(cell.get("rowspan", 1))):
                for across in range(int(cell.get("colspan", 1))):
                    grid[row + down, column + across] = cell.get_text().strip()
    height, width = (max(indices) + 1 for indices in zip(*grid, strict=True))
    return [[grid.get((row, column), "") for column in range(width)] for row in range(height)]


def rows_with_remarks(output: Tag, printed: str = "") -> list[list[str]]:
    """An output's table, then each paragraph round it and each line that its cell printed.

    Those hold what the numbers must not travel without, such as a report's warnings.
    """
    rows = rows_of(output.table)
    round_it = (tag for tag in output.find_all(["p", "summary"]) if not tag.find_parent("table"))
    remarks = [*(tag.get_text() for tag in round_it), *filter(str.strip, printed.splitlines())]
    blanks = [""] * (len(rows[0]) - 1)
    rows += [[" ".join(remark.split()), *blanks] for remark in remarks]
    return [[*map(inert, row)] for row in rows]


def _add_links(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if app.builder.format != "html":
        return
    outputs = [
        (node, BeautifulSoup(node.astext(), "html.parser"))
        for node in doctree.findall(nodes.raw)
        if "text_html" in node["classes"]
    ]
    tables = [(node, output) for node, output in outputs if output.table is not None]
    page = PurePosixPath(docname)
    for number, (node, output) in enumerate(tables, start=1):
        # Letters, so that no file seems to be one of the paper's Tables 1 to 4.
        name = f"tables/{page.name}-{_letters(number)}.csv"
        path = Path(app.outdir, page.parent, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        printed = "\n".join(each.astext() for each in node.parent if "stream" in each["classes"])
        # The byte-order mark makes spreadsheets read the Greek letters properly.
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows_with_remarks(output, printed))
        link = f'<p class="table-download"><a href="{name}" download>Download as CSV</a></p>'
        node.parent.insert(node.parent.index(node) + 1, nodes.raw("", link, format="html"))


def _letters(number: int) -> str:
    rest, last = divmod(number - 1, 26)
    return (_letters(rest) if rest else "") + chr(ord("a") + last)


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _add_links)
