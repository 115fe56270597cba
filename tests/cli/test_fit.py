"""`rlm fit` is `rlm.fit` on a file, for one series or for all."""

import io
import json
import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import rlm
from rlm.data.series import take

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")

N = 240
MONTHS = pd.date_range("1990-01-01", periods=N, freq="MS", name="date")
NOISE = rlm.FGN(0.7).simulate(N, rng=0)
LEVEL = pd.Series(np.round(20 + NOISE + 2 * np.sin(np.pi * np.arange(N) / 6), 1), MONTHS, name="x")
LEVEL.iloc[50:60] = np.nan
QUICK = "--order 0 0"


def test_text_json_and_picture_are_those_of_the_fit(run):
    LEVEL.dropna().to_csv("x.csv")
    found = rlm.fit(LEVEL)
    assert run("fit x.csv") == (0, f"{found}\n", "")
    fields = json.loads(run("fit x.csv --json --plot x.png")[1])
    assert fields == found.to_dict()
    assert (fields["gaps"], fields["season"], fields["step"]) == (10, [12], 0.1)
    assert Path("x.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "options"),
    [
        ("--model fgn --season none --trend 0", {"model": "fgn", "season": None, "trend": 0}),
        ("--order 1 0 --season year --season 7.5", {"order": (1, 0), "season": [12, 7.5]}),
        (f"{QUICK} --marginal any", {"order": (0, 0), "marginal": "any"}),
        (f"{QUICK} --difference --log", {"order": (0, 0), "integrated": True, "log": True}),
        (f"{QUICK} --step 1/20", {"order": (0, 0), "quantizer": rlm.Rounding(0.05)}),
        (f"{QUICK} --no-correction", {"order": (0, 0), "quantizer": None}),
    ],
)
def test_each_option_reaches_the_fit(run, line, options):
    LEVEL.to_csv("x.csv")
    fields, expected = json.loads(run(f"fit x.csv --json {line}")[1]), rlm.fit(LEVEL, **options)
    assert fields["log_likelihood"] == expected.log_likelihood
    assert fields["step"] == expected.to_dict()["step"]


def test_the_seed_reaches_the_fit_of_a_coarse_record(run):
    wet = rlm.FGN(0.9).simulate(N, rng=0) > 0.9
    pd.Series(wet).to_csv("x.csv", index=False)
    fields = json.loads(run(f"fit x.csv {QUICK} --sign --seed 3 --json")[1])
    assert fields["hurst"] == rlm.fit(wet, order=(0, 0), rng=3).hurst
    assert fields["hurst"] != rlm.fit(wet, order=(0, 0)).hurst


def test_the_fits_own_advice_works_as_typed(run):
    prices = np.round(50 * np.exp(NOISE.cumsum() / 50), 2)
    prices[100:103] = np.nan
    pd.Series(prices, name="x").fillna(-999).to_csv("x.csv", index=False)
    options = f"{QUICK} --keep-outliers"
    for flag in ("outliers", "nonstationary"):
        fields = json.loads(run(f"fit x.csv {options} --json")[1])
        warning = fields["warnings"][fields["flags"].index(flag)]
        assert "=True" not in warning
        options = " ".join([options, *re.findall(r"--[\w=-]+", warning)])
    fields = json.loads(run(f"fit x.csv {options} --json")[1])
    assert fields["hurst"] == rlm.fit(prices, order=(0, 0), integrated=True, log=True).hurst


def test_advice_on_a_season_keeps_those_that_were_fitted(run):
    waves = np.sin(2 * np.pi * np.arange(2000)[:, None] / [7, 20]).sum(axis=1)
    np.savetxt("x.txt", rlm.FARIMA(0.75).simulate(2000, rng=0) + waves)
    fields = json.loads(run("fit x.txt --order 0 0 --season 7 --json")[1])
    (advice,) = re.findall(r"\((--.*?)\)", fields["warnings"][fields["flags"].index("seasonal")])
    fields = json.loads(run(f"fit x.txt --order 0 0 {advice} --json")[1])
    assert fields["season"] == pytest.approx([7, 20], rel=0.01) and not fields["flags"]


@pytest.fixture
def table(tmp_path):
    words = ["wet" if i == 100 else value for i, value in enumerate(NOISE)]
    runaway = NOISE.cumsum().cumsum()
    columns = {"x": LEVEL, "dead": 1.5, "runaway": runaway, "words": words, "y": NOISE}
    pd.DataFrame(columns).to_csv(tmp_path / "all.csv")
    return f"fit all.csv {QUICK} --all-columns"


