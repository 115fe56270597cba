"""The powers of the lag that make up an autocovariance (Section 2).

Every second term of the paper has one of two origins: the second power in the latent
autocovariance, or the first power of the correlation in the remainder.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rlm._core import checks
from rlm._core.checks import Floats
from rlm.processes import FARIMA, FGN, Discretized, PowerLaw, Process
from rlm.quantizers import Rounding
from rlm.theory import _inputs

# Exponents this close count as equal, so that a float can stand for H = 5/6.
_TIE = 1e-12
_MOST_TERMS = 10**6


@dataclass(frozen=True)
class Term:
    r"""The second term of an expansion: what the exact value exceeds the leading term by.

    It is :math:`c\,x^a` or :math:`c\,x^a\,|\ln x|`. Call it with lags, frequencies or box sizes.

    Attributes
    ----------
    coefficient, exponent : float
        :math:`c` and :math:`a`.
    logarithmic : bool
        Whether the term has the factor :math:`|\ln x|`.
    order : float
        Relative to the leading term it vanishes like :math:`k^{-\text{order}}`,
        :math:`\omega^\text{order}` or :math:`m^{-\text{order}}`, the logarithm aside.
    source : str
        Where it comes from, in words.
    case : int or None
        For the spectrum of a discretized process, the case of Proposition 4.

    Examples
    --------
    >>> import rlm
    >>> term = rlm.theory.spectral_correction(rlm.Discretized(rlm.FGN(0.9), rlm.Sign()))
    >>> term.case, round(term.exponent, 6), round(term(0.01), 4)
    (2, -0.4, 0.1427)
    """

    coefficient: float
    exponent: float
    logarithmic: bool
    order: float
    source: str
    case: int | None = None

    def __call__(self, x: ArrayLike) -> Any:
        values = _inputs.between("x", x)
        power = self.coefficient * values**self.exponent
        return checks.unwrap(power * np.abs(np.log(values)) if self.logarithmic else power)


class _Power(NamedTuple):
    """The term amplitude * k^-decay of an autocovariance, and its origins."""

    amplitude: float
    decay: float
    from_latent: bool
    from_remainder: bool

    @property
    def source(self) -> str:
        origins = "the second power of the latent autocovariance", "the tail of the remainder"
        return " and ".join(compress(origins, (self.from_latent, self.from_remainder)))


def tail_expansion(process: Process) -> tuple[Floats, Floats]:
    r"""Return the arrays of :math:`b_i` and :math:`\beta_i` of a latent process (Definition 2).

    .. math:: \gamma(k) \sim k^{2H-2} \sum_i b_i k^{-\beta_i}

    For fGn and fARIMA the spectral density is :math:`c\,\omega^{1-2H}(1 + \kappa\omega^2 + \dots)`,
    so that :math:`\beta_1 = 2` and :math:`b_1 = -\kappa\,(2-2H)(3-2H)\,b_0`. Of their
    infinitely many terms, these two are returned.

    Examples
    --------
    >>> import rlm
    >>> b, beta = rlm.theory.tail_expansion(rlm.FGN(0.7))
    >>> b.round(6).tolist(), beta.tolist()
    ([0.28, 0.0224], [0.0, 2.0])
    """
    _inputs.split(process)
    if isinstance(process, PowerLaw):
        return np.array(process.coefficients), np.array(process.exponents)
    if isinstance(process, FGN):
        curvature = -1 / 12
    elif isinstance(process, FARIMA):
        filters = _spread([1.0, *np.negative(process.ar)]) - _spread([1.0, *process.ma])
        curvature = (process.hurst - 0.5) / 12 + filters
    else:
        raise ValueError(
            "the powers in the autocovariance are known for FGN, FARIMA and PowerLaw, "
            f"not for {type(process).__name__}"
        )
    decay = 2 - 2 * process.hurst
    ratio = -curvature * decay * (decay + 1)
    return process.tail_amplitude * np.array([1.0, ratio]), np.array([0.0, 2.0])


def second_hermite_order(process: Discretized) -> int:
    r"""Return the degree :math:`j_1` of the second non-zero Hermite coefficient.

    .. math:: j_1 = \min\{j \ge 2 : g_j \ne 0\}

    It is 3 for signs and for a grid that is symmetric about the mean, and 2 for any other grid.
    A latent process or a linear quantizer has none, and is refused.

    Examples
    --------
    >>> import rlm
    >>> grids = rlm.Rounding(2.0), rlm.Rounding(2.0, offset=0.5)
    >>> seen = [rlm.Discretized(rlm.FGN(0.7), grid) for grid in grids]
    >>> [rlm.theory.second_hermite_order(process) for process in seen]
    [3, 2]
    """
    if not isinstance(process, Discretized):
        raise ValueError(f"process must be an rlm.Discretized, not {process!r}")
    order = _second_order(process)
    if order is None:
        raise ValueError("the quantizer is linear: it has no second Hermite coefficient")
    return order


def cauchy_product(
    coefficients: ArrayLike, exponents: ArrayLike, power: int
) -> tuple[Floats, Floats]:
    r"""Raise a finite sum of powers of the lag to a power (Proposition 4).

    .. math:: \Big(\sum_i b_i k^{-\beta_i}\Big)^{2j+1}
        = \sum_i \tilde b_{j,i}\,k^{-\tilde\beta_{j,i}}

    The `coefficients` are :math:`b_i`, the `exponents` are :math:`\beta_i`, and the `power` is
    :math:`2j + 1`. The result is the arrays of :math:`\tilde b_{j,i}` and
    :math:`\tilde\beta_{j,i}`, by rising exponent, with equal ones merged.

    Examples
    --------
    >>> import rlm
    >>> b, beta = rlm.theory.cauchy_product([1, 2], [0, 0.5], 3)
    >>> b.tolist(), beta.tolist()
    ([1.0, 6.0, 12.0, 8.0], [0.0, 0.5, 1.0, 1.5])
    """
    b, beta = checks.sequence("coefficients", coefficients), checks.sequence("exponents", exponents)
    if not b or len(b) != len(beta):
        raise ValueError(
            f"coefficients and exponents must pair up, but there are {len(b)} and {len(beta)}"
        )
    product, powers = np.ones(1), np.zeros(1)
    for _ in range(checks.integer("power", power, 0, 1000)):
        if len(powers) * len(b) > _MOST_TERMS:
            raise ValueError(f"the product has over {_MOST_TERMS:,} terms; lower power")
        sums = np.add.outer(powers, beta).ravel()
        ranks = np.argsort(sums)
        starts = np.flatnonzero(np.diff(sums[ranks], prepend=-np.inf) > _TIE)
        product = np.add.reduceat(np.outer(product, b).ravel()[ranks], starts)
        powers = sums[ranks][starts]
    return product, powers


def _spread(weights: Sequence[float]) -> float:
    """Return v such that the squared gain of a filter is its value at 0 times 1 - v omega^2."""
    lags, shares = np.arange(len(weights)), np.divide(weights, sum(weights))
    return float(shares @ lags**2 - (shares @ lags) ** 2)


def _second_order(seen: Discretized) -> int | None:
    if isinstance(seen.quantizer, Rounding):
        # On a fine grid the coefficients underflow, so we go by symmetry.
        turns = 2 * seen.quantizer.offset / seen.quantizer.step
        return 3 if abs(math.remainder(turns, 1.0)) < _TIE else 2
    sizes = np.abs(seen.hermite_coefficients(64)[1:])
    orders = np.flatnonzero(sizes[1:] > 1e-10 * sizes.max())
    return int(orders[0]) + 2 if orders.size else None


def _second_power(process: Process) -> _Power:
    """Return the slowest power after the leading one; an infinite decay if there is none."""
    latent, scaling = _inputs.split(process)
    b, beta = tail_expansion(latent)
    decay = 2 - 2 * latent.hurst
    powers = [_Power(0.0, math.inf, False, False)]
    if len(b) > 1:
        powers.append(_Power(scaling * b[1], decay + beta[1], True, False))
    if isinstance(process, Discretized) and (j := _second_order(process)):
        amplitude = process.hermite_coefficients(j)[j] ** 2 * (b[0] / latent.variance) ** j
        powers.append(_Power(amplitude, j * decay, False, True))
    least = min(power.decay for power in powers)
    tied = [power for power in powers if power.decay <= least + _TIE]
    return _Power(
        float(sum(power.amplitude for power in tied)),
        1.0 if abs(least - 1) <= _TIE else float(least),
        any(power.from_latent for power in tied),
        any(power.from_remainder for power in tied),
    )
