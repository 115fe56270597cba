"""Whole reports on records of every kind, against what they were when last looked at.

The other tests say whether a fit is right, within its sampling error. These see any change that is
smaller than that. If one is meant, check it with `benchmarks.fit_accuracy`, and record it:

    python -m tests.report.test_fit_pinned > tests/report/pinned.json
"""

import functools
import json
import re
import warnings
import zlib
from pathlib import Path

import numpy as np
import pytest

import rlm
from benchmarks import _records as r
from benchmarks._records import latent, through
from rlm import FARIMA, FGN

RECORD = Path(__file__).with_name("pinned.json")
SEEDS = range(400)
MEMORY, PLAIN = latent(FARIMA(0.8)), {"order": (0, 0)}
PRICES = {"model": "fgn", "integrated": True}
FALLING = rlm.Staircase([-1, 0, 1.2], [9, 7, 3, 0])


def seasonal(x, period=50.0):
    """Two harmonics in the mean, one in the spread, and a rise."""
    mean = r.wave(x, 1.5, period) + r.wave(x, 0.6, period / 2) + np.linspace(0, 1.5, len(x))
    return x * np.exp(r.wave(x, 0.4, period)) + mean


def padded(x):
    return np.pad(x, (7, 3), constant_values=np.nan)


def jumping(n, rng):
    levels = np.array([0, 1, 0.2, -0.6])[np.searchsorted([0.2, 0.55, 0.7], np.arange(n) / n)]
    return FARIMA(0.5, ar=[0.3]).simulate(n, rng=rng) + levels


def dated(frequency):
    return lambda x: r.dated(x, frequency).rename("x")


# The way to draw a record, its length, and the options.
CASES = {
    "exact": (MEMORY, 1500, {}),
    "short": (through(MEMORY, np.rint), 80, {}),
    "white, no trend": (latent(FGN(0.5)), 2000, PLAIN | {"trend": 0}),
    "antipersistent": (through(latent(FGN(0.3)), np.rint), 800, {"model": "fgn"}),
    "ARMA": (through(latent(FARIMA(0.7, [0.5], [0.4])), rlm.Rounding(0.5, 0.1)), 1500, {}),
    "AR(4)": (latent(FARIMA(0.7, [0.4, -0.4, 0.3, -0.5])), 1000, {"season": None}),
    "two maxima": (latent(FARIMA(0.65, [0.7])), 400, {"order": (1, 1)}),
    "order (6, 2)": (through(latent(FARIMA(0.7, [0.5])), np.rint), 600, {"order": (6, 2)}),
    "wrong order": (latent(FARIMA(0.6, ma=[0.8])), 1500, PLAIN),
    "very coarse": (through(latent(FGN(0.92)), rlm.Rounding(3.0, 1.0)), 1000, {}),
    "very coarse and long": (through(latent(FGN(0.85)), r.WORST), 20_000, {"model": "fgn"}),
    "a season and gaps": (
        through(r.with_gaps(through(MEMORY, seasonal, r.STEP)), padded),
        1200,
        {},
    ),
    "months": (through(MEMORY, lambda x: seasonal(x, 12), np.rint, dated("MS")), 600, {}),
    "hours": (
        through(MEMORY, lambda x: seasonal(x, 24) + r.wave(x, 1, 168), dated("h")),
        1700,
        PLAIN,
    ),
    "a year of days": (through(MEMORY, dated("D"), lambda x: x.drop(x.index[50:60])), 400, PLAIN),
    "a cycle left in": (through(MEMORY, lambda x: x + r.wave(x, 0.8, 9.3)), 1500, {"season": None}),
    "a square wave": (through(MEMORY, lambda x: x + 3 * (np.arange(len(x)) % 31 < 4)), 1500, PLAIN),
    "every other step": (through(MEMORY, lambda x: x - np.arange(len(x)) % 2), 500, PLAIN),
    "years of days": (
        through(MEMORY, lambda x: seasonal(x, r.YEAR), np.rint, dated("D")),
        1900,
        PLAIN,
    ),
    "working days": (through(MEMORY, lambda x: x + r.wave(x, 1, 5), dated("B")), 900, PLAIN),
    "minutes": (
        through(MEMORY, lambda x: 1e-9 * (x + r.wave(x, 1, 96)), dated("15min")),
        900,
        PLAIN,
    ),
    "a curve": (through(MEMORY, lambda x: x - np.linspace(0, 2, len(x)) ** 2), 600, {"trend": 3}),
    "logarithms": (through(MEMORY, lambda x: np.round(np.exp(x + 1), 1) + 0.1), 600, {"log": True}),
    "skewed": (through(MEMORY, np.exp), 700, PLAIN),
    "skewed, taken as Gaussian": (through(MEMORY, np.exp), 700, PLAIN | {"marginal": "gaussian"}),
    "rain": (r.with_gaps(through(MEMORY, lambda x: seasonal(x) / 2, r.rain)), 1200, PLAIN),
    "ties on no grid": (through(MEMORY, lambda x: np.maximum(x, -0.3)), 600, PLAIN),
    "classes": (through(MEMORY, FALLING), 600, PLAIN | {"quantizer": FALLING}),
    "two values": (through(MEMORY, lambda x: seasonal(x) > 1.5), 1500, PLAIN),
    "rare events": (through(MEMORY, lambda x: x > np.quantile(x, 0.95)), 400, PLAIN),
    "a code": (through(MEMORY, lambda x: np.where(x > 2, -99.0, x.round(1))), 500, PLAIN),
    "jumps": (through(jumping, r.STEP, padded, dated("D")), 1500, {}),
    "jumps in a long record": (r.with_gaps(jumping, 0.1, 2), 9000, {"order": (1, 0)}),
    "coarse jumps": (through(jumping, np.rint, padded, dated("MS")), 900, {"order": (1, 0)}),
    "a walk": (through(latent(FGN(0.5)), np.cumsum), 800, {"order": (1, 0)}),
    "wandering": (r.fractional(1.2, latent(FGN(0.5))), 800, PLAIN),
    "differenced twice": (through(MEMORY, np.diff, np.diff), 500, PLAIN),
    "summed twice": (through(latent(FGN(0.3)), np.cumsum, np.cumsum), 500, PLAIN),
    "heavy tails": (r.garch, 1500, {}),
    "a coarse tick": (r.with_gaps(r.prices(latent(FGN(0.7)), 10)), 1500, PRICES),
    "levels with a season": (
        through(
            r.with_gaps(through(MEMORY, seasonal, lambda x: np.rint(900 + x.cumsum()))), padded
        ),
        1000,
        PLAIN | {"integrated": True},
    ),
    "levels, no drift": (r.prices(latent(FGN(0.4)), 3), 700, {"integrated": True, "trend": 0}),
    "levels that are not": (through(MEMORY, np.rint), 700, PLAIN | {"integrated": True}),
    "calm and wild spells": (through(r.garch, r.in_cents, padded), 1500, PRICES | {"log": True}),
}


