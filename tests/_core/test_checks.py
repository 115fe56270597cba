import subprocess
import sys
import warnings

import numpy as np
import pytest

import rlm

X = rlm.FGN(0.7).simulate(256, rng=0)
FGN = rlm.FGN(0.7)


@pytest.mark.parametrize(
    ("name", "call"),
    [
        *[("hurst", lambda h=h: rlm.FGN(h)) for h in (0, 1, -0.3, np.nan, "0.7", None, True)],
        ("hurst", lambda: rlm.FARIMA(1.2)),
        ("hurst", lambda: rlm.PowerLaw(0.4, [0.1], [0])),
        ("variance", lambda: rlm.FGN(0.7, variance=0)),
        *[("step", lambda s=s: rlm.Rounding(s)) for s in (0, -1, np.inf, np.nan)],
        ("offset", lambda: rlm.Rounding(1, np.nan)),
        *[("chi", lambda c=c: rlm.Rounding.from_chi(c)) for c in (0, -1, np.inf)],
        ("larger chi", lambda: rlm.Discretized(FGN, rlm.Rounding.from_chi(1e-5))),
        *[("ar = .* not stationary", lambda a=a: rlm.FARIMA(0.7, a)) for a in ([1], [0.6, 0.5])],
        ("ma = ", lambda: rlm.FARIMA(0.7, ma=[-1])),
        ("thresholds", lambda: rlm.Staircase([1, 0], [0, 1, 2])),
        ("levels", lambda: rlm.Staircase([0], [0, 1, 2])),
        ("latent", lambda: rlm.Discretized(rlm.Discretized(FGN, rlm.Sign()), rlm.Sign())),
        ("quantizer", lambda: rlm.Discretized(FGN, 0.1)),
        ("rho", lambda: rlm.Sign().covariance(1.01)),
        ("lags", lambda: FGN.autocovariance([0.5])),
        ("omega", lambda: FGN.spectral_density(np.nan)),
        *[("^n ", lambda n=n: FGN.simulate(n)) for n in (0, 2.5, 10**12, np.nan)],
        ("size", lambda: FGN.simulate(2**20, size=10**9)),
        ("rng", lambda: FGN.simulate(8, rng=-1)),
        *[("^m ", lambda m=m: rlm.local_whittle(X, m)) for m in (1, 129, 0.65, [8, 999], [], "8")],
        *[("^q ", lambda q=q: rlm.dfa(X, q)) for q in (0, 2, -1, 0.001, np.nan, [])],
        *[
            ("box_sizes", lambda b=b: rlm.dfa(X, box_sizes=b))
            for b in ([2, 8], [8, 257], [8, 8], [4.5, 8], [])
        ],
        ("order", lambda: rlm.dfa(X, order=0)),
        ("axis", lambda: rlm.dfa(X, axis=1)),
        ("quantizer", lambda: rlm.dfa(X, quantizer="sign")),
        ("model", lambda: rlm.whittle(X, "arma")),
        ("order", lambda: rlm.whittle(X, order=(1, 0))),
        ("confidence_level", lambda: rlm.gph(X).confidence_interval(95)),
        ("max_lag", lambda: rlm.sample_autocovariance(X, 256)),
    ],
)
def test_an_impossible_parameter_is_refused_by_name(name, call):
    with pytest.raises(ValueError, match=name):
        call()


def test_a_warning_points_at_the_callers_line():
    with warnings.catch_warnings(record=True, action="always") as caught:
        rlm.local_whittle(X.cumsum())
    assert [warning.filename for warning in caught] == [__file__]


def test_importing_and_estimating_load_nothing_heavy():
    script = (
        "import sys, rlm; rlm.local_whittle(rlm.FGN(0.7).simulate(64, rng=0));"
        "print(*{'matplotlib', 'pandas', 'mpmath', 'numba', 'joblib'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.split() == []
