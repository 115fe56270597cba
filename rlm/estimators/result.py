"""What every Hurst estimator returns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from rlm._core import checks
from rlm._core.checks import Floats
from rlm._core.containers import Batch, Layout
from rlm._core.errors import Finding, NonStationaryWarning, announce
from rlm.quantizers import Quantizer

if TYPE_CHECKING:
    import pandas as pd

_NEARLY_ONE = 0.98


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimate:
    """An estimated Hurst exponent, as the estimators return it.

    One series gives floats and a batch gives arrays. A sequence for `m` or `q` adds a last
    axis. A DataFrame gives pandas objects with one row for each of its columns.

    Attributes
    ----------
    method : str
        The estimator's name.
    n : int
        The length of each series.
    quantizer : Quantizer or None
        The quantizer that was corrected for.
    m : int, array or None
        The bandwidth, for the estimators that have one.
    q : float, array or None
        DFA only: the share of the box sizes that was fitted.
    box_sizes, fluctuation : array or None
        DFA only: every box size, and :math:`F(m)` there (not its square).
    process : Process, tuple of Process or None
        :func:`rlm.whittle` only: the fitted latent model of each series, of unit variance.

    Examples
    --------
    >>> import rlm
    >>> x = rlm.FGN(0.7).simulate(4096, rng=0)
    >>> result = rlm.local_whittle(x)
    >>> low, high = result.confidence_interval()
    >>> result.m, round(high - low, 3)
    (222, 0.138)
    >>> rlm.local_whittle(x, m=[100, 400]).to_frame().round(2)
       series    m  hurst     d  standard_error   low  high
    0       0  100   0.75  0.25            0.05  0.64  0.86
    1       0  400   0.71  0.21            0.03  0.66  0.76
    """

    method: str
    n: int
    _hurst: Floats
    _error: Floats | Callable[[], Floats]
    _layout: Layout
    _findings: Sequence[Finding] = ()
    quantizer: Quantizer | None = None
    m: Any = None
    q: Any = None
    box_sizes: Any = None
    fluctuation: Any = None
    process: Any = None

    def _wrap(self, values: Floats) -> Any:
        return self._layout.wrap(values, self.q if self.m is None else self.m)

    @cached_property
    def hurst(self) -> Any:
        """The estimate of :math:`H`. It is not clipped to (0, 1)."""
        return self._wrap(self._hurst.copy())

    @property
    def d(self) -> Any:
        """The memory parameter, :math:`d = H - 1/2`."""
        return self.hurst - 0.5

    @cached_property
    def standard_error(self) -> Any:
        """The estimate's standard deviation. It says nothing of bias.

        For DFA and for every corrected estimator it comes from a seeded simulation, which
        runs when it is first asked for. Series of one length with similar fits share it.
        """
        return self._wrap(self._error() if callable(self._error) else self._error)

    def confidence_interval(self, confidence_level: float = 0.95) -> tuple[Any, Any]:
        """Return ``(low, high)``, with nominal coverage `confidence_level`.

        It is the estimate, give or take a normal quantile times the standard error.
        """
        return normal_interval(self.hurst, self.standard_error, confidence_level)

    def to_frame(self, confidence_level: float = 0.95) -> pd.DataFrame:
        """Return a table with a row for each series, and for each `m` or `q`.

        ``series`` is a DataFrame's column label, or else a position in the batch. ``low`` and
        ``high`` are the `confidence_interval` at the given `confidence_level`.
        """
        import pandas as pd

        labels, shape = self._layout.labels, self._layout.shape
        if labels is None:
            labels = np.ndindex(shape) if len(shape) > 1 else range(len(self._hurst))
        table = pd.DataFrame({"series": list(labels)})
        for name, settings in ("m", self.m), ("q", self.q):
            if settings is not None:
                table = table.merge(pd.DataFrame({name: np.ravel(settings)}), how="cross")
        low, high = self.confidence_interval(confidence_level)
        columns = {"hurst": self.hurst, "d": self.d, "standard_error": self.standard_error}
        columns |= {"low": low, "high": high}
        return table.assign(**{name: np.ravel(values) for name, values in columns.items()})

    def __repr__(self) -> str:
        fields = {"hurst": self._hurst.reshape(np.shape(self.hurst)), "m": self.m, "q": self.q}
        shown = [
            f"{name}={np.array2string(np.asarray(value), precision=4, threshold=8, separator=', ')}"
            for name, value in fields.items()
            if value is not None
        ]
        if self.quantizer is not None:
            shown.append(f"quantizer={self.quantizer!r}")
        return f"Estimate({self.method!r}, {', '.join(shown)}, n={self.n})"


def estimate_of(
    batch: Batch,
    method: str,
    hurst: Floats,
    error: Floats | Callable[[], Floats],
    findings: Sequence[Finding] = (),
    **fields: Any,
) -> Estimate:
    """Wrap a row of `hurst` for each series. A function as `error` is called when first needed."""
    fields |= {"_hurst": hurst, "_error": error, "_findings": findings}
    return Estimate(method=method, n=batch.n, _layout=batch.layout, **fields)


def normal_interval(centre: Any, error: Any, confidence_level: float) -> tuple[Any, Any]:
    """Return `centre`, give or take a normal quantile of errors."""
    level = checks.real("confidence_level", confidence_level, 0, 1)
    margin = float(special.ndtri((1 + level) / 2)) * error
    return centre - margin, centre + margin


def findings_of(result: Estimate) -> list[Finding]:
    """Return the estimator's own doubts, and that of an estimate near or above 1."""
    highest = result._hurst.reshape(len(result._hurst), -1).max(axis=1)
    rows = np.flatnonzero(highest >= _NEARLY_ONE)
    found = [*result._layout.findings, *result._findings]
    if not rows.size:
        return found
    name = result._layout.name(rows[0]) + (f" (and {len(rows) - 1} more)" if len(rows) > 1 else "")
    sentence = (
        f"{name} gives H = {highest[rows[0]]:.2f}, near or above 1, so it may not be stationary. "
        "If it holds prices or other levels, difference it first."
    )
    return [*found, Finding("nonstationary", sentence, NonStationaryWarning)]


def announced(result: Estimate) -> Estimate:
    """Warn of the doubts about a result, as a public estimator returns it."""
    announce(findings_of(result))
    return result
