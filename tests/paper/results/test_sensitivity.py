"""Each of the 43 checks fails for a wrong formula, a wrong estimator or an altered table."""

from dataclasses import replace

import numpy as np
import pytest

import rlm
from rlm import theory
from rlm.paper import results
from rlm.paper.results import _claims, _exhibits, _local_whittle, _readings
from rlm.theory import closed_forms


def scaled(factor):
    return lambda true: lambda *args, **kwargs: factor * true(*args, **kwargs)


def tilted(power, position=1):
    """Add `power` to the exponent of the argument at `position`."""
    return lambda true: lambda *args: true(*args) * np.abs(args[position]) ** power


def shifted(field, amount, case=None):
    """Alter one field of a second term, in every case of Proposition 4 or in one."""

    def alter(term):
        if case is not None and term.case != case:
            return term
        value = getattr(term, field)
        return replace(
            term, **{field: value * (1 + amount) if field == "coefficient" else value + amount}
        )

    return lambda true: lambda process: alter(true(process))


def other_power(true):
    return lambda alpha, **kwargs: true(alpha + 0.001, **kwargs)


def other_hurst(true):
    return lambda process, m: true(process, m) * np.arange(1, m + 1) ** 0.001


def other_rate(true):
    return lambda *args: true(*args) + 0.01


def warped(true):
    """Give a function of the lag, the frequency or the box size a slowly growing factor."""
    return lambda process, at: true(process, at) * np.asarray(at, dtype=float) ** 0.2


def published_cell(column, amount, where):
    def altered(true):
        table = true()
        table.loc[table.eval(where), column] += amount
        return lambda: table

    return altered


def each_estimate(change):
    """Change what an estimator returns in a study."""
    return lambda true: lambda x, **options: change(true(x, **options).hurst, x)


def stretched(values, factor):
    return values.mean() + factor * (values - values.mean())


# These alter the stored estimates, to save simulating them again.
WRONG_ERRORS = [
    lambda e: e + 0.2,
    lambda e: e - 0.2,
    lambda e: stretched(e, 2**0.5),
    lambda e: np.sign(e) * e.std(),  # the right mean and variance, but not normal
]
WRONG_CELLS = [
    lambda cells: cells.assign(z=cells.z + 0.05 / np.hypot(cells.se, cells.published_se)),
    lambda cells: cells.assign(se=cells.se * 2**0.5),
]


def afterwards(change):
    return lambda true: lambda *args: change(true(*args))


