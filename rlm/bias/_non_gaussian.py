"""How much more a weighted sum of ordinates varies for g(X) than for a Gaussian series.

The sum is quadratic in g(X), and so splits into uncorrelated parts of degree 1, 2, ... in X.
"""

import functools
import math

import numpy as np
from scipy import fft, special

from rlm._core.checks import Floats
from rlm.processes import Discretized
from rlm.quantizers.hermite import power_series

_TERMS, _DEGREE = 1024, 6
_CLOSEST = 0.98  # Beyond this correlation, those terms do not sum Mehler's series.


def excess_variances(seen: Discretized, n: int, scores: list[Floats]) -> Floats:
    """Return the excess for each set of weights on 2 pi I(omega_j) / D_d, from j = 1.

    The part of degree 2 is taken whole, in place of the one that a Gaussian series would have.
    Of any other degree p we add what follows the sum of H_p(X): at p = 1, the sample mean.
    """
    rho, r = seen.latent.autocorrelation(np.arange(n)), np.arange(_TERMS)
    # Average lags k and n - k by their numbers of pairs, as a Fourier frequency does.
    rho += np.arange(n) / n * (np.roll(rho[::-1], 1) - rho)
    if np.abs(rho[1:]).max() > _CLOSEST:
        return np.zeros(len(scores))
    g = seen.hermite_coefficients(_TERMS + _DEGREE) / seen.variance**0.5
    g[0] = 0
    x, step = np.linspace(-12, 12, 48_000, retstep=True)
    square = (seen.quantizer(x * seen.latent.variance**0.5) - seen.mean) ** 2 / seen.variance
    square *= np.exp(-x * x / 2) * step / (2 * np.pi) ** 0.5

    @functools.cache
    def response(p: int, q: int) -> Floats:
        """E g^(p)(X(0)) g^(q)(X(k)) / sqrt(p! q!) at each lag, by Mehler's formula."""
        series = g[r + p] * g[r + q] * np.sqrt(special.comb(r + p, p) * special.comb(r + q, q))
        # At lag 0 the series diverges. The terms of one degree add up to a coefficient of g^2.
        first = 0 if p else square @ special.eval_hermitenorm(q, x) / math.factorial(q) ** 0.5 / 2
        return np.append(first, power_series(series, rho[1:]))

    f = [fft.rfft(rho**p).real for p in range(_DEGREE + 1)]
    loadings = []
    for p in 1, *range(3, _DEGREE + 1):
        terms = (
            special.comb(p, i) ** 0.5
            * response(*sorted((i, p - i)))
            * fft.irfft(f[i] * f[p - i], n)
            for i in range(p + 1)
        )
        loadings.append(fft.rfft(sum(terms)).real / np.sqrt(n * f[p][0]))
    pairs, squares = response(1, 1), fft.rfft(response(0, 2)).real * 8**0.5 / n
    excess = []
    for score in scores:
        a = np.pad(score, (1, n // 2 - len(score)))
        second = ((fft.rfft(fft.irfft(a, n) * pairs).real + a @ squares) * f[1]) ** 2
        gain = second.sum() - second[0] / 2 - ((a * g[1] ** 2 * f[1]) ** 2).sum()
        excess.append(gain + sum((a @ loading) ** 2 for loading in loadings))
    return np.array(excess)
