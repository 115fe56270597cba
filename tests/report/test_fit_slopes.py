"""The slopes of `rlm.fit`: their units, their sign, and that of least squares beside them."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.polynomial import legendre
from scipy import linalg

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")
SEED = 0
N = 400
TIME = np.arange(N)
WAVES = np.column_stack([np.cos(np.pi * TIME / 1.5), np.sin(np.pi * TIME / 1.5)])
NOISE = rlm.FARIMA(0.65).simulate(N, rng=SEED)
GIVEN = {"order": (0, 0), "season": None, "marginal": "gaussian"}


def design(degree):
    """A constant, time, even terms that do not rise from end to end, and a season of 3 steps."""
    higher = legendre.legvander(np.linspace(-1, 1, N), degree)[:, 2:]
    return np.column_stack([np.ones(N), TIME, higher, WAVES])


def error(found):
    return np.ptp(found.slope_interval(0.6827)) / 2


@pytest.mark.parametrize(
    "options", [{}, {"trend": 2}, {"log": True}, {"marginal": "any"}, {"integrated": True}], ids=str
)
def test_least_squares_is_that_of_statsmodels(options):
    y = np.round(30 + NOISE + 2 * WAVES[:, 0] - TIME / 100, 1)
    y[50:120] = np.nan
    fields = rlm.fit(np.append([np.nan] * 9, y), **GIVEN | {"season": 3} | options).to_dict()
    values = np.log(y) if "log" in options else y
    ols = sm.OLS(values, design(options.get("trend", 1)), missing="drop").fit(use_t=False)
    found = [fields[f"least_squares{end}"] for end in ("", "_low", "_high")]
    assert found == pytest.approx([ols.params[1], *ols.conf_int()[1]], rel=1e-6)


@pytest.mark.parametrize("degree", [1, 2])
def test_the_slope_is_that_of_generalized_least_squares(degree):
    y = NOISE + 2 * WAVES[:, 0] - (TIME / 200) ** degree
    found = rlm.fit(y, **GIVEN | {"season": 3, "trend": degree})
    gls = sm.GLS(y, design(degree), linalg.toeplitz(found.process.autocovariance(TIME))).fit()
    assert found.slope == pytest.approx(gls.params[1], abs=0.05 * gls.bse[1])
    assert error(found) == pytest.approx(gls.bse[1], rel=0.06)
    # Not knowing H gives the slope heavier tails than the normal law's.
    assert np.ptp(found.slope_interval(0.99)) / 2 > 1.02 * 2.576 * error(found)
    fields = found.to_dict()
    assert (fields["slope_low"], fields["slope_high"]) == found.slope_interval(0.95)


def test_the_slope_of_levels_is_the_mean_of_their_changes():
    changes = 5 * NOISE - 3
    found = rlm.fit(np.append(0, changes.cumsum()), integrated=True, **GIVEN)
    gls = sm.GLS(changes, np.ones(N), linalg.toeplitz(found.process.autocovariance(TIME))).fit()
    assert found.slope == pytest.approx(gls.params[0], abs=0.05 * gls.bse[0])
    assert error(found) == pytest.approx(gls.bse[0], rel=0.08)


@pytest.mark.parametrize("integrated", [False, True])
def test_with_log_the_slope_is_that_of_the_logarithms(integrated):
    x = (NOISE.cumsum() if integrated else NOISE) / 10 + TIME / 100
    logged = rlm.fit(np.exp(x), log=True, integrated=integrated, **GIVEN)
    plain = rlm.fit(x, integrated=integrated, **GIVEN)
    assert logged.slope_interval() == pytest.approx(plain.slope_interval(), abs=0.02 * error(plain))


@pytest.mark.parametrize("unit", [1000, -0.01])
def test_the_slope_of_ranks_is_in_the_units_of_the_values(unit):
    y = unit * (NOISE + TIME / 100)
    ranked, exact = rlm.fit(y, **GIVEN | {"marginal": "any"}), rlm.fit(y, **GIVEN)
    assert ranked.slope == pytest.approx(exact.slope, abs=error(exact))
    assert error(ranked) == pytest.approx(error(exact), rel=0.2)


def test_the_slope_of_two_values_is_that_of_their_mean():
    y = np.where(np.random.default_rng(SEED).standard_normal(N) > 1 - TIME / 200, 7.0, 2.0)
    found = rlm.fit(y, order=(0, 0), season=None)
    # The mean of 5 Phi(t) rises by 5 (Phi(1) - Phi(-1)) as t goes from -1 to 1.
    assert found.slope == pytest.approx(5 * 0.6827 / (N - 1), abs=4 * error(found))
    assert error(found) < 0.2 * found.slope


@pytest.mark.parametrize("level", [-0.1, 95])
def test_a_confidence_level_is_a_share(level):
    with pytest.raises(ValueError, match="confidence_level"):
        rlm.fit(NOISE, **GIVEN).slope_interval(level)


def test_the_slope_of_ranks_with_log_is_that_of_the_logarithms():
    x, options = NOISE + TIME / 100, GIVEN | {"marginal": "any"}
    assert rlm.fit(np.exp(x), log=True, **options).slope == pytest.approx(
        rlm.fit(x, **options).slope
    )
