"""The paper's closed forms as printed, in arbitrary precision.

These are slow and exact, and share no code with the rest of the package, which is tested against
them. The latent variance is 1, and `chi` is that over the squared step. Each function returns an
mpmath number correct to `digits` digits, and leaves mpmath's global precision alone. Pass a string,
such as ``"0.1"``, for a decimal that a float cannot hold exactly.
"""

from rlm.theory.closed_forms._distribution import kurtosis, variance_ratio, zero_fraction
from rlm.theory.closed_forms._hermite import g1, g3, sign_coefficient
from rlm.theory.closed_forms._polylogarithm import cosine_series, polylog_expansion
from rlm.theory.closed_forms._zeta import binomial_zeta_sum, zeta_series

__all__ = [
    "binomial_zeta_sum",
    "cosine_series",
    "g1",
    "g3",
    "kurtosis",
    "polylog_expansion",
    "sign_coefficient",
    "variance_ratio",
    "zero_fraction",
    "zeta_series",
]
