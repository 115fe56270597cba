"""The normal law in a cell, against mpmath."""

import math

import mpmath
import numpy as np
import pytest

from rlm.statespace import truncated as module
from rlm.statespace.truncated import truncated

INF = math.inf
CELLS = [
    (-1.0, 0.5), (0.3, INF), (-INF, 2.0), (-INF, INF), (-INF, -7.0), (-12.0, 3.0), (8.0, 8.5),
    (24.0, 30.0), (26.0, 26.1), (-60.0, -59.0), (40.0, INF), (0.7, 0.7001), (-5.0, -4.9995),
    (0.0, 0.005),
]  # fmt: skip


def log_mass(low, high):
    if low + high < 0:
        low, high = -high, -low
    return mpmath.log((mpmath.erfc(low / mpmath.sqrt(2)) - mpmath.erfc(high / mpmath.sqrt(2))) / 2)


def derivatives(low, high):
    """Of the log mass, as the bounds t become t - a - b t."""
    low, high = (mpmath.mpf(min(max(bound, -1000), 1000)) for bound in (low, high))

    def moved(a, b):
        return log_mass(low - a - b * low, high - a - b * high)

    with mpmath.workdps(40):
        orders = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
        return [float(mpmath.diff(moved, (0, 0), order)) for order in orders]


@pytest.mark.parametrize(("low", "high"), CELLS)
def test_the_moments_are_the_derivatives_of_the_log_mass(low, high):
    value, by_shift, by_stretch, *second = derivatives(low, high)
    law = truncated(np.array([low]), np.array([high]))
    assert law.log_mass[0] == pytest.approx(value, rel=1e-9, abs=1e-12)
    assert law.mean[0] == pytest.approx(by_shift, rel=1e-9, abs=1e-12)
    assert law.square[0] - 1 == pytest.approx(by_stretch, rel=1e-8, abs=1e-9)
    assert np.ravel(law.curvature) == pytest.approx(-np.array(second), rel=1e-4, abs=1e-4)


def test_a_point_has_its_density():
    law = truncated(np.array([1.5]), np.array([1.5]))
    assert law.log_mass[0] == pytest.approx(float(mpmath.log(mpmath.npdf(1.5))))
    assert (law.mean[0], law.square[0]) == (1.5, 2.25)


@pytest.mark.parametrize(("low", "high"), CELLS)
@pytest.mark.parametrize(("moved", "widened"), [(1e-6, 0), (0, 1e-6)])
def test_a_neighbours_update_is_that_of_its_own_cut(low, high, moved, widened):
    def exact(moved, widened):
        bounds = (np.array([[low], [high]]) - moved) / (1 + widened)
        mean, variance = module.mean_and_variance(*bounds)
        return np.array([mean / (1 + widened), (1 - variance) / (1 + widened) ** 2])

    law = module.moments(np.array([low]), np.array([high]))
    change = np.subtract(module.update(law, moved, widened), module.update(law, 0, 0))
    wanted = (exact(100 * moved, 100 * widened) - exact(-100 * moved, -100 * widened)) / 200
    np.testing.assert_allclose(change / 1e-6, wanted / 1e-6, atol=1e-4)


def test_the_kernel_has_the_same_moments():
    kernel = pytest.importorskip("rlm.statespace._kernel")
    ours, theirs = module.moments(*np.transpose(CELLS)), [kernel._moments(*cell) for cell in CELLS]
    np.testing.assert_allclose(np.transpose(theirs)[:3], ours[:3], rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(np.transpose(theirs)[3:], ours[3:], rtol=1e-4, atol=1e-4)
