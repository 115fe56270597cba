"""A jump in level on top of long memory, which would pass for more memory or for a trend.

The time is that of the greatest score for a step, under the fitted spectrum. The filter then says
what the step gains. A large shock also leaves a lasting trace, so a jump must explain more than the
shock at its time would, as in Chen and Liu (1993).
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import fft

from rlm.inference import tuning
from rlm.inference.average import fit_model
from rlm.inference.fitted import Fitted
from rlm.model.terms import Jumps, Polynomial


def lone_jump(fitted: Fitted) -> int | None:
    """Return the time of a jump that the memory does not explain, in an otherwise steady record."""
    time, score = _likeliest(fitted)
    shock = float(np.max(fitted.innovations[time - 1 : time + 1] ** 2)) / 2
    price = math.log(fitted.model.n / tuning.BLUR)
    if score < tuning.JUMP_SUGGESTED or score**2 / 2 - shock < price / 2:
        return None
    jumped = _with_jumps(fitted, (time,))
    gain = jumped.log_likelihood - fitted.log_likelihood - price
    return time if gain > max(tuning.JUMP_MARGIN, shock) and jumped.hurst < 1 else None


def trend_may_be_steps(fitted: Fitted, times: tuple[int, ...]) -> bool:
    """Whether a slope is sure only so long as the level cannot have jumped at these times."""
    return fitted.is_sure("slope") and not _with_jumps(fitted, times).is_sure("slope")


def _with_jumps(fitted: Fitted, times: tuple[int, ...]) -> Fitted:
    """The fit of the heaviest order, with the level free to jump at these times."""
    model = fitted.model
    return fit_model(replace(model, mean=model.mean.with_term(Jumps(times))))


def _likeliest(fitted: Fitted) -> tuple[int, float]:
    """The time at which a step has the greatest standard score, and that score."""
    model, n = fitted.model, fitted.model.n
    seen = np.flatnonzero(model.observation.seen)
    # Cosines are nearly the covariance's eigenvectors. The first few are the trend's.
    omega = np.pi * np.arange(1, n) / n
    nodes = np.geomspace(omega[0], np.pi, 200)
    spectrum = fitted.best.maximum.parameters.system().spectrum(nodes)[0]
    weights = 1 / np.interp(omega, nodes, spectrum)
    weights[: model.mean.term(Polynomial).degree] = 0.0
    x = fft.dct(np.interp(model.time, seen, model.anomalies[seen]), norm="ortho")[1:]
    # A step at t has sin(omega t) times this in each cosine.
    step = 1 / np.sin(omega / 2) / math.sqrt(2 * n)
    scores = fft.dst(weights * step * x, type=1) / 2
    powers = weights * step**2
    variances = (powers.sum() - fft.fft(np.append(0.0, powers)).real[1:]) / 2
    squares = (scores**2 / variances / np.mean(weights * x**2))[seen[1:] - 1]
    return int(seen[1 + squares.argmax()]), math.sqrt(squares.max())
