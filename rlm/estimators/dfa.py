"""Detrended fluctuation analysis, plain and corrected for a quantizer."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from rlm._core import checks
from rlm._core.checks import Floats, Integers
from rlm._core.containers import Batch, Layout, as_batch
from rlm._core.errors import CorrectionWarning, DegenerateSeriesError, Finding
from rlm.correction import calibration
from rlm.correction.marginal import Marginal, sparse
from rlm.correction.record import Quantized, check_correctable, read_record
from rlm.estimators import boxes
from rlm.estimators.fluctuation import squared_fluctuation
from rlm.estimators.result import Estimate, announced, estimate_of
from rlm.quantizers import Quantizer
from rlm.theory.expectations import MAX_ORDER, fluctuation_weights

# A fluctuation this far below the largest one is the rounding error of an exact zero.
NO_FLUCTUATION = 1e-26
_FRAGILE_SHARE = 0.08


def dfa(
    x: ArrayLike,
    q: ArrayLike = 1.0,
    *,
    box_sizes: ArrayLike | None = None,
    order: int = 1,
    quantizer: Quantizer | None = None,
    axis: int = -1,
) -> Estimate:
    r"""Estimate the Hurst exponent by detrended fluctuation analysis.

    Parameters
    ----------
    x : array_like
        A series of at least 32 points, or a batch of them. It is summed here: do not pass its
        cumulative sum.
    q : float or sequence of float
        The share of the box sizes to fit, counted from the largest and rounded up. This is
        the paper's :math:`q`, not the moment of multifractal DFA.
    box_sizes : sequence of int, optional
        From ``order + 2`` to ``n``. The default is :func:`rlm.box_sizes`.
    order : int
        The degree of the polynomial removed from each box.
    quantizer, axis
        As for :func:`rlm.local_whittle`.

    Notes
    -----
    The running sum :math:`S` is cut into boxes of size :math:`m` from its start, and what is
    left over is dropped. With :math:`\hat S` the polynomial fitted in each box,

    .. math:: F^2(m) = \operatorname{mean}_t \, (S_t - \hat S_t)^2,

    and the estimate is the slope of :math:`\log F` against :math:`\log m`. Flat boxes count.

    With a quantizer, the remainder's expected :math:`F^2(m)` is subtracted first, and
    ``fluctuation`` is what is left: that of the latent part, in the units of `x`.

    The points of the fit are dependent, so the regression's own standard error is far too
    small. ``standard_error`` is the standard deviation of the estimate over simulated fGn near the
    fitted :math:`H`.

    Examples
    --------
    >>> import rlm
    >>> grid = rlm.Rounding.from_chi(0.1)
    >>> y = grid(rlm.FGN(0.85).simulate(2**14, rng=0))
    >>> round(rlm.dfa(y).hurst, 2), round(rlm.dfa(y, quantizer=grid).hurst, 2)
    (0.78, 0.86)
    """
    batch = as_batch(x, axis)
    checked = None if quantizer is None else check_correctable(quantizer)
    order = checks.integer("order", order, 1, MAX_ORDER)
    sizes = boxes.checked_sizes(box_sizes, batch.n, order)
    counts, shown = boxes.fitted_counts(q, len(sizes))
    marginals: Sequence[Marginal | None] = [None] * len(batch.rows)
    findings = []
    if checked is None:
        squares, units = _plain(batch, sizes, order, counts.max()), batch.units
    else:
        fits = batch.each(lambda row: _fit(read_record(row, checked), sizes, order, counts.max()))
        marginals, *columns = zip(*fits, strict=True)
        squares, units, shares = map(np.array, columns)
        findings = sparse(marginals, batch.layout) + _drowned(shares, batch.layout)
    hurst = np.transpose([boxes.slope(squares[:, -k:], sizes[-k:]) for k in counts])
    fluctuation = np.sqrt(np.where(squares >= 0, squares, np.nan)) * units[:, None]
    error = functools.partial(_errors, hurst, marginals, batch.n, sizes, counts, order)
    curve = {"box_sizes": sizes.copy(), "fluctuation": batch.layout.wrap(fluctuation, sizes)}
    return announced(
        estimate_of(batch, "DFA", hurst, error, findings, q=shown, quantizer=quantizer, **curve)
    )


def _plain(batch: Batch, sizes: Integers, order: int, fitted: int) -> Floats:
    squares = np.empty((len(batch.rows), len(sizes)))
    for part, block in batch.blocks():
        squares[part] = squared_fluctuation(block, sizes, order)
    batch.refuse(
        squares[:, -fitted:] <= NO_FLUCTUATION * sizes[-fitted:].astype(float) ** 2,
        "has no fluctuation at some box size: within every box it is flat or an exact polynomial",
    )
    return squares


def fluctuations(record: Quantized, sizes: Integers, order: int) -> tuple[Floats, Floats]:
    """Return F^2 of a record, and what is left of it once the remainder's is taken off."""
    observed = squared_fluctuation(record.centred[None], sizes, order)[0]
    weights = _weights(tuple(sizes.tolist()), order, len(record.remainder))
    return observed, observed - weights @ record.remainder


