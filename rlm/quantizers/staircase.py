"""Quantizers with finitely many levels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rlm._core import checks
from rlm._core.checks import Floats
from rlm.quantizers._step_law import StepLaw
from rlm.quantizers.base import Quantizer
from rlm.quantizers.law import Law


@dataclass(frozen=True)
class Staircase(Quantizer):
    r"""Any step function: a clipped scale, a rating, an uneven binning.

    Parameters
    ----------
    thresholds : sequence of float
        Where the steps are, in increasing order: :math:`t_1 < \dots < t_K`.
    levels : sequence of float
        The :math:`K + 1` values taken, from left to right. The correction needs them to
        rise throughout, or to fall throughout.

    Notes
    -----
    .. math:: g(x) = \ell_i \quad \text{for } t_i \le x < t_{i+1},

    with :math:`t_0 = -\infty` and :math:`t_{K+1} = \infty`.

    Examples
    --------
    >>> import rlm
    >>> rlm.Staircase([-1, 1], [1, 2, 3])([-5.0, 0.0, 1.0]).tolist()
    [1.0, 2.0, 3.0]
    """

    thresholds: Sequence[float]
    levels: Sequence[float]

    def __post_init__(self) -> None:
        thresholds = checks.sequence("thresholds", self.thresholds)
        levels = checks.sequence("levels", self.levels)
        if not thresholds or (np.diff(thresholds) <= 0).any():
            raise ValueError("thresholds must be one or more numbers in strictly increasing order")
        if len(levels) != len(thresholds) + 1:
            raise ValueError(
                f"levels must be one more than thresholds: {len(thresholds) + 1}, not {len(levels)}"
            )
        if len(set(levels)) == 1:
            raise ValueError("levels are all equal, so the staircase is constant")
        object.__setattr__(self, "thresholds", thresholds)
        object.__setattr__(self, "levels", levels)

    def _apply(self, x: Floats) -> Floats:
        cells = np.searchsorted(self.thresholds, x, side="right")
        return np.where(np.isnan(x), np.nan, np.array(self.levels)[cells])

    def _law(self, mean: float, deviation: float) -> Law:
        return StepLaw((np.array(self.thresholds) - mean) / deviation, np.array(self.levels))


@dataclass(frozen=True)
class Sign(Quantizer):
    r"""Keep only the sign: -1 below zero, +1 from zero up.

    As the ``quantizer`` of an estimator it stands for any two-valued series, in any coding
    and with any share of either value.

    For a latent mean of zero the covariance map is the arcsine law (Proposition 6):

    .. math:: G(\rho) = \frac{2}{\pi} \arcsin \rho.

    Examples
    --------
    >>> import rlm
    >>> rlm.Sign()([-0.3, 2.0]).tolist()
    [-1.0, 1.0]
    >>> round(rlm.Sign().covariance(0.5), 12)
    0.333333333333
    """

    def _apply(self, x: Floats) -> Floats:
        y = np.sign(x)
        y[y == 0] = 1.0
        return y

    def _law(self, mean: float, deviation: float) -> Law:
        return StepLaw(np.array([-mean / deviation]), np.array([-1.0, 1.0]))
