"""The paper's study on two cores and at ten times the size: wall-clock time and memory.

Each case runs in a new interpreter, through this file's own entry point.
"""

import json
import subprocess
import sys
import time
from contextlib import suppress

import psutil

from benchmarks._timing import figures, markdown


def _case(replicates: int, n_jobs: int, calls: int) -> tuple[list[float], float]:
    """Return the seconds of each call, and the most megabytes that all processes held at once."""
    command = [sys.executable, "-m", __name__, str(replicates), str(n_jobs), str(calls)]
    peak = 0
    with psutil.Popen(command, stdout=subprocess.PIPE) as child:
        while child.poll() is None:
            with suppress(psutil.Error):  # a process may end while it is being read
                peak = max(peak, sum(p.memory_info().rss for p in [child, *child.children()]))
            time.sleep(0.1)
        if child.returncode:
            raise SystemExit(f"{' '.join(command)} failed")
        return json.load(child.stdout), peak / 1e6


def tables() -> dict[str, str]:
    """Return the table of how the study scales."""
    one, memory_one = _case(1000, 1, calls=4)
    two, memory_two = _case(1000, 2, calls=4)
    longer, memory_longer = _case(10_000, 1, calls=1)
    # Start-up is paid once whatever the size, so it is taken off the long run.
    tenfold = (longer[0] - (one[0] - min(one[1:]))) / min(one[1:])
    rows = [
        ["seconds, one core", figures(min(one[1:]))],
        ["seconds, two cores", figures(min(two[1:]))],
        ["speed-up on two cores", figures(min(one[1:]) / min(two[1:]))],
        ["first call: seconds, one core", figures(one[0])],
        ["first call: seconds, two cores", figures(two[0])],
        ["first call: speed-up", figures(one[0] / two[0])],
        ["time for 10,000 replicates over 1,000", figures(tenfold)],
        ["megabytes, one core", figures(memory_one)],
        ["megabytes, two cores", figures(memory_two)],
        ["megabytes, one core, 10,000 replicates", figures(memory_longer)],
    ]
    return {"scaling": markdown(["all 160 cells, by the wall clock", "measured"], rows)}


def _run(replicates: int, n_jobs: int, calls: int) -> None:
    from rlm.paper import reproduce

    seconds = []
    for _ in range(calls):
        start = time.perf_counter()
        reproduce(replicates, n_jobs=n_jobs)
        seconds.append(time.perf_counter() - start)
    print(json.dumps(seconds))


if __name__ == "__main__":
    _run(*map(int, sys.argv[1:]))
