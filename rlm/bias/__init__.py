"""What an estimator does on a process, by theory and with no simulation.

The first-order prediction applies the estimator to the exact mean of the periodogram or of
:math:`F^2`. The second-order term, and DFA's spread, take the series to be Gaussian with the
process's exact autocovariance, so on a coarse grid they are too small. The estimators predicted
are the plain ones, without ``quantizer=``.

Every function takes a `process`, latent or discretized, and the length `n` of its series. `m`, `q`,
`box_sizes` and `order` are those of the estimator, and a sequence for `m` or `q` gives an array.
"""

from rlm.bias.dfa import dfa_spread, predicted_dfa
from rlm.bias.local_whittle import local_whittle_spread, predicted_local_whittle
from rlm.bias.tradeoff import Tradeoff, dfa_tradeoff, local_whittle_tradeoff

__all__ = [
    "Tradeoff",
    "dfa_spread",
    "dfa_tradeoff",
    "local_whittle_spread",
    "local_whittle_tradeoff",
    "predicted_dfa",
    "predicted_local_whittle",
]
