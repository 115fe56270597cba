"""The table of `rlm fit --all-columns` says of each series what its own fit does."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
SEED = 0
TIME = np.arange(300)
LINE = "fit x.csv --order 0 0 --season none --all-columns --jobs 1"


@pytest.fixture
def columns(tmp_path):
    white = np.random.default_rng(SEED).standard_normal(300)
    flat = white - np.polyval(np.polyfit(TIME, white, 1), TIME)
    frame = pd.DataFrame({"up": flat + TIME / 50, "down": flat - TIME / 50, "flat": flat})
    frame.to_csv(tmp_path / "x.csv", index=False)
    return frame


def cells(text):
    return [re.split(r"  +", line) for line in text.split("\n\n")[0].splitlines()]


def test_each_line_has_the_estimate_and_the_way_that_the_trend_goes(run, columns):
    head, *lines = cells(run(LINE)[1])
    assert head == ["series", "points", "H", "95% interval", "memory p", "trend", "flags"]
    for line, name, word in zip(lines, columns, ["rises", "falls", "unproven"], strict=True):
        found = rlm.fit(columns[name], order=(0, 0), season=None)
        p = "< 0.001" if found.p_value < 0.001 else f"{found.p_value:.3f}"
        interval = "{:.3f} to {:.3f}".format(*found.confidence_interval())
        assert line[:6] == [name, "300", f"{found.hurst:.3f}", interval, p, word]


def test_without_a_trend_nothing_is_said_of_one(run, columns):
    _, up, _, flat = cells(run(f"{LINE} --trend 0")[1])
    assert up[2] == "none" and up[-1].startswith("curved")
    assert len(flat) == 5
    assert not {"rises", "falls", "unproven"} & {*up, *flat}


def test_a_long_name_is_whole_and_does_not_widen_the_other_lines(run):
    x = rlm.FGN(0.7).simulate(200, 2, rng=0)
    pd.DataFrame({"a" * 60: x[0], "b": x[1]}).to_csv("x.csv", index=False)
    lines = run("fit x.csv --model fgn --all-columns --jobs 1")[1].splitlines()
    assert lines[1].startswith("a" * 60 + "  200") and lines[2].index("200") < 30


def test_a_remark_names_its_series_unless_it_is_of_all(run):
    x = rlm.FGN(0.7).simulate(200, rng=0)
    for last, label in (x, "For a, b: "), (0 * x, "For a, b, c: "):
        pd.DataFrame({"a": 0 * x, "b": 0 * x, "c": last, "d": x}).to_csv("x.csv", index=False)
        assert label + "the record is constant" in run("fit x.csv --model fgn --all-columns")[1]
    dates = pd.date_range("1900", periods=200, freq="MS", name="date")
    pd.DataFrame({"a": x, "b": -x}, dates)[::-1].to_csv("x.csv")
    assert "\nAll series: " in run("fit x.csv --model fgn --all-columns --jobs 1")[1]


def test_each_note_on_reading_has_its_own_flag(run):
    dates = pd.date_range("1900", periods=200, freq="MS", name="date")
    x = pd.Series(rlm.FGN(0.7).simulate(200, rng=0).cumsum(), dates, name="x")
    pd.concat([x, x[5:6]])[::-1].to_csv("x.csv")
    fields = json.loads(run("fit x.csv --model fgn --json")[1])
    assert fields["flags"].count("reading") > 1 and len(fields["flags"]) == len(fields["warnings"])
    assert all(w[0] == w[0].upper() and w.endswith(".") for w in fields["warnings"])
    assert run("fit x.csv --model fgn")[1].count("\nNote: ") == fields["flags"].count("reading")


@pytest.mark.parametrize("hurst", [0.5, 0.6, 0.62, 0.65, 0.8])
def test_a_line_has_the_numbers_of_the_json(run, hurst):
    x = rlm.FGN(hurst).simulate(300, 2, rng=0)
    x[0, 50:60] = np.nan
    pd.DataFrame({"a": x[0], "b": x[1]}).to_csv("x.csv", index=False)
    line = "fit x.csv --model fgn --all-columns --jobs 1"
    rows, lines = json.loads(run(f"{line} --json")[1]), run(line)[1].splitlines()[1:3]
    for row, text in zip(rows, lines, strict=True):
        p = "< 0.001" if row["p_value"] < 0.001 else f"{row['p_value']:.3f}"
        start = "{name} {n} {hurst:.3f} {low:.3f} to {high:.3f} ".format(**row) + p
        assert " ".join(text.split()).startswith(start)
