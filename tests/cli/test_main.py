import io
import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")

VALUES = rlm.Rounding(0.125)(rlm.FGN(0.7).simulate(500, rng=0))


@pytest.fixture(autouse=True)
def data(tmp_path):
    frame = pd.DataFrame({"Flow": VALUES, "total": VALUES.cumsum(), "up": VALUES > 0})
    frame.to_csv(tmp_path / "data.csv")


def test_text_and_json_are_the_report(run):
    report = rlm.estimate(pd.Series(VALUES, name="Flow"))
    assert run("estimate data.csv --column flow") == (0, f"{report}\n", "")
    fields = json.loads(run("estimate data.csv --column flow --json")[1])
    assert fields == report.to_dict()
    assert {"n", "hurst", "low", "high", "uncorrected", "step", "warnings"} <= set(fields)


@pytest.mark.parametrize(
    ("options", "x", "quantizer", "m"),
    [
        ("--column flow --step 1/8", VALUES, rlm.Rounding(0.125), None),
        ("--column flow --no-correction --bandwidth 40", VALUES, None, 40),
        ("--column up --sign", VALUES > 0, rlm.Sign(), None),
        ("--column total --difference --no-correction", VALUES[1:], None, None),
    ],
)
def test_options(run, options, x, quantizer, m):
    fields = json.loads(run(f"estimate data.csv --json {options}")[1])
    assert fields["hurst"] == pytest.approx(rlm.local_whittle(x, m, quantizer=quantizer).hurst)


def test_standard_input_and_the_readers_notes(run, monkeypatch):
    text = "\n".join(map(str, [-1e30, *VALUES]))
    for options, expected in [("", "Note: Trimmed 1"), ("--json", '"Trimmed 1 missing value')]:
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))
        status, out, err = run(f"estimate - --missing -1e30 {options}")
        assert (status, err) == (0, "") and expected in out


def test_a_picture_is_written_whole_or_not_at_all(run, tmp_path):
    assert run("estimate data.csv --column flow --plot out.PNG")[0] == 0
    picture = (tmp_path / "out.PNG").read_bytes()
    assert picture.startswith(b"\x89PNG") and picture.endswith(b"IEND\xaeB`\x82")
    assert run("estimate data.csv --column absent --plot out.PNG")[0] == 1
    assert (tmp_path / "out.PNG").read_bytes() == picture
    assert sorted(os.listdir(tmp_path)) == ["data.csv", "out.PNG"]


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("", 2, "COMMAND"),
        ("estimate", 2, "FILE"),
        ("estimate data.csv --step 0", 2, "positive"),
        ("estimate data.csv --step 1 --sign", 2, "not allowed"),
        ("estimate absent.csv", 1, "absent.csv: No such file"),
        ("estimate .", 1, ".: "),
        ("estimate data.csv", 1, "data.csv: several columns"),
        ("estimate data.csv --column flow --step 1", 1, "not on the grid"),
        ("estimate data.csv --column flow --sign", 1, "two values"),
        ("estimate data.csv --column flow --bandwidth 9999", 1, "from 2 to 250"),
        ("estimate data.csv --column flow --plot out.doc", 1, ".png"),
        ("estimate data.csv --column flow --plot absent/out.png", 1, "absent/out.png: No such"),
        ("fit", 2, "FILE"),
        ("fit data.csv --column flow --all-columns", 2, "not allowed"),
        ("fit data.csv --column flow --order 1", 2, "2 arguments"),
        ("fit data.csv --column flow --season spring", 2, "spring"),
        ("fit absent.csv", 1, "absent.csv: No such file"),
        ("fit data.csv --column flow --step 1", 1, "not on the grid"),
        ("fit data.csv --column flow --log", 1, "positive"),
        ("fit data.csv --column flow --season year", 1, "needs dates"),
        ("fit data.csv --column flow --season none --season 12", 1, "cannot go with"),
        ("fit data.csv --column flow --seed -1", 1, "--seed"),
        ("fit data.csv --all-columns --plot out.png", 1, "one series"),
        ("fit data.csv --all-columns --jobs 0", 1, "--jobs"),
        ("fit data.csv --all-columns --jobs 1 --trend 9", 1, "no series could be fitted; Flow: tr"),
        ("reproduce", 2, "--out"),
        ("reproduce --out paper --replicates 1000000000000", 1, "replicates"),
        ("reproduce --out paper --seed -1", 1, "seed"),
        ("reproduce --out data.csv", 1, "data.csv"),
    ],
)
def test_an_error_is_one_line(run, line, status, words):
    found, out, err = run(line)
    assert (found, out) == (status, "")
    assert err.startswith("rlm: error: ") and err.count("\n") == 1 and words in err


@pytest.mark.parametrize(
    ("failure", "status"), [(KeyboardInterrupt, 130), (MemoryError, 1), (KeyError("a\nb"), 1)]
)
def test_interrupts_and_surprises_are_one_line_too(run, monkeypatch, failure, status):
    def fail(*args, **options):
        raise failure

    monkeypatch.setattr("rlm.reading.records.read_records", fail)
    found, _, err = run("estimate data.csv")
    assert found == status and err.count("\n") == 1


def test_reproduce_passes_its_options_on_and_lists_the_files(run, monkeypatch):
    monkeypatch.setattr("rlm.paper.write", lambda out, **options: [out, options])
    _, out, _ = run("reproduce --out paper --replicates 20 --seed 3 --jobs 1")
    assert out.splitlines() == ["paper", str({"replicates": 20, "seed": 3, "n_jobs": 1})]


def test_version(run):
    assert run("--version") == (0, f"rlm {rlm.__version__}\n", "")


@pytest.mark.skipif(os.name != "posix", reason="needs pipes")
def test_a_closed_pipe_in_a_real_process(tmp_path):
    np.save(tmp_path / "x.npy", VALUES)
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "rlm", "estimate", str(tmp_path / "x.npy")]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True, check=False)
    os.close(writer)
    assert done.returncode == 141
    assert done.stderr == "rlm: error: the output was closed before it was all written\n"
