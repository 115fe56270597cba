"""Fractional noise and fGn as sums of a few AR(1) series, for any H from 0 to 3/2.

The transfer function is fitted by a weighted sum of AR(1) filters that share one innovation. Their
poles are fixed, and crowd towards 1 until the slowest outlasts the record, so their number grows
only as log n.
"""

import functools
import math

import numpy as np
from scipy import special

from rlm._core.checks import Floats
from rlm.statespace.system import frequency_nodes

_POLE_RATIO = 3.5
_CEPSTRUM = 128


@functools.lru_cache(maxsize=16)
def poles(n: int, fine: bool = False) -> Floats:
    """Return the poles for a record of n steps. With `fine`, one more quarters the error."""
    count = 1 + round(math.log(0.5 * n / 0.05) / math.log(_POLE_RATIO))
    # The fast poles are close together for the sake of a low H, whose spectrum they must raise.
    return np.array(
        [-0.3, 0.0, 0.2, *([0.35] if fine else []), *(1 - np.geomspace(0.5, 0.05 / n, count))]
    )


@functools.lru_cache(maxsize=16)
def _responses(n: int, fine: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return log(1 - z), and the transfer function of each pole, on the frequencies."""
    z = np.exp(-1j * frequency_nodes(n))
    return np.log(1 - z), 1 / (1 - np.outer(z, poles(n, fine)))


@functools.lru_cache(maxsize=64)
def weights(name: str, hurst: float, n: int, fine: bool = False) -> Floats:
    """Fit the poles' weights by least squares on the relative error of the transfer function.

    The innovations of "farima" or "fgn" then have about unit variance.
    """
    log_difference, responses = _responses(n, fine)
    log_target = (0.5 - hurst) * log_difference
    if name == "fgn":
        log_target = log_target + _fgn_phases(n) @ _fgn_cepstrum(hurst)
    # The nodes crowd at low frequencies, where a record has few ordinates and says least.
    emphasis = frequency_nodes(n) ** 0.25
    relative = responses * (emphasis * np.exp(-log_target))[:, None]
    design = np.vstack([relative.real, relative.imag])
    norms = np.linalg.norm(design, axis=0)
    wanted = np.append(emphasis, 0 * emphasis)
    return np.asarray(np.linalg.lstsq(design / norms, wanted, rcond=None)[0] / norms)


@functools.lru_cache(maxsize=16)
def _fgn_phases(n: int) -> np.ndarray:
    return np.exp(-1j * np.outer(frequency_nodes(n), np.arange(1, _CEPSTRUM)))


def _fgn_cepstrum(hurst: float) -> Floats:
    """Return the power series of the log of the causal filter that turns fARIMA into fGn."""
    cycles, power = np.arange(1, _CEPSTRUM + 1) / (2 * _CEPSTRUM), 2 * hurst + 1
    aliases = special.zeta(power, cycles) + special.zeta(power, 1 - cycles)
    log_ratio = np.log(aliases) + power * np.log(np.sin(math.pi * cycles) / math.pi)
    return np.fft.irfft(np.append(0.0, log_ratio))[1:_CEPSTRUM]
