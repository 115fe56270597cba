"""The maxima of the likelihood, for one ARMA order or for all that the record supports."""

from __future__ import annotations

from rlm.inference import tuning
from rlm.inference.ascent import Ascent
from rlm.inference.objective import evaluate
from rlm.model.model import Model, Parameters
from rlm.model.parts import Arma


def search(model: Model, all_orders: bool = False) -> list[Ascent]:
    """Return the distinct maxima, best first: of the model, or of the orders from its own up."""
    ascents: list[Ascent] = []
    _ascend(ascents, model.starts())
    for size in range(1, tuning.MOST_AR + tuning.MOST_MA + 1) if all_orders else ():
        maxima = [each.best for each in _distinct(ascents)]
        parents = [each for each in maxima if sum(_order(each.parameters)) == size - 1]
        always = size <= tuning.ALWAYS_TRIED
        starts = [
            child
            for parent in parents[: tuning.PARENTS]
            if always or parent.penalized > maxima[0].penalized - tuning.PAID_ITS_WAY
            for child in _children(parent.parameters)
        ]
        # Short memory that mimics long has maxima that no lower order leads to.
        mimics = [order for order in [(1, 0), (0, 1), (1, 1)] if sum(order) == size]
        _ascend(ascents, starts + [model.with_order(*order).starts()[-1] for order in mimics])
    return _distinct(ascents)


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


def _ascend(ascents: list[Ascent], starts: list[Parameters]) -> None:
    """Add an ascent from each start. They go in step, as the filter is fastest so without numba."""
    ascents += [Ascent(start) for start in starts]
    while active := [(each, each.trial) for each in ascents if each.trial is not None]:
        results = evaluate((trial, trial.model.measurement) for _, trial in active)
        for (ascent, _), result in zip(active, results, strict=True):
            ascent.take(result)
        floor = max(each.best.penalized for each in ascents) - tuning.HOPELESS
        for ascent, _ in active:
            hope = ascent.best.penalized + tuning.OPTIMISM * ascent.predicted_gain
            if ascent.steps > tuning.PATIENCE and hope < floor:
                ascent.trial = None
            # One that has met a higher one would follow it. Where it stands now is no maximum.
            if any(map(ascent.joins, ascents)):
                ascents.remove(ascent)


def _distinct(ascents: list[Ascent]) -> list[Ascent]:
    kept: list[Ascent] = []
    for ascent in sorted(ascents, key=lambda each: -each.best.penalized):
        if not any(map(ascent.joins, kept)):
            kept.append(ascent)
    return kept
