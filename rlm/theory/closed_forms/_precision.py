"""Working precision and input checks for the closed forms."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeAlias

import mpmath
from mpmath import mpf

from rlm._core import checks

Real: TypeAlias = float | str | mpf

_GUARD_DIGITS = 15
# mpmath has one working precision for all threads.
_TURN = threading.RLock()


@contextmanager
def precision(digits: int, extra: int = 0) -> Iterator[None]:
    """Work with guard digits, and with `extra` more where a sum is known to cancel."""
    with _TURN, mpmath.workdps(checks.integer("digits", digits, 1, 10**5) + _GUARD_DIGITS + extra):
        yield


def real(value: Real, name: str) -> mpf:
    """Return a finite real number at the working precision."""
    try:
        number = mpmath.mpmathify(value)
    except (TypeError, ValueError, AttributeError):
        number = None
    if not isinstance(number, mpf) or not mpmath.isfinite(number):
        raise ValueError(f"{name} must be a finite real number, not {value!r}")
    return number


def positive(value: Real, name: str) -> mpf:
    """Return a positive real number at the working precision."""
    number = real(value, name)
    if number <= 0:
        raise ValueError(f"{name} must be positive, not {value!r}")
    return number


def level_count(chi: mpf) -> int:
    """Return how many levels above zero carry mass at the working precision."""
    return int(mpmath.sqrt(2 * chi * mpmath.ln(10) * mpmath.mp.dps)) + 3
