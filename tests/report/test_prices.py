"""`estimate` on levels and logarithms, and its warning about the changes of a rounded level."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rlm
from rlm.report._bands import Bands
from rlm.report._mistaken import _level_noise
from rlm.report._spectrum import spectrum_of
from tests.report.test_thresholds import has_rate

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")

N = 4096
TIME = np.arange(N)
MOVES = rlm.FGN(0.7).simulate(N, rng=0)
PRICE = np.round(20 + 0.005 * MOVES.cumsum(), 2)


def is_zero(gaps, allowance=0.0):
    return abs(np.mean(gaps)) < allowance + 4.5 * stats.sem(gaps)


def in_ticks(changes, tick, log=False):
    """The level, in whole ticks. With `log` it spans a factor of 3, and `tick` is the median's."""
    level = changes.cumsum()
    if not log:
        return np.rint(level / tick)
    scale = np.log(3) / np.ptp(level)
    return np.rint(np.exp(scale * (level - np.median(level))) / (scale * tick))


@pytest.mark.parametrize("log", [False, True])
def test_the_correction_recovers_the_estimate_from_the_unrounded_changes(log):
    changes = rlm.FGN(0.3).simulate(N, size=60, rng=1)
    reports = [rlm.estimate(in_ticks(x, 2, log), integrated=True, log=log) for x in changes]
    unrounded = rlm.local_whittle(changes[:, 1:]).hurst
    assert is_zero([each.hurst for each in reports] - unrounded, 0.003)
    assert not is_zero([each.uncorrected for each in reports] - unrounded, 0.003)
    assert has_rate(
        [abs(each.hurst - 0.3) < 1.96 * each.standard_error for each in reports], 0.9, 1
    )


@pytest.mark.parametrize("integrated", [False, True])
def test_the_noise_of_a_logarithm_is_that_of_the_errors_that_were_made(integrated):
    """The values span a factor of twenty and more, so no one tick describes them."""
    rng, n = np.random.default_rng(0), 2**16
    true = 50 * np.exp(np.linspace(0, 3, n) + 0.1 * rng.standard_normal(n))
    spectrum = rlm.estimate(np.rint(true), integrated=integrated, log=True)._spectrum
    squares = np.diff(np.log(np.rint(true) / true), int(integrated)) ** 2
    variance = 2 * np.pi * spectrum.noise.mean() * spectrum.unit**2
    # Neighbouring changes share an error, which at most doubles the variance of the mean.
    assert variance == pytest.approx(squares.mean(), abs=4.5 * np.sqrt(2) * stats.sem(squares))


def test_the_logarithm_of_a_rounded_series_is_corrected():
    x = rlm.FGN(0.8).simulate(N, size=25, rng=2)
    reports = [rlm.estimate(row, m=800, log=True) for row in np.rint(2 * np.exp(0.2 * x))]
    unrounded = rlm.local_whittle(x, 800).hurst
    assert is_zero([each.hurst for each in reports] - unrounded, 0.005)
    assert not is_zero([each.uncorrected for each in reports] - unrounded, 0.005)


def test_without_a_grid_the_flags_only_transform_the_series():
    level = np.exp(0.01 * MOVES.cumsum())
    for x, flags, same in [
        (level, {"integrated": True}, np.diff(level)),
        (level, {"integrated": True, "log": True}, MOVES[1:]),
        (np.exp(MOVES), {"log": True}, MOVES),
    ]:
        report = rlm.estimate(x, **flags)
        assert report.hurst == pytest.approx(rlm.local_whittle(same).hurst)
        assert report.verdict.startswith("No grid") and report.n == len(same)
        assert "as asked" in rlm.estimate(x, None, **flags).verdict


@pytest.mark.parametrize("log", [False, True])
def test_the_grid_is_that_of_the_levels_in_any_units(log):
    grid = rlm.Rounding(0.01, 0.005)
    found, stated = (
        rlm.estimate(PRICE + 0.005, q, integrated=True, log=log) for q in ("auto", grid)
    )
    assert found.quantizer == stated.quantizer == grid and found.of_levels
    for scale in 1e-150, 200, 1e150:
        scaled = rlm.estimate(scale * (PRICE + 0.005), integrated=True, log=log)
        assert (scaled.hurst, scaled.chi) == pytest.approx((found.hurst, found.chi), rel=1e-6)


