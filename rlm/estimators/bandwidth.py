"""How many of the lowest frequencies an estimator uses."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rlm._core import checks
from rlm._core.checks import Integers


def power_bandwidth(n: int, exponent: float) -> int:
    """Return the whole part of n to the power `exponent`."""
    # 1024 ** 0.6 is 64, which floating point gives as 63.99999999999999.
    return int(n**exponent + 1e-9)


def bandwidths(m: ArrayLike | None, n: int, minimum: int = 2) -> tuple[Integers, Any]:
    """Return the bandwidths as a flat array, and as the int or array that a result shows."""
    if m is None:
        m = power_bandwidth(n, 0.65)
    if np.ndim(m) == 0:
        single = checks.integer("m", m, minimum, n // 2)
        return np.array([single]), single
    values = checks.integers("m", m, minimum, n // 2)
    if values.ndim > 1:
        raise ValueError(f"m must be a number or a flat sequence, not of shape {values.shape}")
    return values, values
