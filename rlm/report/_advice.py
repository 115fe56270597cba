"""The reasons to doubt an estimate: each cause is named once, and followed by its cure."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from rlm._core.errors import Finding
from rlm.data.series import Data
from rlm.estimators.result import Estimate, findings_of
from rlm.quantizers import Sign
from rlm.report import _changes, _level_checks, _memory_checks
from rlm.report._season import Seasons
from rlm.report._subject import Subject
from rlm.report.findings import Wording, findings
from rlm.report.result import NOTICEABLE

_NEARLY_ONE = 0.98
_DIFFERENCED = "H is near or below 0, as when a stationary series has been differenced."
_SHORT_MEMORY = "Strong short memory has the same effect; to allow for it"


@dataclass(frozen=True, eq=False)
class Advice:
    """A series with its estimate, to be checked."""

    subject: Subject
    result: Estimate
    seasons: Seasons
    _: KW_ONLY
    uncorrected: float
    widening: float
    mistaken: str | None
    """What to do, if the values look like the changes of a rounded level."""
    say: Wording

    @property
    def data(self) -> Data:
        return self.subject.data

    def findings(self) -> tuple[Finding, ...]:
        """Return every doubt, the gravest first."""
        if self.mistaken:
            # Every other check would rest on the wrong noise.
            return (*findings({"changes": self.mistaken}), *self.data.findings)
        rest, m = self.seasons.rest, self.result.m
        season, trend = self.seasons.harm(m), _memory_checks.trend(rest)
        # A season or a trend sets off the other checks too, which would then blame the wrong thing.
        hurst, uncorrected = self.result.hurst, self.uncorrected
        if season or trend:
            steady = _memory_checks.less_line(rest, m)[1] if trend else rest
            hurst, uncorrected = steady.fit(m)[0], steady.fit(m, corrected=False)[0]
        drift = None if season or trend else _memory_checks.drift(rest, self.widening)
        # Differencing leaves less power than rounding would add, and the corrected fit goes astray.
        low = uncorrected <= _changes.NEARLY_ZERO or hurst <= _changes.NEARLY_ZERO
        high = hurst >= _NEARLY_ONE and not low
        sticky = None if low else self._sticky()
        outliers = _level_checks.outliers(self.data.given, self.seasons.whole, self.say)
        advice = {
            "nonstationary": self._too_high() if high else None,
            "overdifferenced": self._too_low() if low else None,
            "trend": self._cure(trend, "Fit the trend and the memory together"),
            "seasonal": self._cure(season, "Fit the season and the memory together"),
            "bandwidth": None
            if sticky
            else self._cure(drift, "Fit short memory as well, and test for shifts"),
            "levels": None if high or trend or self.seasons.dominant else self._levels(),
            "outliers": self._if_real(outliers),
            "noise": self._cure(sticky, "Fit the levels themselves"),
        }
        own = [each for each in findings_of(self.result) if each.flag != "nonstationary"]
        return (
            *findings(advice),
            *(replace(f, sentence=f.sentence[0].upper() + f.sentence[1:]) for f in own),
        )

    def _cure(self, fault: str | None, cure: str, **options: Any) -> str | None:
        return fault and f"{fault} {cure}:\n{self.say.fit_call(**options)}"

    @property
    def _near_one(self) -> str:
        return (
            f"H = {self.result.hurst:.2f} is near or above 1, so the series may not be stationary."
        )

    def _too_high(self) -> str | None:
        if isinstance(self.result.quantizer, Sign):
            return self._cure(self._near_one, _SHORT_MEMORY)
        returns = "" if self.subject.log else f" (and {self.say.log} for returns)"
        hint = f"If it holds prices or other levels, add {self.say.levels}{returns}."
        cure = "Otherwise strong short memory may be the cause; to allow for it"
        return self._cure(f"{self._near_one} {hint}", cure)

    def _too_low(self) -> str:
        return f"{_DIFFERENCED} Analyse it without differencing, or take its cumulative sum."

    def _sticky(self) -> str | None:
        return None

    @property
    def _tied(self) -> bool:
        return self.subject.grid is None and self.data.searched and self.data.tied

    def _levels(self) -> str | None:
        if self._tied:
            noun = "logarithms" if self.subject.log else "values"
            fault: str | None = _level_checks.ties_without_grid(self.data, noun)
        else:
            matters = abs(self.result.hurst - self.uncorrected) >= NOTICEABLE
            fault = _level_checks.not_gaussian(self.seasons.whole.record, matters)
        return self._cure(fault, "Fit only the ranks of the values", marginal="any")

    def _if_real(self, outliers: str | None) -> str | None:
        cure = "If they are real, fit only the ranks of the values"
        return self._cure(outliers, cure, marginal="any")


class AdviceOnChanges(Advice):
    """The same for the changes of what was recorded, which a fit of the ranks cannot help."""

    def _too_high(self) -> str | None:
        return self._cure(self._near_one, _SHORT_MEMORY)

    def _too_low(self) -> str:
        return f"{_DIFFERENCED} Drop {self.say.levels}."

    def _sticky(self) -> str | None:
        ticks = self.subject.ticks
        return None if ticks is None else _changes.sticky(self.data.whole, ticks)

    def _levels(self) -> str | None:
        fault = _level_checks.ties_without_grid(self.data, "changes") if self._tied else None
        return self._cure(fault, "If the tick changes, the fit can follow it")

    def _if_real(self, outliers: str | None) -> str | None:
        return self._cure(outliers, "If they are real, fit a variance that changes")
