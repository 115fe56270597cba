"""Whether a trend bends by more than the record's memory would make it."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from rlm._core.checks import Floats
from rlm._core.fourier import ordinates
from rlm.inference import tuning
from rlm.inference.fitted import Fitted
from rlm.inference.shifts import rival_shifts
from rlm.model.model import Model
from rlm.model.terms import Polynomial


def better_degree(model: Model, plain: Fitted, refit: Callable[[int], Fitted | None]) -> int | None:
    """Return a higher degree of the trend than the `plain` fit has, if it is surely there.

    `refit` fits a given degree. It is called only for those that a quick look at `model` suggests.
    """
    if "curve" in model.observation.traits.unchecked:
        return None
    refit, least = functools.cache(refit), model.mean.term(Polynomial).degree + 1
    if (degrees := _suggested(model)) and (plain.hurst >= 1 or plain.walks):
        degrees.append(tuning.CURVE_HIGHEST)  # What is left of a curve can hide the rest of it.
    for degree in degrees:
        fitted = refit(degree)
        # A random walk bends every way, and is still one when a polynomial is taken off.
        if not fitted or fitted.hurst >= tuning.CURVE_HURST or fitted.walks:
            continue
        if _highest_term(fitted, tuning.CURVE_CHANCE) >= least:
            if _only_jumps(plain, fitted):
                return None
            # Once there is a curve, a term too few raises H, and one too many costs little.
            return max(degree, _highest_term(refit(tuning.CURVE_HIGHEST), tuning.CURVE_FURTHER))
    return None


def _highest_term(fitted: Fitted | None, chance: float) -> int:
    """The highest degree whose coefficient is significant at this level; 0 if there is none."""
    if fitted is None:
        return 0
    names = fitted.model.mean.term(Polynomial).names
    return max((k for k, name in enumerate(names) if fitted.is_sure(name, chance)), default=0)


def _only_jumps(plain: Fitted, bent: Fitted) -> bool:
    """Whether a few jumps, which a polynomial follows roughly, do clearly better than it."""
    if plain.model.observation.traits.marginal != bent.model.observation.traits.marginal:
        times = rival_shifts(bent.best.maximum)  # The two likelihoods cannot be compared.
    else:
        gain = bent.log_likelihood - plain.log_likelihood
        times = rival_shifts(plain.best.maximum, gain + tuning.CURVE_MARGIN)
    return 0 < len(times) <= tuning.CURVE_JUMPS


def _suggested(model: Model) -> list[int]:
    """The degrees whose power stands above the line through the low frequencies, highest first."""
    seen, least = model.observation.seen, model.mean.term(Polynomial).degree + 1
    if seen.sum() < tuning.CURVE_LEAST or least > tuning.CURVE_MOST:
        return []
    # The spread is put back, or it would modulate the curve.
    x = (model.anomalies * model.spread(model.time))[seen]
    basis = np.linalg.qr(
        np.transpose(Polynomial(tuning.CURVE_MOST, model.n).columns(model.time[seen]))
    )[0]
    sizes = x @ basis
    count = min(max(int(len(x) ** 0.6), 16), 128)
    power: Floats = 2 * np.pi * ordinates(x - basis @ sizes, count)[2:] + 1e-300
    logs = np.log(np.arange(3.0, count + 1))
    exponent = np.clip(np.polyfit(logs, np.log(power), 1)[0], -1.0, 0.0)
    level = np.mean(power * np.exp(-exponent * logs))
    # A polynomial of degree k is much like a wave of k / 2.5 cycles.
    return [
        degree
        for degree in range(tuning.CURVE_MOST, least - 1, -1)
        if sizes[degree] ** 2 > tuning.CURVE_SUGGESTED**2 * level * (degree / 2.5) ** exponent
    ]
