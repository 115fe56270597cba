"""The one-call analysis."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rlm._core import checks
from rlm._core.containers import Layout, as_batch
from rlm._core.errors import announce
from rlm.correction.record import read_record
from rlm.data.series import Data, take
from rlm.estimators.local_whittle import corrected_estimate, plain_estimate
from rlm.estimators.noisy_power_law_fit import fit_above_noise
from rlm.estimators.result import estimate_of
from rlm.quantizers import Quantizer, Rounding
from rlm.report import _changes
from rlm.report._advice import Advice, AdviceOnChanges
from rlm.report._season import seasons_of
from rlm.report._spectrum import spectrum_of
from rlm.report.findings import ARGUMENTS, Wording
from rlm.report.result import Report


def estimate(
    x: ArrayLike, quantizer: Quantizer | Literal["auto"] | None = "auto", *, m: int | None = None
) -> Report:
    r"""Estimate the Hurst exponent of one series, correct it for rounding, and check it.

    Parameters
    ----------
    x : array_like
        One series of at least 32 and at most :math:`2^{26}` points, without gaps. It should be
        stationary: returns and not prices. If a price is rounded, give the price itself to
        :func:`rlm.fit`, with ``integrated=True``.
    quantizer : "auto", Quantizer or None
        By default the grid is found from the values: a step and an offset, two values, or none.
        Give a `Rounding`, `Sign` or `Staircase` to state it, or None to correct nothing.
    m : int, optional
        The bandwidth; by default :math:`\lfloor n^{0.65} \rfloor`.

    Returns
    -------
    Report
        The estimate with and without the correction, its interval and the reasons for doubt.

    Warns
    -----
    RlmWarning
        Once for each of the report's ``warnings``.

    Notes
    -----
    The estimate is that of :func:`rlm.local_whittle`, which fits

    .. math:: f(\omega_j) = c\,\omega_j^{1-2H} + N_j, \qquad j = 1, \dots, m,

    to the periodogram, where :math:`N_j` is the noise floor, the spectrum that rounding adds. The
    uncorrected estimate has :math:`N_j = 0`.

    If the variance changes through time, as that of returns does, the interval is widened to
    allow for it, except for two-valued data and on a grid whose step is above the latent standard
    deviation. A warning whose cure is :func:`rlm.fit` ends with the call to make.

    A value may lie up to a fifth of a step from its level, as happens when rounded data are
    converted to other units and printed; it is then moved onto the level.

    Examples
    --------
    >>> import rlm
    >>> y = rlm.Rounding(3.0)(rlm.FGN(0.85).simulate(2**14, rng=0))
    >>> report = rlm.estimate(y)
    >>> report.quantizer
    Rounding(step=3.0, offset=0.0)
    >>> report.uncorrected < report.hurst, report.warnings
    (True, ())
    """
    report = analyse(take(x, quantizer, unbroken=True), m)
    announce(report._findings)
    return report


def analyse(
    data: Data, m: int | None, differenced: bool = False, say: Wording = ARGUMENTS
) -> Report:
    """Return the report of :func:`estimate`, without warning of its findings.

    `differenced` says that `data` holds the changes of what was recorded.
    """
    batch = replace(as_batch(data.given), layout=Layout((), None, data.findings))
    values, found = data.whole, data.grid
    if m is not None:
        m = checks.integer("m", m, 2, batch.n // 2)
    plain = result = plain_estimate(batch, m)
    # Levels on a grid have their changes on a grid through zero.
    tick = found.step if differenced and isinstance(found, Rounding) and not found.offset else None
    record = None
    if found is not None and tick is None:
        record = read = read_record(values, found)
        result = corrected_estimate(batch, m, found, lambda _: read)
    spectrum = spectrum_of(values, record)
    if tick is not None:
        spectrum = _changes.with_rounded_levels(spectrum, tick)
        fitted = fit_above_noise(spectrum.power[: plain.m], spectrum.noise[: plain.m])
        hurst, error = np.array([[fitted.hurst]]), np.array([[fitted.error]])
        result = estimate_of(batch, plain.method, hurst, error, m=plain.m, quantizer=found)

    seasons = seasons_of(spectrum, data.per_year)
    # On a coarse grid the rounding itself ties the squares together, and the error allows for it.
    widening = 1.0 if spectrum.coarse else _changes.widening(seasons.rest, result.m)
    advice = (AdviceOnChanges if differenced else Advice)(
        data, result, seasons, uncorrected=plain.hurst, widening=widening, tick=tick, say=say
    )
    return Report(
        name=data.name,
        uncorrected=plain.hurst,
        _searched=data.searched,
        _findings=advice.findings(),
        _result=result,
        _series=data.given,
        _spectrum=spectrum,
        _widening=widening,
        _of_levels=tick is not None,
    )
