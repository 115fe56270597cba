"""Each doubt that `rlm.fit` raises, with the advice that suits the record."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import rlm

SEED = 0
N = 1500
TIME = np.arange(N)
WHITE = np.random.default_rng(SEED).standard_normal(N)
MEMORY = rlm.FARIMA(0.7).simulate(N, rng=SEED)
CATEGORIES = {"nonstationary": rlm.NonStationaryWarning, "sparse": rlm.SparseLevelsWarning}


def doubts(x, **options):
    """Each flag with its advice, which is also a warning of the right class."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = rlm.fit(x, **{"order": (0, 0), "season": None} | options)
    assert [str(each.message) for each in caught] == list(found.warnings)
    for flag, each in zip(found.flags, caught, strict=True):
        assert each.category is CATEGORIES.get(flag, rlm.ModelFitWarning)
        assert each.filename == __file__
    return dict(zip(found.flags, found.warnings, strict=True))


def wandering(hurst):
    weights = np.append(1, np.cumprod((TIME[1:] + hurst - 1.5) / TIME[1:]))
    return signal.fftconvolve(WHITE, weights)[:N]


@pytest.mark.parametrize(
    ("x", "options", "said", "unsaid"),
    [
        (wandering(1.25), {}, "H is 1 or more.*prices.*Otherwise quote H", "smooth"),
        (WHITE.cumsum().cumsum(), {}, "H is 1 or more.*prices.*smooth signal", "quote"),
        (wandering(1.25).cumsum(), {"integrated": True}, "Even the changes", "prices"),
        (WHITE.cumsum(), {"order": (1, 0)}, "prices", "changes are"),
    ],
    ids=["wandering", "smooth", "changes", "walk"],
)
def test_a_record_that_is_not_stationary(x, options, said, unsaid):
    found = doubts(x, marginal="gaussian", **options)
    assert re.search(said, found["nonstationary"])
    assert unsaid not in found["nonstationary"]
    assert not {"levels", "misfit", "unsettled"} & set(found)


def test_two_values_that_wander_are_not_taken_for_prices():
    y = wandering(1.45) > np.median(wandering(1.45))
    assert "steadier shares" in doubts(y)["nonstationary"]


def test_a_walk_is_named_though_an_ar_term_stands_in_for_it():
    x = rlm.FARIMA(0.5, ar=[0.985]).simulate(N, 5, SEED)
    advice = [doubts(each, order=(1, 0)).get("nonstationary", "") for each in x]
    assert any("cannot be told from a random walk" in each for each in advice)


@pytest.mark.parametrize(
    ("x", "options", "said"),
    [
        (np.diff(WHITE), {}, "with H at a bound.*changes of a stationary series"),
        (WHITE, {"integrated": True}, "with H at a bound.*looks stationary: drop"),
        (WHITE.cumsum().cumsum(), {}, r"with H at a bound, so the number is no estimate\.$"),
        (WHITE + 50 * (-1) ** TIME, {"order": (1, 1)}, "AR or MA coefficient at a bound"),
    ],
    ids=["changes", "not levels", "explained", "coefficient"],
)
def test_a_search_that_ends_at_a_bound(x, options, said):
    assert re.search(said, doubts(x, marginal="gaussian", **options)["bound"])


@pytest.mark.parametrize(
    ("value", "count", "named"),
    [
        (-999, 1, True),
        (99.9, 1, True),
        (77, 3, True),
        (-40, 2, True),
        (77, 1, False),
        (7, 3, False),
    ],
)
def test_a_far_value_is_a_code_if_it_recurs_or_is_all_nines(value, count, named):
    x = MEMORY[:300].copy()
    x[50 : 50 + 60 * count : 60] = value
    advice = doubts(x, outliers="keep").get("outliers", "")
    assert f"The value {value} ({count} of them)" in advice if named else not advice