ALTERATIONS = [
    ("Proposition 1", "scaling_factor", scaled(1.001)),
    ("Proposition 1", "leading_autocovariance", tilted(0.001)),
    ("Proposition 2", "leading_autocovariance", scaled(1.001)),
    ("Proposition 2", "autocovariance_correction", shifted("order", 0.01)),
    ("Proposition 3", "leading_spectral_density", scaled(1.001)),
    ("Proposition 3", "leading_spectral_density", tilted(0.001)),
    *[
        ("Proposition 4", "spectral_correction", shifted(field, 0.01, case))
        for case in range(1, 8)
        for field in ("coefficient", "exponent")
    ],
    ("Proposition 5", "leading_partial_sum_covariance", scaled(1.001)),
    ("Proposition 5", "leading_partial_sum_covariance", other_hurst),
    ("Proposition 6", "arcsine_law", scaled(1.001)),
    ("Proposition 6", "arcsine_law", tilted(0.001, position=0)),
    ("Corollary 1", "leading_autocorrelation", scaled(1.001)),
    ("Corollary 1", "leading_autocorrelation", tilted(0.001)),
    ("Corollary 2", "spectral_correction", shifted("coefficient", 0.01)),
    ("Corollary 2", "spectral_correction", shifted("exponent", 0.001)),
    ("Corollary 3", "spectral_constant", scaled(1.001)),
    ("Corollary 3", "spectral_correction", shifted("coefficient", -2)),
    ("Corollary 3", "leading_spectral_density", tilted(-0.001)),
    ("Corollary 4", "local_whittle_rate", other_rate),
    ("Corollary 5", "fluctuation_prefactor", scaled(1.001)),
    ("Corollary 5", "leading_squared_fluctuation", tilted(0.001)),
    ("Corollary 6", "leading_squared_fluctuation", scaled(1.001)),
    ("Corollary 6", "fluctuation_correction", shifted("exponent", 0.01)),
    ("Theorem 1", "local_whittle_rate", other_rate),
    ("Theorem 2", "leading_squared_fluctuation", scaled(1.001)),
    ("Theorem 2", "fluctuation_correction", shifted("exponent", 0.01)),
    ("Theorem 2", "fluctuation_correction", shifted("order", 0.02)),
    ("Lemma 1", "spectral_correction", shifted("coefficient", 0.01)),
    ("Lemma 1", "spectral_correction", shifted("order", 0.01)),
    ("Lemma 2", "euler_maclaurin_remainder", scaled(1.001)),
    ("Lemma 2", "euler_maclaurin_remainder", other_power),
    ("Lemma 3", "weighted_power_sum_asymptote", scaled(1.001)),
    ("Lemma 3", "weighted_power_sum_asymptote", tilted(0.001, position=0)),
    ("Lemma 4", "weighted_power_sum_asymptote", scaled(1.001)),
    ("Lemma 4", "weighted_power_sum_asymptote", tilted(0.001, position=0)),
    ("Corollary 1", (rlm.Discretized, "scaling_factor"), lambda _: 0.52),
    ("Proposition 3", (rlm.Discretized, "_remainder_density"), scaled(1.01)),
    *[
        (name, (_local_whittle, "_errors"), afterwards(change))
        for name in ("Theorem 1", "Corollary 4")
        for change in WRONG_ERRORS
    ],
    *[
        (f"Table {number}", (_exhibits, "_simulated"), afterwards(change))
        for number in range(1, 5)
        for change in WRONG_CELLS
    ],
    ("Figure 1", "scaling_factor", scaled(1.1)),
    ("Figure 2", "hosking_bias", scaled(0)),
    ("Figure 2", (_exhibits, "sample_autocovariance"), scaled(1.3)),
    ("Figure 3", (rlm.FGN, "spectral_density"), warped),
    ("Figure 3", "expected_periodogram", scaled(1.2)),
    ("Figure 4", "leading_squared_fluctuation", scaled(1.1)),
    ("Figure 4", (_exhibits, "squared_fluctuation"), scaled(1.1)),
    ("Autocorrelation expansions", (rlm.FARIMA, "autocorrelation"), scaled(1 + 1e-9)),
    ("Share of zeros", "zero_fraction", scaled(1.001)),
    ("Coarse and fine grids", "kurtosis_asymptote", scaled(1.01)),
    ("Least kurtosis", (rlm.Rounding, "from_chi"), lambda true: lambda chi, d: true(1.1 * chi, d)),
    ("Hermite coefficients", (closed_forms, "g3"), scaled(1.001)),
    ("A factor below one", (rlm.Discretized, "scaling_factor"), lambda _: 1.001),
    ("Hosking's bias", "hosking_bias", scaled(1.02)),
    ("Size of the spectral correction", "leading_spectral_density", scaled(1.001)),
    ("The constant for fARIMA", "spectral_constant", scaled(1.001)),
    ("Series in the proofs", (closed_forms, "polylog_expansion"), scaled(1.001)),
    ("Order of the local Whittle bias", "local_whittle_rate", scaled(2)),
    (
        "Order of the local Whittle bias",
        (_local_whittle, "local_whittle"),
        each_estimate(lambda hurst, x: hurst - 0.2 * (x == 0).any(axis=1)),
    ),
    ("Bardet and Kammoun", "expected_squared_fluctuation", scaled(1.001)),
    (
        "Other latent processes",
        (_claims, "dfa"),
        each_estimate(lambda hurst, x: hurst + 0.1 * (x == 0).any(axis=1)),
    ),
    ("Coefficients of the sign", (closed_forms, "sign_coefficient"), scaled(1.001)),
    *[
        (name, (_readings, "published"), published_cell("mean", 0.05, f"{where} and chi == 0.5"))
        for name, where in [
            ("Reading Tables 1 and 2", "table == 1"),
            ("Reading Tables 3 and 4", "table == 4"),
            ("Local Whittle against DFA", "table == 3"),
        ]
    ],
]


def fails(name):
    return any(not (found.holds or found.literal) for found in results._CHECKS[name]())


@pytest.mark.parametrize(("name", "target", "alter"), ALTERATIONS)
def test_an_altered_result_fails(monkeypatch, name, target, alter):
    owner, attribute = (theory, target) if isinstance(target, str) else target
    monkeypatch.setattr(owner, attribute, alter(getattr(owner, attribute)))
    assert fails(name)


@pytest.mark.parametrize("name", ["Theorem 1", "Corollary 4"])
@pytest.mark.parametrize(
    "estimator",
    [
        lambda x, m: rlm.local_whittle(x, m).hurst + 0.2,
        lambda x, m: rlm.local_whittle(x, m // 2).hurst,
    ],
    ids=["biased", "half the frequencies, so twice the variance"],
)
def test_the_limit_is_checked_on_the_estimator_itself(monkeypatch, name, estimator):
    monkeypatch.setattr(_local_whittle, "local_whittle", estimator)
    monkeypatch.setattr(_local_whittle, "_errors", _local_whittle._errors.__wrapped__)
    assert fails(name)


def test_every_check_is_altered():
    assert {name for name, _, _ in ALTERATIONS} == set(results.names())
