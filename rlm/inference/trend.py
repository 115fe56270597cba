"""The trend's mean slope per step, in the units of the values, and what least squares says."""

import math

import numpy as np

from rlm.inference.fitted import Fitted
from rlm.model.model import Model
from rlm.model.terms import Curve


def slope(fitted: Fitted, quantile: float) -> float:
    """Return a quantile of the latent slope, as it moves the values."""
    return fitted.coefficient("slope", quantile) * per_step(fitted.model)


def per_step(model: Model) -> float:
    """Return the rise of the values in a step, for each unit of the coefficient "slope"."""
    pulls = model.anomalies / model.spread(model.time) / model.spread.unit
    return 2 / (model.n - 1) * model.observation.slope_unit(pulls)


def least_squares(model: Model) -> tuple[float, float]:
    """Return the slope and its standard error, were the errors independent."""
    mean = Curve(tuple(term for term in model.mean.terms if not term.nuisance))
    seen, index = model.observation.seen, mean.names.index("slope")
    design, values = mean.columns(model.time[seen]), model.observation.modelled[seen]
    size = float(np.abs(values).max())
    values = values / size - np.mean(values / size)
    inverse = np.linalg.pinv(design.T @ design)
    coefficients = inverse @ (design.T @ values)
    left = values - design @ coefficients
    variance = left @ left / (len(values) - len(coefficients)) * inverse[index, index]
    per_step = 2 * size / (model.n - 1)
    return float(coefficients[index]) * per_step, math.sqrt(variance) * per_step
