"""What a fit offers beyond its answers: the model in full, and what it predicts."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rlm._core.checks import Floats, Seed
from rlm._core.errors import announce
from rlm.data.series import Data
from rlm.inference.fitted import Fitted
from rlm.processes import Process
from rlm.report import _fit_tables
from rlm.report._residuals import Residuals
from rlm.report.findings import ARGUMENTS, Wording
from rlm.report.summary import Summary

if TYPE_CHECKING:
    import pandas as pd

    from rlm.plots import Figure
    from rlm.report.predictions import Horizon, Predictions


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FittedModel(Summary):
    """The base of :class:`Fit`. Here a `Fitted` gets the record's own index, names and units."""

    _data: Data
    _fitted: Fitted
    _residuals: Residuals
    _failed: bool

    @property
    def failed(self) -> bool:
        """Whether `hurst` is only where a search stopped. The report then gives no estimate."""
        return self._failed

    @property
    def order(self) -> tuple[int, int]:
        """The ARMA order :math:`(p, q)` of greatest weight."""
        return self._fitted.model.order

    @property
    def process(self) -> Process | None:
        """The latent process of that `order`, about its season and trend; None if not stationary.

        It is without any `noise`, and its :math:`H` is that order's own. If the record is
        `integrated`, it is of the changes.
        """
        return self._fitted.process

    @property
    def log_likelihood(self) -> float:
        """The restricted log-likelihood at that `order`: of the cells, or a density if unrounded.

        Fits of one record may be compared by it, or by `aic`, if they differ only in `model`,
        `order`, `hurst` or `noise`. The mean is integrated out, so fits with another trend, season
        or covariates may **not**: judge a covariate by its interval. Nor may fits that differ in
        `marginal`, `log`, `integrated`, the grid, or the values that are set aside.
        """
        return self._fitted.log_likelihood

    @property
    def aic(self) -> float:
        """Akaike's criterion at that `order`. Lower is better, among the fits that may be compared.

        It is twice the number of the latent process's free parameters, less twice `log_likelihood`.
        """
        return self._fitted.best.aic

    @property
    def orders(self) -> pd.DataFrame:
        """A row for each maximum that is averaged, the heaviest first.

        The columns are ``p``, ``q``, the share of ``noise``, ``hurst``, its ``standard_error``,
        ``aic`` and ``weight``. The weights are Akaike's, but lower for a maximum that has noise, or
        roots that stand in for memory, and more even if the variance changes.
        """
        import pandas as pd

        return pd.DataFrame(_fit_tables.orders(self._fitted))

    @property
    def parameters(self) -> pd.DataFrame:
        r"""Each parameter at that `order`: ``estimate``, ``standard_error``, ``low`` and ``high``.

        The latent series less its mean is :math:`x`, where

        .. math:: \phi(L)\,(1 - L)^d\,x_t = \theta(L)\,\sigma e_t

        for the lag :math:`L` and standard shocks :math:`e`. The signs are those of statsmodels:
        :math:`\phi(L) = 1 - \phi_1 L - \dots` and :math:`\theta(L) = 1 + \theta_1 L + \dots`.

        The rows are ``hurst`` and ``d``; ``ar1``, ... for :math:`\phi` and ``ma1``, ... for
        :math:`\theta`; any `noise`; ``sigma``, on the scale of `coefficients`; the ``mean`` over
        the record, unless it is `integrated` or only ranks count; and any `slope`. The intervals
        are 95% ones that take this order as known, so for :math:`H` quote `confidence_interval`.
        """
        return _fit_tables.as_frame(_fit_tables.parameters(self._fitted))

    @property
    def coefficients(self) -> pd.DataFrame:
        """The mean's rise for a unit of each covariate, with the columns of `parameters`.

        The 95% intervals allow for the memory, and for not knowing it or the order. The scale is
        that of the record, of its logarithm with ``log=True``, or of a staircase's thresholds. If
        only ranks count, or there are two values, it is the latent series' standard deviation about
        its mean over this record, as in a probit model. ``attrs["scale"]`` says which, and so do
        the table's heading and the report. Only ``marginal="gaussian"`` makes sure of the record's
        own scale.
        """
        table = _fit_tables.as_frame(_fit_tables.coefficients(self._fitted, self._data))
        return self._on_scale(table, _fit_tables.SCALES)

    @property
    def residuals(self) -> pd.Series:
        """The standardized one-step errors at that `order`, on the record's index; NaN in a gap.

        If the model is true they are uncorrelated. That of a rounded value is the error's mean over
        its cell, so on a coarse grid their variance is below 1.
        """
        import pandas as pd

        values = np.full(len(self._data.whole), np.nan)
        values[self._data.span] = self._residuals.values
        values[np.isnan(self._data.whole)] = np.nan
        return pd.Series(values, self._data.index, name=self.name)

    @property
    def latent(self) -> pd.DataFrame:
        """The ``mean`` and ``deviation`` of each latent value, given the whole record.

        It has a row for each step, gaps too, and includes the fitted mean. It is on the **latent
        scale**, which ``attrs["scale"]`` names: the record's units, their logarithm with
        ``log=True``, or normal scores if only ranks count. `fill` is always in the record's units.
        """
        import pandas as pd

        mean, deviation = np.where(self._data.covariates.known, self._smoothed, np.nan)
        table = pd.DataFrame({"mean": mean, "deviation": deviation}, index=self._data.index)
        return self._on_scale(table, _fit_tables.SCALES | {"latent": "normal scores"})

    def _on_scale(self, table: pd.DataFrame, names: dict[str, str]) -> pd.DataFrame:
        """Unless the scale is the record's, it shows in the corner whenever the table does."""
        scale = self._fitted.model.observation.traits.scale
        table.attrs["scale"] = names[scale]
        table.columns.name = None if scale == "units" else f"in {names[scale]}"
        return table

    def forecast(
        self, steps: int, exog: Any = None, confidence_level: float = 0.95
    ) -> pd.DataFrame:
        """Predict what will be recorded at the `steps` that follow the record's index.

        Parameters
        ----------
        steps : int
            At most five times `n`.
        exog : DataFrame, Series or array, optional
            The covariates at those steps, if the fit has any: a table whose index holds their
            times, or a row for each step. They are taken as known.
        confidence_level : float
            The chance that a value lies from ``low`` to ``high``, both included.

        Returns
        -------
        pandas.DataFrame
            The ``mean``, ``median``, ``low`` and ``high``, in the record's units and on its future
            dates. The last three are values that could be recorded: on the grid, and within any
            limits. For classes they are classes, and the mean is of their numbers from 0.

        Notes
        -----
        The orders' predictive laws are averaged. They carry the doubt about the mean, the trend and
        the parameters, and any heavy tails of the residuals. The trend goes on; ``trend=0`` is the
        fit without one. Nights and weekends that the record leaves out are left out, but future
        holidays are not, unless the dates of `exog` leave them out. Where the future times cannot
        be known, the index counts the steps ahead.

        Examples
        --------
        >>> import numpy as np, pandas as pd, rlm
        >>> x = rlm.FARIMA(0.8).simulate(600, rng=0)
        >>> months = pd.period_range("1971-01", periods=600, freq="M")
        >>> found = rlm.fit(pd.Series(np.rint(20 + 2 * x), months), trend=0)
        >>> found.forecast(2).round(1)
                 mean  median   low  high
        2021-01  19.3    19.0  16.0  23.0
        2021-02  19.2    19.0  16.0  23.0
        """
        table, doubts = predictions_of(self).forecast(self._horizon(steps, exog), confidence_level)
        announce(doubts)
        return table

    def plot_forecast(self, steps: int, exog: Any = None) -> Figure:
        """Draw the end of the record, and the `forecast` of `steps`, given `exog`, as a fan chart.

        Examples
        --------
        >>> import rlm
        >>> rlm.fit(rlm.FGN(0.7).simulate(512, rng=0), model="fgn").plot_forecast(50)
        <Figure with 1 panel>
        """
        return predictions_of(self).plot(self._horizon(steps, exog))

    def fill(self, confidence_level: float = 0.95) -> pd.DataFrame:
        """Return the columns of `forecast` on the record's index, given all the values.

        What was recorded stays as it was, in each column. In a gap the band has the chance
        `confidence_level`. The `outliers` are filled as gaps are, and a gap without its covariates
        stays NaN. A filled series is smoother than a real one, so estimate no :math:`H` from it.

        Examples
        --------
        >>> import numpy as np, rlm
        >>> y = np.rint(20 + 2 * rlm.FARIMA(0.8).simulate(600, rng=0))
        >>> y[301] = np.nan
        >>> rlm.fit(y).fill()[300:303].round(1)
             mean  median   low  high
        300  21.0    21.0  21.0  21.0
        301  21.5    22.0  18.0  25.0
        302  22.0    22.0  22.0  22.0
        """
        table, doubts = predictions_of(self).fill(confidence_level)
        announce(doubts)
        return table

    def simulate(self, size: int | None = None, rng: Seed = None) -> pd.Series | pd.DataFrame:
        """Draw a new record like this one from the seed `rng`, or `size` of them in columns.

        Each has this record's units, index, season, trend, covariates, grid, limits and gaps, and
        the latent process of its `order`. Prices keep this record's calm and wild spells. If only
        ranks count, the values are among those of the record.

        Examples
        --------
        >>> import numpy as np, rlm
        >>> found = rlm.fit(2 * np.rint(rlm.FARIMA(0.8).simulate(600, rng=0)))
        >>> new = found.simulate(3, rng=0)
        >>> new.shape, bool((new % 2 == 0).all(axis=None))
        ((600, 3), True)
        """
        return predictions_of(self).simulate(size, rng)

    def _horizon(self, steps: int, exog: Any) -> Horizon:
        predictions, start = predictions_of(self), len(self._data.whole)
        return predictions.horizon(predictions.future(steps, start), start, exog)

    @cached_property
    def _smoothed(self) -> tuple[Floats, Floats]:
        span = self._data.span
        return self._fitted.smooth(span.start, len(self._data.whole) - span.stop)


def predictions_of(fit: FittedModel, say: Wording = ARGUMENTS) -> Predictions:
    from rlm.report.predictions import Predictions  # It loads pandas.

    return Predictions(fit._data, fit._fitted, fit.failed, say)
