"""Time and error of `rlm.fit` beside R's packages for fARIMA, on the same series.

    python -m benchmarks.fit_peers [--replicates 100] [--exact-replicates 20] [--seed 0] [--update]

It prints two tables of book/performance.ipynb, and --update puts them there: the median CPU
seconds of a warm fit of 4,096 values on one thread, and the root mean square error of H. It needs
`Rscript` on the PATH, and skips any of forecast, fracdiff, longmemo and arfima that R lacks.
"""

import os

# NumPy and numba read these as they load, and R inherits them.
os.environ.update({f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")})
os.environ["VECLIB_MAXIMUM_THREADS"] = "1"

import argparse
import shutil
import subprocess
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import rlm
from benchmarks._pages import update_page
from benchmarks._records import WORST, Floats
from benchmarks._timing import figures, markdown

LENGTH = 4096
SCRIPT = Path(__file__).with_suffix(".R")
COLUMNS = {
    "plain": (rlm.FARIMA(0.8), np.asarray),
    "AR": (rlm.FARIMA(0.7, ar=[0.3]), np.asarray),
    "rounded": (rlm.FARIMA(0.8), WORST),
}
PEERS = {
    "forecast": "forecast, order chosen",
    "fracdiff": "fracdiff",
    "longmemo": "longmemo, Whittle",
    "arfima": "arfima, exact",
}


def rscript(*arguments: object) -> list[str]:
    command = ["Rscript", str(SCRIPT), *map(str, arguments)]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True)
    return done.stdout.splitlines()


def in_r(package: str, count: int, series: Floats, ar: int) -> Floats:
    """Return the seconds and H for each of the first `count` series; NaN where the fit fails."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "series")
        series[:count].astype(np.float64).tofile(path)
        return np.loadtxt(rscript(package, path, LENGTH, ar), ndmin=2)


def in_rlm(given: bool, series: Floats, ar: int) -> Floats:
    """Return the seconds and H for each series."""
    options = {"order": (ar, 0), "season": None, "marginal": "gaussian"} if given else {}
    rlm.fit(series[0], **options)  # Loads the compiled code.
    results = []
    for x in series:
        start = time.process_time()
        hurst = rlm.fit(x, **options).hurst
        results.append((time.process_time() - start, hurst))
    return np.array(results)


def cells(results: Floats, hurst: float) -> tuple[str, str]:
    """The median seconds and the RMSE, over the fits that gave an answer."""
    seconds, estimates = results[np.isfinite(results[:, 1])].T
    if not len(seconds):
        return "failed", "failed"
    failures = len(results) - len(seconds)
    rmse = f"{np.sqrt(np.mean((estimates - hurst) ** 2)):.3f}"
    return figures(float(np.median(seconds))), rmse + (f" ({failures} failed)" if failures else "")


def tables(packages: list[str], replicates: int, exact: int, seed: int) -> dict[str, str]:
    methods = {
        "`rlm.fit`, order given": partial(in_rlm, True),
        "`rlm.fit`, defaults": partial(in_rlm, False),
    }
    for package in packages:
        count = min(exact, replicates) if package == "arfima" else replicates
        name = PEERS[package] + (f", {count} series" if count < replicates else "")
        methods[name] = partial(in_r, package, count)
    times, errors = [[name] for name in methods], [[name] for name in methods]
    for column, (process, grid) in COLUMNS.items():
        series = grid(process.simulate(LENGTH, size=replicates, rng=seed))
        for row, (name, method) in enumerate(methods.items()):
            seconds, rmse = cells(method(series, len(process.ar)), process.hurst)
            times[row].append(seconds)
            errors[row].append(rmse)
            print(column, name, seconds, rmse, sep="  ", flush=True)
    return {
        "fit-peers-time": markdown(["seconds", *COLUMNS], times),
        "fit-peers-error": markdown(["RMSE of $H$", *COLUMNS], errors),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=100)
    parser.add_argument("--exact-replicates", type=int, default=20, help="arfima's, as it is slow")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--update", action="store_true")
    arguments = parser.parse_args()
    if min(arguments.replicates, arguments.exact_replicates) < 1:
        parser.error("the number of replicates must be at least 1")
    if shutil.which("Rscript") is None:
        print("Skipped: Rscript is not on the PATH.")
        return
    warnings.simplefilter("ignore", rlm.RlmWarning)
    os.environ.pop("RLM_NO_NUMBA", None)
    versions = dict(line.split() for line in rscript())
    print(f"rlm {rlm.__version__} in {Path(rlm.__file__).parent}")
    print(*map(" ".join, versions.items()), sep=", ")
    for package in PEERS:
        if package not in versions:
            print(f"Skipped: R lacks the package {package}.")
    packages = [package for package in PEERS if package in versions]
    texts = tables(packages, arguments.replicates, arguments.exact_replicates, arguments.seed)
    print("", "\n\n".join(texts.values()), sep="\n")
    if arguments.update:
        update_page("performance", texts)


if __name__ == "__main__":
    main()
