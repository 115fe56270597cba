"""Each kind of observation: its cells, what it would record, and the way back to its units."""

import numpy as np
import pytest

import rlm
from rlm.data.series import take
from rlm.model.assembly import Specification, assemble
from rlm.processes.models import Family

X = 3 + 0.8 * rlm.FGN(0.6).simulate(500, rng=0).clip(-3, 3)
GAPS = np.arange(500) % 7 == 3
GRID, FALLING = rlm.Rounding(0.7, 0.2), rlm.Staircase([2, 3.2, 4], [9, 8, 5, 0])
KINDS = {
    "exact": (None, {}),
    "grid": (GRID, {}),
    "grid, in logarithms": (GRID, {"log": True}),
    "levels": (GRID, {"integrated": True}),
    "classes": (FALLING, {}),
    "ranks": (GRID, {"marginal": "any"}),
    "ranks of classes": (FALLING, {"marginal": "any"}),
    "two values": (rlm.Staircase([3], [0, 1]), {}),
}


def observed(name):
    quantizer, options = KINDS[name]
    y = np.where(GAPS, np.nan, X if quantizer is None else quantizer(X))
    wanted = Specification(family=Family("fgn", 0, 0), **{"marginal": "gaussian"} | options)
    return y, assemble(take(y, quantizer), wanted).observation


@pytest.mark.parametrize("name", ["exact", "grid", "grid, in logarithms", "levels", "classes"])
def test_a_cell_holds_the_latent_value(name):
    observation = observed(name)[1]
    (low, high), latent = observation.cells, np.log(X) if observation.log else X
    assert ((low <= latent) & (latent <= high)).all()


@pytest.mark.parametrize("name", [*KINDS][1:])
def test_a_cell_holds_just_what_is_recorded_as_its_value(name):
    y, observation = observed(name)
    assert ([-np.inf, np.inf] == observation.cells[:, GAPS].T).all()
    for bound, inwards in zip(observation.cells, (1e-9, -1e-9), strict=True):
        finite, bound = np.isfinite(bound), np.nan_to_num(bound, posinf=0, neginf=0)
        np.testing.assert_allclose(observation.record(bound + inwards)[finite], y[finite])
        assert not np.isclose(observation.record(bound - inwards), y)[finite].any()
        assert np.array_equal(np.isnan(observation.record(bound)), GAPS)


@pytest.mark.parametrize("name", [*KINDS][1:])
def test_a_threshold_stands_for_the_value_halfway_between_two_levels(name):
    y, observation = observed(name)
    low = observation.cells[0]
    finite, low = np.isfinite(low), np.nan_to_num(low, neginf=0)
    halfway = (y + observation.record(low - 1e-9)) / 2
    np.testing.assert_allclose(observation.to_units(low)[finite], halfway[finite])
