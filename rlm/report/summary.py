"""What every report has: an estimate with its interval, a verdict, warnings, and ways to show."""

from __future__ import annotations

import math
import textwrap
import unicodedata
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from typing import TYPE_CHECKING, Any

from rlm._core.errors import Finding
from rlm.estimators.result import normal_interval
from rlm.quantizers import Quantizer, Rounding, Staircase

if TYPE_CHECKING:
    from rlm.plots import Figure

_WIDTH = 72
# MathJax leaves these classes alone, so a name with dollars in it stays a name.
_LITERAL = "tex2jax_ignore mathjax_ignore"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Summary(ABC):
    """The base of the reports. A subclass gives its numbers, its rows, its fields and its plot."""

    name: str | None
    _findings: tuple[Finding, ...]

    @property
    @abstractmethod
    def n(self) -> int:
        """The length of the series."""

    @property
    @abstractmethod
    def hurst(self) -> float:
        """The estimate of :math:`H`."""

    @property
    @abstractmethod
    def standard_error(self) -> float:
        """The standard deviation of `hurst`."""

    @property
    @abstractmethod
    def verdict(self) -> str:
        """The conclusion, in a sentence."""

    @abstractmethod
    def plot(self) -> Figure:
        """Draw the series and the diagnostics."""

    def _rows(self, label: str = "H") -> list[tuple[str, str]]:
        """The table's labels and values, which a subclass extends."""
        low, high = self.confidence_interval()
        return [(label, f"{self.hurst:.3f}"), ("95% interval", f"{low:.3f} to {high:.3f}")]

    def _fields(self) -> dict[str, Any]:
        """What `to_dict` holds between the length and the verdict, which a subclass extends."""
        low, high = self.confidence_interval()
        error = self.standard_error
        return {"hurst": self.hurst, "low": low, "high": high, "standard_error": error}

    @property
    def d(self) -> float:
        """The memory parameter, :math:`d = H - 1/2`."""
        return self.hurst - 0.5

    def confidence_interval(self, confidence_level: float = 0.95) -> tuple[float, float]:
        """Return ``(low, high)`` for `hurst`, with nominal coverage `confidence_level`.

        It allows for chance, not for the `warnings`.

        Examples
        --------
        >>> import rlm
        >>> x = rlm.FGN(0.7).simulate(4096, rng=0)
        >>> low, high = rlm.estimate(x).confidence_interval()
        >>> round(high - low, 2)
        0.14
        """
        return normal_interval(self.hurst, self.standard_error, confidence_level)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The reasons not to trust the estimate, each with what to do."""
        return tuple(finding.sentence for finding in self._findings)

    @property
    def flags(self) -> tuple[str, ...]:
        """A short, fixed name for each of the `warnings`, for programs to test."""
        return tuple(finding.flag for finding in self._findings)

    def to_dict(self) -> dict[str, Any]:
        """Return the report as plain values that JSON can hold, with the 95% interval.

        Examples
        --------
        >>> import rlm
        >>> fields = rlm.estimate(rlm.FGN(0.7).simulate(4096, rng=0)).to_dict()
        >>> fields["n"], fields["step"], fields["warnings"]
        (4096, None, [])
        """
        fields = {"name": self.name, "n": self.n, **self._fields(), "verdict": self.verdict}
        return {
            key: None if isinstance(value, float) and not math.isfinite(value) else value
            for key, value in fields.items()
        } | {"flags": list(self.flags), "warnings": list(self.warnings)}

    def _title(self) -> str:
        name = "a series" if self.name is None else printable(self.name)
        return f"Hurst exponent of {name} ({self.n:,} points)"

    def __repr__(self) -> str:
        """The report in plain ASCII, but for the name of the series."""
        table = "\n".join(f"  {label:<15}{value}" for label, value in self._rows())
        warnings = [paragraph("Warning", warning) for warning in self.warnings]
        return "\n\n".join([self._title(), table, textwrap.fill(self.verdict, _WIDTH), *warnings])

    def _repr_html_(self) -> str:
        """The report as a table that takes its colours from the page."""
        cell = 'style="text-align:left"'
        rows = "".join(
            f'<tr><th scope="row" {cell}>{label}</th><td {cell}>{escape(value)}</td></tr>'
            for label, value in self._rows()
        )
        warnings = "".join(
            '<p style="border-left:3px solid #E69F00;padding-left:0.6em">'
            f"<strong>Warning.</strong> {escape(warning)}</p>"
            for warning in self.warnings
        )
        return (
            f'<div class="rlm-report {_LITERAL}"><p><strong>{escape(self._title())}</strong></p>'
            f'<table class="dataframe" style="margin:0 0 1em">{rows}</table>'
            f"<p>{escape(self.verdict)}</p>{warnings}</div>"
        )


def grid_rows(grid: Quantizer | None) -> list[tuple[str, str]]:
    """The row of a table that describes a quantizer, if there is one."""
    return [] if grid is None else [("grid", grid_text(grid))]


def grid_text(grid: Quantizer | None) -> str:
    if isinstance(grid, Rounding):
        offset = f", offset {_number(grid.offset)}" if grid.offset else ""
        return f"step {_number(grid.step)}{offset}"
    if isinstance(grid, Staircase):
        return f"a staircase of {len(grid.levels)} levels"
    return "not rounded" if grid is None else "two values (signs)"


def grid_fields(grid: Quantizer | None) -> dict[str, Any]:
    """The fields of `to_dict` that describe a quantizer."""
    step, offset = (grid.step, grid.offset) if isinstance(grid, Rounding) else (None, None)
    kind = None if grid is None else type(grid).__name__.lower()
    return {"quantizer": kind, "step": step, "offset": offset}


def p_value_text(value: float) -> str:
    shown = f"{value:.{2 if value >= 0.1 else 3}f}"
    # "Rejected" must not stand beside a p that has been rounded up to the level.
    return (
        "p < 0.001"
        if value < 0.001
        else "p < 0.05"
        if value < 0.05 == float(shown)
        else f"p = {shown}"
    )


def paragraph(label: str, message: str) -> str:
    """A labelled message, wrapped without breaking its options or the command on its last line."""
    words, *commands = f"{label}: {message}".split("\n")
    text = textwrap.fill(printable(words), _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    # Two spaces in a file's name must stay two.
    return "\n    ".join([text, *(" ".join(map(printable, c.split(" "))) for c in commands)])


def printable(name: str) -> str:
    """A name on one line, with nothing in it that a terminal would act on."""
    spelled = (
        ascii(letter)[1:-1] if unicodedata.category(letter) in ("Cc", "Cf", "Cs") else letter
        for letter in " ".join(name.split())
    )
    return "".join(spelled)


def _number(value: float) -> str:
    """Six digits, and the fraction too where that is how the number is known, as 1/128 is."""
    fraction = Fraction(value).limit_denominator(4096)
    exact = float(fraction) == value and fraction.denominator > 1 and abs(fraction.numerator) < 100
    return (
        f"{value:.6g} ({fraction})" if exact and float(f"{value:.3g}") != value else f"{value:.6g}"
    )
