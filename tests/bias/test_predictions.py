"""The predictions against the published tables and against simulation."""

import functools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

import rlm
from rlm import bias

pytestmark = pytest.mark.filterwarnings("ignore::rlm.NonStationaryWarning")


@functools.cache
def against_tables(estimator, n):
    """Return the published rows, with the prediction's gap at first and at second order."""
    rows = rlm.paper.published().query("estimator == @estimator and n == @n").copy()
    groups = rows.groupby(["hurst", "observation", "chi"], dropna=False, observed=True)
    for (hurst, observation, chi), group in groups:
        process = rlm.FGN(hurst)
        if observation != "continuous":
            quantizer = rlm.Sign() if observation == "sign" else rlm.Rounding.from_chi(chi)
            process = rlm.Discretized(process, quantizer)
        if estimator == "lw":
            predict = functools.partial(
                bias.predicted_local_whittle, m=np.floor(n ** group["setting"] + 1e-9)
            )
        else:
            predict = functools.partial(bias.predicted_dfa, q=group["setting"])
        rows.loc[group.index, "first"] = predict(process, n, second_order=False) - group["mean"]
        rows.loc[group.index, "second"] = predict(process, n) - group["mean"]
    assert len(rows) == rows["second"].count() == 40
    return rows


def test_local_whittle_is_within_0_006_of_tables_1_and_2_in_long_series():
    assert against_tables("lw", 2**14)[["first", "second"]].abs().max().max() < 0.006


@pytest.mark.parametrize("estimator", ["lw", "dfa"])
@pytest.mark.parametrize("n", [2**10, 2**14])
def test_the_second_order_term_closes_the_gap(estimator, n):
    rows = against_tables(estimator, n)
    assert (rows["first"] > 0).all()
    assert (rows["second"] ** 2).sum() < (rows["first"] ** 2).sum() / 3
    # The Gaussian approximation is documented to fall short in short, coarsely rounded series.
    covered = rows[(rows["chi"] != 0.1) | (n > 2**10)]
    assert (covered["second"].abs() < 4 * covered["se"]).all()


@pytest.mark.parametrize("n", [2**10, 2**14])
def test_the_spread_is_within_a_tenth_of_tables_1_and_2(n):
    """Their standard errors have one digit at worst, but their quantiles give the spread."""
    for (hurst, chi), rows in against_tables("lw", n).groupby(["hurst", "chi"]):
        seen = rlm.Discretized(rlm.FGN(hurst), rlm.Rounding.from_chi(chi))
        spread = bias.local_whittle_spread(seen, n, np.floor(n ** rows["setting"] + 1e-9))
        np.testing.assert_allclose(spread, (rows["q975"] - rows["q025"]) / 3.92, rtol=0.1)


def test_the_spread_stays_sane_when_neighbours_all_but_coincide():
    seen = rlm.Discretized(rlm.FARIMA(0.8, ar=[0.98]), rlm.Sign())
    assert 0.02 < bias.local_whittle_spread(seen, 2048, 400) < 0.1


def test_first_order_minimizes_the_objective_of_the_expected_periodogram():
    seen, n, m = rlm.Discretized(rlm.FGN(0.85), rlm.Sign()), 1000, 100
    power, logs = rlm.theory.expected_periodogram(seen, n)[:m], np.log(np.arange(1, m + 1))
    best = optimize.minimize_scalar(
        lambda h: np.log(power @ np.exp((2 * h - 1) * logs)) - 2 * h * logs.mean()
    )
    assert bias.predicted_local_whittle(seen, n, m, second_order=False) == pytest.approx(
        best.x, abs=1e-6
    )


def test_first_order_is_the_slope_of_the_expected_fluctuation():
    seen, sizes = rlm.Discretized(rlm.FGN(0.85), rlm.Sign()), rlm.box_sizes(1024)[-22:]
    squares = rlm.theory.expected_squared_fluctuation(seen, sizes)
    slope = np.polyfit(np.log(sizes), np.log(squares) / 2, 1)[0]
    assert bias.predicted_dfa(seen, 1024, 0.5, second_order=False) == pytest.approx(slope)


