"""A public function gives the same in threads as alone, and leaves the warning filters be."""

import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import rlm
from rlm.correction import calibration
from rlm.theory import closed_forms

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")


def in_threads(calls):
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(8) as pool:
            return list(pool.map(lambda call: call(), calls))
    finally:
        sys.setswitchinterval(interval)


def test_reports_keep_their_own_flags():
    x = rlm.FGN(0.7).simulate(1024, rng=0)
    series = [x, x.cumsum(), x.argsort().argsort() < 45, np.rint(x)]
    calls = [lambda y=y: rlm.estimate(y).to_dict() for y in series] * 6
    filters = warnings.filters[:]
    together = in_threads(calls)
    assert together == [call() for call in calls[:4]] * 6
    assert "nonstationary" in together[1]["flags"] and "sparse" in together[2]["flags"]
    assert warnings.filters == filters


def test_fits_keep_their_own_numbers():
    x = rlm.FGN(0.7).simulate(256, rng=0)
    calls = [lambda y=y: rlm.fit(y, order=(1, 0)).to_dict() for y in (x.cumsum(), x > 0.5)]
    assert in_threads(calls * 4) == [call() for call in calls] * 4


def test_estimators_and_their_errors():
    def summary(estimator, y):
        result = estimator(y, quantizer=rlm.Rounding(1))
        return result.hurst, result.standard_error

    y = np.rint(rlm.FGN(0.7).simulate(300, rng=0))
    calls = [partial(summary, f, y) for f in (rlm.local_whittle, rlm.dfa, rlm.whittle, rlm.gph)]
    calls += [lambda f=f: f(y).hurst for f in (rlm.exact_local_whittle, rlm.noise_local_whittle)]
    alone = [call() for call in calls]
    calibration.forget()
    assert in_threads(calls * 2) == alone * 2


def test_simulation_and_theory():
    def summary(hurst):
        seen = rlm.Discretized(rlm.FARIMA(hurst, ar=[0.3]), rlm.Rounding(2.0))
        numbers = seen.spectral_density(0.1), rlm.bias.predicted_dfa(seen, 128)
        return seen.simulate(64, rng=0).tolist(), numbers

    calls = [partial(summary, hurst) for hurst in (0.61, 0.81)]
    assert in_threads(calls * 4) == [call() for call in calls] * 4


def test_figures_share_matplotlibs_parser_of_formulas():
    def legend(power):
        curves = {rf"$\omega^{{{power}}} + \frac{{{k}}}{{\chi}}$": [1, k] for k in range(3)}
        return len(rlm.plots.curves(curves).legends)

    assert in_threads([partial(legend, power) for power in range(6)]) == [1] * 6


def test_closed_forms_keep_their_own_precision():
    calls = [partial(closed_forms.g1, "0.3", digits=digits) for digits in (5, 200)]
    assert in_threads(calls * 40) == [call() for call in calls] * 40
