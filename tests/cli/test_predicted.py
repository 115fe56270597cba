"""--exog, --hurst, --forecast and --fill are the library's, on a file."""

import io
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rlm
from rlm.cli import _predicted

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")

N = 300
NOISE, PUMPING = rlm.FARIMA(0.7).simulate(N + 5, 2, rng=0)
TABLE = pd.DataFrame(
    {"pumping": PUMPING.round(2), "dam": 1 * (np.arange(N + 5) > 150)},
    pd.date_range("2005-01-01", periods=N + 5, name="date"),
)
TABLE.insert(1, "level", np.round(40 + NOISE + TABLE @ [-2, 3], 1))
TABLE.iloc[[50, 51, *range(N, N + 5)], 1] = np.nan
BOTH = "--exog pumping --exog dam --order 0 0"


def fitted(**options):
    return rlm.fit(TABLE.level[:N], exog=TABLE[["pumping", "dam"]], order=(0, 0), **options)


@pytest.mark.parametrize(
    "save",
    [
        lambda path: TABLE.to_csv(path),
        lambda path: TABLE[::-1].to_csv(path),
        lambda path: TABLE.to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y"),
        lambda path: TABLE.assign(dam=TABLE.dam.map({0: "no", 1: "yes"})).to_csv(path),
        lambda path: TABLE.assign(dam=TABLE.dam > 0).to_csv(path),
        lambda path: TABLE.drop(TABLE.index[50]).to_csv(path),
    ],
)
def test_coefficients_and_forecast_are_those_of_the_library(run, save):
    save("x.csv")
    status, out, _ = run(f"fit x.csv {BOTH} --forecast 5 --json")
    printed, found = json.loads(out), fitted()
    assert status == 0
    coefficients = pd.DataFrame(printed["coefficients"]).set_index("name")
    pd.testing.assert_frame_equal(coefficients, found.coefficients, check_names=False)
    ahead = pd.DataFrame(printed["forecast"]).set_index("time")
    assert list(ahead.index) == list(TABLE.index[N:].strftime("%Y-%m-%d"))
    np.testing.assert_allclose(ahead, found.forecast(5, TABLE))


def test_the_text_the_picture_and_a_pipe(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TABLE.to_csv().encode())))
    status, out, _ = run(f"fit - {BOTH} --hurst 0.7 --forecast 2 --plot fan.svg")
    found = fitted(hurst=0.7)
    assert status == 0 and out.startswith(str(found)) and "median" in Path("fan.svg").read_text()
    time, *numbers = out.split("Forecast")[1].splitlines()[3].split()
    assert time == "2005-10-28"
    np.testing.assert_allclose([*map(float, numbers)], found.forecast(1, TABLE).iloc[0], atol=0.005)


def test_the_advice_on_a_code_in_a_covariate_leads_to_the_coefficient(run):
    TABLE.assign(pumping=TABLE.pumping.mask(np.arange(N + 5) == 9, -999)).to_csv("x.csv")
    first = json.loads(run(f"fit x.csv {BOTH} --json")[1])
    advice = first["warnings"][first["flags"].index("covariate")].split("give ")[1].rstrip(".")
    mended = json.loads(run(f"fit x.csv {BOTH} --json --fill out.csv {advice}")[1])
    pumping = mended["coefficients"][0]
    assert abs(pumping["estimate"] + 2) < 4 * pumping["standard_error"] and mended["gaps"] == 3
    assert pd.read_csv("out.csv").recorded[9] == TABLE.level.iloc[9]


def test_rows_that_the_fit_leaves_out_are_still_in_the_filled_file(run):
    TABLE.assign(pumping=TABLE.pumping.mask(TABLE.index.day_of_week > 4))[:N].to_csv("x.csv")
    assert run(f"fit x.csv {BOTH} --complete-rows --fill out.csv")[0] == 0
    np.testing.assert_array_equal(pd.read_csv("out.csv").recorded, TABLE.level[:N])


