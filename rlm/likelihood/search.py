"""The maxima of the likelihood, for one order or for all that the record supports."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rlm._core.checks import Floats
from rlm.likelihood.objective import Evaluation, Point, evaluate
from rlm.likelihood.record import Record
from rlm.processes.models import Model

MOST_AR, MOST_MA = 4, 1
"""The highest orders that are averaged over."""

_ROUNDS = 40
_CLOSE = 0.005  # A climb ends when Newton's step promises less than this.
_HOPELESS = 12.0  # So far below the best, a maximum has no weight.


@dataclass(eq=False)
class Climb:
    """One ascent by Newton's method, damped where a step fails."""

    trial: Point | None
    best: Evaluation | None = None
    converged: bool = False
    rounds: int = 0
    damping: float = 0.0
    promise: float = math.inf

    @property
    def top(self) -> Evaluation:
        assert self.best is not None
        return self.best

    @property
    def score(self) -> float:
        """The height, less one for each parameter as Akaike has it."""
        return self.top.height - len(self.top.gradient)

    def take(self, result: Evaluation) -> None:
        """Learn from the trial, and set the next one, or None."""
        self.rounds += 1
        if self.best is None or result.height > self.best.height:
            gain = result.height - self.best.height if self.best else math.inf
            self.best = result
            self.damping = self.damping / 4 if gain > self.promise / 4 else 4 * self.damping + 10
        else:
            self.damping = 8 * self.damping + 30
        top = self.top
        if not math.isfinite(top.height):
            self.trial = None
            return
        step = top.step(self.damping)
        self.promise = float(step @ top.gradient - step @ top.information @ step / 2)
        self.converged = self.promise < _CLOSE
        step /= max(1.0, float(np.abs(step[:-1]).max()) / 0.3)
        if abs(top.excess) > 0.3 and self.rounds < 5 and top.point.record.coarseness < 0.1:
            # Far from the right scale the curvature misleads, and fine cells show that scale.
            step[-1] = top.excess
        step[-1] = np.clip(step[-1], -10, 10 if self.rounds < 5 else 1)
        ended = self.converged or self.rounds >= _ROUNDS
        self.trial = None if ended else top.point.moved(step)


def search(record: Record, name: str, order: tuple[int, int] | None) -> list[Climb]:
    """Return the distinct maxima of one order, or of the orders that have weight, best first."""
    residuals = record.regression.residuals.mean
    first = float(residuals[1:] @ residuals[:-1] / (residuals @ residuals))
    if record.integrated:
        first = max(first, 0.0)  # Rounding the levels makes their changes alternate.
    else:
        first = float(np.clip(first / residuals[record.seen].var() ** 0.5, -0.9, 0.98))
    climbs: list[Climb] = []
    if order is not None or name == "fgn":
        _ascend(climbs, _starts(record, Model(name, *(order or (0, 0))), first, True))
        return _distinct(climbs)

    _ascend(climbs, _starts(record, Model(name, 0, 0), first, True))
    for size in range(1, MOST_AR + MOST_MA + 1):
        parents = [each for each in _distinct(climbs) if len(each.top.gradient) == size + 1]
        best = max(each.score for each in climbs)
        # Two parameters are always tried, and more as long as the last one paid its way.
        parents = [each for each in parents[:2] if size <= 2 or each.score > best - 0.5]
        points = [child for each in parents for child in _children(each.top.point)]
        if size <= 2:
            points += _starts(record, Model(name, 1, size - 1), first, False)
        if size == 1:
            points += _starts(record, Model(name, 0, 1), first, False)
        _ascend(climbs, points)
    return _distinct(climbs)


def _starts(record: Record, model: Model, first: float, plain: bool) -> list[Point]:
    """Explain the correlation `first` by memory alone, and in each way that ARMA could mimic it."""
    hurst = float(np.clip(0.5 + first / (1 + first) + max(first - 0.8, 0) * 2, 0.1, 1.4))
    guesses = [(hurst, 0.0, 0.0)] * plain
    if model.p and (first > 0.3 or not model.q):
        guesses += [(0.5 - 0.3 * (first < 0.5), max(first, 0.5), 0.0)] * (plain or not model.q)
    if model.q and not model.p:
        guesses.append((min(hurst + 0.4, 1.4), 0.0, 0.5))
    if model.p and model.q:
        guesses.append((0.5, 0.9, min(max(0.9 - first, 0.0), 0.8)))
    points = []
    for hurst, ar, ma in guesses:
        ars, mas = ar * np.eye(1, model.p)[0], ma * np.eye(1, model.q)[0]
        parameters = np.array([hurst, *ars, *mas, 0.0])
        point = Point(record, model, parameters)
        if not record.two_valued:
            variance = point.system().sample_variance(record.n)
            parameters[-1] = -math.log(variance) / 2
        points.append(point)
    return points


def _children(point: Point) -> list[Point]:
    """The same process, with room for one more AR or MA coefficient."""
    name, p, q = point.model.name, point.model.p, point.model.q
    larger = [(Model(name, p + 1, q), 1 + p)] * (p < MOST_AR)
    larger += [(Model(name, p, q + 1), 1 + p + q)] * (q < MOST_MA)
    return [Point(point.record, m, np.insert(point.parameters, at, 0.0)) for m, at in larger]


def _ascend(climbs: list[Climb], starts: list[Point]) -> None:
    """Add a climb from each start. They go in step, as the filter is fastest so without numba."""
    climbs += [Climb(point) for point in starts]
    while active := [(each, each.trial) for each in climbs if each.trial is not None]:
        results = evaluate((point, point.record.data) for _, point in active)
        for (climb, _), result in zip(active, results, strict=True):
            climb.take(result)
        best = max(each.score for each in climbs)
        for climb, _ in active:
            hopeless = climb.rounds > 3 and climb.score + 10 * climb.promise < best - _HOPELESS
            if hopeless or any(_joins(climb, other) for other in climbs):
                climb.trial = None


def _joins(climb: Climb, other: Climb) -> bool:
    """Whether a climb is within a standard error of a higher one of the same order."""
    ours, theirs = climb.top, other.top
    if ours.point.model != theirs.point.model or ours.height >= theirs.height:
        return False
    apart: Floats = ours.point.parameters - theirs.point.parameters
    return bool(max(apart @ ours.information @ apart, apart @ theirs.information @ apart) < 1)


def _distinct(climbs: list[Climb]) -> list[Climb]:
    kept: list[Climb] = []
    for climb in sorted(climbs, key=lambda each: -each.score):
        if not any(_joins(climb, other) for other in kept):
            kept.append(climb)
    return kept