def digest(values):
    """Three sums, which see a change in the size, the tilt or the spread of many numbers."""
    values = np.asarray(values, dtype=float).ravel()
    values = values[np.isfinite(values)]
    tilt = np.linspace(0, 1, len(values))
    return [abs(values).sum(), abs(values) @ tilt, np.linalg.norm(np.diff(values))]


def panel(ax):
    """The numbers and the words of what is drawn."""
    drawn = [line.get_xydata() for line in ax.lines]
    drawn += [path.vertices for each in ax.collections for path in each.get_paths()]
    heights = [
        patch.get_patch_transform().transform(patch.get_path().vertices) for patch in ax.patches
    ]
    numbers = [x for axis in np.concatenate(drawn).T for x in digest(axis)]
    numbers += [bound(each[:, 1]) for each in heights for bound in (min, max)]
    numbers.append(sum(line.get_markersize() for line in ax.lines))
    return numbers, [ax.get_xlabel(), ax.get_yscale(), *ax.get_legend_handles_labels()[1]]


def at_random(seed):
    """A short record and options, from features that are often too faint to be sure of."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    n, options = int(40 * 20 ** rng.random()), pick(PLAIN, PLAIN, {"model": "fgn"}).copy()
    frequency, period = pick((None, 9.5), (None, 20), ("D", 7), ("MS", 12), ("QS", 4), ("h", 24))
    x = r.fractional(rng.uniform(0.25, 1.1), latent(FGN(0.5)))(n, rng)
    x = x / x.std() * np.exp(r.wave(x, pick(0, 0, 0.3), period))
    for _ in range(pick(0, 0, 1, 1, 2, 5)):
        length = pick(period, period / 2, period / 3, rng.uniform(2, n / 3))
        x += rng.uniform(4, 25) / n**0.5 * np.cos(2 * np.pi * np.arange(n) / length + rng.random())
    x += pick(0, 0, 1, -3, 12) * np.linspace(0, 1, n) + pick(0, 0, 0, 2) * (np.arange(n) > n / 3)
    if rng.random() < 0.2:
        x, options["integrated"] = x.cumsum() / 3, True
    x = pick(
        x,
        np.rint(x),
        rlm.Rounding(2.5, 0.4)(x),
        np.round(5000 * np.exp(x / max(x.std(), 1)), -2) + 100,
        np.maximum(x, np.quantile(x, rng.uniform(0.02, 0.4))),
        1.0 * (x > np.quantile(x, rng.uniform(0.5, 0.97))),
        np.where(rng.random(n) < 0.01, pick(-999, 40), x.round(1)),
    )
    options["log"] = bool(x.min() > 0 and rng.random() < 0.7)
    options["marginal"] = pick("auto", "auto", "auto", "gaussian", "any")
    options["trend"], options["quantizer"] = pick(0, 1, 1, 1, 2), pick("auto", "auto", "auto", None)
    if np.unique(x, return_counts=True)[1].max() > n / 3:
        options["season"] = None  # A season of equal values makes a fit hang on rounding error.
    x[rng.random(n) < pick(0, 0, 0.05, 0.3)] = np.nan
    x[: pick(0, 0, 5)] = np.nan
    if frequency:
        x = r.dated(x, frequency)
        x = pick(x, x, x.dropna(), x[::-1])
    return x, options


def summary(seed):
    """A checksum of the words, and a sum of the numbers, of a random record's report."""
    try:
        whole = report(*at_random(seed), drawn=seed % 5 == 0)
    except ValueError as error:
        return [str(error), 0]
    total = sum(np.arcsinh(values).sum() for values in whole.pop("numbers").values())
    # Among so many, some last digit would differ between machines.
    whole["text"] = re.sub(r"\.\d+", ".", " ".join(whole["text"])).split()
    return [zlib.crc32(json.dumps(whole).encode()), round(total, 5)]


