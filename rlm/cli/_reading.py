"""The options on reading a file, and the series that they give, for every command."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rlm.reading.records import Record


def add_reading(command: argparse.ArgumentParser, all_columns: bool = False) -> None:
    """Add FILE and the options on how to read it; `all_columns` offers that option too."""
    command.add_argument(
        "file",
        metavar="FILE",
        help="CSV or other text, xlsx, Parquet or npy, compressed or not; - for standard input",
    )
    group = command.add_argument_group("reading")
    add = group.add_mutually_exclusive_group().add_argument
    add("--column", metavar="NAME", help="the column's name or number, or its rows' label")
    if all_columns:
        add("--all-columns", action="store_true", help="take every series in the file")
    add = group.add_argument
    add("--along-rows", action="store_true", help="one series is wrapped over the rows")
    add(
        "--missing",
        metavar="CODE",
        action="append",
        default=[],
        help="a code that stands for a missing value, such as -9999; may be repeated",
    )
    add("--longest-run", action="store_true", help="take the longest stretch without a gap")
    add(
        "--dates",
        choices=["dmy", "mdy", "ymd", "none"],
        metavar="ORDER",
        help="dmy, mdy or ymd; or none, to take the rows as they stand",
    )
    add("--skip", metavar="N", type=int, default=0, help="lines to pass over at the top")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--separator", metavar="CHAR", help="the character between fields, or tab or space")
    add("--encoding", metavar="NAME", help="the code page, such as cp1251")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")


def read(arguments: argparse.Namespace, keep_gaps: bool = False) -> list[Record]:
    """The one series that was asked for or, with --all-columns, each with its own error if any."""
    # Imported late, so that --help is quick.
    from rlm.reading.records import Options, read_records

    piped, given = arguments.file == "-", dict(vars(arguments))
    given["keep_gaps"] = keep_gaps
    if piped and (sys.stdin is None or sys.stdin.isatty()):
        raise ValueError("- reads standard input, but nothing is piped in")
    try:
        options = Options(**{name: given[name] for name in Options.__dataclass_fields__})
        source = sys.stdin.buffer if piped else arguments.file
        every, beside = given.get("all_columns", False), given.get("exog", ())
        records = read_records(source, arguments.column, options, every, beside=beside)
    except ValueError as error:
        raise ValueError(f"{'standard input' if piped else arguments.file}: {error}") from error
    for record in records:
        if record.series.name is None and not piped:
            record.series.name = Path(arguments.file).name
    return records
