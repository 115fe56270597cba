"""Read the formats that know their own types: workbooks, Parquet and npy."""

import contextlib
import importlib
import io
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import starmap
from typing import IO, Any

import numpy as np
import pandas as pd

from rlm._core.dates import starts
from rlm._core.recording import record_warnings
from rlm.reading._base import Chunk, Options, Table, check_size, head_rows, listed, option, quoted
from rlm.reading._table.text import text_table

# For each kind of file: the module that reads it, and the package that brings the module.
_ENGINES = {
    "xlsx": ("openpyxl", "openpyxl"),
    "xls": ("xlrd", "xlrd"),
    "ods": ("odf", "odfpy"),
    "parquet": ("pyarrow.parquet", "pyarrow"),
}


def workbook_table(
    stream: IO[bytes], kind: str, options: Options, stack: contextlib.ExitStack
) -> Table:
    """The named sheet, or else the first visible one with numbers, judged as a text file is."""
    engine: Any = _engine(kind).__name__
    sheets, wanted = {}, options.sheet
    # The engines remark on styles and extensions, which do not bear on the values.
    with _damage(kind), record_warnings():
        book: Any = stack.enter_context(pd.ExcelFile(stream, engine=engine))
        titles = [str(title) for title in book.sheet_names]
        for title in titles:
            if kind == "xlsx":
                # Row by row, since pandas would fill the rectangle out to the farthest stray cell.
                (sheet := book.book[title]).reset_dimensions()
                hidden, rows = sheet.sheet_state != "visible", sheet.values
            else:
                hidden = kind == "xls" and book.book.sheet_by_name(title).visibility
                rows = book.parse(title, header=None, dtype=object, na_filter=False).to_numpy()
            if not hidden if wanted is None else title.casefold() == wanted.casefold():
                sheets[title] = _as_text(rows, options.decimal or ".")
    if not sheets:
        raise ValueError(
            f"there is no sheet {quoted(wanted)}, only {listed([*map(quoted, titles)])}"
        )

    tables, refusal = {}, None
    for title, text in sheets.items():
        try:
            tables[title] = text_table(text, replace(options, separator="\t"), False, stack)
        except ValueError as error:
            refusal = refusal or error
    others = [quoted(title) for title in titles if wanted is None and title not in sheets]
    if not tables:
        hint = f"; for the hidden {listed(others)}, give {option('sheet')}" if others else ""
        raise ValueError(f"{refusal}{hint}")
    # A cover sheet has a few numbers too, but not enough for a series.
    usable = [t for t, table in tables.items() if len(table.head[0]) >= 16 or len(table.head) > 12]
    title, *rest = usable or tables
    if rest:
        tables[title].notes.append(
            f"the sheet {quoted(title)} is read; for {listed([*map(quoted, rest)])}, "
            f"give {option('sheet')}"
        )
    return tables[title]


def _as_text(rows: Iterable[Iterable[Any]], mark: str) -> IO[str]:
    """A sheet without its empty columns, its numbers written so that they can mean one thing."""

    def spell(cell: Any) -> str:
        text = " ".join(str(cell).split())
        if isinstance(cell, float):
            if text[-4:-3] == "." and "e" not in text:
                text += "0"  # Three decimals could pass for a group of thousands.
            return text.removesuffix(".0").replace(".", mark)
        return '"' + text.replace('"', '""') + '"' if '"' in text else text

    found = [{j: t for j, c in enumerate(row) if c is not None and (t := spell(c))} for row in rows]
    while found and not found[-1]:
        found.pop()
    used = sorted({j for row in found for j in row})
    blank = '""' if len(used) == 1 else "\t"
    lines = ("\t".join([row.get(j, "") for j in used]) if row else blank for row in found)
    return io.StringIO("\n".join(lines))


def parquet_table(stream: IO[bytes]) -> Table:
    """The table in a Parquet file, of which only the columns that are wanted are read."""
    parquet = _engine("parquet")
    with _damage("Parquet"):
        file = parquet.ParquetFile(stream)
        names, length = file.schema_arrow.names, file.metadata.num_rows
    check_size(length, len(names))
    if not length or not names:
        raise ValueError("the file is empty")

    def column(position: int) -> Any:
        with _damage("Parquet"):
            return dated(position, file.read([names[position]]).column(0)).to_pandas().array

    def dated(position: int, cells: Any) -> Any:
        """pandas saves a period as a count of steps, and keeps their length aside."""
        if not (saved := types.get(names[position], "")).startswith("period["):
            return cells
        counts = cells.cast("int64").fill_null(pd.NaT.value).to_numpy()
        periods = pd.PeriodIndex.from_ordinals(counts, freq=saved[7:-1])
        return importlib.import_module("pyarrow").array(starts(periods))

    with _damage("Parquet"):
        described = (file.schema_arrow.pandas_metadata or {}).get("columns", [])
        types = {each.get("field_name"): str(each.get("numpy_type")) for each in described}
        first = starmap(dated, enumerate(next(file.iter_batches(head_rows(len(names)))).columns))
        head = [["" if cell is None else str(cell) for cell in c.to_pylist()] for c in first]
    rows = np.arange(1, length + 1, dtype=np.int32)
    return Table([[name] for name in names], head, [Chunk(rows, column)])


def npy_table(stream: IO[bytes]) -> Table:
    """The array in an npy file: a vector, a matrix of columns, or records."""
    npy = np.lib.format
    with _damage("npy"):
        old = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise ValueError(
            "the array holds pickled Python objects, which are never loaded because they can "
            "run code; save it with a numeric dtype"
        )
    shape = tuple(size for size in shape if size != 1) or (1,)
    if len(shape) > (1 if dtype.names else 2):
        raise ValueError(f"the array has shape {shape}; save one series, or one in each column")
    check_size(*shape)
    if not math.prod(shape):
        raise ValueError("the file is empty")
    if stream.seek(0, io.SEEK_END) < math.prod(shape) * dtype.itemsize:
        raise EOFError("the array is shorter than its header says")
    stream.seek(0)
    with _damage("npy"):
        array = npy.read_array(stream, allow_pickle=False).reshape(shape[0], -1)
    columns = [array[name][:, 0] for name in dtype.names] if dtype.names else list(array.T)
    columns = [cells.astype(str) if cells.dtype.kind == "S" else cells for cells in columns]
    head = [[*map(str, cells[: head_rows(len(columns))])] for cells in columns]
    names = [[name] for name in dtype.names] if dtype.names else [[] for _ in head]
    return Table(
        names, head, [Chunk(np.arange(1, len(array) + 1, dtype=np.int32), columns.__getitem__)]
    )


def _engine(kind: str) -> Any:
    module, package = _ENGINES[kind]
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"reading {kind} files needs {package}; install it with: pip install {package}"
        ) from error


@contextlib.contextmanager
def _damage(kind: str) -> Iterator[None]:
    """Each engine has many exceptions of its own for a broken file; the caller gets one."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        raise ValueError(f"the file is damaged, or is not {kind} ({error})") from error
