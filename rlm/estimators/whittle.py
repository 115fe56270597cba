"""The parametric Whittle estimator, on the exact expected periodogram."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rlm._core.checks import Floats
from rlm._core.containers import Layout, as_batch
from rlm._core.errors import Finding, ModelFitWarning
from rlm._core.fourier import ordinates
from rlm.correction import calibration
from rlm.correction.marginal import Marginal, sparse
from rlm.correction.record import check_correctable, read_record
from rlm.estimators._models import WhittleFamily
from rlm.estimators.periodogram import checked_ordinates
from rlm.estimators.result import Estimate, announced, estimate_of
from rlm.quantizers import Quantizer
from rlm.quantizers.law import Law

_MISFIT_LEVEL = 1e-3
_DIFFERENCE = 1e-5


def whittle(
    x: ArrayLike,
    model: str = "fgn",
    *,
    order: tuple[int, int] = (0, 0),
    quantizer: Quantizer | None = None,
    axis: int = -1,
) -> Estimate:
    r"""Estimate the Hurst exponent by fitting a model to the whole periodogram.

    This is the most precise estimator here if the model is right, and can be off by 0.2 if it
    is wrong. A :class:`rlm.ModelFitWarning` says when the periodogram departs from the fit.

    Parameters
    ----------
    x, quantizer, axis
        As for :func:`rlm.local_whittle`.
    model : {"fgn", "farima"}
        The latent process. The result's ``process`` is the fit, with :math:`H` from 0.005 to 0.995.
    order : (int, int)
        For fARIMA, the numbers of AR and MA coefficients, each at most 6.

    Notes
    -----
    The fit minimizes the debiased Whittle objective of Sykulski and others (2019),

    .. math:: \sum_{0 < j < n/2} \Big(\log(c f_j) + \frac{I(\omega_j)}{c f_j}\Big),

    where :math:`f_j` is the model's exact expected periodogram. With a quantizer that is
    computed from :math:`G\big((\rho(k) - v) / (1 - v)\big)`, where :math:`v` is the variance
    of the latent sample mean, and the standard error is calibrated by simulating the fit.

    The check of fit compares the mean of :math:`I / cf` with 1 in bands of frequency, by a
    chi-squared test at the 0.1% level.

    Examples
    --------
    >>> import rlm
    >>> signs = rlm.Sign()(rlm.FGN(0.85).simulate(2**16, rng=0))
    >>> round(rlm.whittle(signs, quantizer=rlm.Sign()).hurst, 2)
    0.85
    """
    batch, family = as_batch(x, axis), WhittleFamily.checked(model, order)
    n, count = batch.n, (batch.n - 1) // 2
    if count < 4 * len(family.bounds):
        raise ValueError(f"{family} needs at least {8 * len(family.bounds) + 1} points, not {n}")
    marginals: list[Marginal | None] = [None] * len(batch.rows)
    if quantizer is not None:
        checked = check_correctable(quantizer)
        marginals = batch.each(lambda row: read_record(row, checked).marginal)
    power = checked_ordinates(batch, count, count)
    fits = [_fit(row, n, family, marginal) for row, marginal in zip(power, marginals, strict=True)]
    hurst = np.array([fit.parameters[0] for fit in fits])
    processes = tuple(family.process(fit.parameters) for fit in fits)
    error = functools.partial(_errors, fits, n, family)
    doubts = sparse(marginals, batch.layout) + _misfit(fits, family, batch.layout)
    fields = {"quantizer": quantizer, "process": processes if batch.layout.shape else processes[0]}
    return announced(estimate_of(batch, f"Whittle, {family}", hurst, error, doubts, **fields))


class _Fit(NamedTuple):
    parameters: Floats
    marginal: Marginal | None
    p_value: float


def _fit(power: Floats, n: int, model: WhittleFamily, marginal: Marginal | None) -> _Fit:
    from scipy import optimize

    law = None if marginal is None else marginal.law

    def objective(parameters: Floats) -> float:
        try:
            mean = model.periodogram(np.atleast_1d(parameters), n, law)
        except ValueError:
            return 1e3  # Several roots at once near the unit circle: too close to compute with.
        return math.log((power / mean).mean()) + float(np.log(mean).mean())

    if len(model.bounds) == 1:
        best = optimize.minimize_scalar(objective, bounds=model.bounds[0], options={"xatol": 1e-6})
    else:
        # Long memory and a persistent AR term mimic each other, so each gets a head start.
        starts = np.zeros((3, len(model.bounds)))
        starts[:, :2] = [[0.7, 0.0], [0.4, 0.7], [0.9, -0.4]]
        options = {"ftol": 1e-12, "gtol": 1e-7, "eps": 1e-7}
        tries = [
            optimize.minimize(objective, s, bounds=model.bounds, options=options) for s in starts
        ]
        best = min(tries, key=lambda fit: fit.fun)
    parameters = np.atleast_1d(best.x)
    ratio = power / model.periodogram(parameters, n, law)
    return _Fit(parameters, marginal, _p_value(ratio / ratio.mean(), len(parameters) + 1))


def _p_value(ratio: Floats, fitted: int) -> float:
    """Test that the ratios have mean 1 in each octave, the top ones being cut finer."""
    count = len(ratio)
    octaves = count / 2.0 ** np.arange(3, math.log2(count) - 2)
    starts = np.union1d(octaves.astype(int), np.arange(8) * count // 8)
    if len(starts) <= fitted:
        starts = np.unique(np.arange(2 * fitted) * count // (2 * fitted))
    sizes = np.diff(np.append(starts, count))
    means = np.maximum(np.add.reduceat(ratio, starts) / sizes, 1e-300)
    deviance = 2 * sizes @ (means - 1 - np.log(means))
    return float(special.chdtrc(len(starts) - fitted, deviance))


def _misfit(fits: list[_Fit], model: WhittleFamily, layout: Layout) -> list[Finding]:
    for row, fit in enumerate(fits):
        if fit.p_value < _MISFIT_LEVEL:
            fault = f"does not fit the periodogram of {layout.name(row)} (p = {fit.p_value:.1g})"
        elif np.abs(fit.parameters[:, None] - model.bounds).min() < 1e-4:
            fault = f"fits {layout.name(row)} best at a bound of its parameters"
        else:
            continue
        advice = "Try another model or order, or local_whittle, which needs none."
        return [
            Finding("model", f"{model} {fault}, so H may be far off. {advice}", ModelFitWarning)
        ]
    return []


def _influence(parameters: Floats, n: int, model: WhittleFamily, law: Law | None) -> Floats:
    """Return the weights of I / f in the error of H, where f is the expected periodogram.

    The norm of the weights is the standard error that Whittle's information gives.
    """
    mean = model.periodogram(parameters, n, law)
    steps = _DIFFERENCE * np.eye(len(parameters))
    slopes = np.log([model.periodogram(parameters + step, n, law) / mean for step in steps])
    slopes = (slopes - slopes.mean(axis=1, keepdims=True)) / _DIFFERENCE
    weights: Floats = np.linalg.pinv(slopes @ slopes.T, hermitian=True)[0] @ slopes
    return weights


def _errors(fits: list[_Fit], n: int, model: WhittleFamily) -> Floats:
    errors = np.empty(len(fits))
    for row, (parameters, marginal, _) in enumerate(fits):
        law = None if marginal is None else marginal.law
        errors[row] = np.linalg.norm(_influence(parameters, n, model, law))
        nearest = calibration.nearest_marginal(marginal)
        if marginal is not None and nearest is not None:
            partials = np.clip(np.round(parameters[1:], 1), -0.9, 0.9) + 0.0
            point = np.append(calibration.nearest_hurst(parameters[0]), partials)
            node = calibration.Node(
                model.process(point), calibration.ratio_length(n, marginal), nearest
            )
            errors[row] *= calibration.spread(_studentized, node, model, tuple(point.tolist()))
    return errors


def _studentized(node: calibration.Node, model: WhittleFamily, truth: tuple[float, ...]) -> Floats:
    """Return each replicate's scoring step from the true H, in nominal errors."""
    point, n = np.array(truth), node.n
    replicates = calibration.replicate(node, lambda rows: ordinates(rows, (n - 1) // 2))
    logs = replicates.at_own_law(lambda law: np.log(model.periodogram(point, n, law)))
    weights = _influence(point, n, model, replicates.marginal.law)
    ratios = replicates.measured * np.exp(-logs)
    steps: Floats = ratios @ weights / ratios.mean(axis=1) / np.linalg.norm(weights)
    return steps
