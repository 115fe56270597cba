"""The result of the one-call analysis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rlm._core.checks import Floats
from rlm.estimators.result import Estimate
from rlm.quantizers import Quantizer, Rounding
from rlm.report._changes import chi_of
from rlm.report._spectrum import Spectrum
from rlm.report.summary import Summary, grid_fields, grid_rows

if TYPE_CHECKING:
    from rlm.plots import Figure

#: Rounding is said to matter when the correction moves H by at least this much.
NOTICEABLE = 0.01


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Report(Summary):
    """What :func:`rlm.estimate` finds. It prints as text, and shows as a table in a notebook.

    Its `flags` are among ``nonstationary``, ``overdifferenced``, ``trend``, ``seasonal``,
    ``bandwidth``, ``levels``, ``outliers``, ``sparse``, ``noise`` and ``dates``.

    Attributes
    ----------
    name : str or None
        The name of the series, if it came from pandas with one.
    uncorrected : float
        The estimate of :math:`H` that ignores the rounding.

    Examples
    --------
    >>> import rlm
    >>> report = rlm.estimate(rlm.FGN(0.7).simulate(4096, rng=0))
    >>> report.verdict
    'No grid was found: rounding matters only if a transformation hid it.'
    """

    uncorrected: float
    _searched: bool
    _result: Estimate
    _series: Floats
    _spectrum: Spectrum
    _widening: float
    _of_levels: bool

    @property
    def hurst(self) -> float:
        """The estimate of :math:`H`, corrected for the rounding if there is any."""
        return float(self._result.hurst)

    @property
    def standard_error(self) -> float:
        """The standard deviation of `hurst`; with a correction, found by a seeded simulation."""
        return self._widening * float(self._result.standard_error)

    @property
    def method(self) -> str:
        """The estimator's name."""
        return self._result.method

    @property
    def n(self) -> int:
        """The length of the series."""
        return self._result.n

    @property
    def m(self) -> int:
        """The bandwidth."""
        return int(self._result.m)

    @property
    def quantizer(self) -> Quantizer | None:
        """The quantizer that was found or given; None if nothing is corrected."""
        return self._result.quantizer

    @property
    def step(self) -> float | None:
        r"""The step :math:`\delta` of the grid; None unless the quantizer is a `Rounding`."""
        return self.quantizer.step if isinstance(self.quantizer, Rounding) else None

    @property
    def chi(self) -> float | None:
        r"""The fitted :math:`\chi = D/\delta^2`; None without a step, or with only two levels."""
        record = self._spectrum.record
        if self.step is not None and self._of_levels:
            return chi_of(self._series, self.step)
        return None if self.step is None or record is None else record.marginal.chi

    @property
    def verdict(self) -> str:
        """A sentence that says whether rounding matters here."""
        if self.quantizer is None:
            if not self._searched:
                return "Nothing is corrected, as asked."
            if "levels" in self.flags:
                return "No even grid was found, so nothing is corrected."
            return "No grid was found: rounding matters only if a transformation hid it."
        shift = self.hurst - self.uncorrected
        if abs(shift) < NOTICEABLE:
            return f"Rounding matters little here: it moves H by less than {NOTICEABLE}."
        verb = "lowers" if shift > 0 else "raises"
        return f"Rounding matters here: it {verb} the uncorrected H by about {abs(shift):.2f}."

    def plot(self) -> Figure:
        """Draw the series, its levels, periodogram and fluctuations, and H against bandwidth.

        Examples
        --------
        >>> import rlm
        >>> rlm.estimate(rlm.FGN(0.7).simulate(1024, rng=0)).plot()
        <Figure with 5 panels>
        """
        from rlm.report._plot import plot_report

        return plot_report(
            self._series, self.name, self._spectrum, self.hurst, self.m, self._widening
        )

    def _rows(self, label: str = "H") -> list[tuple[str, str]]:
        if self.quantizer is None:
            rows = super()._rows(label)
        else:
            rows = [*super()._rows("corrected H"), ("uncorrected H", f"{self.uncorrected:.3f}")]
        for key, text in grid_rows(self.quantizer):
            rows.append((key, f"{text}, of the levels" if self._of_levels else text))
        if (chi := self.chi) is not None:
            rows.append(("chi", f"{chi:,.0f}" if chi >= 100 else f"{chi:.3g}"))
        if self._widening > 1:
            rows.append(
                ("variance", f"changes, so the interval is {self._widening:.2f} times as wide")
            )
        return [*rows, ("method", f"{self.method}, m = {self.m:,}")]

    def _fields(self) -> dict[str, Any]:
        grid = {"uncorrected": self.uncorrected, **grid_fields(self.quantizer), "chi": self.chi}
        return {"m": self.m, **super()._fields(), **grid}
