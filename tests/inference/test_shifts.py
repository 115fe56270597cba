"""The places of jumps in level."""

import re

import numpy as np
import pytest

import rlm

pytestmark = pytest.mark.filterwarnings("ignore::rlm.RlmWarning")


@pytest.mark.parametrize("n", [2000, 13_000])
def test_each_jump_is_found_near_its_place(n):
    """The chance of missing a jump of two deviations by k steps falls like exp(-k / 2)."""
    places = [n // 4, 2 * n // 3]
    x = np.random.default_rng(0).standard_normal(n) + 2 * np.searchsorted(places, np.arange(n)) % 4
    found = rlm.fit(x, order=(0, 0), marginal="gaussian")
    shown = re.search(r"at position (.*?)\)", found.warnings[found.flags.index("shifts")])[1]
    named = np.array([int(each.replace(",", "")) for each in shown.split("; ")])
    assert all(np.abs(named - place).min() <= 20 for place in places)


def test_the_rival_has_as_many_ar_terms_as_the_fit():
    x = rlm.FARIMA(0.5, ar=[0.2, -0.7]).simulate(2000, rng=0) + (np.arange(2000) > 900)
    assert "shifts" in rlm.fit(x, order=(2, 0), season=None, marginal="gaussian").flags
