"""How much a grid leaves to be known of H."""

from __future__ import annotations

import math

import numpy as np

from rlm._core import checks
from rlm._core.checks import Seed
from rlm.correction.record import check_correctable
from rlm.data.series import take
from rlm.inference.search import search
from rlm.model.assembly import Specification, assemble
from rlm.processes import FARIMA, FGN
from rlm.processes.models import Family
from rlm.quantizers import Quantizer

_POINTS, _LONGEST = 2**16, 2**20


def information_bound(
    process: FGN | FARIMA, quantizer: Quantizer | None, n: int, rng: Seed = 0
) -> float:
    r"""Return the least standard error of :math:`H` that a discretized series allows.

    Parameters
    ----------
    process : FGN or FARIMA
        Its ARMA order is taken as known, and its coefficients, mean and variance as unknown.
    quantizer : Rounding, Sign, Staircase or None
        What the series is seen through. None gives the bound for the unrounded series.
    n : int
        The length of the series, from 256 to :math:`2^{20}`.
    rng : int or numpy.random.Generator
        Seeds the simulated series.

    Notes
    -----
    This is the Cramér-Rao bound for an unbiased estimator, :math:`\sqrt{(I^{-1})_{HH}}`. The
    information :math:`I` is the curvature of the approximate log-likelihood of :func:`rlm.fit`,
    averaged over simulated series of at least :math:`2^{16}` points in all. The result varies with
    `rng` by a few percent, and by a tenth or more if nearly all the values are equal.

    Examples
    --------
    >>> import rlm
    >>> bound = rlm.information_bound(rlm.FARIMA(0.8), None, 10_000)
    >>> round(bound, 4)  # sqrt(6 / n) / pi
    0.0078
    """
    if not isinstance(process, FGN | FARIMA):
        raise ValueError(f"process must be an FGN or a FARIMA, not {process!r}")
    n, generator = checks.integer("n", n, 256, _LONGEST), checks.generator(rng)
    family = Family("fgn", 0, 0)
    if isinstance(process, FARIMA):
        family = Family("farima", len(process.ar), len(process.ma))
    wanted = Specification(family=family, degree=0, marginal="gaussian")
    records = process.simulate(n, -(-_POINTS // n), generator)
    if quantizer is not None:
        records = check_correctable(quantizer)(records)

    total = 0.0
    for y in records[np.ptp(records, axis=1) > 0]:
        model = assemble(take(y, quantizer), wanted)
        information, hurst = search(model)[0].best.information, model.mask("hurst")
        total += 1 / (hurst @ np.linalg.inv(information + 1e-9 * np.eye(len(hurst))) @ hurst)
    return math.sqrt(len(records) / total) if total else math.inf
