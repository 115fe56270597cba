"""Cycles that stand out of a periodogram, however red it is."""

from __future__ import annotations

import itertools
import math
from functools import cached_property

import numpy as np
from scipy import optimize

from rlm._core.checks import Floats
from rlm._core.fourier import NO_POWER, ordinates

_NEIGHBOURS = 32


class Peaks:
    """The periodogram of a series, with the power law at its low end divided out.

    Each test compares a height with the upper quartile of its neighbours, which other peaks
    hardly move. Frequencies are counted in cycles over the whole series.
    """

    def __init__(self, series: Floats) -> None:
        self.n, self._series = len(series), series - series.mean()
        self.power = np.maximum(ordinates(self._series, self.n // 2), NO_POWER)
        self._low = min(max(int(self.n**0.6), 8), self.n // 2)

    @cached_property
    def _slope(self) -> float:
        power = self.power[: self._low]
        # Subtracting a season empties its ordinates, whose logarithms would then tilt the fit.
        logs = np.log(np.maximum(power, 0.01 * np.median(power)))
        return float(np.polyfit(np.log(np.arange(1.0, self._low + 1)), logs, 1)[0])

    def _flatten(self, power: Floats, cycles: Floats) -> Floats:
        # The highest frequency has one degree of freedom, and a longer tail.
        last = np.where(cycles > self.n / 2 - 0.25, 0.5, 1.0)
        flat: Floats = power * last * np.minimum(cycles, self._low) ** -self._slope
        return flat

    @cached_property
    def _flat(self) -> Floats:
        return self._flatten(self.power, np.arange(1.0, len(self.power) + 1))

    def _height(self, cycles: float) -> float:
        angles = np.arange(self.n) * (2 * math.pi * cycles / self.n)
        parts = np.cos(angles) @ self._series, np.sin(angles) @ self._series
        return float(parts[0] ** 2 + parts[1] ** 2) / (2 * math.pi * self.n)

    def chance(self, period: float) -> float:
        """Return the chance of so much power at a period that was chosen beforehand."""
        cycles = self.n / period
        start = max(min(round(cycles) - _NEIGHBOURS // 2, len(self._flat) - _NEIGHBOURS), 0)
        near = np.arange(start, min(start + _NEIGHBOURS, len(self._flat)))
        others = self._flat[near[np.abs(near + 1 - cycles) >= 1]]
        height = self._flatten(np.array(self._height(cycles)), np.array(cycles))
        return _chance(float(height), 1, others * (1 + 1 / cycles))

    def towering(self, level: float) -> list[int]:
        """Return the cycles of the peaks that chance makes less often than `level`, tallest first.

        A peak is one ordinate, or two side by side.
        """
        flat, peaks = self._flat, []
        for start, stop in itertools.pairwise(_block_edges(len(flat))):
            # One or two cycles in the whole record are a trend or long memory, not a season.
            peak = max(start, 2) + int(flat[max(start, 2) : stop].argmax())
            higher = peak + 1 < len(flat) and flat[peak + 1] > flat[peak - 1]
            beside = peak + 1 if higher else peak - 1
            others = np.append(flat[start : min(peak, beside)], flat[max(peak, beside) + 1 : stop])
            # The few lowest ordinates, where the flattening is least sure, get a wider margin.
            others = others * (1 + 2 / (peak + 1))
            one, two = flat[peak], flat[peak] + flat[beside]
            if 2 * len(flat) * min(_chance(one, 1, others), _chance(two, 2, others)) < level:
                peaks.append(peak + 1)
        return sorted(peaks, key=lambda peak: -self.power[peak - 1])

    def period(self, peak: int) -> float:
        """Return the period of the sinusoid behind a peak, whole if it cannot be told from that."""
        trials = np.minimum(peak + np.linspace(-1, 1, 9), self.n / 2)
        best = max(trials, key=self._height)
        cycles = optimize.minimize_scalar(
            lambda cycles: -self._height(cycles),
            bounds=(best - 0.25, min(best + 0.25, self.n / 2)),
            options={"xatol": 1e-4},
        ).x
        near = self.power[max(peak - _NEIGHBOURS // 2, 0) : peak + _NEIGHBOURS // 2]
        noise = float(np.median(near)) / math.log(2)
        # Twice the log-likelihood ratio is the loss of height over the noise, twice.
        whole = round(self.n / cycles)
        close = abs(self.n / whole - cycles) < 0.5
        if close and self._height(cycles) - self._height(self.n / whole) < 4 * noise:
            return float(whole)
        return float(self.n / cycles)


def _block_edges(count: int) -> list[int]:
    """Blocks that widen with frequency, over each of which the spectrum is nearly flat."""
    edges = [0]
    while (width := min(max(32, edges[-1] // 3), 4096)) * 1.5 < count - edges[-1]:
        edges.append(edges[-1] + width)
    return [*edges, count]


def _chance(height: float, terms: int, others: Floats) -> float:
    """The chance that a sum of one or two exponentials stands so far above the others' quartile."""
    rank = 3 * len(others) // 4
    ratio = height / np.partition(others, rank)[rank]
    # An exponential order statistic is a sum of independent exponentials with these rates.
    rates = len(others) - np.arange(rank + 1)
    single = math.exp(-np.log1p(ratio / rates).sum())
    return single * (1 + (terms - 1) * float(np.sum(ratio / (rates + ratio))))