PROCESSES = [
    rlm.FGN(0.3),
    rlm.FARIMA(0.7, ar=[0.6], variance=5.0),
    rlm.Discretized(rlm.FGN(0.85), rlm.Rounding.from_chi(0.25)),
    rlm.Discretized(rlm.FARIMA(0.7, ma=[0.4]), rlm.Sign()),
]
REPLICATES = 2000


def assert_agreement(estimates, mean, spread, allowance):
    """Allow four standard errors, and for the spread the approximation's own relative error."""
    deviation = estimates.std(axis=0)
    assert (np.abs(estimates.mean(axis=0) - mean) < 4 * deviation / math.sqrt(REPLICATES)).all()
    assert (np.abs(spread / deviation - 1) < 4 / math.sqrt(2 * REPLICATES) + allowance).all()


@pytest.mark.parametrize("process", PROCESSES)
def test_local_whittle_against_simulation(process):
    n, m = 512, [10, 30, 100]
    estimates = rlm.local_whittle(process.simulate(n, REPLICATES, rng=0), m).hurst
    mean, spread = (
        bias.predicted_local_whittle(process, n, m),
        bias.local_whittle_spread(process, n, m),
    )
    assert_agreement(estimates, mean, spread, allowance=0.05)


@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize("options", [{}, {"order": 2, "box_sizes": [6, 12, 25, 50, 100]}])
def test_dfa_against_simulation(process, options):
    n, q = 512, [0.5, 1.0]
    estimates = rlm.dfa(process.simulate(n, REPLICATES, rng=0), q, **options).hurst
    mean, spread = (
        bias.predicted_dfa(process, n, q, **options),
        bias.dfa_spread(process, n, q, **options),
    )
    assert_agreement(estimates, mean, spread, allowance=0.1)


def test_the_spread_has_its_second_order_term():
    """At m = 12, white noise has exactly the independent ordinates that the expansion assumes."""
    estimates = rlm.local_whittle(rlm.FGN(0.5).simulate(32, 40_000, rng=0), 12).hurst
    assert bias.local_whittle_spread(rlm.FGN(0.5), 32, 12) == pytest.approx(
        estimates.std(), rel=0.025
    )


@settings(max_examples=10)
@given(st.floats(0.05, 0.95), st.integers(-100, 100), st.integers(32, 300))
def test_units_do_not_matter(hurst, exponent, n):
    for predict in (
        bias.predicted_local_whittle,
        bias.local_whittle_spread,
        bias.predicted_dfa,
        bias.dfa_spread,
    ):
        value = predict(rlm.FGN(hurst, 10.0**exponent), n)
        assert type(value) is float
        assert value == pytest.approx(predict(rlm.FGN(hurst), n))


def test_a_sequence_gives_what_its_items_give():
    process = PROCESSES[2]
    for predict, values in (
        (bias.predicted_local_whittle, [64, 16]),
        (bias.predicted_dfa, [1, 0.3]),
        (bias.dfa_spread, [1, 0.3]),
    ):
        singly = [predict(process, 512, value) for value in values]
        np.testing.assert_allclose(predict(process, 512, values), singly)


def test_a_tiny_bandwidth_warns():
    with pytest.warns(rlm.RlmWarning, match="rough"):
        bias.predicted_local_whittle(rlm.FGN(0.7), 100, 3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bias.predicted_local_whittle(0.7, 100), "process"),
        (lambda: bias.predicted_local_whittle(rlm.FGN(0.7), 10), "n must"),
        (lambda: bias.local_whittle_spread(rlm.FGN(0.7), 100, 51), "m must"),
        (lambda: bias.predicted_dfa(0.7, 100), "process"),
        (lambda: bias.predicted_dfa(rlm.FGN(0.7), 100, 1.5), "q is"),
        (lambda: bias.dfa_spread(rlm.FGN(0.7), 100, order=0), "order"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
