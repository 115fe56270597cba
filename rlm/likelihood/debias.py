"""Take off the bias of the single pass, by simulating records from the fit.

After a long stay in one cell the state's law is far from normal, and the filter's maximum is too
low in H. The remedy is indirect inference: find the process whose simulated records have, on
average, their maximum where the real record has its own.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator

import numpy as np

from rlm._core.checks import Floats
from rlm.likelihood.filter import Observations
from rlm.likelihood.objective import Evaluation, Point, evaluate

ROUNDS = 2
"""At most. The second is for a bias so large that it differs at the corrected point."""

_SIZE = 0.03  # The bias in H is of the order of this times haze / (1 - haze).
_LEAST_FOLLOWED = 0.5


def unbiased(
    top: Evaluation, count: int, rng: np.random.Generator, tick: Callable[[], object]
) -> tuple[Point, float]:
    """Return the process behind the maximum `top`, from `count` simulated records a round.

    The second result is the factor by which this correction raises its variance.
    """
    # A bias that is slight beside the noise of the simulations is taken off only in part.
    expected = _SIZE * top.haze / (1.001 - top.haze)
    trust = float(expected**2 / (expected**2 + top.covariance[0, 0] / count))
    point = truth = top.point
    # One seed would give every record the same error, and so a bias. The ties are the record's
    # own, and do not depend on its units.
    cells = point.record.cells
    ties = zlib.crc32(np.packbits((cells[:, 1:] == cells[:, :-1]).all(axis=0)).tobytes())
    seeds = np.random.SeedSequence([ties, int(rng.integers(2**63))]).spawn(count)
    errors = []
    for _ in range(ROUNDS):
        gradient, information = np.zeros_like(top.gradient), np.zeros_like(top.information)
        for each in evaluate((point, data) for data in _records(truth, top, seeds)):
            tick()
            if np.isfinite(each.height):
                gradient += each.gradient / count
                information += each.information / count
        # The prior holds what the record hardly shows, where a linear step could go anywhere.
        error = np.linalg.solve(information + 10 * np.eye(len(gradient)), gradient)
        error = trust * error + (1 - trust) * (truth.parameters - point.parameters)
        truth = truth.moved(-error / max(1.0, float(np.abs(error[:-1]).max()) / 0.2))
        errors.append(error[0])
        if error[0] ** 2 < top.covariance[0, 0]:
            break
    # If the bias grows with H, the maximum follows only a share of a change in the truth, and to
    # undo that magnifies its noise. The second round shows the share, roughly: hence the limits.
    followed = np.clip(1 - errors[1] / errors[0], _LEAST_FOLLOWED, 1) if errors[1:] else 1
    return truth, float((1 + trust**2 / count) / followed**2)


def _records(
    truth: Point, top: Evaluation, seeds: list[np.random.SeedSequence]
) -> Iterator[Observations]:
    """Yield records of a process, with the real record's mean, spread, grid and gaps."""
    record, system = truth.record, truth.system()
    data = record.data
    project = np.linalg.pinv(data.design[record.seen])
    # A record turned upside down gets its simulations upside down, and so the same answer.
    lows = record.cells[0, record.seen]
    upright = 1.0 if lows[np.argmax(lows != lows[0])] > lows[0] else -1.0
    for seed in seeds:
        rng = np.random.default_rng(seed)
        latent: Floats = upright * data.spread * system.simulate(record.n, rng)
        # Long memory moves a sample's mean, and with it the place where the grid cuts.
        latent += data.design @ (top.coefficients[0] - project @ latent[record.seen])
        if record.integrated:
            width = min(data.high[0] - data.low[0], 1e3)
            latent = latent.cumsum() - latent[0] + upright * rng.uniform(-0.5, 0.5) * width
        yield record.recorded(latent)
