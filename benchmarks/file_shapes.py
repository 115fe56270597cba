"""Time and peak memory of reading a file, against its shape, under a cap on memory.

    python -m benchmarks.file_shapes [--cap 3]

It prints the Markdown table of book/files.md. Each row is one call of ``rlm.read_series`` in a
process of its own, whose address space is capped. The time is the processor's, and includes
starting Python. Needs Linux.
"""

import argparse
import datetime
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator

from benchmarks._timing import markdown

READ = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[1]),) * 2)
import rlm
try:
    print(f"{len(rlm.read_series(*sys.argv[2:])):,} values")
except ValueError as error:
    print("refused" if "which is the limit" in str(error) else error)
"""


def numbers(count: int, separator: str) -> Iterator[str]:
    """Numbers of one digit, in pieces, so that this process stays small."""
    piece = separator.join(random.choices("0123456789", k=min(count, 10**5)))
    yield piece
    yield from [separator + piece] * (count // 10**5 - 1)
    yield "\n"


def wide(columns: int) -> Iterator[str]:
    yield ",".join(f"c{j}" for j in range(columns)) + "\n"
    for _ in range(64):
        yield from numbers(columns, ",")


def dated(form: str) -> Iterator[str]:
    start, step = datetime.datetime(2000, 1, 1), datetime.timedelta(minutes=10)
    return (f"{start + k * step:{form}},{random.randrange(100)}\n" for k in range(10**6))


SHAPES = {
    "64 rows": (lambda: numbers(64, "\n"), []),
    "10 million rows": (lambda: numbers(10**7, "\n"), []),
    "A million rows, dated `2000-01-31 23:50`": (lambda: dated("%Y-%m-%d %H:%M"), []),
    "A million rows, dated `31/01/00 11:50 PM`": (lambda: dated("%d/%m/%y %I:%M %p"), []),
    "64 rows of 100,000 columns, one chosen": (lambda: wide(10**5), ["c77777"]),
    "64 rows of 300,000 columns": (lambda: wide(3 * 10**5), ["c77777"]),
    "One line of 40 million values": (lambda: numbers(4 * 10**7, ","), []),
    "One line of 100 million values": (lambda: numbers(10**8, ","), []),
    "One line of one field": (lambda: numbers(2 * 10**8, ""), []),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cap", type=float, default=3, help="the cap, in GB")
    cap = int(parser.parse_args().cap * 1e9)
    random.seed(0)
    rows = []
    for shape, (pieces, column) in SHAPES.items():
        with tempfile.NamedTemporaryFile("w") as file:
            file.writelines(pieces())
            file.flush()
            command = [sys.executable, "-c", READ, str(cap), file.name, *column]
            # Each thread of the linear algebra would reserve address space of its own.
            alone = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
            with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=alone) as child:
                result = child.stdout.read().strip() or "failed"
                usage = os.wait4(child.pid, 0)[2]
            time, peak = usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9
            rows.append([shape, f"{file.tell() / 1e6:.0f}", result, f"{time:.1f}", f"{peak:.2f}"])
    print(markdown(["File", "MB", "Result", "Seconds", "Peak GB"], rows))


if __name__ == "__main__":
    main()
