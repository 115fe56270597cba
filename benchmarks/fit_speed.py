"""Time and peak memory of `rlm.fit`, of printing a fit, and of the command `rlm fit`.

    python -m benchmarks.fit_speed [PART ...] [--update]

It prints tables of book/performance.ipynb, and --update puts them there. The part `lengths` takes
minutes, as it goes up to 2^20; `solves` is its columns for 2^14 alone, and has no table in the
book. Everything runs on one thread, and the time is the processor's. Needs Linux or macOS.

To measure another checkout, run this file by its path with that checkout as PYTHONPATH.
"""

import os

# NumPy and numba read these as they load, and other processes inherit them.
os.environ.update({f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")})
os.environ["VECLIB_MAXIMUM_THREADS"] = "1"

import argparse
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg

import rlm
from benchmarks import _records as r
from benchmarks._pages import update_page
from benchmarks._timing import best_times, figures, markdown

PACKAGE = Path(rlm.__file__).parent
PROCESS = rlm.FGN(0.85)
GIVEN = {"season": None, "marginal": "gaussian"}
KINDS = {
    "fGn, unrounded": (np.asarray, GIVEN | {"model": "fgn"}),
    "fGn, χ = 0.1": (r.WORST, GIVEN | {"model": "fgn"}),
    "ARMA order (1, 1), χ = 0.1": (r.WORST, GIVEN | {"order": (1, 1)}),
    "every default, χ = 0.1": (r.WORST, {}),
}


class Cost(NamedTuple):
    """The seconds of a fit and of printing it for the first time, and the process's peak memory."""

    fit: float
    printing: float
    gigabytes: float


def peak_bytes() -> int:
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # On Linux, ru_maxrss starts from the peak of the parent process.
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def warm_up(options: dict[str, Any]) -> None:
    """Load the compiled code, for rounded values and, by printing, for exact ones."""
    str(rlm.fit(r.WORST(PROCESS.simulate(256, rng=0)), **options))


def measure(y: Any, options: dict[str, Any], printed: bool) -> Cost:
    start = time.process_time()
    found = rlm.fit(y, **options)
    fitted = time.process_time()
    if printed:
        str(found)
    return Cost(fitted - start, time.process_time() - fitted, peak_bytes() / 1e9)


def _cost(y: Any, options: dict[str, Any], printed: bool, numba: bool) -> Cost:
    warnings.simplefilter("ignore", rlm.RlmWarning)
    os.environ["RLM_NO_NUMBA"] = "0" if numba else "1"
    warm_up(options)
    return measure(y, options, printed)


def cost(y: Any, options: dict[str, Any], printed: bool = False, numba: bool = True) -> Cost:
    """Measure one fit in a new process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_cost, y, options, printed, numba).result()


def five_series() -> r.Floats:
    return PROCESS.simulate(2**14, size=5, rng=0)


@cache
def beside_solve(kind: str) -> tuple[str, str]:
    """The median time over five series, in Toeplitz solves and in seconds."""
    (grid, options), series = KINDS[kind], five_series()
    gamma = PROCESS.autocovariance(np.arange(series.shape[1]))
    warm_up(options)
    jobs = [lambda x=x: rlm.fit(grid(x), **options) for x in series]
    solve, *fits = best_times(lambda: linalg.solve_toeplitz(gamma, series[0]), *jobs)
    return f"{np.median(fits) / solve:.2f}", figures(float(np.median(fits)))


def solves() -> str:
    rows = [[kind, *beside_solve(kind)] for kind in KINDS]
    return markdown(["fit", "solves", "$2^{14}$, s"], rows)


def lengths() -> str:
    """Beside the Toeplitz solve, the median over five series; at greater lengths, one series."""
    rows = []
    for kind, (grid, options) in KINDS.items():
        rows.append([kind, *beside_solve(kind)])
        for power in 17, 20:
            spent = cost(grid(PROCESS.simulate(2**power, rng=0)), options)
            rows[-1].append(figures(spent.fit))
        rows[-1].append(f"{spent.gigabytes:.2f}")
        print(*rows[-1], sep="  ", flush=True)
    return markdown(["fit", "solves", "$2^{14}$, s", "$2^{17}$, s", "$2^{20}$, s", "GB"], rows)


def printing() -> str:
    """The first `str` of a fit, over the time of that fit: the median over five series."""
    rows = []
    for kind, (grid, options) in KINDS.items():
        warm_up(options)
        costs = [measure(grid(x), options, True) for x in five_series()]
        rows.append([kind, f"{np.median([spent.printing / spent.fit for spent in costs]):.2f}"])
    return markdown(["fit", "printing / fit"], rows)


def records() -> str:
    """Whole reports, which also fit the record as if it were not rounded."""
    rng, memory = np.random.default_rng(0), r.latent(rlm.FARIMA(0.75))
    seasonal = r.through(memory, lambda x: x + r.wave(x, 2))
    days = r.dated(r.with_gaps(r.through(seasonal, r.STEP))(14610, rng))
    rain = r.dated(r.with_gaps(r.through(seasonal, r.rain))(14610, rng))
    short = r.STEP(memory(4096, rng))
    costs = {
        "forty years of days, with a season and gaps": cost(days, {}, True),
        "the same, of rain": cost(rain, {}, True),
        "4,096 values": cost(short, {}, True),
        "the same without numba": cost(short, {}, True, numba=False),
        "the same, of ARMA order (0, 0)": cost(short, {"order": (0, 0)}, True, numba=False),
    }
    rows = [
        [name, figures(spent.fit + spent.printing), f"{spent.printing / spent.fit:.2f}"]
        for name, spent in costs.items()
    ]
    return markdown(["a whole report", "seconds", "printing / fit"], rows)


def temperatures(days: int) -> pd.Series:
    """Days to a tenth of a degree, with three harmonics in the mean and one in the spread."""
    x = rlm.FARIMA(0.65, ar=[0.6]).simulate(days, rng=0)
    angle = 2 * np.pi * np.arange(days) / r.YEAR
    mean = 9.5 - 6.5 * np.cos(angle - 0.35) + 0.7 * np.sin(2 * angle) + 0.3 * np.cos(3 * angle)
    spread = 2.7 + 0.6 * np.cos(angle)
    dates = pd.date_range(end="2020-12-31", periods=days, name="date")
    return pd.Series(np.round(mean + spread * x, 1), dates, name="temperature")


def command(file: Path, compiled: Path) -> float:
    """Return the seconds of `rlm fit FILE`, with numba's cache in the folder `compiled`."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(
        [sys.executable, "-m", "rlm", "fit", str(file)],
        cwd=PACKAGE.parent,  # So that it runs the same rlm as this process.
        env=os.environ | {"NUMBA_CACHE_DIR": str(compiled)},
        capture_output=True,
        text=True,
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode:
        raise SystemExit(f"rlm fit failed on {file.name}:\n{done.stderr}")
    if "no estimate" in done.stdout:
        print(f"rlm fit gave no estimate on {file.name}, so its time is that of a failed search.")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def commands() -> str:
    """Whole commands, from the start of Python. The first finds nothing compiled."""
    with tempfile.TemporaryDirectory() as folder:
        short, long, compiled = (Path(folder, name) for name in ("short.csv", "long.csv", "numba"))
        temperatures(2000).to_csv(short)
        temperatures(90_000).to_csv(long)
        compiled.mkdir()
        rows = [
            ["2,000 days, the first time after installing", command(short, compiled)],
            ["the same, the second time", command(short, compiled)],
            # A long record may compile code that a short one did not need.
            ["90,000 days", min(command(long, compiled) for _ in range(2))],
        ]
    return markdown(["`rlm fit FILE`", "seconds"], [[name, figures(s)] for name, s in rows])


def main() -> None:
    parts = {part.__name__: part for part in (solves, printing, records, commands, lengths)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*parts], help=", ".join(parts))
    parser.add_argument("--update", action="store_true")
    arguments = parser.parse_args()
    if unknown := [part for part in arguments.parts if part not in parts]:
        parser.error(f"no part is called {unknown[0]}; choose from {', '.join(parts)}")
    warnings.simplefilter("ignore", rlm.RlmWarning)
    os.environ.pop("RLM_NO_NUMBA", None)
    print(f"rlm {rlm.__version__} in {PACKAGE}, numba {version('numba')}\n", flush=True)
    tables = {}
    for part in arguments.parts:
        table = parts[part]()
        print(f"{table}\n", flush=True)
        if part != "solves":
            tables[f"fit-{part}"] = table
    if arguments.update:
        update_page("performance", tables)


if __name__ == "__main__":
    main()
