"""Stretches of a record over which something holds."""

import numpy as np


def runs_of(flags: np.ndarray) -> np.ndarray:
    """Return the start and the stop of each run of true flags, one run to a row."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
