"""For unrounded values, `rlm.fit` has the likelihood, errors and latent series of Gaussian laws."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
SEED = 0
GIVEN = {"order": (0, 0), "season": None, "marginal": "gaussian"}


def test_every_part_of_a_long_record_counts():
    n = 2**14 + 300
    found = rlm.fit(rlm.FARIMA(0.7).simulate(n, rng=SEED), **GIVEN)
    # The error is itself estimated, to about 3 / sqrt(n).
    assert found.standard_error == pytest.approx(math.sqrt(6 / n) / math.pi, rel=12 / math.sqrt(n))
    assert abs(found.hurst - 0.7) < 4 * found.standard_error
    innovations = math.gamma(0.8) ** 2 / math.gamma(0.6)
    entropy = math.log(2 * math.pi * math.e * innovations) / 2
    assert found.log_likelihood == pytest.approx(-n * entropy, abs=4 * math.sqrt(n / 2) + 20)


def test_the_p_value_and_the_interval_are_normal_ones():
    found = rlm.fit(rlm.FARIMA(0.55).simulate(300, rng=SEED), **GIVEN)
    law, fields = stats.norm(found.hurst, found.standard_error), found.to_dict()
    assert found.p_value == pytest.approx(2 * min(law.cdf(0.5), law.sf(0.5)))
    assert found.confidence_interval(0.8) == pytest.approx(law.interval(0.8))
    assert (fields["low"], fields["high"]) == pytest.approx(law.interval(0.95))


@pytest.mark.parametrize("integrated", [False, True])
def test_a_change_of_units_brings_its_jacobian_for_each_value_seen(integrated):
    x = rlm.FARIMA(0.7).simulate(300, rng=SEED)
    x = x.cumsum() if integrated else x
    x[100:140] = np.nan
    options = GIVEN | {"integrated": integrated}
    height = rlm.fit(x, **options).log_likelihood
    scaled = rlm.fit(1000 * x - 7, **options).log_likelihood
    assert scaled == pytest.approx(height - 260 * math.log(1000), abs=0.05)
    logged = rlm.fit(np.exp(x / 20 + 3), log=True, **options).log_likelihood
    assert logged == pytest.approx(height + 260 * math.log(20) - np.nansum(x / 20 + 3), abs=0.05)


@pytest.mark.parametrize("log", [False, True])
def test_the_chance_of_a_fine_cell_is_its_width_times_the_density_in_any_units(log):
    y = np.rint(200 + 20 * rlm.FARIMA(0.7).simulate(300, rng=SEED))
    density = rlm.fit(y, None, log=log, **GIVEN).log_likelihood
    for step in (1.0, 0.125):
        cells = rlm.fit(step * y, rlm.Rounding(step), log=log, **GIVEN)
        assert cells.log_likelihood == pytest.approx(density, abs=0.1)


@pytest.mark.parametrize(
    ("record", "options"),
    [
        (lambda x: x, {}),
        (np.exp, {"log": True}),
        (lambda x: np.append(0, x.cumsum()), {"integrated": True}),
    ],
    ids=["plain", "log", "levels"],
)
def test_the_variance_of_the_process_is_that_of_generalized_least_squares(record, options):
    x = 0.01 * rlm.FARIMA(0.5, ar=[0.3], ma=[0.6]).simulate(600, rng=SEED)
    levels = "integrated" in options
    process = rlm.fit(record(x), **GIVEN | options | {"order": (1, 1), "trend": 1 * levels}).process
    root = np.linalg.cholesky(linalg.toeplitz(process.autocovariance(np.arange(600))))
    ones, white = linalg.solve_triangular(root, np.column_stack([np.ones(600), x]), lower=True).T
    assert (white @ white - (white @ ones) ** 2 / (ones @ ones)) / 599 == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("log", [False, True])
def test_the_latent_series_is_kriged_before_within_and_after_the_record(log):
    time = np.arange(300.0)
    design = np.column_stack([time**0, time, np.cos(np.pi * time)])
    x = design @ [5, 0.01, 1] + rlm.FARIMA(0.7).simulate(300, rng=SEED) / 2
    gaps = (time < 25) | (abs(time - 150) < 10) | (time >= 285)
    y = pd.Series(np.exp(x) if log else x, pd.date_range("2001", periods=300)).mask(gaps)
    found = rlm.fit(y, log=log, **GIVEN | {"season": 2})
    assert (found.n, found.to_dict()["gaps"]) == (260, 19)
    assert found.latent.index.equals(y.index)

    joint = linalg.toeplitz(found.process.autocovariance(np.arange(300)))
    system = np.block(
        [[joint[~gaps][:, ~gaps], design[~gaps]], [design[~gaps].T, np.zeros((3, 3))]]
    )
    targets = np.vstack([joint[~gaps][:, gaps], design[gaps].T])
    weights = np.linalg.solve(system, targets)
    deviation = np.sqrt(joint[0, 0] - (weights * targets).sum(axis=0))
    mean, spread = found.latent["mean"].to_numpy(), found.latent["deviation"].to_numpy()
    np.testing.assert_allclose(mean[gaps], x[~gaps] @ weights[:-3], atol=0.03 * deviation.min())
    np.testing.assert_allclose(spread[gaps], deviation, rtol=0.02)
    np.testing.assert_allclose(mean[~gaps], x[~gaps], atol=1e-4)
    np.testing.assert_allclose(spread[~gaps], 0, atol=1e-3)


def test_unseen_levels_spread_as_sums_of_the_changes_do():
    x = rlm.FARIMA(0.6).simulate(400, rng=SEED).cumsum()
    x[:20] = x[-20:] = np.nan
    found = rlm.fit(x, integrated=True, trend=0, **GIVEN)
    joint = linalg.toeplitz(found.process.autocovariance(np.arange(379)))
    weights = np.linalg.solve(joint[20:, 20:], joint[20:, :20])
    deviation = math.sqrt((joint[:20, :20] - joint[:20, 20:] @ weights).sum())
    changes, pulls = np.diff(x[20:-20]), weights.sum(axis=1)
    ends = found.latent.iloc[[0, -1]]
    expected = [x[20] - changes @ pulls, x[-21] + changes[::-1] @ pulls]
    np.testing.assert_allclose(ends["mean"], expected, atol=0.05 * deviation)
    np.testing.assert_allclose(ends["deviation"], deviation, rtol=0.03)
