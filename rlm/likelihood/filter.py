"""Kalman's filter for values that are known only to lie in cells, and its smoother.

Each step predicts a normal law, cuts it to the cell, and gives the state the mean and variance of
what is left. That is exact for points and gaps. The filter knows nothing of models. The NumPy
code here is the definition; with numba, `_filter_kernel` does the same much faster.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rlm._core.checks import Floats
from rlm._core.compiled import compiled
from rlm.likelihood.state_space import System
from rlm.likelihood.truncated import mean_and_variance

_BATCH = 2**23  # Without numba, so many values are filtered side by side at most.


@dataclass(frozen=True, eq=False)
class Observations:
    """Bounds on ``spread * x + design @ coefficients``, or on its running sum.

    The coefficients, and the start of a running sum, are states with a wide normal prior.
    """

    low: Floats
    high: Floats
    spread: Floats
    design: Floats
    prior: Floats
    """The standard deviation of each coefficient, and then of the start if there is one."""

    @property
    def integrated(self) -> bool:
        return len(self.prior) > int(self.design.shape[1])


class Filtered(NamedTuple):
    """The law of each value given those before it, and of the coefficients given them all."""

    mean: Floats
    variance: Floats
    coefficients: Floats
    covariance: Floats
    gains: Floats
    """If asked for, each value's covariance with the next state."""


_Job = tuple[System, Observations]


def kernel() -> Callable[..., None] | None:
    """Return the compiled filter, or None without numba."""
    return compiled("rlm.likelihood._filter_kernel", "run")


def filter_all(jobs: Iterable[_Job], gains: bool = False) -> Iterator[Filtered]:
    """Filter records of one length and design, taking no more of `jobs` at once than need be."""
    run = kernel()
    batch: list[_Job] = []
    for job in jobs:
        if run is not None:
            yield _compiled(run, *job, gains)
            continue
        batch.append(job)
        if len(batch) * len(job[1].low) >= _BATCH:
            yield from _side_by_side(batch, gains)
            batch = []
    if batch:
        yield from _side_by_side(batch, gains)


def _start(system: System, data: Observations, first: int, size: int) -> Floats:
    """Return the covariance of `size` states, in which the coefficients start at `first`."""
    covariance = np.zeros((size, size))
    covariance[: system.size, : system.size] = system.covariance()
    wide = np.arange(first, first + len(data.prior))
    covariance[wide, wide] = data.prior**2
    return covariance


def _compiled(run: Callable[..., None], system: System, data: Observations, keep: bool) -> Filtered:
    n, used = len(data.low), system.size + len(data.prior)
    size = -(-used // 4) * 4  # Idle states fill the last vector register, which is faster.
    state, covariance = np.zeros(size), _start(system, data, system.size, size)
    predictions, gains = np.empty((2, n)), np.empty((n * keep, size))
    model = (system.poles, system.weights, system.ar, system.ma, data.integrated)
    record = (data.low, data.high, data.spread, data.design)
    run(*model, *record, state, covariance, predictions, gains)
    terms = slice(system.size, system.size + data.design.shape[1])
    mean, variance = predictions
    return Filtered(mean, variance, state[terms], covariance[terms, terms], gains[:, :used])


def _matrices(system: System, first: int, size: int) -> tuple[Floats, Floats, Floats]:
    """Return the system's matrices among `size` states, constant from `first` on."""
    transition, (noise, output) = np.eye(size), np.zeros((2, size))
    transition[:first] = 0.0
    own = slice(system.size)
    transition[own, own], noise[own], output[own] = system.matrices()
    return transition, noise, output


def _observe(data: Observations, t: int, first: int, output: Floats, transition: Floats) -> Floats:
    """Return what reads value t from the state. A running sum is also the next last state."""
    reading: Floats = output * data.spread[t]
    reading[..., first : first + data.design.shape[1]] = data.design[t]
    if data.integrated:
        reading[..., -1] = 1.0
        transition[..., -1, :] = reading
    return reading


def _side_by_side(jobs: list[_Job], keep: bool) -> Iterator[Filtered]:
    """Filter many records in one loop, whose cost in NumPy is mostly that of its calls."""
    data, first = jobs[0][1], max(system.size for system, _ in jobs)
    n, size = len(data.low), first + len(data.prior)
    matrices = [_matrices(system, first, size) for system, _ in jobs]
    transition, noise, output = map(np.array, zip(*matrices, strict=True))
    shocks = noise[:, :, None] * noise[:, None, :]
    floor = np.array([system.innovation_variance for system, _ in jobs])
    low, high = np.transpose([(each.low, each.high) for _, each in jobs], (1, 2, 0))
    state = np.zeros((len(jobs), size, 1))
    covariance = np.array([_start(*job, first, size) for job in jobs])
    means, variances = np.empty((2, n, len(jobs)))
    gains = np.empty((n * keep, len(jobs), size))

    for t in range(n):
        reading = _observe(data, t, first, output, transition)[:, None, :]
        shared = covariance @ reading.transpose(0, 2, 1)
        means[t] = mean = (reading @ state).ravel()
        variances[t] = np.maximum((reading @ shared).ravel(), floor * data.spread[t] ** 2)
        precision = variances[t] ** -0.5
        pull, kept = mean_and_variance((low[t] - mean) * precision, (high[t] - mean) * precision)
        gain = transition @ shared
        state = transition @ state + (pull * precision)[:, None, None] * gain
        loss = gain * (np.sqrt(1 - kept) * precision)[:, None, None]
        covariance = transition @ (transition @ covariance).transpose(0, 2, 1).copy()
        covariance += shocks - loss * loss.transpose(0, 2, 1)
        if keep:
            gains[t] = gain[:, :, 0]

    terms = slice(first, first + data.design.shape[1])
    for i in range(len(jobs)):
        final = state[i, terms, 0], covariance[i, terms, terms]
        yield Filtered(means[:, i], variances[:, i], *final, gains[:, i])


def smooth(system: System, data: Observations) -> tuple[Floats, Floats]:
    """Return the mean and standard deviation of each value, given the whole record.

    A backward pass gives each value's law given all the other cells. Cutting that to its own
    cell comes last, so that no mean falls outside it.
    """
    (forward,) = filter_all([(system, data)], gains=True)
    deviation = np.sqrt(forward.variance)
    pull, kept = mean_and_variance(*(np.array([data.low, data.high]) - forward.mean) / deviation)
    shrink = (1 - kept) / forward.variance
    size = forward.gains.shape[1]
    transition, _, output = _matrices(system, system.size, size)
    # The slope and curvature of the later log-likelihood in the state, and then in each value.
    score, information = np.zeros(size), np.zeros((size, size))
    slope, bend = np.empty((2, len(pull)))
    for t in reversed(range(len(pull))):
        reading, gain = _observe(data, t, system.size, output, transition), forward.gains[t]
        slope[t], bend[t] = gain @ score, gain @ information @ gain
        onward = transition - (shrink[t] * gain)[:, None] * reading
        score = score @ onward + pull[t] / deviation[t] * reading
        information = onward.T @ information @ onward + (shrink[t] * reading)[:, None] * reading

    left = np.maximum(forward.variance - kept * bend, 1e-12 * forward.variance)
    later = bend / forward.variance / left
    variance = 1 / (1 / forward.variance + later)
    mean = forward.mean + variance * (slope / left + later * pull * deviation)
    deviation = np.sqrt(variance)
    pull, kept = mean_and_variance(*(np.array([data.low, data.high]) - mean) / deviation)
    return mean + deviation * pull, deviation * np.sqrt(kept)
