"""The default of `rlm.fit`, an average over ARMA orders, against fits of each given order."""

import re

import numpy as np
import pytest
from scipy import special

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
SEED = 0
PLAIN = {"season": None, "marginal": "gaussian"}


def weighed_orders(found):
    """The orders that have weight, as the picture names them."""
    labels = found.plot().axes[2].get_xticklabels()
    return [tuple(map(int, label.get_text().split(","))) for label in labels]


def printed_weight(found):
    pattern = r"orders averaged; fARIMA\((\d), d, (\d)\) has (\d+)%"
    p, q, percent = map(int, re.search(pattern, str(found)).groups())
    assert (p, q) == found.order
    return percent / 100


def averaged_by_hand(x):
    """The average, its error, the greatest weight and the slope, less those of the default fit."""
    found = rlm.fit(x, **PLAIN)
    fits = [rlm.fit(x, order=order, **PLAIN) for order in weighed_orders(found)]
    weights = special.softmax([each.log_likelihood - sum(each.order) for each in fits])
    hursts, errors, slopes = np.transpose([(f.hurst, f.standard_error, f.slope) for f in fits])
    hurst = weights @ hursts
    error = np.sqrt(weights @ (errors**2 + (hursts - hurst) ** 2))
    return (
        (hurst - found.hurst) / error,
        error / found.standard_error - 1,
        weights.max() - printed_weight(found),
        (weights @ slopes - found.slope) / np.ptp(found.slope_interval(0.6827)) * 2,
    )


@pytest.mark.parametrize(
    "process", [rlm.FARIMA(0.6, [0.8, -0.6], [0.7]), rlm.FARIMA(0.6, ma=[0.5])], ids=["ARMA", "MA"]
)
def test_the_average_is_that_of_the_given_orders_with_akaikes_weights(process):
    """In up to a quarter of records two searches of one order end apart; hence the quartile."""
    gaps = [averaged_by_hand(x) for x in process.simulate(1000, 9, SEED)]
    hurst, error, weight, slope = np.quantile(np.abs(gaps), 0.25, axis=0)
    assert hurst < 0.1
    assert error < 0.06
    assert weight < 0.04
    assert slope < 0.1


@pytest.mark.parametrize(
    ("ar", "ma"),
    [
        ([0.6, -0.5], []),
        ([0.9, -0.8, 0.5], []),
        ([1.3, -1.3, 0.9, -0.4], []),
        ([0.8, -0.6], [0.7]),
    ],
    ids=["AR(2)", "AR(3)", "AR(4)", "ARMA(2,1)"],
)
def test_a_higher_order_is_reached_when_it_is_true(ar, ma):
    x = rlm.FARIMA(0.6, ar, ma).simulate(2000, rng=SEED)
    found, order = rlm.fit(x, **PLAIN), (len(ar), len(ma))
    true = rlm.fit(x, order=order, **PLAIN)
    assert sum(found.order) >= sum(order)
    assert found.log_likelihood > true.log_likelihood - 0.1
    assert abs(found.hurst - 0.6) < 4 * found.standard_error
    errors = np.subtract([*true.process.ar, *true.process.ma], [*ar, *ma])
    # The coefficients trade against H, and are no better known than twice its error.
    assert abs(errors).max() < 4 * 2 * true.standard_error


def test_no_order_above_four_and_one_is_tried():
    x = rlm.FARIMA(0.6, [1.3, -1.3, 0.9, -0.4], [0.9, 0.8]).simulate(2000, rng=SEED)
    assert np.max(weighed_orders(rlm.fit(x, **PLAIN)), axis=0).tolist() == [4, 1]


def test_the_likelihood_and_the_process_are_those_of_the_heaviest_order():
    x = rlm.FARIMA(0.7, ar=[0.6, -0.5]).simulate(1000, rng=SEED)
    found = rlm.fit(x, **PLAIN)
    alone = rlm.fit(x, order=found.order, **PLAIN)
    assert found.log_likelihood == pytest.approx(alone.log_likelihood, abs=0.05)
    assert found.process.hurst == pytest.approx(alone.hurst, abs=0.2 * alone.standard_error)
    assert (len(found.process.ar), len(found.process.ma)) == found.order
    assert found.to_dict()["order"] == list(found.order)


def test_a_burst_of_variance_is_no_evidence_for_a_high_order():
    """The burst leaves 80 values' worth of evidence, which the likelihood counts as 1,024.

    Taken at its word it picks three terms or more half the time, and Akaike's rule in under 10%.
    """
    spread = np.where(np.arange(1024) // 64 == 8, 10, 1)
    paths = spread * np.random.default_rng(SEED).standard_normal((24, 1024))
    assert sum(sum(rlm.fit(x, **PLAIN).order) >= 3 for x in paths) <= 7


def test_fgn_has_no_orders_to_average():
    x = rlm.FARIMA(0.6, ar=[0.5]).simulate(500, rng=SEED)
    found = rlm.fit(x, model="fgn", **PLAIN)
    assert found.order == (0, 0)
    assert weighed_orders(found) == [(0, 0)]
    assert "averaged" not in str(found)


@pytest.mark.parametrize(
    ("record", "options"),
    [
        (rlm.Rounding(2.5), {}),
        (np.exp, {"marginal": "any"}),
        (lambda x: 1.0 * (x > 0), {}),
        (lambda x: rlm.Rounding(2.5)(x + 2 * np.sin(np.arange(600))), {"season": 2 * np.pi}),
        (lambda x: rlm.Rounding(2.5)(x + np.linspace(-2, 2, 600) ** 2), {"trend": 2}),
        (lambda x: np.rint(np.exp(2 + x / 4)), {"log": True}),
        (lambda x: rlm.Rounding(1.5)(x.cumsum()), {"integrated": True}),
        (rlm.Rounding(2.5), {"model": "fgn"}),
        (rlm.Rounding(2.5), {"order": (0, 1)}),
    ],
    ids=["grid", "ranks", "two values", "season", "trend", "log", "levels", "fGn", "order"],
)
def test_the_uncorrected_estimate_is_the_fit_of_exact_gaussian_values(record, options):
    y = record(rlm.FARIMA(0.7, ar=[0.3]).simulate(600, rng=SEED))
    found = rlm.fit(y, **{"season": None} | options)
    exact = rlm.fit(y, None, **PLAIN | options | {"marginal": "gaussian"})
    assert found.uncorrected == pytest.approx(exact.hurst, abs=0.01)
    assert found.uncorrected != found.hurst
    assert exact.uncorrected == exact.hurst
