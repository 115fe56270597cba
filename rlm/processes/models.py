"""The models that are fitted, as functions of a vector of free parameters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from rlm._core import checks
from rlm._core.checks import Floats
from rlm.processes.base import Process
from rlm.processes.farima import FARIMA
from rlm.processes.fgn import FGN

_MAX_ORDER = 6


@dataclass(frozen=True)
class Model:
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

    def filters(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Return the AR and the MA coefficients."""
        ar, ma = np.split(parameters[1 : 1 + self.p + self.q], [self.p])
        return _from_partials(ar), -_from_partials(ma)

    def process(self, parameters: Floats) -> Process:
        if self.name == "fgn":
            return FGN(parameters[0])
        ar, ma = self.filters(parameters)
        return FARIMA(parameters[0], ar.tolist(), ma.tolist())


def _from_partials(partials: Floats) -> Floats:
    coefficients = np.empty(0)
    for partial in partials:
        coefficients = np.append(coefficients - partial * coefficients[::-1], partial)
    return coefficients
