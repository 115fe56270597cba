"""The first step: find the table in a file."""

from contextlib import ExitStack

from rlm.reading._base import Options, Table
from rlm.reading._table.source import Source, decode, open_source
from rlm.reading._table.text import text_table
from rlm.reading._table.typed import npy_table, parquet_table, workbook_table


def find_table(path: Source, options: Options, several: bool, stack: ExitStack) -> Table:
    """`several` says that a later column than the first is wanted; `stack` closes the file."""
    stream, kind = open_source(path, stack)
    if kind == "pickle":
        raise ValueError(
            "this is a pickle, which is never loaded because it can run code; "
            "save the series as CSV, Parquet or npy"
        )
    if kind in ("xlsx", "xls", "ods"):
        return workbook_table(stream, kind, options, stack)
    if options.sheet is not None:
        raise ValueError("a sheet was named, but the file is not a workbook")
    if kind == "text":
        text = stack.enter_context(decode(stream, options.encoding))
        return text_table(text, options, several, stack)
    if options.skip:
        raise ValueError("skip counts lines of text or rows of a sheet, and this file has neither")
    return parquet_table(stream) if kind == "parquet" else npy_table(stream)
