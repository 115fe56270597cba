"""What a study observes and estimates, under the labels that its table will carry."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from rlm.quantizers import Quantizer
from rlm.study._marks import Marked, marked
from rlm.study._source import Source


@dataclass(frozen=True)
class Design:
    """All that a worker needs to compute any replicate."""

    source: Source
    quantizers: dict[Hashable, Quantizer | None]
    estimators: dict[Hashable, Marked]

    @property
    def single(self) -> bool:
        """Whether every estimator takes one series at a time."""
        return all(estimator.single for estimator in self.estimators.values())


def label_quantizers(quantizers: Any) -> dict[Hashable, Quantizer | None]:
    """Return the quantizers by label, from a mapping, a sequence or a single one."""
    labelled = _label("quantizers", quantizers, lambda q: "unrounded" if q is None else repr(q))
    for quantizer in labelled.values():
        if quantizer is not None and not isinstance(quantizer, Quantizer):
            raise ValueError(
                "quantizers must hold quantizers, such as rlm.Sign() or "
                f"rlm.Rounding.from_chi(0.1), or None for no rounding, not {quantizer!r}"
            )
    return labelled


def label_estimators(estimators: Any) -> dict[Hashable, Marked]:
    """Return the estimators by label, from a mapping, a sequence or a single one."""
    labelled = _label("estimators", estimators, _name)
    for estimator in labelled.values():
        if not callable(estimator):
            raise ValueError(f"estimators must hold functions, such as rlm.dfa, not {estimator!r}")
    return {label: marked(estimator) for label, estimator in labelled.items()}


def _label(argument: str, items: Any, name: Callable[[Any], str]) -> dict[Hashable, Any]:
    labelled: dict[Hashable, Any] = {}
    if isinstance(items, Mapping):
        labelled.update(items)
    else:
        for item in items if isinstance(items, Iterable) and type(items) is not str else [items]:
            label, copies = name(item), 1
            while label in labelled:
                copies += 1
                label = f"{name(item)} ({copies})"
            labelled[label] = item
    if not labelled:
        raise ValueError(f"{argument} is empty: a study needs at least one")
    if any(label is None or label != label for label in labelled):
        raise ValueError(f"{argument} has the label None or NaN, which a table reads as missing")
    return labelled


def _name(estimator: Any) -> str:
    if isinstance(estimator, Marked):
        name = _name(estimator.estimator)
        return f"corrected {name}" if estimator.corrected else name
    if isinstance(estimator, partial):
        return _name(estimator.func)
    return str(getattr(estimator, "__name__", type(estimator).__name__))
