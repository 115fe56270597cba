"""A fit of each series in a file, and the table that shows them."""

import contextlib
import io
import sys
from argparse import Namespace
from typing import Any

from rlm._core.spreadsheet import inert
from rlm.cli import _analyses
from rlm.reading.records import Record
from rlm.report.summary import paragraph, printable

_Row = dict[str, Any]
_WIDEST_NAME = 24


def fit_each(records: list[Record], arguments: Namespace) -> list[_Row]:
    """The JSON fields of each record, in the file's order, with an ``error`` for a bad one."""
    from joblib import Parallel, delayed, effective_n_jobs
    from tqdm import tqdm

    if arguments.jobs == 0:
        raise ValueError("--jobs must be a number of processes, or -1 for one a core, not 0")
    jobs = min(effective_n_jobs(arguments.jobs), len(records))
    work = Parallel(jobs, batch_size=1, return_as="generator")
    results = work(delayed(_row)(record, arguments) for record in records)
    # With disable=None the bar is drawn only on a terminal.
    bar = tqdm(results, total=len(records), unit=" series", leave=False, disable=None)
    rows, remarks = zip(*bar, strict=True)
    sys.stderr.writelines(dict.fromkeys(remarks))
    if all(row["error"] for row in rows):
        raise ValueError(f"no series could be fitted; {_name(rows[0])}: {rows[0]['error']}")
    names = dict.fromkeys(next(row for row in rows if not row["error"]))
    return [names | row for row in rows]


def _row(record: Record, arguments: Namespace) -> tuple[_Row, str]:
    """A record's fields, and what its fit wrote aside, which would have torn the progress bar."""
    error = record.error
    with contextlib.redirect_stderr(io.StringIO()) as aside:
        try:
            if error is None:
                found = _analyses.fields(*_analyses.run(_analyses.fit, record, arguments))
                return found | {"error": None}, aside.getvalue()
        except ValueError as reason:
            error = str(reason)
        except Exception as reason:
            error = f"unexpected {type(reason).__name__}: {reason} (this is a bug in rlm)"
    return {"name": record.series.name, "flags": [], "warnings": [], "error": error}, ""


def table(rows: list[_Row]) -> str:
    """A line for each series, and under them the reasons, warnings and notes, each said once."""
    covariates = [
        *dict.fromkeys(each["name"] for row in rows for each in row["coefficients"] or ())
    ]
    head = ["series", "points", "H", "95% interval", "memory p", "trend"]
    lines = [[*head, *(_name({"name": name}) for name in covariates), "flags"]]
    remarks: dict[str, list[str]] = {}
    for row in rows:
        cells = [""] * (4 + len(covariates))
        if row["hurst"] is not None:
            cells = [
                f"{row['hurst']:.3f}",
                f"{row['low']:.3f} to {row['high']:.3f}",
                "" if row["held"] else _chance(row["p_value"]),
                row["direction"] or ("unproven" if row["trend"] else ""),
                *(_effect(each, row["scale"]) for each in row["coefficients"]),
            ]
        flags = ["error"] if row["error"] else dict.fromkeys(row["flags"])
        points = "" if row["error"] else f"{row['n']:,}"
        lines.append([_name(row), points, cells[0] or "none", *cells[1:], ", ".join(flags)])
        for remark in [row["error"]] if row["error"] else row["warnings"]:
            remarks.setdefault(remark, []).append(_name(row))
    widths = [min(max(map(len, column)), _WIDEST_NAME) for column in zip(*lines, strict=True)]
    text = "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
    said = [
        paragraph("All series" if len(names) == len(rows) else f"For {', '.join(names)}", remark)
        for remark, names in remarks.items()
    ]
    return "\n\n".join([text, *said])


def _chance(p_value: float) -> str:
    return "< 0.001" if p_value < 0.001 else f"{p_value:.3f}"


def _effect(coefficient: _Row, scale: str) -> str:
    """With its standard error, and its scale unless that is the record's."""
    if None in coefficient.values():
        return ""
    text = f"{coefficient['estimate']:+.3g} (s.e. {coefficient['standard_error']:.2g})"
    return text if scale == "units" else f"{text}, {scale}"


def _name(row: _Row) -> str:
    """The name, between apostrophes if a spreadsheet could take it for a formula."""
    name = printable(str(row["name"] or "the series"))
    return name if inert(name) == name else f"'{name}'"