@pytest.mark.parametrize("grid", [rlm.Sign(), rlm.Rounding(2.0, 0.5)], ids=["signs", "drift"])
def test_a_running_total_of_rounded_values_is_corrected_as_those_values(grid):
    values = grid(MOVES)
    for quantizer in "auto", grid:
        report = rlm.estimate(values.cumsum(), quantizer, integrated=True)
        assert report.hurst == pytest.approx(rlm.local_whittle(values[1:], quantizer=grid).hurst)
        assert report.quantizer == grid and not report.of_levels


FLAGS = [{"integrated": True}, {"log": True}, {"integrated": True, "log": True}]
BOTH = FLAGS[2]


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (PRICE, {"integrated": "yes"}, "integrated must be True or False"),
        (PRICE, {"log": 1}, "log must be True or False"),
        (np.where(TIME == 7, 0, PRICE), BOTH, "positive values.*position 7"),
        (MOVES, {"log": True}, "positive values.*drop log=True"),
        (np.where(TIME == 7, np.nan, PRICE), BOTH, "missing.*position 7"),
        (np.where(MOVES > 0, 2, 3), BOTH, "only two values"),
        (np.ones(99), FLAGS[0], "constant"),
        (PRICE[:32], FLAGS[0], "33 levels"),
        (100 + 0.1 * TIME, FLAGS[0], "straight line"),
        (100 + 0.1 * TIME, BOTH, "straight line"),
        (np.float32(100 + np.pi * TIME), FLAGS[0], "straight line"),
        (np.round(100 + 0.0037 * TIME, 2), FLAGS[0], "straight line"),
        (1.001**TIME, BOTH, "constant rate"),
        (PRICE, {"quantizer": rlm.Rounding(0.05), **BOTH}, "not on the grid"),
        (PRICE, {"quantizer": rlm.Rounding(0.05), **FLAGS[0]}, "for the changes in"),
        (PRICE, {"quantizer": rlm.Rounding(0.002), **BOTH}, "5 times as coarse"),
        (PRICE, {"quantizer": rlm.Sign(), **BOTH}, "two values"),
        (PRICE, {"quantizer": rlm.Staircase([1], [0, 2]), **BOTH}, "even grid"),
        (PRICE, {"quantizer": rlm.Staircase([-1, 1], [1, 2, 3]), "log": True}, "positive thresh"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(x, options, message):
    with pytest.raises(ValueError, match=message):
        rlm.estimate(x, **options)


@pytest.mark.parametrize("flags", FLAGS, ids=str)
def test_dates_are_checked_and_the_report_shows(flags):
    days = pd.date_range("2000-01-01", periods=N + 200)
    assert "dates" not in rlm.estimate(pd.Series(PRICE, days[:N]), **flags).flags
    for index in days.delete(range(900, 1100)), days[:N][np.roll(TIME, 500)]:
        report = rlm.estimate(pd.Series(PRICE, index, name="oil"), **flags)
        assert "dates" in report.flags
    assert json.loads(json.dumps(report.to_dict(), allow_nan=False))["step"] == 0.01
    assert report.name.endswith(" oil") and len(report.plot().axes) == 5


@pytest.mark.parametrize(
    ("x", "flags", "call"),
    [
        (in_ticks(MOVES, 8), FLAGS[0], "rlm.fit(x, integrated=True)"),
        (in_ticks(MOVES + 16, 8), FLAGS[0], "rlm.fit(x, integrated=True)"),
        (in_ticks(MOVES, 8, log=True), BOTH, "rlm.fit(x, integrated=True, log=True)"),
    ],
    ids=["still", "drifting", "log"],
)
def test_a_sticky_price_is_sent_to_the_fit(x, flags, call):
    report = rlm.estimate(x, **flags)
    assert report.warnings[report.flags.index("noise")].endswith(f"\n{call}")


def test_a_price_that_sticks_only_where_it_is_low_is_sent_there_too():
    price = np.rint(np.exp(0.002 * MOVES.cumsum()) * np.geomspace(20, 2000, N))
    report = rlm.estimate(price, **BOTH)
    assert np.mean(np.diff(price) == 0) < 0.7
    assert "where it is low" in report.warnings[report.flags.index("noise")]


def test_a_price_that_often_stands_still_on_no_grid_is_doubted():
    adjusted = PRICE * np.where(TIME < N // 2, np.pi / 3, 1)
    assert "levels" in rlm.estimate(adjusted, **BOTH).flags


@pytest.mark.parametrize(("hurst", "tick"), [(0.35, 3), (0.75, 3.5), (0.6, 7)])
def test_the_changes_of_a_price_are_named(hurst, tick):
    def named(x):
        try:
            return rlm.estimate(np.diff(in_ticks(x, tick))).flags == ("changes",)
        except rlm.DegenerateSeriesError as error:
            return "integrated=True" in str(error)

    assert has_rate([named(x) for x in rlm.FGN(hurst).simulate(N, 12, rng=3)], 0.9, 1)


@pytest.mark.parametrize(
    "returns",
    [
        lambda p: np.diff(np.log(p)),
        lambda p: np.round(np.diff(np.log(p)), 6),
        lambda p: 100 * np.diff(p) / p[:-1],
    ],
    ids=["log", "printed", "per cent"],
)
@pytest.mark.parametrize(("tick", "whither"), [(1.5, "themselves"), (8, "to rlm.fit")])
def test_the_returns_of_a_price_are_named(returns, tick, whither):
    report = rlm.estimate(returns(in_ticks(MOVES, tick, log=True)))
    assert report.flags == ("changes",) and "not to be trusted" in report.verdict
    assert report.warnings[0].endswith(f"{whither}, with integrated=True and log=True.")


def test_the_advice_leads_to_the_truth():
    gaps = []
    for x in rlm.FGN(0.8).simulate(2 * N, 20, rng=4):
        changes = np.diff(in_ticks(x, 2.5))
        if "cumulative sum of these), with integrated=True." in "".join(
            rlm.estimate(changes).warnings
        ):
            gaps.append(rlm.estimate(changes.cumsum(), integrated=True).hurst - 0.8)
    assert len(gaps) >= 10 and is_zero(gaps)


@pytest.mark.parametrize(
    "process",
    [rlm.FGN(0.2), rlm.FGN(0.95), rlm.FARIMA(0.7, ma=[-0.5]), rlm.FARIMA(0.7, ar=[-0.5])],
    ids=repr,
)
def test_rounded_values_are_seldom_taken_for_changes(process):
    def named(y):
        try:
            return "changes" in rlm.estimate(y).flags
        except rlm.DegenerateSeriesError as error:
            return "integrated=True" in str(error)

    series = process.simulate(N, 20, rng=5)
    assert has_rate([named(np.rint(x / x.std() / s)) for x in series for s in (1.5, 3)], 0, 0.03)


def test_other_series_with_zeros_are_not():
    censored = np.where(np.abs(MOVES) < 0.5, 0, 0.01 * MOVES)
    for x in censored, np.round(censored, 4), np.diff(np.rint(MOVES)), np.sign(MOVES):
        assert "changes" not in rlm.estimate(x).flags
    assert "changes" not in rlm.estimate(np.diff(np.log(PRICE)), None).flags


def test_the_noise_of_a_sticky_level_is_that_of_the_errors_that_were_made():
    """Here the errors have about twice the low-frequency power of white ones."""
    gaps, low = [], slice(N // 16, N // 8)
    for x in rlm.FGN(0.5).simulate(N + 1, 40, rng=6) / 6:
        steps = np.diff(np.rint(x.cumsum()))
        made = np.abs(np.fft.rfft(steps - x[1:])[1:]) ** 2 / (2 * np.pi * N)
        gaps.append(_level_noise(steps - steps.mean())[low].mean() / made[low].mean() - 1)
    assert is_zero(gaps)


@pytest.mark.parametrize("process", [rlm.FGN(0.3), rlm.FARIMA(0.8)], ids=repr)
def test_the_deviance_of_a_true_model_is_chi_squared(process):
    """Taking the best of four models lowers it a little."""
    spectra = [spectrum_of(x, None) for x in process.simulate(N, 30, rng=7)]
    bands = [Bands.of(each, each.noise) for each in spectra]
    assert is_zero([each.least_deviance() - (len(each.counts) - 2) for each in bands], 1.0)
