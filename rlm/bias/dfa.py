"""The mean and spread of the DFA estimate."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rlm._core import checks
from rlm._core.checks import Floats, Integers
from rlm._core.containers import MIN_LENGTH
from rlm.bias import _fluctuation_noise
from rlm.estimators import boxes
from rlm.processes import Process
from rlm.processes.base import check_process
from rlm.theory.expectations import MAX_ORDER, fluctuation_means


class _Regression(NamedTuple):
    """The sizes that any q fits, and for each q the weights that take log F^2 to the slope."""

    correlations: Floats
    sizes: Integers
    order: int
    weights: Floats


def predicted_dfa(
    process: Process,
    n: int,
    q: ArrayLike = 1.0,
    *,
    box_sizes: ArrayLike | None = None,
    order: int = 1,
    second_order: bool = True,
) -> Any:
    r"""Return the Hurst exponent that `rlm.dfa` gives on average.

    The estimate is linear in :math:`\log F^2(m)` at the box sizes :math:`m`, so its mean is half
    the slope of

    .. math::
        &E \log F^2(m) \approx \log E\,F^2(m) \\
        &\quad {} - \tfrac12 \log\Big(1 + \frac{\operatorname{Var} F^2(m)}{(E\,F^2(m))^2}\Big)

    against :math:`\log m`. The first term is exact. The second takes :math:`F^2` to be
    log-normal, with the variance that it has for a Gaussian series, and is left out if
    `second_order` is false. The largest sizes have few boxes, so it lowers the mean at any length,
    and most of all at small `q`.

    Examples
    --------
    >>> import rlm
    >>> seen = rlm.Discretized(rlm.FGN(0.85), rlm.Rounding.from_chi(0.1))
    >>> rlm.bias.predicted_dfa(seen, 2**14, [0.25, 1.0]).round(3).tolist()
    [0.806, 0.771]
    """
    correlations, sizes, order, weights = _regression(process, n, q, box_sizes, order)
    logs = np.log(fluctuation_means(correlations, sizes, order))
    if second_order:
        logs -= np.log1p(_fluctuation_noise.relative_variances(correlations, sizes, order)) / 2
    return checks.unwrap(np.asarray(weights @ logs))


def dfa_spread(
    process: Process,
    n: int,
    q: ArrayLike = 1.0,
    *,
    box_sizes: ArrayLike | None = None,
    order: int = 1,
) -> Any:
    r"""Return the standard deviation of one DFA estimate.

    Under the approximations of `predicted_dfa`,

    .. math::
        &\operatorname{Cov}\big(\log F^2(m), \log F^2(m')\big) \\
        &\quad \approx \log\Big(1 +
        \frac{\operatorname{Cov}(F^2(m), F^2(m'))}{E\,F^2(m)\;E\,F^2(m')}\Big),

    and the slope is a fixed combination of these logarithms. On a coarse grid under strong memory
    the result is too small, by up to a fifth on the paper's designs.

    Examples
    --------
    >>> import rlm
    >>> rlm.bias.dfa_spread(rlm.FGN(0.7), 2**10, [0.25, 1.0]).round(2).tolist()
    [0.18, 0.04]
    """
    correlations, sizes, order, weights = _regression(process, n, q, box_sizes, order)
    covariances = np.log1p(_fluctuation_noise.relative_covariances(correlations, sizes, order))
    return checks.unwrap(np.asarray(np.sqrt((weights @ covariances * weights).sum(axis=-1))))


def _regression(
    process: Process, n: int, q: ArrayLike, box_sizes: ArrayLike | None, order: int
) -> _Regression:
    n = checks.integer("n", n, MIN_LENGTH)
    order = checks.integer("order", order, 1, MAX_ORDER)
    sizes = boxes.checked_sizes(box_sizes, n, order)
    counts, shown = boxes.fitted_counts(q, len(sizes))
    sizes = sizes[-counts.max() :]
    weights = np.zeros((len(counts), len(sizes)))
    for row, count in zip(weights, counts, strict=True):
        logs = np.log(sizes[-count:])
        logs -= logs.mean()
        row[-count:] = logs / (2 * logs @ logs)
    correlations = check_process(process).autocorrelation(np.arange(n))
    return _Regression(correlations, sizes, order, weights.reshape(*np.shape(shown), -1))
