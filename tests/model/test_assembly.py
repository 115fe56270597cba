"""The choices that are made for the user, and the records that are refused."""

import numpy as np
import pytest
from scipy import stats

import rlm
from rlm.data.series import take
from rlm.model.assembly import Specification, assemble, with_periods
from rlm.processes.models import Family

FGN = Family("fgn", 0, 0)
TIME = np.arange(1000)


def test_strong_memory_alone_is_no_reason_to_give_up_the_gaussian_law():
    """A test that took the values for independent would often give it up."""
    records = rlm.FARIMA(0.5, ar=[0.98]).simulate(1000, 60, rng=0)
    models = [assemble(take(x, None), Specification(family=FGN)) for x in records]
    ranked = sum(model.observation.traits.marginal == "any" for model in models)
    assert ranked <= stats.binom.isf(1e-4, len(models), 0.02)


def test_the_season_of_levels_is_sought_in_their_changes():
    changes = np.random.default_rng(0).standard_normal(1000) + 0.6 * np.sin(2 * np.pi * TIME / 5)
    wanted = Specification(family=FGN, periods=None, integrated=True)
    assert 5.0 in with_periods(take(changes.cumsum() + 50 * (TIME % 250 == 7)), wanted).periods


def test_a_straight_line_is_refused_across_gaps_and_far_from_zero():
    with pytest.raises(rlm.DegenerateSeriesError, match="a straight line"):
        rlm.fit(np.where(TIME % 7 == 3, np.nan, 500 + TIME / 4), None, integrated=True)


@pytest.mark.parametrize("bad", [0.0, -2.0])
def test_a_logarithm_needs_positive_values(bad):
    with pytest.raises(ValueError, match=f"the first is {bad:g}, at position 40"):
        rlm.fit(np.where(TIME == 40, bad, 1.0 + TIME % 17), log=True)


@pytest.mark.parametrize(("count", "refused"), [(35, True), (36, False)])
def test_each_coefficient_needs_three_values(count, refused):
    data = take(np.random.default_rng(0).standard_normal(count))
    wanted = Specification(family=FGN, periods=(5.0, 7.0, 11.0), degree=5)
    if refused:
        with pytest.raises(ValueError, match="35 are too few values for the 12 coefficients"):
            assemble(data, wanted)
    else:
        assert len(assemble(data, wanted).mean.names) >= 12
