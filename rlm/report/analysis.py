"""The one-call analysis."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rlm._core import checks
from rlm._core.containers import Batch, Layout, as_batch
from rlm._core.errors import DegenerateSeriesError, announce
from rlm.correction.record import read_record
from rlm.estimators.local_whittle import corrected_estimate, plain_estimate
from rlm.estimators.noisy_power_law_fit import fit_above_noise
from rlm.estimators.result import Estimate, estimate_of
from rlm.quantizers import Quantizer
from rlm.report import _changes
from rlm.report._advice import Advice, AdviceOnChanges
from rlm.report._mistaken import changes_of_a_level
from rlm.report._season import seasons_of
from rlm.report._spectrum import Spectrum, spectrum_of
from rlm.report._subject import subject_of
from rlm.report.findings import Wording, arguments_with
from rlm.report.result import Report


def estimate(
    x: ArrayLike,
    quantizer: Quantizer | Literal["auto"] | None = "auto",
    *,
    m: int | None = None,
    integrated: bool = False,
    log: bool = False,
) -> Report:
    r"""Estimate the Hurst exponent of one series, correct it for rounding, and check it.

    Parameters
    ----------
    x : array_like
        One series of at least 32 and at most :math:`2^{26}` points, without gaps. It should be
        stationary, unless it is `integrated`. Give a rounded price itself, and not its changes.
    quantizer : "auto", Quantizer or None
        By default the grid is found from the values: a step and an offset, two values, or none.
        Give a `Rounding`, `Sign` or `Staircase` to state it, or None to correct nothing.
    m : int, optional
        The bandwidth; by default :math:`\lfloor n^{0.65} \rfloor`.
    integrated : bool
        The series holds levels, such as prices, and :math:`H` is that of their changes. The grid is
        that of the levels, and of a stated `Rounding` only the step counts. Changes that have two
        values (`Sign`), or lie on a grid that misses zero, are taken to be rounded themselves.
    log : bool
        Analyse the logarithm of the series, which must be positive: with `integrated`, the log
        returns. The grid is still that of the values, and is corrected for.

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

    With `integrated`, the errors of levels on a step :math:`\delta` are taken to be white, so that

    .. math:: N_j = \frac{\delta^2}{6\pi} \sin^2\frac{\omega_j}{2},

    which vanishes at frequency zero. With `log` too, :math:`\delta^2` is replaced by the mean of
    :math:`(\delta/x_t)^2`. A level that seldom moves keeps its error, and a warning says so.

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

    A price whose tick is twice the standard deviation of a change:

    >>> price = rlm.Rounding(2.0)(rlm.FGN(0.7).simulate(2**14, rng=0).cumsum())
    >>> report = rlm.estimate(price, integrated=True)
    >>> report.step, round(report.hurst, 1)
    (2.0, 0.7)
    """
    say = arguments_with(integrated=integrated, log=log)
    report = analyse(x, quantizer, m=m, integrated=integrated, log=log, say=say)
    announce(report._findings)
    return report


def analyse(
    x: ArrayLike, quantizer: object, *, m: int | None, integrated: bool, log: bool, say: Wording
) -> Report:
    """Return the report of :func:`estimate`, without warning of its findings."""
    subject = subject_of(x, quantizer, integrated=integrated, log=log, say=say)
    data = subject.data
    batch = replace(as_batch(data.given), layout=Layout((), None, data.findings))
    if m is not None:
        m = checks.integer("m", m, 2, batch.n // 2)
    plain = plain_estimate(batch, m)
    rounded = data.grid if subject.tick is None else None
    spectrum = spectrum_of(data.whole, read_record(data.whole, rounded) if rounded else None)
    if subject.tick is not None:
        spectrum = spectrum.with_white_errors(subject.tick, differenced=subject.integrated)
    mistaken = None if integrated or log else changes_of_a_level(data, spectrum, plain.m, say)
    try:
        result = _corrected(batch, plain, spectrum, rounded)
    except DegenerateSeriesError as error:
        if mistaken is None:
            raise
        raise DegenerateSeriesError(f"the correction fails. {mistaken}") from error

    seasons = seasons_of(spectrum, data.per_year)
    # On a coarse grid the rounding itself ties the squares together, and the error allows for it.
    widening = 1.0 if spectrum.coarse else _changes.widening(seasons.rest, result.m)
    advice = (AdviceOnChanges if integrated else Advice)(
        subject,
        result,
        seasons,
        uncorrected=plain.hurst,
        widening=widening,
        mistaken=mistaken,
        say=say,
    )
    return Report(
        name=data.name,
        uncorrected=plain.hurst,
        _subject=subject,
        _findings=advice.findings(),
        _result=result,
        _spectrum=spectrum,
        _widening=widening,
    )


def _corrected(
    batch: Batch, plain: Estimate, spectrum: Spectrum, grid: Quantizer | None
) -> Estimate:
    """Fit above the noise of the series' own `grid`, or else above any that the spectrum has."""
    record, m = spectrum.record, plain.m
    if grid is not None and record is not None:
        return corrected_estimate(batch, m, grid, lambda _: record)
    if not spectrum.noise.any():
        return plain
    fitted = fit_above_noise(spectrum.power[:m], spectrum.noise[:m])
    hurst, error = np.array([[fitted.hurst]]), np.array([[fitted.error]])
    return estimate_of(batch, plain.method, hurst, error, m=m)
