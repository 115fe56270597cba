"""Studies of series that the caller's own function draws."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import rlm
from rlm.study import each

study = partial(rlm.monte_carlo, estimators=lambda x: x[:, 0], replicates=5, n_jobs=1)
FGN = rlm.FGN(0.7)


def streams(count, seed=0):
    return map(np.random.default_rng, np.random.SeedSequence(seed).spawn(count))


def dated(x):
    return pd.Series(x, pd.date_range("2000-01-01", periods=len(x)))


def ragged(rng):
    return rng.standard_normal(rng.integers(100, 200))


def classes(rng):
    return dated(pd.cut(rng.standard_normal(100), [-9, 0, 1, 9], labels=["dry", "damp", "wet"]))


@pytest.mark.parametrize("replicates", [1, 33])
@pytest.mark.parametrize(
    ("latent", "n"),
    [
        (FGN, 300),
        (lambda rng: FGN.simulate(300, rng=rng), None),
        (lambda g: FGN.simulate(300, rng=g).tolist(), 300),
        (lambda n, rng: FGN.simulate(n, rng=rng), 300),
        (lambda size, g, /, scale=1: FGN.simulate(size, rng=g), 300),
        (lambda rng, n: dated(FGN.simulate(n, rng=rng)), 300),
        (FGN.simulate, 300),
        (partial(FGN.simulate, 300), None),
    ],
)
def test_every_way_to_draw_gives_what_a_plain_loop_does(latent, n, replicates):
    result = study(
        latent, n, estimators=[rlm.dfa, lambda x: x[:, 7]], replicates=replicates, seed=4
    )
    series = [FGN.simulate(300, rng=rng) for rng in streams(replicates, 4)]
    expected = [[rlm.dfa(x).hurst, x[7]] for x in series]
    np.testing.assert_allclose(result.estimate, np.ravel(expected), rtol=1e-9)
    assert set(result.observation) == {"unrounded"}
    assert list(result.columns[4:]) == ["estimate", "failure"]


@pytest.mark.parametrize("quantizer", [None, rlm.Rounding(0.5), rlm.Sign()])
def test_each_estimator_gets_its_own_copy_with_the_dates_and_gaps(quantizer):
    def record(rng):
        x = dated(ragged(rng))
        return x.where(rng.random(len(x)) < 0.9)[rng.random(len(x)) < 0.9]

    seen = []

    def vandal(y):
        seen.append(y.copy())
        y.iloc[:] = 0
        return 0

    study(record, quantizers=quantizer, estimators=[each(vandal), each(vandal)])
    for rng, *copies in zip(streams(5), seen[::2], seen[1::2], strict=True):
        x = record(rng)
        for y in copies:
            pd.testing.assert_series_equal(y, x if quantizer is None else quantizer(x))
            assert y.isna().equals(x.isna())


def test_a_table_reaches_an_estimator_whole():
    def table(rng):
        return pd.DataFrame(rng.random((9, 2)), columns=["y", "z"])

    result = study(table, estimators=lambda t: {"z": t.z.sum()})
    assert result.estimate.tolist() == [table(rng).z.sum() for rng in streams(5)]


def test_a_function_may_reuse_its_memory():
    out = np.empty(10)
    result = study(lambda rng: rng.random(out=out))
    assert result.estimate.tolist() == [rng.random() for rng in streams(5)]


def test_a_function_is_not_known_to_be_stationary():
    with pytest.warns(rlm.NonStationaryWarning):
        study(lambda rng: rng.standard_normal(500).cumsum(), estimators=rlm.local_whittle)


def test_a_batch_does_not_close_up_missing_dates_in_silence():
    with pytest.warns(rlm.RlmWarning, match="'dfa' on 'unrounded'"):
        study(lambda rng: dated(rng.random(400)).iloc[np.r_[:100, 200:400]], estimators=rlm.dfa)


@pytest.mark.parametrize(
    ("latent", "options", "message"),
    [
        (FGN, {}, "n must be given with a process"),
        (lambda n, rng: rng.random(n), {}, "n must be given"),
        (lambda rng: rng.random(50), {"n": 60}, "n is 60, but latent returned a series of 50"),
        (lambda: [1.0], {}, r"f\(rng\) or f\(n, rng\)"),
        (lambda n: np.zeros(n), {"n": 5}, r"which takes \(n\)"),
        (lambda a, b, c: a, {"n": 5}, r"which takes \(a, b, c\)"),
        (rlm.FGN, {"n": 5}, "latent must be a process"),
        (lambda rng: None, {}, "not NoneType"),
        (lambda rng: rng.random(), {}, "not float"),
        (lambda rng: [], {}, r"shape \(0,\)"),
        (lambda rng: rng.random((2, 50)), {}, r"one series, not an array of shape \(2, 50\)"),
        (lambda rng: ["a", "b"], {}, "not text"),
        (ragged, {}, "(?s)series of one length.*rlm.study.each"),
        (ragged, {"estimators": lambda y: rlm.fit(y, rlm.Rounding(-1))}, "step must"),
        (classes, {}, "(?s)batches must hold real numbers.*rlm.study.each"),
        (lambda rng: pd.DataFrame(rng.random((9, 2))), {}, "returned a table"),
        (classes, {"quantizers": rlm.Sign(), "estimators": rlm.fit}, r"Sign\(\) cannot observe"),
        (lambda rng: rng.random(-1), {}, "In drawing replicate 0"),
    ],
)
def test_impossible_sources_are_refused_by_name(latent, options, message):
    with pytest.raises(ValueError, match=message):
        study(latent, **options)
