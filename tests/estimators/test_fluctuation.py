"""The NumPy path and the numba kernel, against each other and against independent references."""

import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rlm._core.compiled import compiled
from rlm.estimators.fluctuation import squared_fluctuation


@pytest.fixture(params=["numpy", "numba"])
def path(request, monkeypatch):
    if request.param == "numba":
        pytest.importorskip("numba")
    monkeypatch.setenv("RLM_NO_NUMBA", "1" if request.param == "numpy" else "0")


def example(kind, n):
    noise = np.random.default_rng(1).standard_normal(n)
    time = np.arange(n)
    return {
        "noise": lambda: noise,
        "far from zero": lambda: noise + 1e9,
        "random walk": lambda: noise.cumsum(),
        "mostly flat": lambda: 0.1 + (noise > 2.8),
        "trend": lambda: 0.1 * time,
        "outlier": lambda: noise + 1e7 * (time == 40),
        "signs": lambda: np.sign(np.convolve(noise, np.ones(30), "same")),
    }[kind]()


KINDS = ["noise", "far from zero", "random walk", "mostly flat", "trend", "outlier", "signs"]


def in_exact_arithmetic(series, size):
    profile = np.cumsum([Fraction(value) for value in series])
    boxes = profile[: len(series) // size * size].reshape(-1, size)
    time = np.array([Fraction(2 * t - size + 1, 2) for t in range(size)])
    fitted = (boxes.sum(axis=1) ** 2).sum() / size + ((boxes @ time) ** 2).sum() / (time @ time)
    return float(((boxes**2).sum() - fitted) / boxes.size)


@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_rational_arithmetic(path, kind):
    series = example(kind, 1700)
    sizes = np.array([3, 4, 7, 64, 257, 511, 512, 513, 1100, 1700])
    expected = [in_exact_arithmetic(series, size) for size in sizes.tolist()]
    np.testing.assert_allclose(squared_fluctuation(series[None], sizes, 1)[0], expected, rtol=1e-8)


@pytest.mark.parametrize("order", [1, 2, 3, 8])
def test_any_order_agrees_with_polynomial_fits(path, order):
    series = example("noise", 70_001)
    sizes = np.array([order + 2, 50, 5000, 33_000])
    expected = []
    for size in sizes:
        boxes = series.cumsum()[: len(series) // size * size].reshape(-1, size).T
        fit = np.polynomial.chebyshev.chebfit(np.linspace(-1, 1, size), boxes, order, full=True)
        expected.append(fit[1][0].sum() / boxes.size)
    result = squared_fluctuation(series[None], sizes, order)
    np.testing.assert_allclose(result[0], expected, rtol=1e-9)


def on_both_paths(rows, sizes):
    pytest.importorskip("numba")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RLM_NO_NUMBA", "0")
        fast = squared_fluctuation(rows, sizes, 1)
        patch.setenv("RLM_NO_NUMBA", "1")
        return fast, squared_fluctuation(rows, sizes, 1)


@pytest.mark.parametrize("kind", ["noise", "random walk", "mostly flat"])
def test_the_paths_agree_on_four_million_points(kind):
    sizes = np.array([4, 5, 11, 27, 91, 609, 4467, 65_536, 961_548, 2**20])
    np.testing.assert_allclose(*on_both_paths(example(kind, 2**22)[None], sizes), rtol=1e-8)


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.sampled_from(KINDS), st.integers(30, 3000), st.data())
def test_the_paths_agree_wherever_the_boxes_fall(kind, n, data):
    sizes = np.array(sorted(data.draw(st.sets(st.integers(3, n), min_size=1, max_size=8))))
    np.testing.assert_allclose(*on_both_paths(example(kind, n)[None], sizes), rtol=1e-8)


def test_the_kernel_needs_no_help_on_ordinary_series():
    pytest.importorskip("numba")
    rows = np.stack([example(kind, 2**14) for kind in ("noise", "signs", "mostly flat")])
    kernel = compiled("rlm.estimators._fluctuation_kernel", "all_series")
    assert np.isfinite(kernel(rows, np.arange(4, 4096, 37))).all()


@pytest.mark.parametrize("jump", [8, 9, 512, 513, 1025])
def test_flat_boxes_give_exactly_zero(path, jump):
    series = 0.1 + 0.7 * (np.arange(2048) >= jump)
    result = squared_fluctuation(series[None], np.array([4, 8, 700]), 1)[0]
    assert result[0] == result[1] == 0 < result[2]


def test_a_row_does_not_depend_on_its_neighbours(path):
    rows = np.random.default_rng(2).standard_normal((9, 5001))
    rows.flags.writeable = False
    sizes = np.array([4, 9, 100, 4500])
    alone = [squared_fluctuation(row[None], sizes, 1)[0] for row in rows]
    np.testing.assert_array_equal(squared_fluctuation(rows, sizes, 1), alone)


def test_temporaries_are_a_small_multiple_of_one_series(monkeypatch):
    monkeypatch.setenv("RLM_NO_NUMBA", "1")
    rows = np.random.default_rng(3).standard_normal((4, 2**19))
    tracemalloc.start()
    try:
        squared_fluctuation(rows, np.array([4, 1000, 2**17]), 1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 3.5 * rows[0].nbytes
