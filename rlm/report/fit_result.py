"""The result of the one-call fit."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from scipy import special

from rlm._core import checks
from rlm._core.checks import Floats
from rlm._core.errors import DegenerateSeriesError
from rlm.data.seasons import calendar_periods
from rlm.data.series import Data
from rlm.estimators.result import normal_interval
from rlm.inference import trend
from rlm.inference.average import fit_model
from rlm.inference.fitted import Fitted
from rlm.model.assembly import Specification, model_of
from rlm.model.terms import Waves
from rlm.processes import Process
from rlm.quantizers import Quantizer
from rlm.report._residuals import Residuals
from rlm.report._verdict import ESTIMATES, FAILURES, SLOPES, Verdict
from rlm.report.summary import Summary, grid_fields, grid_rows

if TYPE_CHECKING:
    import pandas as pd

    from rlm.plots import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Summary):
    """What :func:`rlm.fit` finds. It prints as text, and shows as a table in a notebook.

    Its `flags` are among ``unconverged``, ``bound``, ``nonstationary``, ``unsettled``,
    ``outliers``, ``sparse``, ``levels``, ``seasonal``, ``shifts`` and ``misfit``. With either of
    the first two, `hurst` is where the search stopped, and no estimate; the report and `to_dict`
    then give none.

    Attributes
    ----------
    name : str or None
        The name of the series, if it came from pandas with one.
    quantizer : Quantizer or None
        The quantizer that was found or given.
    season : tuple of float
        The periods that were fitted, in steps.
    marginal : "gaussian" or "any"
        The marginal law that was fitted.

    Examples
    --------
    >>> import rlm
    >>> found = rlm.fit(rlm.FGN(0.8).simulate(2048, rng=0), model="fgn")
    >>> found.p_value < 0.001, found.season, found.marginal, found.flags
    (True, (), 'gaussian', ())
    """

    quantizer: Quantizer | None
    season: tuple[float, ...]
    marginal: str
    _data: Data
    _wanted: Specification
    _all_orders: bool
    _fitted: Fitted
    _residuals: Residuals

    @property
    def n(self) -> int:
        """The number of steps from the first value to the last, gaps included."""
        return self._fitted.model.n

    @property
    def hurst(self) -> float:
        """The estimate of :math:`H`, averaged over the ARMA orders unless one was given."""
        return self._fitted.hurst

    @property
    def standard_error(self) -> float:
        """The standard deviation of `hurst`, with the disagreement between the ARMA orders."""
        return self._fitted.error

    @property
    def p_value(self) -> float:
        """The two-sided p-value for :math:`H = 1/2`, allowing for the model's short memory."""
        return float(2 * special.ndtr(-abs(self.d) / self.standard_error))

    @cached_property
    def uncorrected(self) -> float:
        """The estimate of :math:`H` that takes the values as exact and Gaussian; NaN if none."""
        if self._fitted.model.coarseness == 0:
            return self.hurst
        try:
            exact = model_of(self._fitted.model.observation.exact(), self._wanted)
        except DegenerateSeriesError:
            return math.nan
        return fit_model(exact, self._all_orders).hurst

    @property
    def order(self) -> tuple[int, int]:
        """The ARMA order :math:`(p, q)` of greatest weight."""
        return self._fitted.model.order

    @property
    def process(self) -> Process | None:
        """The latent process of that `order`, about its season and trend; None if not stationary.

        Its :math:`H` is that order's own. If the record is `integrated`, it is of the changes.
        """
        return self._fitted.process

    @property
    def log_likelihood(self) -> float:
        """The restricted log-likelihood at that `order`: of the cells, or a density if unrounded.

        It compares models and ARMA orders on one record, under the same season, trend and marginal.
        """
        return self._fitted.log_likelihood

    @property
    def slope(self) -> float | None:
        """The trend's rise from end to end, per step; None if ``trend=0``.

        It is in the record's units, or their logarithm with ``log=True``. Under
        ``marginal="any"`` it is the mean rise of the values that the latent trend brings.
        """
        return trend.slope(self._fitted, 0.5) if self._wanted.degree else None

    def slope_interval(self, confidence_level: float = 0.95) -> tuple[float, float]:
        """Return ``(low, high)`` for `slope`, with nominal coverage `confidence_level`.

        It allows for the memory, and for not knowing it.

        Examples
        --------
        >>> import numpy as np, rlm
        >>> x = rlm.FGN(0.8).simulate(2000, rng=0) + 0.002 * np.arange(2000)
        >>> low, high = rlm.fit(x, model="fgn").slope_interval()
        >>> 0 < low < 0.002 < high
        True
        """
        level = checks.real("confidence_level", confidence_level, 0, 1)
        if not self._wanted.degree:
            raise ValueError("with trend=0 there is no slope; fit again with trend=1")
        low, high = sorted(trend.slope(self._fitted, (1 + side * level) / 2) for side in (-1, 1))
        return low, high

    @property
    def latent(self) -> pd.DataFrame:
        """The ``mean`` and ``deviation`` of each latent value, given the whole record.

        It has a row for each step, gaps too, and includes the season and the trend. The units are
        the record's, their logarithm with ``log=True``, or normal scores if only ranks count.
        """
        import pandas as pd

        mean, deviation = self._smoothed
        return pd.DataFrame({"mean": mean, "deviation": deviation}, index=self._data.index)

    @cached_property
    def _smoothed(self) -> tuple[Floats, Floats]:
        span = self._data.span
        return self._fitted.smooth(span.start, len(self._data.whole) - span.stop)

    @property
    def verdict(self) -> str:
        """The answer, in a sentence or two that can be quoted."""
        return str(self._verdict)

    def plot(self) -> Figure:
        """Draw the record with its fit, the residuals' spectrum, and H against the ARMA order.

        Examples
        --------
        >>> import rlm
        >>> rlm.fit(rlm.FGN(0.7).simulate(512, rng=0), model="fgn").plot()
        <Figure with 3 panels>
        """
        from rlm.report._fit_plot import plot_fit

        return plot_fit(self._data, self._fitted, self._residuals, self._smoothed)

    @cached_property
    def _verdict(self) -> Verdict:
        return Verdict(
            self._fields(), self.flags, self._data, self._fitted.model.observation.traits
        )

    def _rows(self, label: str = "H") -> list[tuple[str, str]]:
        model, step, gaps = self._fitted.model, self._data.step, self._verdict.fields["gaps"]
        steps = f"a step is one {step}; " if step[0].isalpha() else f"a step is {step}; "
        steps = {"step": "", "event": "events, one step each; "}.get(step, steps)
        names = {v: f"a {k}" for k, v in calendar_periods(self._data.per_year, self.n).items()}
        seasons = ", ".join(names.get(period, f"{period:.5g} steps") for period in self.season)
        where = "the mean and the spread" if model.spread.season.term(Waves).periods else "the mean"
        weight = sum(each.weight for each in self._fitted.candidates if each.order == self.order)
        averaged = f"orders averaged; {model.family} has {weight:.0%}"
        rows = [
            *self._verdict.rows(self.hurst),
            ("record", f"{steps}{gaps:,} missing" if gaps else f"{steps}none missing"),
            *grid_rows(self.quantizer),
            ("values", model.observation.traits.values),
            ("season", f"{seasons}, in {where}" if seasons else "none"),
            ("model", averaged if self._all_orders else str(model.family)),
        ]
        if model.spread.volatility is not None:
            rows.append(("variance", "changes, and is followed"))
        return [*rows, ("residuals", str(self._residuals))]

    def _fields(self) -> dict[str, Any]:
        found: dict[str, Any] = dict.fromkeys([*ESTIMATES, *SLOPES])
        naive: list[float | None] = [None] * 3
        if not FAILURES.intersection(self.flags):
            found |= super()._fields() | {"uncorrected": self.uncorrected, "p_value": self.p_value}
            if self._wanted.degree:
                found |= zip(SLOPES, [self.slope, *self.slope_interval()], strict=True)
        if self._wanted.degree:
            slope, error = trend.least_squares(self._fitted.model)
            naive = [slope, *normal_interval(slope, error, 0.95)]
        return {
            "gaps": int(self.n - self._fitted.model.observation.seen.sum()),
            **found,
            **{f"least_squares{end}": naive[i] for i, end in enumerate(["", "_low", "_high"])},
            "steps_per_year": self._data.per_year,
            **grid_fields(self.quantizer),
            "marginal": self.marginal,
            "season": list(self.season),
            "trend": self._wanted.degree,
            "integrated": self._wanted.integrated,
            "log": self._wanted.log,
            "model": self._wanted.family.name,
            "order": list(self.order),
            "log_likelihood": self.log_likelihood,
            "residual_p_value": self._residuals.p_value,
        }
