"""The figures and tables as files."""

import json
import os
import platform
import tempfile
from importlib import metadata
from io import BytesIO
from pathlib import Path

import pandas as pd

from rlm._core.checks import Seed, whole_seed
from rlm._core.files import whole_file
from rlm._version import __version__
from rlm.paper._comparison import cells_of
from rlm.paper._settings import DECIMALS, TABLES, label
from rlm.paper._simulation import reproduce

_HEAD = r"""\begin{table}[p]
\centering\footnotesize\setlength{\tabcolsep}{2.2pt}
\caption{CAPTION}
\smallskip
\begin{tabular}{ll|rrr|rr|rr|rr|rr}
\hline
 & & \multicolumn{3}{c|}{mean} & \multicolumn{2}{c|}{s.e.} & \multicolumn{2}{c|}{2.5\%}
 & \multicolumn{2}{c|}{50\%} & \multicolumn{2}{c}{97.5\%} \\
series & SETTING & ours & paper & $z$
 & ours & paper & ours & paper & ours & paper & ours & paper \\"""


def latex(reproduced: pd.DataFrame, number: int) -> str:
    r"""Typeset one table, each simulated statistic beside the published one.

    The arguments are those of :func:`table`. The result is a LaTeX ``table`` that fills one page
    and needs no package.

    Examples
    --------
    >>> import rlm
    >>> cells = rlm.paper.reproduce(replicates=10, n_jobs=1, tables=[1])
    >>> print(rlm.paper.latex(cells, 1).splitlines()[0])
    \begin{table}[p]
    """
    cells = cells_of(reproduced, number)
    whittle = TABLES[number].estimator == "lw"
    caption = (
        f"{'Local Whittle' if whittle else 'DFA'} estimates on fractional Gaussian noise with "
        f"$H = {cells['hurst'].iloc[0]:g}$, beside Table~{number} of La Spada and Lillo (2014). "
        "$z$ is the difference of the means in combined standard errors."
    )
    lines = [_HEAD.replace("CAPTION", caption).replace("SETTING", "$m$" if whittle else "$q$")]
    length = series = None
    for cell in cells.to_dict("records"):
        if cell["n"] != length:
            length, series = cell["n"], None
            lines.append(rf"\hline \multicolumn{{13}}{{c}}{{$n = {length}$}} \\ \hline")
        name = label(cell["observation"], cell["chi"])
        shown = rf"$\{name}$" if cell["observation"] == "round" else name
        setting = f"$n^{{{cell['setting']:g}}}$" if whittle else f"{cell['setting']:g}"
        entries = ["" if name == series else shown, setting]
        for statistic, digits in DECIMALS.items():
            entries += [_number(cell[key], digits) for key in (statistic, f"published_{statistic}")]
        entries.insert(4, _number(cell["z"], 1))
        lines.append(" & ".join(entries) + r" \\")
        series = name
    return "\n".join([*lines, r"\hline", r"\end{tabular}", r"\end{table}", ""])


def write(
    out: str | os.PathLike[str],
    replicates: int = 1000,
    seed: int = 0,
    n_jobs: int = -1,
    *,
    rng: Seed = None,
) -> list[Path]:
    """Reproduce the paper's figures and tables into a folder, as ``rlm reproduce`` does.

    Parameters
    ----------
    out : path
        The folder, which is made if need be. Files of the same names are replaced, once
        everything has been computed, and each is written whole or not at all.
    replicates, seed, n_jobs, rng
        As in `reproduce`. The seed also fixes the simulations in Figures 2 to 4.

    Returns
    -------
    list of pathlib.Path
        ``figure1`` to ``figure4`` as PDF and PNG; ``table1`` to ``table4`` as CSV and LaTeX, with
        the published values; and ``run.json``, with the seed and the versions of the software.

    Examples
    --------
    >>> import rlm, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     paths = rlm.paper.write(folder, replicates=5, n_jobs=1)
    >>> len(paths), paths[0].name
    (17, 'figure1.pdf')
    """
    from rlm.paper import figures

    folder = Path(out)
    _check_writable(folder)
    seed = whole_seed(seed, rng)
    reproduced = reproduce(replicates, seed, n_jobs)

    contents = {}
    drawn = [figures.figure1(), figures.figure2(seed), figures.figure3(seed), figures.figure4(seed)]
    for number, figure in enumerate(drawn, start=1):
        # Without a date in it, the same run gives the same PDF.
        for suffix, tags in {"pdf": {"CreationDate": None}, "png": None}.items():
            stream = BytesIO()
            figure.savefig(stream, format=suffix, dpi=300, metadata=tags)
            contents[f"figure{number}.{suffix}"] = stream.getvalue()
    credit = f"% rlm {__version__}, {replicates} replicates, seed {seed}\n"
    for number in TABLES:
        text = cells_of(reproduced, number).to_csv(
            index=False, float_format="%.6g", lineterminator="\n"
        )
        contents[f"table{number}.csv"] = text.encode()
        contents[f"table{number}.tex"] = (credit + latex(reproduced, number)).encode()
    record = {
        "seed": seed,
        "replicates": int(replicates),
        "failed_estimates": reproduced.attrs["failures"],
        "versions": _versions(),
    }
    contents["run.json"] = (json.dumps(record, indent=2) + "\n").encode()

    folder.mkdir(parents=True, exist_ok=True)
    for name, content in contents.items():
        with whole_file(folder / name) as file:
            file.write(content)
    return [folder / name for name in contents]


def _number(value: float, digits: int) -> str:
    return "--" if pd.isna(value) else f"${value:z.{digits}f}$"


def _check_writable(folder: Path) -> None:
    """Fail before the study rather than after it, and leave nothing behind."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(folder)) from error


def _versions() -> dict[str, str | None]:
    versions: dict[str, str | None] = {"rlm": __version__, "python": platform.python_version()}
    for package in ("numpy", "scipy", "pandas", "matplotlib", "joblib", "numba"):
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            versions[package] = None
    return versions
