"""How a study is to call an estimator, and what it is to keep of the answer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from rlm.quantizers import Quantizer

Estimator = Callable[..., Any]


@dataclass(frozen=True)
class Marked:
    """An estimator, with what `corrected`, `each` and `with_interval` have said of it."""

    estimator: Estimator
    corrected: bool = False
    single: bool = False
    interval: bool = False

    def __call__(self, x: Any, quantizer: Quantizer | None = None) -> Any:
        return self.estimator(x, quantizer=quantizer) if self.corrected else self.estimator(x)


def marked(estimator: Estimator) -> Marked:
    """Return an estimator with the marks that it has so far."""
    if not callable(estimator):
        raise ValueError(f"estimator must be a function, such as rlm.dfa, not {estimator!r}")
    return estimator if isinstance(estimator, Marked) else Marked(estimator)


def corrected(estimator: Estimator) -> Estimator:
    r"""Make a study hand each observation's own quantizer to an estimator.

    The result is an entry for the ``estimators`` of `rlm.monte_carlo`. `estimator` takes the
    series and the keyword ``quantizer``, which is None for the unrounded series. Fix its other
    arguments first, with `functools.partial`, and wrap it last. It combines with `each` and
    `with_interval` in any order.

    Examples
    --------
    >>> import rlm
    >>> def in_steps(y, quantizer):
    ...     return abs(y).max(axis=1) / quantizer.step
    >>> study = rlm.monte_carlo(
    ...     rlm.FGN(0.7), 256, quantizers=rlm.Rounding(3.0), replicates=3,
    ...     estimators=rlm.study.corrected(in_steps),
    ... )
    >>> study.estimate.tolist()
    [1.0, 1.0, 1.0]
    """
    return replace(marked(estimator), corrected=True)


def each(estimator: Estimator) -> Estimator:
    r"""Make a study hand an estimator one series at a time, and keep all that it names.

    The result is an entry for the ``estimators`` of `rlm.monte_carlo`. `estimator` gets its own
    copy of each series, with its dates, gaps and categories, and their lengths may differ. It
    returns one of these:

    - a number, or a row of numbers;
    - the result of `rlm.fit` or `rlm.estimate`, or an `rlm.Estimate`;
    - a mapping or a pandas Series, whose names go in the column ``setting``. Under each name is a
      number, a tuple ``(estimate, low, high)``, or a result as above. True counts as 1, and None
      or NaN as a failure of that name. Every replicate must give the same names in the same order;
    - a DataFrame with a row for each name, and the columns ``estimate``, ``low`` and ``high``.

    If it raises `rlm.DegenerateSeriesError`, the whole replicate is a failure.

    Examples
    --------
    >>> import rlm
    >>> def answers(y):
    ...     error = y.std() / len(y) ** 0.5  # as if the values were independent
    ...     mean = y.mean(), y.mean() - 1.96 * error, y.mean() + 1.96 * error
    ...     return {"mean": mean, "rises": y[-1] > y[0]}
    >>> study = rlm.monte_carlo(
    ...     rlm.FGN(0.8), 500, estimators=rlm.study.each(answers), replicates=400, n_jobs=1
    ... )
    >>> summary = rlm.study.summarize(study, truth={"mean": 0})
    >>> summary[["setting", "sd", "coverage"]].round(1)
      setting   sd  coverage
    0    mean  0.3       0.2
    1   rises  0.5       NaN
    """
    return replace(marked(estimator), single=True)


def with_interval(estimator: Estimator) -> Estimator:
    r"""Make a study keep the 95% interval of an estimator that returns an `rlm.Estimate`.

    The result is an entry for the ``estimators`` of `rlm.monte_carlo`. The standard errors of DFA
    and of the corrected estimators are simulated, and cost far more than the estimates, so a study
    asks `estimator` for them only if it is wrapped in this. `rlm.fit` and `rlm.estimate` need no
    wrapping.

    Examples
    --------
    >>> import rlm
    >>> study = rlm.monte_carlo(
    ...     rlm.FGN(0.7), 1024, replicates=200, n_jobs=1,
    ...     estimators=rlm.study.with_interval(rlm.local_whittle),
    ... )
    >>> rlm.study.summarize(study, truth=0.7)[["coverage", "width"]].round(2)
       coverage  width
    0      0.96   0.23
    """
    return replace(marked(estimator), interval=True)
