"""A spread for each step from the steps before it, if the record calls for one."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from rlm._core.checks import Floats
from rlm.inference import tuning
from rlm.inference.search import search
from rlm.model.model import Model
from rlm.model.terms import Outlook, Spread
from rlm.statespace.filter import filter_one


def with_volatility(model: Model) -> Model:
    """Return the model with the best of a few running means of squares, if any helps."""
    for turn in range(tuning.VOLATILITY_ROUNDS if model.spread.volatile else 0):
        system, earlier = search(model)[0].best.parameters.system(), model
        plain = filter_one(system, model.measurement)
        # Each prediction error holds the new shock and the rounding. Only the shock's part changes.
        own = system.innovation_variance * model.measurement.spread**2 / plain.variance[0]
        squares = 1 + (plain.innovations.square - 1) / np.maximum(own, tuning.LEAST_OWN_SHARE)
        if model.spread.volatility is not None:
            squares *= model.spread.volatility**2
        if squares.mean() <= 0:  # The rounding explains all the errors.
            break
        least = plain.log_likelihood + (tuning.REFINEMENT_COST if turn else tuning.VOLATILITY_COST)
        for memory, share in itertools.product(tuning.MEMORIES, tuning.SHARES):
            trial = replace(earlier, spread=_following(earlier.spread, squares, memory, share))
            if (log_likelihood := filter_one(system, trial.measurement).log_likelihood) > least:
                model, least = trial, log_likelihood
        if model is earlier:
            break
    if model.spread.volatility is None:
        return model
    return replace(model, mean=model.observation.nuisance(model.mean, model.spread))


def _following(spread: Spread, squares: Floats, memory: float, share: float) -> Spread:
    """Mix the overall mean with an exponential mean of the squares before each time."""
    from scipy import signal

    start, usual = squares[: round(2 / (1 - memory))].mean(), float(squares.mean())
    running = signal.lfilter([0, 1 - memory], [1, -memory], np.append(squares, 0), zi=[start])[0]
    variance = (1 - share) * usual + share * np.maximum(running, 0.0)
    outlook = Outlook(float(variance[-1]), usual, memory + (1 - memory) * share)
    return replace(spread, volatility=np.sqrt(variance[:-1]), outlook=outlook)
