"""The models that are fitted, as functions of a vector of free parameters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from rlm._core import checks
from rlm._core.checks import Floats
from rlm.processes.farima import FARIMA
from rlm.processes.fgn import FGN

_MAX_ORDER = 6


@dataclass(frozen=True)
class Family:
    """fGn or fARIMA. The parameters are H, then partial autocorrelations for AR and for MA.

    Any partial autocorrelations inside (-1, 1) give a stationary, invertible filter.
    """

    name: str
    p: int
    q: int

    @classmethod
    def checked(cls, name: Any, order: Any) -> Self:
        if not isinstance(name, str) or name.lower() not in ("fgn", "farima"):
            raise ValueError(f"model must be 'fgn' or 'farima', not {name!r}")
        orders = checks.integers("order", order, 0, _MAX_ORDER)
        if orders.shape != (2,):
            raise ValueError(f"order must be the pair (p, q), not {order!r}")
        if name.lower() == "fgn" and orders.any():
            raise ValueError("fGn has no AR or MA part; with order=, use model='farima'")
        return cls(name.lower(), *orders.tolist())

    def __str__(self) -> str:
        return "fGn" if self.name == "fgn" else f"fARIMA({self.p}, d, {self.q})"

    def process(self, parameters: Floats) -> FGN | FARIMA:
        if self.name == "fgn":
            return FGN(parameters[0])
        ar, ma = np.split(parameters[1 : 1 + self.p + self.q], [self.p])
        return FARIMA(parameters[0], from_partials(ar).tolist(), (-from_partials(ma)).tolist())


def from_partials(partials: Floats) -> Floats:
    """Return an autoregression's coefficients from its partial autocorrelations, a row a lag."""
    coefficients = partials.copy()
    for lag in range(1, len(partials)):
        coefficients[:lag] -= partials[lag] * coefficients[:lag][::-1]
    return coefficients
