"""Theorem 2, Corollaries 5 and 6, Proposition 5 and Lemmas 2 to 4, against exact sums."""

from functools import partial

import mpmath
import numpy as np
from scipy import linalg, special

from rlm import theory
from rlm._core.checks import Floats
from rlm.paper.results._check import Checks, Evidence, above, equal, literal
from rlm.paper.results._tools import VARIANCE, farthest, limit, rounded, slope, two_powers
from rlm.processes import FGN, Process

_SIZES = np.array([2.0**14, 2.0**16])


def relative_excess(process: Process, sizes: Floats) -> Floats:
    """Return the exact E F^2 over its leading term, less 1."""
    exact: Floats = theory.expected_squared_fluctuation(process, sizes)
    return np.asarray(exact / theory.leading_squared_fluctuation(process, sizes) - 1)


def _second_term(process: Process, name: str, third: float) -> Evidence:
    """Compare with the stated second term, given the power by which the third falls faster."""
    term = theory.fluctuation_correction(process)

    def ratio(sizes: Floats) -> Floats:
        leading = theory.leading_squared_fluctuation(process, sizes)
        return np.asarray(relative_excess(process, sizes) * leading / term(sizes))

    small = 1 / np.log(_SIZES) if term.logarithmic else _SIZES**-third
    order = f"exponent {term.order:.3g}" + (" with a logarithm" if term.logarithmic else "")
    quantity = f"limit of (exact − leading)/second term, {name}, {order}"
    yield equal(quantity, limit(ratio, _SIZES, small), 1, 0.01)


def _theorem_2() -> Evidence:
    yield from _second_term(two_powers(0.7, 1.0), "H = 0.7, β = 1", third=0.6)
    yield from _second_term(two_powers(0.75, 0.2), "H = 0.75, β = 0.2", third=0.3)
    yield from _second_term(two_powers(0.7, 0.4), "H = 0.7, β = 2H − 1", third=0)
    order = -slope(partial(relative_excess, two_powers(0.7, 2.0)), *_SIZES)
    stated = theory.fluctuation_correction(two_powers(0.7, 2.0)).order
    yield equal("measured exponent, H = 0.7, β = 2", order, stated, 0.01)


def _corollary_5() -> Evidence:
    for hurst in 0.7, 0.85:
        latent = FGN(hurst, VARIANCE)
        stated = VARIANCE * theory.fluctuation_prefactor(hurst) * 4096 ** (2 * hurst)
        ratio = theory.expected_squared_fluctuation(latent, 4096) / stated
        yield equal(f"exact over D f(H) m²ᴴ at m = 4096, H = {hurst}", ratio, 1, 1e-6)
        order = -slope(partial(relative_excess, latent), 256, 1024)
        yield above(f"exponent of the relative correction, H = {hurst}", order, 1)


def _corollary_6() -> Evidence:
    yield from _second_term(rounded(FGN(0.7, VARIANCE)), "fGn, H = 0.7", third=0.8)
    yield from _second_term(rounded(FGN(5 / 6, VARIANCE)), "fGn, H = 5/6", third=0)
    yield from _second_term(rounded(FGN(0.85, VARIANCE)), "fGn, H = 0.85", third=0.1)
    slow = rounded(two_powers(0.75, 0.2))
    yield from _second_term(slow, "H = 0.75, β = 0.2", third=0.3)
    order = -slope(partial(relative_excess, slow), *_SIZES)
    yield literal(equal("measured exponent for that process, against 2H − 1", order, 0.5, 0.05))


def _scaled_errors(process: Process) -> Floats:
    """Return the leading term's error at (i, 2i) over i. The error is of order i, or i ln i."""
    errors = theory.partial_sum_covariance(process, 512)
    errors -= theory.leading_partial_sum_covariance(process, 512)
    i = np.array([64, 128, 256])
    return np.asarray(errors[i - 1, 2 * i - 1] / i)


def _proposition_5() -> Evidence:
    seen = rounded(FGN(0.7, VARIANCE))
    summed = linalg.toeplitz(seen.autocovariance(np.arange(64))).cumsum(axis=0).cumsum(axis=1)
    ratios = theory.partial_sum_covariance(seen, 64) / summed
    yield equal("the proof's Σ over the double sum of γ_d, worst entry", farthest(ratios), 1, 1e-9)
    ratios = theory.partial_sum_covariance(seen.latent, 64)
    ratios /= theory.leading_partial_sum_covariance(seen.latent, 64)
    yield equal("exact over leading term for fGn, worst entry", farthest(ratios), 1, 1e-9)
    _, before, after = _scaled_errors(seen)
    yield equal("factor on (exact − leading)/i as i doubles, rounded fGn", after / before, 1, 0.01)
    before, after = np.diff(_scaled_errors(two_powers(0.7, 0.4)))
    yield equal("ratio of two such steps in it, β = 2H − 1", after / before, 1, 0.03)


def _lemma_2() -> Evidence:
    for alpha in -1.5, 0.4:
        zeta = special.zeta(-alpha) + 1 / (alpha + 1) - 1 / 2 + alpha / 12
        remainder = theory.euler_maclaurin_remainder(alpha)
        yield equal(f"the limit of R({alpha}) against its value from ζ", remainder, zeta, 1e-9)
        zeta = -mpmath.zeta(-alpha, derivative=1) - 1 / (alpha + 1) ** 2 + 1 / 12
        remainder = theory.euler_maclaurin_remainder(alpha, logarithmic=True)
        yield equal(f"the limit of R̃({alpha}) against its value from ζ′", remainder, zeta, 1e-9)


def _gap(alpha: float, i: int) -> float:
    return float(
        theory.weighted_power_sum(i, alpha) - theory.weighted_power_sum_asymptote(i, alpha)
    )


def _lemma_3() -> Evidence:
    for alpha in 0.6, 1.5:
        quantity = f"sum less asymptote at i = 10⁵, α = {alpha}, against the constant −ζ(α − 1)"
        yield equal(quantity, _gap(alpha, 10**5), -special.zeta(alpha - 1), 1e-3)
    printed = theory.euler_maclaurin_remainder(0.6) - theory.euler_maclaurin_remainder(-0.6)
    gap = _gap(0.6, 10**5) - 10**5 * printed
    quantity = "the same at α = 0.6 with R(α) for R(−α)"
    yield literal(equal(quantity, gap, -special.zeta(-0.4), 1), misprint=True)


def _lemma_4() -> Evidence:
    yield equal("sum less asymptote at i = 10⁵, α = 1, against 1/2", _gap(1, 10**5), 0.5, 1e-3)
    constant = -1 - np.euler_gamma
    yield equal(
        "the same at α = 2, against −1 less Euler's constant", _gap(2, 10**5), constant, 1e-3
    )


CHECKS: Checks = {
    "Theorem 2": _theorem_2,
    "Corollary 5": _corollary_5,
    "Corollary 6": _corollary_6,
    "Proposition 5": _proposition_5,
    "Lemma 2": _lemma_2,
    "Lemma 3": _lemma_3,
    "Lemma 4": _lemma_4,
}