def test_a_bad_column_gets_its_reason_and_stops_no_other(run, table):
    status, out, err = run(f"{table} --jobs 1 --json")
    x, dead, runaway, words, y = rows = json.loads(out)
    assert (status, err) == (0, "") and all(list(row) == list(x) for row in rows)
    for row in (x, runaway, y):
        alone = run(f"fit all.csv {QUICK} --column {row['name']} --json")[1]
        assert row == json.loads(alone) | {"error": None}
    assert "constant" in dead["error"] and "'wet'" in words["error"]
    assert "bound" in runaway["flags"]
    for row in (dead, runaway, words):
        assert [row[key] for key in ("hurst", "low", "p_value", "slope")] == [None] * 4

    text = run(f"{table} --jobs 1")[1]
    lines = [line.split() for line in text.splitlines()]
    assert lines[1][:4] == ["x", "240", f"{x['hurst']:.3f}", f"{x['low']:.3f}"]
    assert lines[2] == ["dead", "none", "error"] and lines[3][:3] == ["runaway", "240", "none"]
    assert not re.search(r"\d", " ".join(lines[3][2:])) and "For dead: the record is con" in text


def test_workers_change_nothing(run, table):
    assert run(f"{table} --jobs 2 --json") == run(f"{table} --jobs 1 --json")


def test_a_surprise_in_one_column_stops_no_other(run, table, monkeypatch):
    monkeypatch.setattr(
        "rlm.cli._analyses.take", lambda x, *a, **k: {}[1] if x.name == "x" else take(x, *a, **k)
    )
    rows = json.loads(run(f"{table} --jobs 1 --json")[1])
    assert "KeyError" in rows[0]["error"] and rows[-1]["hurst"] is not None


def test_a_terminal_gets_a_progress_bar(run, table, monkeypatch):
    terminal = type("Terminal", (io.StringIO,), {"isatty": lambda self: True})()
    monkeypatch.setattr(sys, "stderr", terminal)
    assert run(f"{table} --jobs 1")[0] == 0 and "/5 " in terminal.getvalue()


NAMES = ["=1+1", "@SUM(A1)", "+x'", "-x", "a\x1b[2J\u202eb", r"US$ \frac $ <b>&"]


def test_names_stay_text_in_the_table(run):
    columns = {name: NOISE if i % 2 else 1.5 for i, name in enumerate(NAMES)}
    pd.DataFrame(columns).to_csv("x.csv", index=False)
    line = f"fit x.csv {QUICK} --all-columns --jobs 1"
    assert [row["name"] for row in json.loads(run(f"{line} --json")[1])] == NAMES
    text = run(line)[1]
    assert all(
        line.isprintable() and line.lstrip()[:1] not in [*"=+-@"] for line in text.split("\n")
    )
    assert "'=1+1'" in text and "'+x''" in text and r"a\x1b[2J\u202eb" in text and NAMES[-1] in text


@pytest.mark.parametrize("command", ["estimate", f"fit {QUICK}"])
def test_a_name_stays_text_on_the_terminal_and_in_a_picture(run, command):
    name = "".join(NAMES[-2:])
    pd.DataFrame({name: NOISE}).to_csv("x.csv", index=False)
    with pytest.importorskip("matplotlib").rc_context({"svg.fonttype": "none"}):
        status, out, _ = run(f"{command} x.csv --column 1 --plot x.svg")
    shown = r"a\x1b[2J\u202eb" + NAMES[-1]
    assert status == 0 and shown in out
    assert shown in ElementTree.parse("x.svg").getroot().itertext()


def test_a_name_stays_text_in_a_notebook():
    page = rlm.fit(pd.Series(NOISE, name=NAMES[-1]), order=(0, 0))._repr_html_()
    assert r"US$ \frac $ &lt;b&gt;&amp;" in page and "mathjax_ignore" in page


def test_limits_in_a_file_are_cells_with_no_option(run):
    y = np.exp(rlm.FARIMA(0.8).simulate(900, rng=0)).round(2)
    limit = np.repeat([1.005, 0.505, 0.205], 300)
    cells = [f"<{at}" if v < at else ">5" if v > 5 else v for v, at in zip(y, limit, strict=True)]
    pd.Series(cells, name="x").to_csv("x.csv", index=False)
    fields = json.loads(run("fit x.csv --order 0 0 --json")[1])
    assert fields["censored"] == np.sum((y < limit) | (y > 5))
    clean = rlm.fit(y, order=(0, 0))
    assert abs(fields["hurst"] - clean.hurst) < 2 * clean.standard_error


@pytest.mark.parametrize(("word", "noise"), [("yes", True), ("no", False), ("auto", "auto")])
def test_the_noise_option_is_that_of_the_function(run, word, noise):
    y = rlm.FARIMA(0.9).simulate(900, rng=0) + np.random.default_rng(1).standard_normal(900) / 3
    np.save("x.npy", y)
    fields = json.loads(run(f"fit x.npy --order 0 0 --noise {word} --json")[1])
    assert fields["high"] == rlm.fit(y, order=(0, 0), noise=noise).confidence_interval()[1]