def named(name):
    draw, n, options = CASES[name]
    return report(draw(n, np.random.default_rng(zlib.crc32(name.encode()))), options, n < 5000)


def report(x, options, drawn):
    with warnings.catch_warnings(record=True, action="always", category=rlm.RlmWarning) as caught:
        found = rlm.fit(x, **options)
    fields = found.to_dict()
    numbers = {key: [value] for key, value in fields.items() if isinstance(value, float)}
    numbers["season"] = fields["season"]
    for key in "parameters", "orders":
        numbers[key] = [row.get("estimate", row.get("weight")) for row in fields[key][:3]]
    words = {key: value for key, value in fields.items() if key not in numbers}
    del words["verdict"], words["warnings"]  # They are in the text.
    words["categories"] = [each.category.__name__ for each in caught]
    if found.process is not None:
        numbers["process"] = digest(found.process.autocovariance(np.arange(5)))
    if drawn:
        numbers |= {part: digest(found.latent[part]) for part in found.latent}
        with warnings.catch_warnings(action="ignore", category=rlm.RlmWarning):
            numbers |= {
                "forecast": digest(found.forecast(20)["mean"]),
                "fill": digest(found.fill()["mean"]),
            }
        for i, ax in enumerate(found.plot().axes):
            numbers[f"panel {i}"], words[f"panel {i}"] = panel(ax)
    numbers = {key: [float(f"{x:.7g}") for x in values] for key, values in numbers.items()}
    return {"text": str(found).splitlines(), "words": words, "numbers": numbers}


@functools.cache
def recorded():
    return json.loads(RECORD.read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", CASES)
def test_a_report_is_as_it_was(name):
    now, then = named(name), recorded()[name]
    assert (now["text"], now["words"]) == (then["text"], then["words"])
    assert now["numbers"].keys() == then["numbers"].keys()
    for key, values in then["numbers"].items():
        # A tiny p-value magnifies the last digits of H.
        assert now["numbers"][key] == pytest.approx(values, rel=1e-3, abs=1e-8), key


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_records_report_is_as_it_was(seed):
    words, numbers = recorded()[str(seed)]
    assert summary(seed) == [words, pytest.approx(numbers, abs=5e-3)]


if __name__ == "__main__":
    entries = {name: named(name) for name in CASES} | {str(seed): summary(seed) for seed in SEEDS}
    print("{\n" + ",\n".join(json.dumps({k: v})[1:-1] for k, v in entries.items()) + "\n}")
