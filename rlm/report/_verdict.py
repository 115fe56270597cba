"""What a fit has shown, decided once. Text, HTML, JSON and tables all say what this says."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from rlm.data.series import Data
from rlm.model.observations.base import Traits
from rlm.report._fit_tables import SCALES
from rlm.report.summary import p_value_text, printable

#: These fields are None if the numbers are only where a search stopped.
ESTIMATES = ("hurst", "low", "high", "standard_error", "d", "uncorrected", "p_value")
SLOPES = ("slope", "slope_low", "slope_high")

#: With these flags, something other than the fitted model made the record, and nothing is claimed.
_MISLED = {
    "covariate": "A wild value in a covariate hides its effect",
    "limits": "A limit that changes may pass for a trend or for memory",
    "bounce": "A bounce in the level hides the memory of its changes",
    "sizes": "The values look like the sizes of changes, which hide their memory",
    "seasonal": "A season that is not fitted may pass for memory or for a trend",
    "jump": "A jump in level passes for memory or for a trend",
    "misfit": "The model does not fit the record",
    "nonstationary": "The record does not look stationary",
    "unsettled": "The record settles neither the memory nor the trend",
}
_WEAK = 0.65  # An interval that holds 1/2 and ends below this leaves room for little memory.
_YEARS = {"century": 100, "decade": 10, "year": 1, "day": 1 / 365.25, "hour": 1 / 8766}


@dataclass(frozen=True, eq=False)
class Verdict:
    """The fields of :meth:`Fit.to_dict`, and the words for them."""

    fields: dict[str, Any]
    flags: tuple[str, ...]
    data: Data
    traits: Traits

    def rows(self, stopped_at: float) -> list[tuple[str, str]]:
        """The answers, for the top of a table."""
        fields = self.fields
        if fields["hurst"] is None:
            return [("H", f"no estimate (the search stopped at {stopped_at:.3f})")]
        rows = self._held_rows() if fields["held"] else self._hurst_rows()
        if fields["trend"]:
            rows += [
                ("trend", self._slope("slope")),
                ("least squares", self._slope("least_squares")),
            ]
        for each in fields["coefficients"]:
            effect = _figures([each[key] for key in ("estimate", "low", "high")], "per unit")
            rows.append(("covariate", f"{printable(each['name'])}: {effect}"))
        if fields["coefficients"] and fields["scale"] != "units":
            rows.append(("effects are in", SCALES[fields["scale"]]))
        return rows

    def _held_rows(self) -> list[tuple[str, str]]:
        return [
            ("H", f"held at {self.fields['hurst']:g}"),
            ("d = H - 1/2", f"{self.fields['d']:g}"),
        ]

    def _hurst_rows(self) -> list[tuple[str, str]]:
        fields = self.fields
        low, high = fields["low"], fields["high"]
        rows = [
            ("H", f"{fields['hurst']:.3f}"),
            ("95% interval", f"{low:.3f} to {high:.3f}"),
            ("d = H - 1/2", f"{fields['d']:.3f} ({low - 0.5:.3f} to {high - 0.5:.3f})"),
        ]
        if (taken := self.traits.uncorrected) and not math.isnan(fields["uncorrected"]):
            rows.append(("uncorrected H", f"{fields['uncorrected']:.3f}, values taken as {taken}"))
        return [*rows, ("memory", f"{p_value_text(fields['p_value'])} against short memory alone")]

    def __str__(self) -> str:
        """What H is, whether the memory is real, and whether the trend is."""
        fields = self.fields
        if fields["hurst"] is None:
            return "There is no estimate to quote: see why below."
        interval = f"95% interval {fields['low']:.2f} to {fields['high']:.2f}"
        found = f"H = {fields['hurst']:.2f} ({interval}){self.traits.subject}."
        if fields["held"]:
            found = f"H is held at {fields['hurst']:g}{self.traits.subject}."
        cause = next((flag for flag in self.flags if flag in {*_MISLED, "shifts"}), None)
        if cause in _MISLED:
            return f"{found} {_MISLED[cause]}: see below."
        sentences = [found] if fields["held"] else [found, self._memory()]
        if fields["trend"]:
            sentences.append(self._trend())
        sentences += self._effects()
        if set(self.flags) - {"shifts"}:
            sentences.append("Read the warning before you quote this.")
        return " ".join(sentences)

    @property
    def direction(self) -> str | None:
        """What the trend does, if that is established."""
        # In a path that may be wandering, every stretch has a slope of its own.
        doubted = {*_MISLED, "shifts", "offset"}.intersection(self.flags)
        return None if doubted or self.fields["hurst"] is None else _direction(self.fields)

    def _memory(self) -> str:
        p = p_value_text(self.fields["p_value"])
        if "shifts" in self.flags:
            return "Jumps in level explain the record as well as long memory does."
        if self.fields["p_value"] >= 0.05:
            if self.fields["high"] < _WEAK:
                return f"Short memory is enough to explain the record ({p})."
            return f"The record cannot tell long memory from short ({p})."
        if self.fields["hurst"] > 0.5:
            return f"The memory is long: short memory alone is rejected ({p})."
        return f"The record is antipersistent: H = 1/2 is rejected ({p})."

    def _trend(self) -> str:
        if self.direction:
            given = "that H" if self.fields["held"] else "the memory"
            return f"The {self.traits.slope} is real, given {given}: {self._slope('slope')}."
        if "offset" in self.flags:
            return "The trend may be a step between two instruments."
        if _direction(self.fields):
            return f"They may explain the {self.traits.slope} too."
        if _direction(self.fields, "least_squares"):
            return f"No {self.traits.slope} is established, though least squares finds one."
        return f"No {self.traits.slope} is established."

    def _effects(self) -> list[str]:
        """Which covariates the record moves with. That is no claim of a cause."""
        names: dict[bool, list[str]] = {True: [], False: []}
        for each in self.fields["coefficients"]:
            sure = (each["low"] or 0) > 0 or (each["high"] or 0) < 0
            names[sure].append(printable(each["name"]))
        forms = {True: "The record moves with {}.", False: "No link with {} is established."}
        joins = {True: " and ", False: " or "}
        return [forms[sure].format(joins[sure].join(own)) for sure, own in names.items() if own]

    def _slope(self, kind: str) -> str:
        fields, (unit, steps) = self.fields, self._time_unit()
        numbers = [steps * fields[kind + end] for end in ("", "_low", "_high")]
        # Both rows have the fit's digits, unless those would hide a far narrower interval.
        widest = steps * (fields["slope_high"] - fields["slope_low"])
        width = min(widest, 10 * (numbers[2] - numbers[1]))
        return _figures(numbers, f"in log per {unit}" if fields["log"] else f"per {unit}", width)

    def _time_unit(self) -> tuple[str, float]:
        """The name, and the length in steps, of the longest round time that fits twice."""
        per_year, n = self.data.per_year, len(self.data.values)
        for name, years in _YEARS.items():
            if per_year is not None and 2 <= 2 * years * per_year <= n:
                return name, years * per_year
        steps = 10 ** int(math.log10(n / 2))
        return f"{steps:,} steps", float(steps)


def _figures(numbers: list[Any], per: str, width: float | None = None) -> str:
    """An estimate and its interval, to the digits that an interval of this width warrants."""
    centre, low, high = (math.inf if each is None else each for each in numbers)
    size, width = max(abs(low), abs(high)), high - low if width is None else width
    if not math.isfinite(4 * size):
        return "beyond floating point; change the units"
    places = max(1 - math.floor(math.log10(max(width, 1e-6 * size, 1e-300) / 2)), 0)
    form = f"+,.{places}f" if places <= 6 and size < 1e9 else "+.2e"
    return f"{centre:{form}} {per} ({low:{form}} to {high:{form}})"


def _direction(fields: dict[str, Any], kind: str = "slope") -> str | None:
    """What the interval for a slope among a fit's fields says that the trend does, if anything."""
    low, high = fields[f"{kind}_low"] or 0, fields[f"{kind}_high"] or 0
    return "rises" if low > 0 else "falls" if high < 0 else None
