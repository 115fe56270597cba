"""From a file, as people really save it, to a series."""

from collections.abc import Iterable

import pandas as pd

from rlm._core.errors import RlmWarning, warn
from rlm.reading._base import Options
from rlm.reading._table.source import Source
from rlm.reading.records import read_records

__all__ = ["ReadingWarning", "read_series"]


class ReadingWarning(RlmWarning):
    """A file was read, but something was left out of it or looks wrong in it.

    Examples
    --------
    >>> import io, rlm, warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     _ = rlm.read_series(io.StringIO("level\\nNA\\n3.5\\n4.5\\n"))
    >>> print(caught[0].message)
    trimmed 1 missing value at the start
    """


def read_series(
    path: Source,
    column: str | int | None = None,
    *,
    missing: float | str | Iterable[float | str] = (),
    longest_run: bool = False,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    keep_gaps: bool = False,
    dates: str | None = None,
    along_rows: bool = False,
    skip: int = 0,
) -> pd.Series:
    """Read one series from a file, working out the file's format and layout.

    The file may be text (CSV, TSV, columns split by spaces, one bare column), xlsx, Parquet or
    npy, and may be compressed. Title rows, comments and padding are passed over. Dates put the
    rows in time order and show where rows are absent. A calendar, with a year to a row, is one
    series. Signs written as words, such as buy and sell or True and False, become +1 and -1.
    A pickle is never loaded.

    Parameters
    ----------
    path : str, path or open file
        The file.
    column : str or int, optional
        The column's name, in any case, or its number counting from 1. Needed only when several
        columns could be the series. Where the rows belong to several series, the label of one.
    missing : number, str or a sequence of them, optional
        Codes that stand for a missing value, such as ``-9999``. Empty cells, ``NA``, ``NaN`` and
        spreadsheet errors always do.
    longest_run : bool, default False
        Take the longest stretch without a gap, where a gap would otherwise be an error.
    decimal : {".", ","}, optional
        The decimal mark, for a file in which ``1,234`` could be either number.
    separator : str, optional
        The character between fields, or ``"tab"`` or ``"space"``.
    encoding : str, optional
        The code page, needed only for column names outside Unicode and Western Windows text.
    sheet : str, optional
        The sheet of a workbook; by default the first visible one with data.
    keep_gaps : bool, default False
        Return the record on its own regular dates, with NaN for each blank cell and absent row.
        Weekends and holidays in a nearly whole record of working days are no gaps, and events
        at uneven times are one step each.
    dates : {"dmy", "mdy", "ymd", "none"}, optional
        The order of day, month and year, where the whole column does not settle it. ``"none"``
        ignores the times, and takes the rows as they stand.
    along_rows : bool, default False
        Read one series that is wrapped over several values to a row.
    skip : int, default 0
        The number of lines at the top to pass over.

    Returns
    -------
    pandas.Series
        Floats in time order, named after the column. Unless `keep_gaps` is set, they are finite,
        less any missing ends, and indexed from 0.

    Raises
    ------
    ValueError
        If the file is ambiguous or damaged, is past a limit of size, or has a word or an unwanted
        gap inside the series. The message names the row and the option that settles it. A limit
        such as ``<0.5`` is refused too, since a series cannot hold it: ``rlm fit`` reads it.
    ImportError
        If the format needs a package that is not installed. The message gives the command.

    Warns
    -----
    ReadingWarning
        If rows are left out or put in another order, the dates skip, repeat or cannot be read, or
        a value looks like a missing-value code.

    Examples
    --------
    >>> import io
    >>> import rlm
    >>> text = "Gauge 7\\nDate;Level\\n01.03.2024;1.204,5\\n02.03.2024;998,25\\n"
    >>> series = rlm.read_series(io.StringIO(text))
    >>> series.name, series.tolist()
    ('Level', [1204.5, 998.25])
    >>> text = "month,rain\\nNov 1969,41\\nDec 1969,57\\nJan 1970,38\\nMar 1970,62\\n"
    >>> series = rlm.read_series(io.StringIO(text), keep_gaps=True)
    >>> series.tolist(), f"{series.index[3]:%B %Y}"
    ([41.0, 57.0, 38.0, nan, 62.0], 'February 1970')
    """
    options = Options(
        missing=missing,
        longest_run=longest_run,
        decimal=decimal,
        separator=separator,
        encoding=encoding,
        sheet=sheet,
        keep_gaps=keep_gaps,
        dates=dates,
        along_rows=along_rows,
        skip=skip,
    )
    (record,) = read_records(path, column, options, limits=False)
    for note in record.notes:
        warn(note, ReadingWarning)
    return record.series
