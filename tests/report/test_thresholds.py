"""Each check's threshold, against how often simulated series cross it.

A real level of 1 in 500 would take too many series to see, so some tests raise it.
"""

import numpy as np
import pytest
from scipy import stats

import rlm
from rlm.correction.record import read_record
from rlm.data.peaks import Peaks
from rlm.data.series import take
from rlm.model.assembly import Specification, assemble, distance_from_gaussian
from rlm.processes.models import Family
from rlm.report import _level_checks, _memory_checks
from rlm.report._residuals import Residuals
from rlm.report._spectrum import spectrum_of
from rlm.report.findings import ARGUMENTS

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
N = 1024


def has_rate(alarms, least, most):
    """Whether a true rate in this range gives such a count more than once in 10,000 runs."""
    count, size = sum(map(bool, alarms)), len(alarms)
    return stats.binom.ppf(1e-4, size, least) <= count <= stats.binom.isf(1e-4, size, most)


def spectra(hurst, size):
    return [spectrum_of(x, None) for x in rlm.FARIMA(hurst).simulate(N, size, rng=0)]


@pytest.mark.parametrize("hurst", [0.5, 0.8])
def test_a_trend(hurst, monkeypatch):
    monkeypatch.setattr(_memory_checks, "_LEVEL", 0.2)
    assert has_rate([_memory_checks.trend(each) for each in spectra(hurst, 400)], 0.2, 0.2)


def test_a_drift_with_the_bandwidth(monkeypatch):
    """Three comparisons share the level, so the rate is between a third of it and all of it."""
    monkeypatch.setattr(_memory_checks, "_LEVEL", 0.3)
    monkeypatch.setattr(_memory_checks, "_LEAST_DRIFT", 0)
    assert has_rate([_memory_checks.drift(each, 1) for each in spectra(0.7, 300)], 0.1, 0.3)


@pytest.mark.parametrize("hurst", [0.5, 0.85])
def test_a_peak(hurst):
    peaks = [Peaks(x) for x in rlm.FARIMA(hurst).simulate(N, 600, rng=0)]
    assert has_rate([each.chance(12.3) < 0.2 for each in peaks], 0.2, 0.2)
    # A peak may be one ordinate or two, and the level allows for both as if they never coincided.
    assert has_rate([each.towering(0.4) for each in peaks], 0.1, 0.4)


GRID = rlm.Rounding(0.25)
STATED = Specification(family=Family("fgn", 0, 0), degree=0, marginal="gaussian")
LAW_CHECKS = {
    "estimate": lambda y: _level_checks.not_gaussian(read_record(y, GRID), True),
    "fit": lambda y: distance_from_gaussian(assemble(take(y, GRID), STATED)),
}


@pytest.mark.parametrize("check", LAW_CHECKS.values(), ids=LAW_CHECKS)
def test_the_gaussian_law(check):
    """Lilliefors' 1% point for 256 values is 0.064. This gamma law is 0.13 from its normal."""
    rng = np.random.default_rng(0)
    assert has_rate([check(GRID(x)) for x in rng.standard_normal((100, 256))], 0, 0.01)
    assert has_rate([check(GRID(x)) for x in rng.gamma(1.25, size=(40, 256))], 0.9, 1)


def test_outliers_are_beyond_any_gaussian_value():
    x = np.random.default_rng(0).standard_normal(N)
    for wild, flagged in [(0, False), (12, False), (20, True)]:
        x[0] = wild  # Its share of the variance is 1/5 at 16.
        assert bool(_level_checks.outliers(x, spectrum_of(x, None), ARGUMENTS)) == flagged


def test_white_residuals():
    noise = np.random.default_rng(0).standard_normal((600, N))
    assert has_rate([Residuals(x).p_value < 0.2 for x in noise], 0.2, 0.2)


def test_a_random_walk():
    """Under AR(1) the fit's H is near 1/2, so only the check for a unit root can see the walk."""
    shocks = np.random.default_rng(0).standard_normal((30, N))
    steady = rlm.FARIMA(0.5, ar=[0.9]).simulate(N, 10, rng=0)
    walks, stays = (
        ["nonstationary" in rlm.fit(x, order=(1, 0), season=None).flags for x in series]
        for series in (shocks.cumsum(axis=1), steady)
    )
    assert has_rate(walks, 0.999, 1) and has_rate(stays, 0, 0.2)


def test_jumps_are_named_even_where_they_drive_the_estimate_above_one():
    rng, stretch = np.random.default_rng(0), np.arange(2048) // 300
    levels = 0.4 * np.array([0, 1, 2, 0, -1, 1, -1])[stretch]
    fits = [rlm.fit(levels + rng.standard_normal(2048), order=(1, 1)) for _ in range(12)]
    assert has_rate(["shifts" in each.flags for each in fits], 0.9, 1)
    assert any(each.hurst > 1 and "nonstationary" not in each.flags for each in fits)
    steady = rlm.FARIMA(0.75).simulate(N, 60, rng)
    assert has_rate(["shifts" in rlm.fit(x, order=(0, 0)).flags for x in steady], 0, 0.05)


def test_the_test_of_memory_agrees_with_the_interval():
    found = rlm.fit(rlm.FGN(0.55).simulate(256, rng=0), model="fgn")
    assert min(abs(np.array(found.confidence_interval(1 - found.p_value)) - 0.5)) < 1e-9
