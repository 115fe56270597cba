"""Checks shared by the asymptotic forms."""

import math

import numpy as np
from numpy.typing import ArrayLike

from rlm._core import checks
from rlm._core.checks import Floats
from rlm.processes import Discretized, Process
from rlm.processes.base import check_process


def between(name: str, values: ArrayLike, low: float = 0.0, high: float = math.inf) -> Floats:
    """Return numbers that all lie strictly between `low` and `high`."""
    array = checks.finite(name, values)
    outside = (array <= low) | (array >= high)
    if outside.any():
        checks.real(name, float(array[outside][0]), low, high)
    return array


def counts(name: str, values: ArrayLike) -> Floats:
    """Return whole numbers from 1 up, with no upper limit."""
    return between(name, checks.whole(name, values))


def frequencies(omega: ArrayLike) -> Floats:
    """Return the sizes of frequencies that are non-zero and within [-pi, pi]."""
    array: Floats = np.abs(checks.finite("omega", omega))
    outside = (array == 0) | (array > math.pi * (1 + 1e-12))
    if outside.any():
        raise ValueError(f"omega must be non-zero and at most pi in size, not {array[outside][0]}")
    return array


def split(process: Process) -> tuple[Process, float]:
    """Return the latent process and the scaling factor, refusing short memory."""
    if check_process(process).hurst <= 0.5:
        raise ValueError(
            f"the asymptotic forms need long memory, but hurst is {process.hurst}, not above 0.5"
        )
    if isinstance(process, Discretized):
        return process.latent, process.scaling_factor
    return process, 1.0
