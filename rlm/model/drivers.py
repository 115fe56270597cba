"""From a record's covariates to a term of its mean, if their coefficients can be told apart."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rlm._core.checks import Floats
from rlm.data.seasons import harmonics
from rlm.data.series import Data
from rlm.model.terms import Drivers, Polynomial, Waves

#: Of a covariate of unit variance, the least sum of squares that the other columns must leave.
#: With less, it would be the wide prior that gave the coefficient its interval, and not the record.
_LEAST_OWN = 0.01
_NAMED = 0.02  # A column is named as a cause if it has this share of the greatest part.


def drivers_of(data: Data, degree: int, periods: Sequence[float]) -> Drivers:
    """Return the term, or raise if a covariate only repeats the trend, the season or the others."""
    names, values = data.covariates.names, data.covariates.values.copy()
    if not names:
        return Drivers(values, 0, np.empty(0), np.empty(0))
    seen = np.flatnonzero(~np.isnan(data.whole))
    for name, column in zip(names, values.T, strict=True):
        if np.ptp(column[seen] / 2) <= np.abs(column[seen]).max() * 2.0**-44:
            aside = (column[data.unused] != column[seen[0]]).any()
            raise ValueError(
                f"the covariate {name!r} is constant ({column[seen[0]]:g}) where the record has "
                + (
                    "values that are not set aside as slips; keep the outliers"
                    if aside
                    else "values; drop it, as the fit has a constant of its own"
                )
            )
        # In a gap they count for nothing, but must be numbers.
        known = np.flatnonzero(np.isfinite(column))
        column[:] = np.interp(np.arange(len(column)), known, column[known])
    size = np.abs(values[seen]).max(axis=0)
    centre, scale = (
        size * (values[seen] / size).mean(axis=0),
        size * (values[seen] / size).std(axis=0),
    )
    drivers, time = Drivers(values, data.span.start, centre, scale), 1.0 * seen - data.span.start

    constant, *trend = Polynomial(degree, len(data.values)).columns(time)
    waves = Waves(tuple(periods)).columns(time)
    columns = np.column_stack([constant, *trend, *waves, *drivers.columns(time)])
    causes = ["", *["the trend"] * len(trend), *["the season"] * len(waves), *map(repr, names)]
    products = columns.T @ columns
    for k in range(len(causes) - len(names), len(causes)):
        parts = np.linalg.lstsq(products[:k, :k], products[:k, k], rcond=1e-12)[0]
        if products[k, k] - parts @ products[:k, k] < _LEAST_OWN:
            large = np.flatnonzero(np.abs(parts[1:]) > _NAMED * np.abs(parts[1:]).max()) + 1
            raise ValueError(_collinear(causes[k], [*dict.fromkeys(causes[j] for j in large)]))
    return drivers


def _collinear(name: str, causes: list[str]) -> str:
    cures = {"the trend": ", or lower the trend's degree", "the season": ", or fit no season"}
    return (
        f"the covariate {name} is collinear with {' and '.join(causes)}, or very nearly so, and "
        f"their effects cannot be told apart; drop it{''.join(cures.get(c, '') for c in causes)}"
    )


def without_drivers(values: Floats, covariates: Floats, periods: Sequence[float]) -> Floats:
    """Return the values less what least squares puts down to the covariates.

    Seasons of these periods are fitted beside them, or a seasonal covariate would take the
    record's own season for its effect. What either could explain goes to the covariates.
    """
    time = np.flatnonzero(np.isfinite(values) & np.isfinite(covariates).all(axis=1))
    if len(time) < 2:
        return values
    own = covariates / (np.abs(covariates[time]).max(axis=0) + 1e-300)
    own = (own - own[time].mean(axis=0)) / (own[time].std(axis=0) + 1e-13)
    waves = Waves(tuple(each for period in periods for each in harmonics(period)[:3]))
    line = Polynomial(1, len(values)).columns(time.astype(float))
    faint = [1e-3 * wave for wave in waves.columns(time.astype(float))]
    design = np.column_stack([own[time], *line, *faint])
    effects = np.linalg.lstsq(design, values[time], rcond=1e-4)[0][: own.shape[1]]
    return np.asarray(values - own @ effects)
