"""What each command does."""

import argparse
import contextlib
import json
import os
import sys
import warnings
from pathlib import Path

import rlm
from rlm._core.files import whole_file
from rlm.cli import _analyses, _columns
from rlm.cli._reading import read
from rlm.report.summary import paragraph, printable

_PICTURES = ("png", "pdf", "svg", "jpg", "jpeg", "tif", "tiff", "webp")


def estimate(arguments: argparse.Namespace) -> None:
    """Read a series, estimate H without a model, and print the report."""
    _one_series(arguments, _analyses.estimate, keep_gaps=False)


def fit(arguments: argparse.Namespace) -> None:
    """Read a record and print its fit, or a row for each record of the file."""
    if not arguments.all_columns:
        return _one_series(arguments, _analyses.fit, keep_gaps=True)
    if arguments.plot is not None:
        raise ValueError("--plot draws one series: give --column in place of --all-columns")
    rows = _columns.fit_each(read(arguments, keep_gaps=True), arguments)
    print(_json(rows) if arguments.json else _columns.table(rows))


def reproduce(arguments: argparse.Namespace) -> None:
    """Write the paper's figures and tables, and list the files."""
    with warnings.catch_warnings(record=True, action="always", category=rlm.RlmWarning) as caught:
        paths = rlm.paper.write(
            arguments.out,
            replicates=arguments.replicates,
            seed=arguments.seed,
            n_jobs=arguments.jobs,
        )
    for warning in caught:
        print(f"rlm: warning: {printable(str(warning.message))}", file=sys.stderr)
    print(*paths, sep="\n")


def _one_series(arguments: argparse.Namespace, how: _analyses.Analysis, keep_gaps: bool) -> None:
    with contextlib.ExitStack() as stack:
        # Open the picture first, so that a bad path fails before a long analysis.
        kind = None if arguments.plot is None else _picture_kind(arguments.plot, arguments.file)
        picture = kind and stack.enter_context(whole_file(arguments.plot))
        (record,) = read(arguments, keep_gaps)
        report, notes = _analyses.run(how, record, arguments)
        if picture:
            report.plot().savefig(picture, format=kind)
    if arguments.json:
        print(_json(_analyses.fields(report, notes)))
    else:
        print(report, *(paragraph("Note", note) for note in notes), sep="\n\n")


def _json(fields: object) -> str:
    return json.dumps(fields, indent=2, allow_nan=False)


def _picture_kind(path: str, source: str) -> str:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in _PICTURES:
        raise ValueError(f"--plot needs a name that ends in .png, .pdf or .svg, not {path!r}")
    if os.path.exists(path) and os.path.exists(source) and os.path.samefile(path, source):
        raise ValueError("--plot names the input file, which would be overwritten")
    return kind
