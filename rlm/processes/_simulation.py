"""Exact simulation of a stationary Gaussian process from its autocovariance."""

import functools
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import fft, special

from rlm._core.checks import Floats

_BLOCK = 2**16
_LARGEST_EMBEDDING = 2**22
_LONGEST_RECURSION = 2**16


class _Covariance(Protocol):
    def _autocovariance(self, lags: Floats) -> Floats: ...

    def __hash__(self) -> int: ...


@dataclass(frozen=True, eq=False)
class _Circulant:
    """Paths as the Fourier transform of independent normals, scaled by root eigenvalues."""

    n: int
    amplitudes: Floats

    @property
    def draws(self) -> int:
        return len(self.amplitudes)

    def transform(self, normals: Floats) -> Floats:
        normals *= self.amplitudes
        paths: Floats = fft.irfft(normals.view(np.complex128), norm="forward", overwrite_x=True)
        return paths[:, : self.n]


@dataclass(frozen=True, eq=False)
class _Recursion:
    """Paths drawn point by point from the law given the past (Durbin-Levinson)."""

    autocovariance: Floats

    @property
    def draws(self) -> int:
        return len(self.autocovariance)

    def transform(self, normals: Floats) -> Floats:
        gamma, paths = self.autocovariance, normals
        weights, error = np.empty(0), gamma[0]
        paths[:, 0] *= np.sqrt(error)
        for t in range(1, len(gamma)):
            partial = (gamma[t] - weights @ gamma[1:t]) / error
            error *= 1 - partial**2
            if not error > 0:
                raise ValueError(f"the autocovariance is not positive definite at lag {t}")
            weights = np.append(partial, weights - partial * weights[::-1])
            paths[:, t] = (paths[:, :t] * weights).sum(axis=1) + np.sqrt(error) * paths[:, t]
        return paths


def simulate(process: _Covariance, n: int, size: int, rng: np.random.Generator) -> Floats:
    """Return `size` paths. The first rows do not depend on how many follow."""
    method = sampler(process, n)
    paths = np.empty((size, n))
    stride = max(1, _BLOCK // method.draws)
    for start in range(0, size, stride):
        block = paths[start : start + stride]
        block[:] = method.transform(rng.standard_normal((len(block), method.draws)))
    return paths


def sampler(process: _Covariance, n: int) -> _Circulant | _Recursion:
    """Return what turns rows of `.draws` normals, which it overwrites, into paths."""
    return (_short_sampler if n <= 2**17 else _long_sampler)(process, n)


def _build(process: _Covariance, n: int) -> _Circulant | _Recursion:
    half = fft.next_fast_len(n, real=True)
    row = process._autocovariance(np.arange(half + 1.0))
    while True:
        eigenvalues = fft.dct(row, type=1)
        # Only what the transform's own rounding can explain counts as zero.
        if eigenvalues.min() >= -8 * np.finfo(float).eps * np.abs(row).sum():
            power = np.maximum(eigenvalues, 0.0) / (4 * half)
            power[[0, -1]] *= 2
            return _Circulant(n, np.repeat(np.sqrt(power), 2))
        half *= 2
        if half > max(_LARGEST_EMBEDDING, 4 * n) or half > 64 * n + 4096:
            break
        # Lags from n on are ours to choose: level them off, so that the circle has no kink.
        lags = np.arange(half + 1.0)
        row = process._autocovariance(lags)
        kept = special.ndtr(8 - 16 * (lags[n:] - n) / (half - n))
        row[n:] = row[-1] + (row[n:] - row[-1]) * kept
    if n > _LONGEST_RECURSION:
        raise ValueError(
            f"this autocovariance has no positive circulant embedding at n = {n:,}; "
            f"n up to {_LONGEST_RECURSION:,} can be simulated without one"
        )
    return _Recursion(process._autocovariance(np.arange(float(n))))


_short_sampler = functools.lru_cache(maxsize=16)(_build)
_long_sampler = functools.lru_cache(maxsize=1)(_build)
