"""A user's own function of the latent value."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rlm._core import checks
from rlm._core.checks import Floats
from rlm.quantizers.base import Quantizer
from rlm.quantizers.hermite import SERIES_ORDER, hermite_sums, power_series, terms_needed
from rlm.quantizers.law import Law, SeriesLaw

_REACH = 20.0
_GAUSS = np.polynomial.legendre.leggauss(16)
_LARGEST_RHO = 0.999


@dataclass(frozen=True)
class Transformation(Quantizer):
    r"""Any function of the latent value, as in Theorem 1.

    It serves the theory and simulation. The correction needs a staircase.

    Parameters
    ----------
    function : callable
        :math:`g`, applied to an array element by element. Its output must have a finite
        variance for Gaussian input.
    breaks : sequence of float
        Where it jumps or has a kink. The quadrature searches for such points, but can only
        be sure of those named.

    Notes
    -----
    The coefficients :math:`g_j` come from adaptive quadrature, and the covariance map from

    .. math:: G(\rho) = \sum_{j \ge 1} g_j^2 \rho^j.

    For a function that is not smooth, :math:`0.999 < |\rho| < 1` is out of reach and refused.

    Examples
    --------
    >>> import numpy as np, rlm
    >>> rlm.Transformation(np.exp).hermite_coefficients(2).round(4).tolist()
    [1.6487, 1.6487, 1.1658]
    """

    function: Callable[[Floats], ArrayLike]
    breaks: Sequence[float] = ()

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise ValueError(f"function must be callable, not {self.function!r}")
        object.__setattr__(self, "breaks", checks.sequence("breaks", self.breaks))

    def _apply(self, x: Floats) -> Floats:
        y = checks.floats("the output of function", self.function(x.copy()))
        if y.shape != x.shape:
            raise ValueError(f"function must keep the shape {x.shape}, but gave {y.shape}")
        return np.where(np.isnan(x), np.nan, y)

    def _law(self, mean: float, deviation: float) -> Law:
        def standardized(u: Floats) -> Floats:
            with np.errstate(all="ignore"):
                return checks.finite("the output of function", self._apply(mean + deviation * u))

        return _FunctionLaw(standardized, (np.array(self.breaks) - mean) / deviation)


def _lobatto(count: int) -> tuple[Floats, Floats]:
    """Return the rule with a node at each end, or rather a hair inside, clear of a named jump."""
    legendre = np.polynomial.Legendre.basis(count - 1)
    nodes = np.concatenate([[-1 + 1e-13], legendre.deriv().roots().real, [1 - 1e-13]])
    ends_exact = np.concatenate([[1], legendre(nodes[1:-1]), [1]])
    return nodes, 2 / (count * (count - 1) * ends_exact**2)


def _rule(
    lower: Floats, upper: Floats, rule: tuple[Floats, Floats] = _GAUSS
) -> tuple[Floats, Floats]:
    """Return nodes and normal-density weights, one row for each panel."""
    half = (upper - lower)[:, None] / 2
    nodes = lower[:, None] + half * (1 + rule[0])
    return nodes, half * rule[1] * np.exp(-(nodes**2) / 2) / math.sqrt(2 * math.pi)


class _FunctionLaw(SeriesLaw):
    """The law of g(U) for a standard normal U, by quadrature."""

    def __init__(self, function: Callable[[Floats], Floats], breaks: Floats) -> None:
        self._function = function
        edges = np.union1d(np.linspace(-_REACH, _REACH, 161), breaks[np.abs(breaks) < _REACH])
        self._edges = self._refine(edges)
        nodes, self._weights = _rule(self._edges[:-1], self._edges[1:])
        self._values = function(nodes)
        self.mean = self.moment(1)
        self.variance = self.moment(2, self.mean)

    def _refine(self, edges: Floats) -> Floats:
        """Halve each panel until its two halves agree with it."""

        def integral(lower: Floats, upper: Floats, rule: tuple[Floats, Floats] = _GAUSS) -> Floats:
            nodes, weights = _rule(lower, upper, rule)
            total: Floats = (weights * self._function(nodes)).sum(axis=1)
            return total

        lower, upper, closed = edges[:-1], edges[1:], _lobatto(12)
        tolerance = 1e-15 * np.abs(integral(lower, upper)).sum()
        for _ in range(60):
            # Gauss's rule is blind to a jump near its middle or its ends, so it is checked by
            # a cut off centre and by a rule that reaches the ends.
            cut = lower + 0.4 * (upper - lower)
            parts = integral(lower, cut, closed) + integral(cut, upper, closed)
            rough = np.abs(integral(lower, upper) - parts) > tolerance
            if not rough.any():
                return edges
            edges = np.union1d(edges, cut[rough])
            lower, upper = np.append(lower[rough], cut[rough]), np.append(cut[rough], upper[rough])
            if len(edges) > 20_000:
                break
        raise ValueError("function is too rough to integrate; for many steps use a Staircase")

    def moment(self, order: int, about: float = 0.0) -> float:
        with np.errstate(over="ignore"):
            terms = self._weights * (self._values - about) ** order
        if not np.isfinite(terms).all() or abs(terms[[0, -1]]).sum() > 1e-13 * abs(terms).sum():
            raise ValueError(f"function grows too fast for its moment of order {order} to be found")
        return float(terms.sum())

    def hermite(self, order: int) -> Floats:
        # H_j turns sqrt(j) radians per unit, and 16 nodes follow 8 radians.
        panels = math.ceil(2 * _REACH * math.sqrt(order + 1) / 8)
        edges = np.union1d(self._edges, np.linspace(-_REACH, _REACH, panels + 1))
        nodes, weights = (part.ravel() for part in _rule(edges[:-1], edges[1:]))
        coefficients = hermite_sums(nodes, weights * (self._function(nodes) - self.mean), order)
        coefficients[0] = self.mean
        # What is left of an exact zero is noise, and would pass for a Hermite order.
        coefficients[np.abs(coefficients) < 1e-13 * math.sqrt(self.moment(2))] = 0.0
        return coefficients

    def _remainder_near_ends(self, rho: Floats) -> Floats:
        missing = self.variance - self.gain**2 - self.remainder_series.sum()
        if missing < 1e-13 * self.variance:
            return np.asarray(np.polynomial.polynomial.polyval(rho, self.remainder_series), float)
        inner = np.where(rho == -1, 0.0, rho)
        if np.abs(inner).max() > _LARGEST_RHO:
            raise ValueError(
                f"for this function rho must be at most {_LARGEST_RHO} in size, or 1 or -1"
            )
        series = self.hermite(max(SERIES_ORDER, terms_needed(np.abs(inner).max()))) ** 2
        series[:2] = 0.0
        return np.where(rho == -1, self._mirrored() + self.gain**2, power_series(series, inner))

    def _mirrored(self) -> float:
        """Return G(-1)."""
        edges = np.union1d(self._edges, -self._edges)
        u, weights = _rule(edges[:-1], edges[1:])
        product = (self._function(u) - self.mean) * (self._function(-u) - self.mean)
        return float((weights * product).sum())
