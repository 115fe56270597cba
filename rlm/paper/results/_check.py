"""A verdict, and the comparisons that it rests on."""

import html
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

_MARKS = {"holds": "✓", "holds once amended": "✎", "fails": "✗"}
# What a reader is shown. A computation cannot establish that a theorem holds.
_WORDS = {
    "holds": "consistent",
    "holds once amended": "consistent once amended",
    "fails": "inconsistent",
}


@dataclass(frozen=True)
class Comparison:
    """One computed number beside what is stated about it.

    Attributes
    ----------
    quantity : str
        What is computed.
    computed, stated : float
        The two numbers.
    relation : {"=", "<", ">"}
        How the first should stand to the second.
    tolerance : float
        How far apart equal numbers may be. An inequality has none: `stated` is its limit.
    literal : bool
        Whether this takes to the letter a passage that the other comparisons put right.
    misprint : bool
        Whether only a symbol or a digit of that passage is wrong, and not what it means.

    Examples
    --------
    >>> import rlm.paper.results
    >>> rlm.paper.results.Comparison("pi", 3.1416, 22 / 7, "=", 0.001).holds
    False
    """

    quantity: str
    computed: float
    stated: float
    relation: str = "="
    tolerance: float = 0.0
    literal: bool = False
    misprint: bool = False

    def __post_init__(self) -> None:
        if self.relation not in ("=", "<", ">"):
            raise ValueError(f"relation must be '=', '<' or '>', not {self.relation!r}")

    @property
    def holds(self) -> bool:
        """Whether the relation holds. It never does for NaN."""
        if self.relation == "=":
            return abs(self.computed - self.stated) <= self.tolerance
        return self.computed < self.stated if self.relation == "<" else self.computed > self.stated

    def __str__(self) -> str:
        if self.relation != "=":
            side = "below" if self.relation == "<" else "above"
            return f"{self.computed:.3g}; must be {side} {self.stated:.3g}"
        if not self.tolerance:
            return f"{self.computed:g}; must be exactly {self.stated:g}"
        # One digit past the tolerance, and none that might differ between machines.
        decimals = min(max(1 - math.floor(math.log10(self.tolerance)), 0), 7)
        # A miss must not be rounded into a pass.
        gap = abs(self.computed - self.stated) - self.tolerance
        if 0 < gap < 10**-decimals:
            decimals = min(-math.floor(math.log10(gap)), 7)
        computed, stated = (round(x, decimals) + 0.0 for x in (self.computed, self.stated))
        return f"{computed:.{decimals}f}; expected {stated:.10g}, tolerance {self.tolerance:.2g}"


@dataclass(frozen=True, repr=False)
class Check:
    """The verdict on one result. Print it to see the comparisons and their tolerances.

    Attributes
    ----------
    name : str
        The result.
    comparisons : tuple of Comparison
        The evidence.

    Examples
    --------
    >>> import rlm.paper.results
    >>> rlm.paper.results.check("Lemma 4")
    <Lemma 4: consistent (2 comparisons)>
    """

    name: str
    comparisons: tuple[Comparison, ...]

    @property
    def verdict(self) -> str:
        """``"holds"``, misprints aside; ``"holds once amended"``; or ``"fails"``.

        These are labels for programs. What holds is each comparison, to its tolerance.
        """
        failed = [each for each in self.comparisons if not (each.holds or each.misprint)]
        if not self.comparisons or not all(each.literal for each in failed):
            return "fails"
        return "holds once amended" if failed else "holds"

    @property
    def summary(self) -> str:
        """The verdict, and whether there is a misprint."""
        misprinted = any(each.misprint and not each.holds for each in self.comparisons)
        return f"{self.verdict}, with a misprint" if misprinted else self.verdict

    @property
    def _shown(self) -> str:
        return self.summary.replace(self.verdict, _WORDS[self.verdict], 1)

    def __repr__(self) -> str:
        return f"<{self.name}: {self._shown} ({self._count})>"

    def __str__(self) -> str:
        lines = (f"{mark} {quantity}: {numbers}" for mark, quantity, numbers in self._lines())
        title = f"{self.name}: {self._shown} (a numerical check, to the tolerances below)"
        return "\n".join([title, *lines])

    def _repr_html_(self) -> str:
        items = "".join(
            f'<p style="margin: 0.5em 0">{mark} {_typeset(quantity)}:<br><b>{numbers}</b></p>'
            for mark, quantity, numbers in self._lines()
        )
        title = f"<b>{_MARKS[self.verdict]} {self._shown.capitalize()}</b> ({self._count})"
        return f"<details><summary>{title}</summary>{items}</details>"

    @property
    def _count(self) -> str:
        return f"{len(self.comparisons)} comparison{'' if len(self.comparisons) == 1 else 's'}"

    def _lines(self) -> Iterator[tuple[str, str, str]]:
        for comparison in self.comparisons:
            quantity = ("As printed: " if comparison.literal else "") + comparison.quantity
            yield "✓" if comparison.holds else "✗", quantity, str(comparison)


def _typeset(quantity: str) -> str:
    """Plain text as HTML, with ``D_d`` and ``n^0.5`` lowered and raised."""
    lowered = re.sub(r"(?<=\b\w)_(\w)\b|(?<=Li)_(s)", r"<sub>\1\2</sub>", html.escape(quantity))
    return re.sub(r"\^(\d\.\d+|\([^()]*\))", r"<sup>\1</sup>", lowered)


Evidence: TypeAlias = Iterator[Comparison]
Checks: TypeAlias = dict[str, Callable[[], Evidence]]


def equal(quantity: str, computed: float, stated: float, tolerance: float = 0.0) -> Comparison:
    return Comparison(quantity, float(computed), float(stated), "=", tolerance)


def below(quantity: str, computed: float, bound: float) -> Comparison:
    return Comparison(quantity, float(computed), float(bound), "<")


def above(quantity: str, computed: float, bound: float) -> Comparison:
    return Comparison(quantity, float(computed), float(bound), ">")


def literal(comparison: Comparison, *, misprint: bool = False) -> Comparison:
    return replace(comparison, literal=True, misprint=misprint)
