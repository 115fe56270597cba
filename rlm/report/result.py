"""The result of the one-call analysis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rlm.estimators.result import Estimate
from rlm.quantizers import Quantizer, Rounding
from rlm.report._changes import chi_of
from rlm.report._spectrum import Spectrum
from rlm.report._subject import Subject
from rlm.report.summary import Summary, grid_fields, grid_rows

if TYPE_CHECKING:
    from rlm.plots import Figure

#: Rounding is said to matter when the correction moves H by at least this much.
NOTICEABLE = 0.01


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Report(Summary):
    """What :func:`rlm.estimate` finds. It prints as text, and shows as a table in a notebook.

    Its `flags` are among ``changes``, ``nonstationary``, ``overdifferenced``, ``trend``,
    ``seasonal``, ``bandwidth``, ``levels``, ``outliers``, ``sparse``, ``noise`` and ``dates``.

    Attributes
    ----------
    name : str or None
        The name of the series, if it came from pandas with one. With ``integrated`` or ``log`` it
        says what was analysed, as in "the changes in price".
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
    _subject: Subject
    _result: Estimate
    _spectrum: Spectrum
    _widening: float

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
        """The length of the series that was analysed: of levels, the number of changes."""
        return self._result.n

    @property
    def m(self) -> int:
        """The bandwidth."""
        return int(self._result.m)

    @property
    def quantizer(self) -> Quantizer | None:
        """The quantizer that was found or given; None if nothing is corrected."""
        return self._subject.grid

    @property
    def of_levels(self) -> bool:
        """Whether `quantizer` rounded the levels whose changes were analysed."""
        return self._subject.integrated and self._subject.tick is not None

    @property
    def step(self) -> float | None:
        r"""The step :math:`\delta` of the grid; None unless the quantizer is a `Rounding`."""
        return self.quantizer.step if isinstance(self.quantizer, Rounding) else None

    @property
    def chi(self) -> float | None:
        r"""The fitted :math:`\chi = D/\delta^2`; None without a step, or with only two levels.

        For log changes, :math:`\delta^2` is the mean square of the step over the level. For the
        logarithm of a stationary series it is None.
        """
        subject, record = self._subject, self._spectrum.record
        if subject.integrated and subject.tick is not None:
            return chi_of(subject.data.given, subject.tick)
        return None if self.step is None or record is None or subject.log else record.marginal.chi

    @property
    def verdict(self) -> str:
        """A sentence that says whether rounding matters here."""
        if "changes" in self.flags:
            return "These look like the changes of a rounded level, so H is not to be trusted."
        if self.quantizer is None:
            if not self._subject.data.searched:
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
            self._subject.data.given, self.name, self._spectrum, self.hurst, self.m, self._widening
        )

    def _rows(self, label: str = "H") -> list[tuple[str, str]]:
        if self.quantizer is None:
            rows = super()._rows(label)
        else:
            rows = [*super()._rows("corrected H"), ("uncorrected H", f"{self.uncorrected:.3f}")]
        for key, text in grid_rows(self.quantizer):
            rows.append((key, f"{text}, of the levels" if self.of_levels else text))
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
