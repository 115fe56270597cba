"""The search over orders, and the average of what it finds."""

import math

import numpy as np
import pytest

import rlm
from rlm.data.series import take
from rlm.inference import tuning
from rlm.inference.average import fit_model
from rlm.model.assembly import Specification, assemble
from rlm.processes.models import Family


def averaged(x, order=None):
    wanted = Specification(family=Family("farima", *(order or (0, 0))), marginal="gaussian")
    return fit_model(assemble(take(x, None), wanted), all_orders=order is None)


X = rlm.FARIMA(0.6, ar=[0.6]).simulate(512, rng=0)


def test_the_error_is_the_spread_of_the_mixture_of_orders():
    found, rng, size = averaged(X), np.random.default_rng(0), 10**5
    weights, centres, errors = np.transpose(
        [(each.weight, each.hurst, each.error) for each in found.candidates]
    )
    picks = rng.choice(len(weights), size, p=weights)
    draws = rng.normal(centres[picks], errors[picks])
    assert found.hurst == pytest.approx(draws.mean(), abs=4 * draws.std() / math.sqrt(size))
    assert found.error == pytest.approx(draws.std(), rel=5 / math.sqrt(2 * size))


def test_a_parameter_costs_one_unit_of_log_likelihood():
    weights = {c.parameters.model.family: c.weight for c in averaged(X).candidates[::-1]}
    gain = averaged(X, (2, 0)).log_likelihood - averaged(X, (1, 0)).log_likelihood
    assert math.log(
        weights[Family("farima", 2, 0)] / weights[Family("farima", 1, 0)]
    ) == pytest.approx(gain - 1, abs=0.2)


def test_giving_up_on_hopeless_ascents_changes_no_answer(monkeypatch):
    series = rlm.FARIMA(0.7, ar=[0.9], ma=[-0.6]).simulate(1024, 8, rng=0)
    quick = [averaged(x).hurst for x in series]
    monkeypatch.setattr(tuning, "HOPELESS", math.inf)
    assert quick == pytest.approx([averaged(x).hurst for x in series], abs=0.002)