def test_each_column_is_fitted_with_the_covariates(run):
    TABLE.assign(twice=2 * TABLE.level).to_csv("x.csv")
    rows = json.loads(run(f"fit x.csv {BOTH} --all-columns --jobs 1 --json")[1])
    assert [row["name"] for row in rows] == ["level", "twice"]
    once, twice = (row["coefficients"][0]["estimate"] for row in rows)
    assert once == pytest.approx(fitted().coefficients.estimate["pumping"]) == twice / 2
    head, level, _ = run(f"fit x.csv {BOTH} --all-columns --jobs 1 --hurst 0.7")[1].splitlines()[:3]
    shown = float(level[head.index("pumping") :].split()[0])
    assert shown == pytest.approx(fitted(hurst=0.7).coefficients.estimate["pumping"], abs=0.005)


def test_the_filled_file_keeps_what_was_recorded(run):
    cells = TABLE.level.astype(object)
    cells.iloc[[10, 20]] = "<38.5", -999
    cells.drop(cells.index[51]).rename_axis("=date()").to_csv("x.csv")
    assert run("fit x.csv --order 0 0 --fill out.csv")[0] == 0
    out = pd.read_csv("out.csv", index_col=0, dtype={"recorded": str})
    assert list(out.index) == list(TABLE.index.strftime("%Y-%m-%d"))
    assert not out.index.name.startswith("=")
    assert out.recorded.iloc[[10, 20]].tolist() == ["<38.5", "-999"]
    kept = TABLE.level.notna().to_numpy() & ~np.isin(np.arange(N + 5), [10, 20])
    for name in "recorded", "mean", "median", "low", "high":
        assert (out[name][kept].astype(float).to_numpy() == TABLE.level[kept]).all()
    assert out["mean"].between(30, 55).all() and (out.low < out.high).sum() == 8


@pytest.mark.parametrize("name", ["x.csv", "./x.csv", "link.csv", "hard.csv"])
def test_fill_never_overwrites_its_input(run, name, monkeypatch):
    TABLE.level.to_csv("x.csv")
    before = Path("x.csv").read_bytes()
    Path("link.csv").symlink_to("x.csv")
    Path("hard.csv").hardlink_to("x.csv")
    with open("x.csv") as piped:
        monkeypatch.setattr(sys, "stdin", piped)
        for source in "x.csv", "-":
            status, _, error = run(f"fit {source} --fill {name}")
            assert status == 1 and "--fill names the input file" in error
    assert Path("x.csv").read_bytes() == before


def test_a_failure_leaves_the_old_file_and_no_other(run, monkeypatch):
    def torn(predictions, record, stream):
        stream.write(b"half")
        raise KeyboardInterrupt

    TABLE.level.to_csv("x.csv")
    Path("out.csv").write_text("old")
    assert run("fit x.csv --order 0 0 --fill out.csv --forecast 99999")[0] == 1
    monkeypatch.setattr(_predicted, "fill", torn)
    assert run("fit x.csv --order 0 0 --fill out.csv")[0] == 130
    assert Path("out.csv").read_text() == "old"
    assert sorted(path.name for path in Path().iterdir()) == ["out.csv", "x.csv"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (f"{BOTH} --forecast 6", "the file has them at 5; add rows from 2005-11-02 on"),
        ("--column level --forecast 0", "--forecast must be a whole number from 1"),
        ("--column level --forecast 1501", "at most 1,500 steps ahead"),
        ("--column level --hurst 2", "hurst must lie strictly between 0 and 1.5"),
        ("--column level --exog rain", "there is no column 'rain'"),
        ("--column level --exog level", "cannot be both the series and a covariate"),
        (
            "--column pumping --exog level",
            "missing in 7 rows where the series has a value, the first at 2005-02-20",
        ),
        ("--column level --exog date", "'date' holds dates or words"),
        ("--column level --fill out.xlsx", "--fill needs a name that ends in .csv"),
        ("--column level --fill no/out.csv", "no/out.csv: No such file"),
        ("--all-columns --fill out.csv", "--fill writes one series"),
        ("--all-columns --forecast 3", "--forecast is of one series"),
    ],
)
def test_errors_name_their_cause(run, options, message):
    TABLE.to_csv("x.csv")
    status, out, error = run(f"fit x.csv {options}")
    assert (status, out) == (1, "") and message in error
    assert [path.name for path in Path().iterdir()] == ["x.csv"]