@pytest.mark.parametrize(
    ("n", "others", "named"), [(300, 29, True), (300, 30, False), (40, 19, True), (40, 20, False)]
)
def test_a_record_is_sparse_if_few_values_differ_from_the_commonest(n, others, named):
    advice = doubts(WHITE[:n].argsort() < others).get("sparse", "")
    assert f"Only {others} values differ" in advice if named else not advice


def test_skew_is_a_doubt_only_under_the_gaussian_law():
    y = np.exp(WHITE)
    advice = doubts(y, marginal="gaussian")["levels"]
    assert 15 < int(re.search(r"differ by up to (\d+)%", advice)[1]) < 40
    assert "levels" not in doubts(y, marginal="any")
    assert "levels" not in doubts(y, marginal="gaussian", log=True)
    assert "levels" not in doubts(y.cumsum(), integrated=True)


def test_a_cycle_that_is_left_over_is_named_and_is_no_misfit():
    x = MEMORY + 2 * np.sin(2 * np.pi * TIME / 12) + np.sin(2 * np.pi * TIME / 7.3)
    found = doubts(x, season=12)
    period = float(re.search(r"a cycle of ([\d.]+) steps", found["seasonal"])[1])
    assert period == pytest.approx(7.3, abs=0.02)
    assert "misfit" not in found


@pytest.mark.parametrize(
    ("days", "hurst", "integrated", "named"),
    [
        (100, 0.95, False, True),
        (720, 0.8, False, True),
        (85, 0.95, False, False),
        (740, 0.8, False, False),
        (400, 0.3, False, False),
        (400, 0.8, True, False),
    ],
)
def test_a_year_may_pass_for_memory_in_a_record_of_a_quarter_to_two(days, hurst, integrated, named):
    x = rlm.FARIMA(hurst).simulate(days, rng=SEED)
    y = pd.Series(x.cumsum() if integrated else x, pd.date_range("2001", periods=days))
    assert ("less than two years" in doubts(y, integrated=integrated).get("seasonal", "")) == named


def named_jumps(x, dated):
    advice = doubts(pd.Series(x, pd.date_range("2001", periods=N)) if dated else x)["shifts"]
    count, shown = re.search(r"with (\d+ jumps?) in level \(at (.*?)\)", advice).groups()
    if dated:
        assert ":" not in shown
        places = (pd.to_datetime(shown.split("; ")) - pd.Timestamp("2001")).days.tolist()
    else:
        assert shown.startswith("position ")
        places = list(map(int, shown.removeprefix("position ").replace(",", "").split("; ")))
    assert count == ("1 jump" if len(places) == 1 else f"{len(places)} jumps")
    return places


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize("jumps", [[500], [400, 1100]], ids=["one", "two"])
def test_jumps_are_placed_in_the_record_as_it_was_given(jumps, dated):
    """About one record in six has a spare jump named too, so the shortest list is taken."""
    paths = np.random.default_rng(SEED).standard_normal((5, N))
    paths += 2 * (np.searchsorted(jumps, TIME, side="right") % 2)
    paths[:, :200] = np.nan
    places = min((named_jumps(x, dated) for x in paths), key=len)
    # A jump of two deviations is misplaced by k steps with a chance of about exp(-k / 2).
    assert places == pytest.approx(jumps, abs=20)


def test_a_jump_in_levels_is_only_one_large_change():
    assert "shifts" not in doubts(WHITE.cumsum() + 10 * (TIME > 700), integrated=True)


def test_a_misfit_names_its_band_and_the_next_thing_to_try():
    x = rlm.FARIMA(0.5, ma=[0] * 9 + [0.9]).simulate(4000, rng=SEED)
    given, averaged = doubts(x)["misfit"], doubts(x, order="auto")["misfit"]
    assert "the defaults" in given
    assert "No order that is tried mends that" in averaged
    pattern = r"have ([\d.]+) times the model's power at periods of (\d+) to (\d+) steps"
    ratio, short, long = map(float, re.search(pattern, given).groups())
    omega = 2 * np.pi * np.linspace(1 / long, 1 / short, 200)
    assert short < long <= 2 * short + 1
    assert (ratio > 1) == (np.cos(10 * omega).mean() > 0)
