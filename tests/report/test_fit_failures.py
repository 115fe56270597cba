"""Which candidates make a fit fail. Records seldom show one cause alone, so these are built."""

from dataclasses import replace

import numpy as np
import pytest

import rlm
from rlm.inference.fitted import Fitted
from rlm.report._fit_checks import Checks
from rlm.report.findings import ARGUMENTS


@pytest.fixture(scope="module")
def found():
    return rlm.fit(rlm.FARIMA(0.75).simulate(1000, rng=0), order=(1, 0), marginal="gaussian")


def flags(found, *candidates):
    checks = Checks(
        data=found._data,
        fitted=Fitted(candidates),
        residuals=found._residuals,
        wanted=found._wanted,
        better_degree=None,
        all_orders=True,
        say=ARGUMENTS,
    )
    return {each.flag for each in checks.findings()} & {"bound", "unconverged"}


@pytest.mark.parametrize(
    "change", [{"hurst": 0.0}, {"hurst": 1.5}, {"ar_partial_1": 0.99}, {"ar_partial_1": -0.99}]
)
@pytest.mark.parametrize("weight", [0.45, 0.55])
def test_a_bound_fails_a_fit_before_or_after_the_bias_is_taken_off(found, change, weight):
    best = found._fitted.best
    stuck = best.parameters.model.at(best.parameters.by_name | change)
    for bad in (
        replace(best, parameters=stuck),
        replace(best, maximum=replace(best.maximum, parameters=stuck)),
    ):
        both = replace(best, weight=1 - weight), replace(bad, weight=weight)
        assert flags(found, *both) == ({"bound"} if weight > 0.5 else set())


@pytest.mark.parametrize(
    ("converged", "failed"),
    [([1, 1, 1], False), ([1, 1, 0], False), ([0, 1, 1], True), ([1, 0, 0], True)],
)
def test_the_heaviest_maximum_and_half_the_weight_must_have_converged(found, converged, failed):
    three = [
        replace(found._fitted.best, weight=weight, converged=bool(done))
        for weight, done in zip(np.array([0.4, 0.3, 0.3]), converged, strict=True)
    ]
    assert flags(found, *three) == ({"unconverged"} if failed else set())
