"""The information bound, against Whittle's formula for series that are not rounded."""

import math

import numpy as np
import pytest

import rlm


def test_with_an_ar_term_it_is_whittles():
    ar, n = 0.3, 4096
    cross = -math.log(1 - ar) / ar
    information = n * np.array([[math.pi**2 / 6, cross], [cross, 1 / (1 - ar**2)]])
    exact = math.sqrt(np.linalg.inv(information)[0, 0])
    assert rlm.information_bound(rlm.FARIMA(0.7, ar=[ar]), None, n) == pytest.approx(exact, 0.1)


def test_the_signs_of_white_noise_keep_two_over_pi_of_the_precision():
    """Each correlation is 2/pi of the latent one, and is as noisy."""
    exact = math.sqrt(6 / 2**16) / math.pi * math.pi / 2
    bound = rlm.information_bound(rlm.FARIMA(0.5), rlm.Sign(), 2**16)
    assert bound == pytest.approx(exact, rel=0.08)


def test_a_grid_that_nothing_crosses_leaves_nothing():
    assert rlm.information_bound(rlm.FGN(0.7), rlm.Rounding(100.0), 2**14) == math.inf


def test_other_processes_are_refused():
    with pytest.raises(ValueError, match="an FGN or a FARIMA"):
        rlm.information_bound(rlm.Discretized(rlm.FGN(0.7), rlm.Sign()), None, 1000)
