"""`rlm.fit` on records as they are really made, and what its detectors cost on clean ones.

    python -m benchmarks.fit_records [PART ...] [--replicates 300] [--seed 0] [--update]

It prints the tables of book/imperfect-records.md, and --update puts them there. A pair of figures
is for order (0, 0) given / for all the defaults.
"""

import re
import time
import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

import rlm
from benchmarks import _made
from benchmarks._pages import run_parts
from benchmarks._records import Design, percent, rmse, study
from benchmarks._timing import markdown

GIVEN = {"order": (0, 0)}
OFF = {"noise": False, "outliers": "keep"}
FLAGS = ("outliers", "interpolated", "breaks", "limits", "heaped", "bounce", "sizes", "curved")
FLAGS += ("jump", "offset")
MENDED = {"outliers", "interpolated", "breaks"}  # These say what was done, and cast no doubt on H.


def answers(design: Design, options: dict[str, Any], y: Any) -> dict[str, Any]:
    start = time.process_time()
    found = rlm.fit(y, **design.options | options)
    seconds = time.process_time() - start
    raised = found.flags
    if "curved" in raised:  # There is no estimate, so do as the warning says.
        degree = re.search(r"trend=(\d)", found.warnings[raised.index("curved")])
        found = rlm.fit(y, **design.options | options, trend=int(degree[1]))
    (low, high), (least, most) = found.confidence_interval(), found.slope_interval()
    return {
        "error": found.hurst - design.hurst,
        "width": high - low,
        "standard_error": found.standard_error,
        "covers": low <= design.hurst <= high,
        "silent": not (low <= design.hurst <= high or {*found.flags} - MENDED),
        "slope": least <= design.rise / (design.n - 1) <= most,
        "seconds": seconds,
        "noise": found.noise > 0,
        "grids": len(found.grids) > 1,
        **{flag: flag in raised for flag in FLAGS},
    }


class Study:
    def __init__(self, replicates: int, seed: int) -> None:
        self.replicates, self.seed = replicates, seed

    def run(self, name: str, design: Design, *options: dict[str, Any]) -> list[pd.DataFrame]:
        """Fit the same records with each set of options."""
        key = [self.seed, zlib.crc32(name.encode())]
        return [
            study(design, partial(answers, design, own), key, self.replicates) for own in options
        ]

    def kinds(self, designs: dict[str, Design]) -> str:
        designs = dict(designs)
        for name in [name for name in designs if "noise" in name]:
            designs[f"{name}, `noise=True`"] = replace(designs[name], options={"noise": True})
        rows = []
        for name, design in designs.items():
            pair = self.run(name.removesuffix(", `noise=True`"), design, GIVEN, {})
            measures: list[Callable[[pd.DataFrame], str]] = [
                lambda f: f"{f.error.mean():+.3f}",
                lambda f: f"{rmse(f):.3f}",
                lambda f: percent(f.covers),
                lambda f: percent(f.silent),
                lambda f: percent(f.slope),
            ]
            rows.append([name, *(" / ".join(map(measure, pair)) for measure in measures)])
            print(*rows[-1], sep="  ", flush=True)
        head = ["record", "bias", "RMSE", "H covered, %", "missed unwarned, %", "slope covered, %"]
        return markdown(head, rows, 2)

    def clean(self) -> str:
        """Against the same fit with its detectors off."""
        rows = []
        for name, design in _made.CLEAN.items():
            results = self.run(name, design, GIVEN, {}, GIVEN | OFF, OFF)
            pairs = list(zip(results[:2], results[2:], strict=True))
            fired = pd.concat([f[[*FLAGS, "noise", "grids"]].mean() for f in results[:2]])
            rows.append(
                [
                    name,
                    f"{100 * fired.max():.1f} ({fired.idxmax()})" if fired.any() else "0",
                    " / ".join(f"{rmse(on) / rmse(off):.2f}" for on, off in pairs),
                    " / ".join(f"{on.width.mean() / off.width.mean():.2f}" for on, off in pairs),
                    f"{results[1].seconds.median() / results[3].seconds.median():.2f}",
                    " / ".join(percent(on.covers) for on, _ in pairs),
                ]
            )
            print(*rows[-1], sep="  ", flush=True)
        head = ["record", "commonest alarm, %", "RMSE", "width", "time", "H covered, %"]
        return markdown(head, rows, 2)

    def short(self) -> str:
        rows = []
        for name, design in _made.SHORT.items():
            (f,) = self.run(name, design, {})
            rows.append(
                [name, f"{f.standard_error.mean():.2f}", f"{rmse(f):.2f}", percent(f.covers)]
            )
            print(*rows[-1], sep="  ", flush=True)
        return markdown(["record", "standard error", "RMSE", "H covered, %"], rows, 2)

    def flawed(self) -> str:
        rows = []
        for flag, design in _made.FLAWED.items():
            pair = self.run(flag, design, GIVEN, {})
            found = " / ".join(percent(f[flag]) for f in pair)
            hurst = " / ".join(f"{design.hurst + f.error.mean():.2f}" for f in pair)
            rows.append([f"`{flag}`", found, f"{design.hurst}", hurst])
            print(*rows[-1], sep="  ", flush=True)
        return markdown(["flag", "raised, %", "true H", "mean estimate"], rows, 2)


def main() -> None:
    parts = {
        "kinds": lambda *how: Study(*how).kinds(_made.KINDS),
        "unseen": lambda *how: Study(*how).kinds(_made.UNSEEN),
        "clean": lambda *how: Study(*how).clean(),
        "flawed": lambda *how: Study(*how).flawed(),
        "short": lambda *how: Study(*how).short(),
    }
    run_parts(__doc__, "imperfect-records", parts)


if __name__ == "__main__":
    main()
