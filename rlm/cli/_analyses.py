"""From the options and one series of a file to a report, and the notes that go with it."""

import shlex
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from rlm._core import checks
from rlm.correction.grid import step_on
from rlm.quantizers import Sign
from rlm.reading.records import Record
from rlm.report import FAILURES, calendar_periods, take
from rlm.report.analysis import analyse
from rlm.report.fitting import fit_given
from rlm.report.summary import Summary

Analysis = Callable[[pd.Series, Namespace], tuple[Summary, tuple[str, ...]]]

_ESTIMATES = ("hurst", "low", "high", "standard_error", "uncorrected", "p_value", "slope")
_DIFFERENCED = (
    "the correction takes the levels to have been rounded, as prices are. If the file holds a "
    "running total of rounded values, give those values instead, without --difference"
)
_NOT_FOR_FIT = ("command", "file", "bandwidth", "json", "plot")


def run(analysis: Analysis, record: Record, arguments: Namespace) -> tuple[Summary, list[str]]:
    """The report, and the notes on how its series was obtained."""
    try:
        report, notes = analysis(record.series, arguments)
    except ValueError as error:
        # What the reader left out is often why too little remains.
        raise ValueError("; ".join([str(error), *record.notes])) from error
    return report, [f"{n[0].upper()}{n[1:]}." for n in dict.fromkeys(record.notes + notes)]


def estimate(series: pd.Series, arguments: Namespace) -> tuple[Summary, tuple[str, ...]]:
    """What :func:`rlm.estimate` finds, under the command's options."""
    if arguments.difference:
        series = series.diff().iloc[1:].rename(f"the changes in {series.name or 'a series'}")
    quantizer, advice = _quantizer(series, arguments), partial(_fit_command, arguments)
    report = analyse(series, quantizer, arguments.bandwidth, arguments.difference, advice)
    noted = arguments.difference and (report.chi or 1) < 1 and not report.to_dict()["offset"]
    return report, (_DIFFERENCED,) * noted


def _fit_command(arguments: Namespace, marginal: str | None = None) -> str:
    """The line that fits the same series, under this marginal law if one is given."""
    options: dict[str, Any] = vars(arguments) | {"marginal": marginal}
    # With --difference, --sign describes the changes, and the fit is of the levels.
    options["sign"] &= not options["difference"]
    words = ["rlm", "fit", arguments.file]
    for name, given in options.items():
        flag = "--" + name.replace("_", "-")
        for value in given if isinstance(given, list) else [given]:
            if value in (None, 0) or name in _NOT_FOR_FIT:
                continue
            if value is True:
                words.append(flag)
            else:
                words += [f"{flag}={value}"] if str(value).startswith("-") else [flag, str(value)]
    return shlex.join(words)


def fit(series: pd.Series, arguments: Namespace) -> tuple[Summary, tuple[str, ...]]:
    """What :func:`rlm.fit` finds, under the command's options."""
    given = take(series)
    calendar = calendar_periods(given.per_year, len(given.values))
    season = [calendar.get(period, period) for period in arguments.season or []]
    if season != ["none"] and (words := [period for period in season if isinstance(period, str)]):
        raise ValueError(
            "--season none cannot go with another --season"
            if "none" in words
            else f"--season {words[0]} needs dates that cover two {words[0]}s in whole, shorter "
            "steps; give the period as a number of steps"
        )
    found = fit_given(
        given,
        _quantizer(series, arguments),
        model=arguments.model,
        order=tuple(arguments.order) if arguments.order else "auto",
        season=None if season == ["none"] else season or "auto",
        trend=arguments.trend,
        marginal=arguments.marginal,
        integrated=arguments.difference,
        log=arguments.log,
        rng=checks.integer("--seed", arguments.seed, 0),
    )
    return found, given.notes


def fields(report: Summary, notes: list[str]) -> dict[str, Any]:
    """What --json prints. Where a search failed, its last numbers must not pass for estimates."""
    found = report.to_dict()
    if set(report.flags) & set(FAILURES):
        found |= dict.fromkeys([*_ESTIMATES, "slope_low", "slope_high"])
    found["flags"] = ["reading"] * len(notes) + found["flags"]
    found["warnings"] = notes + found["warnings"]
    return found


def _quantizer(series: pd.Series, arguments: Namespace) -> Any:
    if arguments.step and series.count():
        return step_on(series.dropna().to_numpy(), arguments.step)
    return None if arguments.no_correction else Sign() if arguments.sign else "auto"
