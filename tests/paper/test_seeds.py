"""Whatever takes `seed` takes `rng`, and means the same by it."""

import inspect

import numpy as np
import pytest

import rlm
from rlm._core.checks import whole_seed
from rlm.paper import figures


def test_every_function_with_a_seed_takes_rng():
    things = [getattr(m, name) for m in (rlm, rlm.paper, figures) for name in m.__all__]
    arguments = [inspect.signature(f).parameters for f in filter(inspect.isfunction, things)]
    seeded = [names for names in arguments if "seed" in names]
    assert len(seeded) >= 7 and all("rng" in names for names in seeded)


def test_the_tables_take_either():
    def means(**seed):
        return rlm.paper.reproduce(2, n_jobs=1, tables=[1], **seed)["mean"].tolist()

    assert means(rng=3) == means(seed=3) != means(rng=np.random.default_rng(3))
    with pytest.raises(ValueError, match="only one"):
        means(seed=3, rng=3)


def test_the_figures_take_either():
    def points(**seed):
        (ax,) = figures.figure4(hursts=[0.7], lengths=[256], **seed).axes
        return [line.get_ydata().tolist() for line in ax.lines]

    assert points(rng=3) == points(seed=3) != points()


def test_spawned_sequences_stay_apart():
    assert len({whole_seed(0, child) for child in np.random.SeedSequence(1).spawn(2)}) == 2