def _fit(
    record: Quantized, sizes: Integers, order: int, fitted: int
) -> tuple[Marginal, Floats, float, float]:
    """Return the marginal, the latent F^2, its unit, and its least share at a fitted size."""
    observed, squares = fluctuations(record, sizes, order)
    exhausted = squares[-fitted:] <= 0
    if exhausted.any():
        raise DegenerateSeriesError(
            "the corrected fluctuation is not positive at box size "
            f"{sizes[-fitted:][exhausted][-1]}, where rounding noise accounts for all of it; "
            "use local_whittle, or leave such sizes out with q or box_sizes"
        )
    share = float((squares[-fitted:] / observed[-fitted:]).min())
    return record.marginal, squares, record.unit, share


@functools.lru_cache(maxsize=4)
def _weights(sizes: tuple[int, ...], order: int, lags: int) -> Floats:
    """Return the matrix that takes the first autocovariances to E F^2 at each size."""
    matrix = np.zeros((len(sizes), lags))
    for row, m in zip(matrix, sizes, strict=True):
        row[:m] = fluctuation_weights(m, order)[:lags]
    return matrix


def _drowned(shares: Floats, layout: Layout) -> list[Finding]:
    sentence = (
        f"at some box sizes rounding noise is {1 - shares.min():.0%} of the fluctuation of "
        f"{layout.name(int(shares.argmin()))}, so the corrected estimate is fragile. "
        "Compare it with local_whittle."
    )
    return [Finding("noise", sentence, CorrectionWarning)] if shares.min() < _FRAGILE_SHARE else []


def _errors(
    hurst: Floats,
    marginals: Sequence[Marginal | None],
    n: int,
    sizes: Integers,
    counts: Integers,
    order: int,
) -> Floats:
    # Unlike a ratio of errors, this spread must be simulated at the series' own length.
    errors, count = np.empty_like(hurst), 400 if n <= 2**11 else 240 if n <= 2**20 else 50
    for (row, column), value in np.ndenumerate(hurst):
        node = replace(calibration.nearest_node(float(value), n, marginals[row]), count=count)
        fitted = tuple(sizes[-counts[column] :].tolist())
        errors[row, column] = calibration.spread(_simulated, node, fitted, order)
    return errors


def _simulated(node: calibration.Node, fitted: tuple[int, ...], order: int) -> Floats:
    sizes = np.array(fitted)
    measure = functools.partial(squared_fluctuation, sizes=sizes, order=order)
    if node.marginal is None:
        squares = np.vstack([*map(measure, calibration.latent_blocks(node))])
    else:
        replicates = calibration.replicate(node, measure)
        remainders = replicates.remainders()
        squares = replicates.measured - remainders @ _weights(fitted, order, remainders.shape[1]).T
    return boxes.slope(np.where(squares > 0, squares, np.nan), sizes)
