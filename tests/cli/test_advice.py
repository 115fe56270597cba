"""`rlm estimate` on prices, and the commands that its warnings give."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rlm

N = 960
TIME = np.arange(N)
NOISE = rlm.FARIMA(0.75).simulate(N, rng=0)


@pytest.mark.parametrize(
    ("flag", "x"),
    [
        ("seasonal", np.rint(NOISE + 6 * np.sin(2 * np.pi * TIME / 12))),
        ("trend", np.rint(NOISE + TIME / 100)),
        ("levels", np.floor(np.exp(1.5 * NOISE))),
    ],
    ids=["seasonal", "trend", "levels"],
)
def test_the_command_in_a_warning_finds_the_truth(run, flag, x):
    x = np.append(-999, x)
    pd.DataFrame({"a b": x, "other": x[::-1]}).to_csv("my  data.csv", index=False)
    line = "estimate 'my  data.csv' --column 'a b' --missing -999"
    fields = json.loads(run(f"{line} --json")[1])
    command = fields["warnings"][fields["flags"].index(flag)].splitlines()[-1]
    assert f"\n    {command}\n" in run(line)[1]
    fitted = json.loads(run(f"{command.removeprefix('rlm ')} --json")[1])
    assert abs(fitted["hurst"] - 0.75) < 4 * fitted["standard_error"] < 0.5


def reports(levels):
    with warnings.catch_warnings(action="ignore"):
        return [rlm.estimate(row, integrated=True) for row in levels]


def test_rounded_levels_are_not_overcorrected():
    changes = rlm.FGN(0.7).simulate(4096, size=60, rng=0)
    found = reports(rlm.Rounding(2.5)(changes.cumsum(axis=1)))
    gaps = [each.hurst for each in found] - rlm.local_whittle(changes[:, 1:]).hurst
    assert abs(gaps.mean()) < 4 * stats.sem(gaps) < 0.01
    chis = [each.chi * 2.5**2 for each in found]
    assert np.mean(chis) == pytest.approx(1, abs=0.01 + 4 * stats.sem(chis))


def test_the_interval_allows_for_a_changing_variance():
    rng = np.random.default_rng(0)
    spread = np.exp(rlm.FARIMA(0.5, ar=[0.98]).simulate(2048, size=150, rng=rng))
    found = reports((spread * rng.standard_normal(spread.shape)).cumsum(axis=1))
    scores = [(each.hurst - 0.5) / each.standard_error for each in found]
    assert np.log(np.std(scores)) == pytest.approx(0, abs=4 / np.sqrt(2 * len(scores)))


def test_a_level_that_seldom_moves_is_sent_to_the_fit(run):
    np.savetxt("p.txt", np.rint(NOISE.cumsum() / 12))
    fields = json.loads(run("estimate p.txt --difference --json")[1])
    assert fields["warnings"][fields["flags"].index("noise")].endswith("rlm fit p.txt --difference")


@pytest.mark.parametrize(
    ("flag", "x", "advice"),
    [
        ("overdifferenced", NOISE[1:] - NOISE[:-1], "Drop --difference."),
        ("nonstationary", NOISE.cumsum().cumsum(), "to allow for it:\nrlm fit x.txt --difference"),
        ("outliers", (NOISE + 99 * (TIME == 50)).cumsum(), "changes:\nrlm fit x.txt --difference"),
    ],
    ids=["low", "high", "wild"],
)
def test_advice_on_changes_knows_that_they_are_changes(run, flag, x, advice):
    np.savetxt("x.txt", x)
    fields = json.loads(run("estimate x.txt --difference --json")[1])
    warning = fields["warnings"][fields["flags"].index(flag)]
    assert warning.endswith(advice) and "add --difference" not in warning
