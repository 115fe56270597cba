"""The maxima of the likelihood, for one ARMA order or for all that the record supports."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Iterable
from typing import TypeVar

from rlm.inference import tuning
from rlm.inference.ascent import Ascent
from rlm.inference.objective import Evaluation, Quadratic, approximate, evaluate
from rlm.model.model import Model, Parameters
from rlm.model.parts import Arma

_Q = TypeVar("_Q", bound=Quadratic)


def search(
    model: Model, all_orders: bool = False, close: float = tuning.CLOSE
) -> list[Ascent[Evaluation]]:
    """Return the distinct maxima, best first: of the model, or of the orders from its own up."""
    starts = model.starts()
    further = functools.partial(_further, close=close)
    found = further([], starts, *_exactly(starts[:1]))
    if not all_orders:
        return found
    for size in range(1, tuning.MOST_AR + tuning.MOST_MA + 1):
        best, always = found[0].best, size <= tuning.ALWAYS_TRIED
        parents = [each.best for each in found if sum(_order(each.best.parameters)) == size - 1]
        starts = [
            child
            for parent in parents[: tuning.PARENTS]
            if always or parent.penalized > best.penalized - tuning.PAID_ITS_WAY
            for child in _children(parent.parameters)
        ]
        # Short memory that mimics long has maxima that no lower order leads to.
        mimics = [order for order in [(1, 0), (0, 1), (1, 1)] if sum(order) == size]
        starts += [model.with_order(*order).starts()[-1] for order in mimics]
        found = further(found, starts, best)

    # A high order may pay its way though a lower one does not, and the way to it may miss some.
    best, tried = found[0].best, {_order(each.best.parameters) for each in found}
    origin = best.parameters
    highest = model.with_order(tuning.MOST_AR, tuning.MOST_MA).at(origin.by_name)
    (leap,) = _roughly([highest], best)
    if leap.penalized > approximate(best.whittle, origin).penalized + tuning.LEAP:
        origin, tried = leap.parameters, set()
    nested = itertools.product(*(range(lags + 1) for lags in _order(origin)))
    starts = [model.with_order(*order).at(origin.by_name) for order in nested if order not in tried]
    return further(found, starts, best)


def _order(parameters: Parameters) -> tuple[int, int]:
    arma = parameters.model.part(Arma)
    return arma.p, arma.q


def _children(parent: Parameters) -> list[Parameters]:
    """The same process, with room for one more AR or MA coefficient."""
    p, q = _order(parent)
    return [
        parent.model.with_order(ar, ma).at(parent.by_name)
        for ar, ma in [(p + 1, q), (p, q + 1)]
        if ar <= tuning.MOST_AR and ma <= tuning.MOST_MA
    ]


def _further(
    found: list[Ascent[Evaluation]], starts: list[Parameters], near: Evaluation, close: float
) -> list[Ascent[Evaluation]]:
    """Add the maxima that `starts` lead to. The filter only finishes what Whittle's likelihood began."""
    if not starts:
        return found
    rough, nearer = _roughly(starts, near), []
    for order in dict.fromkeys(map(_order, starts)):
        maxima = [each for each in rough if _order(each.parameters) == order]
        hopeful = [
            each for each in maxima if each.penalized > maxima[0].penalized - tuning.HOPELESS
        ]
        # Along a flat ridge the two likelihoods may lead to different maxima.
        if all(_hurst_error(each) < tuning.WELL_DETERMINED for each in hopeful):
            nearer += [each.parameters for each in hopeful]
        else:
            nearer += [start for start in starts if _order(start) == order]
    return _ascend(found + [Ascent(start, close) for start in nearer], _exactly)


def _hurst_error(at: Quadratic) -> float:
    hurst = at.parameters.model.mask("hurst")
    return math.sqrt(hurst @ at.inverse_information @ hurst)


def _exactly(trials: list[Parameters]) -> Iterable[Evaluation]:
    return evaluate((trial, trial.model.measurement) for trial in trials)


def _roughly(starts: list[Parameters], near: Evaluation) -> list[Quadratic]:
    ascents = _ascend(
        [Ascent(start) for start in starts],
        lambda trials: [approximate(near.whittle, at) for at in trials],
    )
    return [each.best for each in ascents]


def _ascend(
    ascents: list[Ascent[_Q]], judge: Callable[[list[Parameters]], Iterable[_Q]]
) -> list[Ascent[_Q]]:
    """Return the distinct maxima, best first.

    The ascents go in step, as the filter is fastest so without numba.
    """
    while trials := {each: each.trial for each in ascents if each.trial is not None}:
        for ascent, result in zip(trials, judge([*trials.values()]), strict=True):
            ascent.take(result)
        ascents.sort(key=lambda each: -each.best.penalized)
        floor = ascents[0].best.penalized - tuning.HOPELESS
        for ascent in ascents[::-1]:
            hope = ascent.best.penalized + tuning.OPTIMISM * ascent.predicted_gain
            if ascent.steps > tuning.PATIENCE and hope < floor:
                ascent.trial = None
            # One that has met a higher one would follow it. Where it stands now is no maximum.
            if any(map(ascent.joins, ascents)):
                ascents.remove(ascent)
    return ascents
