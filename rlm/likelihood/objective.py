"""The log-likelihood of a model, with its slope and curvature in the parameters."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import tee

import numpy as np

from rlm._core.checks import Floats
from rlm.likelihood.filter import Filtered, Observations, filter_all
from rlm.likelihood.record import Record
from rlm.likelihood.state_space import System, system
from rlm.likelihood.truncated import Truncated, truncated
from rlm.processes.models import Model

HURST_BOUNDS = (0.0, 1.5)
PARTIAL_BOUND = 0.99

_STEP = 1e-5
_CHUNK = 2**14  # Worked on at a time, so that temporaries stay small.


@dataclass(frozen=True, eq=False)
class Point:
    """A model of a record. Its parameters are H, the partial autocorrelations, and a log scale."""

    record: Record
    model: Model
    parameters: Floats

    @property
    def hurst(self) -> float:
        return float(self.parameters[0])

    @property
    def bounds(self) -> Floats:
        """The least and greatest parameters, in two rows. Two values hide the scale."""
        partials = [(-PARTIAL_BOUND, PARTIAL_BOUND)] * (self.model.p + self.model.q)
        scale = (0.0, 0.0) if self.record.two_valued else (-25.0, 10.0)
        return np.transpose([HURST_BOUNDS, *partials, scale])

    def moved(self, step: Floats) -> Point:
        return Point(self.record, self.model, np.clip(self.parameters + step, *self.bounds))

    def system(self, nudge: Floats | float = 0.0) -> System:
        parameters, n = self.parameters + nudge, self.record.n
        unit = system(self.model.name, float(parameters[0]), *self.model.filters(parameters), n)
        # Fine cells pin down the innovations' variance, and coarse ones that of the series. Taking
        # the one that is known as the parameter keeps the likelihood's ridge straight.
        coarseness = 1.0 if self.record.two_valued else self.record.coarseness
        scale = math.exp(parameters[-1]) * unit.sample_variance(n) ** (-coarseness / 2)
        return dataclasses.replace(unit, weights=scale * unit.weights)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The log-likelihood at a point, and what its derivatives say."""

    point: Point
    height: float
    gradient: Floats
    information: Floats
    scatter: Floats
    """The summed outer products of each time's gradient: `information`, if the model is true."""
    coefficients: Floats
    """Of the mean, and in the further rows their derivatives."""
    errors: Floats
    """The log standard deviations of the coefficients, and likewise their derivatives."""
    excess: float
    """The log of the factor by which the prediction errors are wider than predicted."""
    haze: float
    """The share of a typical prediction's variance that comes from not knowing the past exactly."""

    def step(self, damping: float = 0.0) -> Floats:
        """Return Newton's step, without the parameters that press on a bound."""
        low, high = self.point.bounds
        at = self.point.parameters
        free = ((at > low) | (self.gradient > 0)) & ((at < high) | (self.gradient < 0))
        step = np.zeros_like(at)
        while free.any():
            # One unit more keeps a parameter that the record cannot see within its range.
            block = self.information[np.ix_(free, free)] + (1 + damping) * np.eye(free.sum())
            step[:], step[free] = 0.0, np.linalg.solve(block, self.gradient[free])
            outward = ((at <= low) & (step < 0)) | ((at >= high) & (step > 0))
            if not outward.any():
                return step
            free &= ~outward
        return np.zeros_like(at)

    @property
    def covariance(self) -> Floats:
        """The sandwich, which holds when the variance changes or the tails are heavy too."""
        identity = np.eye(len(self.gradient))
        bread = np.linalg.inv(self.information + identity)
        return np.asarray(bread @ (self.scatter + identity) @ bread)


def evaluate(trials: Iterable[tuple[Point, Observations]]) -> Iterator[Evaluation]:
    """Evaluate each point on its observations, which may be simulated ones."""
    ahead, behind = tee((point, data, _nudged(point)) for point, data in trials)
    passes = filter_all((each, data) for _, data, systems in ahead for each in systems)
    for point, data, systems in behind:
        yield _differentiate(point, data, systems[0], [next(passes) for _ in systems])


def one_step(
    filtered: Filtered, data: Observations, part: slice = slice(None)
) -> tuple[Truncated, float]:
    """Return the law of each standard prediction error given its cell, and the log-likelihood."""
    low, high, mean = data.low[part], data.high[part], filtered.mean[part]
    precision = filtered.variance[part] ** -0.5
    law = truncated((low - mean) * precision, (high - mean) * precision)
    return law, float(law.log_mass.sum() + np.log(precision) @ (low == high))


def _nudged(point: Point) -> list[System]:
    count = len(point.parameters) - point.record.two_valued
    nudges = _STEP * np.eye(count + 1, len(point.parameters), k=-1)
    return [point.system(nudge) for nudge in nudges]


def _differentiate(
    point: Point, data: Observations, system: System, passes: list[Filtered]
) -> Evaluation:
    """Each cell's chance depends on the parameters only through its predicted mean and spread."""
    base, count = passes[0], len(point.parameters)
    height, gradient, (information, scatter) = 0.0, np.zeros(count), np.zeros((2, count, count))
    squares = weight = 0.0
    for start in range(0, len(data.low), _CHUNK):
        part = slice(start, start + _CHUNK)
        mean, variance = base.mean[part], base.variance[part]
        precision, (law, gain) = variance**-0.5, one_step(base, data, part)
        moved, widened = np.zeros((2, count, len(mean)))
        for row, other in enumerate(passes[1:]):
            moved[row] = (other.mean[part] - mean) * precision / _STEP
            widened[row] = (other.variance[part] / variance - 1) / (2 * _STEP)
        shift, cross, stretch = law.curvature
        scores = moved * law.mean + widened * (law.square - 1)
        height += gain
        gradient += scores.sum(axis=1)
        scatter += scores @ scores.T
        information += (moved * shift + widened * cross) @ moved.T
        information += (moved * cross + widened * stretch) @ widened.T
        squares, weight = squares + float(law.square @ shift), weight + float(shift.sum())

    def with_derivatives(values: list[Floats]) -> Floats:
        rows = np.zeros((count + 1, len(values[0])))
        rows[: len(values)] = [values[0], *((each - values[0]) / _STEP for each in values[1:])]
        return rows

    seen = point.record.seen
    running = seen & np.roll(seen, 1) if (seen[1:] & seen[:-1]).any() else seen
    known = system.innovation_variance * data.spread[running] ** 2 / base.variance[running]
    variances = [np.maximum(np.diag(each.covariance), 1e-300) for each in passes]
    return Evaluation(
        point,
        float(height) if np.isfinite(information).all() and np.isfinite(height) else -math.inf,
        gradient,
        information,
        scatter,
        with_derivatives([each.coefficients for each in passes]),
        with_derivatives([np.log(each) / 2 for each in variances]),
        math.log(max(squares, 1e-300) / max(weight, 1e-300)) / 2,
        1 - float(np.median(known)),
    )
