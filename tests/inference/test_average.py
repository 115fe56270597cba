"""The search over orders, and the average of what it finds."""

import math

import numpy as np
import pytest
from scipy import signal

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


@pytest.mark.parametrize("seed", range(12))
def test_a_maximum_that_two_starts_lead_to_is_counted_once(seed):
    """Whittle's likelihood, profiled over the AR term, counts the maxima independently."""
    x = rlm.FARIMA(0.8, ar=[0.5]).simulate(4096, rng=seed)
    omega, power = 2 * np.pi * np.arange(1, 2048) / 4096, np.abs(np.fft.rfft(x)[1:2048]) ** 2
    profile = []
    for d in np.linspace(-0.3, 0.8, 56):
        left = power * np.sin(omega / 2) ** (2 * d)
        variance = left.sum() - (left @ np.cos(omega)) ** 2 / left.sum()
        profile.append(-2047 * math.log(variance) + 2 * d * np.log(np.sin(omega / 2)).sum())
    peaks = signal.find_peaks(profile, height=max(profile) - 8)[0]
    assert len(averaged(x, (1, 0)).candidates) <= len(peaks)


@pytest.mark.parametrize("seed", range(4))
def test_a_high_order_is_reached_though_a_lower_one_does_not_pay(seed):
    x = rlm.FARIMA(0.7, ar=[0.4, -0.4, 0.3, -0.5]).simulate(1000, rng=seed)
    found = averaged(x)
    assert {(4, 0), (4, 1)} <= {each.order for each in found.candidates}
    assert abs(found.hurst - 0.7) < 4 * found.error


def test_giving_up_on_hopeless_ascents_changes_no_answer(monkeypatch):
    series = rlm.FARIMA(0.7, ar=[0.9], ma=[-0.6]).simulate(1024, 8, rng=0)
    quick = [averaged(x).hurst for x in series]
    monkeypatch.setattr(tuning, "HOPELESS", math.inf)
    assert quick == pytest.approx([averaged(x).hurst for x in series], abs=0.002)


def test_progress_counts_the_simulated_records():
    wanted, calls = Specification(family=Family("fgn", 0, 0)), []
    model = assemble(take(np.sign(rlm.FGN(0.85).simulate(500, rng=0))), wanted)
    fit_model(model, rng=np.random.default_rng(0), progress=lambda *counts: calls.append(counts))
    done, most = zip(*calls, strict=True)
    assert done == tuple(range(1, len(done) + 1)) and set(most) <= {len(done), 2 * len(done)}
