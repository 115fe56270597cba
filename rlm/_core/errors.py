"""Errors, warnings, and the findings that a public function turns into warnings."""

import inspect
import warnings
from collections.abc import Iterable
from dataclasses import dataclass


class DegenerateSeriesError(ValueError):
    """The series is valid input, but holds too little to estimate from.

    A constant series is the plainest case. A study counts such replicates and goes on.

    Examples
    --------
    >>> import rlm
    >>> try:
    ...     rlm.local_whittle([0.1] * 100)
    ... except rlm.DegenerateSeriesError as error:
    ...     print(error)
    the series is constant (every value is 0.1), so it has no Hurst exponent
    """


class SeveralSeriesError(ValueError):
    """A function of one series was given several. A study then hands them over one at a time."""


class RlmWarning(UserWarning):
    """Base class of the warnings that come with a doubtful result.

    Examples
    --------
    >>> import rlm, warnings
    >>> with warnings.catch_warnings(action="ignore", category=rlm.RlmWarning):
    ...     rlm.local_whittle(rlm.FGN(0.5).simulate(1000, rng=0).cumsum()).hurst > 1
    True
    """


class NonStationaryWarning(RlmWarning):
    """The estimate is near or above 1: the series probably holds levels, not increments.

    Examples
    --------
    >>> import rlm, warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     _ = rlm.local_whittle(rlm.FGN(0.5).simulate(1000, rng=0).cumsum())
    >>> caught[0].category.__name__
    'NonStationaryWarning'
    """


class SparseLevelsWarning(RlmWarning):
    """So few points lie off the commonest level that the correction rests on little.

    Examples
    --------
    >>> import rlm, warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     _ = rlm.fit_latent([-1] * 10 + [0] * 500 + [1] * 10, rlm.Rounding(1.0))
    >>> caught[0].category.__name__
    'SparseLevelsWarning'
    """


class ModelFitWarning(RlmWarning):
    """A fitted model does not describe the periodogram, or stopped at a bound.

    Examples
    --------
    >>> import rlm, warnings
    >>> x = rlm.FARIMA(0.7, ar=[0.5]).simulate(4096, rng=0)
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     _ = rlm.whittle(x, model="fgn")
    >>> caught[0].category.__name__
    'ModelFitWarning'
    """


class CorrectionWarning(RlmWarning):
    """Rounding noise drowns the latent series, so the corrected estimate is fragile.

    Examples
    --------
    >>> import rlm, warnings
    >>> grid = rlm.Rounding.from_chi(0.1)
    >>> y = grid(rlm.FGN(0.1).simulate(2**14, rng=0))
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     _ = rlm.local_whittle(y, m=2000, quantizer=grid)
    >>> caught[0].category.__name__
    'CorrectionWarning'
    """


@dataclass(frozen=True)
class Finding:
    """A reason to doubt a result. Inner code returns these, and never warns."""

    flag: str
    """A short, fixed name, for programs to test."""
    sentence: str
    """What is wrong, and what to do about it."""
    category: type[Warning] = RlmWarning


def counted(count: int, noun: str) -> str:
    """A number and its noun."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def announce(findings: Iterable[Finding]) -> None:
    """Turn findings into warnings. Only a public function does so, as it returns."""
    for finding in findings:
        warn(finding.sentence, finding.category)


def warn(message: str | Warning, category: type[Warning] = RlmWarning) -> None:
    """Warn, pointing at the first line outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "rlm":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
